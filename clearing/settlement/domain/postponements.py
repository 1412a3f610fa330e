"""What moves when business days are lost.

A date stays the same number of business days after the last day worked, so none merge.
"""

from collections import Counter
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from django.db.models import F, Model, QuerySet

from clearing.allocation.domain import error_sweep
from clearing.allocation.models import Allocation, Block, Trade
from clearing.custody.domain import obligations
from clearing.custody.models import AssetLock, Obligation
from clearing.derivatives.models import (
    CoverFine,
    DailySettlement,
    Exercise,
    Forward,
    ForwardSettlement,
    ForwardStatus,
    LinkedPurchase,
    Timing,
)
from clearing.lending.domain import modalities, offer_book
from clearing.lending.models import (
    Loan,
    LoanOffer,
    LoanPayment,
    LoanReturn,
    LoanStatus,
    OfferStatus,
)
from clearing.positions.domain import projection
from clearing.positions.models import Closure, CollateralMove, MarginCall, Position, PositionKind
from clearing.registry.domain.products import FUTURE_KINDS, OPTION_KINDS
from clearing.registry.models import Instrument
from clearing.settlement import hooks
from clearing.settlement.domain import netting
from clearing.settlement.models import (
    BuyIn,
    BuyInOutcome,
    CashAdjustment,
    DefaultNotice,
    DeliveryFail,
    FeeCharge,
    Fine,
    Instruction,
    LateAnswer,
    NetBalance,
    SettlementDay,
    Stop,
    StopCause,
)
from clearing.settlement.rules.stops import OFC_60
from marketops.db import sql
from marketops.parameters import cut_offs
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.models import CalendarName, CalendarOverride

# A maturity moves at most to this business day after the stop.
LOAN_REACH, FORWARD_REACH = 4, 3


# Position changes are never edited, so each is reversed and entered again for the new date.
MOVE_CHANGES = """
    INSERT INTO positions_positionchange
        (position_id, cause, date, at, quantity, value, settlement_date)
    SELECT position_id, 'postponement', date, %(now)s, sign * sum(quantity), sign * sum(value), day
    FROM positions_positionchange, LATERAL (VALUES (-1, %(old)s), (1, %(new)s)) halves (sign, day)
    WHERE settlement_date = %(old)s AND date >= %(old)s - 15 GROUP BY position_id, date, sign, day
"""


def _counted_dates() -> list[tuple[QuerySet[Any], str]]:
    """Every date that was reached by counting business days."""
    settling = [
        Obligation,
        Trade,
        Allocation,
        Instruction,
        NetBalance,
        Closure,
        MarginCall,
        CollateralMove,
        Exercise,
        DailySettlement,
        CoverFine,
        LinkedPurchase,
        LoanReturn,
        LoanPayment,
        FeeCharge,
        Fine,
        BuyInOutcome,
        LateAnswer,
        CashAdjustment,
    ]
    return [
        *((model._default_manager.all(), "settlement_date") for model in settling),
        (ForwardSettlement.objects.exclude(timing=Timing.MATURITY), "settlement_date"),
        (AssetLock.objects.all(), "until"),
        *((DeliveryFail.objects.all(), name) for name in ("retried_on", "decide_by")),
        *((BuyIn.objects.all(), name) for name in ("buy_by", "notify_by", "reverses_on")),
        (DefaultNotice.objects.all(), "pay_by"),
        (LoanOffer.objects.filter(status=OfferStatus.OPEN), "trades_from"),
    ]


def declare(
    stop: Stop, now: datetime, expiry: date | None = None, *, shift_delivery: bool = False
) -> None:
    """The caller holds the clock's lock exclusively."""
    stop.moves = Postponement(stop, now, expiry, shift_delivery=shift_delivery).carry_out()
    stop.save()
    names = ("cause", "first_day", "resumes_on", "reason")
    feed.announce(now, "settlement.stopped", {name: getattr(stop, name) for name in names})


