from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.moves.trading import outside_trade
from tests.random_market.requests import HOUSE

LATE = {"out_of_hours": True, "justification": "The desk's system was down"}
CARTEIRAS = ("2101-6", "2105-9", "2194-6", "2201-2", "2390-6", "2409-0", "2701-4")


def _part(market, where=lambda row: True, **filters):
    days = [market.day(ahead) for ahead in range(0, market.any(-1, -2, -3), -1)]
    return market.pick("allocations", where, trade_date=days, **filters)


def _unallocated(market, broker=None):
    """One that has waited, perhaps overnight, or else that of a new trade."""
    broker = broker or market.any("1", *cast.BROKERS)
    if market.sometimes(0.6):
        return _part(market, _is_unallocated, participant=broker)
    side = market.any("buy", "sell")
    symbol = market.asset() if market.sometimes(0.8) else market.series("option")
    trade = outside_trade(
        market, symbol, market.quantity(), market.price(), **{f"{side}er": broker}
    )
    return market.pick("allocations", trade=trade["id"], side=side)


def _allocate(market, part, account, **terms):
    share = {"account": account, "quantity": market.part_of(part["quantity"]), **terms}
    late = LATE if market.sometimes(0.7) else {}
    market.act(part["participant"], part, "allocate", parts=[share], **late)


def _is_unallocated(part):
    return part["account_type"] != "normal"


@move(8)
def allocate(market):
    part = _unallocated(market)
    is_linked = part["account"] == cast.MASTER
    _allocate(
        market,
        part,
        market.any("1-11", "1-12") if is_linked else market.account(part["participant"]),
    )


@move(2)
def reallocate(market):
    part = _part(market, account_type="normal")
    (part, *_rest) = market.act(part["participant"], part, "cancel", **LATE)["results"]
    part = market.pick("allocations", trade=part["trade"] or 0, account=part["account"])
    _allocate(market, part, market.account(part["participant"]))


@move(2)
def allocate_to_a_carteira(market):
    part = market.any(_part, _unallocated)(market)
    account = market.account(part["participant"]) if _is_unallocated(part) else part["account"]
    _allocate(market, part, account, carteira=market.any(*CARTEIRAS))


@move(4)
def direct_to_a_custodian(market):
    account, custody = market.any(("1-12", "3-12"), ("2-11", "1-11"), (cast.NO_CUSTODY, "1-11"))
    part = _unallocated(market, broker_of(account))
    _allocate(market, part, account, deposit_account=custody)


@move(1.5)
def cancel_an_allocation(market):
    part = _part(market, account_type="normal")
    market.act(part["participant"], part, "cancel", **LATE)


@move(2)
def give_up(market):
    account = market.any(cast.GIVES_UP, cast.GIVES_UP_TOO)
    _allocate(market, _unallocated(market, broker_of(account)), account)


@move(2, needs="give_up")
def answer_a_give_up(market):
    given = market.pick("give-ups", status=["pending", "return_requested"])
    waited_on = given["awaiting"][0]["participant"] if given["awaiting"] else None
    market.act(waited_on or HOUSE, given, market.any("approve", "approve", "reject"))


@move(1, needs="give_up")
def return_a_give_up(market):
    given = market.pick("give-ups", status="confirmed")
    market.agree(market.act(given["destination"], given, "reject", at_fault="origin", **LATE))


@move(1)
def average_prices(market):
    side, asset = market.any("buy", "sell"), market.asset()
    for _trade in range(2):
        outside_trade(
            market, asset, market.quantity(), market.price(), **{f"{side}er": cast.ADMINCON}
        )
    same = {"account": cast.ADMINCON, "instrument": asset, "side": side, "trade_date": market.day()}
    market.post(
        cast.ADMINCON, "blocks", allocations=market.sandbox.rows("allocations", **same)[-2:]
    )


@move(0.3, needs="average_prices")
def undo_a_block(market):
    block = market.pick("blocks", lambda row: row["quantity"], kind="average_price")
    market.act(block["participant"], block, "remove")


@move(0.3)
def move_a_cut_off(market):
    name = market.any("cash", "resident_cash", "option", "future", "give_up", "cover", "loan_d1")
    at = f"{market.day()}T{market.any('16:00', '20:45', '22:00')}:00-03:00"
    market.post(HOUSE, "cut-off-moves", cut_off=name, at=at, reason="An outage")
