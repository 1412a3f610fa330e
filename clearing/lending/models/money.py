from django.db import models
from django.db.models import Q

from clearing.lending.models.loans import Loan
from clearing.lending.models.requests import LoanReturn
from clearing.lending.models.terms import RATE, Tariff
from clearing.registry.models import Account, Investor
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class LendingFee(models.Model):
    """A line of the fee table. A loan pays by the latest one in force on its start."""

    tariff = models.CharField(_("tariff"), max_length=20, choices=Tariff)
    valid_from = models.DateField(_("valid from"))
    trading_share = models.DecimalField(_("trading: % of the rate"), **RATE)
    trading_floor = models.DecimalField(_("trading: floor, % a year"), **RATE)
    trading_cap = models.DecimalField(_("trading: cap, % a year"), **RATE)
    post_trading_share = models.DecimalField(_("post-trading: % of the rate"), **RATE)
    post_trading_floor = models.DecimalField(_("post-trading: floor, % a year"), **RATE)
    post_trading_cap = models.DecimalField(_("post-trading: cap, % a year"), **RATE)

    class Meta:
        verbose_name = _("lending fee")
        verbose_name_plural = _("lending fees")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_tariff_display()} · {self.valid_from}"


class Medium(models.TextChoices):
    ELECTRONIC = "electronic", _("Electronic")
    PRINTED = "printed", _("Printed")
    BOTH = "both", _("Electronic and printed")


class StatementChoice(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    medium = models.CharField(_("sent as"), max_length=10, choices=Medium)

    class Meta:
        verbose_name = _("choice of statement")
        verbose_name_plural = _("choices of statement")
        constraints = [
            models.UniqueConstraint(fields=["participant", "investor"], name="one_statement_choice")
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class IncomeStatement(models.Model):
    """What one investor earned by lending through one participant."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    remuneration = models.DecimalField(_("remuneration"), **AMOUNT)
    tax = models.DecimalField(_("income tax"), **AMOUNT)
    commission = models.DecimalField(_("commission"), db_default=0, **AMOUNT)
    net = models.DecimalField(_("net"), **AMOUNT)
    medium = models.CharField(_("sent as"), max_length=10, choices=Medium)

    class Meta:
        verbose_name = _("income statement")
        verbose_name_plural = _("income statements")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class PaymentCause(models.TextChoices):
    MATURITY = "maturity", _("Maturity")
    EARLY_SETTLEMENT = "early_settlement", _("Early settlement")
    RENEWAL = "renewal", _("Renewal")
    TAKE_OVER = "take_over", _("Take-over")
    CORPORATE = "corporate", _("Corporate action")
    CORRECTION = "correction", _("Correction for the index")
    # It holds only one side's commission, and only that side's broker sees it.
    TRANSFER = "transfer", _("Transfer")


class LoanPayment(models.Model):
    """What a quantity of a loan has accrued. It is the source of its cash entries."""

    loan = models.ForeignKey(Loan, models.PROTECT, related_name="+", verbose_name=_("loan"))
    cause = models.CharField(_("cause"), max_length=16, choices=PaymentCause)
    early_settlement = models.ForeignKey(
        LoanReturn, models.PROTECT, related_name="+", verbose_name=_("early settlement"), null=True
    )
    lender_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("lender's account"), **UNCHECKED
    )
    borrower_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("borrower's account"), **UNCHECKED
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    business_days = models.PositiveIntegerField(_("business days"))
    settlement_date = models.DateField(_("settles on"))
    remuneration = models.DecimalField(_("remuneration"), **AMOUNT)
    tax = models.DecimalField(_("income tax"), **AMOUNT)
    trading_fee = models.DecimalField(_("trading fee"), **AMOUNT)
    post_trading_fee = models.DecimalField(_("post-trading fee"), **AMOUNT)
    lender_commission = models.DecimalField(_("lender's commission"), db_default=0, **AMOUNT)
    borrower_commission = models.DecimalField(_("borrower's commission"), db_default=0, **AMOUNT)
    # A repo's seller pays this value, less the volume of the repo that it is renewed into.
    repurchase_value = models.DecimalField(_("repurchase value"), db_default=0, **AMOUNT)
    renewed_volume = models.DecimalField(_("renewed volume"), db_default=0, **AMOUNT)
    # Set only at a floating rate, whose amounts follow the index of the days before this one.
    accrued_until = models.DateField(null=True)
    estimated = models.BooleanField(_("estimated"), db_default=False)
    corrects = models.ForeignKey(
        "self", models.PROTECT, related_name="+", verbose_name=_("corrects"), null=True, **UNCHECKED
    )
    # The last day of the period that will report it; null once it is reported, or if none will.
    period_end = models.DateField(null=True)
    statement = models.ForeignKey(
        IncomeStatement,
        models.PROTECT,
        verbose_name=_("statement"),
        null=True,
        related_name="payments",
    )

    class Meta:
        verbose_name = _("loan payment")
        verbose_name_plural = _("loan payments")
        indexes = [
            models.Index(
                fields=["period_end"],
                condition=Q(period_end__isnull=False),
                name="loan_payment_unreported",
            ),
            models.Index(
                fields=["accrued_until"],
                condition=Q(accrued_until__isnull=False),
                name="loan_payment_floating",
            ),
            models.Index(
                fields=["corrects"], condition=Q(corrects__isnull=False), name="loan_payment_mends"
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"
