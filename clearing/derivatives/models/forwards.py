from typing import Any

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

PERIOD_RATE: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}
TO_TRADE: dict[str, Any] = {"null": True, "db_constraint": False}


class ForwardStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    IN_AUCTION = "in_auction", _("In auction")
    # The forwards of the auction's winners have taken its place.
    AUCTIONED = "auctioned", _("Auctioned")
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
    period_rate = models.DecimalField(_("rate for the period, %"), **PERIOD_RATE)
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
    with_cash = models.BooleanField(_("with its cash trade"), default=False, db_default=False)
    cash_trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("cash trade"), **TO_TRADE
    )
    reverses = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("reversed purchase"), **TO_TRADE
    )
    auction = models.ForeignKey(
        "FinancingAuction", models.PROTECT, related_name="+", verbose_name=_("won in"), null=True
    )

    class Meta:
        verbose_name = _("forward")
        verbose_name_plural = _("forwards")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class ForwardRate(models.Model):
    """A day's rates for the period, by ticker and term: a database view of the booked forwards."""

    date = models.DateField(_("date"))
    instrument = models.ForeignKey(
        Instrument, models.DO_NOTHING, related_name="+", verbose_name=_("instrument")
    )
    term_days = models.IntegerField(_("term in calendar days"))
    lowest_rate = models.DecimalField(_("lowest rate, %"), **PERIOD_RATE)
    highest_rate = models.DecimalField(_("highest rate, %"), **PERIOD_RATE)
    weighted_rate = models.DecimalField(_("weighted mean, %"), **PERIOD_RATE)
    mean_rate = models.DecimalField(_("simple mean, %"), **PERIOD_RATE)
    trades = models.BigIntegerField(_("trades"))
    quantity = models.BigIntegerField(_("quantity"))

    class Meta:
        managed = False
        verbose_name = _("day's forward rates")
        verbose_name_plural = _("forward rates")

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"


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
