"""Files that leave and come back, and uploads by one who reads Portuguese."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from marketops.imports import working
from tests.support.callers import pick, problem
from tests.support.files import table, workbook
from tests.support.pages import in_portuguese, send, text_of

LISTS = ["participants", "investors", "accounts", "links", "holdings", "prices"]


@pytest.fixture
def filled(market):
    market["3"].post("investors/", document="01234567890", name="=D\u2019Ávila")
    market["3"].post("accounts/", number="011", investor="01234567890")
    market.house.post("accounts/", participant="72", number="11", investor="01234567890")
    market.link("give_up", "3-011", "72-11")
    market["3"].patch("accounts/3-1001/", barred_markets=["options", "futures"])
    market.deposit("3-011", 1000)
    market.house.post("prices/", instrument="WEGE3", date="2026-02-27", close="1050.5", average="1")
    return market


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_an_exported_list_imports_as_its_own_kind_and_changes_nothing(
    filled, sign_in, language, extension
):
    chief = sign_in("chief")
    chief.cookies["django_language"] = language

    for name in LISTS:
        result = filled.house.upload(chief.get(f"/{name}.{extension}").getvalue())

        assert result["kind"] == name
        assert {count.rpartition("_")[2] for count in result["counts"]} <= {"unchanged", "skipped"}


def test_lists_and_objects_are_exported_in_words(filled, sign_in):
    filled.open("3-12", 12)
    filled.open("72-12", 12)
    filled["3"].post("links/", type="give_up", from_account="3-12", to_account="72-12")
    accounts = {row["code"]: row for row in filled["3"].download("accounts.csv")}

    assert pick(accounts["3-1001"], "barred_markets", "barred_assets") == ("options, futures", "")
    assert filled["3"].download("links.csv")[-1]["awaiting"].startswith("participant: 72; role: ")
    chief = in_portuguese(sign_in("chief"))
    for name in ("accounts", "links", "audit-entries"):
        assert set("[]{}").isdisjoint(chief.get(f"/{name}.csv").getvalue().decode())


@pytest.mark.parametrize(
    ("written", "carteira"),
    [
        ("01/06/2101", "2101-6"),
        ("jun/01", "2101-6"),
        ("Jun-90", "2390-6"),
        ("6/1/2194", "2194-6"),
        (date(2701, 4, 1), "2701-4"),
    ],
)
def test_a_carteira_that_a_spreadsheet_took_for_a_date_is_read(market, written, carteira):
    rows = [["account", "asset", "quantity", "carteira"], ["1001", "WEGE3", 5, written]]

    market["3"].upload(workbook(rows))

    assert market.holdings("3-1001") == [("WEGE3", carteira, 5)]


def test_an_account_that_a_spreadsheet_took_for_a_date_is_told_so(market):
    with problem(400, "'01/03/2001' is a date"):
        market["3"].upload(table("conta;ativo;qtd", "01/03/2001;WEGE3;5"))


def uploaded(browser, *lines):
    page = send(browser, "/files/", file=SimpleUploadedFile("a.csv", table(*lines)))
    working.run_waiting()
    return text_of(browser.get(page.request["PATH_INFO"]))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["conta;ativo", "1001;WEGE3"], "quantidade"),
        (["negócio;lado;conta;qtd", "1;talvez;1001;5"], "Compra, Venda"),
        (["CPF;nome;residente", "01234567890;Ana;talvez"], "Sim, Não"),
        (["CPF;nome;categoria", "52998224725;Ana;individual"], "Ana Pessoa física"),
        (["conta;ativo;qtd", "011;WEGE3;1000"], "011 =D\u2019Ávila WEGE3"),
    ],
)
def test_an_upload_in_portuguese_names_columns_values_and_investors(filled, sign_in, lines, words):
    assert words in uploaded(in_portuguese(sign_in("clerk", "3")), *lines)


def test_an_allocation_that_names_no_part_is_told_how_to(market):
    with problem(400, "by its allocation, or by its trade and side"):
        market["3"].upload(b"account,quantity\n3-1001,100\n")
