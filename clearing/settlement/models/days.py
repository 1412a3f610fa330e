import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Cast
from django.db.models.lookups import Exact

from clearing.custody.models import Batch
from clearing.custody.models.carteiras import Carteira
from clearing.custody.models.watch import watch_accounts
from clearing.registry.models import Account, Instrument
from clearing.registry.models.carried import Carried, by_carrier
from clearing.registry.models.kinds import currency_column
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, UNCHECKED, append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class DayStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    DELIVERED = "delivered", _("Assets delivered")
    FINAL = "final", _("Awaiting payment")
    SETTLED = "settled", _("Settled")


class SettlementDay(models.Model):
    public_key = "name"
    lock_first = Lock.POSITIONS

    # The date as text, by which addresses name the day.
    name = models.CharField(_("day"), max_length=10, unique=True)
    date = models.DateField(_("date"), unique=True)
    status = models.CharField(
        _("status"), max_length=10, choices=DayStatus, default=DayStatus.PENDING
    )
    delivered_at = models.DateTimeField(_("assets delivered at"), null=True)
    final_at = models.DateTimeField(_("balances final at"), null=True)
    settled_at = models.DateTimeField(_("settled at"), null=True)
    closed_at = models.DateTimeField(_("closed at"), null=True)
    # By name, so that a day under way outlives a change in the list of steps.
    steps_done = ArrayField(models.CharField(max_length=40), default=list)
    # The number of steps done.
    progress = models.PositiveSmallIntegerField(default=0)
    postponed_to = models.DateTimeField(_("creditors' window postponed to"), null=True)

    class Meta:
        verbose_name = _("settlement day")
        verbose_name_plural = _("settlement days")
        constraints = [
            models.CheckConstraint(
                name="progress_counts_steps", condition=Q(steps_done__len=F("progress"))
            )
        ]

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
    currency = currency_column()
    # What a special account or a non-resident settles itself, which the level above leaves out.
    direct_amount = models.DecimalField(_("settled directly"), db_default=0, **AMOUNT)
    status = models.CharField(
        _("status"), max_length=12, choices=BalanceStatus, db_default=BalanceStatus.PROVISIONAL
    )

    class Meta:
        verbose_name = _("net balance")
        verbose_name_plural = _("net balances")
        constraints = [
            models.UniqueConstraint(
                fields=["settlement_date", "level", "participant", "account", "currency"],
                nulls_distinct=False,
                name="one_net_balance",
            )
        ]
        indexes = [
            models.Index(fields=["account"]),
            models.Index(fields=["-settlement_date", "id"], name="balance_latest_first"),
            models.Index(fields=["participant", "id"], name="balance_by_participant"),
        ]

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
    TREATED = "treated", _("Treated")


# Few are directed. PostgreSQL expects most rows to pass a plain <>, and would skip the index.
DIRECTED = Q(Exact(Cast(Exact(F("account"), F("trading_account")), models.IntegerField()), 0))
IS_OPEN_DEBIT = "side = 'debit' AND quantity > settled_quantity + failed_quantity"


class Instruction(Carried):
    """What a carteira delivers (a debit) or receives (a credit) of an asset, after netting."""

    carried_by = "trading_account"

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
    batch = models.CharField(_("batch"), max_length=12, choices=Batch)
    quantity = models.BigIntegerField(_("quantity"))
    # The quantity at the average price of its side's trades. A fail defers its share of this.
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settled_quantity = models.BigIntegerField(_("settled"), db_default=0)
    # The part of the settled quantity that was offset by an opposite instruction, and never moved.
    offset_quantity = models.BigIntegerField(_("offset"), db_default=0)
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
                    "batch",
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
        indexes = [
            models.Index(fields=["account"]),
            models.Index(fields=["-settlement_date", "id"], name="instruction_latest_first"),
            by_carrier(),
            models.Index(fields=["carrier", "-settlement_date", "id"], name="carried_latest_first"),
            models.Index(
                fields=["settlement_date"], condition=DIRECTED, name="instruction_directed"
            ),
        ]
        triggers = [
            watch_accounts("watch_inserts", pgtrigger.Insert, IS_OPEN_DEBIT),
            watch_accounts("watch_updates", pgtrigger.Update, IS_OPEN_DEBIT),
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class LateAnswer(models.Model):
    """The house lets a custodian answer a day's instructions on the morning of that day."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("custodian")
    )
    settlement_date = models.DateField(_("settlement date"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("late answer")
        verbose_name_plural = _("late answers")

    def __str__(self) -> str:
        return f"#{self.pk}"


class OptOutStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class CyclicOptOut(Approvable):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    reason = models.CharField(_("reason"), max_length=200)
    status = models.CharField(
        _("status"), max_length=10, choices=OptOutStatus, default=OptOutStatus.PENDING
    )

    class Meta:
        verbose_name = _("opt-out from cyclic runs")
        verbose_name_plural = _("opt-outs from cyclic runs")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class StopCause(models.TextChoices):
    HOLIDAY = "holiday", _("Extraordinary holiday")
    HOUSE_OUTAGE = "house_outage", _("Outage of the house")
    STR_OUTAGE = "str_outage", _("Outage of the central bank's payment system")


class Stop(models.Model):
    """Business days that were lost, and what moved because of it."""

    cause = models.CharField(_("cause"), max_length=12, choices=StopCause)
    first_day = models.DateField(_("first day"))
    business_days = models.PositiveSmallIntegerField(_("business days"))
    resumes_on = models.DateField(_("resumes on"))
    reason = models.CharField(_("reason"), max_length=200)
    moves = models.JSONField(_("what moved"))

    class Meta:
        verbose_name = _("extraordinary holiday")
        verbose_name_plural = _("extraordinary holidays")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.first_day)
