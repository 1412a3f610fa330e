"""What a broker is told does not depend on a competitor's private data.

Broker 3 sends each request in several worlds, which differ only in what broker 90 knows.
"""

import json
from contextlib import contextmanager

import pytest
from django.db import transaction

from marketops.db import sql
from tests.support.bee4 import TOKEN, TokenDesk
from tests.support.cached_setup import cached_setup
from tests.support.callers import ProblemError, pick, problem, refused
from tests.support.corporate import CorporateDesk
from tests.support.desk import FORWARD, NIGHT
from tests.support.files import table
from tests.support.lending import D1, REGISTERED, LendingDesk
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

OWN, THEIRS, STRANGER = "3-11", "90-11", "72-12"
CNPJ = "11222333000181"
# What broker 3 may read afterwards, beside the answer.
SEEN = ["events/", "audit-entries/", "investors/", "holdings/", "positions/", "instructions/"]
# Every world draws the same ids, but for those of the rows in which the worlds differ.
SEQUENCES = """
    SELECT array_agg(sequencename::text), array_agg(coalesce(last_value, 1)) FROM pg_sequences
    WHERE sequencename NOT IN ('registry_account_id_seq', 'registry_investor_id_seq')
"""
SET_SEQUENCES = """
    SELECT setval(name, last + skipped)
    FROM unnest(%s::text[], %s::bigint[]) known (name, last), CAST(%s AS int) AS skipped
"""
WALL_CLOCK_AND_CURSORS = ("recorded_at", "cursor", "next", "previous")


@pytest.fixture
def desk(back_office, supervisor):
    desk = _open(LendingDesk(back_office))
    desk.second = supervisor("second")
    return desk


@cached_setup
def _open(desk):
    desk.add_broker("90", accounts=())
    for account, person in ((OWN, 11), ("3-21", 11), (STRANGER, 12), ("72-11", 11)):
        desk.open(account, person)
    desk.deposit(OWN, 10_000)
    desk.price("WEGE3", "2026-01-02", "10.00")


def client_of_90(desk, person=11, kind="normal", status=None):
    desk.open(THEIRS, person, kind)
    if status:
        desk.house.patch(f"accounts/{THEIRS}/", status=status)


def busy_client(desk):
    client_of_90(desk)
    desk.deposit(THEIRS, 5000)
    desk.link("give_up", THEIRS, "72-11")


def stranger_with_cover(desk):
    client_of_90(desk, 13)
    desk.deposit(THEIRS, 5000, carteira="2409-0")


ACCOUNT_WORLDS = {
    "the same holder": client_of_90,
    "no such account": lambda desk: None,
    "another holder": stranger_with_cover,
    "its own book": lambda desk: client_of_90(desk, None),
    "a brokerage account": lambda desk: client_of_90(desk, kind="brokerage"),
    "suspended": lambda desk: client_of_90(desk, status="suspended"),
    "partly suspended": lambda desk: client_of_90(desk, status="partly_suspended"),
    "with assets and a link": busy_client,
}


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def seen_in_each(desk, worlds, request):
    """The status of the answer in the first world, once all the worlds are seen to agree."""
    # Positions and instructions get their ids at their first reading.
    for route in SEEN:
        desk["3"].get(route)
    sequences, seen = sql.rows(SEQUENCES)[0], {}
    for name, world in worlds.items():
        with undone():
            sql.execute(SET_SEQUENCES, [*sequences, 0])
            world(desk)
            sql.execute(SET_SEQUENCES, [*sequences, 500])
            try:
                status, body = "accepted", request()
            except ProblemError as error:
                status, body = error.answer[:2]
            lists = {route: desk["3"].get(route) for route in SEEN}
            # An event's id counts every participant's events.
            lists["events/"] = pick(lists["events/"]["results"], "kind", "at", "data")
            seen[name] = _timeless({"status": status, "answer": body, **lists})
    first, *_others = seen.values()
    for name, each in seen.items():
        assert each == first, name
    return first["status"] if first["status"] == "accepted" else first["answer"].get("rule", 400)


def _timeless(value):
    def keep(pairs):
        return {key: item for key, item in pairs if key not in WALL_CLOCK_AND_CURSORS}

    return json.loads(json.dumps(value), object_pairs_hook=keep)


