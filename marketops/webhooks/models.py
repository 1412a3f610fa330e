from django.db import models
from django.db.models import Q

from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.encryption.fields import EncryptedField
from marketops.i18n.messages import gettext_lazy as _

URL_LENGTH_MAX = 500


class WebhookAddress(models.Model):
    """Where one participant's webhooks may point. With no participant, the house's own."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    url = models.CharField(_("address"), max_length=URL_LENGTH_MAX)
    allowed_at = models.DateTimeField(_("allowed at"))
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True)

    class Meta:
        verbose_name = _("allowed address")
        verbose_name_plural = _("allowed addresses")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "url"],
                condition=Q(withdrawn_at=None),
                nulls_distinct=False,
                name="address_allowed_once",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.url


class WebhookStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    PAUSED = "paused", _("Paused")
    FAILED = "failed", _("Stopped after repeated failures")
    BARRED = "barred", _("Address no longer allowed")
    GONE = "gone", _("Stopped: its receiver is gone")
    ENDED = "ended", _("Ended")


class Webhook(models.Model):
    """A subscription to a participant's feed or, with none, to the house's."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    url = models.CharField(_("address"), max_length=URL_LENGTH_MAX)
    status = models.CharField(
        _("status"), max_length=10, choices=WebhookStatus, default=WebhookStatus.ACTIVE
    )
    created_at = models.DateTimeField(_("created at"))
    cursor = models.BigIntegerField(_("delivered up to"))
    # The message under way, kept so that a retry has the same id and the same events.
    message_id = models.CharField(max_length=40, null=True)
    message_cursor = models.BigIntegerField(null=True)
    failures = models.PositiveIntegerField(_("failures in a row"), default=0)
    retry_at = models.DateTimeField(_("next attempt, by the wall clock"), null=True)
    signing_secret = EncryptedField()
    old_secret = EncryptedField(null=True)
    old_secret_until = models.DateTimeField(_("old secret signs until"), null=True)

    # Only on the instance whose secret was just made.
    secret: str | None = None

    class Meta:
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.url

    def restart_after(self, cursor: int) -> None:
        """The next message is a new one, due at once."""
        self.cursor, self.failures, self.retry_at = cursor, 0, None
        self.message_id = self.message_cursor = None


class AttemptOutcome(models.TextChoices):
    DELIVERED = "delivered", _("Delivered")
    REFUSED = "refused", _("Answered with a status other than 2xx")
    TIMED_OUT = "timed_out", _("No answer in time")
    UNREACHABLE = "unreachable", _("Could not connect")
    UNTRUSTED = "untrusted", _("The TLS handshake or certificate failed")
    BROKEN = "broken", _("The answer was cut short or was not HTTP")
    BARRED = "barred", _("Not sent: the address is not allowed")
    NO_KEY = "no_key", _("Not sent: the server's key does not open the secret")


class WebhookAttempt(models.Model):
    webhook = models.ForeignKey(
        Webhook, models.PROTECT, related_name="+", db_index=False, verbose_name=_("webhook")
    )
    at = models.DateTimeField(_("wall time"))
    message_id = models.CharField(_("message id"), max_length=40)
    first_event = models.BigIntegerField(_("first event"))
    last_event = models.BigIntegerField(_("last event"))
    events = models.PositiveIntegerField(_("events"))
    outcome = models.CharField(_("outcome"), max_length=12, choices=AttemptOutcome)
    http_status = models.PositiveSmallIntegerField(_("HTTP status"), null=True)
    milliseconds = models.PositiveIntegerField(_("milliseconds"))

    class Meta:
        verbose_name = _("webhook attempt")
        verbose_name_plural = _("webhook attempts")
        indexes = [models.Index(fields=["webhook", "at"])]

    def __str__(self) -> str:
        return f"#{self.pk}"
