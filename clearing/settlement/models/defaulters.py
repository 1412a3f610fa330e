from django.db import models
from django.db.models import Q

from clearing.registry.models import Investor
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class NoticeStatus(models.TextChoices):
    NOTIFIED = "notified", _("Notified")
    CLOSED = "closed", _("Paid in time")
    LISTED = "listed", _("Listed")
    REMOVED = "removed", _("Removed")


class DefaultNotice(models.Model):
    """One intermediary's request to list an investor."""

    lock_first = Lock.REGISTRY

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    name = models.CharField(_("name"), max_length=200)
    email = models.EmailField(_("e-mail"))
    since = models.DateField(_("in default since"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    segment = models.CharField(_("segment"), max_length=64)
    indemnity = models.CharField(_("signed indemnity's reference"), max_length=200)
    guarantor = models.CharField(_("guarantor that paid"), max_length=200, blank=True)
    guarantor_statement = models.CharField(_("guarantor's statement"), max_length=200, blank=True)
    status = models.CharField(
        _("status"), max_length=10, choices=NoticeStatus, default=NoticeStatus.NOTIFIED
    )
    filed_on = models.DateField(_("filed on"))
    # Null until the e-mail's sending is confirmed.
    pay_by = models.DateField(_("pay by"), null=True)

    class Meta:
        verbose_name = _("notice of default")
        verbose_name_plural = _("notices of default")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Defaulter(models.Model):
    """A line of the list, which every participant reads."""

    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    name = models.CharField(_("name"), max_length=200)
    listed_on = models.DateField(_("listed on"))
    expires_on = models.DateField(_("expires on"))
    removed_on = models.DateField(_("removed on"), null=True)

    class Meta:
        verbose_name = _("defaulter")
        verbose_name_plural = _("defaulters")
        constraints = [
            models.UniqueConstraint(
                fields=["investor"], condition=Q(removed_on=None), name="listed_once"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