# Each of these prepares what all the worlds share, and gives the request.


def link(kind, start=OWN, end=THEIRS):
    return lambda desk: (
        lambda: desk["3"].post("links/", type=kind, from_account=start, to_account=end)
    )


def link_by_file(desk):
    content = table("type,from_account,to_account", f"give_up,{OWN},{THEIRS}")
    return lambda: desk["3"].upload(content)


def move(desk, quantity=100, **more):
    terms = {"account": OWN, "asset": "WEGE3", "quantity": quantity, "to_account": THEIRS}
    return lambda: desk["3"].post("movements/", **terms | more)


def direct(desk, side="buy", carteira="2101-6"):
    trade = desk.trade(*("3", "72")[:: 1 if side == "buy" else -1], 100)
    (part,) = desk.parts(trade, side)
    return lambda: desk.allocate(part, (OWN, 100, carteira, THEIRS))


def direct_by_file(desk):
    (part,) = desk.parts(desk.trade("3", "72", 100))
    content = table(
        "allocation,account,quantity,deposit_account", f"{part['id']},{OWN},100,{THEIRS}"
    )
    return lambda: desk["3"].upload(content, "allocation-files/")


def redirect(desk):
    desk.allocate(desk.parts(desk.trade("3", "72", 100))[0], (OWN, 100, "2101-6", "72-11"))
    desk.go_to(TUESDAY, "16:00")
    (instruction,) = desk.house.rows("instructions/", account="72-11")
    return lambda: desk.act("3", "instructions", instruction, "redirect", deposit_account=THEIRS)


def cover(desk):
    desk.add_option()
    desk.write(OWN, 100)
    return lambda: desk.cover(OWN, 100, deposit_account=THEIRS)


def settle_forward(desk):
    desk.forward(buyer=OWN, seller=STRANGER)
    desk.go_to(TUESDAY, "11:00")
    terms = {"position": desk.position(OWN, FORWARD)["id"], "timing": "maturity"}
    return lambda: desk["3"].post("forward-settlements/", deposit_account=THEIRS, **terms)


def lend(desk):
    return lambda: desk.offer(OWN, modality=REGISTERED, deposit_account=THEIRS)


def borrow(desk, modality=REGISTERED):
    desk.deposit(STRANGER, 1000)
    private = {"counterparty": "3"} if modality == REGISTERED else {}
    offer = desk.offer(STRANGER, modality=modality, **private)
    return lambda: desk.take(offer, OWN, deposit_account=THEIRS)


def change_loan(desk):
    loan = desk.lend(lender=OWN)
    desk.go_to(TUESDAY, "11:00")
    return lambda: desk.change(loan, "3", deposit_account=THEIRS)


def transfer_loan(desk):
    desk.lend(lender=OWN)
    desk.go_to(TUESDAY, "11:00")
    return lambda: desk.receive(
        desk.ask(OWN, "3-21", 1000, "WEGE3", deposit_account=THEIRS), "3-21"
    )


def restrict(desk):
    return lambda: desk["3"].post("restrictions/", account=OWN, to_account=THEIRS)


def assign_credit(desk):
    events = CorporateDesk(desk.market, desk.second)
    desk.lend(lender=OWN)
    events.apply("dividend", amount="1.00", payment_date=FRIDAY)
    desk.go_to(TUESDAY, "11:00")
    (credit,) = pick(desk["3"].rows("adjustments/", subject="reimbursement"), "id")
    terms = {"adjustment": credit, "to_account": THEIRS, "investors_consent": True}
    return lambda: desk["3"].post("credit-assignments/", **terms)


def send_tokens(desk):
    TokenDesk(desk.market).add_token()
    desk.deposit(OWN, 100, TOKEN)
    terms = {"account": OWN, "to_account": THEIRS, "asset": TOKEN, "quantity": 10}
    holders = dict.fromkeys(("document", "to_document"), desk.document(11))
    return lambda: desk["3"].post(
        "wallet-transfers/", reason="other", justification="A move", **terms | holders
    )


