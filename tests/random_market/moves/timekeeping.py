from datetime import date, datetime, time, timedelta

from marketops.parameters.catalogue import PARAMETERS
from tests.random_market.market import move
from tests.random_market.requests import HOUSE

# The market has no tokens and no Balcão trades.
USED = sorted(name for name in PARAMETERS if not name.startswith(("bee4.", "otc.")))


def _set(market, name, value):
    later = f"{market.day(market.any(0, 1, 2))}T{market.any('00:00', '12:00', '20:50')}:00-03:00"
    terms = market.perhaps(valid_from=[later])
    market.post(HOUSE, "parameter-changes", name=name, value=str(value), **terms)


def _set_to_a_bound(market, names):
    field = PARAMETERS[name := market.any(*names)].field
    bounds = [each for each in (field.min_value, field.max_value) if each is not None]
    _set(market, name, market.any(*bounds, *bounds, PARAMETERS[name].default))


@move(1)
def bound_a_figure(market):
    _set_to_a_bound(market, [name for name in USED if hasattr(PARAMETERS[name].field, "min_value")])


@move(0.5, most=3)
def bound_a_term(market):
    """These move settlement dates and maturities, so they are picked more often."""
    _set_to_a_bound(market, [name for name in USED if name.endswith("_days")])


@move(1)
def move_a_time(market):
    times = [name for name in USED if isinstance(PARAMETERS[name].default, time)]
    name = market.any(*(each for each in times if market.sometimes() or "trading." not in each))
    usual = datetime.combine(date(2026, 3, 2), PARAMETERS[name].default)
    shifted = (usual + timedelta(minutes=market.any(-120, -20, 20, 120))).time()
    _set(market, name, market.any(shifted, shifted, time.min, time(23, 59, 59)))


@move(0.05, most=2)
def declare_a_holiday(market):
    market.post(
        HOUSE,
        "extraordinary-holidays",
        first_day=market.day(market.any(1, 1, 2, 3, 8)),
        business_days=market.any(1, 1, 2, 5),
        cause=market.any("holiday", "holiday", "house_outage", "str_outage"),
        reason="By decree",
    )


@move(0.05, most=1)
def change_the_calendar(market):
    day = market.sandbox.now.date() + timedelta(days=market.chance.randint(1, 20))
    market.post(
        HOUSE,
        "calendar-overrides",
        calendar=market.any("exchange", "banking"),
        date=day.isoformat(),
        is_business_day=day.weekday() > 4,
        reason="By circular",
    )
