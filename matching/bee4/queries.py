from typing import Any

from django.db.models import Case, F, Q, QuerySet, When

from clearing.registry.domain.open_business import Business
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.access.scopes import house_only, own, public, scope
from marketops.i18n.messages import gettext_lazy as _
from matching.bee4.models import (
    AccessMeasure,
    Audience,
    Bid,
    Certification,
    CounterpartyLimit,
    Cycle,
    Notice,
    Offering,
    OfferingStatus,
    OperatingLimit,
    Token,
    TokenCorrection,
    TokenSettlement,
    TunnelAlert,
    WalletTransfer,
)

for model in (Token, Cycle, Offering, Certification):
    scope(model, public)
for private in (CounterpartyLimit, AccessMeasure):
    scope(private, own())
for of_a_wallet in (OperatingLimit, Bid):
    scope(of_a_wallet, own("account__participant"))
scope(TunnelAlert, house_only)
scope(
    Notice,
    lambda participant: Q(audiences__contains=[Audience.PUBLIC]) | Q(participant=participant),
)
scope(TokenSettlement, lambda participant: Q(payer=participant) | Q(payee=participant))
scope(TokenCorrection, lambda participant: Q(participant=participant) | Q(counterparty=participant))
scope(
    WalletTransfer,
    lambda participant: Q(account__participant=participant) | Q(to_participant=participant),
)


def with_own_wallets(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    """A broker is not told the other's wallet."""

    def code(side: str) -> Case:
        is_own = (
            Q(**{f"{side}_account__participant": actor.participant})
            if actor.participant
            else Q(pk__gt=0)
        )
        return Case(When(is_own, then=F(f"{side}_account__code")))

    annotated: QuerySet[Any] = rows.annotate(buy_wallet=code("buy"), sell_wallet=code("sell"))
    return annotated


def tokens(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(tokenised=True)


Business(
    _("unsettled obligations"),
    lambda: TokenSettlement.objects.exclude(due_at=None),
    quantity=None,
    participants=["payer", "payee"],
)
Business(_("offerings"), lambda: Offering.objects.filter(status=OfferingStatus.OPEN), quantity=None)
