"""A contract's maturities on one day."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from clearing.positions.domain import projection
from clearing.registry.domain import contracts
from clearing.registry.models import Contract, Instrument
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Text, find, quoted
from marketops.problems import Invalid
from marketops.timekeeping import calendars, clock

DEFAULT_CONTRACT = "DI1"
OPEN_NOW = """
    SELECT sum(quantity) FROM positions_position
    WHERE instrument_id = instrument.id AND settlement_date IS NULL AND quantity > 0
"""
OPEN_THEN = """
    SELECT sum(quantity) FROM positions_dailyposition
    WHERE date = (SELECT max(date) FROM dayend_dayend WHERE date <= %(day)s)
      AND instrument_id = instrument.id AND kind = 'future' AND quantity > 0
"""
SETTLED = """LEFT JOIN LATERAL (
    SELECT date, settlement, settlement_rate FROM registry_price
    WHERE instrument_id = instrument.id AND term_days IS NULL AND date {dated}
      AND coalesce(settlement, settlement_rate) IS NOT NULL
    ORDER BY date DESC LIMIT 1)"""
# The day's own trades come before imported figures, which are another venue's.
LINES = f"""
    SELECT instrument.id, coalesce(traded.close, given.close) AS last_price,
           coalesce(traded.quantity, given.quantity, 0)::bigint AS quantity,
           settled.date AS settled_on, settled.settlement, settled.settlement_rate,
           coalesce(earlier.settlement_rate, earlier.settlement) AS previous,
           coalesce(({{open_interest}}), 0)::bigint AS open_interest,
           EXISTS (SELECT FROM matching_listing WHERE instrument_id = instrument.id) AS listed
    FROM registry_instrument instrument
    {SETTLED.format(dated="<= %(day)s")} settled ON true
    {SETTLED.format(dated="< settled.date")} earlier ON true
    LEFT JOIN registry_price given
        ON (given.instrument_id, given.date) = (instrument.id, %(day)s) AND given.trades > 0,
    LATERAL (
        SELECT sum(quantity) AS quantity, (array_agg(close ORDER BY quantity DESC))[1] AS close
        FROM allocation_tradestatistic WHERE instrument_id = instrument.id AND date = %(day)s
    ) traded
    WHERE instrument.id = ANY(%(futures)s::bigint[])
"""


class CurveQuery(Input):
    contract = Text(default=DEFAULT_CONTRACT, label=_("contract"), help_text=_("DI1, if left out."))
    date = Day(source="day", required=False, label=_("date"), help_text=_("Today, if left out."))


def build(query: Mapping[str, Any]) -> dict[str, Any]:
    """Each maturity that had not expired, with its last settlement by that day."""
    contract = find(Contract.objects.all(), query["contract"])
    if not contract:
        names = {"kind": _("Contract"), "name": quoted(query["contract"])}
        raise Invalid(_("%(kind)s %(name)s is unknown.") % names, field="contract")
    today = clock.business_date(clock.now())
    day = query.get("day") or today
    return {"contract": contract, "date": day, "maturities": _lines(contract, day, day >= today)}


def _lines(contract: Contract, day: date, is_now: bool) -> list[dict[str, Any]]:
    if is_now:
        projection.project_contracts()
    unexpired = Instrument.objects.filter(contract=contract, expiry__gte=day)
    futures = list(unexpired.select_related("contract").order_by("expiry", "pk"))
    statement = LINES.format(open_interest=OPEN_NOW if is_now else OPEN_THEN)
    keys = {"day": day, "futures": sql.array(each.pk for each in futures)}
    figures = {row["id"]: row for row in sql.named_rows(statement, keys)}
    banking = calendars.banking()
    return [
        {
            "instrument": each.symbol,
            "expiry": each.expiry,
            "last_trading_day": each.last_trading_day,
            "days": contracts.days_left(each, day, banking),
            **figures[each.pk],
        }
        for each in futures
    ]
