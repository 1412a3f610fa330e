"""Trades in a structured contract, such as FRC or DIT, are held as legs in its base contract."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from clearing.custody.models import ObligationChange, Reader
from clearing.derivatives.models import BaseLeg, SettlementPrice
from clearing.positions.domain import projection
from clearing.registry.domain import contracts, maturities
from clearing.registry.models import Instrument, Price, Quotation
from clearing.registry.models.contracts import STRUCTURED
from marketops.dayend.steps import Night
from marketops.db import locks, sql
from marketops.i18n.messages import gettext as _
from marketops.records import feed
from marketops.timekeeping import calendars, clock

RATE_PLACES = Decimal("0.001")
PERCENT_DAYS = 100 * contracts.DAYS_A_YEAR[Quotation.RATE_360]

TRADED = f"""
    SELECT DISTINCT instrument_id, price FROM allocation_trade
    WHERE trade_date = %s AND cancelled_at IS NULL AND instrument_id IN (
        SELECT instrument.id FROM registry_instrument instrument
        JOIN registry_contract contract ON contract.id = contract_id
        WHERE quotation IN {tuple(each.value for each in STRUCTURED)})
"""
# A leg's quantity is rounded on the running total of a side's parts, so both sides get the same.
# Returns the accounts whose legs have changed.
STORE = """
    WITH fresh AS (
        SELECT part.id AS allocation_id, leg.instrument_id, leg.rate, leg.unit_price, leg.final,
               CASE WHEN (side = 'buy') = same_side THEN 'buy' ELSE 'sell' END AS side,
               round(sum(part.quantity) OVER sides * ratio)
               - round((sum(part.quantity) OVER sides - part.quantity) * ratio) AS quantity
        FROM json_to_recordset(%(legs)s) AS leg (traded bigint, price numeric, instrument_id bigint,
            same_side boolean, ratio numeric, rate numeric, unit_price numeric, final boolean)
        JOIN allocation_trade trade ON (trade.trade_date, trade.instrument_id, trade.price)
            = (%(day)s, leg.traded, leg.price)
        JOIN allocation_allocation part ON trade_id = trade.id AND live
        WINDOW sides AS (PARTITION BY trade_id, side, leg.instrument_id ORDER BY part.id)
    ), stored AS (
        INSERT INTO derivatives_baseleg AS old
            (allocation_id, instrument_id, rate, unit_price, final, side, quantity)
        SELECT * FROM fresh ORDER BY allocation_id, instrument_id
        ON CONFLICT (allocation_id, instrument_id) DO UPDATE
        SET (rate, unit_price, final, quantity)
          = (excluded.rate, excluded.unit_price, excluded.final, excluded.quantity)
        WHERE (old.rate, old.unit_price, old.final, old.quantity)
           <> (excluded.rate, excluded.unit_price, excluded.final, excluded.quantity)
        RETURNING allocation_id
    )
    SELECT settlement_date, array_agg(DISTINCT account_id)
    FROM stored JOIN allocation_allocation part ON part.id = allocation_id GROUP BY 1
"""
READERS = """
    SELECT participant_id AS reader, %(day)s AS date, count(*) AS legs,
           '/api/v1/base-legs.csv?date=' || %(day)s AS file
    FROM derivatives_baseleg JOIN allocation_allocation part ON part.id = allocation_id
    WHERE live AND trade_date = %(day)s GROUP BY 1 ORDER BY 1
"""

# By settlement date.
Accounts = dict[date, list[int]]


class Leg(NamedTuple):
    instrument: Instrument
    same_side: bool
    ratio: Decimal
    rate: Decimal
    # The maturity whose settlement rate prices the leg.
    priced_by: Instrument


def split(day: date, now: datetime) -> Accounts:
    """Brings a day's legs up to date with its allocations and prices."""
    return _Split(day, now).store()


def price_finally(day: date, marks: Sequence[SettlementPrice], now: datetime) -> dict[int, str]:
    """Prices the legs by these marks. Returns why, for each maturity whose legs still wait."""
    run = _Split(day, now, {each.instrument_id: each.rate for each in marks})
    _note(run.store())
    projection.project_contracts()
    return run.waiting


