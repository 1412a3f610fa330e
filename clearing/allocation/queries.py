from django.db.models import QuerySet

from clearing.allocation.models import Allocation, Trade, TradeStatistic
from clearing.registry.models import Instrument, InstrumentKind
from marketops import sql
from marketops.access.scopes import own_or_cleared, public, scope

scope(Trade, own_or_cleared("buyer", "seller"))
scope(Allocation, own_or_cleared())
scope(TradeStatistic, public)


def waiting() -> QuerySet[Allocation]:
    """The parts that are still in a transitory account."""
    return Allocation.objects.filter(due_at__isnull=False)


def position(account_id: int, instrument: Instrument) -> int:
    """What the account owns once all its trades have settled. Negative if it is short."""
    asset = instrument.underlying_id if instrument.kind == InstrumentKind.ODD_LOT else instrument.pk
    statement = """
        SELECT coalesce(sum(quantity), 0) FROM (
            SELECT quantity FROM custody_entry JOIN custody_movement movement ON movement.id =
                movement_id
            WHERE account_id = %(account)s AND asset_id = %(asset)s
              AND movement.kind NOT IN ('delivery', 'settlement')
            UNION ALL
            SELECT CASE side WHEN 'buy' THEN part.quantity ELSE -part.quantity END
            FROM allocation_allocation part
            JOIN custody_obligation obligation ON obligation.id = obligation_id
            WHERE live AND part.account_id = %(account)s AND asset_id = %(asset)s) changes
    """
    return int(sql.value(statement, {"account": account_id, "asset": asset}))
