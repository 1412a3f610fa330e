"""Exact arithmetic on reais. Nothing here touches a float or depends on Decimal's precision."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise

PRICE_PLACES = 6
PRICE_DIGITS = 15
AMOUNT_DIGITS = 28
QUANTITY_MAX = 10**12


def to_cents(exact: Fraction) -> Decimal:
    """Round half away from zero, as PostgreSQL's `round` does."""
    cents = int(abs(exact) * 100 + Fraction(1, 2))
    return Decimal(f"{-cents if exact < 0 else cents}e-2")


def cut_to_cents(exact: Fraction) -> Decimal:
    return Decimal(f"{int(exact * 100)}e-2")


def share_of(amount: Decimal, part: int, whole: int) -> Decimal:
    return to_cents(Fraction(amount) * part / whole)


def split(amount: Decimal, weights: Sequence[int]) -> list[Decimal]:
    return [Decimal(f"{cents}e-2") for cents in apportion(int(Fraction(amount) * 100), weights)]


def apportion(total: int, weights: Sequence[int]) -> list[int]:
    """Whole shares in proportion to the weights. Rounding the running total makes them add up."""
    whole = sum(weights)
    totals = [(2 * total * part + whole) // (2 * whole) for part in accumulate(weights, initial=0)]
    return [after - before for before, after in pairwise(totals)]


def by_largest_remainder(total: int, weights: Sequence[int]) -> list[int]:
    """Whole shares. The units lost by rounding down go to the largest remainders, in order."""
    whole = sum(weights)
    parts = [divmod(total * weight, whole) for weight in weights]
    ranked = sorted(range(len(parts)), key=lambda index: -parts[index][1])
    raised = set(ranked[: total - sum(share for share, _rest in parts)])
    return [share + (index in raised) for index, (share, _rest) in enumerate(parts)]


def decimal_text(value: Decimal) -> str:
    """Plain notation with two decimals, and more only where they are not zero."""
    whole, _, decimals = f"{value:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(2, '0')}"
