from django.db.models import Q, QuerySet

from clearing.commodities.domain import ex_pit
from clearing.commodities.models import (
    CommodityLot,
    Delivery,
    DeliveryNotice,
    DeliveryTerms,
    ExPitTrade,
    LotChoice,
    LotOffer,
    Warehouse,
)
from clearing.commodities.models.deliveries import ENDED
from clearing.positions.models import Position, PositionKind
from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account, Contract, Instrument
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import own, own_or_cleared, public, scope
from marketops.i18n.messages import gettext_lazy as _

SIDES = ("buy_account__participant", "sell_account__participant")


def carries_a_side(participant: Participant) -> Q:
    """Not its clearing member, which is never told who the investors are."""
    return Q(*((each, participant) for each in SIDES), _connector=Q.OR)


def _offered_to(participant: Participant) -> Q:
    """A lot is shown to the participants that carry its buyers, and stays with any that chose."""
    longs = Position.objects.filter(carrier=participant, kind=PositionKind.FUTURE, quantity__gt=0)
    chosen = LotChoice.objects.filter(account__participant=participant)
    return Q(notice__instrument__in=longs.values("instrument")) | Q(pk__in=chosen.values("offer"))


scope(Warehouse, public)
scope(DeliveryTerms, public)
scope(CommodityLot, own("account__participant"))
scope(DeliveryNotice, own("account__participant"))
scope(LotOffer, _offered_to)
scope(LotChoice, own("account__participant"))
scope(Delivery, own_or_cleared(*SIDES))
scope(ExPitTrade, carries_a_side)


def physical_contracts(actor: Actor) -> QuerySet[Contract]:
    return Contract.objects.filter(physical=True)


def physical_futures(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(contract__physical=True)


def under_way() -> QuerySet[Delivery]:
    return Delivery.objects.exclude(status__in=ENDED)


def is_delivering(account: Account) -> bool:
    parties = ("buy_account", "buy_third_party", "sell_account", "sell_third_party")
    return under_way().filter(Q(*((each, account) for each in parties), _connector=Q.OR)).exists()


Business(_("commodity deliveries"), under_way, participants=SIDES)
Business(_("ex-pit trades"), ex_pit.unregistered, participants=SIDES)
