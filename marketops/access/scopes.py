"""The rows that an actor sees: one function for each model, behind API, pages, forms and feed."""

from collections.abc import Callable
from typing import TypeVar

from django.db.models import Model, Q, QuerySet

from marketops.access.actors import Actor
from marketops.access.models import Connection, Participant

M = TypeVar("M", bound=Model)
Scope = Callable[[Participant], Q]

SCOPES: dict[type[Model], Scope] = {}


CONNECTION_SCOPES: dict[type[Model], Callable[[Connection], Q]] = {}


def scope(
    model: type[Model], rows: Scope, *, confined: Callable[[Connection], Q] | None = None
) -> None:
    """`confined` gives what an order-entry connection sees; without it, only what is public."""
    if confined:
        CONNECTION_SCOPES[model] = confined
    if SCOPES.setdefault(model, rows) is not rows:
        raise ValueError(f"{model.__name__} has two scopes")


def visible(model: type[M], actor: Actor) -> QuerySet[M]:
    """The house sees everything. A participant sees nothing of a model that has no scope."""
    rows = model._default_manager.all()
    if actor.participant is None:
        return rows
    if actor.confined_to and SCOPES.get(model) is not public:
        confined = CONNECTION_SCOPES.get(model)
        return rows.filter(confined(actor.confined_to)) if confined else rows.none()

    return rows.filter(SCOPES.get(model, house_only)(actor.participant))


def public(participant: Participant) -> Q:
    return Q()


def house_only(participant: Participant) -> Q:
    return Q(pk__in=[])


def own(path: str = "participant") -> Scope:
    return lambda participant: Q(**{path: participant})


def own_or_cleared(*paths: str) -> Scope:
    """A participant's own rows and, for a clearing member, those of the ones it answers for."""

    def rows(participant: Participant) -> Q:
        ids = [participant.pk, *participant.cleared_ids]
        return Q(*((f"{path}__in", ids) for path in paths or ["participant"]), _connector=Q.OR)

    return rows
