"""A table of trades with their accounts."""

import pytest

from clearing.allocation.domain import capture
from clearing.custody.domain import obligations
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, WEDNESDAY, at
from tests.support.settlement import BUYER, SELLER

HEADER = "instrument,number,price,quantity,buy_account,sell_account\n"


def test_trades_go_to_their_accounts_as_if_entered_one_by_one(desk):
    desk.open("72-11", 11)
    desk.link("give_up", SELLER, "72-11")
    desk.house.patch("accounts/3-1002/", status="suspended")
    content = (
        "Negócios do dia\nAtivo;Número;Preço;Qtd;Comprador;Vendedor;Hora\n"
        "wege3;1;10,25;100;72-12;3-1001;10:15\n"
        "WEGE3;2;10.30;200;72;3-11;\n"
        "WEGE3;3;10;300;72-12;3-1002;\n"
    ).encode("cp1252")

    assert desk.house.upload(content)["counts"]["trades_captured"] == 3

    trades = desk.house.rows("trades/")
    assert pick(trades[0], "price", "traded_at") == ("10.25", at(MONDAY, "10:15"))
    assert [desk.where(each)[0][0] for each in trades] == [BUYER, "72-capture", BUYER]
    assert [desk.where(each, "sell")[0][0] for each in trades] == ["3-1001", SELLER, "3-error"]
    assert (
        len(desk["72"].rows("give-ups/")),
        desk.house.upload(content)["counts"]["trades_already_captured"],
    ) == (1, 3)


def test_a_table_taken_in_chunks_keeps_its_order_and_is_told_once(desk, monkeypatch):
    monkeypatch.setattr(capture, "PAGES_AT_A_TIME", 1)
    monkeypatch.setattr(obligations, "ACCOUNTS_AT_A_TIME", 1)
    numbers = range(1, 301)
    rows = "".join(f"WEGE3,{each},10,{each},{BUYER},{SELLER}\n" for each in reversed(numbers))

    desk.house.upload((HEADER + rows).encode())

    trades = desk.house.rows("trades/")
    assert pick(trades, "number") == list(numbers)
    assert desk["3"].events("trades.captured") == [
        {"sides": 300, "first_trade": trades[0]["id"], "last_trade": trades[-1]["id"]}
    ]
    assert pick(
        [desk.instruction(each, WEDNESDAY) for each in (BUYER, SELLER)], "side", "quantity"
    ) == [("credit", 45_150), ("debit", 45_150)]
    assert sorted(pick(desk.house.rows("positions/"), "quantity")) == [-45_150, 45_150]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("WEGE3,2,10,1.000,72,3", "quantity"),
        ("WEGE3,2,1.250,1,72,3", "price"),
        ("WEGE3,2,0,1,72,3", "price"),
        ("WEGE3,2,10,1,72-99,3", "72-99"),
        ("WEGE3,1,10,1,72,3", "same symbol"),
    ],
)
def test_a_bad_row_names_its_line_and_nothing_is_captured(desk, row, cause):
    with problem(400, "Line 3", cause):
        desk.house.upload(f"{HEADER}WEGE3,1,10,1,72,3\n{row}\n".encode())

    assert desk.house.rows("trades/") == []
