from collections.abc import Collection
from datetime import date

from django.db.models import Q, QuerySet

from clearing.allocation.models import (
    SQL_DELIVERING,
    Allocation,
    CorrectionState,
    StrategyTrade,
    Trade,
    TradeStatistic,
)
from clearing.allocation.models.corrections import TradeCorrection
from clearing.allocation.models.give_ups import GiveUp, GiveUpStatus, Violation
from clearing.allocation.models.parts import AllocationFile, Block, CutOffMove
from clearing.registry.domain.open_business import Business
from clearing.registry.domain.products import CONTRACT_ASSET_ID
from clearing.registry.models import Account, AccountType, Instrument
from clearing.registry.models.kinds import Market
from marketops.access.models import Participant
from marketops.access.scopes import carried, own, own_or_cleared, public, scope
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock

in_a_give_up = own_or_cleared("origin", "destination")


def kept_by(participant: Participant) -> QuerySet[Trade]:
    """The participant's trades, leaving out those that were given up to it and then returned."""
    undone = (GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED)
    return Trade.objects.filter(_trades(participant, but=undone))


def _trades(participant: Participant, but: Collection[str] = ()) -> Q:
    given = GiveUp.objects.filter(own_or_cleared("destination")(participant))
    received = given.exclude(trade=None).exclude(status__in=but)
    also = [Q(pk__in=received.values("trade"))] if received.exists() else []
    return carried(participant, *also, by=("buyer", "seller"))


scope(Trade, _trades)
scope(GiveUp, in_a_give_up)
scope(
    Block,
    lambda participant: (
        own_or_cleared()(participant)
        | Q(pk__in=GiveUp.objects.filter(in_a_give_up(participant)).values("block"))
    ),
)
scope(Violation, own())
scope(AllocationFile, own())
scope(CutOffMove, public)
scope(TradeCorrection, lambda participant: Q(brokers__contains=[participant.pk]))
scope(Allocation, own_or_cleared())
scope(TradeStatistic, public)
# It is shown as the tape is, without its parties.
scope(StrategyTrade, public)


def waiting() -> QuerySet[Allocation]:
    """The parts that are still in a transitory account."""
    return Allocation.objects.filter(due_at__isnull=False)


def in_error(today: date) -> QuerySet[Allocation]:
    """The parts that will settle as their participant's own, unless it moves them."""
    accounts = Account.objects.filter(type=AccountType.ERROR).values_list("pk", flat=True)
    return Allocation.objects.filter(
        account__in=list(accounts), live=True, held=False, settlement_date__gt=today
    )


def position(account_id: int, instrument: Instrument) -> int:
    """What the account owns once all its trades have settled. Negative if it is short."""

    statement = f"""
        SELECT coalesce(sum(quantity), 0) FROM (
            SELECT quantity FROM custody_entry
            JOIN custody_movement movement ON movement.id = movement_id
            WHERE account_id = %(account)s AND asset_id = %(asset)s
              AND movement.kind NOT IN ('delivery', 'settlement')
            UNION ALL
            SELECT CASE WHEN %(is_asset)s THEN obligation.quantity
                        WHEN side = 'buy' THEN part.quantity ELSE -part.quantity END
            FROM allocation_allocation part
            JOIN custody_obligation obligation ON obligation.id = obligation_id
            WHERE live AND part.account_id = %(account)s AND asset_id = %(asset)s
              AND (schedule IN {SQL_DELIVERING}) = %(is_asset)s
            UNION ALL
            SELECT change.quantity FROM positions_positionchange change
            JOIN positions_position position ON position.id = position_id
            WHERE account_id = %(account)s AND instrument_id = %(asset)s AND cause <> 'trade'
              AND NOT %(is_asset)s
            UNION ALL
            SELECT quantity FROM custody_obligation
            WHERE kind = 'corporate_delivery' AND account_id = %(account)s AND asset_id = %(asset)s
            UNION ALL
            -- A buy-in takes the place of what was never delivered.
            SELECT -change.quantity FROM positions_positionchange change
            JOIN positions_position position ON position.id = position_id
            WHERE account_id = %(account)s AND instrument_id = %(asset)s AND cause = 'fail'
            UNION ALL
            SELECT leg * closure.quantity FROM positions_closure closure
            JOIN positions_position position ON position.id = position_id
            JOIN registry_instrument instrument ON instrument.id = instrument_id
            WHERE account_id = %(account)s AND {CONTRACT_ASSET_ID} = %(asset)s) changes
    """
    keys = {"account": account_id, "asset": instrument.asset_id}
    return int(sql.value(statement, {**keys, "is_asset": instrument.market == Market.CASH}))


Business(
    _("trades of the day"),
    lambda: Trade.objects.filter(
        trade_date__gte=clock.business_date(clock.now()), cancelled_at=None
    ),
    participants=["buyer", "seller"],
)
Business(
    _("trade corrections"),
    lambda: TradeCorrection.objects.filter(status=CorrectionState.PENDING),
    participants=["participant"],
)
