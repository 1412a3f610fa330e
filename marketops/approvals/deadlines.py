from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from marketops.access.actors import SYSTEM
from marketops.approvals import procedures
from marketops.approvals.models import Approval, Silence, Step, StepStatus
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Problem, shortened
from marketops.records import audit
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, after_limit, deadline


def _awaited() -> QuerySet[Step]:
    return Step.objects.filter(status=StepStatus.AWAITING)


@deadline(
    "approvals.silence",
    _("Unanswered approvals are decided"),
    after_limit(_awaited),
    prepares=CLEARING,
    strict=True,
)
def apply_silence(now: datetime) -> None:
    overdue = _awaited().filter(due_at__lt=now).values("approval")
    for approval in Approval.objects.filter(pk__in=overdue).order_by("pk"):
        try:
            with transaction.atomic():
                _fall_silent(approval, now)
        except Problem as problem:
            _fall_silent(approval, now, obstacle=sentences.stored(shortened(problem.detail, 200)))


def _fall_silent(approval: Approval, now: datetime, obstacle: str = "") -> None:
    approval, subject = procedures.lock(approval)
    steps = [step for step in approval.awaiting if step.due_at < now]
    if not steps:
        return
    approve = not obstacle and all(step.on_silence == Silence.APPROVE for step in steps)
    before = audit.snapshot(subject)
    procedures.answer(
        approval, subject, steps, approve=approve, by=SYSTEM, now=now, reason=obstacle
    )
    audit.record(
        actor=SYSTEM,
        now=now,
        action="approval.silence",
        subject=subject,
        data={"reason": obstacle},
        before=before,
    )


def move_answers(catch_up: CatchUp, **signal: Any) -> None:
    unanswered = Step.objects.filter(status__in=[StepStatus.QUEUED, StepStatus.AWAITING])
    catch_up.move(unanswered, "due_at")
