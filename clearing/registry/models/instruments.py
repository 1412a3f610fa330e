from decimal import Decimal

from django.db import models
from django.db.models import Q

from clearing.registry.models.bonds import BondType
from clearing.registry.models.contracts import Contract, Quotation
from clearing.registry.models.kinds import LARGE_LOT_KINDS, InstrumentKind, Market
from clearing.registry.models.products import PRODUCTS, Delivers, Product, kind_choices
from clearing.registry.models.strategies import StrategyType
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy


class SettlementMode(models.TextChoices):
    """How trades in private fixed income settle."""

    SAME_DAY = "same_day", _("Guaranteed, on their day")
    NEXT_DAY = "next_day", _("Guaranteed, on the next day")
    GROSS = "gross", _("Gross, with no guarantee")


class OptionRight(models.TextChoices):
    CALL = "call", _("Call")
    PUT = "put", _("Put")


class OptionStyle(models.TextChoices):
    AMERICAN = "american", _("American")
    EUROPEAN = "european", _("European")


class ShareClass(models.TextChoices):
    COMMON = "common", _("Common")
    PREFERRED = "preferred", _("Preferred")
    PREFERRED_A = "preferred_a", _("Preferred A")
    PREFERRED_B = "preferred_b", _("Preferred B")
    PREFERRED_C = "preferred_c", _("Preferred C")
    PREFERRED_D = "preferred_d", _("Preferred D")
    BDR_I = "bdr_level_1", _("Sponsored BDR, level I")
    BDR_II = "bdr_level_2", _("Sponsored BDR, level II")
    BDR_III = "bdr_level_3", _("Sponsored BDR, level III")
    BDR_UNSPONSORED = "bdr_unsponsored", _("Unsponsored BDR")


# The instruments in which no firm is told who else trades or bids (MKT-30, MKT-77).
ANONYMOUS = (
    Q(contract__agricultural=True)
    | Q(underlying__contract__agricultural=True)
    | Q(kind=InstrumentKind.FX_SPOT)
)


