"""Order entry. A command is acknowledged by its commit to the journal, and answered by the loop."""

import json
from datetime import datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from marketops import sql
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Problem
from matching import journal
from matching.models import Command, CommandKind, Order, OrderStatus
from matching.refusals import as_problem
from matching.services.intake import Intake
from matching.services.order_inputs import AmendmentInput, BatchInput, OrderInput


def brokers(actor: Actor) -> bool:
    return actor.participant is not None and actor.participant.has_role(Role.PNP)


def _is_live(order: Order, actor: Actor) -> bool:
    return order.status in (OrderStatus.PENDING, OrderStatus.OPEN) and actor.acts_for(
        order.participant_id
    )


def _order_after(command_id: int) -> Outcome:
    journal.wait_for([command_id])
    command = Command.objects.select_related(
        "order__participant", "order__instrument", "order__account"
    ).get(pk=command_id)
    if command.refusal:
        raise as_problem(command.refusal)
    return Outcome(command.order, pending=command.sequence is None)


@operation(
    "order.enter",
    _("Enter an order"),
    allowed=brokers,
    input=OrderInput,
    finish=_order_after,
    journalled=True,
)
def order_enter(*, actor: Actor, now: datetime, **terms: Any) -> Ticket:
    """Answers 202, with the order pending, if the loop is silent for five seconds."""
    intake = Intake(actor, now, actor.party(None).pk, [terms["client_order_id"]], new_count=1)
    intake.new(**terms)
    return Ticket(intake.commit()[0])


@operation(
    "order.amend",
    _("Amend"),
    allowed=brokers,
    input=AmendmentInput,
    target="order",
    offered=_is_live,
    finish=_order_after,
    journalled=True,
)
def order_amend(*, actor: Actor, now: datetime, order: Order, **changes: Any) -> Ticket:
    intake = _intake_for(order, actor, now)
    intake.amend(client_order_id=order.client_order_id, **changes)
    return Ticket(intake.commit()[0])


@operation(
    "order.cancel",
    _("Cancel the order"),
    allowed=supervisors_or(Role.PNP),
    target="order",
    offered=_is_live,
    finish=_order_after,
    journalled=True,
)
def order_cancel(*, actor: Actor, now: datetime, order: Order) -> Ticket:
    intake = _intake_for(order, actor, now)
    intake.cancel(client_order_id=order.client_order_id)
    return Ticket(intake.commit()[0])


def _intake_for(order: Order, actor: Actor, now: datetime) -> Intake:
    actor.must_act_for(order.participant_id)
    return Intake(actor, now, order.participant_id, [order.client_order_id], new_count=0)


def _results_after(entries: list[int | dict[str, Any]]) -> Outcome:
    """For each command, its order's id or its problem."""
    ids = [entry for entry in entries if isinstance(entry, int)]
    journal.wait_for(ids)
    rows = sql.rows(
        "SELECT id, order_id, refusal::text, sequence IS NULL FROM matching_command WHERE id = "
        "ANY(%s::bigint[])",
        [sql.array(ids)],
    )
    results = {
        key: as_problem(json.loads(refusal)).as_json() if refusal else order
        for key, order, refusal, _pending in rows
    }
    return Outcome(
        [results[entry] if isinstance(entry, int) else entry for entry in entries],
        pending=any(row[3] for row in rows),
    )


@operation(
    "order.batch",
    _("Send a batch of orders"),
    allowed=brokers,
    input=BatchInput,
    finish=_results_after,
    journalled=True,
)
def order_batch(
    *, actor: Actor, now: datetime, commands: list[tuple[str, dict[str, Any]] | Problem]
) -> Ticket:
    valid = [command for command in commands if not isinstance(command, Problem)]
    intake = Intake(
        actor,
        now,
        actor.party(None).pk,
        {fields["client_order_id"] for _action, fields in valid},
        new_count=sum(action == CommandKind.NEW for action, _fields in valid),
    )
    problems = [
        command if isinstance(command, Problem) else _queue(intake, *command)
        for command in commands
    ]
    ids = iter(intake.commit())
    return Ticket([problem.as_json() if problem else next(ids) for problem in problems])


def _queue(intake: Intake, action: str, fields: dict[str, Any]) -> Problem | None:
    try:
        getattr(intake, action)(**fields)
    except Problem as problem:
        return problem
    return None
