"""What an event leaves for participants to decide, and what lenders are told of it."""

from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.allocation.models import CorrectionState
from clearing.corporate.models.events import Adjustment, CorporateAction
from clearing.lending.models import Loan, Medium
from clearing.positions.models import UNIT_PRICE, Position
from clearing.positions.models.positions import TO_OPEN_POSITION
from clearing.registry.models import Account, Instrument, Investor
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.i18n.sentences import SentenceField


class ElectionStatus(models.TextChoices):
    OPEN = "open", _("Open")
    REQUESTED = "requested", _("Requested")
    SUBSCRIBED = "subscribed", _("Subscribed, until ratification")
    DONE = "done", _("Done")
    LAPSED = "lapsed", _("Lapsed")
    CANCELLED = "cancelled", _("Cancelled")


class Retraction(models.TextChoices):
    NONE = "none", _("None")
    PARTIAL = "partial", _("Partial")
    TOTAL = "total", _("Total")


class Election(models.Model):
    """A lender's rights or priority on one loan; or a request to convert."""

    lock_first = Lock.POSITIONS

    event = models.ForeignKey(
        CorporateAction, models.PROTECT, related_name="elections", verbose_name=_("event")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    loan = models.ForeignKey(
        Loan, models.PROTECT, related_name="+", verbose_name=_("loan"), null=True
    )
    position = models.ForeignKey(
        Position,
        models.PROTECT,
        related_name="+",
        verbose_name=_("forward"),
        null=True,
        **TO_OPEN_POSITION,
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    # The quantity held on the record date, and the quantity that it gives a right to.
    held = models.BigIntegerField(pgettext_lazy("quantity", "held"))
    entitled = models.BigIntegerField(_("entitled to"))
    returned = models.BigIntegerField(_("rights returned"), default=0)
    quantity = models.BigIntegerField(_("requested"), default=0)
    limit = models.DecimalField(_("highest price, or lowest rate"), null=True, **UNIT_PRICE)
    leftovers = models.BooleanField(_("joins leftover rounds"), default=False)
    retraction = models.CharField(
        _("retraction"), max_length=8, choices=Retraction, default=Retraction.NONE
    )
    requested_on = models.DateField(_("requested on"), null=True)
    status = models.CharField(
        _("status"), max_length=10, choices=ElectionStatus, default=ElectionStatus.OPEN
    )
    detail = SentenceField(_("cause"), blank=True)
    contracts = ArrayField(models.BigIntegerField(), default=list, verbose_name=_("loans made"))

    class Meta:
        verbose_name = _("election")
        verbose_name_plural = _("elections")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.entitled} {self.asset} · {self.account}"

    @property
    def last_day(self) -> date:
        return self.event.elections_close or self.event.rights_days.chosen_on


class CreditAssignment(Approvable):
    lock_first = Lock.POSITIONS

    adjustment = models.ForeignKey(
        Adjustment, models.PROTECT, related_name="+", verbose_name=_("reimbursement")
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account")
    )
    status = models.CharField(
        _("status"), max_length=10, choices=CorrectionState, default=CorrectionState.PENDING
    )

    class Meta:
        verbose_name = _("assignment of a reimbursement")
        verbose_name_plural = _("assignments of reimbursements")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class ReimbursementStatement(models.Model):
    """What one investor was paid through one participant, for events on what it had lent."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    medium = models.CharField(_("sent as"), max_length=10, choices=Medium)

    class Meta:
        verbose_name = _("reimbursement statement")
        verbose_name_plural = _("reimbursement statements")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "investor", "last_day"], name="one_reimbursement_statement"
            )
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"
