"""What deposits, withdrawals and movements share when they wait for an answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from clearing.custody.models import (
    CorrectionStatus,
    Deposit,
    MovementKind,
    OutsideTransfer,
    Withdrawal,
)
from marketops.access.actors import Actor, Channel
from marketops.access.models import Participant
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.dayend.steps import starts_at
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict, Problem
from marketops.records import feed
from marketops.timekeeping import calendars, clock


def ask(
    procedure: Procedure,
    request: OutsideTransfer,
    *,
    actor: Actor,
    now: datetime,
    party: Participant | None,
    role: str,
) -> None:
    """It lapses before the next day end, where a corporate action could change its quantity."""
    calendar = calendars.exchange()
    day = calendar.on_or_after(clock.business_date(now))
    due_at = starts_at(day) if now < starts_at(day) else starts_at(calendar.shift(day, 1))
    request.status, request.is_held_back = CorrectionStatus.PENDING, True
    request.save()
    procedure.start(
        request,
        actor=actor,
        now=now,
        summary=concat(request.heading, ": ", request),
        stages=[[Party(party, role, due_at, Silence.REJECT)]],
    )


def close(request: OutsideTransfer, status: Status) -> None:
    is_approved = status == Status.APPROVED
    request.status = CorrectionStatus.EFFECTIVE if is_approved else CorrectionStatus(status.value)
    request.save(update_fields=["status", "movement"])


@contextmanager
def for_the_sender(request: OutsideTransfer) -> Iterator[None]:
    """Around the sender's part. Whoever answers may be a competitor, and is not told the cause."""
    try:
        if request.approval and request.approval.participant:
            Actor("", Channel.SYSTEM, request.approval.participant).must_be_active()
        yield
    except Problem as problem:
        detail = _("The account of this request can no longer carry it out. Reject the request.")
        raise Conflict(detail) from problem


def change_of(transfer: Deposit | Withdrawal) -> tuple[MovementKind, int]:
    if isinstance(transfer, Deposit):
        return MovementKind.DEPOSIT, transfer.quantity
    return MovementKind.WITHDRAWAL, -transfer.quantity


def publish(transfer: Deposit | Withdrawal, now: datetime) -> None:
    (kind, change), account = change_of(transfer), transfer.account
    names = {"account": account.code, "asset": transfer.asset.symbol, "carteira": transfer.carteira}
    data = {"id": transfer.pk, **names, "quantity": change}
    feed.publish(now, f"holding.{kind}", account.participant_id, data)
