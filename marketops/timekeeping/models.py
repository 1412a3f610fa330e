import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from marketops.columns import append_only, never_deleted


class Clock(models.Model):
    """The data set's one clock. A sandbox read `market_time` when the wall showed `wall_time`."""

    sandbox = models.BooleanField(_("sandbox"))
    running = models.BooleanField(_("running"))
    started_at = models.DateTimeField(_("started at"))
    market_time = models.DateTimeField(_("market time"))
    wall_time = models.DateTimeField(_("wall time"))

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
                    "NOT OLD.sandbox OR NOT NEW.sandbox OR NEW.market_time < OLD.market_time"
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


class Heartbeat(models.Model):
    """When a background process was last seen at work, by the wall clock."""

    name = models.CharField(max_length=32, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
