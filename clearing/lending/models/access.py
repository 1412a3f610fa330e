"""What may be lent, and by whom."""

from django.db import models

from clearing.lending.models.terms import RATE
from clearing.registry.models import Account, Instrument
from marketops.access.models import Connection, Participant
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _


class LendingTerms(models.Model):
    """Without a row, an asset is eligible and has no tunnel."""

    asset = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset")
    )
    eligible = models.BooleanField(_("eligible"), default=True)
    min_rate = models.DecimalField(_("lowest rate, % a year"), null=True, **RATE)
    max_rate = models.DecimalField(_("highest rate, % a year"), null=True, **RATE)
    tender_offer_until = models.DateField(_("tender offer until"), null=True)

    class Meta:
        verbose_name = _("lending terms")
        verbose_name_plural = _("lending terms")

    def __str__(self) -> str:
        return str(self.asset)


class LendingBan(models.Model):
    """With no account, the whole participant is shut out."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    reason = models.CharField(_("reason"), max_length=200)
    at = models.DateTimeField(_("since"))
    lifted_at = models.DateTimeField(_("lifted at"), null=True)

    class Meta:
        verbose_name = _("lending ban")
        verbose_name_plural = _("lending bans")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class LendingAccess(models.Model):
    """What an investor's order-entry connection may do with one account's electronic offers."""

    connection = models.ForeignKey(
        Connection, models.PROTECT, related_name="+", verbose_name=_("connection")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    may_view = models.BooleanField(_("may view"))
    may_enter = models.BooleanField(_("may enter"))
    may_amend = models.BooleanField(_("may amend and cancel"))

    class Meta:
        verbose_name = _("access to the loan book")
        verbose_name_plural = _("access to the loan book")
        constraints = [
            models.UniqueConstraint(fields=["connection", "account"], name="one_lending_access")
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"
