"""The days on which each maturity of a physical contract takes delivery notices."""

from datetime import date
from typing import Any, NamedTuple

from clearing.commodities.models import DeliveryTerms, MovedPeriod
from clearing.registry.models import Instrument
from clearing.settlement.domain.postponements import Postponement
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import Calendar

# Every capture asks for these.
MATURITIES = Prepared("""
    SELECT future.id, symbol, expiry, first_day, last_day, opens_before, closes_before
    FROM registry_contract contract
    JOIN registry_instrument future ON future.contract_id = contract.id
    LEFT JOIN commodities_deliveryterms terms ON terms.contract_id = contract.id
    LEFT JOIN commodities_movedperiod ON instrument_id = future.id
    WHERE physical AND expiry >= %s ORDER BY expiry, symbol
""")


class Period(NamedTuple):
    instrument_id: int
    instrument: str
    first_day: date
    last_day: date
    expiry: date


def unexpired(day: date, calendar: Calendar) -> list[Period]:
    usual = DeliveryTerms()
    return [
        Period(
            key,
            symbol,
            first or calendar.shift(expiry, -(opens or usual.opens_before)),
            last or calendar.shift(expiry, -(closes or usual.closes_before)),
            expiry,
        )
        for key, symbol, expiry, first, last, opens, closes in sql.rows(MATURITIES, [day])
    ]


def of(future: Instrument) -> Period | None:
    """None unless its contract is physical."""
    found = unexpired(future.expiry or date.max, calendars.exchange())
    return next((each for each in found if each.instrument_id == future.pk), None)


def in_delivery(day: date, calendar: Calendar) -> list[int]:
    """Up to expiry, since the last notices find their buyers after the period's last day."""
    return [each.instrument_id for each in unexpired(day, calendar) if each.first_day <= day]


def postpone_periods(postponement: Postponement, **signal: Any) -> None:
    """A period that the stop touches is stored, as counting back from expiry would now move it."""
    stop = postponement.stop
    for period in unexpired(stop.first_day, postponement.before):
        if period.first_day >= stop.resumes_on:
            continue
        first_day, last_day = period.first_day, period.last_day
        if first_day >= stop.first_day:
            first_day = stop.resumes_on
        if stop.first_day <= last_day < stop.resumes_on:
            last_day = _extend(period, postponement)
        MovedPeriod.objects.update_or_create(
            instrument_id=period.instrument_id,
            defaults={"first_day": first_day, "last_day": last_day},
        )


def _extend(period: Period, postponement: Postponement) -> date:
    """Gives the period's new last day, and moves the expiry after it (OFC-55)."""
    stop, calendar = postponement.stop, calendars.exchange()
    if postponement.shift_delivery:
        last_day, expiry = postponement.later(period.last_day), postponement.later(period.expiry)
    else:
        last_day, expiry = stop.resumes_on, max(period.expiry, calendar.shift(stop.resumes_on, 1))
    future = Instrument.objects.get(pk=period.instrument_id)
    if future.last_trading_day and future.last_trading_day >= stop.first_day:
        sessions_before = postponement.before.count(future.last_trading_day, period.expiry)
        future.last_trading_day = max(calendar.shift(expiry, -sessions_before), stop.resumes_on)
    future.expiry = expiry
    future.save(update_fields=["expiry", "last_trading_day"])
    postponement.note(MovedPeriod, "last_day", period.last_day, last_day, 1)
    if expiry != period.expiry:
        postponement.note(Instrument, "expiry", period.expiry, expiry, 1)
    return last_day
