"""Erasing a former investor, judged by a search of every table."""

import pytest
from django.db import connection

from marketops.db import sql
from marketops.imports import working
from tests.support.callers import checked, pick, problem
from tests.support.desk import BRUNO, march
from tests.support.files import table
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

CPF, TYPED = "52998224725", "529.982.247-25"
NAME, MISSPELT, AT_72 = "Conceição Quixadá", "Conseisao Quichada", "C. d'Ávila Quixadá"
ACCOUNT, ELSEWHERE = "3-77", "72-77"
# Parts that no accent, case or escape can hide.
TRACES = ("quixad", "quichada", "conseisao", "concei", CPF, TYPED, "scanned passport")


def tables_with(*texts):
    """Each row as a dump writes it, in which bytes are hexadecimal."""
    wanted = [f"%{each}%" for text in texts for each in (text, text.encode().hex())]
    return {
        name
        for name in connection.introspection.table_names()
        if sql.value(
            f"SELECT EXISTS (SELECT FROM {name} row WHERE row::text ILIKE ANY(%s))", [wanted]
        )
    }


def erase(market, document=CPF, reason="Asked for it"):
    return market.house.post(f"investors/{document}/erase/", reason=reason)


def close(market, *accounts):
    for code in accounts:
        market.house.patch(f"accounts/{code}/", status="inactive")


@pytest.fixture
def client_of_3(market):
    market.set("registry.retention_days", 1)
    market["3"].post("investors/", document=CPF, name=NAME)
    market["3"].post("accounts/", number="77", investor=CPF)
    return market


@pytest.mark.long
def test_no_table_keeps_the_name_or_the_document_and_the_ledger_is_whole(desk, supervisor):
    broker, house, second = desk["3"], desk.house, supervisor("second")
    desk.set("registry.retention_days", 1)
    checked(
        broker.send(
            "POST", "investors/", {"document": TYPED, "name": MISSPELT}, Idempotency_Key=CPF
        )
    )
    broker.patch(f"investors/{CPF}/", name=NAME)
    opening = {"number": "77", "investor": CPF}
    checked(broker.send("POST", "accounts/", opening, Idempotency_Key="opening"))
    rows = table("CPF;Nome;Conta", f"{TYPED};{AT_72};77")
    desk["72"].upload(rows, "import-jobs/", name=f"{CPF}.csv")
    desk["72"].upload(table("CPF;Nome", f"{CPF};Quixada, Conceicao"), "import-jobs/")
    desk["72"].upload(table("Conta;Ativo;Quantidade", "1001;WEGE3;1"), name=f"{NAME}.csv")
    working.run_waiting()
    desk.deposit(BRUNO, 100)
    desk.sell(BRUNO, 100, "10.00")
    desk.buy(ACCOUNT, 100, "10.00", stp_id=f"2{CPF}", client_order_id=f"{CPF}-1")
    desk.add_option("WEGEC200", strike="20.00", expiry=TUESDAY)
    desk.price("WEGE3", TUESDAY, "10.00")
    desk.write("3-1001", 100, holder=ACCOUNT, symbol="WEGEC200")
    transfer = desk.ask(ACCOUNT, "72", 100, "WEGEC200", grounds="wrong_allocation")
    broker.upload(
        b"scanned passport", "transfer-documents/", "conceicao_quixada.pdf", transfer=transfer["id"]
    )
    desk.act("3", "transfers", transfer, "cancel", reason=f"{NAME} gave up")
    terms = {"kind": "manual_credit", "account": ACCOUNT, "amount": "5.00"}
    credit = house.post("cash-adjustments/", reason=f"Owed to CONCEICAO QUIXADA, {TYPED}", **terms)
    second.post(f"cash-adjustments/{credit['id']}/approve/")
    notice = broker.post(
        "default-notices/",
        investor=CPF,
        name=NAME,
        email="quixada@example.com",
        since=MONDAY,
        amount="1.00",
        segment="Equities",
        indemnity="Letter 1",
        collected=True,
        accurate=True,
    )
    desk.go_to(THURSDAY, "10:00")
    broker.post("withdrawals/", account=ACCOUNT, asset="WEGE3", quantity=100)
    close(desk, ACCOUNT, ELSEWHERE)
    desk.go_to(march(7), "10:00")
    with problem(409, "notice of default"):
        erase(desk)
    desk.act("3", "default-notices", notice, "withdraw")
    ledger, events = house.rows("ledger-entries/"), house.rows("events/")
    assert tables_with(*TRACES) >= {
        *("registry_investor", "registry_registration", "records_auditentry"),
        *("records_eventpacket", "records_idempotencykey", "records_registerchange"),
        *("imports_importjob", "imports_fileimport", "approvals_approval", "matching_order"),
        *("positions_transferdocument", "settlement_defaultnotice", "settlement_cashadjustment"),
    }

    erased = checked(
        house.send("POST", f"investors/{CPF}/erase/", {"reason": "Asked"}, Idempotency_Key="last")
    )

    assert tables_with(*TRACES) == set()
    assert house.rows("ledger-entries/") == ledger
    assert pick(house.rows("events/"), "id", "kind")[: len(events)] == pick(events, "id", "kind")
    assert desk["72"].events("investor.erased") == [
        {"document": erased["document"], "accounts": [ELSEWHERE]}
    ]
    # The purchase of 1,000.00, the premium of 50.00 and the credit of 5.00.
    statement = broker.get(f"investors/{erased['document']}/statement/")
    assert statement["closing"] == "-1045.00"


