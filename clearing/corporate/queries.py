from django.db.models import Q

from clearing.corporate.models.baskets import Basket
from clearing.corporate.models.elections import CreditAssignment, Election, ReimbursementStatement
from clearing.corporate.models.events import (
    Adjustment,
    CorporateAction,
    EventStatus,
    Override,
    Stage,
)
from marketops.access.scopes import own, own_or_cleared, public, scope

of_accounts = own_or_cleared("account__participant")
ANNOUNCED = (EventStatus.APPROVED, EventStatus.APPLIED, EventStatus.PAST)


def _announced(prefix: str = "") -> Q:
    """One that was withdrawn had been announced, which its approval shows."""
    return Q(**{f"{prefix}status__in": ANNOUNCED}) | Q(**{f"{prefix}approval__status": "approved"})


scope(CorporateAction, lambda participant: _announced())
for part in (Stage, Override):
    scope(part, lambda participant: _announced("event__"))
scope(Basket, public)
scope(Adjustment, lambda participant: Q(account=None) | of_accounts(participant))
scope(Election, own_or_cleared("account__participant", "loan__borrower_account__participant"))
scope(
    CreditAssignment, own_or_cleared("adjustment__account__participant", "to_account__participant")
)
scope(ReimbursementStatement, own())
