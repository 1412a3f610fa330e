from datetime import datetime, timedelta

from django.db.models import Min, Q
from django.urls import reverse

from marketops.access.actors import Actor
from marketops.approvals import api
from marketops.approvals.models import Step, StepStatus
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.pages import Pages
from marketops.kit.site import Section

NEWS_DAYS = 7

approvals = Pages(
    api.approvals,
    ["id", "summary", "requested_by", "status", "awaiting"],
    section=Section.TODAY,
    position=10,
    intro=_("Requests that wait for your answer."),
    empty=_("Nothing waits for your answer."),
    live=True,
)

steps = Pages(
    api.approval_steps,
    [
        "id",
        "approval",
        "participant",
        "role",
        "due_at",
        "on_silence",
        "status",
        "answered_by",
        "by_house",
        "reason",
    ],
    ordering=["id"],
    empty=_("Each answer that a request needs appears here."),
)
steps.show_on(approvals, lambda approval: {"approval": approval.pk})


def _awaiting_answer(actor: Actor, now: datetime) -> parts.Figure:
    count = api.approvals.listed(actor, {}).count()
    return parts.Figure(
        _("Approvals waiting for you"), count, reverse("approvals"), urgent=count > 0
    )


def _answered_for_you(actor: Actor, now: datetime) -> parts.Figure | None:
    if actor.is_house:
        return None
    lately = Step.objects.filter(by_house=True, answered_at__gt=now - timedelta(days=NEWS_DAYS))
    if not (count := lately.filter(participant=actor.participant).count()):
        return None
    url = reverse("approval-steps", query={"by_house": "true"})
    label = _("Answers that the house gave for you in the last week")
    return parts.Figure(label, count, url, urgent=True)


def _to_answer(actor: Actor, now: datetime) -> list[home.Task]:
    own = Q(steps__status=StepStatus.AWAITING, steps__participant=actor.participant)
    waiting = api.approvals.listed(actor, {}).annotate(due=Min("steps__due_at", filter=own))
    return [
        home.Task(approval.due, str(approval), reverse("approvals-record", args=[approval.pk]))
        for approval in waiting.prefetch_related(None).order_by("due", "pk")[: home.TASKS_MAX]
    ]


home.FIGURES[10] = _awaiting_answer
home.FIGURES[11] = _answered_for_you
home.AGENDA.append(_to_answer)
