"""The product table: how each kind of instrument is cleared. docs/adding-a-product.md explains it.

No column has a default, and a kind without a row stops the start-up.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.db.models import TextChoices

from clearing.registry.models.kinds import Currency, FeeProduct, Market, Schedule
from clearing.registry.models.kinds import InstrumentKind as Kind


class Delivers(Enum):
    ITSELF = auto()  # and so a carteira can hold it
    UNDERLYING = auto()
    UNDERLYING_LATER = auto()  # at exercise or maturity
    DOLLARS = auto()  # as many as its quantity
    NOTHING = auto()


class DeliveryRun(Enum):
    EQUITIES = auto()
    FIXED_INCOME = auto()
    SELIC = auto()
    EITHER = auto()  # as each instrument's `fixed_income` says


class Schedules(NamedTuple):
    """The schedule of a product's trades. The last one that is set, and applies, is used."""

    usual: Schedule
    on_asset: Schedule | None = None  # if its underlying is something that a carteira can hold
    expiring_on_asset: Schedule | None = None  # the same, on its expiry date
    same_day: Schedule | None = None  # if it settles on its trade date, and is traded in time
    by_code: Mapping[str, Schedule] = {}  # if its symbol ends with one of these
    next_day: Schedule | None = None  # if its `settlement_mode` says so


@dataclass(frozen=True, kw_only=True)
class Product:
    kind: TextChoices
    market: Market
    schedules: Schedules | None
    delivers: Delivers
    run: DeliveryRun
    # What each side of a trade owes: one of custody's kinds of obligation.
    obligation: (
        Literal["trade", "premium", "contract", "exercise", "loan_opening", "fx_reais"] | None
    )
    # Of that obligation's cash, and of its prices unless a future's contract has another.
    currency: Currency
    # The kind of open position that its trades make. Others only await settlement.
    position: Literal["option", "future", "forward"] | None
    fees: FeeProduct | None
    is_entered: bool  # by a supervisor. Otherwise the house makes it when it is needed.
    is_captured: bool  # from a book or an outside venue
    is_lent: bool
    round_lot: int
    tick: Decimal
    required_terms: tuple[str, ...]
    optional_terms: tuple[str, ...]

    @property
    def is_fixed_income(self) -> bool:
        """Whether all its instruments are."""
        return self.run in (DeliveryRun.FIXED_INCOME, DeliveryRun.SELIC)


PRODUCTS: dict[str, Product] = {}


def declare(product: Product) -> Product:
    if apps.models_ready:
        raise ImproperlyConfigured("Declare a product in `models`, before SQL is made from it.")
    if PRODUCTS.setdefault(product.kind, product) is not product:
        raise ImproperlyConfigured(f"The product '{product.kind}' is declared twice.")
    return product


def declare_like(other: Product, kind: TextChoices, **differences: Any) -> Product:
    return declare(replace(other, kind=kind, **differences))


def kind_choices() -> list[tuple[str, Any]]:
    kinds = dict.fromkeys([*Kind, *(each.kind for each in PRODUCTS.values())])
    return [(kind.value, kind.label) for kind in kinds]


def check_all_declared() -> None:
    if missing := [kind.value for kind in Kind if kind not in PRODUCTS]:
        raise ImproperlyConfigured(f"The product table has no row for: {', '.join(missing)}.")


