import pytest

from matching.sandbox.files.scenario_text import FOLDER, SHIPPED
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, START, THURSDAY, WEDNESDAY, Market, at

SMALL = """\
scenario: Small
clock: 2025-06-02 10:30

firms:
  - {code: 1}
  - {code: 2}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - symbol: CAJU3
    reference_price: 18.40
holdings:
  - {account: 1-1001, asset: CAJU3, quantity: 1000}
events:
  - {at: 2025-06-02 11:00, do: listings/CAJU3/halt, reason: Notícia, minutes: 30}
  - {at: 2025-06-02 11:10, do: orders, firm: 2, client_order_id: a, instrument: CAJU3,
     side: buy, quantity: 100, price: 18.40}
"""


@pytest.fixture
def load(empty_market):
    def loaded(name) -> Market:
        empty_market.house.post("scenarios/", name=name)
        empty_market.brokers["1"] = empty_market.token_with(at="1")
        return empty_market

    return loaded


def upload(market, text, encoding="utf-8"):
    return market.house.upload(text.encode(encoding), "scenarios/", "small.yaml")


def test_a_file_sets_an_empty_sandboxs_clock_and_its_events_come_on_time(empty_market):
    market = empty_market
    upload(market, SMALL.replace("\n", "\r\n"), "cp1252")

    assert market.house.get("clock/")["now"] == "2025-06-02T10:30:00-03:00"
    assert market.holdings("1-1001") == [("CAJU3", "2101-6", 1000)]
    states = market.states("10:59:59", "11:00", "11:20", symbol="CAJU3", day="2025-06-02")
    assert states == ["open", "forbidden", "forbidden"]
    halt, order = market.house.rows("scenario-events/")
    assert pick([halt, order], "line", "status") == [(15, "done"), (16, "rejected")]
    assert halt["body"]["reason"] == "Notícia"
    assert "TRD-" in order["detail"]


@pytest.mark.parametrize(
    ("good", "bad", "causes"),
    [
        ("18.40\nh", "18,40\nh", ["Line 11", "reference_price", "decimal number"]),
        ("quantity: 1000", "quantity: 1.000", ["Line 13", "quantity", "whole number"]),
        ("asset: CAJU3", "asset: CAJU4", ["Line 13", "'CAJU4' is unknown"]),
        ("holdings:", "holding:", ["Line 12", "no such section"]),
        ("{code: 2}", "{code: 2", ["Line 6", "not valid YAML"]),
        ("{code: 2}", "{code: 2, code: 3}", ["Line 6", "given twice"]),
        ("{code: 2}", "two", ["Line 6", "names with their values"]),
        ("  - {code: 1}\n  - {code: 2}", "  - &a {code: 1}\n  - *a", ["Line 6", "no aliases"]),
        ("    reference", "\treference", ["Line 11", "not valid YAML"]),
        ("CAJU3/halt", "CAJU3/stop", ["Line 15", "No request can be sent"]),
        ("CAJU3/halt", "CAJU4/halt", ["Line 15", "'CAJU4' is unknown"]),
        ("do: orders", "do: checkpoints", ["Line 16", "No request can be sent"]),
        ("side: buy", "side: bye", ["Line 17", "side"]),
        ("02 11:00", "01 11:00", ["Line 15", "only moves forward"]),
        ("clock: 2025-06-02 10:30", "", ["Line 1", "clock", "required"]),
    ],
)
def test_a_bad_one_is_refused_with_its_line_and_nothing_is_loaded(empty_market, good, bad, causes):
    with problem(400, *causes):
        upload(empty_market, SMALL.replace(good, bad))

    assert empty_market.house.rows("participants/") == []
    assert empty_market.house.get("clock/")["now"] == START


def test_a_sandbox_in_use_keeps_its_clock(market):
    with problem(400, "Line 2", "another day"):
        upload(market, SMALL)

    upload(market, SMALL.replace("2025-06-02", MONDAY))

    assert pick(market.house.rows("participants/"), "code") == ["3", "72", "1", "2"]


def test_each_shipped_file_is_offered_under_its_own_title():
    titles = {each.stem: each.read_text("utf-8") for each in FOLDER.iterdir()}

    assert titles.keys() == SHIPPED.keys()
    assert [
        name for name, text in titles.items() if f"scenario: {SHIPPED[name]}\n" not in text
    ] == []


def test_plain_day(load):
    market = load("plain-day")
    ask = market.book("CAJU3")["asks"][0]["price"]

    market.buy("1-1002", 100, ask, instrument="CAJU3")
    market.go_to(MONDAY, "10:31")

    assert pick(market["1"].rows("give-ups/"), "status") == ["confirmed"]
    assert set(pick(market.house.rows("counterparties/"), "last_refusal")) == {""}


def test_circuit_breaker(load):
    market = load("circuit-breaker")

    market.go_to(MONDAY, "14:01")

    halts = pick(market.house.rows("interventions/"), "at", "until")
    assert halts == [
        (at(MONDAY, "11:00"), at(MONDAY, "11:30")),
        (at(MONDAY, "14:00"), at(MONDAY, "15:00")),
    ]


@pytest.mark.long
def test_failed_delivery(load):
    market = load("failed-delivery")

    market.go_to(WEDNESDAY, "16:00")

    assert pick(market["1"].rows("positions/", kind="fail"), "quantity") == [1000]
    market.go_to(THURSDAY, "16:00")
    assert pick(market["1"].rows("buy-ins/"), "quantity") == [1000]


@pytest.mark.long
def test_default(load):
    market = load("default")

    market.go_to(WEDNESDAY, "19:00")

    payments = market.house.rows("payments/", participant="2")
    assert pick(payments, "amount", "status") == [("-18400.00", "defaulted")]


@pytest.mark.long
def test_expiry(load):
    market = load("expiry")

    market.go_to("2026-03-24", "16:00")

    exercised = pick(market.house.rows("exercises/", account="1-1001"), "instrument", "quantity")
    assert exercised == [("CAJUC170", 1000)]
    # The call's 1,000, and the 500 of the put that it wrote.
    assert market.holdings("1-1001") == [("CAJU3", "2101-6", 1500)]


@pytest.mark.long
def test_renewal_week(load):
    market = load("renewal-week")
    market.go_to(WEDNESDAY, "10:30")
    for loan in market["1"].rows("loans/"):
        terms = {"quantity": loan["quantity"], "rate": "2", "maturity": "2026-04-10"}
        market["1"].post("loan-renewals/", loan=loan["id"], **terms)

    market.go_to(WEDNESDAY, "10:31")

    renewals = pick(market["1"].rows("loan-renewals/"), "status")
    assert renewals == ["effective", "rejected", "pending"]
    assert set(pick(market.house.rows("scenario-events/"), "status")) == {"done"}
