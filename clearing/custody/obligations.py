"""Writing obligations. Netting follows by itself: a trigger notes the accounts that changed."""

from collections.abc import Sequence
from typing import NamedTuple

from clearing.custody.models import Obligation
from clearing.registry.models import Account
from marketops import money


class Share(NamedTuple):
    account: Account
    carteira: str
    weight: int


def divide(obligation: Obligation, shares: Sequence[Share], *, kept: int) -> list[Obligation]:
    """Pass shares of an obligation to other accounts, to the last cent. `kept` weighs the rest."""
    weights = [*(share.weight for share in shares), kept]
    whole = sum(weights)
    amounts = money.split(obligation.amount, weights)
    parts = Obligation.objects.bulk_create(
        Obligation(
            kind=obligation.kind,
            account=share.account,
            settlement_date=obligation.settlement_date,
            asset_id=obligation.asset_id,
            carteira=share.carteira if obligation.quantity else "",
            quantity=obligation.quantity * share.weight // whole,
            amount=amount,
            source=obligation.source,
        )
        for share, amount in zip(shares, amounts, strict=False)
    )
    remaining = Obligation.objects.filter(pk=obligation.pk)
    if kept:
        remaining.update(quantity=obligation.quantity * kept // whole, amount=amounts[-1])
    else:
        remaining.delete()
    return parts
