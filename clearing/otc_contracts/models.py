from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.allocation.models import Side, Trade
from clearing.registry.models import Account, Instrument, OptionRight
from clearing.registry.models.contracts import CDI, PTAX, SELIC
from clearing.settlement.models import GrossTrade
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _

PERCENT: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class OtcKind(models.TextChoices):
    SWAP = "swap", _("Swap")
    FLEXIBLE_OPTION = "flexible_option", _("Flexible option")
    CURRENCY_FORWARD = "currency_forward", _("Currency forward")
    STOCK_FORWARD = "stock_forward", _("Stock forward")
    ETF_CREATION = "etf_creation", _("ETF creation")
    ETF_REDEMPTION = "etf_redemption", _("ETF redemption")
    FIXED_INCOME = "private_fixed_income", _("Private fixed income")


class Guarantee(models.TextChoices):
    FULL = "full", _("Full guarantee")
    PARTIAL = "partial", _("Partial guarantee")
    NONE = "none", _("No guarantee")


class SwapIndex(models.TextChoices):
    FIXED = "fixed", _("Fixed rate")
    DEPOSITS = CDI, _("CDI rate")
    BONDS = SELIC, _("SELIC rate")
    DOLLAR = PTAX, _("US dollar (PTAX)")


class OtcStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    OPEN = "open", _("Open")
    # A purchase, which has nothing left to do here once it has gone to settlement.
    CONFIRMED = "confirmed", _("Confirmed")
    MATURED = "matured", _("Matured")
    TERMINATED = "terminated", _("Terminated early")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class OtcContract(Approvable):
    """A contract between two investors. The side `buy` of a swap receives the `buy_` leg."""

    lock_first = Lock.POSITIONS

    kind = models.CharField(_("kind"), max_length=20, choices=OtcKind)
    guarantee = models.CharField(_("guarantee"), max_length=8, choices=Guarantee)
    guaranteed_side = models.CharField(
        _("side that asked for the guarantee"), max_length=4, choices=Side, null=True
    )
    settles_elsewhere = models.BooleanField(_("settles outside the house"), default=False)
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's account")
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's account")
    )
    date = models.DateField(_("trade date"))
    maturity = models.DateField(_("maturity"), null=True)
    asset = models.ForeignKey(
        Instrument, models.PROTECT, null=True, related_name="+", verbose_name=_("asset")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"), null=True)
    price = models.DecimalField(_("price"), null=True, **PRICE)
    notional = models.DecimalField(_("notional"), **AMOUNT)
    right = models.CharField(_("right"), max_length=4, choices=OptionRight, null=True)
    premium = models.DecimalField(_("premium"), null=True, **AMOUNT)
    buy_index = models.CharField(_("buyer receives"), max_length=5, choices=SwapIndex, null=True)
    buy_percent = models.DecimalField(_("buyer's % of the index"), null=True, **PERCENT)
    buy_rate = models.DecimalField(_("buyer's rate, % a year"), null=True, **PERCENT)
    sell_index = models.CharField(_("seller receives"), max_length=5, choices=SwapIndex, null=True)
    sell_percent = models.DecimalField(_("seller's % of the index"), null=True, **PERCENT)
    sell_rate = models.DecimalField(_("seller's rate, % a year"), null=True, **PERCENT)
    status = models.CharField(
        _("status"), max_length=10, choices=OtcStatus, default=OtcStatus.PENDING
    )
    fee = models.DecimalField(_("each side's fee"), default=ZERO, **AMOUNT)
    trade = models.ForeignKey(
        Trade,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("trade"),
        db_constraint=False,
    )
    gross_trade = models.ForeignKey(
        GrossTrade, models.PROTECT, null=True, related_name="+", verbose_name=_("gross trade")
    )

    class Meta:
        verbose_name = _("OTC contract")
        verbose_name_plural = _("OTC contracts")
        indexes = [models.Index(fields=["status", "maturity"], name="otc_contract_due")]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def accounts(self) -> dict[str, Account]:
        return {Side.BUY: self.buy_account, Side.SELL: self.sell_account}

    @property
    def participant_ids(self) -> list[int]:
        return [each.participant_id for each in self.accounts.values()]


class OtcFlowKind(models.TextChoices):
    PREMIUM = "premium", _("Option premium")
    PAYMENT = "payment", _("Agreed payment")
    TERMINATION = "termination", _("Early termination")
    MATURITY = "maturity", _("Result at maturity")


class OtcFlowStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    NET = "in_net_balance", _("In the net balance")
    DIRECT = "between_parties", _("Due between the parties")
    NIL = "nothing_due", _("Nothing is due")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class OtcFlow(Approvable):
    """An amount that one side of a derivative pays the other. With no payer it is zero."""

    lock_first = Lock.POSITIONS

    contract = models.ForeignKey(
        OtcContract, models.PROTECT, related_name="flows", verbose_name=_("OTC contract")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=OtcFlowKind)
    date = models.DateField(_("date"))
    payer = models.CharField(_("paying side"), max_length=4, choices=Side, null=True)
    amount = models.DecimalField(_("amount"), default=ZERO, **AMOUNT)
    status = models.CharField(
        _("status"), max_length=16, choices=OtcFlowStatus, default=OtcFlowStatus.PENDING
    )
    settlement_date = models.DateField(_("settles on"), null=True, db_index=True)

    class Meta:
        verbose_name = _("OTC flow")
        verbose_name_plural = _("OTC flows")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class EtfIndex(models.Model):
    """Its assets are named by symbol, since some may be unknown here."""

    etf = models.OneToOneField(Instrument, models.PROTECT, related_name="+", verbose_name=_("ETF"))
    assets = ArrayField(models.CharField(max_length=20), verbose_name=_("assets of its index"))

    class Meta:
        verbose_name = _("ETF's index")
        verbose_name_plural = _("ETFs' indices")

    def __str__(self) -> str:
        return str(self.etf)
