"""What a user must know before acting on a record, and how it reached its status."""

from typing import Any

from django.db.models import Model
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.text import capfirst

from marketops.access.actors import SYSTEM, Actor
from marketops.access.scopes import visible
from marketops.approvals.models import Approvable, Approval, Step
from marketops.approvals.queries import own_steps
from marketops.i18n import sentences
from marketops.i18n.messages import gettext as _
from marketops.kit import cells, outcomes
from marketops.kit.forms import OperationForm
from marketops.kit.specs import PAGES
from marketops.operations import Operation
from marketops.records.actions import action_label
from marketops.records.queries import reasons_shown

ANSWERS = ("approve", "reject")
REASONS_MAX = 3


def form_for(
    request: HttpRequest, actor: Actor, operation: Operation[..., Any], target: Model | None
) -> OperationForm:
    if target is None:
        return OperationForm(operation, actor, request)
    pages = PAGES[type(target)]
    resource = pages.resource
    return OperationForm(
        operation,
        actor,
        request,
        initial=resource.lists_of(target),
        stored=resource.values_of(target) if operation is resource.update else None,
        options=pages.options(actor, operation, target),
        party=getattr(target, "participant", None),
    )


def before_acting(
    actor: Actor, operation: Operation[..., Any], target: Model | None
) -> dict[str, Any]:
    """For `kit/briefing.html`. One who answers a request sees all its terms."""
    if target is None:
        return {}
    subject = outcomes.subject_of(target, actor)
    resource = PAGES[type(subject)].resource
    if subject is not target:
        subject = resource.rows(actor).filter(pk=subject.pk).first() or subject
    is_answer = operation.verb in ANSWERS
    pages = PAGES[type(subject)]
    apart = pages.apart if pages.summary else ()
    shown = (
        [name for name in resource.shown_fields if name not in apart]
        if is_answer
        else pages.columns
    )
    fields = [resource.presenter.fields[name] for name in shown]
    facts = [(capfirst(field.label), cells.cell(field, subject)) for field in fields]
    return {
        "facts": [(label, cell) for label, cell in facts if cell != cells.NOTHING],
        "remark": resource.remark(subject),
        "summary": _summary(actor, subject),
        "answering": _answering(actor, target) if is_answer else "",
        "cautions": list(filter(None, [caution(actor, operation, subject)])),
    }


def caution(actor: Actor, operation: Operation[..., Any], target: Model) -> str:
    subject = outcomes.subject_of(target, actor)
    return str(PAGES[type(subject)].caution(actor, operation, subject) or "")


def _answering(actor: Actor, target: Any) -> str:
    approval = target if isinstance(target, Approval) else getattr(target, "approval", None)
    if not (steps := approval and own_steps(approval, actor)):
        return ""
    sentence = _("%(request)s. You answer for %(party)s, as: %(roles)s.")
    if actor.is_house and steps[0].participant:
        sentence = _(
            "%(request)s. You answer in the place of %(party)s, as: %(roles)s. It will be told, "
            "and will read your reason."
        )
    return sentence % {
        "request": str(approval).rstrip("."),
        "party": steps[0].participant or _("the house"),
        "roles": ", ".join(step.role_label for step in steps),
    }


def standing(actor: Actor, row: Model) -> dict[str, Any]:
    """For `kit/standing.html`: the answers that its request got, and the reasons given."""
    key = row.approval_id if isinstance(row, Approvable) else None
    answers = (
        list(visible(Step, actor).filter(approval=key).select_related("participant", "approval"))
        if key
        else []
    )
    reasons = reasons_shown(row)
    if not (answers or isinstance(row, Approval) or actor.is_house):
        # A public offer's readers have no part in its approval.
        reasons = reasons.exclude(action__startswith="approval.")
    pages = PAGES[type(row)]
    return {
        "remark": pages.resource.remark(row),
        "standing": pages.standing(actor, row),
        "summary": _summary(actor, outcomes.subject_of(row, actor)),
        "answers": answers,
        "reasons": [
            (action_label(entry.action), entry.at, _reason(entry.actor, entry.reason))
            for entry in reasons[:REASONS_MAX]
        ],
    }


def _summary(actor: Actor, row: Model) -> str:
    if not (declared := PAGES[type(row)].summary):
        return ""
    template, context = declared
    return render_to_string(template, context(actor, row))


def _reason(who: str, text: str) -> str:
    return sentences.shown(text) if who == SYSTEM.name else text
