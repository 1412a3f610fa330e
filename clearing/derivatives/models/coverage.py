from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.positions.models.positions import TO_OPEN_POSITION, Position
from clearing.registry.models.accounts import Account
from marketops.db.columns import AMOUNT, only_postponed
from marketops.i18n.messages import gettext_lazy as _


class LinkState(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    DROPPED = "dropped", _("Dropped")


class LinkedPurchase(models.Model):
    """The share of a day's purchases, into one deposit account, that is to cover one position."""

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account")
    )
    date = models.DateField(_("trade date"), db_index=True)
    settlement_date = models.DateField(_("settles on"))
    quantity = models.PositiveBigIntegerField(_("quantity"))
    covered_quantity = models.PositiveBigIntegerField(_("covered"), default=0)
    # The purchases' parts as they stood, by which a later change is noticed.
    allocations = ArrayField(models.BigIntegerField())
    purchased = models.PositiveBigIntegerField()
    status = models.CharField(
        _("status"), max_length=10, choices=LinkState, default=LinkState.PENDING
    )
    rule = models.CharField(_("rule"), max_length=8, null=True)

    class Meta:
        verbose_name = _("linked purchase")
        verbose_name_plural = _("linked purchases")
        indexes = [
            models.Index(
                fields=["settlement_date"], condition=Q(status="pending"), name="link_pending"
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class CoverFine(models.Model):
    position = models.ForeignKey(
        Position,
        models.PROTECT,
        related_name="+",
        verbose_name=_("position"),
        db_index=False,
        **TO_OPEN_POSITION,
    )
    date = models.DateField(_("date"))
    quantity = models.PositiveBigIntegerField(_("uncovered"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"))

    class Meta:
        verbose_name = _("fine on an uncovered forward")
        verbose_name_plural = _("fines on uncovered forwards")
        constraints = [models.UniqueConstraint(fields=["position", "date"], name="one_fine_a_day")]
        triggers = only_postponed()

    def __str__(self) -> str:
        return f"#{self.pk}"
