from datetime import datetime

from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

DAY = ("09:00", "17:45")
BLOCK = "7105-6"
FUND = "FUND11"
TAKING_BIDS = ["published", "open", "last_call"]


def _client(market):
    return market.any(*cast.CLIENTS)


def _deposit(market, account, asset, quantity, **more):
    market.post(account, "deposits", account=account, asset=asset, quantity=quantity, **more)


def _whole_day(market, days):
    """The clock stops only four times a day, so an auction must be long for anyone to bid."""
    day = market.day(days)
    return {"starts_at": f"{day}T10:00:00-03:00", "ends_at": f"{day}T16:50:00-03:00"}


def _has_started(market, notice):
    return datetime.fromisoformat(notice["starts_at"]) <= market.sandbox.now


@move(2, DAY, most=5)
def file_a_notice(market):
    kind, days, terms = market.any(
        ("court_order", 3, {"reference": "1-26", "closing_calls": market.sometimes()}),
        ("fractions", 2, {}),
        ("facil", 3, {"min_price": "9.00", "max_price": "11.00"}),
        ("buy_in", 1, {}),
    )
    account, asset, quantity = _client(market), market.any("ALFA3", "NOVA3"), market.quantity()
    _deposit(market, account, asset, quantity)
    terms |= {"instrument": asset, "account": account, "quantity": quantity, "price": "9.50"}
    by = HOUSE if kind == "buy_in" else market.any(HOUSE, account)
    market.agree(market.post(by, "notices", kind=kind, **terms, **_whole_day(market, days)), 1)


@move(2, DAY, most=4)
def make_a_tender_offer(market):
    terms = {"account": _client(market), "quantity": market.quantity(), "price": market.price()}
    if market.sometimes():
        starts_at = _whole_day(market, 3)["starts_at"]
        market.post(
            HOUSE, "tender-offers", kind="opa", instrument="ALFA3", starts_at=starts_at, **terms
        )
        return
    if not market.sandbox.rows("instruments", symbol=FUND):
        market.post(HOUSE, "instruments", symbol=FUND, kind="fund", issued_quantity=30_000)
        market.post(HOUSE, "parameter-changes", name="notices.opac_least_days", value="1")
    terms |= {"units_held": market.any(0, 20_000), "updated_by": "CDI"}
    starts_at = _whole_day(market, 1)["starts_at"]
    offer = market.post(
        HOUSE, "tender-offers", kind="opac", instrument=FUND, starts_at=starts_at, **terms
    )
    market.act(terms["account"], offer, "publish")


@move(8, DAY, needs="make_a_tender_offer")
def accept_a_tender_offer(market):
    offer = market.pick(
        "tender-offers", lambda row: row["status"] == "published" or row["buys_rest_until"]
    )
    account, quantity = _client(market), market.quantity()
    place = {"deposit_account": account, "carteira": BLOCK}
    _deposit(market, account, offer["instrument"], quantity, carteira=BLOCK)
    limit = market.perhaps(0.2, price=[market.price(11)])
    market.post(
        account, "notice-bids", notice=offer, account=account, quantity=quantity, **place, **limit
    )


@move(8, DAY, needs="file_a_notice")
def bid_under_a_notice(market):
    def takes_bids(row):
        is_early = row["kind"] in ("facil", "buy_in", "opa", "opac")
        return row["kind"] not in ("initial", "follow_on") and (
            is_early or _has_started(market, row)
        )

    notice, account = market.pick("notices", takes_bids, status=TAKING_BIDS), _client(market)
    terms = {"account": account, "quantity": market.part_of(notice["quantity"]), "side": "buy"}
    terms["price"] = market.price(12 if notice["kind"].startswith("opa") else 10)
    if notice["kind"] == "buy_in" and not _has_started(market, notice):
        _deposit(market, account, notice["instrument"], terms["quantity"], carteira=BLOCK)
        terms |= {"side": "sell", "deposit_account": account, "carteira": BLOCK}
    market.post(account, "notice-bids", notice=notice, **terms)


@move(1, DAY, needs="accept_a_tender_offer")
def change_a_bid_under_a_notice(market):
    bid = market.pick("notice-bids", lambda row: not row["tranche"], status="open", is_lot="false")
    if market.sometimes():
        market.patch(bid["account"], "notice-bids", bid, price=market.price())
    else:
        market.act(bid["account"], bid, "cancel")


@move(2, DAY, most=3)
def set_up_an_offering(market):
    asset, (lead, *holders) = (
        market.any("NOVA3", cast.DEBENTURE),
        market.chance.sample(cast.CLIENTS, 3),
    )
    sellers = [
        {"account": account, "quantity": market.quantity() + 100, "tranche": tranche}
        for account, tranche in zip(holders, ("primary", "secondary"), strict=True)
    ]
    for each in sellers:
        _deposit(market, each["account"], asset, each["quantity"])
    days = {"opens_on": 0, "closes_on": 0, "pricing_date": 1, "settlement_date": market.any(2, 3)}
    terms = {name: market.day(ahead) for name, ahead in days.items()}
    terms |= {"institutional_quantity": 100, "underwritten": market.sometimes(), "price": "10.005"}
    terms |= market.perhaps(collateral_percent=["100", "40"], pro_rata=["largest_fraction"])
    offering = market.post(
        HOUSE, "offerings", kind="initial", instrument=asset, account=lead, sellers=sellers, **terms
    )
    for code in set(cast.BROKERS) - {broker_of(lead)}:
        market.post(lead, "syndicate-members", offering=offering, participant=code)
    for account in market.chance.sample(cast.CLIENTS, 4):
        _reserve(market, offering, account)


def _reserve(market, offering, account):
    tranche = market.any("retail", "retail", "institutional")
    size = (
        {"quantity": market.any(1, 20)}
        if tranche != "retail"
        else market.any({"quantity": market.any(77, 200)}, {"amount": market.price(900)})
    )
    sender = account if tranche == "retail" else offering["participant"]
    investor = {"account": account, "document": cast.document(account[-2:])}
    market.post(sender, "reservations", offering=offering, tranche=tranche, **investor, **size)


@move(12, ("13:01", "20:30"), needs="set_up_an_offering")
def price_an_offering(market):
    offering = market.pick(
        "offerings", lambda row: row["pricing_date"] <= market.day(), step="pricing"
    )
    market.act(offering["participant"], offering, "price", price=f"{market.price()}5")
    if market.sometimes(0.7):
        late = {"participant": market.any(*cast.BROKERS), "date": offering["settlement_date"]}
        market.post(HOUSE, "bank-delays", **late)


@move(12, ("11:00", "14:31"), needs="price_an_offering")
def pay_a_part_under_a_notice(market):
    bill = market.pick("notice-payments", status="due")
    for row in market.sandbox.rows("reservations", offering=bill["notice"], status="filled")[:1]:
        if bill["tranche"] == row["tranche"] == "institutional" and not row["restricted"]:
            market.act(row["account"], row, "restrict")
    market.act(HOUSE, bill, "confirm", amount=market.price(-float(bill["amount"]) / 2))


@move(0.2, DAY, most=2, needs="file_a_notice")
def withdraw_a_notice(market):
    notice = market.pick("notices", status=[*TAKING_BIDS, "closed", "allotted"])
    market.act(HOUSE, notice, "withdraw", reason="By the regulator's order")
