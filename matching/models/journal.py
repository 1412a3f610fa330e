import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from marketops.access.models import Connection, Participant
from marketops.db.columns import UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from matching.models.listings import Listing
from matching.models.orders import Order


class CommandKind(models.TextChoices):
    NEW = "new", _("New order")
    AMEND = "amend", _("Amendment")
    CANCEL = "cancel", _("Cancellation")
    CROSS = "cross", _("Cross")
    CANCEL_MANY = "cancel_many", _("Cancellation of many")
    CONFIGURE = "configure", _("New parameters")
    CONFIRM_COVER = "confirm_cover", _("Check of cover")
    HALT = "halt", _("Halt")
    RESUME = "resume", _("Resumption")
    FAIL_OVER = "fail_over", _("Failover")
    AUCTION = "auction", _("Auction")
    MATERIAL_FACT = "material_fact", _("Material fact")
    SET_REFERENCE = "set_reference", _("Reference price")
    SET_OUTSIDE_PRICE = "set_outside_price", _("Outside price")
    SET_MODEL = "set_model", _("Model-based tunnels")
    OPEN_SESSION = "open_session", _("New session")
    TICK = "tick", _("Timetable")
    PURGE = "purge", _("Cancellation by the venue")
    SET_CREDIT = "set_credit", _("Counterparty limits")
    RESTATE = "restate", _("Corrected trade")


class Command(models.Model):
    """A line of the journal. It is pending until the loop gives it its book's next sequence."""

    listing = models.ForeignKey(
        Listing, models.PROTECT, related_name="+", verbose_name=_("listing"), **UNCHECKED
    )
    partition = models.PositiveSmallIntegerField(_("partition"))
    kind = models.CharField(_("kind"), max_length=20, choices=CommandKind)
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
    source_ip = models.CharField(_("source address"), max_length=64, null=True)
    sender_location = models.CharField(_("sender location"), max_length=16, null=True)
    recorded_at = models.DateTimeField(_("wall time"), db_default=Now())
    # By the wall clock: set on a message that its connection's throttle has queued.
    not_before = models.DateTimeField(_("queued until"), null=True)

    sequence = models.BigIntegerField(_("sequence"), null=True)
    # A gap in a broker's sequence would tell it of a rival's hidden order, so it is shown the
    # sequence less this count. Null if this command is itself left out.
    hidden_before = models.BigIntegerField(null=True, db_default=0)
    at = models.DateTimeField(_("market time"), null=True)
    refusal = models.JSONField(_("refusal"), null=True)
    # The order in which it ran among the commands of all its family's books.
    turn = models.BigIntegerField(null=True)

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
