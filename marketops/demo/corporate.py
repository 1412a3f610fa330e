"""A dividend that has been paid, and a bonus issue that waits for a second supervisor."""

from datetime import date

from marketops.demo import cast
from marketops.demo.client import Client
from marketops.demo.population import once
from marketops.timekeeping import calendars


def pay_dividend(house: Client, second: Client, today: date) -> None:
    symbol = cast.COMPANIES[-1].symbol
    event = once(
        house,
        "corporate-actions/",
        "dividend",
        asset=symbol,
        kind="dividend",
        last_cum_date=today.isoformat(),
        amount="0.12",
    )
    once(second, f"corporate-actions/{event['id']}/approve/", "")


def announce_bonus(house: Client, today: date) -> None:
    last_cum_date = calendars.exchange().shift(today, 5).isoformat()
    once(
        house,
        "corporate-actions/",
        "bonus",
        asset=cast.COMPANIES[0].symbol,
        kind="bonus",
        last_cum_date=last_cum_date,
        factor="1.1",
    )
