"""Answers that the house gives in a participant's place. That participant is always told."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import NamedTuple

from django.db.models import Model

from marketops.access.actors import SYSTEM, Actor
from marketops.access.models import Participant
from marketops.db.columns import stored_type
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.records import feed


class Answer(NamedTuple):
    party: Participant
    role: str
    subject: Model
    is_consent: bool
    due_at: datetime | None = None


_given: ContextVar[list[Answer] | None] = ContextVar("answers_for_parties", default=None)


class HouseReasonInput(Input):
    """For an answer that has no reason of its own."""

    house_only = ("reason",)

    reason = Text(
        default="",
        label=_("reason"),
        help_text=_("For the house, when it answers in a participant's place."),
    )


def is_supervisor(actor: Actor) -> bool:
    """Silence, which the system applies, is nobody's answer."""
    return actor.is_house and actor != SYSTEM


def note(answer: Answer, *, by: Actor, now: datetime, reason: str) -> None:
    """Call it for every answer that is a participant's to give, whoever gives it."""
    if not is_supervisor(by):
        return
    if (given := _given.get()) is not None:
        given.append(answer)
    data = {
        "subject_type": stored_type(answer.subject),
        "subject_id": answer.subject.pk,
        "role": answer.role,
        "answer": "approved" if answer.is_consent else "rejected",
        "answered_by": by.name,
        "reason": reason,
    }
    feed.publish(now, "house.answered", answer.party.pk, data)


def note_consent(
    party: Participant, role: str, subject: Model, *, by: Actor, now: datetime, reason: str
) -> None:
    note(Answer(party, role, subject, is_consent=True), by=by, now=now, reason=reason)


@contextmanager
def collected() -> Iterator[list[Answer]]:
    given: list[Answer] = []
    token = _given.set(given)
    try:
        yield given
    finally:
        _given.reset(token)
