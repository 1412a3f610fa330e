"""What follows from the product table: sets of kinds, and the SQL that varies by product."""

from collections.abc import Callable, Iterable

from clearing.registry.models.kinds import SQL_DELIVERING, Currency
from clearing.registry.models.products import PRODUCTS, Delivers, DeliveryRun, Product


def kinds_where(test: Callable[[Product], object]) -> tuple[str, ...]:
    return tuple(kind for kind, product in PRODUCTS.items() if test(product))


ASSET_KINDS = kinds_where(lambda each: each.delivers is Delivers.ITSELF)
# The assets that trades and derivatives may deliver.
TRADED_ASSET_KINDS = kinds_where(
    lambda each: each.delivers is Delivers.ITSELF and each.run is not DeliveryRun.SELIC
)
CLEARED_KINDS = kinds_where(lambda each: each.is_captured)
CONTRACT_KINDS = kinds_where(lambda each: each.position)
OPTION_KINDS = kinds_where(lambda each: each.position == "option")
FUTURE_KINDS = kinds_where(lambda each: each.position == "future")
FX_KINDS = kinds_where(lambda each: each.delivers is Delivers.DOLLARS)


def listed(kinds: Iterable[str]) -> str:
    """As SQL's `IN` takes them."""
    return "('" + "', '".join(kinds) + "')"


def by_product(column: Callable[[Product], str | None]) -> str:
    """SQL for one column of the table, given `instrument`."""
    return _case(lambda each: (value := column(each)) and f"'{value}'")


def _case(expression: Callable[[Product], str | None]) -> str:
    found = ((kind, expression(product)) for kind, product in PRODUCTS.items())
    cases = (f"WHEN '{kind}' THEN {value}" for kind, value in found if value)
    return f"CASE instrument.kind {' '.join(cases)} END"


def _asset_id(delivers: Delivers) -> str:
    kinds = listed(kinds_where(lambda each: each.delivers is delivers))
    return (
        f"CASE WHEN instrument.kind IN {kinds} THEN instrument.underlying_id ELSE instrument.id END"
    )


def _schedule(product: Product) -> str | None:
    if not (schedules := product.schedules):
        return None
    is_on_asset = f"underlying.kind IN {listed(ASSET_KINDS)}"
    conditions = (
        (schedules.next_day, "instrument.settlement_mode = 'next_day'"),
        *((name, f"instrument.symbol ~ '{end}$'") for end, name in schedules.by_code.items()),
        (schedules.same_day, "instrument.settlement_mode = 'same_day' AND %(is_in_time)s"),
        (schedules.expiring_on_asset, f"instrument.expiry = terms.trade_date AND {is_on_asset}"),
        (schedules.on_asset, is_on_asset),
        (schedules.usual, "true"),
    )
    cases = (f"WHEN {condition} THEN '{name}'" for name, condition in conditions if name)
    return f"CASE {' '.join(cases)} END"


# SQL, given `instrument`: the asset that its trades deliver, and the one that its contracts do.
TRADED_ASSET_ID = _asset_id(Delivers.UNDERLYING)
CONTRACT_ASSET_ID = _asset_id(Delivers.UNDERLYING_LATER)
# SQL, given `instrument`, its `underlying`, the trade's `terms` and the parameter `is_in_time`.
SCHEDULE = _case(_schedule)
# SQL, given `instrument` and a `schedule`. An exercise that delivers nothing is a 'contract'.
OBLIGATION = f"""
    CASE WHEN schedule IN {SQL_DELIVERING}
           OR instrument.kind IN {listed(CONTRACT_KINDS + FX_KINDS)}
         THEN {by_product(lambda each: each.obligation)} ELSE 'contract' END
"""
# SQL, given `instrument`: the currency of that obligation.
CURRENCY = f"""
    CASE WHEN instrument.kind IN {listed(kinds_where(lambda each: each.currency == Currency.USD))}
         THEN 'USD' ELSE 'BRL' END
"""

# Views of the table that release 1 offered.
MARKET_OF_KIND = {
    kind: PRODUCTS[kind].market for kind in kinds_where(lambda it: it.market != "cash")
}
SOLD_SINGLY = kinds_where(lambda each: each.round_lot == 1)
TERMS = {
    kind: (set(each.required_terms), set(each.optional_terms)) for kind, each in PRODUCTS.items()
}
