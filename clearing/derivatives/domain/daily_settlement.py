"""The daily settlement of futures, and their expiry."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from django.db.models import Max

from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.derivatives.domain import expiry, premiums, settlement_prices, structured_trades
from clearing.derivatives.domain.settlement_prices import Previous
from clearing.derivatives.models import DailySettlement, SettlementPrice
from clearing.positions.domain import projection
from clearing.registry.domain.contracts import IS_IN_UNIT_PRICE
from clearing.registry.domain.products import FUTURE_KINDS, listed
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Instrument
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import name_some
from marketops.records import feed
from marketops.timekeeping import calendars

PREVIOUS = """LEFT JOIN LATERAL (
    SELECT date, coalesce(carried, price) AS price FROM derivatives_settlementprice
    WHERE instrument_id = instrument.id AND date < %(day)s ORDER BY date DESC LIMIT 1
) previous ON true"""
SINCE = "position_id = position.id AND date > coalesce(previous.date, '-infinity')"
OPEN = "positions_position position WHERE instrument_id = instrument.id AND settlement_date IS NULL"
# Those with open interest, or with trades that no earlier day has settled.
TO_SETTLE = f"""
    SELECT instrument.id, previous.date, previous.price, previous.date IS NOT NULL AND EXISTS (
        SELECT FROM {OPEN} AND quantity <> (
            SELECT coalesce(sum(quantity), 0) FROM positions_positionchange WHERE {SINCE}))
    FROM registry_instrument instrument
    {PREVIOUS}
    WHERE kind IN {listed(FUTURE_KINDS)} AND coalesce(previous.date < expiry, true) AND EXISTS (
        SELECT FROM {OPEN} AND (quantity <> 0 OR EXISTS (
            SELECT FROM positions_positionchange WHERE {SINCE})))
"""
FIRST_TRADED = """
    SELECT instrument_id, min(change.date)
    FROM json_to_recordset(%s) AS previous (instrument_id bigint, date date)
    JOIN positions_position position USING (instrument_id)
    JOIN positions_positionchange change ON position_id = position.id
    WHERE position.settlement_date IS NULL AND change.date > coalesce(previous.date, '-infinity')
    GROUP BY 1
"""
# What is held at the new price, less what was carried at the old one, less what trades cost. A
# transfer moves a position at the old price, so the destination has the whole day's result.
# A position in a rate gains when its unit price falls.
RESULTS = f"""
    mark AS MATERIALIZED (
        SELECT instrument.id, mark.price, coalesce(mark.previous, mark.price) AS previous,
               coalesce(previous.date, '-infinity') AS since, quotation_factor,
               multiplier * mark.index * CASE WHEN {IS_IN_UNIT_PRICE} THEN -1 ELSE 1 END AS point
        FROM derivatives_settlementprice mark
        JOIN registry_instrument instrument ON instrument.id = mark.instrument_id
        {PREVIOUS}
        WHERE mark.date = %(day)s AND instrument.id = ANY(%(futures)s::bigint[])
    ), result AS (
        SELECT position.id, account_id, position.instrument_id, mark.price,
               round((mark.price * held - mark.previous * (held - traded)
                      - cost)::numeric(60, 20) * point / quotation_factor, 2)
               - (SELECT coalesce(sum(amount), 0) FROM derivatives_dailysettlement
                  WHERE position_id = position.id AND date = %(day)s) AS amount
        FROM mark JOIN positions_position position
            ON position.instrument_id = mark.id AND settlement_date IS NULL,
        LATERAL (
            SELECT position.quantity - coalesce(sum(quantity) FILTER (
                       WHERE date > %(day)s OR cause = 'expiry'
                       OR (cause, date) = ('corporate', %(day)s)), 0) AS held,
                   coalesce(sum(quantity) FILTER (WHERE date <= %(day)s AND cause = 'trade'), 0)
                       AS traded,
                   coalesce(sum(value) FILTER (WHERE date <= %(day)s), 0) AS cost
            FROM positions_positionchange
            WHERE position_id = position.id AND date > mark.since) changes
    ), made AS (
        INSERT INTO derivatives_dailysettlement (position_id, date, price, amount, settlement_date)
        SELECT id, %(day)s, price, amount, %(settles)s FROM result WHERE amount <> 0 ORDER BY id
        RETURNING id AS source, position_id AS id
    ), owed AS (
        SELECT account_id, instrument_id AS asset_id, amount,
            source FROM made JOIN result USING (id)
    )
"""
NOTE_PRICES = """
    WITH mark AS (SELECT instrument_id, coalesce(carried, price) AS price
                  FROM derivatives_settlementprice
                  WHERE date = %(day)s AND instrument_id = ANY(%(futures)s::bigint[]))
    UPDATE positions_position position SET price = mark.price FROM mark
    WHERE position.instrument_id = mark.instrument_id AND settlement_date IS NULL AND quantity <> 0
      AND position.price IS DISTINCT FROM mark.price
