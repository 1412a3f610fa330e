from decimal import Decimal
from fractions import Fraction

from django.db import models
from django.db.models import Q

from clearing.custody.models.carteiras import Carteira
from clearing.positions.models import UNIT_PRICE
from clearing.registry.models import Account, Instrument
from clearing.settlement.models.days import Direction, Instruction
from clearing.settlement.models.payments import Payment
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, ZERO, append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import to_cents


class FailStatus(models.TextChoices):
    OPEN = "open", _("Open")
    DELIVERED = "delivered", _("Delivered")
    BOUGHT_IN = "bought_in", _("Went to a buy-in")
    REVERSED = "reversed", _("Ended in cash")
    SOUGHT = "sought", _("The house seeks the bonds")
    TREATED = "treated", _("Covered by the house")


class Nature(models.TextChoices):
    """Whether a debtor's fail bears the additional fines."""

    THIRD_PARTY = "third_party", _("Caused by another's fail")
    UNDECLARED = "undeclared", _("Awaits a declaration")
    DECLARED = "declared", _("Declared")
    REFUSED = "refused", _("Declaration refused")
    OPERATIONAL = "operational", _("Operational")
    NON_OPERATIONAL = "non_operational", _("Not operational")


class FailGround(models.TextChoices):
    DELIVERED_NEXT_DAY = "delivered_next_day", _("Delivered on the next morning")
    WRONG_INVESTOR = "wrong_investor", _("A sale or a loan went to the wrong investor")
    WRONG_DEPOSIT_ACCOUNT = "wrong_deposit_account", _("The wrong deposit account was named")
    INDEX_ARBITRAGE = "index_arbitrage", _("Index future arbitrage, with no lending offers")
    ETF_ARBITRAGE = "etf_arbitrage", _("ETF arbitrage, with no lending offers")
    ADR_ARBITRAGE = "adr_arbitrage", _("ADR arbitrage")
    BDR_ARBITRAGE = "bdr_arbitrage", _("BDR arbitrage")
    MARKET_MAKING = "market_making", _("Accredited market making")
    DELTA_HEDGING = "delta_hedging", _("An option market maker's hedge")
    RECALLED_LOAN = "recalled_loan", _("A loan was recalled in time")
    EXERCISED_CALL = "exercised_call", _("An uncovered call was exercised")
    REVERSE_SPLIT = "reverse_split", _("A reverse split at short notice")


class DeliveryFail(models.Model):
    """What one account failed to deliver, or went without, of one asset on one day."""

    lock_first = Lock.POSITIONS

    date = models.DateField(_("failed on"))
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    side = models.CharField(_("side"), max_length=6, choices=Direction)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("average price"), **UNIT_PRICE)
    status = models.CharField(_("status"), max_length=10, choices=FailStatus)
    # Fixed income is not tried again.
    retried_on = models.DateField(_("tried again on"), null=True)
    retry_quantity = models.PositiveBigIntegerField(_("failed again"), default=0)
    covered_quantity = models.PositiveBigIntegerField(
        _("covered by the house"), default=0, db_default=0
    )
    # What each day's additional fine would fall on.
    fined_quantity = models.PositiveBigIntegerField(default=0)
    fined_retry_quantity = models.PositiveBigIntegerField(default=0)
    nature = models.CharField(_("nature"), max_length=16, choices=Nature, null=True)
    ground = models.CharField(_("ground"), max_length=24, choices=FailGround, null=True)
    evidence = models.CharField(_("evidence"), max_length=200, blank=True)
    follow_on = models.BooleanField(_("cured with follow-on shares"), default=False)
    # That day's end is the limit for a declaration and, once declared, for the house's review.
    decide_by = models.DateField(_("to be decided by"), null=True, db_index=True)
    in_review = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("fail")
        verbose_name_plural = _("fails")
        indexes = [
            models.Index(fields=["retried_on"], condition=Q(status="open"), name="fail_open"),
            models.Index(fields=["asset"], condition=Q(status="sought"), name="fail_sought"),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class CoverSource(models.TextChoices):
    """In the order in which the house tries them."""

    PURCHASE = "purchase", _("Outright purchase")
    REPO = "repo", _("Repo")
    PAIRED_REPO = "paired_repo", _("Paired repo with the central bank")


class FailCover(models.Model):
    """Federal bonds that the house obtained in place of a debtor that failed."""

    fail = models.ForeignKey(DeliveryFail, models.PROTECT, related_name="+", verbose_name=_("fail"))
    at = models.DateTimeField(_("time"))
    source = models.CharField(_("obtained by"), max_length=12, choices=CoverSource)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), **UNIT_PRICE)
    sale_value = models.DecimalField(_("value of the sale"), null=True, **AMOUNT)
    charge = models.DecimalField(_("charged to the debtor"), **AMOUNT)

    class Meta:
        verbose_name = _("cover of a fail")
        verbose_name_plural = _("covers of fails")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class FineKind(models.TextChoices):
    LATE_PAYMENT = "late_payment", _("Late payment")
    MINIMUM = "minimum", _("Minimum, for a fail")
    ADDITIONAL = "additional", _("Additional, for a fail")


