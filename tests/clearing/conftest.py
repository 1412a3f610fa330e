import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick
from tests.support.desk import ANA, ANA_AT_8, ANA_AT_72, BRUNO, CARLA, FUTURE, Desk, march


@pytest.fixture
def back_office(market):
    """The market, with short ways to make and read allocations."""

    def where(trade, side="buy"):
        return pick(market.parts(trade, side), "account", "quantity")

    def buy_part(account="3", quantity=100, instrument="WEGE3", price="10.00", **more):
        return market.parts(market.trade(account, "72-1001", quantity, price, instrument, **more))[
            0
        ]

    def undo(part, **body):
        return market[part["participant"]].post(f"allocations/{part['id']}/cancel/", **body)[
            "results"
        ]

    market.where, market.part, market.undo = where, buy_part, undo
    return market


@pytest.fixture
@cached_setup
def accounts(back_office):
    """Broker 3's accounts of every type, and broker 8, which takes its give-ups."""
    back_office.add_broker("8", accounts=())
    for number, kind in enumerate(
        ("master", "admincon", "intermediary", "fintermo", "market_maker"), 1
    ):
        back_office.open(f"3-{number}", 1 if kind == "master" else None, kind)
    for code, person in (
        ("3-11", 11),
        ("3-12", 12),
        ("3-21", 21),
        ("3-22", 22),
        ("3-31", 31),
        ("8-31", 31),
    ):
        back_office.open(code, person)
    for code, person in (("3-13", 13), ("3-23", 23), ("3-33", 33), ("8-33", 33)):
        back_office.open(code, person, resident=False)
    for linked in ("3-11", "3-12", "3-13"):
        back_office.link("master", "3-1", linked)
    for number in ("31", "33"):
        back_office.link("give_up", f"3-{number}", f"8-{number}")
    return back_office


@pytest.fixture
def desk(back_office):
    return _open_desk(Desk(back_office))


@cached_setup
def _open_desk(back_office):
    """Three investors' accounts, a call on WEGE3 and an index future."""
    back_office.add_broker("8", roles=["PNP", "AC"], accounts=(), clearing_member="72")
    for code in (ANA, ANA_AT_72, ANA_AT_8, BRUNO, CARLA):
        back_office.open(code, int(code[-2:]))
    back_office.add_option()
    back_office.house.post("instruments/", symbol="IBOV", kind="index")
    back_office.house.post(
        "instruments/",
        symbol=FUTURE,
        kind="future",
        expiry=march(18),
        multiplier="0.2",
        underlying="IBOV",
    )