def test_it_is_refused_while_an_account_is_open_or_the_period_runs(client_of_3):
    market = client_of_3
    with problem(403):
        market["3"].post(f"investors/{CPF}/erase/", reason="Ours")
    with problem(409, f"{ACCOUNT} must be inactive"):
        erase(market)
    close(market, ACCOUNT)
    market.set("registry.retention_days", 1827)
    with problem(409, "kept through 2031-03-03"):
        erase(market)
    market.set("registry.retention_days", 1)
    market.go_to(TUESDAY, "23:59")
    with problem(409, f"kept through {TUESDAY}"):
        erase(market)
    market.go_to(WEDNESDAY, "00:00")
    with problem(400, "reason"):
        erase(market, reason=f"{NAME} asked")
    job = market["72"].upload(table("CPF;Nome", f"{TYPED};Other"), "import-jobs/", dry_run=True)
    working.run_waiting()
    with problem(409, f"Upload {job['id']}"):
        erase(market)
    assert market["3"].get(f"investors/{CPF}/")["name"] == NAME
    market["72"].post(f"import-jobs/{job['id']}/discard/")

    code = erase(market)["document"]

    assert tables_with(*TRACES) == set()
    for attempt in (
        lambda: erase(market, code),
        lambda: market["3"].patch(f"investors/{code}/", name=NAME),
        lambda: market.house.patch(f"accounts/{ACCOUNT}/", status="active"),
    ):
        with problem(409, f"erased on {WEDNESDAY}"):
            attempt()
    with problem(400, "investor"):
        market["3"].post("accounts/", number="78", investor=code)
    assert market["3"].post("investors/", document=CPF, name=NAME)["erased_on"] is None


def test_a_manager_and_the_owner_of_an_open_order_wait(client_of_3):
    market = client_of_3
    close(market, ACCOUNT)
    fund = "11222333000181"
    market["3"].post("investors/", document=fund, name="Fundo Um", manager=CPF)
    market.buy("3", 100, "9.00", stp_id=f"2{CPF}", time_in_force="gtd", expires_on=FRIDAY)
    market.go_to(WEDNESDAY, "10:30")

    with problem(409, f"manager of {fund}"):
        erase(market)
    erase(market, fund)
    with problem(409, "of this investor is open"):
        erase(market)


def test_namesakes_and_numbers_that_look_alike_are_left_alone(market):
    market.set("registry.retention_days", 1)
    broker, abroad = market["3"], "123400"
    names = {
        abroad: "Ana Lima",
        market.document(1): "Ana Lima",
        market.document(2): "Ana Lima Reis",
    }
    for document, name in names.items():
        broker.post("investors/", document=document, name=name)
    market.deposit("3-1001", 123_400)
    market.buy("3-1001", 100, "9.00", client_order_id=abroad)
    broker.post("accounts/", number=abroad)
    market.go_to(WEDNESDAY, "10:00")

    code = erase(market, abroad)["document"]

    entries = broker.rows("audit-entries/", action="investor.register")
    assert [pick(each["data"], "document", "name") for each in entries] == [
        (code, code),
        *list(names.items())[1:],
    ]
    assert pick(broker.events("investor.registered"), "document")[0] == code
    assert pick(broker.events("order.open"), "client_order_id") == [abroad]
    assert pick(broker.events("holding.deposit"), "quantity") == [123_400]
    assert broker.events("account.opened")[-1]["account"] == f"3-{abroad}"


def test_a_phrase_typed_as_a_name_is_not_struck_from_other_records(client_of_3):
    market, phrase = client_of_3, "Suspected fraud"
    close(market, ACCOUNT)
    market.house.patch("accounts/3-1001/", status="suspended", reason=phrase)
    market.go_to(WEDNESDAY, "10:00")
    market["3"].patch(f"investors/{CPF}/", name=phrase)

    code = erase(market)["document"]

    assert pick(market.house.rows("audit-entries/", subject="3-1001"), "reason")[-1] == phrase
    assert pick(market["3"].rows("register-changes/"), "before", "after") == [(code, code)]
