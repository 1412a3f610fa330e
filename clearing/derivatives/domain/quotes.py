"""The prices of underlyings that exercises and forwards use, as they are quoted."""

from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from clearing.allocation.models import Trade
from clearing.allocation.models.trades import OFF_PRICE_VENUES
from clearing.derivatives import hooks
from clearing.registry.models import Instrument, InstrumentKind, Price
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day, values_on
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import clock, late_opening

REGULAR_CLOSE = time_of_day(
    "derivatives.close",
    _("Exercises and forward declarations close, with the regular session"),
    "17:00",
)
REGULAR_OPEN = time_of_day(
    "derivatives.open", _("Exercises and forward declarations open"), "10:00"
)


# A stored close is preferred to that day's last trade. Outside trades store no close.
CLOSES = f"""
    SELECT wanted.id, latest.date, latest.price FROM unnest(%(ids)s::bigint[]) wanted (id),
        LATERAL (
        (SELECT date, 1 AS rank, round(close * ex_ratio, 6) AS price FROM registry_price
         WHERE instrument_id = wanted.id AND term_days IS NULL AND date <= %(day)s
         ORDER BY date DESC LIMIT 1)
        UNION ALL
        (SELECT trade_date, 0, price FROM allocation_trade
         WHERE instrument_id = wanted.id AND trade_date <= %(day)s AND cancelled_at IS NULL
           AND venue NOT IN {OFF_PRICE_VENUES} AND traded_at <= %(until)s
         ORDER BY id DESC LIMIT 1)
        ORDER BY 1 DESC, 2 DESC LIMIT 1) latest
"""


def check_in_session(now: datetime, rule: Rule) -> datetime:
    """Refuses outside the session, and otherwise gives the session's end."""
    closes_at = cut_offs.check(now, REGULAR_CLOSE, rule)
    today = clock.business_date(now)
    delay = late_opening.delay(today, values_on(today), REGULAR_OPEN, REGULAR_CLOSE)
    opens_at = cut_offs.usual(today, REGULAR_OPEN) + delay
    if now < opens_at:
        raise Refused(rule, _("The session opens at %(time)s.") % {"time": clock.as_text(opens_at)})
    return closes_at


def closes(instruments: Iterable[int], day: date) -> dict[int, tuple[date, Decimal]]:
    """Each one's last regular-session price by that day, and its date."""
    keys = {"ids": sql.array(instruments), "day": day, "until": cut_offs.usual(day, REGULAR_CLOSE)}
    return {key: (dated, price) for key, dated, price in sql.rows(CLOSES, keys)}


def trades_of(instrument: Instrument, day: date) -> QuerySet[Trade]:
    trades = Trade.objects.filter(instrument=instrument, trade_date=day, cancelled_at=None)
    return trades.exclude(venue__in=OFF_PRICE_VENUES)


def reference_of_leg(future: Instrument, day: date) -> Decimal | None:
    """Its book's reference, if it has traded as a strategy's leg, which makes no price."""
    legs = Trade.objects.filter(instrument=future, trade_date__lte=day).exclude(strategy_trade=None)
    found = (each(future) for each in hooks.ADJUSTED_CLOSES)
    return next(filter(None, found), None) if legs.exists() else None


def last_price(instrument: Instrument, day: date) -> Decimal | None:
    trade: Trade | None = trades_of(instrument, day).order_by("pk").last()
    if trade:
        return Decimal(trade.price)
    dated, close = closes([instrument.pk], day).get(instrument.pk, (None, None))
    adjusted = (
        None
        if dated == day
        else next(filter(None, (each(instrument) for each in hooks.ADJUSTED_CLOSES)), None)
    )
    return adjusted or close


def at_expiry(underlyings: Collection[Instrument], day: date) -> dict[int, Decimal]:
    """Each underlying's price at expiry, if known: an index's settlement index, or else a close."""
    prices = Price.objects.filter(instrument__in=underlyings, date=day, settlement__isnull=False)
    # An option on a rate future has a rate for its strike.
    quoted = Coalesce("settlement_rate", "settlement")
    entered: dict[int, Any] = dict(prices.values_list("instrument", quoted))
    latest = closes((each.pk for each in underlyings), day)
    found = {}
    for each in underlyings:
        price = None if each.is_asset else entered.get(each.pk)
        if each.kind == InstrumentKind.INDEX:
            price = price or next(
                filter(None, (index(each, day) for index in hooks.SETTLEMENT_INDICES)), None
            )
        elif each.pk in latest:
            price = price or latest[each.pk][1]
        if price:
            found[each.pk] = price
    return found
