from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.registry.models import Instrument, InstrumentKind
from marketops.db.columns import PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy

PARTITIONS = 4
# Their books show no order.
HIDDEN_KINDS = (InstrumentKind.MIDPOINT, InstrumentKind.BLOCK)


class Venue(models.TextChoices):
    B3 = "b3", _("B3's rules")
    BEE4 = "bee4", _("BEE4's rules")
    BOVESPA = "bovespa", _("Bovespa's rules")


class Group(models.TextChoices):
    """Listings that share a timetable and tunnels."""

    CASH = "cash", _("Cash market")
    OPTIONS = "options", _("Options")
    FUTURES = "futures", _("Futures")
    FX = "fx", _("FX spot")

    @classmethod
    def of(cls, instrument: Instrument) -> "Group":
        return cls(instrument.market)


class BookState(models.TextChoices):
    OPEN = "open", pgettext_lazy("book", "Open")
    AUCTION = "auction", _("In auction")
    CANCEL_ONLY = "cancel_only", _("Cancel only")
    FORBIDDEN = "forbidden", _("Forbidden")
    CLOSED = "closed", pgettext_lazy("book", "Closed")


class Phase(models.TextChoices):
    CANCELLATION = "cancellation", _("Cancellation")
    PRE_OPENING = "pre_opening", _("Pre-opening")
    CONTINUOUS = "continuous", _("Continuous trading")
    INTRADAY_CALL = "intraday_call", _("Intraday call")
    CLOSING_CALL = "closing_call", _("Closing call")
    PRE_CLOSING = "pre_closing", _("Pre-closing")
    AFTER_MARKET = "after_market", _("After-market")
    CLOSED = "closed", pgettext_lazy("book", "Closed")
    # For futures, in place of the after-market.
    AFTER_HOURS = "after_hours", _("After-hours")
    AFTER_MARKET_CALL = "after_market_call", _("After-market pre-opening")
    REVOCABLE = "revocable", _("Revocable orders")
    IRREVOCABLE = "irrevocable", _("Irrevocable orders")
    OPENING_AUCTION = "opening_auction", _("Opening auction")


class AuctionOnly(models.TextChoices):
    NO = "no", _("No")
    UNTRADED = "untraded", _("Yes: untraded for four months")
    SMALL_FLOAT = "small_float", _("Yes: its float is too small")
    DERIVATIVE = "derivative", _("Yes: a derivative without continuous trading")
    BLOCK = "block", _("Yes: a block book without continuous trading")


class RlpMode(models.TextChoices):
    JOINS = "joins", _("Joins the best price in a spread of one tick")
    SWITCHES_OFF = "switches_off", _("Switches off in a spread of one tick")
    BARRED = "barred", _("Not allowed")


