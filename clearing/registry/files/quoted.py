"""Summing a file's quotes by instrument, for the venue to list them."""

from clearing.registry import hooks
from clearing.registry.domain.products import FUTURE_KINDS, listed
from clearing.registry.models import Instrument, Price, Quotation
from marketops.db import sql
from marketops.imports.formats import Intake
from marketops.money import PRICE_PLACES

# A price report's after-hours rows bear the next day's date and have no settlement. So a future
# goes by its last settlement, and that date is no session to average over. A session in which an
# instrument has no row counts as one in which it did not trade.
SUMS = f"""
    WITH quote AS MATERIALIZED (
        SELECT own.instrument_id, own.date, quantity, volume, settled IS NOT NULL AS is_settled,
            round(coalesce(settled, close) * ex_ratio * instrument.quotation_factor
                  / price.quotation_factor, {PRICE_PLACES}) AS price
        FROM ({{in_file}}) own (instrument_id, date, term_days)
        JOIN registry_price price ON price.instrument_id = own.instrument_id
            AND price.date = own.date AND price.term_days IS NOT DISTINCT FROM own.term_days
        JOIN registry_instrument instrument ON instrument.id = own.instrument_id
        LEFT JOIN registry_contract contract ON contract.id = contract_id,
        LATERAL (SELECT CASE WHEN quotation <> '{Quotation.PRICE}' THEN settlement_rate
                             WHEN instrument.kind IN {listed(FUTURE_KINDS)} THEN settlement
                        END) future (settled)),
    session AS MATERIALIZED (
        SELECT date FROM quote GROUP BY date
        HAVING bool_or(is_settled) = (SELECT bool_or(is_settled) FROM quote))
    SELECT instrument_id, (array_agg(date ORDER BY is_settled DESC, date DESC))[1],
        (array_agg(price ORDER BY is_settled DESC, date DESC))[1],
        div(sum(quantity) FILTER (WHERE date IN (SELECT date FROM session)),
            (SELECT count(*) FROM session))::bigint,
        sum(volume)
    FROM quote GROUP BY 1
"""


def offer_for_listing(intake: Intake, in_file: str, parameters: sql.Parameters = None) -> None:
    """`in_file` selects the instrument, date and term of each price that the file gave."""
    if intake.to_list is None:
        return
    sums = sql.rows(SUMS.format(in_file=in_file), parameters)
    rows = Instrument.objects.filter(pk__in=sql.among(key for key, *_figures in sums))
    found = {each.pk: each for each in rows.prefetch_related("contract", "underlying__contract")}
    quotes = [hooks.Quoted(found[key], *figures) for key, *figures in sums]
    hooks.listing_asked.send(Price, intake=intake, quotes=quotes)
