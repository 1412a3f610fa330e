from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "16:00")


@move(0.5, most=3)
def set_a_volatility(market):
    """Its bands are wide, so that the other moves still trade options at their own prices."""
    market.post(
        HOUSE,
        "volatilities",
        instrument=market.any("ALFA3", market.series("option")),
        volatility=market.any("15", "40", "120"),
        auction_band="2",
        rejection_band="5",
    )


@move(2, SESSION, most=3)
def request_a_series(market):
    asked = market.post(
        market.any(*cast.CLIENTS),
        "series-requests",
        underlying="ALFA3",
        right=market.any("call", "put"),
        strike=market.any("9.50", "10.50", "11.00", "12.00"),
        expiry=market.day(market.any(1, 3, 6)),
        same_day=market.any(True, False),
        reference_price="0.50",
        reason="A client's hedge",
    )
    market.agree(asked)
