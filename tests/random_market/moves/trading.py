from tests.random_market import cast
from tests.random_market.market import Declined, broker_of, move
from tests.random_market.requests import HOUSE

SESSION, CAPTURE = ("09:45", "18:00"), ("00:00", "19:00")


def _side(market):
    """An account, or only a broker, which leaves the side to be allocated."""
    return market.any(
        *[market.account()] * 5, market.any(*cast.BROKERS), cast.MASTER, cast.ADMINCON
    )


def _named(who):
    return who if "-" in who else None


def outside_trade(market, symbol, quantity, price, buyer=None, seller=None):
    buyer, seller = buyer or _side(market), seller or _side(market)
    return market.post(
        HOUSE,
        "trades",
        instrument=symbol,
        number=next(market.serial),
        price=price,
        quantity=quantity,
        buyer=broker_of(buyer),
        seller=broker_of(seller),
        buy_account=_named(buyer),
        sell_account=_named(seller),
    )


@move(22, CAPTURE)
def trade_assets(market):
    outside_trade(market, market.asset(), market.quantity(), market.price())


@move(1, CAPTURE)
def trade_an_odd_lot(market):
    outside_trade(market, "ALFA3F", market.any(1, 7, 99), market.price())


@move(10, CAPTURE)
def trade_options(market):
    outside_trade(market, market.series("option"), market.quantity(), market.price(1))


@move(4, CAPTURE)
def trade_futures(market):
    outside_trade(market, market.series("future"), market.quantity(), market.price())


def _order(market, listing, side, **terms):
    who = _side(market)
    order = market.post(
        who,
        "orders",
        client_order_id=f"order-{next(market.serial)}",
        instrument=listing["instrument"],
        side=side,
        quantity=market.any(100, 200, 500, 2000),
        account=_named(who),
        **terms,
    )
    if order["status"] == "rejected":
        raise Declined(order["rule"])
    return order


def _listed(market):
    return market.pick("listings")["instrument"]


def _near(listing):
    return listing["last_price"] or listing["reference_price"]


@move(3, SESSION)
def match_in_a_book(market):
    listing = market.pick("listings")
    price = f"{float(_near(listing)):.2f}"
    _order(market, listing, "sell", price=price)
    _order(market, listing, "buy", price=price)


@move(3, SESSION)
def enter_an_order(market):
    listing = market.pick("listings")
    price = market.price(_near(listing))
    terms = market.any(
        {"price": price, "time_in_force": market.any("day", "gtc", "gtc", "ioc", "fok", "loc")},
        {"price": price, "time_in_force": "gtd", "expires_on": market.day(3)},
        {"price": price, "type": "stop", "stop_price": price},
        {"type": "market", "time_in_force": market.any("day", "moa", "moc")},
    )
    _order(market, listing, market.any("buy", "sell"), **terms)


@move(1, SESSION, needs="enter_an_order")
def amend_an_order(market):
    order = market.pick("orders", lambda row: row["price"], status="open")
    change = market.any({"price": market.price(order["price"])}, {"quantity": 300})
    market.patch(order["participant"], "orders", order, **change)


@move(0.5, SESSION, needs="enter_an_order")
def cancel_an_order(market):
    order = market.pick("orders", status="open")
    market.act(order["participant"], order, "cancel")


@move(0.3, SESSION)
def cancel_many_orders(market):
    market.post(market.any(*cast.BROKERS), "mass-cancels", instrument=_listed(market))


@move(0.5, SESSION)
def cross(market):
    listing, broker = market.pick("listings"), market.any(*cast.BROKERS)
    market.post(
        broker,
        "crosses",
        client_order_id=f"cross-{next(market.serial)}",
        instrument=listing["instrument"],
        price=f"{float(_near(listing)):.2f}",
        quantity=100,
        buy_account=market.account(broker),
        sell_account=market.account(broker),
    )


@move(0.3, most=3)
def halt(market):
    route = f"listings/{_listed(market)}/halt"
    market.post(HOUSE, route, reason="News", **market.perhaps(0.7, minutes=(5, 90, 400)))


@move(2, needs="halt")
def resume(market):
    listing = market.pick("listings", state="forbidden")
    route = f"listings/{listing['instrument']}/resume"
    market.post(HOUSE, route, reason="Explained", cancel_orders=market.sometimes())


@move(0.3, SESSION)
def call_an_auction(market):
    route = f"listings/{_listed(market)}/auction"
    market.post(HOUSE, route, reason="A large order", minutes=market.any(5, 60))


@move(0.1, SESSION, most=1)
def suspend_the_market(market):
    market.post(
        HOUSE, "interventions", kind="suspend", reason="A fault", minutes=market.any(10, 90)
    )


@move(1)
def publish_the_index(market):
    market.post(HOUSE, "index-values", instrument=cast.INDEX, value=market.price())


@move(2)
def enter_a_close(market):
    symbol, price = market.any(market.asset(), *cast.FUTURES), market.price()
    terms = {"settlement": price} if symbol in cast.FUTURES else {}
    market.post(
        HOUSE, "prices", instrument=symbol, date=market.day(), close=price, average=price, **terms
    )


@move(1.5)
def cancel_or_correct_a_trade(market):
    trade = market.pick("trades", trade_date=market.day(market.any(0, 0, -1)))
    terms = market.any(
        {"kind": "breach"},
        {"kind": "cancel"},
        {"kind": "correct", "quantity": market.part_of(trade["quantity"])},
    )
    who = HOUSE if terms["kind"] == "breach" else trade["buyer"]
    terms |= {"reason": "An error", "justification": "Seen late"}
    market.agree(market.post(who, "trade-corrections", trades=[trade], **terms))
