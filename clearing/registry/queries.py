from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from clearing.registry.domain.products import ASSET_KINDS, TRADED_ASSET_KINDS
from clearing.registry.models import (
    Account,
    Contract,
    Instrument,
    InstrumentKind,
    Investor,
    Link,
    Price,
    Rate,
    Registration,
)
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
scope(Contract, public)
scope(Rate, public)
scope(
    Link,
    lambda participant: (
        Q(from_account__participant=participant) | Q(to_account__participant=participant)
    ),
)


def accounts_of(participant: Participant) -> QuerySet[Account]:
    return Account.objects.filter(participant=participant)


def any_account(actor: Actor) -> QuerySet[Account]:
    """A field that takes these is an `other_firms.AnyAccount`, which gives nothing away."""
    return Account.objects.all()


def with_known_name(investors: QuerySet[Investor], actor: Actor) -> QuerySet[Investor]:
    """The investors as the caller's own records describe them, in the order of those records."""
    own = {
        f"known_{name}": _known(actor, "pk", name, name)
        for name in ("name", "category", "resident", "cmn_2687")
    }
    return investors.annotate(**own, list_order=_known(actor, "pk", "id", "id"))


def with_investor_name(accounts: QuerySet[Account], actor: Actor) -> QuerySet[Account]:
    return accounts.annotate(investor_name=_known(actor, "investor", "name", "investor__name"))


def _known(actor: Actor, investor: str, column: str, registered: str) -> Coalesce | F:
    if actor.participant is None:
        return F(registered)
    own = Registration.objects.filter(participant=actor.participant, investor=OuterRef(investor))
    return Coalesce(Subquery(own.values(column)), F(registered))


def custodian_link(account_id: str) -> str:
    """SQL that joins, as `link`, what `Directory.custodian_of` finds for an account."""
    return f"""LEFT JOIN registry_link link ON from_account_id = {account_id}
        AND link.status = 'active' AND link.type IN ('optional_custodian', 'mandatory_custodian')"""


def category_of(account: str, investor: str) -> str:
    """SQL for `Account.category`, given the two tables' names. Null without an investor."""
    stated = f"SELECT category FROM registry_registration WHERE id = {account}.registration_id"
    return f"coalesce(({stated}), {investor}.category)"


def broker_of(account: str) -> str:
    """SQL for the participant whose client the account's investor is, disclosed or not."""
    stated = (
        f"SELECT participant_id FROM registry_registration WHERE id = {account}.registration_id"
    )
    return f"coalesce(({stated}), {account}.participant_id)"


def nameable_investors(actor: Actor) -> QuerySet[Investor]:
    investors = Investor.objects.filter(erased_on=None)
    if actor.participant is None:
        return investors
    return investors.filter(_registered_by(actor.participant) | Q(registered_by_house=True))


def assets(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind__in=TRADED_ASSET_KINDS)


def assets_and_bonds(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind__in=ASSET_KINDS)


def bonds(actor: Actor) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind=InstrumentKind.GOVERNMENT_BOND)
