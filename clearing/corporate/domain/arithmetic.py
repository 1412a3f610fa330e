"""Exact ratios, whole quantities, and keeping both sides equal."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor, trunc
from typing import TypeVar

from marketops.money import to_cents

K = TypeVar("K")
HALF = Fraction(1, 2)


def whole(exact: Fraction, *, rounds: bool = False) -> int:
    """Truncates towards zero or, with `rounds`, rounds half away from zero."""
    return trunc(exact + (HALF if exact > 0 else -HALF) * rounds)


def to_places(exact: Fraction, places: int) -> Decimal:
    return Decimal(f"{whole(exact * 10**places, rounds=True)}e-{places}")


def rebalance(quantities: Mapping[K, int]) -> dict[K, int]:
    """Shrink the larger side to the smaller. Ties go to the larger position, then to the first."""
    totals = {
        sign: sum(each * sign for each in quantities.values() if each * sign > 0)
        for sign in (1, -1)
    }
    sign = 1 if totals[1] > totals[-1] else -1
    if totals[1] == totals[-1]:
        return dict(quantities)
    exact = {
        key: Fraction(each * sign * totals[-sign], totals[sign])
        for key, each in quantities.items()
        if each * sign > 0
    }
    kept = {key: floor(share) for key, share in exact.items()}
    in_turn = sorted(exact, key=lambda key: (kept[key] - exact[key], -exact[key]))
    for key in in_turn[: totals[-sign] - sum(kept.values())]:
        kept[key] += 1
    return {**quantities, **{key: sign * quantity for key, quantity in kept.items()}}


def scale(quantities: Mapping[K, int], factor: Fraction, *, rounds: bool = False) -> dict[K, int]:
    return rebalance({key: whole(each * factor, rounds=rounds) for key, each in quantities.items()})


def share_out(volume: Decimal, weights: Sequence[Fraction], odd_cent_to: int) -> list[Decimal]:
    if len(weights) == 1:
        return [volume]
    shares = [to_cents(Fraction(volume) * weight / sum(weights)) for weight in weights]
    shares[odd_cent_to] += volume - sum(shares)
    return shares


def three_places(exact: Fraction) -> Fraction:
    return Fraction(trunc(exact * 1000), 1000)


def right_value(
    ratio: Fraction, subscribed_ratio: Fraction, close: Fraction, price: Fraction
) -> Fraction:
    """What the rights of one share are worth."""
    return ratio / (1 + subscribed_ratio) * max(close - price, Fraction(0))
