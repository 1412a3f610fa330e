"""The daily settlement of futures, and their expiry."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Max

from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.derivatives.domain import expiry, quotes
from clearing.derivatives.models import DailySettlement, PriceSource, SettlementPrice
from clearing.registry.domain.products import FUTURE_KINDS, listed
from clearing.registry.models import Instrument, Price
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import name_some
from marketops.records import feed

PREVIOUS = """LEFT JOIN LATERAL (
    SELECT date, coalesce(carried, price) AS price FROM derivatives_settlementprice
    WHERE instrument_id = instrument.id AND date < %(day)s ORDER BY date DESC LIMIT 1
) previous ON true"""
# Those with open interest, or with trades that no earlier day has settled.
TO_SETTLE = f"""
    SELECT instrument.id, previous.price FROM registry_instrument instrument
    {PREVIOUS}
    WHERE kind IN {listed(FUTURE_KINDS)} AND coalesce(previous.date < expiry, true) AND EXISTS (
        SELECT FROM positions_position position
        WHERE instrument_id = instrument.id AND settlement_date IS NULL
            AND (quantity <> 0 OR EXISTS (
            SELECT FROM positions_positionchange WHERE position_id = position.id
              AND date > coalesce(previous.date, '-infinity'))))
"""
# What is held at the new price, less what was carried at the old one, less what trades cost. A
# transfer moves a position at the old price, so the destination has the whole day's result.
RESULTS = f"""
    result AS (
        SELECT position.id, account_id, position.instrument_id, mark.price,
               round((mark.price * held - coalesce(previous.price, mark.price) * (held - traded)
                      - cost)::numeric(60, 20) * multiplier / quotation_factor, 2)
               - (SELECT coalesce(sum(amount), 0) FROM derivatives_dailysettlement
                  WHERE position_id = position.id AND date = %(day)s) AS amount
        FROM derivatives_settlementprice mark
        JOIN registry_instrument instrument ON instrument.id = mark.instrument_id
        {PREVIOUS}
        JOIN positions_position position
            ON position.instrument_id = instrument.id AND settlement_date IS NULL,
        LATERAL (
            SELECT position.quantity - coalesce(sum(quantity) FILTER (
                       WHERE date > %(day)s OR cause = 'expiry'
                       OR (cause, date) = ('corporate', %(day)s)), 0) AS held,
                   coalesce(sum(quantity) FILTER (WHERE date <= %(day)s AND cause = 'trade'), 0)
                       AS traded,
                   coalesce(sum(value) FILTER (WHERE date <= %(day)s), 0) AS cost
            FROM positions_positionchange
            WHERE position_id = position.id AND date > coalesce(previous.date, '-infinity')) since
        WHERE mark.date = %(day)s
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
                  FROM derivatives_settlementprice WHERE date = %(day)s)
    UPDATE positions_position position SET price = mark.price FROM mark
    WHERE position.instrument_id = mark.instrument_id AND settlement_date IS NULL AND quantity <> 0
      AND position.price IS DISTINCT FROM mark.price
"""
# Stores the price where nobody entered one, for margins and the next session's tunnels.
PUBLISH_PRICES = """
    INSERT INTO registry_price AS known
        (instrument_id, date, quotation_factor, close, average, settlement, venue)
    SELECT instrument_id, date, quotation_factor, price, price, price, 'house'
    FROM derivatives_settlementprice JOIN registry_instrument instrument ON instrument.id =
        instrument_id
    WHERE date = %(day)s
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE SET settlement = excluded.settlement
    WHERE known.settlement IS NULL
"""
TOTALS = """
    SELECT participant_id AS reader, date, sum(result.amount) AS amount, result.settlement_date
    FROM derivatives_dailysettlement result
    JOIN positions_position position ON position.id = position_id
    JOIN registry_account account ON account.id = account_id
    WHERE result.id > %(last)s GROUP BY 1, 2, 4
"""


def settle_futures(night: Night) -> int:
    """If it is run again after a price was corrected, it enters only the difference."""
    previous = dict(sql.rows(TO_SETTLE, night.keys))
    futures = list(Instrument.objects.filter(pk__in=previous).select_related("underlying"))
    if incomplete := sorted(each.symbol for each in futures if each.incomplete):
        night.obstacles.append(
            _("These futures wait for their terms to be completed: %(names)s.")
            % {"names": name_some(incomplete)}
        )
    marks = _prices([each for each in futures if not each.incomplete], previous, night.day)
    if not marks:
        return 0
    SettlementPrice.objects.bulk_create(
        marks,
        update_conflicts=True,
        update_fields=["price", "source"],
        unique_fields=["instrument", "date"],
    )
    last = DailySettlement.objects.aggregate(last=Max("pk", default=0))["last"]
    obligations.owe_cash(ObligationKind.DAILY_SETTLEMENT, night.settles, RESULTS, night.keys)
    sql.execute(NOTE_PRICES, night.keys)
    sql.execute(PUBLISH_PRICES, night.keys)
    feed.publish_selected(night.now, "futures.settled", TOTALS, {"last": last})
    expiry.lapse(
        night,
        [each.instrument.pk for each in marks if (each.instrument.expiry or date.max) <= night.day],
    )
    return DailySettlement.objects.filter(pk__gt=last).count()


def _prices(
    futures: Sequence[Instrument], previous: Mapping[int, Decimal | None], day: date
) -> list[SettlementPrice]:
    entered = dict(
        Price.objects.filter(instrument__in=futures, date=day).values_list(
            "instrument", "settlement"
        )
    )
    closes = quotes.closes((each.pk for each in futures), day)
    final = quotes.at_expiry(
        {each.underlying for each in futures if each.underlying and each.expiry == day}, day
    )
    marks = []
    for future in futures:
        dated, close = closes.get(future.pk, (None, None))
        candidates = {
            PriceSource.ENTERED: entered.get(future.pk),
            PriceSource.UNDERLYING: final.get(future.underlying_id or 0)
            if future.expiry == day
            else None,
            PriceSource.CLOSE: close if dated == day or not previous[future.pk] else None,
            PriceSource.PREVIOUS: previous[future.pk],
        }
        marks += [
            SettlementPrice(instrument=future, date=day, price=price, source=source)
            for source, price in candidates.items()
            if price
        ][:1]
    return marks
