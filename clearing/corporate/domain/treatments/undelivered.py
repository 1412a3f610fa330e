"""What fails and buy-ins share: a quantity with its volume, restated in the event's assets."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.terms import Output, Terms
from marketops.money import to_cents


class Restated(NamedTuple):
    output: Output
    quantity: int
    price: Fraction
    # What the seller pays for the fraction, and the volume that is left.
    cash: Decimal
    volume: Decimal


def restate(terms: Terms, quantity: int, volume: Decimal, given: Sequence[int]) -> list[Restated]:
    """`given` has the whole quantity of each of the event's assets."""
    weights, parts = terms.weights(terms.outputs), []
    shares = arithmetic.share_out(volume, weights, 0) if terms.outputs else []
    for output, whole, share in zip(terms.outputs, given, shares, strict=True):
        exact = max(arithmetic.three_places(quantity * output.factor), Fraction(whole))
        price = Fraction(share) / exact if exact else Fraction(0)
        cash = to_cents((exact - whole) * price) if whole else share
        parts.append(Restated(output, whole, price, cash, share - cash))
    return parts