class Instrument(models.Model):
    """B3 reuses option tickers, so a symbol names the one instrument that is `live`."""

    public_key = "symbol"
    normalise_name = staticmethod(str.upper)
    preferred = ("-live",)

    symbol = models.CharField(_("symbol"), max_length=20)
    kind = models.CharField(_("kind"), max_length=20, choices=kind_choices)
    name = models.CharField(_("name"), max_length=200, blank=True)
    share_class = models.CharField(_("class"), max_length=16, choices=ShareClass, null=True)
    isin = models.CharField(_("ISIN"), max_length=12, blank=True)
    issued_quantity = models.BigIntegerField(_("issued quantity"), null=True)
    round_lot = models.PositiveIntegerField(_("round lot"))
    tick = models.DecimalField(_("tick"), **PRICE)
    quotation_factor = models.PositiveIntegerField(_("quoted per"), default=1)
    underlying = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("underlying")
    )
    right = models.CharField(_("right"), max_length=4, choices=OptionRight, null=True)
    style = models.CharField(_("style"), max_length=10, choices=OptionStyle, null=True)
    strike = models.DecimalField(_("strike"), null=True, **PRICE)
    expiry = models.DateField(_("expiry"), null=True)
    multiplier = models.DecimalField(_("multiplier"), null=True, **PRICE)
    # A future's. One without it is worth its price times its multiplier, in reais.
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="+", verbose_name=_("contract")
    )
    last_trading_day = models.DateField(_("last trading day"), null=True)
    strategy_type = models.CharField(
        _("type of strategy"), max_length=16, choices=StrategyType, null=True
    )
    bond_type = models.CharField(_("type of bond"), max_length=5, choices=BondType, null=True)
    # Its column has a name of its own, since instruments are joined with contracts that mature.
    maturity = models.DateField(_("maturity"), null=True, db_column="bond_maturity")
    minimum_large_lot = models.BigIntegerField(_("least part of a large lot"), null=True)
    # The least that an order or a trade may be for in a large lot's own book.
    minimum_lot = models.BigIntegerField(_("minimum lot"), null=True)
    # A subscription receipt trades only while this holds.
    fully_paid = models.BooleanField(_("fully paid"), default=True, db_default=True)
    partial_give_ups = models.BooleanField(_("may be given up in part"), default=True)
    fixed_income = models.BooleanField(_("fixed income"), default=False, db_default=False)
    settlement_mode = models.CharField(
        _("settles"), max_length=8, choices=SettlementMode, null=True
    )
    outside_trading = models.BooleanField(_("outside venues may trade it"), default=True)
    capture_blocks = models.BooleanField(_("may be captured in blocks"), default=False)
    # It is deposited at BEE4, and the clearing house guarantees none of its trades.
    tokenised = models.BooleanField(_("a token"), default=False, db_default=False)
    ex_since = models.DateField(_("flagged ex since"), null=True)
    ex_until = models.DateField(_("flagged ex until"), null=True)
    incomplete = models.BooleanField(_("incomplete"), default=False)
    live = models.BooleanField(_("live"), default=True)
    registered_on = models.DateField(_("registered on"))
    # Its odd lots and derivatives stop trading with it, and have no date of their own.
    delisted_on = models.DateField(_("delisted on"), null=True)

    class Meta:
        verbose_name = _("instrument")
        verbose_name_plural = _("instruments")
        constraints = [
            models.UniqueConstraint(
                fields=["symbol"], condition=Q(live=True), name="one_live_per_symbol"
            ),
            models.UniqueConstraint(
                fields=["symbol", "expiry"],
                nulls_distinct=False,
                # A delisted option's code may be used again, even for the same expiry.
                condition=Q(delisted_on=None) | ~Q(kind=InstrumentKind.OPTION),
                name="one_series_per_expiry",
            ),
            models.UniqueConstraint(
                fields=["bond_type", "maturity"],
                condition=Q(bond_type__isnull=False),
                name="one_bond_per_maturity",
            ),
            models.CheckConstraint(
                name="instrument_units_positive",
                condition=Q(round_lot__gt=0, tick__gt=0, quotation_factor__gt=0),
            ),
            models.CheckConstraint(
                name="odd_lot_has_asset",
                condition=~Q(kind=InstrumentKind.ODD_LOT) | Q(underlying__isnull=False),
            ),
            models.CheckConstraint(
                name="large_lot_has_terms",
                condition=~Q(kind__in=LARGE_LOT_KINDS)
                | Q(underlying__isnull=False, minimum_lot__isnull=False),
            ),
        ]
        indexes = [
            models.Index(fields=["expiry"], condition=Q(live=False), name="instrument_dormant"),
            models.Index(fields=["symbol", "expiry"], name="instrument_by_symbol"),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.symbol

    @property
    def product(self) -> Product:
        return PRODUCTS[self.kind]

    @property
    def market(self) -> Market:
        return self.product.market

    @property
    def asset_id(self) -> int:
        """What its trades deliver, or open a position in."""
        return (self.product.delivers is Delivers.UNDERLYING and self.underlying_id) or self.pk

    @property
    def is_asset(self) -> bool:
        """Something that a carteira can hold."""
        return self.product.delivers is Delivers.ITSELF

    @property
    def is_on_asset(self) -> bool:
        return bool(self.underlying and self.underlying.is_asset)

    @property
    def is_large_lot(self) -> bool:
        return self.kind in LARGE_LOT_KINDS

    @property
    def is_option(self) -> bool:
        return self.product.position == "option"

    @property
    def is_future(self) -> bool:
        return self.product.position == "future"

    @property
    def is_bond(self) -> bool:
        return self.kind == InstrumentKind.GOVERNMENT_BOND

    @property
    def is_strategy(self) -> bool:
        return self.kind == InstrumentKind.STRATEGY

    @property
    def written_on(self) -> Contract | None:
        """A future's contract, or that of the future which an option is on."""
        future = self.underlying if self.is_option else self
        return future.contract if future else None

    @property
    def is_agricultural(self) -> bool:
        return bool(self.written_on and self.written_on.agricultural)

    @property
    def is_anonymous(self) -> bool:
        return Instrument.objects.filter(ANONYMOUS, pk=self.pk).exists()

    @property
    def currency(self) -> str:
        """Of its prices."""
        return self.written_on.currency if self.written_on else self.product.currency

    @property
    def is_in_unit_price(self) -> bool:
        return bool(self.contract and self.contract.is_in_unit_price)

    @property
    def has_signed_price(self) -> bool:
        """Its price is a rate or a difference, and so may be zero or negative."""
        is_rate = self.contract and self.contract.quotation != Quotation.PRICE
        return self.is_strategy or bool(is_rate)

    @property
    def is_european(self) -> bool:
        """Where the style is not stated, the contract says; or a call on an asset is American."""
        is_american_as_a_rule = (self.right == OptionRight.CALL and self.is_on_asset) or bool(
            self.written_on and self.written_on.has_american_options
        )
        return self.style == OptionStyle.EUROPEAN if self.style else not is_american_as_a_rule


class Price(models.Model):
    """A day's prices, each for `quotation_factor` units. A forward has one row for each term."""

    instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        related_name="prices",
        db_index=False,
        verbose_name=_("instrument"),
    )
    date = models.DateField(_("date"), db_index=True)
    term_days = models.PositiveSmallIntegerField(_("term in days"), null=True)
    quotation_factor = models.PositiveIntegerField(_("quoted per"))
    open = models.DecimalField(pgettext_lazy("price", "open"), null=True, **PRICE)
    high = models.DecimalField(_("high"), null=True, **PRICE)
    low = models.DecimalField(_("low"), null=True, **PRICE)
    close = models.DecimalField(_("close"), **PRICE)
    average = models.DecimalField(_("average"), **PRICE)
    settlement = models.DecimalField(pgettext_lazy("price", "settlement"), null=True, **PRICE)
    # A rate future's other prices are rates, and its `settlement` is the unit price of this one.
    # A federal bond's is the rate of its close.
    settlement_rate = models.DecimalField(_("settlement rate"), null=True, **PRICE)
    trades = models.BigIntegerField(_("trades"), null=True)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    volume = models.DecimalField(_("volume"), null=True, **AMOUNT)
    # The factor by which later corporate actions have changed these prices.
    ex_ratio = models.DecimalField(max_digits=30, decimal_places=18, db_default=Decimal(1))
    # Set if it comes from one of our books, which never overwrites a price entered or imported.
    venue = models.CharField(_("venue"), max_length=10, null=True)

    class Meta:
        verbose_name = _("price")
        verbose_name_plural = _("prices")
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "date", "term_days"],
                nulls_distinct=False,
                name="one_price_per_day",
            )
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"
