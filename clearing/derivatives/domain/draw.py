"""The drawing of writers by lot."""

import random
from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Offer(NamedTuple):
    """Part of a written position: a covered one names where its cover is."""

    position: int
    quantity: int
    deposit_account: int | None = None


def draw(offers: Iterable[Offer], wanted: Sequence[int], seed: int) -> list[list[Offer]]:
    """For each quantity wanted, the writers that meet it. A drawn writer gives all that it can."""
    order = sorted(offers, key=lambda offer: (offer.position, offer.deposit_account or 0))
    random.Random(seed).shuffle(order)
    queue = deque(sorted(order, key=lambda offer: offer.deposit_account is None))
    drawn: list[list[Offer]] = []
    for left in wanted:
        drawn.append([])
        while left:
            offer = queue.popleft()
            taken = min(left, offer.quantity)
            drawn[-1].append(offer._replace(quantity=taken))
            left -= taken
            if taken < offer.quantity:
                queue.appendleft(offer._replace(quantity=offer.quantity - taken))
    return drawn
