from django.db import models
from django.db.models import Q

from marketops.access.actors import SYSTEM
from marketops.access.models import Participant
from marketops.approvals.roles import role_label
from marketops.db.columns import never_deleted
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessageField, SentenceField


class Status(models.TextChoices):
    PENDING = "pending", _("Pending")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class Silence(models.TextChoices):
    APPROVE = "approve", _("Approves")
    REJECT = "reject", _("Rejects")


class Approval(models.Model):
    kind = models.CharField(_("kind"), max_length=64)
    subject_id = models.BigIntegerField(_("record"))
    summary = SentenceField(_("request"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    requester = models.CharField(max_length=200)
    requested_by = models.CharField(_("requested by"), max_length=64)
    requested_at = models.DateTimeField(_("requested at"))
    decided_at = models.DateTimeField(_("decided at"), null=True)
    # The firms in it are not told of each other.
    anonymous = models.BooleanField(default=False, db_default=False)

    class Meta:
        verbose_name = _("approval")
        verbose_name_plural = _("approvals")
        triggers = never_deleted()

    def __str__(self) -> str:
        return sentences.shown(self.summary)

    @property
    def awaiting(self) -> list["Step"]:
        return [step for step in self.steps.all() if step.status == StepStatus.AWAITING]

    @property
    def answered_by_house(self) -> bool:
        return any(step.by_house for step in self.steps.all())


class StepStatus(models.TextChoices):
    QUEUED = "queued", _("Queued")
    AWAITING = "awaiting", _("Awaiting")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    DROPPED = "dropped", _("Dropped")


class Step(models.Model):
    """One party's answer. Stages run in order; the steps of one stage wait together."""

    approval = models.ForeignKey(
        Approval, models.PROTECT, related_name="steps", verbose_name=_("approval")
    )
    stage = models.PositiveSmallIntegerField(_("stage"))
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    role = models.CharField(_("role"), max_length=32)
    due_at = models.DateTimeField(_("due at"))
    # If set, the step is due this long after its stage opens, and by `due_at` at the latest.
    within = models.DurationField(null=True)
    on_silence = models.CharField(_("silence"), max_length=10, choices=Silence)
    status = models.CharField(
        _("status"), max_length=10, choices=StepStatus, default=StepStatus.QUEUED
    )
    answered_by = models.CharField(_("answered by"), max_length=64, blank=True)
    answerer = models.CharField(max_length=200, blank=True)
    answered_at = models.DateTimeField(_("answered at"), null=True)
    by_house = models.BooleanField(
        _("answered by the house in its place"), default=False, db_default=False
    )
    reason = MessageField(_("reason"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("approval step")
        verbose_name_plural = _("approval steps")
        ordering = ["id"]
        indexes = [
            models.Index(fields=["due_at"], condition=Q(status="awaiting"), name="step_awaiting"),
            models.Index(fields=["participant"], condition=Q(by_house=True), name="step_by_house"),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.role_label} #{self.pk}"

    @property
    def role_label(self) -> str:
        return str(role_label(self.role))

    @property
    def shown_reason(self) -> str:
        return sentences.shown(self.reason) if self.answerer == SYSTEM.identity else self.reason


class Approvable(models.Model):
    """A record that takes effect only once others have answered."""

    approval = models.OneToOneField(
        Approval, models.PROTECT, null=True, related_name="+", verbose_name=_("approval")
    )

    # Set on the instance that a request gives back, if a control made it wait.
    is_held_back = False

    class Meta:
        abstract = True

    @property
    def awaiting(self) -> list[Step]:
        return self.approval.awaiting if self.approval else []

    @property
    def rejection_reason(self) -> str:
        steps = Step.objects.filter(approval=self.approval_id or 0, status=StepStatus.REJECTED)
        return steps.values_list("reason", flat=True).last() or ""

    @property
    def fell_silent(self) -> bool:
        """Whether it was rejected because a time limit passed, not by a party's answer."""
        steps = Step.objects.filter(approval=self.approval_id or 0, status=StepStatus.REJECTED)
        return steps.filter(answerer=SYSTEM.identity).exists()
