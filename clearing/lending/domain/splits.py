"""Sharing a quantity out in a given order."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")


def take_in_turn(wanted: int, sources: Iterable[tuple[T, int]]) -> Iterator[tuple[T, int]]:
    """What is taken from each source, until there is enough. The last one may be split."""
    for source, available in sources:
        if taken := min(wanted, available):
            wanted -= taken
            yield source, taken


def pair_off(
    left: Iterable[tuple[T, int]], right: Iterable[tuple[U, int]]
) -> Iterator[tuple[T, U, int]]:
    """Splits one total that is divided in two ways into the pieces that both ways share."""
    waiting = deque(right)
    for first, quantity in left:
        while quantity:
            second, available = waiting.popleft()
            taken = min(quantity, available)
            quantity -= taken
            if taken < available:
                waiting.appendleft((second, available - taken))
            yield first, second, taken
