from django.db import models

from clearing.allocation.models.parts import Block
from clearing.allocation.models.trades import Side, Trade
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import PRICE, UNCHECKED, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class GiveUpKind(models.TextChoices):
    BROKERAGE = "brokerage", _("Brokerage")
    TRIPARTITE = "tripartite", _("Tripartite")


class GiveUpStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    CONFIRMED = "confirmed", _("Confirmed")
    RETURN_REQUESTED = "return_requested", _("Return requested")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class GiveUp(Approvable):
    """Its approval is the destination's answer or, later, the origin's answer to a return."""

    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True
    )
    block = models.ForeignKey(
        Block, models.PROTECT, related_name="+", verbose_name=_("capture block"), null=True
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), db_index=False
    )
    price = models.DecimalField(_("price"), **PRICE)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    quantity = models.BigIntegerField(_("quantity"))
    kind = models.CharField(_("type"), max_length=10, choices=GiveUpKind)
    origin = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("origin")
    )
    destination = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("destination")
    )
    from_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("from account"), db_index=False
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account"), db_index=False
    )
    status = models.CharField(
        _("status"), max_length=16, choices=GiveUpStatus, default=GiveUpStatus.PENDING
    )
    indicated_at = models.DateTimeField(_("indicated at"))
    late = models.BooleanField(_("indicated late"))
    answer_by = models.DateTimeField(_("window ends at"))
    co_located = models.BooleanField(_("from co-location"))

    class Meta:
        verbose_name = _("give-up")
        verbose_name_plural = _("give-ups")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class ViolationKind(models.TextChoices):
    LATE_ALLOCATION = "late_allocation", _("Late allocation or cancellation")
    HOLDER_CHANGE = "holder_change", _("Change of investor")
    LATE_GIVE_UP = "late_give_up", _("Late give-up")
    LATE_RETURN = "late_return", _("Late rejection of a give-up")
    GIVE_UP_HOLDER_CHANGE = "give_up_holder_change", _("Give-up for another investor")


class Review(models.TextChoices):
    AWAITING = "awaiting", _("Awaiting the other party")
    NOT_AGREED = "not_agreed", _("The other party did not agree")
    PENDING = "pending", _("To be reviewed")
    ACCEPTED = "accepted", _("Justification accepted")
    REJECTED = "rejected", _("Justification rejected")


class Letter(models.TextChoices):
    DUE = "due", _("Due")
    PROVISIONAL = "provisional", _("A director's is due")
    OVERDUE = "overdue", _("Overdue")
    RECEIVED = "received", _("Received")


class Violation(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant at fault")
    )
    kind = models.CharField(_("kind"), max_length=24, choices=ViolationKind)
    at = models.DateTimeField(_("time"))
    date = models.DateField(_("date"))
    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True, **UNCHECKED
    )
    block = models.ForeignKey(
        Block, models.PROTECT, related_name="+", verbose_name=_("block"), null=True, **UNCHECKED
    )
    give_up = models.ForeignKey(
        GiveUp, models.PROTECT, related_name="+", verbose_name=_("give-up"), null=True
    )
    quantity = models.BigIntegerField(_("quantity"))
    rule = models.CharField(_("rule"), max_length=8)
    justification = models.CharField(_("justification"), max_length=200, blank=True)
    status = models.CharField(_("review"), max_length=10, choices=Review)
    letter = models.CharField(_("letter"), max_length=12, choices=Letter, default=Letter.DUE)
    letter_due_at = models.DateTimeField(_("letter due at"), null=True, db_index=True)
    letter_reference = models.CharField(_("letter's reference"), max_length=200, blank=True)
    # For a give-up's violation: when it goes into the daily file, and into the monthly list.
    daily_at = models.DateTimeField(null=True, db_index=True)
    monthly_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        verbose_name = _("violation")
        verbose_name_plural = _("violations")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
