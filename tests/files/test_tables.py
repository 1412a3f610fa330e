"""Each kind of table, through `imports/`."""

import io

import pytest
from django.test import Client
from openpyxl import load_workbook

from clearing.registry.models import Investor
from marketops.access.actors import COMMAND_LINE
from marketops.imports import reading, recognising, row_by_row
from tests.support.callers import ProblemError, pick, problem, refused
from tests.support.files import table
from tests.support.market import MONDAY

CPF, OTHER_CPF, CNPJ = "01234567890", "52998224725", "00360305000104"
INVESTORS = table(
    "CPF/CNPJ;Nome;Categoria;Conta;Gestor",
    "1234567890;=João;Pessoa Física;11;360305000104",
    "1234567890;=João;;3-12;",
    "360305000104;Gestora;;;",
)


def faults(caller, content, **options):
    with pytest.raises(ProblemError) as caught:
        caller.upload(content, **options)
    return pick(caught.value.answer.body["rows"], "line", "column")


def test_a_broker_registers_investors_with_their_accounts_as_it_would_by_rest(market):
    result = market["3"].upload(INVESTORS)

    assert pick(result, "kind", "rows", "participant") == ("investors", 3, "3")
    assert market["3"].get(f"investors/{CPF}/")["name"] == "=João"
    assert Investor.objects.get(document=CPF).manager.document == CNPJ
    assert pick(market["3"].rows("accounts/", investor=CPF), "code") == ["3-11", "3-12"]
    assert pick(market["3"].events("account.opened"), "account")[-2:] == ["3-11", "3-12"]
    audited = market.house.rows("audit-entries/", action="investor.register")
    assert pick(audited, "actor") == ["system 3"] * 2
    assert market["3"].upload(INVESTORS)["counts"] == {
        "investors_unchanged": 3,
        "accounts_unchanged": 2,
    }
    assert (market["72"].rows("imports/"), len(market["3"].events("file.imported"))) == ([], 2)


def test_errors_name_each_row_and_column_and_nothing_is_kept(market):
    content = table(
        "Documento;Nome;Conta;Participante",
        f"{CPF};Boa;11;",
        "01234567891;Dígito errado;12;",
        f"{OTHER_CPF};;13;",
        f"{CNPJ};Conta alheia;14;72",
        f"{CPF};Outro nome;15;",
        f"{CPF};Boa;1001;",
        f"{CPF};Boa;x;",
    )

    assert faults(market["3"], content) == [
        (3, "Documento"),
        (4, "Nome"),
        (5, "Participante"),
        (6, "Nome"),
        (7, "Conta"),
        (8, "Conta"),
    ]
    assert market["3"].rows("investors/") == market["3"].rows("imports/") == []


def test_links_await_the_other_end_and_keep_their_rules(market):
    market["3"].upload(INVESTORS)
    market["72"].upload(table("document,name", f"{CPF},João"))
    market["72"].upload(table("conta;Comitente", "21;1234567890", "22;1234567890"))
    links = table("Tipo;Conta de origem;Conta de destino", "Repasse;11;72-21")

    assert market["3"].upload(links)["counts"] == {"awaiting_approval": 1}
    assert market["3"].upload(links)["counts"] == {"links_unchanged": 1}
    assert pick(market["72"].rows("links/"), "type", "from_account") == [("give_up", "3-11")]
    with pytest.raises(ProblemError) as by_rest:
        market["3"].post("links/", type="give_up", from_account="3-11", to_account="72-22")
    with refused(by_rest.value.answer.body["rule"], "Line 2: Conta de origem"):
        market["3"].upload(links.replace(b"21", b"22"))


