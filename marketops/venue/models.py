from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q

from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class ControlName(models.TextChoices):
    """Each label says what holds while that control is on."""

    DEPOSITS = (
        "deposits",
        _("The house or a registrar confirms each deposit and withdrawal of assets."),
    )
    INCOMING_MOVEMENTS = (
        "incoming_movements",
        _("A participant accepts the assets that another sends to its accounts."),
    )
    HOUSE_ANSWERS = (
        "house_answers",
        _("A supervisor who answers for a participant needs a reason and a second supervisor."),
    )
    DUAL_CONTROL = (
        "dual_control",
        _(
            "A second supervisor approves changes to parameters, fees, risk terms, calendars, "
            "participants and controls."
        ),
    )
    DEFAULT_MARGIN = (
        "default_margin",
        _("A product with no margin rate takes the default of its class."),
    )


class Control(models.Model):
    """A switch. A migration makes each row, turned off."""

    public_key = "name"

    name = models.CharField(_("control"), max_length=32, unique=True)
    on = models.BooleanField(_("on"), default=False)

    class Meta:
        verbose_name = _("control")
        verbose_name_plural = _("controls")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.name} = {str(self.on).lower()}"

    @property
    def description(self) -> str:
        return str(ControlName(self.name).label)


class HeldStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


JSON: dict[str, Any] = {"encoder": DjangoJSONEncoder}


class HeldRequest(Approvable):
    """A supervisor's request, which runs once a second supervisor has approved it."""

    control = models.CharField(_("held by"), max_length=32)
    action = models.CharField(_("action"), max_length=64)
    # The record that it acts on, if any: its model's label and its id.
    target_type = models.CharField(max_length=64, blank=True)
    target_id = models.BigIntegerField(null=True)
    subject = SentenceField(_("record"))
    data = models.JSONField(_("request"), **JSON)
    # The model whose fields `before` and `after` hold, as the API shows them.
    shown_type = models.CharField(max_length=64)
    before = models.JSONField(_("before"), **JSON)
    after = models.JSONField(_("after"), **JSON)
    reason = models.TextField(_("reason"), blank=True)
    requested_by = models.CharField(_("requested by"), max_length=64)
    channel = models.CharField(max_length=10)
    requested_at = models.DateTimeField(_("requested at"))
    status = models.CharField(
        _("status"), max_length=10, choices=HeldStatus, default=HeldStatus.PENDING
    )

    class Meta:
        verbose_name = _("held request")
        verbose_name_plural = _("held requests")
        indexes = [
            models.Index(fields=["action"], condition=Q(status="pending"), name="held_pending")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return sentences.shown(self.subject)
