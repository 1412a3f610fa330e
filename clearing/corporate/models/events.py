"""An event, the steps in which it is applied, and what they did."""

from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import Q

from clearing.custody.models.carteiras import Carteira
from clearing.positions.models import UNIT_PRICE
from clearing.registry.models import Account, Instrument, InstrumentKind
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, UNCHECKED, append_only, never_deleted, only_postponed
from marketops.db.locks import Lock
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField
from marketops.timekeeping import calendars


class EventKind(models.TextChoices):
    DIVIDEND = "dividend", _("Dividend")
    INTEREST = "interest_on_capital", _("Interest on capital")
    INCOME = "income", _("Income")
    BONUS = "bonus", _("Bonus issue")
    SPLIT = "split", _("Split")
    REVERSE_SPLIT = "reverse_split", _("Reverse split")
    MERGER = "merger", _("Merger")
    SPIN_OFF = "spin_off", _("Spin-off")
    SUBSCRIPTION = "subscription", _("Subscription rights")
    REDEMPTION = "redemption", _("Redemption")
    BDR_END = "bdr_programme_end", _("End of a BDR programme")
    CONVERSION = "conversion", _("Voluntary conversion")
    PRIORITY_OFFER = "priority_offer", _("Priority offer")
    TENDER_OFFER = "tender_offer", _("Tender offer that ends trading")
    BANKRUPTCY = "bankruptcy", _("Bankruptcy")


class EventStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    APPROVED = "approved", _("Approved")
    APPLIED = "applied", _("Applied")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")
    PAST = "past", _("Past: for the record")


class RightsDays(NamedTuple):
    priced: date
    returned_by: date
    chosen_on: date


class CorporateAction(Approvable):
    """Amounts and prices are for one unit. Ratios are exact, and kept as text: 1.1, or 1/3."""

    lock_first = Lock.POSITIONS

    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    kind = models.CharField(_("kind"), max_length=20, choices=EventKind)
    last_cum_date = models.DateField(_("last cum date"), db_index=True)
    amount = models.DecimalField(_("amount"), null=True, max_digits=24, decimal_places=12)
    factor = models.CharField(_("factor"), max_length=48, null=True)
    payment_date = models.DateField(_("payment date"), null=True)
    rounds = models.BooleanField(_("quantities are rounded, not cut"), default=False)
    fraction_price = models.DecimalField(_("price of fractions"), null=True, **UNIT_PRICE)
    cum_price = models.DecimalField(_("cum price"), null=True, **UNIT_PRICE)
    ex_price = models.DecimalField(_("ex price"), null=True, **UNIT_PRICE)
    # Of a subscription, an offer or a bankruptcy's auction.
    price = models.DecimalField(_("price"), null=True, **UNIT_PRICE)
    rate = models.DecimalField(_("rate"), null=True, max_digits=8, decimal_places=4)
    subscribes = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset subscribed"), null=True
    )
    subscribed_ratio = models.CharField(_("that asset's own ratio"), max_length=48, null=True)
    receipt = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("receipt"), null=True
    )
    # The day of the subscription, or of the bankruptcy's auction.
    date = models.DateField(_("subscription or auction date"), null=True)
    first_cut_off = models.DateField(_("earlier cut-off date"), null=True)
    elections_close = models.DateField(_("last day for elections"), null=True)
    minimum = models.BigIntegerField(_("conversion minimum"), null=True)
    status = models.CharField(
        _("status"), max_length=10, choices=EventStatus, default=EventStatus.PENDING
    )
    unpaid_at = models.DateTimeField(_("found unpaid at"), null=True)
    ratified_on = models.DateField(_("ratified on"), null=True)

    class Meta:
        verbose_name = _("corporate action")
        verbose_name_plural = _("corporate actions")
        triggers = never_deleted()

    def __str__(self) -> str:
        return concat(self.get_kind_display(), f" · {self.asset} {self.last_cum_date}")

    @property
    def rights_days(self) -> RightsDays:
        """The timetable of a subscription's rights on lent shares."""
        is_fund = self.asset.kind in (InstrumentKind.FUND, InstrumentKind.ETF)
        shift = calendars.exchange().shift
        return RightsDays(
            *(shift(self.last_cum_date, days) for days in ((3, 5, 6) if is_fund else (6, 8, 9)))
        )


