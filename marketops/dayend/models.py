from django.db import models

from marketops.dayend.steps import STEPS
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class Progress(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")


class DayEnd(models.Model):
    public_key = "name"

    # The date as text, by which addresses name the day.
    name = models.CharField(_("day"), max_length=10, unique=True)
    date = models.DateField(_("date"), unique=True)
    status = models.CharField(_("status"), max_length=8, choices=Progress, default=Progress.RUNNING)
    started_at = models.DateTimeField(_("started at"))

    class Meta:
        verbose_name = _("day end")
        verbose_name_plural = _("day ends")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.name


class DayEndStep(models.Model):
    day_end = models.ForeignKey(DayEnd, models.PROTECT, related_name="steps", verbose_name=_("day"))
    name = models.CharField(_("name"), max_length=40)
    status = models.CharField(_("status"), max_length=8, choices=Progress, default=Progress.WAITING)
    count = models.BigIntegerField(_("records"), default=0)
    detail = SentenceField(_("what went wrong"), blank=True)
    runs = models.PositiveIntegerField(_("runs"), default=0)
    ran_at = models.DateTimeField(_("ran at"), null=True)
    milliseconds = models.BigIntegerField(_("milliseconds"), null=True)

    class Meta:
        verbose_name = _("day-end step")
        verbose_name_plural = _("day-end steps")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.day_end} {self.label}"

    @property
    def label(self) -> str:
        return str(STEPS[self.name].label) if self.name in STEPS else self.name
