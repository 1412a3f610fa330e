from django.db.models import Q, QuerySet

from clearing.otc.models import (
    OtcAccount,
    OtcAsset,
    OtcDefault,
    OtcIntermediation,
    OtcLink,
    OtcMember,
    OtcPart,
    OtcSide,
    OtcTrade,
    Pair,
    ResultFile,
    ResultLine,
)
from clearing.registry.domain.open_business import Business
from marketops.access.models import Participant
from marketops.access.scopes import own, public, scope
from marketops.i18n.messages import gettext_lazy as _


def _backed(participant: Participant) -> QuerySet[OtcPart]:
    return OtcPart.objects.filter(back=participant, live=True)


def _of_part(participant: Participant, prefix: str = "") -> Q:
    return Q(**{f"{prefix}side__participant": participant}) | Q(**{f"{prefix}back": participant})


def _accounts(participant: Participant) -> Q:
    linked = OtcLink.objects.filter(participant=participant, active=True)
    return Q(participant=participant) | Q(pk__in=linked.values("account"))


for model in (OtcAsset, OtcMember, ResultFile):
    scope(model, public)
for private in (OtcIntermediation, OtcDefault):
    scope(private, own())
scope(OtcAccount, _accounts)
scope(OtcLink, lambda participant: Q(participant=participant) | Q(account__participant=participant))
scope(
    OtcTrade,
    lambda participant: (
        Q(buyer=participant)
        | Q(seller=participant)
        | Q(pk__in=_backed(participant).values("side__trade"))
    ),
)
scope(
    OtcSide,
    lambda participant: Q(participant=participant) | Q(pk__in=_backed(participant).values("side")),
)
scope(OtcPart, _of_part)
scope(Pair, lambda participant: _of_part(participant, "buy__") | _of_part(participant, "sell__"))
scope(ResultLine, lambda participant: Q(participant=participant) | Q(back=participant))


Business(_("Balcão trades"), lambda: OtcTrade.objects.filter(closed=False), quantity=None)