class Proceeds(models.Model):
    """Another asset that an event gives, or offers, for each unit."""

    event = models.ForeignKey(
        CorporateAction, models.PROTECT, related_name="results", verbose_name=_("event")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    factor = models.CharField(_("factor"), max_length=48)
    price = models.DecimalField(_("price"), null=True, **UNIT_PRICE)
    eligible = models.BooleanField(_("may carry contracts"), default=True)
    # In a priority offer on a unit: how many of this share make one.
    in_unit = models.PositiveIntegerField(_("in one unit"), null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.factor} {self.asset}"


class Override(models.Model):
    """A supervisor's figure for one series or asset. The latest counts."""

    event = models.ForeignKey(
        CorporateAction, models.PROTECT, related_name="overrides", verbose_name=_("event")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    value = models.DecimalField(_("value"), **UNIT_PRICE)
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("override")
        verbose_name_plural = _("overrides")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instrument} {self.value}"


class StageName(models.TextChoices):
    MAIN = "main", _("Holdings, trades and contracts are adjusted")
    LATE_ALLOCATIONS = "late_allocations", _("The last cum trades reach their final accounts")
    END = "end", _("Contracts end in cash")
    LAST_FAILS = "last_fails", _("Fails and buy-ins end in cash")
    RIGHTS_PAID = "rights_paid", _("Lenders are paid for their rights")
    RECEIPTS = "receipts", _("Loans of receipts open")
    OFFER = "offer", _("Lenders' priority requests settle")


class Stage(models.Model):
    event = models.ForeignKey(
        CorporateAction, models.PROTECT, related_name="stages", verbose_name=_("event")
    )
    name = models.CharField(_("step"), max_length=20, choices=StageName)
    date = models.DateField(_("date"))
    done_at = models.DateTimeField(_("done at"), null=True)
    obstacle = SentenceField(_("what stops it"), blank=True)

    class Meta:
        verbose_name = _("step of a corporate action")
        verbose_name_plural = _("steps of corporate actions")
        ordering = ["date", "id"]
        indexes = [models.Index(fields=["date"], condition=Q(done_at=None), name="stage_to_come")]

    def __str__(self) -> str:
        return str(self.get_name_display())


class Subject(models.TextChoices):
    HOLDING = "holding", _("Holding")
    TRADE = "trade", _("Unsettled trades")
    PRICE = "price", _("Reference price")
    ORDER = "order", _("Resting order")
    SERIES = "series", _("Series")
    OPTION = "option", _("Option")
    FUTURE = "future", _("Future")
    FORWARD = "forward", _("Forward")
    LOAN = "loan", _("Loan")
    REIMBURSEMENT = "reimbursement", _("Reimbursement on a loan")
    LOAN_OFFER = "loan_offer", _("Loan offer")
    FAIL = "fail", _("Fail")
    BUY_IN = "buy_in", _("Buy-in")
    BASKET = "basket", _("Basket")


class Adjustment(models.Model):
    """One change, before and after. It is the source of its cash entry."""

    event = models.ForeignKey(
        CorporateAction, models.PROTECT, related_name="+", verbose_name=_("event"), null=True
    )
    at = models.DateTimeField(_("time"))
    subject = models.CharField(_("what"), max_length=16, choices=Subject)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True, **UNCHECKED
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira, null=True)
    # The id of the contract, the offer or the order; for trades, their settlement date instead.
    record = models.BigIntegerField(_("record"), null=True)
    traded_for = models.DateField(_("trades that settle on"), null=True)
    quantity_before = models.BigIntegerField(_("quantity before"), null=True)
    quantity_after = models.BigIntegerField(_("quantity after"), null=True)
    fraction = models.DecimalField(_("fraction"), null=True, **UNIT_PRICE)
    price_before = models.DecimalField(_("price before"), null=True, **UNIT_PRICE)
    price_after = models.DecimalField(_("price after"), null=True, **UNIT_PRICE)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"), null=True)
    # Its amount is, or stands in for, the issuer's own payment.
    by_issuer = models.BooleanField(_("depends on the issuer's payment"))

    class Meta:
        verbose_name = _("adjustment")
        verbose_name_plural = _("adjustments")
        indexes = [
            models.Index(fields=["account", "event"]),
            models.Index(
                fields=["settlement_date"],
                condition=Q(subject="reimbursement"),
                name="reimbursement_paid",
            ),
        ]
        triggers = only_postponed()

    def __str__(self) -> str:
        return f"#{self.pk}"
