from django.db import models
from django.db.models import Q

from clearing.registry.models import Investor
from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _


class Relation(models.TextChoices):
    CONTROLLER = "controller", _("Individual controller")
    PARTNER = "partner", _("Partner or officer")
    STAFF = "staff", _("Agent, operator or trading staff")
    FAMILY = "family", _("Spouse, partner or minor child of one")
    POOL = "pool", _("Club or fund that they mostly own")


class RelatedPerson(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    relation = models.CharField(_("relation"), max_length=10, choices=Relation)
    ended_at = models.DateTimeField(_("ended at"), null=True)

    class Meta:
        verbose_name = _("related person")
        verbose_name_plural = _("related persons")
        constraints = [
            models.UniqueConstraint(
                fields=["investor"], condition=Q(ended_at=None), name="related_to_one_broker"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.investor)


class GroupMember(models.Model):
    """Investors who act together share one after-market limit."""

    investor = models.OneToOneField(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    group = models.CharField(_("group"), max_length=64, blank=True)

    class Meta:
        verbose_name = _("member of an investors' group")
        verbose_name_plural = _("investors' groups")

    def __str__(self) -> str:
        return f"{self.investor} · {self.group}"
