"""Trades that stand or fall together: a forward, its cash trade, and the purchase it reverses."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet, Sum

from clearing.allocation.domain.cancellations import cancel_trades
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import (
    Allocation,
    CorrectionKind,
    Schedule,
    Side,
    Trade,
    TradeCorrection,
)
from clearing.custody.domain import ledger
from clearing.derivatives.domain import financing, forward_booking
from clearing.derivatives.models import Forward, ForwardStatus
from clearing.derivatives.models.financing import FinancingAuctionStatus
from clearing.derivatives.rules import forwards as rules
from clearing.registry.models import TRANSITORY_TYPES, AccountType
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.timekeeping import clock
from marketops.warnings import warn

UNALLOCATED = (*TRANSITORY_TYPES, AccountType.ERROR, AccountType.OPERATIONAL_ERROR)
STANDING = (
    *(ForwardStatus.PENDING, ForwardStatus.IN_AUCTION),
    *(ForwardStatus.OPEN, ForwardStatus.SETTLED),
)


def check_reversal(forward: Forward, now: datetime) -> None:
    assert forward.reverses_id
    # Under this lock the purchase is not cancelled, moved or reversed by another request.
    ledger.hold()
    purchase, account = Trade.objects.get(pk=forward.reverses_id), forward.buy_account
    if purchase.buyer_id != forward.buyer_id:
        detail = _("A purchase is turned into a forward by the participant that made it.")
        raise Refused(rules.MKT_66, detail, field="reverses")
    if purchase.cancelled_at or purchase.trade_date != forward.date:
        detail = _("Only a purchase of today that is not cancelled can be turned into a forward.")
        raise Refused(rules.MKT_66, detail, field="reverses")
    if (purchase.instrument_id, purchase.price) != (forward.asset_id, forward.price):
        raise Refused(
            rules.MKT_66,
            _("That purchase is of %(symbol)s at %(price)s.")
            % {"symbol": purchase.instrument, "price": decimal_text(purchase.price)},
            field="price" if purchase.instrument_id == forward.asset_id else "asset",
        )
    allocated = _total(_allocated(purchase.pk, forward.buy_account_id))
    if not (account and allocated):
        detail = _("Name the investor's account to which that purchase is allocated.")
        raise Refused(rules.MKT_66, detail, field="account")
    free = allocated - _total(_reversals(purchase.pk, account.pk))
    if forward.quantity > free:
        detail = _("%(account)s has %(free)d of that purchase left to turn into a forward.")
        raise Refused(rules.MKT_66, detail % {"account": account, "free": free}, field="quantity")
    # Capture would divert a side that the account cannot take, and so change the investor.
    eligibility = UnitOfWork(now).eligibility
    eligibility.check(account, forward.asset, Side.SELL, forward.quantity)
    eligibility.check_enabled(account, forward_booking.draft_instrument(forward))


def _allocated(trade_id: int, account_id: int | None) -> QuerySet[Allocation]:
    return Allocation.objects.filter(
        trade=trade_id,
        account=account_id,
        side=Side.BUY,
        schedule=Schedule.CASH,
        live=True,
        held=False,
    ).exclude(account__type__in=UNALLOCATED)


def _reversals(trade_id: int, account_id: int) -> QuerySet[Forward]:
    return Forward.objects.filter(reverses=trade_id, buy_account=account_id, status__in=STANDING)


def _total(rows: QuerySet[Any]) -> int:
    return int(rows.aggregate(total=Sum("quantity", default=0))["total"])


def keep_with_its_investor(part: Allocation, now: datetime, **signal: Any) -> None:
    """The reversed purchase, the sale that undoes it and the forward stay in one account."""
    if not part.trade_id or part.schedule not in (Schedule.CASH, Schedule.FORWARD):
        return
    # Only a purchase of today can be being reversed at this moment.
    if part.trade_date == clock.business_date(now) and part.side == Side.BUY:
        ledger.hold()
    of_account = Forward.objects.filter(
        buy_account=part.account_id, reverses__isnull=False, status__in=STANDING
    )
    holder = of_account.filter(
        **{"trade" if part.side == Side.BUY else "cash_trade": part.trade_id}
    )
    forward = holder.first()
    if not forward and part.side == Side.BUY:
        reversals = _reversals(part.trade_id, part.account_id)
        staying = _allocated(part.trade_id, part.account_id).exclude(pk=part.pk)
        forward = reversals.first() if _total(reversals) > _total(staying) else None
    if forward:
        detail = _(
            "Forward %(id)d reverses a purchase of this account, so this part stays there unless "
            "that forward is cancelled."
        )
        raise Refused(rules.MKT_66, detail % {"id": forward.pk})


def _tied_to(trades: Collection[int]) -> QuerySet[Forward]:
    legs = Q(trade__in=trades) | Q(cash_trade__in=trades)
    return Forward.objects.filter(
        legs | Q(reverses__in=trades, status__in=STANDING), with_cash=True
    ).order_by("pk")


def _check_not_final(forward: Forward, now: datetime) -> None:
    """A purchase's seller may read this too, so it names neither the forward nor its parties."""
    if now > Timetables(now)[forward.date].day_end:
        raise Refused(
            rules.MKT_66 if forward.reverses_id else rules.MKT_65,
            _("This trade is tied to another, which can no longer be cancelled."),
            field="trades",
        )


def check_correction(
    correction: TradeCorrection, trades: Sequence[Trade], now: datetime, **signal: Any
) -> None:
    named = {trade.pk for trade in trades if not trade.cancelled_at}
    for forward in _tied_to(named):
        _check_not_final(forward, now)
        if named.isdisjoint({forward.trade_id, forward.cash_trade_id}):
            continue
        rule = rules.MKT_66 if forward.reverses_id else rules.MKT_65
        if correction.kind == CorrectionKind.CORRECT:
            detail = _(
                "A forward and its cash trade are not corrected. Cancel them, and declare again."
            )
            raise Refused(rule, detail, field="trades")
        detail = _(
            "The forward's trade %(one)d and its cash trade %(other)d are cancelled together."
        )
        warn(rule, detail % {"one": forward.trade_id, "other": forward.cash_trade_id})


def cancel_the_rest(trades: Sequence[Trade], now: datetime, **signal: Any) -> None:
    """It repeats, since a financier may in turn have reversed its own cash purchase."""
    ledger.hold()
    while trades:
        legs = []
        for forward in _tied_to([trade.pk for trade in trades]):
            _check_not_final(forward, now)
            if forward.status == ForwardStatus.PENDING:
                procedures.close(*procedures.lock(forward), Status.CANCELLED, now)
            elif forward.status == ForwardStatus.IN_AUCTION:
                auction = financing.running().get(declaration=forward)
                financing.end_auction(auction, FinancingAuctionStatus.CANCELLED, now)
            elif left := _standing_legs(forward):
                legs += left
                forward_booking.set_status(forward, ForwardStatus.CANCELLED, now)
        trades = cancel_trades(now, legs) if legs else []


def _standing_legs(forward: Forward) -> list[int]:
    legs = Trade.objects.filter(pk__in=[forward.trade_id, forward.cash_trade_id])
    return list(legs.filter(cancelled_at=None).values_list("pk", flat=True))
