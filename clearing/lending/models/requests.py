"""What is asked of a loan during its life."""

from django.db import models
from django.db.models import Q

from clearing.allocation.models import Allocation
from clearing.custody.models.carteiras import Carteira
from clearing.lending.models.loans import Intermediation, Loan
from clearing.lending.models.offers import LoanDeal
from clearing.lending.models.terms import LoanSide, Negotiated
from clearing.registry.models import Account
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class RequestStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    CANCEL_REQUESTED = "cancel_requested", _("Withdrawal requested")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class Answered(Approvable):
    status = models.CharField(
        _("status"), max_length=16, choices=RequestStatus, default=RequestStatus.PENDING
    )
    # Why it did not take effect although all had agreed.
    rule = models.CharField(_("rule"), max_length=8, null=True)
    detail = SentenceField(_("cause"), blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"#{self.pk}"


class LoanRequest(Answered):
    lock_first = Lock.POSITIONS

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="+", verbose_name=_("loan"))
    side = models.CharField(_("asked by"), max_length=6, choices=LoanSide)
    date = models.DateField(_("date"))

    class Meta:
        abstract = True


class LoanRenewal(LoanRequest, Negotiated):
    maturity = models.DateField(_("maturity"))
    grace_date = models.DateField(_("grace date"))
    callable = models.BooleanField(_("callable by the lender"))
    callable_on_tender = models.BooleanField(_("callable on a tender offer"))
    new_loan = models.OneToOneField(
        Loan, models.PROTECT, related_name="+", verbose_name=_("new loan"), null=True
    )

    class Meta:
        verbose_name = _("renewal")
        verbose_name_plural = _("renewals")
        triggers = never_deleted()


class LoanReturn(LoanRequest):
    """Its approval is first the custodian's consent and, later, the answers to a withdrawal."""

    quantity = models.PositiveBigIntegerField(_("quantity"))
    settlement_date = models.DateField(_("settles on"))
    # Set if its term ends on a banking day without a session, and so before it settles.
    ends_on = models.DateField(_("ends on"), null=True)
    # The system makes one for each leg of an intermediation that follows another, or is replaced.
    automatic = models.BooleanField(_("automatic"), default=False)
    follows = models.ForeignKey(
        "self", models.PROTECT, related_name="+", verbose_name=_("follows"), null=True
    )

    class Meta:
        verbose_name = _("early settlement")
        verbose_name_plural = _("early settlements")
        triggers = never_deleted()


class LoanChange(LoanRequest):
    """What is null stays as it is."""

    grace_date = models.DateField(_("grace date"), null=True)
    callable = models.BooleanField(_("callable by the lender"), null=True)
    callable_on_tender = models.BooleanField(_("callable on a tender offer"), null=True)
    callable_by_borrower = models.BooleanField(_("callable by a repo's buyer"), null=True)
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account"), null=True
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira, null=True)

    class Meta:
        verbose_name = _("change of a loan")
        verbose_name_plural = _("changes of loans")
        triggers = never_deleted()


class LoanCancellation(Answered):
    deal = models.ForeignKey(LoanDeal, models.PROTECT, related_name="+", verbose_name=_("deal"))
    reason = models.CharField(_("reason"), max_length=200)
    letter = models.CharField(_("signed letter's reference"), max_length=200, blank=True)
    irregular = models.BooleanField(_("irregular"))

    class Meta:
        verbose_name = _("cancellation of a loan")
        verbose_name_plural = _("cancellations of loans")
        triggers = never_deleted()


class LoanDirection(Answered):
    """An allocation that sends an electronic loan to another custodian."""

    allocation = models.OneToOneField(
        Allocation, models.PROTECT, related_name="+", verbose_name=_("allocation")
    )

    class Meta:
        verbose_name = _("custody direction")
        verbose_name_plural = _("custody directions")
        triggers = never_deleted()


class LegPick(models.Model):
    """Inner legs must follow a part of an outer one, and the PNP may say which."""

    lock_first = Lock.POSITIONS

    intermediation = models.ForeignKey(
        Intermediation, models.PROTECT, related_name="+", verbose_name=_("intermediation")
    )
    renewal = models.ForeignKey(
        LoanRenewal, models.PROTECT, related_name="+", verbose_name=_("renewal"), null=True
    )
    early_settlement = models.ForeignKey(
        LoanReturn, models.PROTECT, related_name="+", verbose_name=_("early settlement"), null=True
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    due_at = models.DateTimeField(_("due at"))
    status = models.CharField(
        _("status"), max_length=16, choices=RequestStatus, default=RequestStatus.PENDING
    )

    class Meta:
        verbose_name = _("choice of legs")
        verbose_name_plural = _("choices of legs")
        indexes = [
            models.Index(fields=["due_at"], condition=Q(status="pending"), name="leg_pick_due")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