class Listing(models.Model):
    """An instrument's book at a venue."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="listing", verbose_name=_("instrument")
    )
    venue = models.CharField(_("venue"), max_length=10, choices=Venue)
    group = models.CharField(_("trading group"), max_length=10, choices=Group)
    partition = models.PositiveSmallIntegerField(_("partition"))
    # Books tied by strategies or large lots, directly or not, have the id of the oldest one.
    family = models.BigIntegerField(null=True)
    implied = models.BooleanField(_("implied orders"), default=False, db_default=False)
    first_day = models.DateField(_("first day"))
    tunnels_enabled = models.BooleanField(_("tunnels enabled"), default=True)
    auction_tunnels = models.BooleanField(_("auction tunnels"), default=True, db_default=True)
    crosses_allowed = models.BooleanField(_("crosses allowed"), default=True)
    auction_only = models.CharField(
        _("auction only"), max_length=12, choices=AuctionOnly, default=AuctionOnly.NO
    )

    first_trade_auction = models.BooleanField(
        _("each day's first trade is auctioned"), default=False
    )
    follows_best_price = models.BooleanField(_("tunnels follow a better bid or ask"), default=False)
    in_index = models.BooleanField(_("in one of Bovespa's indices"), default=False)
    day_trades_at_expiry = models.BooleanField(
        _("day trades allowed on its expiry day"), default=False
    )

    rlp = models.CharField(
        _("RLP"), max_length=12, choices=RlpMode, default=RlpMode.JOINS, db_default=RlpMode.JOINS
    )
    # These two are a block book's.
    closing_call = models.BooleanField(
        _("the block book has a closing call"), default=False, db_default=False
    )
    crosses_yield = models.BooleanField(
        _("a better block order stops a cross"), default=True, db_default=True
    )

    # What the quantity triggers go by.
    shares_outstanding = models.BigIntegerField(_("shares in the class"), null=True)
    average_quantity = models.BigIntegerField(_("average daily quantity"), null=True)
    first_day_after_offering = models.DateField(_("first day after an offering"), null=True)
    creation_lot = models.BigIntegerField(_("creation lot"), null=True)
    international = models.BooleanField(_("international"), default=False)
    foreign_percent = models.DecimalField(
        _("share of the foreign issuer, %"), max_digits=8, decimal_places=4, null=True
    )
    composition = models.JSONField(_("shares in one unit"), default=dict)
    delta = models.DecimalField(_("delta"), max_digits=5, decimal_places=4, null=True)

    # The last day whose session, and the last instant whose parameters, were put in the journal.
    session_date = models.DateField(_("session"))
    terms_at = models.DateTimeField()

    # The matching loop writes these.
    reference_price = models.DecimalField(_("reference price"), **PRICE)
    debut = models.BooleanField(_("debut"))
    state = models.CharField(_("state"), max_length=12, choices=BookState, default=BookState.CLOSED)
    phase = models.CharField(_("phase"), max_length=20, choices=Phase, default=Phase.CLOSED)
    last_price = models.DecimalField(_("last price"), null=True, **PRICE)
    due_at = models.DateTimeField(_("next change"), null=True)
    sequence = models.BigIntegerField(_("sequence"), default=0)
    # How many of those commands the numbering that brokers see leaves out.
    hidden_commands = models.BigIntegerField(default=0, db_default=0)
    # The turn of its family's command that last changed it, which may be another book's.
    turn = models.BigIntegerField(default=0, db_default=0)
    engine_state = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("listing")
        verbose_name_plural = _("listings")
        indexes = [
            models.Index(
                fields=["family"], condition=Q(family__isnull=False), name="listing_family"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.instrument.symbol

    @property
    def is_hidden(self) -> bool:
        return self.instrument.kind in HIDDEN_KINDS

    @property
    def is_ex(self) -> bool:
        since, until = self.instrument.ex_since, self.instrument.ex_until
        return bool(since and until and self.session_date and since <= self.session_date <= until)


class Cause(models.TextChoices):
    """Why an auction started, or was extended."""

    PRE_OPENING = "pre_opening", _("Opening call")
    INTRADAY_CALL = "intraday_call", _("Intraday call")
    CLOSING_CALL = "closing_call", _("Closing call")
    AFTER_MARKET_CALL = "after_market_call", _("After-market pre-opening")
    A1 = "a1", _("Tunnel around the opening")
    A2 = "a2", _("Tunnel around the last trade")
    A3 = "a3", _("Tunnel around the average")
    AVERAGE = "average", _("Size against the average day")
    CAPITAL = "capital", _("Size against the capital")
    DEBUT = "debut", _("Debut")
    UNTRADED = "untraded", _("Untraded for five sessions")
    FIRST_TRADE = "first_trade", _("The day's first trade")
    CORPORATE_EVENT = "corporate_event", _("Corporate event")
    CONTROL_SALE = "control_sale", _("Sale of control")
    AUCTION_ONLY = "auction_only", _("Trades by auction only")
    MATERIAL_FACT = "material_fact", _("Material fact")
    REOPENING = "reopening", _("Reopening")
    REENTRY = "reentry", _("Cancelled trade")
    REQUEST = "request", _("By notice")
    SUPERVISOR = "supervisor", _("Supervisor's decision")
    STRATEGY = "strategy", _("Strategy without an auction tunnel")
    CHANGE = "change", _("Late change")
    SWING = "swing", _("Price doubled or halved")
    PROTECTION = "protection", _("Protection tunnel")


class Auction(models.Model):
    """A call or an auction. Its figures are theoretical until it has ended."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), db_index=False
    )
    number = models.BigIntegerField(_("number"))
    causes = ArrayField(models.CharField(max_length=24, choices=Cause), verbose_name=_("causes"))
    started_at = models.DateTimeField(_("started at"))
    ends_at = models.DateTimeField(_("ends at"))
    extensions = ArrayField(
        models.CharField(max_length=24, choices=Cause), verbose_name=_("extended for")
    )
    ended_at = models.DateTimeField(_("ended at"), null=True)
    theoretical_price = models.DecimalField(_("price"), null=True, **PRICE)
    theoretical_quantity = models.BigIntegerField(_("quantity"))
    surplus = models.BigIntegerField(_("surplus: to buy (+), to sell (-)"))
    # The numbers of its trades run from just after the first of these through the second.
    trades_between = ArrayField(models.BigIntegerField(), default=list)

    class Meta:
        verbose_name = _("auction")
        verbose_name_plural = _("auctions")
        constraints = [
            models.UniqueConstraint(fields=["instrument", "number"], name="one_auction_per_number")
        ]
        indexes = [
            models.Index(fields=["instrument"], condition=Q(ended_at=None), name="auction_running")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} #{self.number}"

    @property
    def cause_labels(self) -> list[str]:
        return [str(Cause(cause).label) for cause in self.causes]
