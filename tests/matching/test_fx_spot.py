"""The FX spot book, and its trades up to their payment in two currencies."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.files import table
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at

SPOT, LOT = "USDPD002", 50_000
BANK, OTHER_BANK, SECOND_CLIENT, STRANGER = "3-21", "72-22", "3-23", "3-24"


@pytest.fixture
def fx(empty_market):
    return _open_fx(empty_market)


@cached_setup
def _open_fx(market):
    for code in ("3", "72"):
        market.add_broker(code)
    for account in (BANK, OTHER_BANK, SECOND_CLIENT, STRANGER):
        market.open(account, int(account[-2:]))
        if account != STRANGER:
            register(market, account)
    market.set("trading.fx.r2", 2)
    add_book(market, SPOT)


def register(market, account, **standing):
    market.house.post("fx-clients/", investor=market.document(int(account[-2:])), **standing)


def add_book(market, symbol, **listing):
    market.house.post("instruments/", symbol=symbol, kind="fx_spot")
    market.house.post("listings/", instrument=symbol, reference_price="5.0000", **listing)


def buy(market, price="5.0000", quantity=LOT, account=BANK, symbol=SPOT, **more):
    return market.buy(account, quantity, price, instrument=symbol, **more)


def match(market, price="5.0000", quantity=LOT, symbol=SPOT):
    market.sell(OTHER_BANK, quantity, price, instrument=symbol)
    assert buy(market, price, quantity, symbol=symbol)["status"] == "filled"


def band(market):
    ((name, limits),) = market.book(SPOT)["tunnels"].items()
    assert name == "r2"
    return pick(limits, "low", "high")


def owed(market, level, day=WEDNESDAY):
    rows = market.house.rows("net-balances/", settlement_date=day, level=level)
    return {(row["account"] or row["participant"], row["currency"]): row["amount"] for row in rows}


def payments(market, member):
    return dict(pick(market[member].rows("payments/"), "currency", "status"))


@pytest.mark.rule("MKT-76")
def test_the_code_the_sizes_and_the_tick(fx):
    for symbol in ("USDD002", "USDPD003", "US1PD002"):
        with refused("MKT-76", "symbol"):
            fx.house.post("instruments/", symbol=symbol, kind="fx_spot")
    for quantity in (LOT + 1, 25_000_000 + LOT):
        with refused("MKT-76", "quantity"):
            buy(fx, quantity=quantity)
    with refused("TRD-7"):
        buy(fx, "5.0001")

    order = buy(fx, "5.0005", 25_000_000)

    assert order["status"] == "open"
    with refused("MKT-76"):
        fx.amend(order, quantity=25_000_000 + LOT)


@pytest.mark.rule("MKT-77")
def test_only_day_limit_orders_of_an_authorised_client(fx):
    for terms in (
        {"time_in_force": "gtc"},
        {"time_in_force": "ioc"},
        {"type": "market", "price": None},
        {"type": "stop", "stop_price": "5.0100", "price": "5.0100"},
        {"quantity": 20 * LOT, "display_quantity": 10 * LOT},
        {"min_quantity": LOT},
    ):
        with refused("MKT-77", "limit orders"):
            buy(fx, **terms)
    with refused("MKT-77", "limit orders"):
        fx.amend(buy(fx), time_in_force="gtc")
    with refused("MKT-77", "limit orders"):
        fx.cross("5.0100", LOT, instrument=SPOT, buy_account=BANK, sell_account=SECOND_CLIENT)
    for account, cause in (("3", "named client"), ("3-1001", "named client"), (STRANGER, "author")):
        with refused("MKT-77", cause):
            buy(fx, account=account)
    for standing, cause in (({"agent": False}, "agent"), ({"authorised": False}, "authorised")):
        register(fx, STRANGER, **standing)
        with refused("MKT-77", cause):
            buy(fx, account=STRANGER)


@pytest.mark.rule("MKT-77")
def test_the_book_and_its_tape_name_nobody(fx):
    match(fx)
    buy(fx, "4.9900")

    (bid,) = fx["72"].get(f"books/{SPOT}/")["bids"]
    assert bid == {"price": "4.99", "quantity": LOT, "orders": 1}
    (trade,) = fx["72"].get(f"books/{SPOT}/tape/")["results"]
    assert trade.keys() == {"traded_at", "price", "quantity"}
    assert BANK not in str(fx["72"].rows("events/"))


@pytest.mark.rule("MKT-77")
def test_nothing_brings_an_auction(fx):
    for verb, body in (
        ("auction", {}),
        ("material-fact", {}),
        ("halt", {"auction_minutes": 5}),
        ("resume", {"minutes": 5}),
        ("set-reference", {"price": "5.10", "corporate_event": True}),
    ):
        with refused("MKT-77", "never auctioned"):
            fx.supervise(verb, SPOT, **body)
    with refused("MKT-77", "never auctioned"):
        fx["3"].post(
            "auction-requests/", instrument=SPOT, quantity=LOT, starts_at=at(WEDNESDAY, "11:00")
        )
    with refused("MKT-77", "debut"):
        add_book(fx, "USDPD001", debut=True)
    with problem(400, "venue"):
        fx.house.post("listings/", instrument="USDPD001", reference_price="5", venue="bovespa")

    fx.house.post("interventions/", kind="suspend", reason="Outage", minutes=1)
    assert fx.states("10:30:30", "10:31", symbol=SPOT) == ["forbidden", "open"]
    fx.set("trading.fx.r2", 20)
    match(fx, "5.9000", 25_000_000)
    assert fx.states("16:57", "18:00", symbol=SPOT) == ["open", "closed"]
    assert fx.states("08:59", "09:00", symbol=SPOT, day=TUESDAY) == ["closed", "open"]
    assert fx.house.rows("auctions/") == []


@pytest.mark.rule("MKT-78")
def test_the_one_tunnel_follows_the_last_trade_each_minute(fx):
    fx.go_to(MONDAY, "10:30:20")
    match(fx, "5.0900")
    match(fx, "5.0500")
    fx.go_to(MONDAY, "10:30:59")

    assert band(fx) == ("4.90", "5.10")
    with refused("MKT-78", "5.10"):
        buy(fx, "5.1000")
    with refused("MKT-78", "4.90"):
        fx.sell(OTHER_BANK, LOT, "4.9000", instrument=SPOT)

    fx.go_to(MONDAY, "10:31")

    assert band(fx) == ("4.949", "5.151")
    assert buy(fx, "5.1000")["status"] == "open"
    assert buy(fx, "1.0000")["status"] == "open"


@pytest.mark.rule("MKT-78")
def test_a_day_starts_from_the_close_or_else_from_the_price_registered_over_the_counter(fx):
    match(fx, "5.0500")
    fx.house.post("prices/", instrument=SPOT, date=MONDAY, close="5.50", average="5.50")
    fx.go_to(TUESDAY, "09:00")
    assert band(fx) == ("4.949", "5.151")

    fx.house.post("prices/", instrument=SPOT, date=TUESDAY, close="6.00", average="6.00")
    fx.go_to(WEDNESDAY, "06:00")
    assert band(fx) == ("5.88", "6.12")


def test_each_term_settles_on_its_day_and_the_same_days_book_closes_at_noon(fx):
    for symbol in ("USDPD000", "USDPD001"):
        add_book(fx, symbol)
    for symbol in ("USDPD000", "USDPD001", SPOT):
        match(fx, symbol=symbol)

    entries = fx["3"].rows("cash-entries/", currency="USD")
    assert pick(entries, "settlement_date") == [MONDAY, TUESDAY, WEDNESDAY]
    assert fx.states("11:59", "12:00", symbol="USDPD000") == ["open", "closed"]
    fx.go_to(MONDAY, "15:50")
    assert payments(fx, "3") == {"BRL": "paid", "USD": "paid"}
    settled = fx["3"].rows("cash-balances/")
    assert dict(pick(settled, "currency", "amount")) == {"BRL": "-250000.00", "USD": "50000.00"}
    late = fx.trade(BANK, OTHER_BANK, LOT, "5.00", "USDPD000")
    assert late["settlement_date"] == TUESDAY


def test_the_dollars_follow_their_part_wherever_it_goes(fx):
    trade = fx.trade("3", "72", 3 * LOT, "5.10", SPOT)
    with refused("MKT-77", "authorised"):
        fx.allocate(fx.parts(trade)[0], (STRANGER, LOT))
    fx.allocate(fx.parts(trade)[0], (BANK, LOT), (SECOND_CLIENT, 2 * LOT))
    fx.trade(STRANGER, OTHER_BANK, LOT, "5.00", SPOT)

    fx.go_to(MONDAY, "19:31")

    assert owed(fx, "investor") == {
        (BANK, "BRL"): "-255000.00",
        (BANK, "USD"): "50000.00",
        (SECOND_CLIENT, "BRL"): "-510000.00",
        (SECOND_CLIENT, "USD"): "100000.00",
        ("3-error", "BRL"): "-250000.00",
        ("3-error", "USD"): "50000.00",
        ("72-error", "BRL"): "765000.00",
        ("72-error", "USD"): "-150000.00",
        (OTHER_BANK, "BRL"): "250000.00",
        (OTHER_BANK, "USD"): "-50000.00",
    }


def test_the_dollars_follow_files_and_a_cancellation(fx, supervisor):
    fx.house.upload(
        table("instrument,number,price,quantity,buyer,seller", f"{SPOT},9,5.10,{LOT},3,72")
    )
    (trade,) = fx.house.rows("trades/")
    (part,) = fx.parts(trade)
    fx["3"].upload(
        table("allocation,account,quantity", f"{part['id']},{BANK},{LOT}"), "allocation-files/"
    )
    entries = fx.house.rows("cash-entries/", currency="USD")
    assert dict(pick(entries, "account", "amount")) == {BANK: "50000.00", "72-capture": "-50000.00"}

    asked = fx["3"].post("trade-corrections/", kind="cancel", trades=[trade["id"]], reason="A typo")
    for caller in (fx.house, fx["72"], supervisor("second")):
        caller.post(f"trade-corrections/{asked['id']}/approve/")

    assert fx.house.rows("cash-entries/") == []


def test_a_member_that_owes_dollars_gets_its_reais_only_once_it_has_paid(fx):
    match(fx, "5.0500", 20 * LOT)
    fx.house.post("bank-delays/", date=WEDNESDAY, participant="72")
    fx.go_to(WEDNESDAY, "15:50")

    assert payments(fx, "3") == {"BRL": "paid", "USD": "paid"}
    assert payments(fx, "72") == {"BRL": "withheld", "USD": "due"}
    assert pick(fx["72"].events("payment.ordered"), "amount") == ["5050000.00"]
    assert pick(fx["72"].events("fx_payment.ordered"), "amount") == ["-1000000.00"]
    for currency, total in ((None, "5050000.00"), ("USD", "1000000.00")):
        asked = {"currency": currency} if currency else {}
        (banks,) = fx.house.rows("bank-balances/", **asked)
        assert pick(banks, "pays", "receives") == (total, total)
    (debt,) = fx["72"].rows("payments/", currency="USD")
    with problem(409, "USD"):
        fx.house.post(f"payments/{debt['id']}/confirm/", amount="1000000.00")

    fx.house.post(f"payments/{debt['id']}/confirm/", currency="USD")

    assert payments(fx, "72") == {"BRL": "paid", "USD": "paid"}
    # An hour late is 0.75% of what the dollars are worth in reais.
    assert owed(fx, "member", THURSDAY) == {("72", "BRL"): "-37875.00"}
