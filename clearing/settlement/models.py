from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from clearing.custody.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.columns import AMOUNT, UNCHECKED


class DayStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    DELIVERED = "delivered", _("Assets delivered")
    FINAL = "final", _("Awaiting payment")
    SETTLED = "settled", _("Settled")


class SettlementDay(models.Model):
    public_key = "name"

    # The date as text, by which addresses name the day.
    name = models.CharField(_("day"), max_length=10, unique=True)
    date = models.DateField(_("date"), unique=True)
    status = models.CharField(
        _("status"), max_length=10, choices=DayStatus, default=DayStatus.PENDING
    )
    delivered_at = models.DateTimeField(_("assets delivered at"), null=True)
    final_at = models.DateTimeField(_("balances final at"), null=True)
    settled_at = models.DateTimeField(_("settled at"), null=True)

    class Meta:
        verbose_name = _("settlement day")
        verbose_name_plural = _("settlement days")

    def __str__(self) -> str:
        return self.name


class Level(models.TextChoices):
    INVESTOR = "investor", _("Investor")
    PARTICIPANT = "participant", _("Participant")
    MEMBER = "member", _("Clearing member")


class BalanceStatus(models.TextChoices):
    PROVISIONAL = "provisional", _("Provisional")
    FINAL = "final", _("Final")
    SETTLED = "settled", _("Settled")


class NetBalance(models.Model):
    settlement_date = models.DateField(_("settlement date"))
    level = models.CharField(_("level"), max_length=12, choices=Level)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), **UNCHECKED
    )
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    # On a participant's balance.
    member = models.ForeignKey(
        Participant,
        models.PROTECT,
        related_name="+",
        verbose_name=_("clearing member"),
        null=True,
        **UNCHECKED,
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    status = models.CharField(
        _("status"), max_length=12, choices=BalanceStatus, db_default=BalanceStatus.PROVISIONAL
    )

    class Meta:
        verbose_name = _("net balance")
        verbose_name_plural = _("net balances")
        constraints = [
            models.UniqueConstraint(
                fields=["settlement_date", "level", "participant", "account"],
                nulls_distinct=False,
                name="one_net_balance",
            )
        ]
        indexes = [models.Index(fields=["account"])]

    def __str__(self) -> str:
        return f"{self.settlement_date} {self.account or self.participant}"


class Direction(models.TextChoices):
    DEBIT = "debit", _("Debit")
    CREDIT = "credit", _("Credit")


class InstructionStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    TO_BE_SETTLED = "to_be_settled", _("To be settled")
    SETTLED = "settled", _("Settled")
    PARTLY_SETTLED = "partly_settled", _("Partly settled")
    UNSETTLED = "unsettled", _("Unsettled")


class Instruction(models.Model):
    """What a carteira delivers (a debit) or receives (a credit) of an asset, after netting."""

    settlement_date = models.DateField(_("settlement date"))
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    asset = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"), **UNCHECKED
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    # The account that traded, and that pays or is paid. It differs if delivery was directed.
    trading_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("trading account"), **UNCHECKED
    )
    # Null where no other participant's consent is needed.
    authorised_quantity = models.BigIntegerField(_("authorised"), null=True)
    side = models.CharField(_("side"), max_length=6, choices=Direction)
    quantity = models.BigIntegerField(_("quantity"))
    # The quantity at the average price of the legs on its side; what fails defers its share of it.
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settled_quantity = models.BigIntegerField(_("settled"), db_default=0)
    failed_quantity = models.BigIntegerField(_("failed"), db_default=0)
    status = models.CharField(
        _("status"), max_length=16, choices=InstructionStatus, db_default=InstructionStatus.PENDING
    )

    class Meta:
        verbose_name = _("instruction")
        verbose_name_plural = _("instructions")
        constraints = [
            models.UniqueConstraint(
                fields=[
                    "settlement_date",
                    "trading_account",
                    "account",
                    "asset",
                    "carteira",
                    "side",
                ],
                name="one_instruction",
            ),
            models.CheckConstraint(
                name="instruction_within_quantity",
                condition=Q(
                    settled_quantity__gte=0,
                    failed_quantity__gte=0,
                    quantity__gte=F("settled_quantity") + F("failed_quantity"),
                ),
            ),
        ]
        indexes = [models.Index(fields=["account"])]

    def __str__(self) -> str:
        return f"#{self.pk}"


class PaymentStatus(models.TextChoices):
    DUE = "due", _("Due")
    PAID = "paid", _("Paid")


class Payment(models.Model):
    """A member's final balance as a payment order: negative to the house, positive from it."""

    settlement_date = models.DateField(_("settlement date"))
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("clearing member")
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    due_at = models.DateTimeField(_("due at"))
    status = models.CharField(
        _("status"), max_length=4, choices=PaymentStatus, default=PaymentStatus.DUE
    )
    paid_at = models.DateTimeField(_("paid at"), null=True)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        constraints = [
            models.UniqueConstraint(fields=["settlement_date", "participant"], name="one_payment")
        ]

    def __str__(self) -> str:
        return f"{self.settlement_date} {self.participant}"
