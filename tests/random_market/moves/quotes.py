from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "16:55")
RFQ, OTC_DEBT = "ALFA3R", "ALFA-DEB110B"


def _list_once(market, symbol, **terms):
    if not market.sandbox.rows("instruments", symbol=symbol):
        market.post(HOUSE, "instruments", symbol=symbol, **terms)
        market.post(HOUSE, "listings", instrument=symbol, reference_price="10.00")
    return market.pick("listings", instrument=symbol)


def _offer(market, route, account, near, **terms):
    usual = {"instrument": RFQ, "quantity": market.any(100, 250, 1000), "account": account}
    return market.post(account, route, price=market.price(near), **usual, **terms)


@move(2, SESSION)
def request_a_quote(market):
    near = _list_once(market, RFQ, kind="rfq", minimum_lot=100)["reference_price"]
    asker, (side, opposite) = market.account(), market.any(("buy", "sell"), ("sell", "buy"))
    terms = {"seconds": market.any(10, 300), "disclose": market.any([], ["side", "price"])}
    request = _offer(market, "quote-requests", asker, near, side=side, **terms)
    for broker in cast.BROKERS * 2:
        if broker != broker_of(asker):
            account = market.account(broker)
            _offer(market, "quote-answers", account, near, side=opposite, request=request)
    if market.sometimes(0.1):
        market.act(asker, request, "cancel")


@move(0.7, SESSION)
def trade_organised_otc_debt(market):
    listing = _list_once(market, OTC_DEBT, kind="debenture")
    buyer, seller = market.account(), market.account()
    market.post(seller, "deposits", account=seller, asset=OTC_DEBT, quantity=10)
    terms = {"instrument": OTC_DEBT, "quantity": 10, "price": listing["reference_price"]}
    for account, side in ((seller, "sell"), (buyer, "buy")):
        own = {"client_order_id": f"order-{next(market.serial)}", "account": account}
        market.post(account, "orders", side=side, **own, **terms)
