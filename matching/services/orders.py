"""Order entry. A command is acknowledged by its commit to the journal, and answered by the loop."""

import json
from datetime import datetime
from typing import Any

from django.db.models import Q

from clearing.allocation.domain import capture
from clearing.registry.domain.erasure import Erasure
from clearing.registry.models import Account, Instrument
from marketops.access.actors import SYSTEM, Actor, supervisors_or
from marketops.access.models import Connection, Participant, Role
from marketops.db import compiled_queries, locks, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict, Forbidden, Problem
from matching.domain import journal
from matching.domain.refusals import as_problem
from matching.entry.intake import Intake
from matching.entry.order_inputs import AmendmentInput, BatchInput, CancellationInput, OrderInput
from matching.models import LIVE, CommandKind, Order

FATES = Prepared("""
    SELECT id, order_id, refusal::text, sequence IS NULL
    FROM matching_command WHERE id = ANY(%s::bigint[])
""")
ORDER = compiled_queries.Select(
    """matching_order stored
    JOIN access_participant participant ON participant.id = stored.participant_id
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    LEFT JOIN registry_account account ON account.id = account_id WHERE stored.id = %s""",
    stored=Order,
    participant=Participant,
    instrument=Instrument,
    account=Account,
)


def brokers(actor: Actor) -> bool:
    return actor.participant is not None and actor.participant.has_role(Role.PNP)


def broker_for(
    actor: Actor, connection: Connection | None, named: Participant | None = None
) -> Participant:
    """The caller's participant, or the one that a supervisor acts for."""
    if connection and not actor.is_house:
        raise Forbidden(
            _("Only a supervisor enters an order for a connection."), field="connection"
        )
    broker = (connection and connection.participant) or named or actor.participant
    if broker is None:
        raise Forbidden(
            _("A supervisor enters an order only for the connection that asked for it."),
            field="connection",
        )
    capture.check_broker(broker, "connection")
    return actor.party(broker)


def _is_live(order: Order, actor: Actor) -> bool:
    return order.status in LIVE and actor.acts_for(order.participant_id)


def _fates(ids: list[int]) -> list[tuple[Any, ...]]:
    journal.wait_for(ids)
    rows = sql.rows(FATES, [sql.array(ids)])
    if len(rows) < len(ids):
        raise Conflict(_("The market returned to a checkpoint, which undid this request."))
    return rows


def _order_after(command_id: int) -> Outcome:
    ((_key, order_id, refusal, is_pending),) = _fates([command_id])
    if refusal:
        raise as_problem(json.loads(refusal))
    return Outcome(ORDER.first(order_id), pending=is_pending)


@operation(
    "order.enter",
    _("Enter an order"),
    allowed=supervisors_or(Role.PNP),
    input=OrderInput,
    finish=_order_after,
    journalled=True,
    order_entry=True,
)
def order_enter(
    *, actor: Actor, now: datetime, connection: Connection | None = None, **terms: Any
) -> Ticket:
    """Answers 202, with the order pending, if the loop is silent for five seconds."""
    broker, names = broker_for(actor, connection), [terms["client_order_id"]]
    intake = Intake(actor, now, broker.pk, names, new_count=1, on_behalf_of=connection)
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
    order_entry=True,
)
def order_amend(*, actor: Actor, now: datetime, order: Order, **changes: Any) -> Ticket:
    intake = _intake_for(order, actor, now)
    intake.amend(client_order_id=order.client_order_id, **changes)
    return Ticket(intake.commit()[0])


@operation(
    "order.cancel",
    _("Cancel the order"),
    allowed=supervisors_or(Role.PNP),
    input=CancellationInput,
    target="order",
    offered=_is_live,
    finish=_order_after,
    journalled=True,
    order_entry=True,
)
def order_cancel(*, actor: Actor, now: datetime, order: Order, **reason: Any) -> Ticket:
    """A supervisor may cancel in any state of the book."""
    intake = _intake_for(order, actor, now)
    intake.cancel(client_order_id=order.client_order_id, **reason)
    return Ticket(intake.commit()[0])


def cancel_on_deactivation(
    participant: Participant, changes: dict[str, Any], now: datetime, **signal: Any
) -> None:
    """Capture cannot refuse a trade, so an order left in a book would still make one."""
    if changes.get("active") is not False:
        return
    locks.hold(locks.Lock.ORDER_ENTRY, participant.pk)
    live = Order.objects.filter(participant=participant, status__in=LIVE).order_by("pk")
    if names := list(live.values_list("client_order_id", flat=True)):
        intake = Intake(SYSTEM, now, participant.pk, names)
        for name in names:
            intake.cancel(client_order_id=name)
        intake.commit()


def check_none_of_investor(erasure: Erasure, **signal: Any) -> None:
    """A person's `stp_id` is one digit and the CPF, and the order need not name an account."""
    own = Q(account__in=erasure.accounts) | Q(stp_id__endswith=erasure.investor.document)
    if order := Order.objects.filter(own, status__in=LIVE).first():
        raise Conflict(_("Order %(id)d of this investor is open.") % {"id": order.pk})


def _intake_for(order: Order, actor: Actor, now: datetime) -> Intake:
    actor.must_act_for(order.participant_id)
    return Intake(actor, now, order.participant_id, [order.client_order_id])


def _results_after(entries: list[int | dict[str, Any]]) -> Outcome:
    """For each command, its order's id or its problem."""
    rows = _fates([entry for entry in entries if isinstance(entry, int)])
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
    order_entry=True,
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