def include_token_trade(desk):
    TokenDesk(desk.market).add_token()
    desk.go_to(WEDNESDAY, "13:00")
    terms = {"instrument": TOKEN, "price": "10.00", "quantity": 10, "evidence": "A recording"}
    return lambda: desk["3"].post(
        "token-corrections/", kind="include", buy_account=OWN, sell_account=THEIRS, **terms
    )


def ex_pit(desk):
    desk.house.post("instruments/", symbol="BGIH26", kind="future", contract="BGI")
    terms = {"instrument": "BGIH26", "purpose": "hedge", "price": "300.00", "quantity": 1}
    terms |= {"buyer_document": desk.document(11), "seller_document": desk.document(13)}
    return lambda: desk["3"].post(
        "ex-pit-trades/", buy_account=OWN, sell_account=THEIRS, documents="Forward", **terms
    )


def otc_contract(desk):
    terms = {"asset": "WEGE3", "quantity": 100, "price": "10.00", "maturity": "2026-03-20"}
    return lambda: desk["3"].post(
        "otc-contracts/", kind="stock_forward", buy_account=OWN, sell_account=THEIRS, **terms
    )


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.long, id=case[0])


NAMING_AN_ACCOUNT = [
    slow("give-up link", link("give_up"), "accepted"),
    slow("give-up link from it", link("give_up", THEIRS, OWN), "accepted"),
    slow("custodian link", link("optional_custodian"), "accepted"),
    slow("on-behalf link", link("on_behalf"), "accepted"),
    slow("exercise link", link("option_exercise"), "ACC-32"),
    slow("link from an unfit account", link("give_up", "3-capture"), "ACC-34"),
    slow("link within one participant", link("margin_consolidation"), "ACC-23"),
    slow("links file", link_by_file, "accepted"),
    slow("movement", move, "accepted"),
    slow("movement with a reason", lambda desk: move(desk, reason="A gift"), "accepted"),
    slow("movement of too much", lambda desk: move(desk, 10_001), 400),
    slow("directed purchase", direct, "accepted"),
    slow("directed sale", lambda desk: direct(desk, "sell"), "accepted"),
    slow("covered sale", lambda desk: direct(desk, "sell", "2409-0"), "POS-49"),
    slow("allocations file", direct_by_file, "accepted"),
    slow("redirection", redirect, "accepted"),
    slow("cover", cover, "accepted"),
    slow("forward", settle_forward, "accepted"),
    slow("offer to lend", lend, "accepted"),
    slow("registered loan", borrow, "accepted"),
    slow("electronic loan", lambda desk: borrow(desk, D1), "accepted"),
    slow("loan change", change_loan, "accepted"),
    slow("loan transfer", transfer_loan, "accepted"),
    slow("restriction", restrict, "STL-46"),
    slow("credit assignment", assign_credit, "accepted"),
    slow("wallet transfer", send_tokens, "accepted"),
    slow("token correction", include_token_trade, "accepted"),
    slow("ex-pit trade", ex_pit, "accepted"),
    slow("OTC contract", otc_contract, "accepted"),
    slow("search", lambda desk: lambda: desk["3"].get("search/", q=THEIRS), "accepted"),
    slow("filter", lambda desk: lambda: desk["3"].get("links/", to_account=THEIRS), "accepted"),
    slow(
        "order",
        lambda desk: lambda: desk.buy("3", 100, "10.00", account=THEIRS, client_order_id="a"),
        400,
    ),
]


@pytest.mark.parametrize(("name", "prepare", "outcome"), NAMING_AN_ACCOUNT)
def test_naming_a_competitors_account_tells_nothing_of_it(desk, name, prepare, outcome):
    assert seen_in_each(desk, ACCOUNT_WORLDS, prepare(desk)) == outcome


def registered_by_90(**stated):
    def world(desk):
        desk["90"].post("investors/", document=CNPJ, name="As 90 knows it", **stated)
        desk["90"].post("accounts/", number="1", investor=CNPJ)

    return world


INVESTOR_WORLDS = {
    "nobody's client": lambda desk: None,
    "a resident fund": registered_by_90(),
    "a company": registered_by_90(category="non_financial"),
    "a non-resident": registered_by_90(resident=False, cmn_2687=True),
}


