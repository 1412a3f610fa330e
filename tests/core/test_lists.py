"""What every list does: filter, sort, choose columns, act on many rows, and export."""

import csv
import io
import re
from datetime import datetime

import openpyxl
import pytest

from clearing.registry.models.accounts import LotOrder
from marketops.access.actors import SYSTEM
from marketops.api import exports
from marketops.api.resources import RESOURCES
from marketops.records import audit
from marketops.records.models import AuditEntry
from marketops.timekeeping import clock
from tests.support.callers import pick

SIZES_AND_PRICES = [(100, "9.50"), (1000, "9.50"), (200, "9.40")]


@pytest.fixture
def clerk(market, sign_in):
    return sign_in("clerk", "3")


def first_cells(page):
    return re.findall(r'data-row[^>]*></td><td\s*><a href="[^"]*">([^<]*)', page.content.decode())


def sheet_of(answer):
    sheet = openpyxl.load_workbook(io.BytesIO(answer.getvalue())).active
    header, *rows = sheet.iter_rows()
    return [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]


def test_the_address_holds_filters_order_and_columns(market, clerk):
    small, large, _other = (market.buy("3", size, price) for size, price in SIZES_AND_PRICES)

    page = clerk.get("/orders/?price=9.50&sort=-quantity&columns=quantity,tag")

    assert first_cells(page) == [str(large["id"]), str(small["id"])]
    assert re.findall(r'<th scope="col".*?>(\w+)</a>', page.text) == ["ID", "Quantity", "Tag"]
    assert 'name="sort" value="-quantity"' in page.text


def test_a_filter_is_read_in_the_readers_notation(market, clerk):
    _small, large, _other = (market.buy("3", size, price) for size, price in SIZES_AND_PRICES)
    address = "/orders/?quantity=1.000&price=9,5"

    assert first_cells(clerk.get(address, headers={"accept-language": "pt-BR"})) == [
        str(large["id"])
    ]
    assert clerk.get(address).status_code == 400


def test_an_action_on_many_rows_does_what_it_can_and_keeps_the_rest(market, clerk):
    done, first, second = (market.buy("3", 100, price) for price in ("9.90", "9.50", "9.40"))
    market.sell("72", 100, "9.90")
    rows = "&".join(f"row={order['id']}" for order in (done, first, second))

    page = clerk.post(f"/orders/selected/?action=cancel&{rows}")

    assert pick(market["3"].rows("orders/"), "status") == ["filled", "cancelled", "cancelled"]
    assert "done for 2 rows" in page.text
    assert re.findall(r'name="row" value="(\d+)"', page.text) == [str(done["id"])]


def test_an_action_on_many_rows_keeps_each_rows_own_lists(market, clerk):
    market["3"].patch("accounts/3-1001/", barred_markets=["options"], barred_assets=["WEGE3"])
    keys = re.findall(r'name="row" value="(\d+)"', clerk.get("/accounts/?type=normal").text)

    clerk.post("/accounts/selected/?action=change", {"row": keys, "lot_order": LotOrder.values[1]})

    accounts = market["3"].rows("accounts/", type="normal")
    assert pick(accounts, "lot_order", "barred_markets", "barred_assets") == [
        (LotOrder.values[1], ["options"], ["WEGE3"]),
        (LotOrder.values[1], [], []),
    ]


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("action=cancel", 400),
        ("action=cancel&row=x", 400),
        ("action=burn&row={own}", 400),
        ("action=cancel&row={own}&row={theirs}", 404),
        ("action=csv&row={theirs}", 404),
    ],
)
def test_a_bad_selection_does_nothing(market, clerk, query, status):
    ids = {"own": market.buy("3", 100, "9.50")["id"], "theirs": market.buy("72", 100, "9.50")["id"]}

    assert clerk.post(f"/orders/selected/?{query.format(**ids)}").status_code == status
    assert pick(market.house.rows("orders/"), "status") == ["open", "open"]


def test_a_viewer_exports_a_selection_but_cannot_act_on_it(market, sign_in):
    chosen, _other = (market.buy("3", 100, "9.50") for _ in range(2))
    viewer, address = (
        sign_in("viewer", "3", read_only=True),
        f"/orders/selected/?row={chosen['id']}",
    )

    assert viewer.post(f"{address}&action=cancel").status_code == 400
    assert [row["ID"].value for row in sheet_of(viewer.get(f"{address}&action=xlsx"))] == [
        chosen["id"]
    ]


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "<r><t>x</t></r>", "https://example.org"])
def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(market, clerk, name):
    market.buy("3", 1200, "9.55", client_order_id=name)

    (row,) = sheet_of(clerk.get("/orders.xlsx"))

    assert (row["Client order id"].value, row["Client order id"].data_type) == (name, "s")
    assert [row[label].value for label in ("Price", "Quantity", "Side", "Entered at")] == [
        *(9.55, 1200, "Buy", datetime(2026, 3, 2, 10, 30)),  # noqa: DTZ001 - cells have no zone
    ]


@pytest.mark.parametrize(
    ("text", "is_cut"),
    [("x" * 32_700, False), ("x" * 32_768, True), ("\U0001f600" * 16_384, True)],
    ids=["fits", "letters", "pairs"],
)
def test_a_text_too_long_for_a_cell_says_that_it_was_cut(market, sign_in, text, is_cut):
    chief = sign_in("chief")
    audit.record(actor=SYSTEM, now=clock.now(), action="note", data={"a": text})

    (row,) = sheet_of(chief.get(f"/{RESOURCES[AuditEntry].path}.xlsx?action=note"))
    cell = max((str(each.value) for each in row.values()), key=len)

    assert cell.endswith("… [cut here; the CSV file has the whole text]") is is_cut
    assert (text in cell) is not is_cut


def test_a_workbook_by_rest_holds_only_the_callers_rows_and_has_a_limit(
    market, client, monkeypatch
):
    headers = {"Authorization": f"Bearer {market['3'].token}"}

    rows = sheet_of(client.get("/api/v1/accounts.xlsx?type=normal", headers=headers))
    monkeypatch.setattr(exports, "WORKBOOK_ROWS_MAX", 1)

    assert [row["Code"].value for row in rows] == ["3-1001", "3-1002"]
    assert client.get("/api/v1/accounts.xlsx?type=normal", headers=headers).status_code == 413


def test_a_csv_in_portuguese_is_what_a_brazilian_spreadsheet_expects(market, clerk):
    market.buy("3", 1200, "9.55", client_order_id="=1+1")

    answer = clerk.get("/orders.csv", headers={"accept-language": "pt-BR"})

    text = io.StringIO(answer.getvalue().decode("utf-8-sig"))
    (row,) = csv.DictReader(text, delimiter=";")
    assert (row["Preço"], row["Quantidade"]) == ("9,55", "1200")
    assert {"'=1+1", "02/03/2026 10:30:00"} <= set(row.values())


def test_an_empty_list_says_how_to_begin(clerk):
    assert "Begin with “Deposit" in clerk.get("/deposits/").text
    assert "A balance appears here with the first trade." in clerk.get("/net-balances/").text
