"""A future's settlement price for a day, and the figures that turn it into a result."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Subquery

from clearing.derivatives.domain import quotes
from clearing.derivatives.models import PriceSource, SettlementPrice
from clearing.positions.models import Position
from clearing.registry.domain import contracts
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Instrument, Price
from clearing.registry.models.contracts import IN_UNIT_PRICE
from marketops.i18n.messages import gettext as _
from marketops.timekeeping import calendars


class Previous(NamedTuple):
    """A future's last settlement, if it has had one."""

    date: date | None
    price: Decimal | None
    # Whether any position was left open at it.
    is_carried: bool


class Day:
    """The prices that are known for some futures on one day."""

    def __init__(self, day: date, futures: Iterable[Instrument], rates: Rates) -> None:
        self.day, self.futures, self.rates = day, list(futures), rates
        rows = Price.objects.filter(instrument__in=self.futures, date=day, term_days=None)
        self.stored = {each.instrument_id: each for each in rows}
        self.closes = quotes.closes((each.pk for each in self.futures), day)

    @cached_property
    def final(self) -> dict[int, Decimal]:
        expiring = (each for each in self.futures if each.expiry == self.day)
        return quotes.at_expiry({each.underlying for each in expiring if each.underlying}, self.day)

    def mark(self, future: Instrument, previous: Previous) -> SettlementPrice | None:
        """Raises `MissingFigure` for a contract's maturity. Another future makes do."""
        mark = SettlementPrice(instrument=future, date=self.day, previous=previous.price)
        if not future.contract:
            found = next((each for each in self._usual(future, previous) if each[1]), None)
            if not found:
                return None
            mark.source, mark.price = found[0], Decimal(found[1] or 0)
            return mark
        if future.is_in_unit_price:
            mark.source, mark.price, mark.rate = self._in_unit_price(future)
            mark.previous = None
            if previous.is_carried and previous.date and previous.price:
                mark.previous = contracts.carried(
                    future, previous.price, previous.date, self.day, self.rates
                )
        else:
            mark.source, mark.price = self._in_points(future)
        mark.index = self.rates.index(future.contract, self.day)
        return mark

    def _usual(
        self, future: Instrument, previous: Previous
    ) -> Iterator[tuple[PriceSource, Decimal | None]]:
        stored = self.stored.get(future.pk)
        yield PriceSource.ENTERED, stored.settlement if stored else None
        yield PriceSource.UNDERLYING, self._of_underlying(future)
        dated, close = self.closes.get(future.pk, (None, None))
        yield PriceSource.CLOSE, close if dated == self.day or not previous.price else None
        yield PriceSource.PREVIOUS, previous.price

    def _in_points(self, future: Instrument) -> tuple[PriceSource, Decimal]:
        entered, contract = self._entered(future), future.contract
        if entered and entered.settlement:
            return PriceSource.ENTERED, entered.settlement
        if contract and contract.final_rate and future.expiry == self.day:
            rate = self.rates.on(contract.final_rate, self.rates.banking.shift(self.day, -1))
            return PriceSource.FINAL, rate * contract.final_units
        if price := self._of_underlying(future):
            return PriceSource.UNDERLYING, price
        return PriceSource.CLOSE, self._close(future)

    def _in_unit_price(self, future: Instrument) -> tuple[PriceSource, Decimal, Decimal | None]:
        if future.expiry == self.day:
            return PriceSource.FINAL, Decimal(contracts.FACE), None
        entered = self._entered(future)
        price, rate = (entered.settlement, entered.settlement_rate) if entered else (None, None)
        source = PriceSource.CLOSE if price is None and rate is None else PriceSource.ENTERED
        if price is None:
            rate = self._close(future) if rate is None else rate
            price = contracts.unit_price(future, rate, self.day, self.rates.banking)
        elif rate is None:
            rate = contracts.rate_of(future, price, self.day)
        return source, price, rate

    def _entered(self, future: Instrument) -> Price | None:
        """Not one that an earlier run of this day published, which may need correcting."""
        stored = self.stored.get(future.pk)
        return stored if stored and not stored.venue else None

    def _of_underlying(self, future: Instrument) -> Decimal | None:
        return self.final.get(future.underlying_id or 0) if future.expiry == self.day else None

    def _close(self, future: Instrument) -> Decimal:
        dated, close = self.closes.get(future.pk, (None, None))
        if dated != self.day or close is None:
            detail = _("The settlement price of %(day)s has not been entered.")
            raise MissingFigure(detail % {"day": self.day})
        return close


def of_rate_futures_now(today: date) -> Iterator[dict[str, Any]]:
    """What day end would go by, with each one's last settlement's `date`, for previews."""
    held = Position.objects.filter(instrument=OuterRef("pk"), settlement_date=None)
    last = SettlementPrice.objects.filter(instrument=OuterRef("pk")).order_by("-date")
    futures = list(
        Instrument.objects.filter(Exists(held), contract__quotation__in=IN_UNIT_PRICE)
        .filter(expiry__gte=today)
        .annotate(settled_on=Subquery(last.values("date")[:1]))
        .annotate(settled_at=Subquery(last.values("price")[:1]))
        .select_related("contract")
    )
    if not futures:
        return
    known, eve = Day(today, futures, Rates()), calendars.exchange().shift(today, -1)
    for future in futures:
        previous = Previous(future.settled_on, future.settled_at, future.settled_on == eve)
        try:
            mark = known.mark(future, previous) if previous.date != today else None
        except MissingFigure:
            continue
        figures = (mark.price, mark.previous, mark.index) if mark else (previous.price,) * 2 + (1,)
        yield {"id": future.pk, "date": previous.date} | dict(
            zip(("price", "carried", "index"), figures, strict=True)
        )
