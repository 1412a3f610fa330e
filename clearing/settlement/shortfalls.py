"""Who goes without, when sellers deliver less of an asset than buyers are owed."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable
from typing import NamedTuple


class Claim(NamedTuple):
    """A debit's missing quantity, or a credit's whole one."""

    instruction: int
    quantity: int
    participant: int
    member: int


def unserved(failures: Iterable[Claim], credits: Iterable[Claim]) -> Counter[int]:
    """The quantity that each credit loses.

    A failure stays as near its cause as it can: with the same participant's creditors, then the
    same member's, then anyone's. Within each circle the largest credit goes first, then the oldest.
    """
    circles: dict[Hashable, deque[Claim]] = defaultdict(deque)
    for credit in _largest_first(credits):
        for circle in _circles_of(credit):
            circles[circle].append(credit)
    lost: Counter[int] = Counter()
    for failure in _largest_first(failures):
        missing = failure.quantity
        for circle in _circles_of(failure):
            queue = circles[circle]
            while missing and queue:
                credit = queue[0]
                taken = min(missing, credit.quantity - lost[credit.instruction])
                lost[credit.instruction] += taken
                missing -= taken
                if lost[credit.instruction] == credit.quantity:
                    queue.popleft()
    return lost


def _circles_of(claim: Claim) -> list[Hashable]:
    return [("participant", claim.participant), ("member", claim.member), "anyone"]


def _largest_first(claims: Iterable[Claim]) -> list[Claim]:
    return sorted(claims, key=lambda claim: (-claim.quantity, claim.instruction))
