import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from clearing.allocation.models import Side
from clearing.registry.models import Account, Instrument
from marketops.access.models import Connection, Participant
from marketops.columns import PRICE, UNCHECKED, append_only, never_deleted

PARTITIONS = 4


class Venue(models.TextChoices):
    B3 = "b3", _("B3")


class BookState(models.TextChoices):
    OPEN = "open", _("Open")
    CLOSED = "closed", _("Closed")


class Listing(models.Model):
    """An instrument's book at a venue. The matching loop writes from `state` on."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="listing", verbose_name=_("instrument")
    )
    venue = models.CharField(_("venue"), max_length=10, choices=Venue)
    reference_price = models.DecimalField(_("reference price"), **PRICE)
    tunnels_enabled = models.BooleanField(_("tunnels enabled"))
    debut = models.BooleanField(_("debut"))
    partition = models.PositiveSmallIntegerField(_("partition"))
    # The last day whose session was put in the journal.
    session_date = models.DateField(_("session"))

    state = models.CharField(_("state"), max_length=12, choices=BookState, default=BookState.CLOSED)
    last_price = models.DecimalField(_("last price"), null=True, **PRICE)
    due_at = models.DateTimeField(_("next change"), null=True)
    sequence = models.BigIntegerField(_("sequence"), default=0)
    engine_state = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("listing")
        verbose_name_plural = _("listings")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.instrument.symbol


class OrderType(models.TextChoices):
    LIMIT = "limit", _("Limit")
    MARKET = "market", _("Market")


class TimeInForce(models.TextChoices):
    DAY = "day", _("Day")


class OrderStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")
    REJECTED = "rejected", _("Rejected")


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
    created_at = models.DateTimeField(_("entered at"))

    status = models.CharField(
        _("status"), max_length=10, choices=OrderStatus, db_default=OrderStatus.PENDING
    )
    filled_quantity = models.BigIntegerField(_("filled"), db_default=0)
    open_quantity = models.BigIntegerField(_("open"), db_default=0)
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
            models.Index(fields=["instrument"], condition=Q(status="open"), name="order_open")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.client_order_id


class CommandKind(models.TextChoices):
    NEW = "new", _("New order")
    AMEND = "amend", _("Amendment")
    CANCEL = "cancel", _("Cancellation")
    OPEN_SESSION = "open_session", _("New session")
    TICK = "tick", _("Timetable")


class Command(models.Model):
    """A line of the journal. It is pending until the loop gives it its book's next sequence."""

    listing = models.ForeignKey(
        Listing, models.PROTECT, related_name="+", verbose_name=_("listing"), **UNCHECKED
    )
    partition = models.PositiveSmallIntegerField(_("partition"))
    kind = models.CharField(_("kind"), max_length=16, choices=CommandKind)
    order = models.ForeignKey(
        Order,
        models.PROTECT,
        null=True,
        related_name="commands",
        verbose_name=_("order"),
        **UNCHECKED,
    )
    arguments = models.JSONField(_("arguments"))
    participant = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("participant"),
        **UNCHECKED,
    )
    connection = models.ForeignKey(
        Connection,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("connection"),
        **UNCHECKED,
    )
    actor = models.CharField(_("who"), max_length=64)
    recorded_at = models.DateTimeField(_("wall time"), db_default=Now())

    sequence = models.BigIntegerField(_("sequence"), null=True)
    at = models.DateTimeField(_("market time"), null=True)
    refusal = models.JSONField(_("refusal"), null=True)

    class Meta:
        verbose_name = _("journal command")
        verbose_name_plural = _("journal")
        constraints = [
            models.UniqueConstraint(
                fields=["listing", "sequence"],
                condition=Q(sequence__isnull=False),
                name="one_command_per_sequence",
            )
        ]
        indexes = [
            models.Index(fields=["id"], condition=Q(sequence=None), name="command_pending"),
            models.Index(fields=["order"]),
        ]
        triggers = [
            *never_deleted(),
            pgtrigger.Protect(
                name="final_once_applied",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__sequence__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class Snapshot(models.Model):
    """A book just before the command after `sequence` opened the day's session."""

    listing = models.ForeignKey(Listing, models.PROTECT, related_name="+", db_index=False)
    date = models.DateField()
    sequence = models.BigIntegerField()
    engine_version = models.PositiveSmallIntegerField()
    book = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["listing", "sequence"], name="one_snapshot")]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.listing} {self.date}"
