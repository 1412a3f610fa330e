import pytest

from tests.support.callers import pick, problem
from tests.support.corporate import CorporateDesk
from tests.support.desk import NIGHT
from tests.support.live import LiveVenue
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.otc_contracts import BUYER, SELLER

CDI = {MONDAY: "14.90", TUESDAY: "15.00"}
PTAX = {"2026-02-27": "5.00", TUESDAY: "5.10"}


@pytest.mark.long
@pytest.mark.rule("ACC-39")
def test_each_derivatives_result_reaches_the_next_days_net_balance(desk):
    desk.rates("CDI", CDI)
    desk.rates("SELIC", dict.fromkeys(CDI, "14.00"))
    desk.rates("PTAX", PTAX)
    desk.price("WEGE3", WEDNESDAY, "10.80")
    expected = [
        # 1,000,000 x ((1.149 x 1.15)^(1/252) - 1.1^(2/252))
        (desk.register(), ("sell", "349.67")),
        # 110% of each day's CDI, against SELIC and 2% a year.
        (desk.register(buy_percent="110", sell_index="SELIC", sell_rate="2"), ("sell", "19.27")),
        # 1,000,000 x (5.10 / 5.00 x (1 + 3.6% x 2/360) - 1)
        (desk.register(buy_index="PTAX", buy_rate="3.6", sell_rate="0"), ("sell", "20204.00")),
        (desk.register("currency_forward"), ("buy", "1500.00")),
        (desk.register("stock_forward"), ("sell", "800.00")),
        (desk.register("flexible_option", price="10.50"), ("sell", "300.00")),
        (desk.register("flexible_option", price="11.00", right="put"), ("sell", "200.00")),
        (desk.register("flexible_option", right="put"), (None, "0.00")),
    ]

    desk.go_to(WEDNESDAY, NIGHT)

    assert [desk.flows(contract) for contract, _flow in expected] == [[it] for _, it in expected]
    assert set(pick(desk.house.rows("otc-contracts/"), "status")) == {"matured"}
    assert desk.balances(THURSDAY, "investor") == {BUYER: "20372.94", SELLER: "-20372.94"}


@pytest.mark.rule("STL-2", "ACC-40")
def test_a_partial_guarantee_nets_only_what_credits_the_side_that_asked(desk):
    desk.rates("CDI", CDI)
    buyers, sellers = (
        desk.register(guarantee="partial", guaranteed_side=side) for side in ("buy", "sell")
    )
    desk.agree(buyers, payer="buy", amount="70")
    desk.agree(sellers, payer="buy", amount="500")
    assert desk.balances(TUESDAY, "investor") == {BUYER: "-500.00", SELLER: "500.00"}

    desk.go_to(WEDNESDAY, NIGHT)

    assert desk.flows(buyers, "status") == ["between_parties", "in_net_balance"]
    assert desk.flows(sellers, "status") == ["in_net_balance", "between_parties"]
    assert desk.balances(THURSDAY, "investor") == {BUYER: "349.67", SELLER: "-349.67"}
    (told,) = desk[SELLER].events("otc_flow.between_parties")[1:]
    assert pick(told, "contract", "payer", "amount") == (sellers["id"], "sell", "349.67")


def test_a_missing_figure_holds_only_its_contracts_until_the_step_is_run_again(desk):
    desk.rates("CDI", {MONDAY: CDI[MONDAY]})
    desk.rates("PTAX", PTAX)
    contracts = [desk.register(kind) for kind in ("swap", "stock_forward", "currency_forward")]
    desk.go_to(WEDNESDAY, NIGHT)

    step = desk.step(WEDNESDAY, "otc_maturities")
    assert [desk.status(each) for each in contracts] == ["open", "open", "matured"]
    assert f"#{contracts[0]['id']}. The rate CDI of {TUESDAY}" in step["detail"]
    assert f"#{contracts[1]['id']}. The close of WEGE3 on {WEDNESDAY}" in step["detail"]

    desk.rates("CDI", {TUESDAY: CDI[TUESDAY]})
    desk.price("WEGE3", WEDNESDAY, "9.00")
    desk.act(None, "day-end-steps", step, "run-again")
    assert desk.cash(BUYER, "otc_flow") == [
        (THURSDAY, amount) for amount in ("-1500.00", "349.67", "-1000.00")
    ]


