from django.db import models

from clearing.allocation.models import Trade
from clearing.positions.models import Position
from clearing.positions.models.positions import TO_OPEN_POSITION
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import PRICE, append_only, never_deleted, only_postponed
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Exercise(models.Model):
    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("exercised by")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    automatic = models.BooleanField(_("automatic"))
    date = models.DateField(_("date"))
    at = models.DateTimeField(_("time"))
    reference_price = models.DecimalField(_("underlying's price"), null=True, **PRICE)
    # With it, the drawing of writers can be repeated.
    seed = models.BigIntegerField(_("seed of the draw"))
    settlement_date = models.DateField(_("settles on"))

    class Meta:
        verbose_name = _("exercise")
        verbose_name_plural = _("exercises")
        triggers = only_postponed()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Assignment(models.Model):
    """One writer's part in an exercise. Its id is its trade's number."""

    exercise = models.ForeignKey(Exercise, models.PROTECT, related_name="assignments")
    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    covered = models.BooleanField(_("covered"))
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+", verbose_name=_("trade"))

    class Meta:
        verbose_name = _("assignment")
        verbose_name_plural = _("assignments")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class ExerciseBlock(models.Model):
    """The latest one in force counts, and a quantity of 0 ends the block."""

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    valid_from = models.DateField(_("valid from"))

    class Meta:
        verbose_name = _("exercise block")
        verbose_name_plural = _("exercise blocks")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Wish(models.TextChoices):
    ABSTAIN = "abstain", _("Do not exercise")
    EXERCISE = "exercise", _("Exercise, even out of the money")


class WishStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Followed")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")


class ExpiryInstruction(models.Model):
    lock_first = Lock.POSITIONS

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("given by")
    )
    action = models.CharField(_("action"), max_length=8, choices=Wish)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    status = models.CharField(
        _("status"), max_length=10, choices=WishStatus, default=WishStatus.PENDING
    )

    class Meta:
        verbose_name = _("expiry instruction")
        verbose_name_plural = _("expiry instructions")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
