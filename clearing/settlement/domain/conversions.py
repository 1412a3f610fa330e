"""At day end, CMN 2.687 non-residents' amounts in agricultural contracts go into dollars.

The entries in reais stay. A conversion cancels them, and enters the dollars; the house takes the
other side in both currencies.
"""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Q

from clearing.custody.domain import obligations
from clearing.derivatives.models import SettlementPrice
from clearing.registry.domain.products import listed
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Account, Currency, Instrument
from clearing.registry.models.contracts import DOLLAR
from clearing.settlement.domain import fees, non_residents, timetable
from clearing.settlement.models import DollarConversion
from clearing.settlement.models.dollars import CONVERTED_KINDS
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.timekeeping import calendars, clock

# What is still in reais, for the payments that can change. Each amount keeps its own day's date.
OPEN = f"""
    entry AS (
        SELECT owed.account_id, asset_id AS instrument_id, owed.kind, owed.settlement_date,
               coalesce(result.date, trade.trade_date, fee.trade_date) AS date, owed.amount
        FROM custody_obligation owed
        JOIN registry_instrument instrument ON instrument.id = asset_id
        LEFT JOIN registry_instrument underlying ON underlying.id = instrument.underlying_id
        JOIN registry_contract contract
            ON contract.id = coalesce(instrument.contract_id, underlying.contract_id)
            AND agricultural
        LEFT JOIN derivatives_dailysettlement result
            ON owed.kind = 'daily_settlement' AND result.id = source
        LEFT JOIN allocation_trade trade ON owed.kind = 'premium' AND trade.id = source
        LEFT JOIN settlement_feecharge fee ON owed.kind IN {fees.KINDS} AND fee.id = source
        WHERE owed.settlement_date >= %(first)s AND owed.account_id = ANY(%(accounts)s::bigint[])
          AND owed.kind IN {listed(CONVERTED_KINDS)}
        UNION ALL
        SELECT account_id, instrument_id, kind, settlement_date, date, -reais
        FROM settlement_dollarconversion
        WHERE settlement_date >= %(first)s AND account_id = ANY(%(accounts)s::bigint[])
    ), open AS (
        SELECT account_id, instrument_id, kind, date, settlement_date, sum(amount) AS reais
        FROM entry WHERE date <= %(day)s AND NOT EXISTS (
            SELECT FROM settlement_dollarpayment payment
            WHERE (payment.account_id, payment.settlement_date)
                = (entry.account_id, entry.settlement_date) AND (status <> 'due' OR paid > 0))
        GROUP BY 1, 2, 3, 4, 5
    )
"""
# A day's total is rounded once, so that a contract in dollars gives its dollars back to the cent,
# also after a corrected price or rate. The last row of that day takes up the difference.
CONVERT = f"""
    WITH {OPEN}, converted AS (
        SELECT open.*, rate, round(open.reais / rate, 2)
            + CASE WHEN settlement_date = max(settlement_date) OVER same_day THEN
                round((earlier.reais + sum(open.reais) OVER same_day) / rate, 2) - earlier.dollars
                - sum(round(open.reais / rate, 2)) OVER same_day ELSE 0 END AS dollars
        FROM open
        JOIN json_to_recordset(%(rates)s) AS rates (instrument_id bigint, date date, rate numeric)
            USING (instrument_id, date),
        LATERAL (SELECT coalesce(sum(reais), 0) AS reais, coalesce(sum(dollars), 0) AS dollars
                 FROM settlement_dollarconversion
                 WHERE (account_id, instrument_id, kind, date)
                     = (open.account_id, open.instrument_id, open.kind, open.date)) earlier
        WINDOW same_day AS (PARTITION BY account_id, instrument_id, kind, date)
    )
    INSERT INTO settlement_dollarconversion
        (account_id, instrument_id, kind, date, settlement_date, reais, rate, dollars)
    SELECT * FROM converted WHERE reais <> 0 OR dollars <> 0 ORDER BY 1, 2, 3, 4, 5
"""
ENTER = [
    f"""
    WITH made AS (
        SELECT 'conversion' AS kind, settlement_date, account_id, instrument_id AS asset_id,
               {amount} AS amount, id AS source
        FROM settlement_dollarconversion WHERE id > %(last)s ORDER BY id
    )
    {obligations.entering("made", balanced=True, currency=currency)}
    """
    for currency, amount in ((Currency.BRL, "-reais"), (Currency.USD, "dollars"))
]


def convert(night: Night) -> int:
    """Run again, it enters only the differences, for as long as the dollars are not yet due."""
    by_own_record = Q(registration__cmn_2687=True)
    by_register = Q(investor__cmn_2687=True) | Q(undisclosed_investor__cmn_2687=True)
    accounts = Account.objects.filter(by_own_record | Q(registration=None) & by_register)
    if not (ids := list(accounts.values_list("pk", flat=True))):
        return 0
    keys = {"accounts": sql.array(ids), "day": night.day, "first": _first_open_day(night)}
    needed = sql.rows(f"WITH {OPEN} SELECT DISTINCT instrument_id, date FROM open", keys)
    last = DollarConversion.objects.aggregate(last=Max("pk", default=0))["last"]
    count = sql.execute(CONVERT, {**keys, "rates": sql.records(_rates(sorted(needed), night))})
    if count:
        for statement in ENTER:
            sql.execute(statement, {"last": last})
        non_residents.order(DollarConversion.objects.filter(pk__gt=last), night.now)
    return count


def _first_open_day(night: Night) -> date:
    calendar = calendars.exchange()
    day = max(calendar.shift(night.day, 1), calendar.on_or_after(clock.business_date(night.now)))
    return day if night.now < timetable.dollars_by(day) else calendar.shift(day, 1)


def _rates(needed: list[tuple[int, date]], night: Night) -> list[dict[str, Any]]:
    traded = Instrument.objects.select_related("contract").in_bulk(dict(needed))
    rates, found = Rates(), []
    for key, day in needed:
        try:
            rate = _rate_of(traded[key], day, rates)
        except MissingFigure as missing:
            held = _("Non-residents' amounts in %(symbol)s stay in reais for now.")
            night.obstacles.append(join([held % {"symbol": traded[key]}, missing.detail]))
        else:
            found.append({"instrument_id": key, "date": day, "rate": rate})
    return found


def _rate_of(series: Instrument, day: date, rates: Rates) -> Decimal:
    """A contract in dollars goes back by the very rate that gave its reais."""
    if series.currency == Currency.USD:
        mark = SettlementPrice.objects.filter(instrument=series, date=day).first()
        return mark.index if mark else rates.index(series.written_on, day)
    return rates.on(DOLLAR, day)