def test_a_contract_ends_early_once_and_then_frees_its_accounts(desk):
    option = desk.register("flexible_option", premium="250")
    with problem(400, "payer"):
        desk.enter(option, amount="1")
    second = desk.enter(option, "termination")
    desk.act(SELLER, "otc-flows", desk.enter(option, payer="sell", amount="9"), "reject")
    with problem(409, "OTC contracts"):
        desk.house.patch("participants/3/", roles=["AC", "MC"])

    desk.agree(option, "termination", payer="sell", amount="100")

    assert desk.status(option) == "terminated"
    assert desk.cash(BUYER, "otc_flow") == [(TUESDAY, "-250.00"), (TUESDAY, "100.00")]
    with problem(409, "Terminated"):
        desk.confirm(second, "otc-flows")
    with problem(409, "Terminated"):
        desk.enter(option, payer="buy", amount="1")


def test_an_account_with_an_open_contract_is_not_deactivated(desk):
    swap = desk.register()
    assert desk[BUYER].post(f"accounts/{BUYER}/deactivate/")["status"] == "being_deactivated"

    assert desk.agree(swap, "termination")["status"] == "nothing_due"

    desk.go_to(TUESDAY, "10:00")
    assert desk.house.get(f"accounts/{BUYER}/")["status"] == "inactive"


@pytest.mark.long
def test_a_split_leaves_a_forwards_worth_as_it_was(desk, supervisor):
    forward = desk.register("stock_forward")
    desk.price("WEGE3", MONDAY, "10.00")
    CorporateDesk(desk.market, supervisor("second")).apply("split", factor="2")
    desk.price("WEGE3", WEDNESDAY, "5.40")

    desk.go_to(WEDNESDAY, NIGHT)

    assert desk.flows(forward) == [("sell", "800.00")]


@pytest.mark.long
@pytest.mark.parametrize("is_extraordinary", [True, False])
def test_a_maturity_that_becomes_a_holiday_takes_the_next_sessions_price(desk, is_extraordinary):
    forward = desk.register("stock_forward", maturity=TUESDAY)
    if is_extraordinary:
        desk.agree(forward, payer="buy", amount="5")
        desk.house.post("extraordinary-holidays/", first_day=TUESDAY, reason="Mourning")
        assert desk.flows(forward, "settlement_date") == [WEDNESDAY]
    else:
        closed = {"calendar": "exchange", "is_business_day": False, "reason": "A new holiday"}
        desk.house.post("calendar-overrides/", date=TUESDAY, **closed)
    desk.price("WEGE3", WEDNESDAY, "10.10")

    desk.go_to(WEDNESDAY, NIGHT)

    assert desk.cash(BUYER, "otc_flow")[-1] == (THURSDAY, "100.00")


def test_an_outage_gives_back_the_time_to_confirm(desk, monkeypatch):
    swap, venue = desk.propose(maturity=FRIDAY), LiveVenue(desk, monkeypatch)
    venue.run_to(MONDAY, "17:00")

    outage = venue.down_until(MONDAY, "19:00")
    venue.resume(outage, resumes_at=at(MONDAY, "19:00"))

    venue.run_to(MONDAY, "19:19")
    assert desk.confirm(swap)["status"] == "open"


@pytest.mark.rule("ACC-39", "ACC-40")
def test_margin_is_asked_of_each_side_whose_debts_the_house_guarantees(desk):
    def margins():
        return dict(pick(desk.house.rows("account-margins/"), "account", "required"))

    desk.register(guarantee="partial", guaranteed_side="buy")
    desk.register("flexible_option")
    forward = desk.register("currency_forward")
    desk.propose()
    assert margins() == {}

    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="40")
    assert margins() == {SELLER: "4000.00"}
    desk.turn_on("default_margin")
    # 15% of the swap's 1,000,000, and of the forward's 52,500.
    assert margins() == {BUYER: "7875.00", SELLER: "161875.00"}
    desk.agree(forward, "termination")
    assert margins() == {SELLER: "154000.00"}
