from django.db import models
from django.db.models import Q

from clearing.lending.models import Loan
from clearing.registry.models import Account, Instrument
from clearing.selic.models.orders import SelicOrder
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class BondPaymentKind(models.TextChoices):
    COUPON = "coupon", _("Coupon")
    REDEMPTION = "redemption", _("Redemption, with any last coupon")


class BondPaymentStatus(models.TextChoices):
    SCHEDULED = "scheduled", _("Scheduled")
    AWAITING_VNA = "awaiting_vna", _("Awaits its VNA")
    DUE = "due", _("Due")
    PAID = "paid", _("Paid")


class BondPayment(models.Model):
    """One of a bond's payments. All that are still to come are stored with the bond."""

    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("bond"))
    kind = models.CharField(_("kind"), max_length=10, choices=BondPaymentKind)
    date = models.DateField(_("date"))
    payment_date = models.DateField(_("paid on"))
    # An indexed bond's is known only from its VNA on the payment date.
    unit_amount = models.DecimalField(_("amount for each bond"), null=True, **PRICE)
    status = models.CharField(
        _("status"), max_length=12, choices=BondPaymentStatus, default=BondPaymentStatus.SCHEDULED
    )
    # When the custodians are sent their totals.
    due_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("bond payment")
        verbose_name_plural = _("coupons and redemptions")
        constraints = [models.UniqueConstraint(fields=["asset", "date"], name="one_bond_payment")]
        indexes = [
            models.Index(
                fields=["payment_date"], condition=Q(status="scheduled"), name="bond_payment_next"
            ),
            models.Index(fields=["due_at"], condition=Q(status="due"), name="bond_payment_due"),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.asset} {self.date}"


class Basis(models.TextChoices):
    DEPOSIT = "deposit", _("Bonds on deposit")
    COLLATERAL = "collateral", _("Bonds pledged")
    CONTRACT = "contract", _("A loan or a repo")


class BondEntitlement(models.Model):
    """An account's share of a payment. A borrower's, or a repo buyer's, is negative."""

    payment = models.ForeignKey(
        BondPayment, models.PROTECT, related_name="+", verbose_name=_("bond payment")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    basis = models.CharField(_("for"), max_length=10, choices=Basis)
    loan = models.ForeignKey(
        Loan, models.PROTECT, related_name="+", verbose_name=_("contract"), null=True
    )
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), null=True, **AMOUNT)
    # What is on deposit is paid through the custodian's order, and the rest in a net balance.
    order = models.ForeignKey(
        SelicOrder, models.PROTECT, related_name="+", verbose_name=_("SELIC order"), null=True
    )
    settlement_date = models.DateField(_("in the net balance of"), null=True)

    class Meta:
        verbose_name = _("share of a bond payment")
        verbose_name_plural = _("shares of bond payments")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
