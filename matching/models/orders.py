from django.db import models
from django.db.models import Q

from clearing.allocation.models import Side
from clearing.registry.models import Account, Instrument, Investor
from marketops.access.models import Connection, Participant
from marketops.db.columns import PRICE, UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from matching.models.controls import Professional
from matching.models.listings import Group


class OrderType(models.TextChoices):
    LIMIT = "limit", _("Limit")
    MARKET = "market", _("Market")
    MARKET_PROTECTED = "market_protected", _("Market with protection")
    STOP = "stop", _("Stop")
    STOP_PROTECTED = "stop_protected", _("Stop with protection")
    RLP = "rlp", _("Retail liquidity (RLP)")
    CROSS = "cross", _("Side of a cross")
    REENTERED = "reentered", _("Side of a cancelled trade")


class TimeInForce(models.TextChoices):
    DAY = "day", _("Day")
    GTC = "gtc", _("Till cancelled")
    GTD = "gtd", _("Till a date")
    IOC = "ioc", _("Immediate or cancel")
    FOK = "fok", _("Fill or kill")
    MOA = "moa", _("Market on auction")
    MOC = "moc", _("Market on close")
    LOC = "loc", _("Limit on close")


class StpMode(models.TextChoices):
    CANCEL_INCOMING = "cancel_incoming", _("Cancel this order")
    CANCEL_RESTING = "cancel_resting", _("Cancel the resting one")
    CANCEL_BOTH = "cancel_both", _("Cancel both")


class Place(models.TextChoices):
    BOOKED = "booked", _("In the book")
    AT_MARKET = "at_market", _("In the auction, without a limit")
    STOPPED = "stopped", _("Waiting for its trigger")
    ASLEEP = "asleep", _("Set aside")
    # Whatever shows or counts a book's orders asks for another place, and so leaves these out.
    HIDDEN = "hidden", _("Hidden from the market")


class OrderStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")
    REJECTED = "rejected", _("Rejected")


LIVE = (OrderStatus.PENDING, OrderStatus.OPEN)


class Order(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), **UNCHECKED
    )
    client_order_id = models.CharField(_("client order id"), max_length=64)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    type = models.CharField(_("type"), max_length=20, choices=OrderType)
    time_in_force = models.CharField(_("time in force"), max_length=3, choices=TimeInForce)
    price = models.DecimalField(_("price"), null=True, **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    expires_on = models.DateField(_("valid through"), null=True)
    stop_price = models.DecimalField(_("trigger"), null=True, **PRICE)
    display_quantity = models.BigIntegerField(_("shown at a time"), null=True)
    min_quantity = models.BigIntegerField(_("minimum quantity"), null=True)
    stp_id = models.CharField(_("investor id"), max_length=12, null=True)
    stp_mode = models.CharField(_("on a self-trade"), max_length=16, choices=StpMode, null=True)
    tag = models.PositiveSmallIntegerField(_("tag"), null=True)
    reset_protection = models.BooleanField(_("resets market protection"), null=True)
    retail = models.BooleanField(_("retail, opted in to RLP"), db_default=False)
    waive_priority = models.BooleanField(_("waives priority over RLP"), db_default=False)
    improvement_ticks = models.PositiveSmallIntegerField(_("ticks of improvement"), null=True)
    connection = models.ForeignKey(
        Connection,
        models.PROTECT,
        related_name="+",
        verbose_name=_("connection"),
        null=True,
        **UNCHECKED,
    )
    professional = models.ForeignKey(
        Professional,
        models.PROTECT,
        related_name="+",
        verbose_name=_("professional"),
        null=True,
        **UNCHECKED,
    )
    # The investor, if it controls the issuer and this is a sale.
    holder = models.ForeignKey(
        Investor,
        models.PROTECT,
        related_name="+",
        verbose_name=_("controlling holder"),
        null=True,
        **UNCHECKED,
    )
    created_at = models.DateTimeField(_("entered at"))

    status = models.CharField(
        _("status"), max_length=10, choices=OrderStatus, db_default=OrderStatus.PENDING
    )
    filled_quantity = models.BigIntegerField(_("filled"), db_default=0)
    open_quantity = models.BigIntegerField(_("open"), db_default=0)
    place = models.CharField(_("place"), max_length=10, choices=Place, null=True)
    shown_quantity = models.BigIntegerField(db_default=0)
    stated_at = models.BigIntegerField(db_default=0)
    mass_cancel = models.ForeignKey(
        "MassCancel",
        models.PROTECT,
        related_name="+",
        verbose_name=_("mass cancel"),
        null=True,
        **UNCHECKED,
    )
    priority = models.BigIntegerField(db_default=0)
    rule = models.CharField(_("rule"), max_length=8, null=True)
    updated_at = models.DateTimeField(_("changed at"), null=True)

    class Meta:
        verbose_name = _("order")
        verbose_name_plural = _("orders")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "client_order_id"], name="one_order_per_client_id"
            )
        ]
        indexes = [
            models.Index(fields=["instrument"], condition=Q(status="open"), name="order_open"),
            models.Index(fields=["participant"], condition=Q(status__in=LIVE), name="order_live"),
            models.Index(fields=["created_at"], condition=Q(type="rlp"), name="order_rlp"),
            models.Index(
                fields=["mass_cancel"],
                condition=Q(mass_cancel__isnull=False),
                name="order_mass_cancelled",
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.client_order_id


class CrossReason(models.TextChoices):
    OUTSIZED_TWAP_VWAP = "outsized_twap_vwap", _("Outsized TWAP or VWAP")
    STRUCTURED = "structured", _("Structured trade")
    ERROR_FIX = "error_fix", _("Fixing an error")
    OUTSIZED_ORDER = "outsized_order", _("Outsized order")
    CLOSE_OUT = "close_out", _("Closing out a client (supervisors only)")
    CONTROL_SALE = "control_sale", _("Sale of control (supervisors only)")


class Cross(models.Model):
    """One broker's purchase and sale at one price. Its two orders hold the rest."""

    client_order_id = models.CharField(_("client order id"), max_length=64)
    reason = models.CharField(_("reason"), max_length=20, choices=CrossReason, null=True)
    buy_order = models.OneToOneField(
        Order, models.PROTECT, related_name="+", verbose_name=_("buy order")
    )
    sell_order = models.OneToOneField(
        Order, models.PROTECT, related_name="+", verbose_name=_("sell order")
    )

    class Meta:
        verbose_name = _("cross")
        verbose_name_plural = _("crosses")
        triggers = append_only()

    def __str__(self) -> str:
        return self.client_order_id


class MassCancel(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    connection = models.ForeignKey(
        Connection, models.PROTECT, related_name="+", verbose_name=_("connection"), null=True
    )
    stp_id = models.CharField(_("investor id"), max_length=12, null=True)
    group = models.CharField(_("product"), max_length=10, choices=Group, null=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), null=True
    )
    side = models.CharField(_("side"), max_length=4, choices=Side, null=True)
    tag = models.PositiveSmallIntegerField(_("tag"), null=True)
    block = models.BooleanField(pgettext_lazy("verb", "block"), null=True)
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("mass cancel")
        verbose_name_plural = _("mass cancels")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"
