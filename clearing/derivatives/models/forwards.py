from django.db import models

from clearing.allocation.models import Side, Trade
from clearing.positions.models import UNIT_PRICE, Position
from clearing.positions.models.positions import TO_OPEN_POSITION
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class ForwardStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    OPEN = "open", _("Open")
    SETTLED = "settled", _("Settled")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class Forward(Approvable):
    """A declaration and, once captured, a contract. Its id is the contract's number."""

    lock_first = Lock.POSITIONS

    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    quantity = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("cash price"), **UNIT_PRICE)
    period_rate = models.DecimalField(_("rate for the period, %"), max_digits=8, decimal_places=4)
    forward_price = models.DecimalField(_("forward price"), **PRICE)
    date = models.DateField(_("trade date"))
    maturity = models.DateField(_("maturity"))
    side = models.CharField(_("declared as"), max_length=4, choices=Side)
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer")
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller")
    )
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's account"), null=True
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's account"), null=True
    )
    renews = models.ForeignKey(
        Position,
        models.PROTECT,
        related_name="+",
        verbose_name=_("renews"),
        null=True,
        **TO_OPEN_POSITION,
    )
    status = models.CharField(
        _("status"), max_length=10, choices=ForwardStatus, default=ForwardStatus.PENDING
    )
    trade = models.OneToOneField(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True
    )

    class Meta:
        verbose_name = _("forward")
        verbose_name_plural = _("forwards")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Timing(models.TextChoices):
    ONE_DAY = "one_day", _("Early, in one business day")
    TWO_DAYS = "two_days", _("Early, in two business days")
    MATURITY = "maturity", _("At maturity, directed to a custodian")


class SettlementStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    CANCEL_REQUESTED = "cancel_requested", _("Cancellation requested")
    REJECTED = "rejected", _("Discarded")
    CANCELLED = "cancelled", _("Cancelled")


class ForwardSettlement(Approvable):
    """Its approval is first the custodian's consent and, later, the answers to a cancellation."""

    lock_first = Lock.POSITIONS

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    timing = models.CharField(_("when"), max_length=10, choices=Timing)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("directed to"), null=True
    )
    date = models.DateField(_("requested on"))
    settlement_date = models.DateField(_("settles on"))
    status = models.CharField(
        _("status"), max_length=16, choices=SettlementStatus, default=SettlementStatus.PENDING
    )

    class Meta:
        verbose_name = _("forward settlement")
        verbose_name_plural = _("forward settlements")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
