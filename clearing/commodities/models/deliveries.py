from django.db import models
from django.db.models import Q

from clearing.allocation.models import Side
from clearing.commodities.models.lots import CommodityLot
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class DeliveryStatus(models.TextChoices):
    AWAITING_NOTICE = "awaiting_notice", _("Awaiting the seller's notice")
    AWAITING_BILLING = "awaiting_billing", _("Awaiting billing data")
    AWAITING_INVOICE = "awaiting_invoice", _("Awaiting the invoice")
    AWAITING_PAYMENT = "awaiting_payment", _("Awaiting payment")
    AWAITING_ORDER = "awaiting_order", _("Awaiting the delivery order")
    AWAITING_RECEIPT = "awaiting_receipt", _("With the buyer, to be checked")
    DELIVERED = "delivered", _("Delivered; the seller is to be paid")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed")
    CASH_SETTLED = "cash_settled", _("Settled in cash")


ENDED = (DeliveryStatus.SETTLED, DeliveryStatus.CASH_SETTLED)


class FailureCause(models.TextChoices):
    NO_NOTICE = "no_notice", _("The seller tendered no lot")
    CANNOT_RECEIVE = "cannot_receive", _("The buyer is not free to receive")
    NO_BILLING = "no_billing", _("The billing data did not come in time")
    NO_INVOICE = "no_invoice", _("The invoice did not come in time")
    UNPAID = "unpaid", _("The buyer's clearing member has not paid")
    CHALLENGED = "challenged", _("The buyer challenged the goods")
    DECLARED = "declared", _("A side cannot deliver or receive")


class Delivery(models.Model):
    """One seller's contracts, going to one buyer. Both positions were closed when it began."""

    lock_first = Lock.POSITIONS

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    date = models.DateField(_("date"))
    # The settlement price at which the positions were closed, and its day.
    price = models.DecimalField(_("price"), **PRICE)
    priced_on = models.DateField(_("price of"))
    # In reais. It is final once the billing data has come.
    amount = models.DecimalField(_("amount"), **AMOUNT)
    lot = models.ForeignKey(
        CommodityLot,
        models.PROTECT,
        null=True,
        related_name="deliveries",
        verbose_name=_("commodity lot"),
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's account")
    )
    sell_third_party = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's account")
    )
    buy_third_party = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")

    status = models.CharField(_("status"), max_length=16, choices=DeliveryStatus)
    due_on = models.DateField(null=True)
    due_at = models.DateTimeField(_("next step at"), null=True)

    billing_name = models.CharField(_("billed to"), max_length=200, blank=True)
    billing_document = models.CharField(_("document billed"), max_length=14, blank=True)
    billing_address = models.CharField(_("billing address"), max_length=200, blank=True)
    invoice = models.CharField(_("invoice"), max_length=60, blank=True)
    paid_on = models.DateField(_("buyer debited on"), null=True)
    paying_member = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    ordered_on = models.DateField(_("delivery order of"), null=True)
    has_receipt = models.BooleanField(_("quality receipt sent"), default=False)
    delivered_at = models.DateTimeField(_("delivered at"), null=True)
    settled_on = models.DateField(_("seller paid on"), null=True)

    # Of a failure that awaits the house's decision, or that was settled in cash.
    at_fault = models.CharField(_("side at fault"), max_length=4, choices=Side, null=True)
    failure = models.CharField(_("cause"), max_length=16, choices=FailureCause, null=True)
    failed_in = models.CharField(max_length=16, choices=DeliveryStatus, null=True)

    class Meta:
        verbose_name = _("commodity delivery")
        verbose_name_plural = _("commodity deliveries")
        indexes = [
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="delivery_due")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def payer(self) -> Account:
        return self.buy_third_party or self.buy_account

    @property
    def payee(self) -> Account:
        return self.sell_third_party or self.sell_account
