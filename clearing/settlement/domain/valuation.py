"""The prices that fails and buy-ins go by."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from clearing.derivatives import hooks as derivatives_hooks
from clearing.derivatives.domain import quotes
from clearing.registry.models import Instrument
from clearing.settlement.models import Instruction
from marketops.db import sql
from marketops.timekeeping import calendars

AVERAGES = """
    SELECT instruction.id, sum(abs(owed.quantity))::bigint,
           coalesce(sum(abs(owed.quantity)) FILTER (
               WHERE kind IN ('loan_opening', 'loan_return')), 0)::bigint,
           sum(abs(owed.amount))
    FROM settlement_instruction instruction
    JOIN custody_obligation owed ON (owed.settlement_date, owed.account_id, owed.asset_id)
        = (instruction.settlement_date, trading_account_id, instruction.asset_id)
    WHERE instruction.id = ANY(%s::bigint[]) AND kind NOT IN ('withdrawn', 'redirected')
      AND sign(owed.quantity) = CASE side WHEN 'credit' THEN 1 ELSE -1 END
      AND (kind = 'fail') = (instruction.batch IN ('fail', 'changed_fail'))
    GROUP BY 1
"""


def closes_before(assets: Collection[Instrument], day: date) -> dict[int, Fraction]:
    """One unit's last close or, if it has none, its book's reference price."""
    closes = quotes.closes((asset.pk for asset in assets), calendars.exchange().shift(day, -1))
    prices = {}
    for asset in assets:
        listed = filter(None, (reference(asset) for reference in derivatives_hooks.ADJUSTED_CLOSES))
        if price := closes[asset.pk][1] if asset.pk in closes else next(listed, None):
            prices[asset.pk] = Fraction(price) / asset.quotation_factor
    return prices


def average_prices(instructions: Mapping[int, Instruction], day: date) -> dict[int, Fraction]:
    """Of all that the account was to deliver, or to receive. Loans count at the last close."""
    closes = closes_before({each.asset for each in instructions.values()}, day)
    return {
        key: (Fraction(paid) + on_loan * closes.get(instructions[key].asset_id, 0)) / quantity
        for key, quantity, on_loan, paid in sql.rows(AVERAGES, [sql.array(instructions)])
    }


def stored(price: Fraction) -> Decimal:
    return Decimal(round(price * 10**8)).scaleb(-8)