"""
# Stores the price where nobody entered one, for margins and the next session's tunnels.
PUBLISH_PRICES = f"""
    INSERT INTO registry_price AS known
        (instrument_id, date, quotation_factor, close, average, settlement, settlement_rate, venue)
    SELECT instrument_id, date, quotation_factor, quoted, quoted, price, rate, 'house'
    FROM derivatives_settlementprice
    JOIN registry_instrument instrument ON instrument.id = instrument_id,
    LATERAL (SELECT CASE WHEN {IS_IN_UNIT_PRICE} THEN coalesce(rate, 0) ELSE price END) it (quoted)
    WHERE date = %(day)s AND instrument_id = ANY(%(futures)s::bigint[])
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE
    SET (settlement, settlement_rate) = (excluded.settlement, excluded.settlement_rate)
    WHERE known.settlement IS NULL OR known.venue IS NOT NULL
"""
TOTALS = """
    SELECT participant_id AS reader, date, sum(result.amount) AS amount, result.settlement_date
    FROM derivatives_dailysettlement result
    JOIN positions_position position ON position.id = position_id
    JOIN registry_account account ON account.id = account_id
    WHERE result.id > %(last)s GROUP BY 1, 2, 4 ORDER BY 2, 1
"""


def settle_futures(night: Night) -> int:
    """If it is run again after a price was corrected, it enters only the difference."""
    projection.project_contracts()
    last = DailySettlement.objects.aggregate(last=Max("pk", default=0))["last"]
    run = _Run(night)
    while run.settle_earliest_day():
        pass
    run.report()
    premiums.convert(night, run.rates)
    count = DailySettlement.objects.filter(pk__gt=last).count()
    if count:
        feed.publish_selected(night.now, "futures.settled", TOTALS, {"last": last})
    return count


class _Run:
    """Goes through the days that were held back, oldest first, and ends with the night's own."""

    def __init__(self, night: Night) -> None:
        self.night, self.rates, self.calendar = night, Rates(), calendars.exchange()
        self.finished: set[int] = set()
        self.incomplete: list[str] = []
        self.held_back: dict[str, list[str]] = defaultdict(list)

    def settle_earliest_day(self) -> bool:
        """Returns whether a later day may remain."""
        rows = sql.rows(TO_SETTLE, self.night.keys)
        previous = {key: Previous(*rest) for key, *rest in rows if key not in self.finished}
        found = Instrument.objects.filter(pk__in=previous).select_related("underlying", "contract")
        futures = [each for each in found.order_by("pk") if not each.incomplete]
        self.incomplete = sorted(each.symbol for each in found if each.incomplete)
        if not futures:
            return False
        days = self._next_days(futures, previous)
        day = min(days.values())
        due = [each for each in futures if days[each.pk] == day]
        known = settlement_prices.Day(day, due, self.rates)
        marks: list[SettlementPrice] = []
        for future in due:
            try:
                marks += filter(None, [known.mark(future, previous[future.pk])])
            except MissingFigure as missing:
                self._hold_back(future, str(missing))
        unpriced = structured_trades.price_finally(day, marks, self.night.now)
        for mark in marks:
            if cause := unpriced.get(mark.instrument_id):
                self._hold_back(mark.instrument, cause)
        self._settle(day, [each for each in marks if each.instrument_id not in unpriced])
        return day < self.night.day

    def _next_days(
        self, futures: Collection[Instrument], previous: dict[int, Previous]
    ) -> dict[int, date]:
        """Interest and conversion differ from day to day, so such a contract skips no day."""
        tonight = self.night.day
        days = {
            each.pk: min(tonight, each.expiry or tonight) if each.contract else tonight
            for each in futures
        }
        daily = {
            each.pk: previous[each.pk]
            for each in futures
            if each.contract and (each.contract.index or each.is_in_unit_price)
        }
        flat = [
            {"instrument_id": key, "date": last.date}
            for key, last in daily.items()
            if not last.is_carried
        ]
        first = dict(sql.rows(FIRST_TRADED, [sql.records(flat)])) if flat else {}
        for key, last in daily.items():
            since = self.calendar.shift(last.date, 1) if last.is_carried and last.date else None
            days[key] = min(days[key], self.calendar.on_or_after(since or first.get(key, tonight)))
        return days

    def _settle(self, day: date, marks: Sequence[SettlementPrice]) -> None:
        if not marks:
            return
        SettlementPrice.objects.bulk_create(
            marks,
            update_conflicts=True,
            update_fields=["price", "source", "rate", "previous", "index"],
            unique_fields=["instrument", "date"],
        )
        futures = sql.array(each.instrument_id for each in marks)
        keys = self.night.keys | {"day": day, "futures": futures}
        obligations.owe_cash(ObligationKind.DAILY_SETTLEMENT, self.night.settles, RESULTS, keys)
        sql.execute(NOTE_PRICES, keys)
        sql.execute(PUBLISH_PRICES, keys)
        expired = [each for each in marks if (each.instrument.expiry or date.max) <= day]
        expiry.lapse(self.night, [each.instrument_id for each in expired])

    def _hold_back(self, future: Instrument, cause: str) -> None:
        self.finished.add(future.pk)
        self.held_back[cause].append(future.symbol)

    def report(self) -> None:
        if self.incomplete:
            self.night.obstacles.append(
                _("These futures wait for their terms to be completed: %(names)s.")
                % {"names": name_some(self.incomplete)}
            )
        self.night.obstacles += [
            _("Not settled: %(names)s. %(cause)s")
            % {"names": name_some(sorted(names)), "cause": cause}
            for cause, names in self.held_back.items()
        ]
