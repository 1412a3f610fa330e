from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db import models
from django.db.models import Q

from clearing.custody.models.carteiras import Carteira
from clearing.lending.models.commissions import LoanCommission
from clearing.lending.models.offers import LoanDeal
from clearing.lending.models.terms import Lent, LoanSide, Tariff
from clearing.positions.models import UNIT_PRICE
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import cut_to_cents, to_cents


def volume_of(exact: Fraction, *, is_repo: bool) -> Decimal:
    return cut_to_cents(exact) if is_repo else to_cents(exact)


class Intermediation(models.Model):
    """Its id is the number that links the legs."""

    lock_first = Lock.POSITIONS

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("intermediation account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    date = models.DateField(_("linked on"))

    class Meta:
        verbose_name = _("intermediation")
        verbose_name_plural = _("intermediations")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class LoanStatus(models.TextChoices):
    OPEN = "open", _("Open")
    RENEWED = "renewed", _("Renewed")
    SETTLED = "settled", _("Settled")
    CANCELLED = "cancelled", _("Cancelled")
    REPLACED = "replaced", _("Replaced")


class Origin(models.TextChoices):
    DEAL = "deal", _("A deal")
    RENEWAL = "renewal", _("A renewal")
    AUTOMATIC_RENEWAL = "automatic_renewal", _("An automatic renewal")
    TAKE_OVER = "take_over", _("A take-over")
    CORPORATE = "corporate", _("A corporate action")


class End(NamedTuple):
    """One side of a loan."""

    account: Account
    deposit_account: Account
    carteira: str
    executor: Participant


class Loan(Lent):
    """Its quantity is what is open or, once it has ended, what was open last."""

    lock_first = Lock.POSITIONS

    deal = models.ForeignKey(LoanDeal, models.PROTECT, verbose_name=_("deal"), related_name="loans")
    status = models.CharField(
        _("status"), max_length=10, choices=LoanStatus, default=LoanStatus.OPEN
    )
    origin = models.CharField(_("made by"), max_length=20, choices=Origin, default=Origin.DEAL)
    renewed_from = models.ForeignKey(
        "self", models.PROTECT, related_name="+", verbose_name=_("renewed from"), null=True
    )
    original_quantity = models.PositiveBigIntegerField(_("original quantity"))
    reference_price = models.DecimalField(_("reference price"), **UNIT_PRICE)
    tariff = models.CharField(_("tariff"), max_length=20, choices=Tariff)
    start_date = models.DateField(_("start"))
    grace_date = models.DateField(_("grace date"))
    maturity = models.DateField(_("maturity"))
    renew_by = models.DateField(_("renewable until"))
    # Cleared by the run that renews the loan, so that it is not renewed twice.
    renews_automatically = models.BooleanField(_("renews automatically"))
    intermediation = models.ForeignKey(
        Intermediation,
        models.PROTECT,
        verbose_name=_("intermediation"),
        null=True,
        related_name="legs",
    )
    lender_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("lender's account")
    )
    lender_deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("lender's deposit account")
    )
    lender_carteira = models.CharField(max_length=6, choices=Carteira)
    lender_executor = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("lender's executor")
    )
    borrower_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("borrower's account")
    )
    borrower_deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("borrower's deposit account")
    )
    borrower_carteira = models.CharField(max_length=6, choices=Carteira)
    borrower_executor = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("borrower's executor")
    )
    lender_commission = models.ForeignKey(
        LoanCommission, models.PROTECT, related_name="+", null=True, db_index=False
    )
    borrower_commission = models.ForeignKey(
        LoanCommission, models.PROTECT, related_name="+", null=True, db_index=False
    )
    # The day that the side came from another broker. Its commission accrues only after that.
    lender_carried_from = models.DateField(null=True)
    borrower_carried_from = models.DateField(null=True)
    # What was borrowed into 2201-2 and has yet to arrive there.
    cover_due = models.PositiveBigIntegerField(default=0)

    class Meta:
        verbose_name = _("loan")
        verbose_name_plural = _("loans")
        indexes = [
            models.Index(fields=["maturity"], condition=Q(status="open"), name="loan_maturity"),
            models.Index(
                fields=["renew_by", "id"],
                condition=Q(status="open", renews_automatically=True),
                name="loan_automatic",
            ),
            models.Index(
                fields=["id"], condition=Q(status="open", cover_due__gt=0), name="loan_cover_due"
            ),
        ]
        triggers = never_deleted()

    def end(self, side: LoanSide) -> End:
        return End(*(getattr(self, f"{side.role}_{name}") for name in End._fields))

    def set_end(self, side: LoanSide, end: End) -> None:
        for name, value in end._asdict().items():
            setattr(self, f"{side.role}_{name}", value)

    def holder(self, side: LoanSide) -> Participant:
        return self.end(side).account.participant

    @property
    def volume(self) -> Decimal:
        return volume_of(self.quantity * Fraction(self.reference_price), is_repo=self.is_repo)

    @property
    def is_inner_leg(self) -> bool:
        return bool(
            self.intermediation and self.intermediation.account_id == self.borrower_account_id
        )


class EtfLot(models.Model):
    """Units of a fixed-income ETF as they were acquired, which the tax on their sale goes by."""

    lock_first = Lock.POSITIONS

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    acquired_on = models.DateField(_("acquired on"))
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    loan = models.ForeignKey(
        Loan, models.PROTECT, related_name="+", verbose_name=_("out on loan"), null=True
    )

    class Meta:
        verbose_name = _("ETF lot")
        verbose_name_plural = _("ETF lots")

    def __str__(self) -> str:
        return f"#{self.pk}"