def test_holdings_are_balances_so_a_file_saved_again_deposits_nothing(market):
    market.deposit("3-1001", 400)
    content = table("Conta;Ativo;Qtd;Carteira", "1001;wege3;1.000;", "3-1002;WEGE3;2.500;21059")

    market["3"].upload(content)
    again = market["3"].upload(content + b"\n1002;WEGE3;0;")

    assert again["counts"] == {"holdings_unchanged": 3}
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 1000)]
    assert market.holdings("3-1002") == [("WEGE3", "2105-9", 2500)]
    bad = table("account,asset,quantity", *["1001,WEGE3,5"] * 2, "72-1001,WEGE3,1", "1002,NONE3,1")
    assert faults(market["3"], bad) == [
        (2, "quantity"),
        (3, "account"),
        (4, "account"),
        (5, "asset"),
    ]


def test_prices_are_the_houses_to_import(market):
    content = table("Ativo;Data;Fechamento;Preço médio", "WEGE3;27/02/2026;1.050,25;1.049")

    with problem(403, "Prices"):
        market["3"].upload(content)
    market.house.upload(content)

    assert pick(market.house.rows("prices/", date="2026-02-27"), "close", "average") == [
        ("1050.25", "1049.00")
    ]
    assert market.house.upload(content)["counts"] == {"prices_unchanged": 1}


def test_listings_open_books_and_load_again_after_trading(market):
    for symbol in ("CAJU3", "PEQI3"):
        market.house.post("instruments/", symbol=symbol, kind="share")
    content = table(
        "Ativo;Preço de referência;Quantidade média diária;Túneis habilitados;Ambiente",
        "caju3;1.050,25;2.000;não;",
        "PEQI3;8,5;;;Bovespa",
    )
    with problem(403, "Listings"):
        market["3"].upload(content)

    assert market.house.upload(content)["counts"] == {"listings_created": 2}

    fields = ("reference_price", "average_quantity", "tunnels_enabled", "venue")
    assert [
        pick(market.house.get(f"listings/{each}/"), *fields) for each in ("CAJU3", "PEQI3")
    ] == [
        ("1050.25", 2000, False, "b3"),
        ("8.50", None, True, "bovespa"),
    ]
    assert market.match("1050.25", instrument="CAJU3")["status"] == "filled"
    market.supervise("set-reference", "CAJU3", price="1000.00")
    assert market.house.upload(content)["counts"] == {"listings_unchanged": 2}


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_downloaded_listings_load_again_unchanged(market, sign_in, language):
    market.add_share("CAJU3", price="1050.25", average_quantity=2000, auction_only="small_float")
    browser = sign_in("supervisor")
    browser.cookies["django_language"] = language
    answer = browser.get("/listings.csv")

    assert market.house.upload(answer.getvalue())["counts"] == {"listings_unchanged": 2}


def test_a_table_of_listings_names_each_bad_row_and_lists_none(market):
    kinds = {"CAJU3": "share", "PEQI3": "share", "UMBU3": "share", "IBOV": "index"}
    for symbol, kind in (kinds | {"UMBU3M": "midpoint"}).items():
        market.house.post("instruments/", symbol=symbol, kind=kind)
    rows = ["CAJU3;10;", "NONE3;10;", "PEQI3;0;", "IBOV;10;", "WEGE3;10;sim", "CAJU3;11;"]
    rows += ["UMBU3;;", "UMBU3M;10;"]

    assert faults(market.house, table("Ativo;Referência;Túneis", *rows)) == [
        (3, "Ativo"),
        (4, "Referência"),
        (5, "Ativo"),
        (6, "Túneis"),
        (7, "Ativo"),
        (8, "Referência"),
        (9, "Ativo"),
    ]
    assert pick(market.house.rows("listings/"), "instrument") == ["WEGE3"]


