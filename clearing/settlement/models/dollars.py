"""Non-residents' settlement in dollars, and the register of FX spot's clients."""

from decimal import Decimal
from fractions import Fraction

from django.db import models

from clearing.custody.models import ObligationKind
from clearing.registry.models import Account, Currency, Instrument, Investor
from clearing.settlement.models.adjustments import AdjustmentStatus
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, ZERO, never_deleted, only_postponed
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import to_cents

CONVERTED_KINDS = (
    ObligationKind.DAILY_SETTLEMENT,
    ObligationKind.PREMIUM,
    ObligationKind.TRADING_FEE,
    ObligationKind.CLEARING_FEE,
)


class DollarConversion(models.Model):
    """A day's amount in reais, taken into dollars. A second row for that day corrects the first."""

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    kind = models.CharField(
        _("kind"), max_length=24, choices=[(each.value, each.label) for each in CONVERTED_KINDS]
    )
    date = models.DateField(_("date"))
    reais = models.DecimalField(_("amount, R$"), **AMOUNT)
    rate = models.DecimalField(_("exchange rate"), **PRICE)
    dollars = models.DecimalField(_("amount, US$"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"), db_index=True)

    class Meta:
        verbose_name = _("conversion into dollars")
        verbose_name_plural = _("conversions into dollars")
        triggers = only_postponed()

    def __str__(self) -> str:
        return f"#{self.pk}"


class DollarStatus(models.TextChoices):
    DUE = "due", _("Due")
    PAID = "paid", _("Paid")
    IN_REAIS = "in_reais", _("Moved to the balances in reais")
    EXTENDED = "extended", _("Awaited against collateral")
    BILLED = "billed", _("Billed to the member")
    DEFAULTED = "defaulted", _("Unpaid at the close")
    PAID_BY_MEMBER = "paid_by_member", _("Paid by the member")


class DollarPayment(models.Model):
    """A CMN 2.687 non-resident's dollars for a day: negative to the house, positive from it."""

    lock_first = Lock.POSITIONS
    currency = Currency.USD

    settlement_date = models.DateField(_("settlement date"))
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    amount = models.DecimalField(_("amount, US$"), **AMOUNT)
    reais = models.DecimalField(_("amount, R$"), **AMOUNT)
    paid = models.DecimalField(_("paid in, US$"), default=ZERO, **AMOUNT)
    status = models.CharField(
        _("status"), max_length=14, choices=DollarStatus, default=DollarStatus.DUE
    )
    due_at = models.DateTimeField(_("due at"))
    # When a sandbox's payer will pay.
    expected_at = models.DateTimeField(null=True, db_index=True)
    paid_at = models.DateTimeField(_("paid at"), null=True)
    # The participant's own account, while a part of its collateral is blocked.
    collateral_account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("collateral in")
    )
    blocked = models.DecimalField(_("collateral blocked, R$"), default=ZERO, **AMOUNT)

    class Meta:
        verbose_name = _("non-resident's payment")
        verbose_name_plural = _("non-residents' payments")
        constraints = [
            models.UniqueConstraint(
                fields=["settlement_date", "account"], name="one_dollar_payment"
            )
        ]
        indexes = [models.Index(fields=["status", "due_at"], name="dollar_payment_limit")]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.settlement_date} {self.account}"

    @property
    def unpaid(self) -> Decimal:
        """What the non-resident has yet to pay, in dollars."""
        return max(-self.amount - self.paid, ZERO)

    @property
    def unpaid_reais(self) -> Decimal:
        """The same, at the rate at which it was converted."""
        if not self.unpaid:
            return ZERO
        return to_cents(Fraction(self.unpaid) * Fraction(self.reais) / Fraction(self.amount))


class DollarExtension(Approvable):
    """A participant asks the house to block its collateral, and wait for a non-resident."""

    lock_first = Lock.POSITIONS

    payment = models.ForeignKey(
        DollarPayment, models.PROTECT, related_name="+", verbose_name=_("payment")
    )
    collateral_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("collateral in")
    )
    status = models.CharField(
        _("status"), max_length=10, choices=AdjustmentStatus, default=AdjustmentStatus.PENDING
    )

    class Meta:
        verbose_name = _("request to wait for dollars")
        verbose_name_plural = _("requests to wait for dollars")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class FxClient(models.Model):
    """An institution's standing in FX spot. It needs both permissions to trade."""

    investor = models.OneToOneField(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    authorised = models.BooleanField(_("authorised for FX spot"))
    agent = models.BooleanField(_("an agent of the FX clearing house"))

    class Meta:
        verbose_name = _("FX spot client")
        verbose_name_plural = _("FX spot clients")

    def __str__(self) -> str:
        return str(self.investor)
