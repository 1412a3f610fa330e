from django.db.models import Q, QuerySet

from clearing.corporate.models.baskets import Basket
from clearing.corporate.models.elections import CreditAssignment, Election, ReimbursementStatement
from clearing.corporate.models.events import (
    Adjustment,
    CorporateAction,
    EventStatus,
    Override,
    Proceeds,
    Stage,
)
from clearing.registry.domain.open_business import Business
from marketops.access.scopes import own, own_or_cleared, public, scope
from marketops.i18n.messages import gettext_lazy as _

of_accounts = own_or_cleared("account__participant")
ANNOUNCED = (EventStatus.APPROVED, EventStatus.APPLIED, EventStatus.PAST)


def _announced(prefix: str = "") -> Q:
    """Events that were approved, even if they were withdrawn afterwards."""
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


def _under_way() -> QuerySet[CorporateAction]:
    unfinished = Stage.objects.filter(done_at=None).values("event")
    return CorporateAction.objects.filter(
        Q(status__in=[EventStatus.PENDING, EventStatus.APPROVED])
        | Q(status=EventStatus.APPLIED, pk__in=unfinished)
    )


Business(_("corporate actions"), _under_way, "asset", quantity=None)
Business(
    _("corporate actions"),
    lambda: Proceeds.objects.filter(event__in=_under_way()),
    "asset",
    quantity=None,
)
