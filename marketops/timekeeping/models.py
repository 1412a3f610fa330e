import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from marketops.db.columns import append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class Clock(models.Model):
    """The data set's one clock. A sandbox read `market_time` when the wall showed `wall_time`."""

    sandbox = models.BooleanField(_("sandbox"))
    running = models.BooleanField(_("running"))
    started_at = models.DateTimeField(_("started at"))
    market_time = models.DateTimeField(_("market time"))
    wall_time = models.DateTimeField(_("wall time"))
    # How often it was put back. What a process remembers of the market is void once this changes.
    rewinds = models.PositiveIntegerField(default=0, db_default=0)

    class Meta:
        verbose_name = _("market clock")
        verbose_name_plural = _("market clock")
        constraints = [models.CheckConstraint(name="one_clock", condition=Q(id=1))]
        triggers = [
            *never_deleted(),
            pgtrigger.Protect(
                name="forward_in_sandbox_only",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "NOT OLD.sandbox OR NOT NEW.sandbox"
                    " OR (NEW.market_time < OLD.market_time AND NEW.rewinds = OLD.rewinds)"
                ),
            ),
        ]

    def __str__(self) -> str:
        return str(_("Sandbox clock") if self.sandbox else _("Live clock"))


class CalendarName(models.TextChoices):
    EXCHANGE = "exchange", _("Exchange")
    BANKING = "banking", _("Banking")
    BEE4 = "bee4", _("BEE4")


class CalendarOverride(models.Model):
    calendar = models.CharField(_("calendar"), max_length=10, choices=CalendarName)
    date = models.DateField(_("date"))
    is_business_day = models.BooleanField(_("business day"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("calendar override")
        verbose_name_plural = _("calendar overrides")
        constraints = [
            models.UniqueConstraint(fields=["calendar", "date"], name="one_override_per_day")
        ]

    def __str__(self) -> str:
        return f"{self.get_calendar_display()} · {self.date}"


class DeadlineRun(models.Model):
    name = models.CharField(_("deadline"), max_length=64)
    due_at = models.DateTimeField(_("due at"))
    ran_at = models.DateTimeField(_("ran at"))

    class Meta:
        verbose_name = _("deadline run")
        verbose_name_plural = _("deadline runs")
        indexes = [models.Index(fields=["name", "due_at"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class FailureStatus(models.TextChoices):
    FAILING = "failing", _("Failing")
    RESOLVED = "resolved", _("Resolved")


class DeadlineFailure(models.Model):
    """A deadline that raised, or made no progress, and was set aside."""

    deadline = models.CharField(_("deadline"), max_length=64)
    due_at = models.DateTimeField(_("due at"))
    cause = SentenceField(_("cause"))
    status = models.CharField(
        _("status"), max_length=8, choices=FailureStatus, default=FailureStatus.FAILING
    )
    tries = models.PositiveIntegerField(_("tries"), default=0)
    # By the wall clock, because a sandbox's may stand still.
    retry_at = models.DateTimeField()
    resolved_at = models.DateTimeField(_("resolved at"), null=True)

    class Meta:
        verbose_name = _("deadline failure")
        verbose_name_plural = _("deadline failures")
        constraints = [
            models.UniqueConstraint(
                fields=["deadline"], condition=Q(status="failing"), name="one_failure_at_a_time"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class OutageStatus(models.TextChoices):
    HOLDING = "holding", _("Holding deadlines")
    RESUMED = "resumed", _("Resumed")


class Outage(models.Model):
    """A stretch in which a live venue ran no deadlines."""

    began_at = models.DateTimeField(_("began at"))
    ended_at = models.DateTimeField(_("ended at"))
    status = models.CharField(
        _("status"), max_length=8, choices=OutageStatus, default=OutageStatus.HOLDING
    )
    first_lost_day = models.DateField(_("first business day lost"), null=True)
    days_lost = models.PositiveIntegerField(_("business days lost"), default=0)
    # Whether what fell on those days has been moved.
    postponed = models.BooleanField(default=False)
    resumes_at = models.DateTimeField(_("resumes at"), null=True)
    caught_up_by = models.DateTimeField(_("back on the timetable by"), null=True)
    working_days = ArrayField(models.DateField(), default=list)

    class Meta:
        verbose_name = _("outage")
        verbose_name_plural = _("outages")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class HeldDeadline(models.Model):
    outage = models.ForeignKey(Outage, models.PROTECT, related_name="held")
    deadline = models.CharField(_("deadline"), max_length=64)
    due_at = models.DateTimeField(_("was due at"))
    moved_to = models.DateTimeField(_("moved to"), null=True)

    class Meta:
        ordering = ["due_at", "id"]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.deadline


class Heartbeat(models.Model):
    """When a background process was last seen at work, by the wall clock."""

    name = models.CharField(max_length=32, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