SHARE = declare(
    Product(
        kind=Kind.SHARE,
        market=Market.CASH,
        schedules=Schedules(Schedule.CASH, next_day=Schedule.DEBT_D1),
        delivers=Delivers.ITSELF,
        run=DeliveryRun.EQUITIES,
        obligation="trade",
        currency=Currency.BRL,
        position=None,
        fees=FeeProduct.CASH,
        is_entered=True,
        is_captured=True,
        is_lent=True,
        round_lot=100,
        tick=Decimal("0.01"),
        required_terms=(),
        optional_terms=(),
    )
)
declare_like(SHARE, Kind.UNIT)
declare_like(SHARE, Kind.BDR)
declare_like(SHARE, Kind.FUND)
declare_like(SHARE, Kind.ETF, run=DeliveryRun.EITHER, optional_terms=("settlement_mode",))
RECEIPT = declare_like(SHARE, Kind.RECEIPT, is_lent=False)
RIGHT = declare_like(RECEIPT, Kind.RIGHT, optional_terms=("underlying", "expiry"))
declare_like(RIGHT, Kind.WARRANT)
BASKET = declare_like(RECEIPT, Kind.BASKET, is_entered=False, is_captured=False)
ODD_LOT = declare_like(
    RECEIPT, Kind.ODD_LOT, delivers=Delivers.UNDERLYING, round_lot=1, optional_terms=("underlying",)
)
MIDPOINT = declare_like(ODD_LOT, Kind.MIDPOINT, optional_terms=("underlying", "minimum_lot"))
declare_like(MIDPOINT, Kind.RFQ)
declare_like(MIDPOINT, Kind.BLOCK)
DEBENTURE = declare_like(
    RECEIPT,
    Kind.DEBENTURE,
    schedules=Schedules(Schedule.DEBT_D1, same_day=Schedule.DEBT_D0),
    run=DeliveryRun.FIXED_INCOME,
    fees=FeeProduct.FIXED_INCOME,
    round_lot=1,
    optional_terms=("settlement_mode",),
)
OPTION = declare_like(
    RECEIPT,
    Kind.OPTION,
    market=Market.OPTIONS,
    schedules=Schedules(Schedule.OPTION, expiring_on_asset=Schedule.EXPIRING_OPTION),
    delivers=Delivers.UNDERLYING_LATER,
    obligation="premium",
    position="option",
    fees=FeeProduct.OPTION,
    required_terms=("underlying", "right", "strike", "expiry"),
    optional_terms=("style", "multiplier"),
)
FUTURE = declare_like(
    RECEIPT,
    Kind.FUTURE,
    market=Market.FUTURES,
    schedules=Schedules(Schedule.FUTURE, on_asset=Schedule.STOCK_FUTURE),
    delivers=Delivers.NOTHING,
    obligation="contract",
    position="future",
    fees=FeeProduct.FUTURE,
    round_lot=1,
    required_terms=("expiry", "multiplier"),
    optional_terms=("underlying", "contract"),
)
declare_like(
    RECEIPT,
    Kind.FORWARD,
    market=Market.FORWARDS,
    schedules=Schedules(Schedule.FORWARD),
    delivers=Delivers.UNDERLYING_LATER,
    obligation="contract",
    position="forward",
    fees=FeeProduct.FORWARD,
    is_captured=False,
    required_terms=("underlying",),
)
# The last four characters of an FX spot code, which give its settlement term.
FX_TERMS = {"D000": Schedule.FX_D0, "D001": Schedule.FX_D1, "D002": Schedule.FX_D2}
FX_SPOT = declare_like(
    RECEIPT,
    Kind.FX_SPOT,
    market=Market.FX,
    schedules=Schedules(Schedule.FX_D2, by_code=FX_TERMS),
    delivers=Delivers.DOLLARS,
    obligation="fx_reais",
    fees=None,
    round_lot=50_000,
    tick=Decimal("0.0005"),
)
EXERCISE = declare_like(
    BASKET,
    Kind.EXERCISE,
    schedules=Schedules(Schedule.OPTION, on_asset=Schedule.CASH),
    delivers=Delivers.UNDERLYING,
    obligation="exercise",
    fees=FeeProduct.EXERCISE,
)
declare_like(
    EXERCISE,
    Kind.LOAN,
    market=Market.LENDING,
    schedules=Schedules(Schedule.LOAN_D1, same_day=Schedule.LOAN_D0),
    obligation="loan_opening",
    fees=None,
)
# An index is traded only as the closing leg of an index option's exercise.
INDEX = declare_like(
    RECEIPT,
    Kind.INDEX,
    schedules=Schedules(Schedule.OPTION),
    delivers=Delivers.NOTHING,
    obligation="contract",
    is_captured=False,
    round_lot=1,
)
OTHER = declare_like(INDEX, Kind.OTHER, schedules=None, obligation=None, fees=None, round_lot=100)
# It is lent and sold under repos, but never traded.
declare_like(
    OTHER,
    Kind.GOVERNMENT_BOND,
    delivers=Delivers.ITSELF,
    run=DeliveryRun.SELIC,
    is_lent=True,
    round_lot=1,
    tick=Decimal("0.000001"),
    required_terms=("bond_type", "maturity"),
)
# Only its legs are captured. Its book joins their trading group, whatever its market.
declare_like(
    OTHER,
    Kind.STRATEGY,
    market=Market.FUTURES,
    round_lot=1,
    required_terms=("legs",),
    optional_terms=("strategy_type",),
)
check_all_declared()
