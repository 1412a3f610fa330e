"""What deposit accounts must deliver soon, and so cannot spare although nothing blocks it."""

from datetime import datetime

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from clearing.custody.domain import obligations
from clearing.custody.models import Obligation
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account
from marketops.parameters import cut_offs
from marketops.timekeeping import clock

# In any other, what is to be delivered is locked.
CARTEIRAS = (Carteira.FREE, Carteira.PARTICIPANT_CONTROL)
RUNS = [
    (obligations.DELIVERY, Q(asset__fixed_income=False)),
    (obligations.SELIC_DELIVERY, Q(asset__bond_type__isnull=False)),
    (obligations.DEBT_DELIVERY, Q(asset__fixed_income=True, asset__bond_type=None)),
]


def of(accounts: QuerySet[Account], now: datetime) -> dict[tuple[int, int, str], int]:
    """By account, asset and carteira. A day's receipts offset that day's deliveries only."""
    today = clock.business_date(now)
    ahead = Q(settlement_date__gt=today)
    for run, assets in RUNS:
        if now < cut_offs.on(today, run):
            ahead |= Q(assets, settlement_date=today)
    days = (
        Obligation.objects.annotate(keeper=Coalesce("deposit_account", "account"))
        .filter(ahead, keeper__in=accounts.values("pk"), carteira__in=CARTEIRAS)
        .values_list("keeper", "asset", "carteira", "settlement_date")
        .annotate(net=Sum("quantity"))
        .filter(net__lt=0)
    )
    due: dict[tuple[int, int, str], int] = {}
    for account, asset, carteira, _day, net in days:
        due[account, asset, carteira] = due.get((account, asset, carteira), 0) - net
    return due
