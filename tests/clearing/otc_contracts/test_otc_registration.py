import pytest

from tests.support import pages
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY
from tests.support.otc_contracts import BUYER, DEBT, ETF, SELLER

PARTIAL = {"guarantee": "partial", "guaranteed_side": "buy"}


@pytest.mark.rule("ACC-39", "ACC-40", "ACC-41")
def test_each_kind_admits_only_its_guarantees(desk):
    guaranteed = ("flexible_option", "currency_forward", "stock_forward")
    for kind in ("swap", *guaranteed, "etf_creation", "etf_redemption"):
        assert desk.propose(kind)["guarantee"] == "full"
        with refused("ACC-41", "Full guarantee"):
            desk.propose(kind, guarantee="none")
    for kind in (*guaranteed, "etf_creation", "private_fixed_income"):
        with refused("ACC-40"):
            desk.propose(kind, **PARTIAL)
    assert pick(desk.propose(**PARTIAL), "guarantee", "guaranteed_side") == ("partial", "buy")
    assert desk.propose("private_fixed_income")["guarantee"] == "none"
    with refused("ACC-39", "No guarantee"):
        desk.propose("private_fixed_income", guarantee="full")
    with refused("ACC-39", "settles through it"):
        desk.propose(settles_elsewhere=True)


@pytest.mark.rule("ACC-39", "ACC-41")
def test_an_etf_is_guaranteed_only_if_its_whole_index_is_deposited_and_accepted(desk):
    desk.house.post("instruments/", symbol="IBOV", kind="index")
    desk.house.post("instruments/", symbol="SMAL11", kind="etf")
    with refused("ACC-39", "index of SMAL11"):
        desk.propose("etf_creation", asset="SMAL11")
    waiting = desk.propose("etf_creation")

    # Unknown here; not an asset; deposited, but not accepted for netting.
    for symbol in ("AAPL", "IBOV", DEBT):
        index = desk.house.post("etf-indices/", etf=ETF, assets=["wege3", symbol])
        assert pick(index["warnings"], "rule") == ["ACC-41"]
        assert desk.register("etf_redemption")["gross_trade"]
        with refused("ACC-39", f"not accepted: {symbol}."):
            desk.propose("etf_creation", guarantee="full")
    with refused("ACC-39", DEBT):
        desk.confirm(waiting)


@pytest.mark.rule("ACC-39")
def test_a_guaranteed_creation_is_cleared_as_a_trade_that_sets_no_price(desk):
    desk.set("otc_contracts.fee_rate", "1")
    desk.deposit(SELLER, 100, ETF)

    contract = desk.register("etf_creation")

    assert pick(contract, "status", "fee", "gross_trade") == ("confirmed", "0.00", None)
    assert desk.balances(WEDNESDAY, "investor") == {BUYER: "-5000.00", SELLER: "5000.00"}
    assert desk.house.rows("statistics/") == []
    with refused("ALC-1", "its opposite"):
        desk["3"].post(
            "trade-corrections/", kind="cancel", trades=[contract["trade"]], reason="A slip"
        )
    desk.go_to(WEDNESDAY, "16:00")
    assert desk.holdings(BUYER) == [(ETF, "2101-6", 100)]


@pytest.mark.rule("ACC-41", "OFC-39")
def test_what_has_no_guarantee_settles_gross_or_elsewhere_and_pays_its_fee(desk):
    desk.set("otc_contracts.fee_rate", "0.0125")
    desk.deposit(SELLER, 10, DEBT)

    here = desk.register("private_fixed_income")
    away = desk.register("private_fixed_income", quantity=20, settles_elsewhere=True)

    assert (away["status"], away["gross_trade"]) == ("confirmed", None)
    (trade,) = desk.house.rows("gross-trades/")
    assert pick(trade, "id", "amount") == (here["gross_trade"], "10000.00")
    assert desk.act(SELLER, "gross-trades", trade, "deliver")["status"] == "settled"
    assert desk.holdings(BUYER) == [(DEBT, "2101-6", 10)]
    # 0.0125% of 10,000 and of 20,000, and nothing else.
    assert desk.cash(SELLER, "otc_fee") == [(TUESDAY, "-1.25"), (TUESDAY, "-2.50")]
    assert desk.balances(TUESDAY, "investor") == {BUYER: "-3.75", SELLER: "-3.75"}


def test_the_other_side_confirms_on_the_day_and_silence_rejects(desk):
    desk.go_to(MONDAY, "17:30:00")
    gross, first, second = desk.propose("private_fixed_income"), desk.propose(), desk.propose()
    with problem(403):
        desk.act(BUYER, "otc-contracts", first, "approve")
    desk.go_to(MONDAY, "17:30:01")
    assert desk.status(gross) == "rejected"
    with refused("STL-85"):
        desk.propose("private_fixed_income")

    desk.go_to(MONDAY, "18:00:00")
    assert desk.confirm(first)["status"] == "open"
    assert desk.propose(sell_account="3-1001")["status"] == "open"
    desk.go_to(MONDAY, "18:00:01")
    assert desk.status(second) == "rejected"
    with refused("ALC-1", "18:00"):
        desk.propose()
    assert len(desk[SELLER].events("otc_contract.open")) == 1


def test_terms_that_do_not_fit_are_refused_with_the_cause(desk):
    for kind, terms, *words in [
        ("swap", {"guarantee": "partial"}, "guaranteed_side", "need it"),
        ("swap", {"guaranteed_side": "buy"}, "guaranteed_side", "take none"),
        ("swap", {"sell_rate": None}, "sell_rate", "need it"),
        ("swap", {"sell_percent": "110"}, "sell_percent", "take none"),
        ("swap", {"maturity": MONDAY}, "after today"),
        ("swap", {"maturity": "2026-04-03"}, "business day"),
        ("swap", {"sell_account": BUYER}, "two different"),
        ("currency_forward", {"asset": "WEGE3"}, "asset", "take none"),
        ("stock_forward", {"asset": DEBT}, "debenture"),
        ("stock_forward", {"quantity": 10**12, "price": "11"}, "10^13"),
    ]:
        with problem(400, *words):
            desk.propose(kind, **terms)
    with problem(403):
        desk.propose(buy_account="72-1001")
    with refused("ALC-3", "3-capture"):
        desk.propose("etf_creation", buy_account="3-capture")
    assert desk.house.rows("otc-contracts/") == []


def test_only_an_accounts_own_participant_learns_why_it_cannot_be_a_party(desk, sign_in):
    unknown, later = desk.propose(sell_account="72-99"), desk.propose()
    with refused("ACC-20", "72-99"):
        desk.confirm(unknown)
    address = f"/otc-contracts/{unknown['id']}/"
    shown = [pages.text_of(sign_in(f"at{code}", code).get(address)) for code in ("72", "3")]
    assert ["There is no account" in each for each in shown] == [True, False]

    desk.house.patch(f"accounts/{BUYER}/", barred_markets=["futures"])
    with refused("ALC-14"):
        desk.propose()
    with problem(409, "3-11 can no longer be a party"):
        desk.confirm(later)
    assert desk.status(later) == "pending"
