"""The first lines of the fee table for bond loans and repos."""

from datetime import date
from decimal import Decimal
from typing import Any

from clearing.lending.models import LendingFee, Tariff

# B3 has not confirmed these: 20% of the rate, from 0.5 to 5 basis points a year.
USUAL = {
    **dict.fromkeys(["trading_share", "trading_floor", "trading_cap"], Decimal(0)),
    "post_trading_share": Decimal(20),
    "post_trading_floor": Decimal("0.005"),
    "post_trading_cap": Decimal("0.05"),
}
ALWAYS = date(1980, 1, 1)


def add_usual(**signal: Any) -> None:
    """With the first bond, so that a venue without bonds keeps its table as it is."""
    for tariff in (Tariff.GOVERNMENT_BOND, Tariff.REPO):
        if not LendingFee.objects.filter(tariff=tariff, valid_from=ALWAYS).exists():
            LendingFee.objects.create(tariff=tariff, valid_from=ALWAYS, **USUAL)
