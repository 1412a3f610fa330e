"""Between the engine's integers and everyone else's decimals and times."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

from marketops.money import PRICE_PLACES
from matching.engine.signed import true_price
from matching.engine.terms import NEVER

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)


def to_units(price: Decimal) -> int:
    return int(price.scaleb(PRICE_PLACES))


def to_price(units: int) -> Decimal:
    """Of a true price, or of one as a signed book holds it."""
    return Decimal(true_price(units)).scaleb(-PRICE_PLACES)


def optional_units(price: Decimal | None, origin: int = 0) -> int:
    """As a book with that origin holds it. None becomes 0, which is how it writes "no price"."""
    return 0 if price is None else to_units(price) + origin


def as_argument(price: Decimal | None) -> int | None:
    """For a command, in which only None can mean "no price" to a signed book."""
    return None if price is None else to_units(price)


def optional_price(units: int) -> Decimal | None:
    return to_price(units) if 0 < units < NEVER else None


def to_micros(instant: datetime) -> int:
    return (instant - EPOCH) // MICROSECOND


def to_instant(micros: int) -> datetime:
    return EPOCH + micros * MICROSECOND


def optional_instant(micros: int | None) -> datetime | None:
    return None if micros is None or micros == NEVER else to_instant(micros)
