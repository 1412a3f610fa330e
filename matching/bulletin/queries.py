"""A venue's day, summed by instrument."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import CORRECTION_VENUE, EXERCISE_VENUE, FORWARD_VENUE, Trade
from clearing.allocation.models.trades import FINANCING_VENUE
from clearing.commodities.models import ExPitStatus, ExPitTrade
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input
from marketops.timekeeping import calendars, clock
from matching.models import Venue

# What the venue lists, and the forwards and exercises of that.
OF_THE_VENUE = """
    SELECT instrument_id AS id FROM matching_listing WHERE venue = %(venue)s
    UNION
    SELECT other.id FROM matching_listing
    JOIN registry_instrument listed ON listed.id = instrument_id
    JOIN registry_instrument other ON CASE other.kind
        WHEN 'forward' THEN other.underlying_id = listed.id
        ELSE other.symbol = listed.symbol || 'E' AND other.expiry = listed.expiry END
    WHERE venue = %(venue)s AND other.kind IN ('forward', 'exercise')
"""
SECTION = f"""
    CASE trade.venue WHEN '{EXERCISE_VENUE}' THEN 'exercises' WHEN '{FORWARD_VENUE}' THEN 'forwards'
        WHEN '{CORRECTION_VENUE}' THEN 'off_book' WHEN '{FINANCING_VENUE}' THEN 'off_book'
        ELSE CASE WHEN after_market THEN 'after_market' ELSE 'regular' END END
"""
# The close is the last price on the book in regular hours, if there is one.
LINES = f"""
    SELECT {{section}} AS section, instrument_id, symbol AS instrument,
        forward.maturity - forward.date AS term_days,
        (min(ARRAY[(trade.venue <> %(venue)s)::int, trade.id, trade.price]))[3] AS open,
        max(trade.price) AS high, min(trade.price) AS low,
        trunc(sum(trade.price * trade.quantity) / sum(trade.quantity), 6) AS average,
        (max(ARRAY[(trade.venue = %(venue)s AND NOT after_market)::int, trade.id,
                   trade.price]))[3] AS close,
        count(*) AS trades, sum(trade.quantity)::bigint AS quantity, sum(amount) AS volume
    FROM allocation_trade trade
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    LEFT JOIN derivatives_forward forward ON forward.trade_id = trade.id
    WHERE trade_date = %(day)s AND cancelled_at IS NULL AND instrument_id IN ({OF_THE_VENUE})
      AND (trade.venue IN (%(venue)s, '{CORRECTION_VENUE}', '{FORWARD_VENUE}', '{FINANCING_VENUE}')
           OR kind = 'exercise')
    GROUP BY 1, 2, 3, 4 ORDER BY 3, 4
"""
OPEN_POSITIONS = f"""
    SELECT symbol AS instrument, held.kind, sum(greatest(quantity, 0))::bigint AS quantity,
        coalesce(sum(covered_quantity) FILTER (WHERE quantity < 0), 0)::bigint AS covered,
        count(DISTINCT account_id) FILTER (WHERE quantity > 0) AS holders,
        count(DISTINCT account_id) FILTER (WHERE quantity < 0) AS writers
    FROM positions_dailyposition held
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE date = %(day)s AND held.kind IN ('option', 'future', 'forward')
      AND instrument_id IN ({OF_THE_VENUE})
    GROUP BY 1, 2 ORDER BY 1
"""
FORWARD_RATES = f"""
    SELECT symbol AS instrument, term_days, lowest_rate, highest_rate, weighted_rate, mean_rate
    FROM derivatives_forwardrate
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE date = %(day)s AND instrument_id IN ({OF_THE_VENUE}) ORDER BY 1, 2
"""
SECTIONS = {
    "regular": _("Regular session"),
    "after_market": _("After-market"),
    "off_book": _("Off the book: included, corrected or made with a forward"),
    "forwards": _("Forwards"),
    "exercises": _("Exercises"),
}


class BulletinQuery(Input):
    venue = serializers.ChoiceField(Venue.choices, default=Venue.B3, label=_("venue"))
    date = Day(source="day", required=False, label=_("date"), help_text=_("Today, if left out."))


def chosen(query: Mapping[str, Any]) -> tuple[str, date]:
    return query["venue"], query.get("day") or clock.business_date(clock.now())


def build(venue: str, day: date) -> dict[str, Any]:
    """Open positions are those of the day's end, and so come once it has run."""
    lines = _lines(venue, day, SECTION)
    sections = {name: [line for line in lines if line["section"] == name] for name in SECTIONS}
    late_day = day
    if venue == Venue.BOVESPA:
        late_day = calendars.exchange().shift(day, -1)
        sections["after_market"] = [
            line for line in _lines(venue, late_day, SECTION) if line["section"] == "after_market"
        ]
    positions = sql.named_rows(OPEN_POSITIONS, {"venue": venue, "day": day})
    return {
        "venue": venue,
        "date": day,
        "after_market_date": late_day,
        **sections,
        "ex_pit": _ex_pit(venue, day),
        "forward_rates": sql.named_rows(FORWARD_RATES, {"venue": venue, "day": day}),
        "open_positions": positions,
    }


def _ex_pit(venue: str, day: date) -> list[dict[str, Any]]:
    """Each trade by itself, with its brokers unless the instrument is anonymous."""
    deals = ExPitTrade.objects.filter(
        date=day, status=ExPitStatus.REGISTERED, instrument__listing__venue=venue
    )
    trades = Trade.objects.filter(pk__in=deals.values("trade"))
    lines = []
    for trade in trades.select_related("instrument", "buyer", "seller").order_by("pk"):
        is_named = not trade.instrument.is_anonymous
        lines.append(
            {
                "instrument": trade.instrument.symbol,
                "price": trade.price,
                "quantity": trade.quantity,
                "volume": trade.amount,
                "buyer": trade.buyer.code if is_named else None,
                "seller": trade.seller.code if is_named else None,
            }
        )
    return lines


def whole_day(venue: str, day: date) -> list[dict[str, Any]]:
    """One line for each instrument, or each term of a forward."""
    return _lines(venue, day, "'day'::text")


def _lines(venue: str, day: date, section: str) -> list[dict[str, Any]]:
    return sql.named_rows(LINES.format(section=section), {"venue": venue, "day": day})
