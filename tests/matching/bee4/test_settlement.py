"""Delivery against payment, and wallet transfers."""

import pytest

from marketops.demo.cast import invented_cnpj
from tests.support.bee4 import BUYER, NEIGHBOUR, SELLER, TOKEN
from tests.support.callers import pick, problem, refused
from tests.support.live import LiveVenue
from tests.support.market import FRIDAY, MONDAY, THURSDAY

MANAGER, FUND, STRANGER, BROKER = map(invented_cnpj, range(4))


@pytest.mark.rule("BEE-40", "BEE-42", "BEE-53")
@pytest.mark.long
def test_each_trade_settles_by_itself_tokens_first(bee4):
    bee4.deposit(BUYER, 30, TOKEN)
    bee4.wednesday("12:00")
    first = bee4.deal(100, "10.10")
    bee4.ask(30, "10.00", BUYER)
    bee4.bid(30, "10.00", SELLER)
    with refused("BEE-42"):
        bee4.act(None, "token-settlements", first, "answer", paid=True)
    bee4.go_to(THURSDAY, "10:00")
    orders = bee4["3"].events("token_settlement.awaiting_payment")
    assert pick(orders, "payer", "payee", "amount") == [
        ("3", "72", "1010.00"),
        ("72", "3", "300.00"),
    ]
    assert pick(
        bee4["3"].rows("token-settlements/", payer="3"), "status", "buy_account", "sell_account"
    ) == [("awaiting_payment", BUYER, None)]
    assert (bee4.wallet(BUYER), bee4["3"].events("token_session.settled")) == ((30, 30), [])
    bee4.go_to(THURSDAY, "11:00")
    entries = bee4.house.rows("ledger-entries/", account=BUYER, kind="gross")
    assert pick(entries, "quantity", "amount") == [
        (100, "0.00"),
        (0, "-1010.00"),
        (-30, "0.00"),
        (0, "300.00"),
    ]
    assert bee4.house.rows("net-balances/") == bee4.house.rows("allocations/", all="true") == []
    assert len(bee4["3"].events("token_session.settled")) == 1


@pytest.mark.rule("BEE-41")
@pytest.mark.long
def test_inside_one_broker_only_the_tokens_move(bee4):
    bee4.wednesday("12:00")
    bee4.deal(100, "10.00", NEIGHBOUR)
    bee4.go_to(THURSDAY, "10:00")
    assert (bee4.outcomes(), bee4.wallet(NEIGHBOUR), bee4.wallet()) == (
        ["settled"],
        (100, 0),
        (99_900, 0),
    )
    assert (
        bee4.house.rows("cash-balances/")
        == bee4["72"].events("token_settlement.awaiting_payment")
        == []
    )


@pytest.mark.rule("BEE-43", "BEE-10")
@pytest.mark.long
def test_a_failed_payment_frees_the_tokens_and_may_be_fined(bee4):
    bee4.wednesday("12:00")
    refused_one, paid, silent = (bee4.deal(size, "10.00") for size in (1, 20, 300))
    bee4.house.post("bank-delays/", date=THURSDAY, participant="3")
    bee4.go_to(THURSDAY, "16:00")
    bee4.act(None, "token-settlements", refused_one, "answer", paid=False)
    bee4.act(None, "token-settlements", paid, "answer", paid=True)
    assert bee4.wallet() == (99_980, 300)
    bee4.go_to(THURSDAY, "16:00:01")
    assert (bee4.outcomes(), bee4.wallet()) == (["failed", "settled", "failed"], (99_980, 0))
    assert [len(bee4[code].events("token_settlement.failed")) for code in ("3", "72")] == [2, 2]
    assert bee4.act(None, "token-settlements", silent, "fine", amount="60.00")["fine"] == "60.00"
    for item in (silent, paid):
        with refused("BEE-43"):
            bee4.act(None, "token-settlements", item, "fine", amount="1.00")


@pytest.fixture
def transfer(bee4):
    """A manager with tokens in 72-1, its fund in 72-2, and a stranger at both brokers."""
    bee4.house.patch("participants/72/", document=BROKER)
    for document, manager in ((MANAGER, None), (FUND, MANAGER), (STRANGER, None)):
        bee4.house.post("investors/", document=document, name="Holder", manager=manager)
    for code, document in (
        ("72-1", MANAGER),
        ("72-2", FUND),
        ("72-3", STRANGER),
        ("3-3", STRANGER),
    ):
        bee4.house.post("accounts/", participant=code[:-2], number=code[-1], investor=document)
    bee4.deposit("72-1", 100, TOKEN)
    usual = {
        "account": "72-1",
        "document": MANAGER,
        "asset": TOKEN,
        "quantity": 40,
        "reason": "allocation",
    }
    return lambda to_document, **body: bee4["72"].post(
        "wallet-transfers/", to_document=to_document, **usual | body
    )


OTHER = {"reason": "other", "justification": "A gift"}


