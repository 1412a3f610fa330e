"""Who has a special standing in a tender offer or an offering."""

from django.db import models

from clearing.notices.models.notices import PublicOffering, TenderOffer
from clearing.registry.models import Account, Investor
from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _


class InsiderRole(models.TextChoices):
    RELATED = "related", _("Related to the bidder")
    ADVISER = "adviser", _("Adviser, or related to the intermediary")
    INDEX_TRACKING = "index_tracking", _("Exempt: tracks an index")
    MARKET_MAKING = "market_making", _("Exempt: makes a market")
    THIRD_PARTIES = "third_parties", _("Exempt: trades or manages for others")


class Insider(models.Model):
    """An investor that may not trade a fund's units during an OPAC, or an account that may."""

    offer = models.ForeignKey(
        TenderOffer, models.PROTECT, related_name="insiders", verbose_name=_("tender offer")
    )
    role = models.CharField(_("role"), max_length=16, choices=InsiderRole)
    investor = models.ForeignKey(
        Investor, models.PROTECT, null=True, related_name="+", verbose_name=_("investor")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("exempt account")
    )
    # None for the house, which may name another firm's client.
    named_by = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("insider of a tender offer")
        verbose_name_plural = _("insiders of tender offers")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class SyndicateMember(models.Model):
    offering = models.ForeignKey(
        PublicOffering, models.PROTECT, related_name="syndicate", verbose_name=_("offering")
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("custodian")
    )

    class Meta:
        verbose_name = _("syndicate member")
        verbose_name_plural = _("syndicate members")
        constraints = [
            models.UniqueConstraint(fields=["offering", "participant"], name="in_syndicate_once")
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class PriorityEnrolment(models.Model):
    """A custodian's enabling form. It is filed once, and serves for every later offering."""

    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("custodian")
    )
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("enrolment for priority reservations")
        verbose_name_plural = _("enrolments for priority reservations")

    def __str__(self) -> str:
        return f"#{self.pk}"


class BookHolder(models.Model):
    """Shares on the registrar's book, outside the depository, on an offering's record dates."""

    offering = models.ForeignKey(
        PublicOffering, models.PROTECT, related_name="book_holders", verbose_name=_("offering")
    )
    # Not an investor's row, since such a holder may have no broker yet.
    document = models.CharField(_("document"), max_length=14)
    held = models.BigIntegerField(_("held on the record date"))
    was_eligible = models.BooleanField(_("held any on the first record date"))

    class Meta:
        verbose_name = _("holder on the registrar's book")
        verbose_name_plural = _("holders on the registrar's book")
        constraints = [
            models.UniqueConstraint(fields=["offering", "document"], name="on_the_book_once")
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"
