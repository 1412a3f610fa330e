"""How the sandbox sends a request: through the same operation as anyone else."""

from typing import Any

from django.db.models import Model

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.operations import Operation, Outcome, Ticket
from marketops.problems import Conflict, Problem
from marketops.timekeeping import clock, sweep
from marketops.venue.models import HeldRequest
from matching.sandbox.models import Counterparty, Replay, Scenario

MADE: dict[str, type[Model]] = {each.__name__: each for each in (Counterparty, Replay, Scenario)}


def attempt(
    firm: Counterparty,
    operation: Operation[..., Any],
    data: dict[str, Any],
    target: Model | None = None,
    *,
    by: Actor | None = None,
) -> Any:
    """A refusal is noted on the firm for the supervisor, and the firm goes on."""
    try:
        return operation.commit(by or firm.actor, data, target)
    except Problem as problem:
        note_refusal(firm, operation, str(problem))
        return None


def note_refusal(firm: Counterparty, operation: Operation[..., Any], cause: str) -> None:
    firm.last_refusal, firm.refused_at = join([f"{operation.code}:", cause]), clock.now()
    firm.save(update_fields=["last_refusal", "refused_at"])


def in_force(result: Any) -> Any:
    """For a set-up, whose later steps cannot wait for a second supervisor."""
    if isinstance(result, HeldRequest):
        raise Conflict(_("A control would hold this for a second supervisor. Turn it off first."))
    return result


def ticket_for(row: Model) -> Ticket:
    return Ticket([type(row).__name__, row.pk], row)


def once_caught_up(ticket: list[Any]) -> Outcome:
    """The record, once what it made due has run. So no later request can overtake that."""
    sweep.catch_up_sandbox()
    return Outcome(MADE[ticket[0]]._default_manager.get(pk=ticket[1]))
