from django.db.models import Case, F, Q, QuerySet, Sum, When

from clearing.allocation.models import Allocation, Trade, TradeStatistic
from clearing.allocation.models.corrections import TradeCorrection
from clearing.allocation.models.give_ups import GiveUp, Violation
from clearing.allocation.models.parts import AllocationFile, Block, CutOffMove
from clearing.allocation.models.trades import Side
from clearing.registry import interests
from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.models.accounts import Account
from marketops import sql
from marketops.access.models import Participant
from marketops.access.scopes import own, own_or_cleared, public, scope
from marketops.timekeeping import clock

in_a_give_up = own_or_cleared("origin", "destination")


def _trades(participant: Participant) -> Q:
    received = GiveUp.objects.filter(own_or_cleared("destination")(participant))
    own_trades = own_or_cleared("buyer", "seller")(participant)
    return own_trades | Q(pk__in=received.values("trade")) if received.exists() else own_trades


scope(Trade, _trades)
scope(GiveUp, in_a_give_up)
scope(Block, own_or_cleared())
scope(Violation, own())
scope(AllocationFile, own())
scope(CutOffMove, public)
scope(TradeCorrection, lambda participant: Q(brokers__contains=[participant.pk]))
scope(Allocation, own_or_cleared())
scope(TradeStatistic, public)


def waiting() -> QuerySet[Allocation]:
    """The parts that are still in a transitory account."""
    return Allocation.objects.filter(due_at__isnull=False)


def position(account_id: int, instrument: Instrument) -> int:
    """What the account owns once all its trades have settled. Negative if it is short."""

    statement = """
        SELECT coalesce(sum(quantity), 0) FROM (
            SELECT quantity FROM custody_entry
            JOIN custody_movement movement ON movement.id = movement_id
            WHERE account_id = %(account)s AND asset_id = %(asset)s
              AND movement.kind NOT IN ('delivery', 'settlement')
            UNION ALL
            SELECT CASE side WHEN 'buy' THEN part.quantity ELSE -part.quantity END
            FROM allocation_allocation part
            JOIN custody_obligation obligation ON obligation.id = obligation_id
            WHERE live AND part.account_id = %(account)s AND asset_id = %(asset)s) changes
    """
    return int(sql.value(statement, {"account": account_id, "asset": instrument.asset_id}))


def _has_options(account: Account) -> bool:
    today = clock.business_date(clock.now())
    parts = Allocation.objects.filter(
        account=account,
        live=True,
        instrument__kind=InstrumentKind.OPTION,
        instrument__expiry__gte=today,
    )
    net = Sum(Case(When(side=Side.BUY, then=F("quantity")), default=-F("quantity")))
    return parts.values("instrument").annotate(net=net).exclude(net=0).exists()


interests.OPTIONS.append(_has_options)
