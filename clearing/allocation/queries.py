from django.db.models import QuerySet

from clearing.allocation.models import Allocation, Trade, TradeStatistic
from marketops.access.scopes import own_or_cleared, public, scope

scope(Trade, own_or_cleared("buyer", "seller"))
scope(Allocation, own_or_cleared())
scope(TradeStatistic, public)


def waiting() -> QuerySet[Allocation]:
    """The parts that are still in a transitory account."""
    return Allocation.objects.filter(due_at__isnull=False)