def reprice(*, now: datetime, **signal: Any) -> None:
    """Only today's: those of an earlier day change when day end settles them."""
    today = clock.business_date(now)
    if BaseLeg.objects.filter(allocation__trade_date=today).exists():
        locks.hold(locks.Lock.POSITIONS)
        _note(split(today, now))


def send_file(night: Night) -> int:
    return feed.publish_selected(night.now, "base_legs.file", READERS, night.keys)


def _note(changed: Accounts) -> None:
    ObligationChange.objects.bulk_create(
        ObligationChange(reader=Reader.CONTRACTS, settlement_date=day, accounts=accounts)
        for day, accounts in changed.items()
    )


class _Split:
    def __init__(
        self, day: date, now: datetime, fixed: Mapping[int, Decimal | None] | None = None
    ) -> None:
        self.day, self.today = day, clock.business_date(now)
        self.rates = {key: (rate, True) for key, rate in (fixed or {}).items() if rate is not None}
        self.short_legs: dict[int, Instrument] = {}
        self.waiting: dict[int, str] = {}

    def store(self) -> Accounts:
        traded = sql.rows(TRADED, [self.day])
        if not traded:
            return {}
        instruments = Instrument.objects.select_related("contract", "underlying__contract").in_bulk(
            {key for key, _price in traded}
        )
        banking = calendars.banking()
        legs = [
            {
                "traded": key,
                "price": price,
                "instrument_id": leg.instrument.pk,
                "same_side": leg.same_side,
                "ratio": leg.ratio,
                "rate": leg.rate,
                "unit_price": contracts.unit_price(leg.instrument, leg.rate, self.day, banking),
                "final": self._is_final(leg),
            }
            for key, price in traded
            for leg in self._legs(instruments[key], price)
        ]
        return dict(sql.rows(STORE, {"day": self.day, "legs": sql.records(legs)}))

    def _legs(self, traded: Instrument, price: Decimal) -> Iterator[Leg]:
        base = traded.underlying
        assert base
        assert traded.contract
        if traded.contract.quotation == Quotation.DIFFERENTIAL:
            yield Leg(base, True, Decimal(1), self._rate(base) + price, base)
            return
        short = self._short_leg(base)
        if short == base:
            yield Leg(base, True, Decimal(1), price, base)
            return
        near, far = (contracts.days_left(each, self.day) for each in (short, base))
        forward = 1 + price * (far - near) / PERCENT_DAYS
        whole = (1 + self._rate(short) * near / PERCENT_DAYS) * forward
        rate = ((whole - 1) * PERCENT_DAYS / far).quantize(RATE_PLACES, ROUND_HALF_UP)
        yield Leg(short, False, 1 / forward, self._rate(short), short)
        yield Leg(base, True, Decimal(1), rate, short)

    def _short_leg(self, base: Instrument) -> Instrument:
        """The first maturity that is not about to expire."""
        if base.pk not in self.short_legs:
            assert base.contract
            calendar, month, found = calendars.exchange(), self.day.replace(day=1), None
            after = calendar.shift(self.day, contracts.SHORT_LEG_ROLLS)
            while not found:
                expiry = contracts.expiry_of(base.contract, month.year, month.month, calendar)
                if expiry >= (base.expiry or expiry):
                    found = base
                elif expiry > after:
                    found = maturities.maturity(base.contract, month, self.today)
                month = calendars.add_months(month, 1)
            self.short_legs[base.pk] = found
        return self.short_legs[base.pk]

    def _rate(self, future: Instrument) -> Decimal:
        """The day's settlement rate. Until there is one, the last known stands in, or else zero."""
        if future.pk not in self.rates:
            prices = Price.objects.filter(instrument=future, date__lte=self.day)
            last = prices.exclude(settlement_rate=None).order_by("date").last()
            rate = last.settlement_rate if last else None
            self.rates[future.pk] = rate or Decimal(0), bool(last and last.date == self.day)
        return self.rates[future.pk][0]

    def _is_final(self, leg: Leg) -> bool:
        self._rate(leg.priced_by)
        if not (is_final := self.rates[leg.priced_by.pk][1]):
            detail = _("Structured trades need %(symbol)s's settlement rate of %(day)s.")
            self.waiting[leg.instrument.pk] = detail % {"symbol": leg.priced_by, "day": self.day}
        return is_final
