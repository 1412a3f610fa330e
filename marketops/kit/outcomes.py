"""What came of an operation that was not refused, in words. It is read from the record itself."""

from collections.abc import Callable
from copy import copy
from enum import Enum, auto
from typing import Any, NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.api.resources import RESOURCES
from marketops.approvals import anonymity
from marketops.approvals.models import Approvable, Approval, Status
from marketops.approvals.procedures import PROCEDURES
from marketops.i18n import sentences
from marketops.i18n.messages import gettext as _
from marketops.operations import Operation
from marketops.timekeeping import clock

# Statuses, whichever record has them. Any other means that the request took effect.
NEGATIVE = {
    *("rejected", "cancelled", "expired", "lapsed", "failed", "failing", "unfinished"),
    *("unsettled", "partly_settled", "unfilled", "defaulted", "disputed", "interrupted"),
    *("barred", "gone", "not_agreed"),
}
UNDECIDED = {
    *("pending", "requested", "awaiting", "awaiting_approval", "under_review", "preview"),
    *("cancel_requested", "return_requested", "being_deactivated", "running", "waiting"),
    *("awaiting_delivery", "awaiting_payment", "to_be_netted", "notified", "changes_required"),
}
# After one of these verbs, a negative status is what the user asked for.
ENDING_VERBS = {
    *("cancel", "reject", "refuse", "withdraw", "interrupt", "annul", "discard", "end"),
    *("review", "answer", "answer-in-registry", "mark-unpaid"),
}
# Likewise after approving a request that had one of these statuses.
BEING_ENDED = {"cancel_requested", "return_requested"}


class Tone(Enum):
    DONE = auto()
    # It took effect, but only in part or with a twist.
    NOTABLE = auto()
    WAITING = auto()
    FAILED = auto()


class Report(NamedTuple):
    tone: Tone
    words: StrOrPromise
    rule: str | None = None
    # The record to link to.
    row: Model | None = None


class Done(NamedTuple):
    """An operation that has run. `before` is its record beforehand, unless it created `row`."""

    actor: Actor
    operation: Operation[..., Any]
    row: Any
    before: Any = None


Reporter = Callable[[Done], Report | None]


def subject_of(row: Any, actor: Actor) -> Any:
    """What an approval is about, if the actor sees it: a request may be approved, and then fail."""
    if not isinstance(row, Approval):
        return row
    return visible(PROCEDURES[row.kind].model, actor).filter(pk=row.subject_id).first() or row


def as_it_stands(row: Model) -> Model:
    """The row, read again: a service's result may be out of date, or have been netted away."""
    fresh = copy(row)
    try:
        fresh.refresh_from_db()
    except ObjectDoesNotExist:
        fresh.pk = None
    return fresh


def name_of(row: Model) -> str:
    kind = str(capfirst(row._meta.verbose_name))
    resource = RESOURCES.get(type(row))
    return f"{kind} {resource.name_of(row)}" if resource and row.pk else kind


def status_of(row: Model | None) -> tuple[str, str]:
    """Its code and its label, or empty texts for a record that has none."""
    resource = RESOURCES.get(type(row)) if row else None
    field = resource.presenter.fields.get("status") if resource else None
    if not (isinstance(field, serializers.ChoiceField) and hasattr(row, field.source_attrs[0])):
        return "", ""
    code = str(field.get_attribute(row))
    return code, str(field.choices.get(code, code))


def usual_report(done: Done) -> Report:
    row, (_code, label) = done.row, status_of(done.row)
    if not label:
        return Report(Tone.DONE, f"{name_of(row)}." if row.pk else "")
    tone = tone_of(done)
    words = [_("%(record)s now stands as: %(status)s.") % {"record": name_of(row), "status": label}]
    if tone is Tone.WAITING:
        words += _awaited(row, done.actor)
    if tone is not Tone.FAILED:
        return Report(tone, " ".join(words))
    return Report(tone, " ".join([*words, _cause(row)]).strip(), getattr(row, "rule", None))


def tone_of(done: Done) -> Tone:
    (status, _label), (earlier, _label) = status_of(done.row), status_of(done.before)
    verb, approval = done.operation.verb, _approval_of(done.row)
    is_new_request = approval and approval != _approval_of(done.before)
    has_moved = status != earlier or is_new_request or verb in ("approve", "receive")
    if has_moved and (status in UNDECIDED or (approval and approval.status == Status.PENDING)):
        return Tone.WAITING
    if verb in ENDING_VERBS or earlier in BEING_ENDED:
        return Tone.DONE
    # A retry that fails again leaves the status as it was.
    if status in NEGATIVE and (has_moved or _cause(done.row)):
        return Tone.FAILED
    return Tone.DONE


def _approval_of(row: Any) -> Approval | None:
    if isinstance(row, Approval):
        return row
    return row.approval if isinstance(row, Approvable) else None


def _awaited(row: Model, actor: Actor) -> list[str]:
    sentence = _("It awaits %(party)s (%(role)s) until %(limit)s.")
    return [
        sentence
        % {
            "party": step.participant.code if step.participant else _("the house"),
            "role": step.role_label,
            "limit": clock.as_text(step.due_at),
        }
        for step in anonymity.awaited(_approval_of(row), actor.participant_id)
    ]


def _cause(row: Model) -> str:
    texts = (getattr(row, name, "") for name in ("detail", "cause"))
    return sentences.in_readers_language(next(filter(None, texts), ""))