def register(broker, **stated):
    """After another, so that the list's order would show an earlier registration."""
    broker.post("investors/", document="52998224725", name="First")
    return broker.post("investors/", document=CNPJ, name="As 3 knows it", **stated)


FILE = table("document,name,resident,category", f"{CNPJ},Ours,no,investment_club")
NAMING_AN_INVESTOR = [
    slow("registration", register, "accepted"),
    slow("as a non-resident", lambda own: register(own, resident=False, cmn_2687=True), "accepted"),
    slow(
        "as a club",
        lambda own: register(own, resident=True, category="investment_club"),
        "accepted",
    ),
    slow(
        "a change",
        lambda own: register(own) and own.patch(f"investors/{CNPJ}/", resident=False),
        "accepted",
    ),
    slow("a file, twice", lambda own: [own.upload(FILE), own.upload(FILE)], "accepted"),
    slow("an export", lambda own: register(own) and own.download("investors.csv"), "accepted"),
    slow("an account", lambda own: own.post("accounts/", number="9", investor=CNPJ), 400),
    slow(
        "a manager",
        lambda own: own.post("investors/", document="123456", name="F", manager=CNPJ),
        400,
    ),
    slow(
        "a relation", lambda own: own.post("related-persons/", investor=CNPJ, relation="staff"), 400
    ),
    slow("a reading", lambda own: own.get(f"investors/{CNPJ}/"), 400),
    slow("a search", lambda own: own.get("search/", q=CNPJ), "accepted"),
]


@pytest.mark.parametrize(("name", "ask", "outcome"), NAMING_AN_INVESTOR)
def test_naming_a_document_tells_nothing_of_its_other_brokers(desk, name, ask, outcome):
    assert seen_in_each(desk, INVESTOR_WORLDS, lambda: ask(desk["3"])) == outcome


@pytest.mark.long
@pytest.mark.parametrize(
    ("prepare", "rule"),
    [
        (link("give_up"), "ACC-28"),
        (cover, "POS-61"),
        (settle_forward, "POS-45"),
        (lend, "LND-26"),
        (borrow, "LND-26"),
        (lambda desk: borrow(desk, D1), "ALC-16"),
        (transfer_loan, "POS-32"),
    ],
)
def test_the_holder_is_checked_when_the_other_participant_approves(desk, prepare, rule):
    request = prepare(desk)

    def approve():
        request()
        (asked,) = desk["90"].rows("approvals/")
        return desk.act("90", "approvals", asked, "approve")

    with undone():
        client_of_90(desk, 13)
        with refused(rule):
            approve()
    client_of_90(desk)
    assert "90" not in pick(approve()["awaiting"], "participant")


def test_a_number_that_was_named_is_in_no_list_until_it_is_opened(desk):
    asked = link("give_up")(desk)()
    assert THEIRS not in pick(desk.house.rows("accounts/") + desk["90"].rows("accounts/"), "code")
    with refused("ACC-28"):
        desk.act("90", "links", asked, "approve")

    client_of_90(desk)

    assert desk.act("90", "links", asked, "approve")["status"] == "active"


@pytest.mark.long
@pytest.mark.parametrize("world", ["no such account", "another holder", "suspended"])
def test_a_misdirected_purchase_is_not_authorised_even_by_silence(desk, world):
    ACCOUNT_WORLDS[world](desk)
    desk.deposit(STRANGER, 100)
    desk.allocate(desk.parts(desk.trade("3", STRANGER, 100))[0], (OWN, 100, "2101-6", THEIRS))
    (instruction,) = desk["90"].rows("instructions/")
    with refused("ACC-18" if world == "suspended" else "ALC-16"):
        desk.act("90", "instructions", instruction, "authorise")

    desk.go_to(THURSDAY, "09:00")

    assert desk["90"].rows("holdings/", carteira="2101-6") == []
    assert sum(pick(desk["3"].rows("holdings/"), "quantity")) == 10_100


