from django.db import models
from django.db.models import Q

from marketops.access.models import Participant, User
from marketops.db.columns import never_deleted
from marketops.encryption.fields import EncryptedField
from marketops.i18n.messages import gettext_lazy as _
from marketops.webhooks.models import URL_LENGTH_MAX

# Stands for the house in an address. No participant has it, since their codes are in capitals.
HOUSE = "house"
SUBJECT_LENGTH_MAX = 255


class IdentityProvider(models.Model):
    """Where one participant's people sign in. With no participant, the house's own."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    issuer = models.CharField(_("provider's address"), max_length=URL_LENGTH_MAX)
    client_id = models.CharField(_("client ID at the provider"), max_length=200)
    client_secret = EncryptedField(_("client secret"))
    claim = models.CharField(_("identifying claim"), max_length=64, default="sub")
    registered_at = models.DateTimeField(_("registered at"))
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True)

    class Meta:
        verbose_name = _("identity provider")
        verbose_name_plural = _("identity providers")
        constraints = [
            models.UniqueConstraint(
                fields=["participant"],
                condition=Q(withdrawn_at=None),
                nulls_distinct=False,
                name="one_identity_provider_each",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.issuer

    @property
    def redirect_path(self) -> str:
        """Its own, so that one firm's provider can never be handed a code from another's."""
        return f"/sso/{self.participant.code if self.participant else HOUSE}/"

    def subject_of(self, value: str) -> str:
        """An e-mail address is the same in any case. Other claims are compared exactly."""
        return value.lower() if self.claim == "email" and value.isascii() else value


class LinkedLogin(models.Model):
    """The person whom a provider knows as `subject` may sign in as `user`."""

    provider = models.ForeignKey(
        IdentityProvider, models.PROTECT, related_name="+", verbose_name=_("identity provider")
    )
    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("user"))
    subject = models.CharField(_("known to the provider as"), max_length=SUBJECT_LENGTH_MAX)
    linked_at = models.DateTimeField(_("linked at"))
    unlinked_at = models.DateTimeField(_("unlinked at"), null=True)

    class Meta:
        verbose_name = _("linked login")
        verbose_name_plural = _("linked logins")
        constraints = [
            models.UniqueConstraint(
                fields=["provider", "subject"],
                condition=Q(unlinked_at=None),
                name="subject_linked_once",
            ),
            models.UniqueConstraint(
                fields=["user"], condition=Q(unlinked_at=None), name="login_linked_once"
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.user.username
