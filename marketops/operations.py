"""An operation is declared once: its input, who may call it, and its service.

The REST route, the page form, the admin action and a file import all go through `Operation.run`,
which validates, reads the market clock, calls the service in one transaction and audits it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar, get_origin

from django.db import DataError, IntegrityError, models, transaction
from django_stubs_ext import StrOrPromise
from psycopg.errors import NumericValueOutOfRange, UniqueViolation

from marketops import warnings
from marketops.access.actors import Actor, Permission
from marketops.db import locks
from marketops.i18n.messages import gettext as _
from marketops.inputs import Input, NoInput
from marketops.problems import Conflict, Forbidden, Invalid, Problem
from marketops.records import audit
from marketops.timekeeping import clock
from marketops.warnings import RuleWarning

P = ParamSpec("P")
R = TypeVar("R")

OPERATIONS: dict[str, "Operation[..., Any]"] = {}


@contextmanager
def refusing_overflow() -> Iterator[None]:
    """Around a transaction: a figure that its column cannot hold refuses it, with that cause."""
    try:
        yield
    except DataError as error:
        if isinstance(error.__cause__, NumericValueOutOfRange):
            detail = _("A price, quantity or amount that follows from this is too large to store.")
            raise Invalid(detail) from error
        raise


@dataclass(frozen=True)
class Outcome:
    value: Any
    pending: bool = False
    warnings: Sequence[RuleWarning] = ()


@dataclass(frozen=True)
class Ticket:
    """What a service leaves for its `finish`: JSON, kept with the request's idempotency key."""

    value: Any
    subject: models.Model | None = None


class Call(NamedTuple):
    operation: "Operation[..., Any]"
    actor: Actor
    now: datetime
    form: Input
    target: models.Model | None


# Each wraps every request of the house. It runs the request, or gives a record that holds it back.
HOUSE_GUARDS: list[Callable[[Call, Callable[[], Any]], Any]] = []


def is_held_back(result: Any) -> bool:
    """Whether a control has just made this result wait for someone's approval."""
    return getattr(result, "is_held_back", False)


@dataclass(frozen=True, eq=False)
class Operation(Generic[P, R]):
    code: str
    label: StrOrPromise
    service: Callable[P, R]
    allowed: Permission
    input: type[Input]
    target: str | None
    offered: Callable[[Any, Actor], bool]
    finish: Callable[[Any], Outcome] | None
    journalled: bool
    order_entry: bool
    locks_target: bool
    shows_reason: bool = False

    do_not_call_in_templates = True

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        """The bare service, for another service that has checked and will audit the call."""
        return self.service(*args, **kwargs)

    @property
    def verb(self) -> str:
        return self.code.rpartition(".")[2].replace("_", "-")

    @property
    def returns_list(self) -> bool:
        origin: object = get_origin(self.service.__annotations__["return"])
        return origin is list

    def permits(self, actor: Actor) -> bool:
        is_barred = actor.read_only or (actor.confined_to and not self.order_entry)
        return not is_barred and self.allowed(actor) and actor.has_role_for(self.code)

    def authorise(self, actor: Actor) -> None:
        if not self.permits(actor):
            raise Forbidden(
                _("Your role does not allow this: %(action)s.") % {"action": self.label}
            )

    def read(self, actor: Actor, data: Any) -> Input:
        form = self.input(data=data, context={"actor": actor})
        if not form.is_valid():
            raise Invalid.from_fields(form.errors)
        return form

    def run(self, actor: Actor, data: Any, target: models.Model | None = None) -> Outcome:
        with warnings.collected() as found:
            result = self.commit(actor, data, target)
            outcome = self._finished(result)
        return replace(outcome, warnings=found) if found else outcome

    def _finished(self, result: Any) -> Outcome:
        if not (isinstance(result, Ticket) and self.finish):
            return Outcome(result)
        try:
            return self.finish(result.value)
        except Problem as problem:
            problem.is_on_record = True
            raise

    def commit(self, actor: Actor, data: Any, target: models.Model | None = None) -> R:
        """The transactional part. An operation with a `finish` returns a `Ticket` for it."""
        self.authorise(actor)
        try:
            with refusing_overflow(), transaction.atomic():
                # First, so that no return to a checkpoint removes a row that the input has named.
                locks.hold(locks.Lock.CLOCK, shared=True)
                # Reading a field may store a row, which a refusal must take back.
                form = self.read(actor, data)
                now = clock.now()
                run: Callable[[], R] = partial(self._apply, actor, now, form, target)
                for guard in HOUSE_GUARDS if actor.is_house and not self.journalled else ():
                    run = partial(guard, Call(self, actor, now, form, target), run)
                return run()
        except IntegrityError as error:
            # Services look for duplicates first; this is the loser of a race between two.
            if isinstance(error.__cause__, UniqueViolation):
                raise Conflict(_("The same record was just made by another request.")) from error
            raise

    def _apply(self, actor: Actor, now: datetime, form: Input, target: models.Model | None) -> R:
        arguments = dict(form.validated_data)
        if target is not None and self.target:
            if self.locks_target and not self.journalled:
                target = locks.row(type(target), target.pk)
            arguments[self.target] = target
        before = audit.snapshot(target)
        service: Callable[..., R] = self.service
        result = service(actor=actor, now=now, **arguments)
        if not self.journalled:
            secrets = {name for name, field in form.fields.items() if field.write_only}
            made = result.subject if isinstance(result, Ticket) else result
            audit.record(
                actor=actor,
                now=now,
                action=self.code,
                subject=target or (made if isinstance(made, models.Model) else None),
                data={key: item for key, item in form.validated_data.items() if key not in secrets},
                before=before,
                reason_shown=self.shows_reason,
            )
        return result


def operation(
    code: str,
    label: StrOrPromise,
    *,
    allowed: Permission,
    input: type[Input] = NoInput,
    target: str | None = None,
    offered: Callable[[Any, Actor], bool] = lambda row, actor: True,
    finish: Callable[[Any], Outcome] | None = None,
    journalled: bool = False,
    order_entry: bool = False,
    locks_target: bool = True,
    shows_reason: bool = False,
) -> Callable[[Callable[P, R]], Operation[P, R]]:
    """Declare a service, which takes `actor`, `now` and its input's fields by keyword.

    `code` is "thing.verb": the audit log's action, whose verb is the route's last part.
    `target` names the argument for the record acted on; it arrives locked, unless the service
    has to lock something else first and says so with `locks_target`.
    `offered` says whether pages show the button for a record; the service still checks.
    `finish` runs after the commit, for work that waits on other processes. It may run twice.
    `journalled` operations are recorded by the matching journal instead of the audit log.
    `order_entry` ones are open to a connection that may do nothing else.
    With `shows_reason`, the record's page shows the reason to the other parties too.
    """

    def declare(service: Callable[P, R]) -> Operation[P, R]:
        declared = Operation(
            code,
            label,
            service,
            allowed,
            input,
            target,
            offered,
            finish,
            journalled,
            order_entry,
            locks_target,
            shows_reason,
        )
        if OPERATIONS.setdefault(code, declared) is not declared:
            raise ValueError(f"{code} is declared twice")
        return declared

    return declare
