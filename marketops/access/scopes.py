"""The rows that an actor sees: one function for each model, behind API, pages, forms and feed."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import BooleanField, Func, Model, Q, QuerySet

from marketops.access.actors import Actor
from marketops.access.models import Connection, Participant
from marketops.access.roles import PAYMENTS_READS

M = TypeVar("M", bound=Model)
Scope = Callable[[Participant], Q]

SCOPES: dict[type[Model], Scope] = {}


CONNECTION_SCOPES: dict[type[Model], Callable[[Connection], Q]] = {}


def scope(
    model: type[Model], rows: Scope, *, confined: Callable[[Connection], Q] | None = None
) -> None:
    """`confined` gives the rows of an order-entry connection. By default it sees public ones."""
    if confined:
        CONNECTION_SCOPES[model] = confined
    if SCOPES.setdefault(model, rows) is not rows:
        raise ValueError(f"{model.__name__} has two scopes")


def visible(model: type[M], actor: Actor) -> QuerySet[M]:
    """The house sees all that its role reads. A participant sees no model that has no scope."""
    rows = model._default_manager.all()
    if actor.participant is None:
        is_closed = (
            actor.reads_only_payments and model._meta.label_lower not in PAYMENTS_READS.values()
        )
        return rows.none() if is_closed else rows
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


def _own_and_cleared_ids(participant: Participant) -> list[int]:
    """Each once, although a member clears for itself."""
    return list(dict.fromkeys([participant.pk, *participant.cleared_ids]))


def own_or_cleared(*paths: str) -> Scope:
    """A participant's own rows and, for a clearing member, those of the ones it answers for."""

    def rows(participant: Participant) -> Q:
        ids = _own_and_cleared_ids(participant)
        return Q(*((f"{path}__in", ids) for path in paths or ["participant"]), _connector=Q.OR)

    return rows


class Branches(Q):
    """Rows that meet any of several conditions, each of which has an index in the order of ids."""

    def __init__(self, *conditions: Any, **options: Any) -> None:
        super().__init__(*conditions, **{"_connector": Q.OR, **options})

    def one_by_one(self) -> Iterator[Any]:
        """One branch for each value, since an index keeps ids in order only within a value."""
        for condition in self.children:
            match condition:
                case (str(path), list(keys)) if path.endswith("__in"):
                    yield from ((path.removesuffix("__in"), key) for key in keys)
                case _:
                    yield condition


def carried(participant: Participant, *also: Q, by: Sequence[str] = ("carrier",)) -> Q:
    """Like `own_or_cleared`, for rows that store their carriers in the columns named."""
    return Branches(*own_or_cleared(*by)(participant).children, *also)


def leading(rows: QuerySet[M], actor: Actor, count: int) -> Q:
    """An indexed condition that narrows ordered rows to about the first so many.

    PostgreSQL cannot merge the branches of an OR in order, so each is asked for its own first rows.
    """
    whole = actor.participant and SCOPES.get(rows.model, house_only)(actor.participant)
    branches = list(whole.one_by_one()) if isinstance(whole, Branches) else []
    if len(branches) < 2:
        return Q()
    first, *others = (rows.filter(branch).values("pk")[:count] for branch in branches)
    return Q(_Among("pk", ArraySubquery(first.union(*others, all=True))))


class _Among(Func):
    """Looks each value up, where IN might be planned as a join that reads the whole table."""

    template, arg_joiner = "%(expressions)s)", " = ANY("
    output_field = BooleanField()