def test_trades_take_thousands_points_and_list_every_bad_row(market):
    header = "Ativo;Número;Preço;Quantidade;Comprador;Vendedor;Data"
    market.house.upload(table(header, "WEGE3;1;1.010,5;1.000;003;72-1001;02/03/2026"))
    assert market.tape() == [("1010.50", 1000)]

    rows = ["WEGE3;2;0;1;3;72;", "WEGE3;3;1;1;3-9;72;", "WEGE3;4;1;1;3;72;27/02/2026"]
    assert faults(market.house, table(header, *rows, "WEGE3;1;1;1;3;72;")) == [
        (2, "Preço"),
        (3, "Comprador"),
        (4, "Data"),
        (5, None),
    ]
    with problem(400, "Unknown participants: XP", "line 2"):
        market.house.upload(table(header, "WEGE3;5;1;1;xp;72;"))


def test_a_brokers_allocations_load_once_by_either_route(market):
    trade = market.trade("3", "72", 5000)
    first, second = (
        table("Negócio;Lado;Conta;Qtd;Ativo", f"{trade['id']};C;{account};1.000;WEGE3")
        for account in (1001, 1002)
    )

    market["3"].upload(first)
    market["3"].upload(second, "allocation-files/")
    with problem(409, "already applied"):
        market["3"].upload(first, "allocation-files/")
    assert market["3"].upload(second)["counts"] == {}

    assert sorted(pick(market.parts(trade), "account", "quantity")) == [
        ("3-1001", 1000),
        ("3-1002", 1000),
        ("3-capture", 3000),
    ]


def test_a_header_that_fits_two_kinds_or_none_says_so(market):
    both = table("código;nome;CPF", f"8;Oito;{CPF}")
    with problem(400, "participants, investors"):
        market.house.upload(both)
    with problem(400, "Prices", "lacks: average"):
        market.house.upload(table("instrument,date,close", f"WEGE3,{MONDAY},10"))

    assert market.house.upload(both, kind="investors")["counts"] == {"investors_registered": 1}


def test_too_many_rows_are_refused_before_any_is_tried(market, monkeypatch):
    monkeypatch.setattr(row_by_row, "ROWS_MAX", 2)

    with problem(413, "2 rows at most"):
        market["3"].upload(INVESTORS)


def test_a_list_of_holidays_closes_the_coming_days_that_were_open(market):
    content = table("Saturday", "Sunday", "2026-02-25", "10/03/2026", "2026-04-03")
    with problem(400, "Choose the calendar"):
        market.house.upload(content)

    result = market.house.upload(content, calendar="banking")

    assert result["counts"] == {"days_closed": 1, "holidays_past": 1, "holidays_known": 1}
    assert pick(market.house.events("calendar.changed"), "calendar", "date") == [
        ("banking", "2026-03-10")
    ]


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_each_template_is_recognised_as_its_own_kind(market, sign_in, language):
    browser = sign_in("supervisor")
    browser.cookies["django_language"] = language
    kinds = [
        each["kind"] for each in market.house.get("import-kinds/")["results"] if each["columns"]
    ]
    assert len(kinds) == 16

    for kind in kinds:
        text, book = (
            browser.get(f"/files/{kind}/template.{end}").content for end in ("csv", "xlsx")
        )
        titles = next(load_workbook(io.BytesIO(book)).active.values)
        assert text.decode("utf-8-sig").strip().replace(";", ",") == ",".join(titles)
        for content in (text, book):
            head = list(reading.lines(io.BytesIO(content)))
            assert recognising.format_of(COMMAND_LINE, head, None).kind == kind


def test_a_broker_is_offered_only_the_kinds_that_its_roles_allow(market):
    custodian = market.add_broker("90", roles=["AC"], accounts=())

    def template(kind):
        headers = {"Authorization": f"Bearer {custodian.token}"}
        return Client().get(f"/api/v1/import-kinds/{kind}/template.csv", headers=headers)

    offered = pick(custodian.get("import-kinds/")["results"], "kind")
    assert sorted(offered) == ["accounts", "holdings", "investors", "links", "reservations"]
    assert template("holdings").content.decode("utf-8-sig") == "account,asset,quantity,carteira\r\n"
    assert template("prices").status_code == 404
