from decimal import Decimal
from typing import NamedTuple

from django.db import models

from clearing.custody.models.carteiras import Carteira
from clearing.positions.models.positions import TO_OPEN_POSITION, Item, Position, PositionKind
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class TransferStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    AWAITING_APPROVAL = "awaiting_approval", _("Awaiting approval")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")
    LAPSED = "lapsed", _("Lapsed")
    REVERSED = "reversed", _("Reversed")


UNFINISHED = (TransferStatus.REQUESTED, TransferStatus.AWAITING_APPROVAL)


class Grounds(models.TextChoices):
    REORGANISATION = "reorganisation", _("Corporate reorganisation")
    WRONG_ALLOCATION = "wrong_allocation", _("Correction of a wrong allocation")
    DEFAULT = "default", _("A defaulting investor")


class Transfer(Approvable):
    """Its id is the transfer code.

    Its approval is first for the transfer and, later, for undoing it.
    """

    lock_first = Lock.POSITIONS

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("from account")
    )
    to_participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("to participant")
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account"), null=True
    )
    status = models.CharField(
        _("status"), max_length=20, choices=TransferStatus, default=TransferStatus.REQUESTED
    )
    date = models.DateField(_("date"), db_index=True)
    lapses_at = models.DateTimeField(_("lapses after"))
    deposit_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("loans' new deposit account"),
        null=True,
    )
    passes_execution = models.BooleanField(_("the destination becomes executor"), default=False)
    whole_account = models.BooleanField(_("the whole account"), default=False, db_default=False)
    keeps_collateral = models.BooleanField(
        _("the collateral stays"), default=False, db_default=False
    )
    moves_holdings = models.BooleanField(default=False, db_default=False)
    changes_holder = models.BooleanField(_("changes the holder"), null=True)
    grounds = models.CharField(_("grounds"), max_length=20, choices=Grounds, null=True)
    documents_due_at = models.DateTimeField(_("documents due at"))
    # Why the system ended it.
    rule = models.CharField(_("rule"), max_length=8, null=True)
    detail = SentenceField(_("cause"), blank=True)

    class Meta:
        verbose_name = _("transfer")
        verbose_name_plural = _("transfers")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def lines(self) -> list["TransferItem"]:
        return list(self.items.all())

    @property
    def pledges(self) -> list["Pledge"]:
        """The collateral that was asked to go with it, which the origin's movements record."""
        return [
            Pledge(move.asset, move.quantity and -move.quantity, move.amount and -move.amount)
            for move in self.collateral.all()
            if move.account_id == self.account_id and (move.quantity or move.amount or 0) < 0
        ]


class Pledge(NamedTuple):
    asset: Instrument | None
    quantity: int | None
    amount: Decimal | None


class TransferItem(Item):
    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="items")
    is_short = models.BooleanField()
    # What the position's kind needs to undo the transfer.
    before = models.JSONField(default=dict)
    to_position = models.ForeignKey(
        Position,
        models.PROTECT,
        related_name="+",
        verbose_name=_("to position"),
        null=True,
        **TO_OPEN_POSITION,
    )

    class Meta:
        ordering = ["id"]


class TransferHolding(models.Model):
    """Assets that go with a whole account, to the same carteira."""

    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="holdings")
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    carteira = models.CharField(max_length=6, choices=Carteira)
    quantity = models.PositiveBigIntegerField()
    # Null until the transfer takes effect.
    moved = models.PositiveBigIntegerField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"#{self.pk}"


class RemainderKind(models.TextChoices):
    """What may stay behind, besides a position of any kind."""

    HOLDING = "holding", _("Holding")
    CASH_COLLATERAL = "cash_collateral", _("Cash collateral")


REMAINDER_KINDS = [*PositionKind.choices, *RemainderKind.choices]


class TransferRemainder(models.Model):
    """What a whole account's transfer leaves at the origin, which alone may read it."""

    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="remainders")
    kind = models.CharField(max_length=16, choices=REMAINDER_KINDS)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", null=True)
    carteira = models.CharField(max_length=6, choices=Carteira, null=True)
    quantity = models.BigIntegerField(null=True)
    amount = models.DecimalField(null=True, **AMOUNT)
    rule = models.CharField(max_length=8, null=True)
    detail = SentenceField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"#{self.pk}"


class TransferDocument(models.Model):
    transfer = models.ForeignKey(
        Transfer, models.PROTECT, related_name="documents", verbose_name=_("transfer")
    )
    name = models.CharField(_("file"), max_length=255)
    size = models.PositiveIntegerField(_("bytes"))
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    at = models.DateTimeField(_("sent at"))
    content = models.BinaryField()

    class Meta:
        verbose_name = _("transfer document")
        verbose_name_plural = _("transfer documents")
        triggers = append_only()

    def __str__(self) -> str:
        return self.name


class MemberChangeStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    ACCEPTED = "accepted", _("Accepted")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class MemberChange(Approvable):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    old_member = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("present member")
    )
    clearing_member = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("new member")
    )
    first_day = models.DateField(_("first day"))
    status = models.CharField(
        _("status"), max_length=10, choices=MemberChangeStatus, default=MemberChangeStatus.PENDING
    )

    class Meta:
        verbose_name = _("change of clearing member")
        verbose_name_plural = _("changes of clearing member")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.participant} → {self.clearing_member}"
