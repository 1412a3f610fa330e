"""What governs a broker's order flow."""

from django.db import models

from clearing.registry.models import Account, Instrument, Investor
from marketops.access.models import Connection, Participant
from marketops.db.columns import AMOUNT, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class ProfessionalKind(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    ADVISER = "adviser", _("Adviser")
    BANK_ADVISER = "bank_adviser", _("Bank adviser")


class Professional(models.Model):
    public_key = "code"
    normalise_name = staticmethod(str.upper)

    code = models.CharField(_("code"), max_length=16, unique=True)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=12, choices=ProfessionalKind)
    accredited = models.BooleanField(_("accredited"), default=True)

    class Meta:
        verbose_name = _("professional")
        verbose_name_plural = _("professionals")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code


class Means(models.TextChoices):
    GENERAL = "general", _("Not declared")
    DESK = "desk", _("Desk")
    ADVISER = "adviser", _("Adviser")
    AUTO_LIQUIDATION = "auto_liquidation", _("Auto-liquidation")
    AUTOMATIC_CROSS = "automatic_cross", _("Automatic cross")
    SUPERVISOR_SESSION = "supervisor_session", _("Supervisor session")
    SPONSORED = "sponsored", _("Sponsored direct access")


class OverLimit(models.TextChoices):
    REJECT = "reject", _("Reject")
    QUEUE = "queue", _("Queue")


class Disconnection(models.TextChoices):
    NEVER = "never", _("Never")
    INVOLUNTARY = "involuntary", _("When the heartbeat stops")
    VOLUNTARY = "voluntary", _("On logout")
    BOTH = "both", _("In both cases")


class TradingConnection(models.Model):
    """How a connection trades. It is written only under its participant's order-entry lock."""

    connection = models.OneToOneField(
        Connection, models.PROTECT, related_name="+", verbose_name=_("connection")
    )
    means = models.CharField(
        _("execution means"), max_length=20, choices=Means, default=Means.GENERAL
    )
    sender_location = models.CharField(_("sender location"), max_length=16, null=True)
    flow_of = models.ForeignKey(
        Participant,
        models.PROTECT,
        related_name="+",
        verbose_name=_("carries the flow of"),
        null=True,
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("sponsored account"), null=True
    )
    co_located = models.BooleanField(_("in the investor's co-location"), default=False)
    messages_per_second = models.PositiveIntegerField(_("messages a second"), null=True)
    over_limit = models.CharField(
        _("above that"), max_length=6, choices=OverLimit, default=OverLimit.REJECT
    )
    cancel_on_disconnect = models.CharField(
        _("cancel on disconnect"), max_length=12, choices=Disconnection, default=Disconnection.NEVER
    )
    heartbeat_ms = models.PositiveIntegerField(_("silence that disconnects, ms"), default=30_000)
    grace_ms = models.PositiveIntegerField(_("grace, ms"), default=0)
    blocked = models.BooleanField(_("blocked"), default=False)

    # By the wall clock: the latest second that has messages, and how many.
    second = models.BigIntegerField(default=0)
    messages = models.PositiveIntegerField(default=0)
    cancel_at = models.DateTimeField(_("cancels at, by the wall clock"), null=True)
    # The market time of a cancellation on disconnect that the connection has yet to learn of.
    disconnected_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("trading connection")
        verbose_name_plural = _("trading connections")

    def __str__(self) -> str:
        return self.connection.name


class BlockedInvestorId(models.Model):
    """An id that its own investor has barred from its direct connections."""

    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor"), db_index=False
    )
    stp_id = models.CharField(max_length=12)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["investor", "stp_id"], name="blocked_once")]

    def __str__(self) -> str:
        return self.stp_id


class ClientLimit(models.Model):
    """A broker's pre-trade limits for one account. A day's value counts open orders too."""

    account = models.OneToOneField(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    order_quantity = models.BigIntegerField(_("quantity of one order"), null=True)
    order_value = models.DecimalField(_("value of one order"), null=True, **AMOUNT)
    daily_buy_value = models.DecimalField(_("value bought in a day"), null=True, **AMOUNT)
    daily_sell_value = models.DecimalField(_("value sold in a day"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("pre-trade limit")
        verbose_name_plural = _("pre-trade limits")

    def __str__(self) -> str:
        return self.account.code


class MarketProtection(models.Model):
    """Limits on how fast a connection's orders fill, in one book or in all options on an asset."""

    connection = models.ForeignKey(
        Connection, models.PROTECT, related_name="+", verbose_name=_("connection"), db_index=False
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    options = models.BooleanField(_("covers its options"), default=False)
    interval_ms = models.PositiveIntegerField(_("interval, ms"))
    filled_orders = models.BigIntegerField(_("orders filled whole"), null=True)
    fills = models.BigIntegerField(_("fills"), null=True)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    net_quantity = models.BigIntegerField(_("bought less sold"), null=True)
    delta = models.BigIntegerField(_("delta"), null=True)

    # Orders up to this id are older than the last change, and escape the next cancellation.
    spared_through = models.BigIntegerField(default=0)
    counted_since = models.DateTimeField(_("counted since"), null=True)
    counters = models.JSONField(_("counters"), default=dict)
    tripped_by = models.CharField(_("tripped by"), max_length=16, null=True)

    class Meta:
        verbose_name = _("market protection")
        verbose_name_plural = _("market protections")
        constraints = [
            models.UniqueConstraint(
                fields=["connection", "instrument", "options"], name="one_protection"
            )
        ]

    def __str__(self) -> str:
        return f"{self.connection} · {self.instrument}"