class Postponement:
    def __init__(
        self, stop: Stop, now: datetime, expiry: date | None, *, shift_delivery: bool = False
    ) -> None:
        self.stop, self.now, self.expiry = stop, now, expiry or stop.resumes_on
        # Whether a delivery period that ends in the stop moves by all the days lost (OFC-55).
        self.shift_delivery = shift_delivery
        self.before = calendars.exchange()
        self.moves: list[dict[str, Any]] = []

    def carry_out(self) -> list[dict[str, Any]]:
        """What moved: each kind of record, from which date to which, and how many."""
        projection.bring_up_to_date()
        netting.hold()
        stop = self.stop
        for number in range(stop.business_days):
            CalendarOverride.objects.update_or_create(
                calendar=CalendarName.EXCHANGE,
                date=self.before.shift(stop.first_day, number),
                defaults={"is_business_day": False, "reason": stop.reason},
            )
        self._move_days()
        for rows, field in _counted_dates():
            self.move_later(rows, field)
        self._move_after_hours_trades()
        self._move_maturities()
        self._move_expiries()
        self._move_offers()
        hooks.postponed.send(Stop, postponement=self)
        error_sweep.reschedule(self.now)
        netting.bring_up_to_date()
        SettlementDay.objects.filter(date__gte=stop.first_day, progress=0).exclude(
            date__in=Obligation.objects.filter(settlement_date__gte=stop.first_day).values(
                "settlement_date"
            )
        ).delete()
        return self.moves

    def move_later(self, rows: QuerySet[Any], field: str) -> None:
        """By the days lost: for a date that was reached by counting business days."""
        self._move(rows, field, self.later)

    def move_to_resumption(self, rows: QuerySet[Any], field: str) -> None:
        """For a fixed date, which moves only if it is one of those lost."""
        self._move(rows, field, lambda day: max(day, self.stop.resumes_on))

    def later(self, day: date) -> date:
        return self.before.shift(day, self.stop.business_days)

    def _within(self, reach: int) -> Callable[[date], date]:
        latest = self.before.shift(self.stop.resumes_on, reach - 1)
        return lambda day: min(self.later(day), latest) if day < latest else day

    def _move(
        self, rows: QuerySet[Any], field: str, to: Callable[[date], date], *, listed: bool = True
    ) -> None:
        """The latest first, so that no row moves twice or lands on one that has yet to move."""
        days = (
            rows.filter(**{f"{field}__gte": self.stop.first_day})
            .order_by(f"-{field}")
            .values_list(field, flat=True)
            .distinct()
        )
        for old in list(days):
            if (new := to(old)) != old:
                update = obligations.change if rows.model is Obligation else QuerySet.update
                count = update(rows.filter(**{field: old}), **{field: new})
                if listed:
                    self.note(rows.model, field, old, new, count)

    def note(self, model: type[Model], field: str, old: date, new: date | None, count: int) -> None:
        """Adds a line to the list of what moved."""
        label = getattr(model._meta.get_field(field), "verbose_name", field)
        self.moves.append(
            {
                "what": f"{model._meta.verbose_name_plural}: {label}",
                "from": str(old),
                "to": new and str(new),
                "count": count,
            }
        )

    def _move_days(self) -> None:
        for day in SettlementDay.objects.filter(date__gte=self.stop.first_day).order_by("-date"):
            new = self.later(day.date)
            sql.execute(MOVE_CHANGES, {"now": self.now, "old": day.date, "new": new})
            SettlementDay.objects.filter(pk=day.pk).update(
                date=new, name=new.isoformat(), postponed_to=None
            )

    def _move_after_hours_trades(self) -> None:
        """They bear the date of the first day lost. Their positions follow the allocations."""
        futures = Instrument.objects.filter(kind__in=FUTURE_KINDS)
        for model in (Trade, Allocation, Block):
            rows = model._default_manager.filter(instrument__in=futures)
            self.move_to_resumption(rows, "trade_date")

    def _move_maturities(self) -> None:
        loans, forwards = self._within(LOAN_REACH), self._within(FORWARD_REACH)
        open_loans = Loan.objects.filter(status=LoanStatus.OPEN)
        self._move(open_loans, "maturity", loans)
        self._move(
            Forward.objects.filter(status__in=[ForwardStatus.PENDING, ForwardStatus.OPEN]),
            "maturity",
            forwards,
        )
        self._move(
            ForwardSettlement.objects.filter(timing=Timing.MATURITY),
            "settlement_date",
            forwards,
            listed=False,
        )
        for kind, to in ((PositionKind.LOAN, loans), (PositionKind.FORWARD, forwards)):
            self._move(Position.objects.filter(kind=kind), "maturity", to, listed=False)
        reach = self.before.shift(self.stop.resumes_on, LOAN_REACH)
        near = open_loans.filter(maturity__range=(self.stop.first_day, reach))
        for modality, maturity in list(near.values_list("modality", "maturity").distinct()):
            near.filter(modality=modality, maturity=maturity).update(
                renew_by=modalities.renew_by(modality, maturity)
            )

    def _move_expiries(self) -> None:
        hooks.expiries_moving.send(Stop, postponement=self)
        series = Instrument.objects.filter(kind__in=OPTION_KINDS + FUTURE_KINDS)
        expiring = series.filter(expiry__lt=self.stop.resumes_on)
        trades_to_expiry = expiring.filter(last_trading_day=F("expiry"))
        self._move(trades_to_expiry, "last_trading_day", lambda day: self.expiry)
        self._move(expiring, "expiry", lambda day: self.expiry)
        stopping = series.filter(last_trading_day__lt=self.stop.resumes_on)
        self.move_to_resumption(stopping, "last_trading_day")

    def _move_offers(self) -> None:
        opens_at = cut_offs.on(self.stop.resumes_on, offer_book.OPENS)
        offer_book.resting().filter(
            matches_at__range=(clock.instant(self.stop.first_day), opens_at)
        ).update(matches_at=opens_at)
        if self.stop.cause != StopCause.HOLIDAY:
            return
        ending = list(
            offer_book.resting()
            .filter(
                expires_at__range=(
                    clock.instant(self.stop.first_day),
                    clock.instant(self.stop.resumes_on),
                )
            )
            .order_by("pk")
        )
        for offer in ending:
            offer_book.close_unasked(offer, OfferStatus.CANCELLED, self.now, OFC_60)
        for day, count in Counter(
            clock.business_date(offer.expires_at) for offer in ending
        ).items():
            self.note(LoanOffer, "expires_at", day, None, count)
