"""Premiums that are quoted in dollars become reais at their day's rate."""

from clearing.custody.domain import obligations
from clearing.registry.domain.products import OPTION_KINDS, listed
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Contract
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _

SERIES = f"""
    registry_instrument series
    JOIN registry_instrument future ON future.id = series.underlying_id
    JOIN allocation_trade trade ON trade.instrument_id = series.id
    WHERE series.kind IN {listed(OPTION_KINDS)} AND trade_date = %(day)s AND cancelled_at IS NULL
      AND trade.settlement_date >= %(settles)s
"""
CONTRACTS = f"""
    SELECT DISTINCT future.contract_id FROM {SERIES}
    AND future.contract_id IN (SELECT id FROM registry_contract WHERE index <> '')
"""
# Each side's parts are rounded on their running total, so that they add up to the trade.
CONVERT = f"""
    WITH converted AS (
        SELECT trade.id, trade.quantity,
               round(price::numeric(40, 20) * trade.quantity * coalesce(series.multiplier, 1)
                     * %(index)s / series.quotation_factor, 2) AS amount
        FROM {SERIES} AND future.contract_id = %(contract)s
    ), trades AS (
        UPDATE allocation_trade trade SET amount = converted.amount FROM converted
        WHERE trade.id = converted.id AND trade.amount <> converted.amount
        RETURNING converted.*
    ), running AS (
        SELECT part.id, part.quantity, trades.amount::numeric(60, 20) AS whole, side,
               trades.quantity AS total,
               sum(part.quantity) OVER (PARTITION BY trade_id, side ORDER BY part.id) AS so_far
        FROM trades JOIN allocation_allocation part ON trade_id = trades.id AND live
    ), parts AS (
        UPDATE allocation_allocation part
        SET amount = CASE running.side WHEN 'buy' THEN -1 ELSE 1 END * (
            round(whole * so_far / total, 2)
            - round(whole * (so_far - running.quantity) / total, 2))
        FROM running WHERE part.id = running.id RETURNING obligation_id, amount
    )
    {obligations.changing("parts WHERE owed.id = obligation_id", amount="parts.amount")}
"""


def convert(night: Night, rates: Rates) -> None:
    """Capture could use only the last rate that was known then."""
    for contract in Contract.objects.filter(pk__in=sql.column(CONTRACTS, night.keys)):
        try:
            index = rates.index(contract, night.day)
        except MissingFigure as missing:
            detail = _("Premiums on %(contract)s stay at the last known rate. %(cause)s")
            night.obstacles.append(detail % {"contract": contract, "cause": missing})
        else:
            sql.execute(CONVERT, night.keys | {"contract": contract.pk, "index": index})
