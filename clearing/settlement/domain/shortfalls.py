"""Who goes without, when sellers deliver less of an asset than buyers are owed."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(eq=False)
class Claim:
    """What is still open of an instruction."""

    instruction: int
    quantity: int
    participant: int
    member: int
    custodian: int
    # Earlier fails are matched only with each other, and so are first attempts.
    is_retry: bool = False
    # Its trading and deposit accounts, and whether its carteira offsets.
    account: int = 0
    deposit_account: int = 0
    offsets: bool = False


class Pairing(NamedTuple):
    debit: Claim
    credit: Claim
    quantity: int


def unserved(failures: Iterable[Claim], credits: Iterable[Claim]) -> list[Pairing]:
    """What each credit loses to each failing debit.

    The loss goes to the creditors closest to the debtor. Among equally close ones the largest
    credit loses first, and then the oldest.
    """
    circles: dict[Hashable, deque[Claim]] = defaultdict(deque)
    for credit in _largest_first(credits):
        for circle in _circles_of(credit):
            circles[circle].append(credit)

    losses, lost = [], Counter[Claim]()
    for failure in _largest_first(failures):
        missing = failure.quantity
        for circle in _circles_of(failure):
            queue = circles[circle]
            while missing and queue:
                credit = queue[0]
                if taken := min(missing, credit.quantity - lost[credit]):
                    losses.append(Pairing(failure, credit, taken))
                    lost[credit] += taken
                    missing -= taken
                if lost[credit] == credit.quantity:
                    queue.popleft()
    return losses


def offset(
    debits: Iterable[Claim], receivable: Mapping[Claim, int], *, within_kind: bool = False
) -> list[Pairing]:
    """Settle debits with what the same deposit account is to receive. Both claims shrink."""

    def place(claim: Claim) -> Hashable:
        return claim.participant, claim.deposit_account, within_kind and claim.is_retry

    credits: dict[Hashable, list[Claim]] = defaultdict(list)
    for credit in receivable:
        if credit.offsets:
            credits[place(credit)].append(credit)
    pairings, left = [], dict(receivable)
    for debit in sorted(debits, key=lambda claim: (not claim.is_retry, claim.instruction)):
        for credit in credits[place(debit)] if debit.offsets else ():
            if quantity := min(debit.quantity, left[credit]):
                debit.quantity -= quantity
                credit.quantity -= quantity
                left[credit] -= quantity
                pairings.append(Pairing(debit, credit, quantity))
    return pairings


def optimise(
    debits: Collection[Claim], credits: Collection[Claim], *, retries_only: bool = False
) -> list[Pairing]:
    """Each offset serves another creditor, whose own debit may then be offset in turn."""
    pairings: list[Pairing] = []
    while True:
        receivable = {
            credit: credit.quantity for credit in credits if credit.is_retry or not retries_only
        }
        for loss in unserved(debits, credits):
            if loss.credit in receivable:
                receivable[loss.credit] -= loss.quantity
        if not (found := offset(debits, receivable)):
            return pairings
        pairings += found


def _circles_of(claim: Claim) -> list[Hashable]:
    circles = [
        ("participant", claim.participant, claim.custodian),
        ("participant", claim.participant),
        ("member", claim.member, claim.custodian),
        ("member", claim.member),
        (),
    ]
    return [(claim.is_retry, circle) for circle in circles]


def _largest_first(claims: Iterable[Claim]) -> list[Claim]:
    return sorted(
        (claim for claim in claims if claim.quantity),
        key=lambda claim: (-claim.quantity, claim.instruction),
    )