class Fine(models.Model):
    kind = models.CharField(_("kind"), max_length=12, choices=FineKind)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    fail = models.ForeignKey(
        DeliveryFail, models.PROTECT, related_name="+", verbose_name=_("fail"), null=True
    )
    payment = models.OneToOneField(
        Payment, models.PROTECT, related_name="+", verbose_name=_("payment"), null=True
    )
    # How many late payments came before it, with no clean year between them.
    repeat = models.PositiveSmallIntegerField(_("repeat"), default=0)
    base = models.DecimalField(_("value fined"), **AMOUNT)
    rate = models.DecimalField(_("rate, %"), max_digits=12, decimal_places=4)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"), db_index=True)

    class Meta:
        verbose_name = _("fine")
        verbose_name_plural = _("fines")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class BuyInStatus(models.TextChoices):
    OPEN = "open", _("Open")
    EXECUTED = "executed", _("Executed")
    CANCELLED = "cancelled", _("Cancelled")
    REVERSED = "reversed", _("Reversed")
    ADJUSTED = "adjusted", _("Replaced in a corporate action")


class BuyIn(models.Model):
    """One creditor's order against one debtor. Its final status is that of its last outcome."""

    lock_first = Lock.POSITIONS

    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    quantity = models.PositiveBigIntegerField(_("quantity"))
    open_quantity = models.PositiveBigIntegerField(_("open"))
    status = models.CharField(
        _("status"), max_length=10, choices=BuyInStatus, default=BuyInStatus.OPEN
    )
    debit = models.ForeignKey(
        Instruction, models.PROTECT, related_name="+", verbose_name=_("debtor's instruction")
    )
    # Null where the house is the creditor, having covered the fail by a repo.
    credit = models.ForeignKey(
        Instruction,
        models.PROTECT,
        related_name="+",
        verbose_name=_("creditor's instruction"),
        null=True,
    )
    debtor_price = models.DecimalField(_("debtor's price"), **UNIT_PRICE)
    creditor_price = models.DecimalField(_("creditor's price"), **UNIT_PRICE)
    follows = models.ForeignKey(
        "self", models.PROTECT, related_name="+", verbose_name=_("replaces"), null=True
    )
    issued_on = models.DateField(_("issued on"))
    buy_by = models.DateField(_("buy or cancel by"))
    notify_by = models.DateField(_("notify by"))
    reverses_on = models.DateField(_("reversed on"))
    # What the creditor has asked the house to buy of a federal bond, and has paid for.
    requested_quantity = models.PositiveBigIntegerField(
        _("execution requested"), default=0, db_default=0
    )
    # For its reversal: the house's price instead of the close, and the creditor's costs.
    reversal_price = models.DecimalField(_("house's reversal price"), null=True, **UNIT_PRICE)
    reversal_expenses = models.DecimalField(
        _("costs to refund on reversal"), default=ZERO, **AMOUNT
    )

    class Meta:
        verbose_name = _("buy-in")
        verbose_name_plural = _("buy-ins")
        indexes = [
            models.Index(fields=["reverses_on"], condition=Q(status="open"), name="buy_in_open")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def creditor_id(self) -> int | None:
        return self.credit.trading_account.participant_id if self.credit else None

    def value_of(self, quantity: int) -> Decimal:
        """What the creditor pays for that much of the asset."""
        return to_cents(Fraction(self.creditor_price) * quantity)


class BuyInOutcome(models.Model):
    """How a quantity of a buy-in ended. It is the source of its cash entries."""

    buy_in = models.ForeignKey(BuyIn, models.PROTECT, related_name="+", verbose_name=_("buy-in"))
    kind = models.CharField(_("outcome"), max_length=10, choices=BuyInStatus)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), null=True, **UNIT_PRICE)
    expenses = models.DecimalField(_("expenses"), default=ZERO, **AMOUNT)
    creditor_amount = models.DecimalField(_("creditor's amount"), **AMOUNT)
    debtor_amount = models.DecimalField(_("debtor's amount"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"), db_index=True)
    # How much of each trade's purchase an execution used, by the trade's id.
    purchases = models.JSONField(_("trades"), default=dict)

    class Meta:
        verbose_name = _("buy-in outcome")
        verbose_name_plural = _("buy-in outcomes")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class CancellationStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    DELIVERED = "delivered", _("Asset delivered")
    EFFECTIVE = "effective", _("Effective")
    SETTLED = "settled", _("Settled")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class BuyInCancellation(Approvable):
    lock_first = Lock.POSITIONS

    buy_in = models.ForeignKey(BuyIn, models.PROTECT, related_name="+", verbose_name=_("buy-in"))
    quantity = models.PositiveBigIntegerField(_("quantity"))
    at = models.DateTimeField(_("requested at"))
    status = models.CharField(
        _("status"), max_length=10, choices=CancellationStatus, default=CancellationStatus.REQUESTED
    )
    carteira = models.CharField(_("delivered from"), max_length=6, choices=Carteira, blank=True)
    outcome = models.OneToOneField(
        BuyInOutcome, models.PROTECT, related_name="+", verbose_name=_("outcome"), null=True
    )

    class Meta:
        verbose_name = _("cancellation of a buy-in")
        verbose_name_plural = _("cancellations of buy-ins")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
