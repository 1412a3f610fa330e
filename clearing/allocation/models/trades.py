from django.db import models
from django.db.models import Q

from clearing.allocation.models import statistics
from clearing.allocation.models.strategy_trades import StrategyTrade
from clearing.registry.models import Instrument
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED, never_deleted
from marketops.i18n.messages import gettext_lazy as _

OUTSIDE_VENUE = "outside"
# Of a trade that the house has included, or has put in place of a wrong one.
CORRECTION_VENUE = "correction"
EXERCISE_VENUE = "exercise"
# Of a forward, which is declared and not matched. Its trade's number is the declaration's id.
FORWARD_VENUE = "forward"
# Of the cash trade that is booked with a forward (TV).
FINANCING_VENUE = "financing"
# Of the sale that undoes a purchase turned into a forward (TVR). It is kept out of market data.
REVERSAL_VENUE = "reversal"
SWAP_VENUE = "swap"
LENDING_VENUE = "lending"
# Of a trade registered away from the book, which sets no price and enters no statistics.
EX_PIT_VENUE = "ex_pit"
# Of a guaranteed creation or redemption. Its trade's number is the OTC contract's id.
ETF_VENUE = "etf_units"
# Of an auction by notice, which has a book of its own.
NOTICE_VENUE = "notice"
# Their trades are priced outside the central book, so none makes a last price or a close.
OFF_PRICE_VENUES = (
    EXERCISE_VENUE,
    statistics.STRATEGY_VENUE,
    EX_PIT_VENUE,
    ETF_VENUE,
    NOTICE_VENUE,
    FINANCING_VENUE,
    REVERSAL_VENUE,
)

VENUE_LABELS = {
    "b3": _("B3's rules"),
    "bee4": _("BEE4's rules"),
    "bovespa": _("Bovespa's rules"),
    OUTSIDE_VENUE: _("Outside venue"),
    CORRECTION_VENUE: _("Correction"),
    EXERCISE_VENUE: _("Option exercise"),
    FORWARD_VENUE: _("Forward"),
    FINANCING_VENUE: _("Cash trade of a forward"),
    REVERSAL_VENUE: _("Reversal of a purchase"),
    SWAP_VENUE: _("Central bank's auction"),
    LENDING_VENUE: _("Lending"),
    statistics.STRATEGY_VENUE: _("Leg of a strategy"),
    EX_PIT_VENUE: _("Ex-pit"),
    ETF_VENUE: _("ETF creation or redemption"),
    NOTICE_VENUE: _("Auction by notice"),
}


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Improvement(models.TextChoices):
    """What an RLP order gave its retail client that the visible book would not have."""

    PRICE = "price", _("A better price")
    QUANTITY = "quantity", _("More at the best price")


class Trade(models.Model):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    venue = models.CharField(_("venue"), max_length=10)
    number = models.BigIntegerField(_("number"))
    traded_at = models.DateTimeField(_("time"))
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settles on"))
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer"), **UNCHECKED
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller"), **UNCHECKED
    )
    # Plain ids: orders belong to a higher area, and an outside venue's trade has none.
    buy_order = models.BigIntegerField(_("buy order"), null=True)
    sell_order = models.BigIntegerField(_("sell order"), null=True)
    after_market = models.BooleanField(_("in the after-market"), db_default=False)
    strategy_trade = models.ForeignKey(
        StrategyTrade,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("strategy trade"),
        **UNCHECKED,
    )
    implied = models.BooleanField(_("implied"), db_default=False)
    # Set if a retail order, on the other side, met an RLP order.
    rlp_side = models.CharField(_("RLP side"), max_length=4, choices=Side, null=True)
    rlp_improvement = models.CharField(
        _("RLP improvement"), max_length=8, choices=Improvement, null=True
    )
    cancelled_at = models.DateTimeField(_("cancelled at"), null=True)
    # Set on a large lot until its sides have been checked, when allocation closes.
    least_part = models.BigIntegerField(_("least part"), null=True)

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date", "instrument", "venue", "number"], name="one_trade_per_number"
            ),
            models.CheckConstraint(name="trade_positive", condition=Q(quantity__gt=0)),
        ]
        indexes = [
            models.Index(fields=["instrument", "id"]),
            models.Index(fields=["buyer", "id"]),
            models.Index(fields=["seller", "id"]),
            models.Index(
                fields=["venue", "trade_date"],
                condition=Q(after_market=True),
                name="trade_after_market",
            ),
            models.Index(
                fields=["trade_date"], condition=Q(least_part__isnull=False), name="trade_large_lot"
            ),
            models.Index(
                fields=["buy_order"], condition=Q(buy_order__isnull=False), name="trade_buy_order"
            ),
            models.Index(
                fields=["sell_order"],
                condition=Q(sell_order__isnull=False),
                name="trade_sell_order",
            ),
            models.Index(
                fields=["strategy_trade"],
                condition=Q(strategy_trade__isnull=False),
                name="trade_leg",
            ),
            models.Index(
                fields=["trade_date"], condition=Q(rlp_side__isnull=False), name="trade_rlp"
            ),
        ]
        triggers = [*never_deleted(), *statistics.TRIGGERS]

    def __str__(self) -> str:
        return f"#{self.pk}"
