"""A real day's order flow, sent by REST to a running installation, gives B3's own trades."""

import csv
from decimal import Decimal
from itertools import groupby

from tests.support.callers import pick
from tests.support.needs import real_file

CLOSING_CALL = "16:55:00"


def rows_of(name):
    with real_file(f"b3-orders/{name}_PETR4F_20151103.csv").open() as file:
        return list(csv.DictReader(file))


def commands():
    """(participant, command) for the resting orders and then for every event but the trades."""
    initial = sorted(rows_of("initial_book"), key=lambda row: int(row["SequentialOrderNumber"]))
    events = [row for row in rows_of("orders") if row["ExecutionType"] != "Trade"]
    # Orders for the closing call show a second entry when it begins.
    for_the_call = {
        row["SequentialOrderNumber"]
        for row in events
        if row["PriorityTime"] >= CLOSING_CALL and not Decimal(row["OrderPrice"])
    }
    filled_before = {}
    for row in [*initial, *(row for row in events if row["PriorityTime"] < CLOSING_CALL)]:
        name, price = row["SequentialOrderNumber"], Decimal(row["OrderPrice"])
        if name in for_the_call:
            continue
        if row.get("ExecutionType") == "Cancel":
            command = {"action": "cancel"}
        elif name in filled_before:
            command = {"action": "amend"}
        else:
            filled_before[name] = int(row["TradedQuantity"])
            command = {"action": "new", "instrument": "PETR4F", "side": row["OrderSide"].lower()}
            command["type"] = "limit" if price else "market"
        if command["action"] != "cancel":
            command["quantity"] = int(row["TotalQuantity"]) - filled_before[name]
            command["price"] = str(price) if price else None
        yield row["Member"], {"client_order_id": name, **command}


def test_the_orders_of_2015_11_03_give_b3s_627_trades(installation):
    flow, expected = list(commands()), rows_of("trades")

    with installation.sandbox("2015-11-03T11:00:00-02:00"):
        market = installation.market()
        market.house.post("instruments/", symbol="PETR4", kind="share")
        market.add_share("PETR4F", "odd_lot", "7.82")
        for code in {code for code, _command in flow}:
            market.add_broker(code, accounts=())
        for code, run in groupby(flow, key=lambda item: item[0]):
            market[code].post("orders/batch/", commands=[command for _code, command in run])
        names = dict(pick(market.house.rows("orders/"), "id", "client_order_id"))
        trades = market.house.rows("trades/")
        installation.verify()

    assert len(expected) == 627
    assert [
        (
            names[trade["buy_order"]],
            names[trade["sell_order"]],
            trade["price"],
            str(trade["quantity"]),
        )
        for trade in trades
    ] == pick(expected, "BuyOrderNumber", "SellOrderNumber", "Price", "Quantity")