@pytest.mark.rule("BEE-46")
def test_each_reason_has_its_destination(bee4, transfer):
    failure = {"reason": "operational_failure", "justification": "Bought twice"}
    for document, body in [
        (STRANGER, {"to_account": "72-3"}),
        (FUND, {"to_account": "72-2", **failure}),
        (BROKER, {"to_account": SELLER, "reason": failure["reason"]}),
    ]:
        with refused("BEE-46"):
            transfer(document, **body)
    assert transfer(FUND, to_account="72-2")["status"] == "done"
    assert transfer(BROKER, to_account=NEIGHBOUR, **failure)["status"] == "done"
    gift = transfer(STRANGER, to_account="72-3", quantity=20, **OTHER)
    assert (gift["status"], pick(gift["awaiting"], "role")) == ("under_review", ["supervisor"])
    assert [bee4.wallet(each) for each in ("72-1", "72-2", NEIGHBOUR)] == [
        (20, 20),
        (40, 0),
        (40, 0),
    ]


@pytest.mark.rule("BEE-45", "BEE-49")
def test_another_broker_confirms_after_the_venue(bee4, transfer):
    bee4.house.post("accounts/", participant="3", number="4", investor=STRANGER)
    gift = transfer(STRANGER, to_participant="3", **OTHER)
    with problem(403):
        bee4.act("3", "wallet-transfers", gift, "approve")
    bee4.act(None, "wallet-transfers", gift, "approve")
    with refused("BEE-48", "2 active wallets"):
        bee4.act("3", "wallet-transfers", gift, "approve")
    with refused("BEE-45"):
        bee4.act("72", "wallet-transfers", gift, "name-wallet", account="72-3")
    bee4.act("3", "wallet-transfers", gift, "name-wallet", account="3-4")
    assert bee4.wallet("3-4") == (0, 0)
    assert bee4.act("3", "wallet-transfers", gift, "approve")["status"] == "done"
    assert [bee4.wallet(each) for each in ("72-1", "3-4")] == [(60, 0), (40, 0)]


@pytest.mark.rule("BEE-47", "BEE-48")
def test_a_transfer_needs_the_right_holders_and_free_tokens(bee4, transfer):
    for document, body in [
        (FUND, {"to_account": "72-2", "document": FUND}),
        (STRANGER, {"to_account": "72-2"}),
        (FUND, {"to_participant": "72"}),
    ]:
        with refused("BEE-47"):
            transfer(document, **body)
    bee4.ask(61, "10.00", "72-1")
    with refused("BEE-48", "39 FAVO3 free"):
        transfer(FUND, to_account="72-2")
    bee4.house.patch("accounts/72-2/", status="suspended")
    with refused("BEE-48", "72-2"):
        transfer(FUND, to_account="72-2", quantity=1)
    assert bee4.house.rows("wallet-transfers/") == []


@pytest.mark.rule("BEE-49", "BEE-50")
def test_a_rejection_or_the_deadline_frees_the_tokens(bee4, transfer):
    rejected, forgotten = (transfer(STRANGER, to_participant="3", **OTHER) for _ in range(2))
    assert bee4.act(None, "wallet-transfers", rejected, "reject")["status"] == "rejected"
    bee4.act(None, "wallet-transfers", forgotten, "approve")
    bee4.go_to(MONDAY, "18:00")
    assert bee4.wallet("72-1") == (100, 40)
    bee4.go_to(MONDAY, "18:00:01")
    assert (bee4.reread("wallet-transfers", forgotten), bee4.wallet("72-1")) == (
        "expired",
        (100, 0),
    )
    with refused("BEE-50"):
        transfer(FUND, to_account="72-2")


@pytest.mark.rule("BEE-44")
@pytest.mark.long
def test_an_adjustment_follows_the_settlement_and_precedes_the_next_cycle(bee4, transfer):
    def adjust():
        return transfer(FUND, to_account="72-2", adjustment=True, justification="The wrong fund")

    bee4.wednesday("12:00")
    bee4.deal(10, "10.00")
    bee4.go_to(THURSDAY, "10:30")
    with refused("BEE-44"):
        adjust()
    bee4.go_to(THURSDAY, "17:59:59")
    approved, late = adjust(), adjust()
    assert bee4.act(None, "wallet-transfers", approved, "approve")["status"] == "done"
    bee4.go_to(THURSDAY, "18:00")
    assert bee4.reread("wallet-transfers", late) == "expired"


@pytest.mark.long
def test_a_settlement_whose_day_an_outage_took_begins_again(bee4, monkeypatch):
    bee4.wednesday("12:00")
    deal = bee4.deal(100, "10.10")
    bee4.wednesday("23:00")
    venue = LiveVenue(bee4, monkeypatch)

    venue.resume(venue.down_until(FRIDAY, "09:00"))
    venue.run_to("2026-03-09", "10:30")

    assert bee4.reread("token-settlements", deal, "status", "settlement_date") == (
        "awaiting_payment",
        "2026-03-09",
    )
