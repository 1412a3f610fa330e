"""Giving lots their buyers, and pairing off what is still open at expiry."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from clearing.allocation.models import Side
from clearing.commodities.domain import deliveries, eligibility, notices, seniority
from clearing.commodities.domain.seniority import Tranche
from clearing.commodities.models import (
    Delivery,
    DeliveryNotice,
    DeliveryStatus,
    FailureCause,
    LotChoice,
    LotOffer,
)
from clearing.commodities.models import DeliveryNoticeStatus as NoticeStatus
from clearing.commodities.models.notices import STANDING
from clearing.derivatives.models import SettlementPrice
from clearing.positions.domain import position_changes
from clearing.positions.domain.position_changes import Change
from clearing.positions.models import ChangeCause
from clearing.registry.models import Instrument
from marketops.timekeeping import calendars


class Assignment:
    """One future's positions, closed into deliveries at its latest settlement price."""

    def __init__(self, mark: SettlementPrice, now: datetime, *, at_expiry: bool = False) -> None:
        self.mark, self.future, self.now = mark, mark.instrument, now
        self.cause = ChangeCause.EXPIRY if at_expiry else ChangeCause.DELIVERY
        # Dated the day after the price, a change leaves the position at that price.
        self.day = mark.date if at_expiry else calendars.exchange().shift(mark.date, 1)
        self.longs = seniority.tranches(self.future, self.day, seniority.LONG)
        self.shorts = seniority.tranches(self.future, self.day, seniority.SHORT)
        self.free = {
            account.pk
            for account in {each.account for each in self.longs}
            if eligibility.is_free_to_receive(account, self.future)
        }
        # By notice, if there is one, and by the seller's and the buyer's position.
        self.deliveries: dict[tuple[int | None, int, int], Delivery] = {}

    def assign(self, due: Sequence[DeliveryNotice]) -> None:
        """Choices first, and then what is left. Both go from the oldest contracts on."""
        by_id = {each.pk: each for each in due}
        choices = list(LotChoice.objects.filter(offer__notice__in=due).order_by("pk"))
        granted = self._grant(choices, by_id)
        for choice in choices:
            choice.granted_quantity = granted[choice.pk]
        LotChoice.objects.bulk_update(choices, ["granted_quantity"])
        LotOffer.objects.filter(notice__in=due).update(open=False)
        # A buyer that is not free to receive comes last, and its delivery fails.
        longs = sorted(self.longs, key=lambda each: each.account.pk not in self.free)
        for notice in due:
            for long in longs:
                self._tender(notice, long, long.quantity)
            status = NoticeStatus.ASSIGNED if notice.assigned_quantity else NoticeStatus.LAPSED
            notices.move(notice, status, self.now)

    def _grant(
        self, choices: Iterable[LotChoice], by_id: dict[int, DeliveryNotice]
    ) -> dict[int, int]:
        by_account, granted = defaultdict(list), defaultdict[int, int](int)
        for choice in choices:
            by_account[choice.account_id].append(choice)
        for long in self.longs:
            for choice in by_account[long.account.pk] if long.account.pk in self.free else ():
                wanted = choice.quantity - granted[choice.pk]
                granted[choice.pk] += self._tender(by_id[choice.offer.notice_id], long, wanted)
        return granted

    def _tender(self, notice: DeliveryNotice, long: Tranche, most: int) -> int:
        """No more than the seller is still short: a notice for contracts bought back lapses."""
        wanted = min(most, long.quantity, notice.quantity - notice.assigned_quantity)
        own = (each for each in self.shorts if each.account.pk == notice.account_id)
        taken = self._pair(long, own, wanted, notice)
        notice.assigned_quantity += taken
        return taken

    def pair_the_rest(self) -> None:
        for long in self.longs:
            self._pair(long, self.shorts, long.quantity, None)

    def _pair(
        self, long: Tranche, shorts: Iterable[Tranche], wanted: int, notice: DeliveryNotice | None
    ) -> int:
        left = wanted
        for short in shorts if wanted else ():
            if quantity := min(left, short.quantity):
                self._delivery(short, long, notice).quantity += quantity
                short.quantity -= quantity
                long.quantity -= quantity
                if not (left := left - quantity):
                    break
        return wanted - left

    def _delivery(self, short: Tranche, long: Tranche, notice: DeliveryNotice | None) -> Delivery:
        key = (notice.pk if notice else None, short.position_id, long.position_id)
        new = Delivery(
            instrument=self.future,
            quantity=0,
            date=self.day,
            price=self.mark.price,
            priced_on=self.mark.date,
            sell_account=short.account,
            buy_account=long.account,
        )
        if notice:
            new.lot, new.sell_third_party = notice.lot, notice.third_party
        return self.deliveries.setdefault(key, new)

    def book(self) -> None:
        position_changes.change(self.now, self.day, self.cause, list(self._begin_each()))

    def _begin_each(self) -> Iterator[Change]:
        for (_notice, short, long), delivery in self.deliveries.items():
            delivery.amount = deliveries.worth(delivery, delivery.price)
            if delivery.lot is None:
                delivery.status = DeliveryStatus.AWAITING_NOTICE
                deliveries.fail(delivery, Side.SELL, FailureCause.NO_NOTICE, self.now)
            elif delivery.buy_account_id not in self.free:
                delivery.status = DeliveryStatus.AWAITING_BILLING
                deliveries.fail(delivery, Side.BUY, FailureCause.CANNOT_RECEIVE, self.now)
            else:
                deliveries.await_billing(delivery, self.now)
            yield Change(short, delivery.quantity, delivery.pk)
            yield Change(long, -delivery.quantity, delivery.pk)


def close_choice(future: Instrument, due: Sequence[DeliveryNotice], now: datetime) -> None:
    calendar, day = calendars.exchange(), max(filter(None, (each.due_on for each in due)))
    marks = SettlementPrice.objects.filter(instrument=future, date__gte=calendar.shift(day, -1))
    if mark := marks.order_by("date").last():
        assignment = Assignment(mark, now)
        assignment.assign(due)
        assignment.book()
        return
    # The day before has not been settled, so there is no price to deliver at.
    for notice in due:
        notices.move(notice, NoticeStatus.OFFERED, now, calendar.shift(day, 1))


def take_expiring(marks: Collection[SettlementPrice], now: datetime, **signal: Any) -> None:
    """No position in a physical contract lapses (STL-97). A seller with no notice has failed."""
    for mark in marks:
        if not (mark.instrument.contract and mark.instrument.contract.physical):
            continue
        standing = DeliveryNotice.objects.filter(
            instrument=mark.instrument, status__in=STANDING, delivery=None
        ).order_by("pk")
        for notice in standing.all():
            notices.cancel_if_pending(notice, now)
        assignment = Assignment(mark, now, at_expiry=True)
        assignment.assign(list(standing))
        assignment.pair_the_rest()
        assignment.book()
