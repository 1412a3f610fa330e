from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from clearing.registry.models import ASSET_KINDS, Account, Instrument, Investor, Price, Registration
from clearing.registry.models.links import Link
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import own, public, scope


def _registered_by(participant: Participant) -> Q:
    return Q(pk__in=Registration.objects.filter(participant=participant).values("investor"))


# An account shows its investor's document, so a clearing member sees only its own accounts.
scope(Account, own())
scope(Investor, _registered_by)
scope(Instrument, public)
scope(Price, public)
scope(
    Link,
    lambda participant: (
        Q(from_account__participant=participant) | Q(to_account__participant=participant)
    ),
)


def accounts_of(participant: Participant) -> QuerySet[Account]:
    return Account.objects.filter(participant=participant)


def any_account(actor: Actor) -> QuerySet[Account]:
    """For the few fields that name another participant's account, by a code that it gave out."""
    return Account.objects.all()


def with_known_name(investors: QuerySet[Investor], actor: Actor) -> QuerySet[Investor]:
    return investors.annotate(known_name=_known_name(actor, "pk", "name"))


def with_investor_name(accounts: QuerySet[Account], actor: Actor) -> QuerySet[Account]:
    return accounts.annotate(investor_name=_known_name(actor, "investor", "investor__name"))


def _known_name(actor: Actor, investor: str, registered_name: str) -> Coalesce:
    own = Registration.objects.filter(participant=actor.participant, investor=OuterRef(investor))
    return Coalesce(Subquery(own.values("name")), F(registered_name))


def nameable_investors(actor: Actor) -> QuerySet[Investor]:
    if actor.participant is None:
        return Investor.objects.all()
    return Investor.objects.filter(_registered_by(actor.participant) | Q(registered_by_house=True))


def assets(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind__in=ASSET_KINDS)
