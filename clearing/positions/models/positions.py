from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q

from clearing.custody.models import ObligationKind
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from clearing.registry.models.carried import Carried, by_carrier, fill_carrier
from marketops.db.columns import AMOUNT, UNCHECKED, append_only
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy

UNIT_PRICE: dict[str, Any] = {"max_digits": 20, "decimal_places": 8}
# Other rows point only at positions with no settlement date, which cannot be deleted. A constraint
# would still be checked for each of the millions that settle.
TO_OPEN_POSITION: dict[str, Any] = {"db_constraint": False}
DIRECTED = Q(deposit_account__isnull=False)


class PositionKind(models.TextChoices):
    CASH = "cash", pgettext_lazy("market", "Cash")
    OPTION = "option", _("Option")
    FUTURE = "future", _("Future")
    FORWARD = "forward", _("Forward")
    LOAN = "loan", _("Loan")
    FAIL = "fail", _("Failed delivery")
    BUY_IN = "buy_in", _("Buy-in")


class Holds(Carried):
    """The columns that a position and its daily copy share. Short is negative."""

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    kind = models.CharField(_("kind"), max_length=8, choices=PositionKind)
    quantity = models.BigIntegerField(_("quantity"))
    covered_quantity = models.BigIntegerField(_("covered"), db_default=0)
    # A contract's agreed price; a future's latest settlement price or, before that, a traded one.
    price = models.DecimalField(_("price"), null=True, **UNIT_PRICE)
    contract_number = models.BigIntegerField(_("contract"), null=True)
    maturity = models.DateField(_("maturity"), null=True)
    # Set only on what awaits settlement: a cash position or a failed delivery.
    settlement_date = models.DateField(_("settles on"), null=True)
    deposit_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("directed to"),
        null=True,
        **UNCHECKED,
    )
    carteira = models.CharField(
        _("carteira"), max_length=6, choices=Carteira, blank=True, db_default=""
    )

    class Meta:
        abstract = True


class Position(Holds):
    lock_first = Lock.POSITIONS

    # Both are 0 for options and futures, whose trades net. A contract's legs, 1 and -1, never do.
    contract = models.BigIntegerField(db_default=0)
    leg = models.SmallIntegerField(db_default=0)
    # What is being settled or renewed, and so can take no other request.
    committed_quantity = models.BigIntegerField(_("committed"), db_default=0)
    amount = models.DecimalField(_("amount"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("position")
        verbose_name_plural = _("positions")
        constraints = [
            models.UniqueConstraint(
                fields=["account", "instrument", "kind", "contract", "leg"],
                condition=Q(settlement_date=None),
                name="one_open_position",
            ),
            models.UniqueConstraint(
                fields=[
                    "settlement_date",
                    "account",
                    "instrument",
                    "kind",
                    "deposit_account",
                    "carteira",
                ],
                condition=Q(settlement_date__isnull=False),
                nulls_distinct=False,
                name="one_settling_position",
            ),
            models.CheckConstraint(
                name="covered_within_short",
                condition=Q(covered_quantity=0)
                | Q(covered_quantity__gt=0, covered_quantity__lte=-F("quantity")),
            ),
            models.CheckConstraint(
                name="committed_within_leg",
                condition=Q(committed_quantity=0)
                | Q(committed_quantity__gt=0, committed_quantity__lte=F("quantity") * F("leg")),
            ),
        ]
        indexes = [
            models.Index(fields=["account"]),
            by_carrier(),
            models.Index(fields=["carrier", "account"]),
            models.Index(fields=["id"], condition=DIRECTED, name="position_directed"),
            models.Index(
                fields=["instrument"], condition=Q(settlement_date=None), name="position_series"
            ),
            models.Index(
                fields=["kind", "contract"], condition=Q(contract__gt=0), name="position_contract"
            ),
        ]
        triggers = [
            fill_carrier(),
            pgtrigger.Protect(
                name="open_never_deleted",
                operation=pgtrigger.Delete,
                condition=pgtrigger.Q(old__settlement_date__isnull=True),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.quantity:+} {self.instrument} · {self.account}"

    @property
    def asset(self) -> Instrument | None:
        """What covers it, or what it delivers."""
        is_derived = self.kind in (PositionKind.OPTION, PositionKind.FORWARD)
        instrument: Instrument = self.instrument
        return instrument.underlying if is_derived else instrument

    @property
    def uncovered(self) -> int:
        return max(-self.quantity, 0) - self.covered_quantity


class ChangeCause(models.TextChoices):
    TRADE = "trade", _("Trades and allocations")
    TRANSFER = "transfer", _("Transfer")
    EXERCISE = "exercise", pgettext_lazy("noun", "Exercise")
    SETTLEMENT = "settlement", _("Settlement")
    EXPIRY = "expiry", _("Expiry")
    RENEWAL = "renewal", _("Renewal")
    CANCELLATION = "cancellation", _("Cancellation")
    TAKE_OVER = "take_over", _("Take-over")
    FAIL = "fail", _("Failed delivery")
    CORPORATE = "corporate", _("Corporate action")
    DELIVERY = "delivery", _("Physical delivery")
    POSTPONEMENT = "postponement", _("Settlement postponed")


class PositionChange(models.Model):
    """An open position is the sum of its changes."""

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **UNCHECKED
    )
    cause = models.CharField(_("cause"), max_length=12, choices=ChangeCause)
    date = models.DateField(_("date"))
    at = models.DateTimeField(_("recorded at"))
    quantity = models.BigIntegerField(_("quantity"))
    # The id of what caused it, such as a transfer. `cause` says which kind.
    source = models.BigIntegerField(_("source"), null=True)
    # Of trades: their quantities times their prices, and the day on which they settle.
    value = models.DecimalField(max_digits=40, decimal_places=6, null=True)
    settlement_date = models.DateField(null=True)

    class Meta:
        verbose_name = _("position change")
        verbose_name_plural = _("position changes")
        indexes = [models.Index(fields=["position", "date"]), models.Index(fields=["date"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class DailyPosition(Holds):
    """A line of the position file."""

    date = models.DateField(_("date"))

    class Meta:
        verbose_name = _("position at day end")
        verbose_name_plural = _("positions at day end")
        indexes = [
            models.Index(fields=["date", "account"]),
            by_carrier(),
            models.Index(fields=["id"], condition=DIRECTED, name="daily_directed"),
            models.Index(
                fields=["date", "instrument"],
                condition=Q(kind__in=["option", "future", "forward"]),
                name="daily_open_interest",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.date} #{self.pk}"


class Closure(models.Model):
    """Part of a contract's leg that is delivered on a date. It keeps its own obligations."""

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    kind = models.CharField(_("kind"), max_length=24, choices=ObligationKind)
    # The id of the request behind it; none at maturity.
    request = models.BigIntegerField(_("request"), null=True, db_index=True)
    settlement_date = models.DateField(_("settles on"))
    quantity = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    deposit_account = models.ForeignKey(
        Account,
        models.PROTECT,
        related_name="+",
        verbose_name=_("directed to"),
        null=True,
        **UNCHECKED,
    )
    pending = models.BooleanField(_("pending"), db_default=True)

    class Meta:
        verbose_name = _("contract delivery")
        verbose_name_plural = _("contract deliveries")
        indexes = [
            models.Index(
                fields=["settlement_date"], condition=Q(pending=True), name="closure_pending"
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class Item(models.Model):
    """A line of a request."""

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **TO_OPEN_POSITION
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.quantity} · {self.position_id}"
