"""A real day's order flow, sent by REST, gives B3's own trades."""

import csv
from decimal import Decimal
from itertools import groupby

import pytest

from tests.support.callers import pick
from tests.support.needs import real_file

START, CLOSING_CALL = "2015-11-03T11:00:00-02:00", "16:55:00"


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


def send_the_day(market):
    flow = list(commands())
    market.house.post("instruments/", symbol="PETR4", kind="share")
    market.add_share("PETR4F", "odd_lot", "7.82")
    for code in {code for code, _command in flow}:
        market.add_broker(code, accounts=())
    for code, run in groupby(flow, key=lambda item: item[0]):
        market[code].post("orders/batch/", commands=[command for _code, command in run])


def check_the_trades(market):
    expected = rows_of("trades")
    names = dict(pick(market.house.rows("orders/"), "id", "client_order_id"))

    assert len(expected) == 627
    assert [
        (names[each["buy_order"]], names[each["sell_order"]], each["price"], str(each["quantity"]))
        for each in market.house.rows("trades/")
    ] == pick(expected, "BuyOrderNumber", "SellOrderNumber", "Price", "Quantity")


@pytest.mark.parametrize("start", [START])
@pytest.mark.release
def test_the_orders_of_2015_11_03_give_b3s_627_trades(empty_market, loop):
    # The loop takes the day in full batches afterwards, and not one request at a time.
    loop.stopped = True
    send_the_day(empty_market)
    loop.drain()

    check_the_trades(empty_market)


@pytest.mark.release
def test_they_give_the_same_one_request_at_a_time_on_a_running_installation(installation):
    with installation.sandbox(START):
        market = installation.market()
        send_the_day(market)

        check_the_trades(market)
        installation.verify()


@pytest.mark.parametrize("start", [START])
def test_a_replay_of_the_order_file_alone_gives_them_at_b3s_times(empty_market):
    market, file = empty_market, real_file("b3-orders/orders_PETR4F_20151103.csv")
    market.house.upload(file.read_bytes(), "replays/", file.name)

    market.house.put("clock/", now="2015-11-03T18:00:00-02:00")

    check_the_trades(market)
    times = [each["traded_at"][11:-6] for each in market.house.rows("trades/")]
    assert times == [row["Time"].removesuffix(".000000") for row in rows_of("trades")]