@pytest.mark.long
def test_what_an_event_adds_to_a_misdirected_sale_is_not_taken_from_the_stranger(desk):
    events = CorporateDesk(desk.market, desk.second)
    desk.house.post("instruments/", symbol="WEGE4", kind="share")
    client_of_90(desk, 13)
    desk.deposit(THEIRS, 500, "WEGE4")
    direct(desk, "sell")()
    events.apply("bonus", results=[{"asset": "WEGE4", "factor": "0.1", "price": "9.00"}])

    desk.go_to(WEDNESDAY, NIGHT)

    assert desk.holdings(THEIRS) == [("WEGE4", "2101-6", 500)]


@pytest.mark.parametrize(
    ("world", "cause"),
    [
        ("no such account", "There is no account 90-11."),
        ("its own book", "This changes the asset's holder, which needs a reason."),
        ("suspended", "The status of 90-11 is 'Suspended'."),
    ],
)
def test_what_an_account_cannot_take_waits_with_its_custodian(desk, world, cause):
    ACCOUNT_WORLDS[world](desk)

    sent = move(desk)()

    assert pick(desk["90"].rows("holdings/"), "account", "quantity") == [("90-suspense", 100)]
    assert desk["90"].events("holding.in_suspense") == [
        {"id": sent["id"], "account": "90-suspense", "detail": cause}
    ]
    with problem(400, "to_account"):
        move(desk, to_account="90-suspense")()
    with problem(409):
        desk["90"].post("accounts/90-suspense/deactivate/")
    back = {"asset": "WEGE3", "quantity": 100, "to_account": OWN, "reason": "Sent in error"}
    desk["90"].post("movements/", account="90-suspense", **back)
    assert desk.holdings(OWN) == [("WEGE3", "2101-6", 10_000)]


def test_a_movement_to_the_same_holder_arrives_at_once(desk):
    client_of_90(desk)

    move(desk, to_carteira="2701-4")()

    assert desk.holdings(THEIRS) == [("WEGE3", "2701-4", 100)]


def test_each_broker_goes_by_its_own_record_and_may_mend_it(desk):
    def residencies():
        readers = (desk["90"], desk["3"], desk.house)
        return [each.get(f"investors/{CNPJ}/")["resident"] for each in readers]

    def allocate_from_intermediary(number):
        (part,) = desk.parts(desk.trade("3-5", "72", 100))
        return desk.allocate(part, (f"3-{number}", 100))

    desk["90"].post("investors/", document=CNPJ, name="Fund", resident=False)
    desk["3"].post("investors/", document=CNPJ, name="Fund")
    desk["3"].post("accounts/", number="6", investor=CNPJ)
    desk["3"].post("accounts/", number="5", type="intermediary")
    assert residencies() == [False, True, False]
    with refused("ACC-14"):
        allocate_from_intermediary(6)

    desk["3"].patch(f"investors/{CNPJ}/", resident=False)
    desk["90"].patch(f"investors/{CNPJ}/", resident=True)

    assert residencies() == [True, False, True]
    assert pick(allocate_from_intermediary(6), "account") == ["3-6"]
    desk.house.patch(f"investors/{CNPJ}/", resident=False, participant="90")
    assert residencies() == [False, False, False]
    desk.house.patch(f"investors/{CNPJ}/", resident=True)
    assert residencies() == [True, True, True]
    with problem(403):
        desk["3"].patch(f"investors/{CNPJ}/", resident=False, participant="90")
    with problem(403):
        desk["3"].patch(f"investors/{CNPJ}/", category="non_financial")
    with problem(409, "cmn_2687"):
        desk["3"].patch(f"investors/{CNPJ}/", cmn_2687=True)


@pytest.mark.long
def test_an_undisclosed_investors_statement_goes_to_its_own_broker(desk):
    desk.open("90-7")
    desk.link("on_behalf", OWN, "90-7")
    desk.deposit("90-7", 1000)
    loan = desk.lend(lender="90-7", grace_date=TUESDAY)
    desk.go_to(TUESDAY, "11:00")
    desk.settle(loan)
    sql.execute("UPDATE lending_loanpayment SET period_end = %s", [WEDNESDAY])

    desk.go_to(FRIDAY, "09:00")

    assert pick(desk["3"].rows("income-statements/"), "investor") == [desk.document(11)]
    assert desk["90"].rows("income-statements/") == []
