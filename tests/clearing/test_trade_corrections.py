import pytest

from tests.support.accounts import GIVES_UP, GIVES_UP_ABROAD, RESIDENT
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at


@pytest.fixture
def second(supervisor):
    return supervisor("second")


def ask(caller, kind, *trades, **more):
    return caller.post(
        "trade-corrections/", kind=kind, trades=pick(list(trades), "id"), reason="A typo", **more
    )


def approve(request, *callers):
    return [caller.post(f"trade-corrections/{request['id']}/approve/") for caller in callers][-1]


def status(market, request):
    return market.house.get(f"trade-corrections/{request['id']}/")["status"]


@pytest.mark.rule("ALC-6", "TRD-61")
@pytest.mark.long
def test_a_cancellation_takes_consent_and_two_supervisors_and_undoes_everything(accounts, second):
    trade = accounts.trade("3", "72-1001", 300)
    accounts.allocate(
        accounts.parts(trade)[0], (RESIDENT, 100), (GIVES_UP, 100), (GIVES_UP_ABROAD, 100)
    )
    accounts["8"].post(f"give-ups/{accounts['8'].rows('give-ups/')[0]['id']}/approve/")
    with problem(403):
        ask(accounts["8"], "cancel", trade)
    request = ask(accounts["3"], "cancel", trade)
    approve(request, accounts.house, accounts["72"])
    with problem(403, "second supervisor"):
        approve(request, accounts.house)

    assert approve(request, second)["status"] == "effective"

    assert (
        accounts.house.rows("allocations/")
        == accounts.house.rows("cash-entries/")
        == accounts.house.rows("statistics/")
        == []
    )
    assert (pick(accounts.house.rows("give-ups/"), "status"), accounts["8"].rows("approvals/")) == (
        ["cancelled"] * 2,
        [],
    )
    for code in ("3", "72", "8"):
        assert accounts[code].events("trade.cancelled") == [{"trade": trade["id"]}]


@pytest.mark.rule("TRD-61")
def test_a_correction_puts_a_new_trade_in_its_place(market, second):
    market.match("10.00")
    (old,) = market.house.rows("trades/")
    market.go_to(MONDAY, "10:50")

    done = approve(
        ask(market["3"], "correct", old, price="10.10"), market.house, market["72"], second
    )

    assert market.balances(WEDNESDAY, "member") == {"3": "-1010.00", "72": "1010.00"}
    assert pick(market["3"].rows("allocations/"), "trade", "due_at") == [
        (done["new_trade"], at(MONDAY, "11:20"))
    ]
    with refused("ALC-6", "already cancelled"):
        ask(market["3"], "cancel", old)


@pytest.mark.rule("TRD-61")
def test_after_thirty_minutes_a_request_is_justified_and_reported(market):
    trade = market.trade("3", "72", 100)
    missing = {
        "instrument": "WEGE3",
        "price": "10.00",
        "quantity": 100,
        "buyer": "3",
        "seller": "72",
    }

    for limit, arguments, terms in (
        ("11:00", ("cancel", trade), {}),
        ("17:30", ("include",), missing),
    ):
        market.go_to(MONDAY, limit)
        assert not ask(market["3"], *arguments, **terms)["late"]
        market.go_to(MONDAY, f"{limit}:01")
        with refused("TRD-61", "justification"):
            ask(market["3"], *arguments, **terms)
        assert ask(market["3"], *arguments, justification="Found in reconciliation", **terms)[
            "late"
        ]

    assert len(market.house.events("correction.late")) == 2


@pytest.mark.rule("TRD-61")
@pytest.mark.parametrize("waits_for", ["consent", "evidence"])
def test_the_other_broker_and_the_evidence_each_have_thirty_minutes(market, waits_for):
    request = ask(market["3"], "cancel", market.trade("3", "72", 100))
    market.go_to(MONDAY, "12:00")
    if waits_for == "consent":
        approve(request, market.house)
    else:
        market.house.post(
            f"trade-corrections/{request['id']}/ask-for-evidence/", reason="The call's recording"
        )

    market.go_to(MONDAY, "12:30")
    assert status(market, request) == "pending"
    market.go_to(MONDAY, "12:30:01")
    assert status(market, request) == "rejected"


@pytest.mark.rule("TRD-61")
def test_an_inclusion_and_a_cross_need_no_other_broker(market, second):
    terms = {"instrument": "WEGE3", "price": "10.00", "quantity": 100, "buyer": "3", "seller": "3"}

    assert (
        approve(ask(market["3"], "include", **terms), market.house, second)["status"] == "effective"
    )
    assert market.tape() == [("10.00", 100)]


@pytest.mark.rule("TRD-62", "TRD-28")
def test_a_trade_that_broke_the_rules_is_auctioned_ahead_of_its_price_level(market, second):
    market.match("10.00")
    waiting = market.buy("72", 100, "10.00")
    (trade,) = market.house.rows("trades/")
    with problem(403):
        ask(market["3"], "breach", trade)

    approve(ask(market.house, "breach", trade), second)
    assert market.states("10:34:59", "10:35") == ["auction", "open"]

    assert pick(market.house.rows("trades/")[1], "buyer", "seller", "price") == ("3", "72", "10.00")
    assert market.order(waiting, "status") == "open"


@pytest.mark.rule("TRD-63")
def test_a_grave_error_needs_no_consent_but_ten_minutes_and_ten_million(market, second):
    trades = [market.trade("3", "72", 10**6, "20.00") for _ in range(3)]
    market.go_to(MONDAY, "10:40")
    with refused("TRD-63", "loss"):
        ask(market["3"], "grave_error", *trades, loss="9999999.99")

    assert (
        approve(
            ask(market["3"], "grave_error", *trades[:2], loss="10000000"), market.house, second
        )["status"]
        == "effective"
    )

    market.go_to(MONDAY, "10:40:01")
    with refused("TRD-63", "trades"):
        ask(market["3"], "grave_error", trades[2], loss="10000000", justification="Please")


@pytest.mark.rule("TRD-64")
@pytest.mark.parametrize(
    ("loss", "proven", "least", "most"),
    [
        (10**7, True, 2 * 10**6, 5 * 10**7),
        (10**9, True, 5 * 10**7, 5 * 10**7),
        (10**8, False, 2 * 10**7, 2 * 10**8),
    ],
)
def test_the_fines_bounds_and_the_repayment_pro_rata(market, second, loss, proven, least, most):
    market.add_broker("8")
    request = approve(
        ask(market["3"], "grave_error", market.trade("3", "72", 100), loss=loss),
        market.house,
        second,
    )
    harmed = [{"participant": "72", "loss": least * 3}, {"participant": "8", "loss": least}]

    def fine(amount):
        return market.house.post(
            f"trade-corrections/{request['id']}/fine/", amount=amount, proven=proven, harmed=harmed
        )

    for amount in (least - 1, most + 1):
        with refused("TRD-64", f"{least}.00", f"{most}.00"):
            fine(amount)
    fine(least)
    market.go_to(TUESDAY, "16:00")

    assert market.balances(TUESDAY, "member") == {
        "3": f"-{least}.00",
        "72": f"{least * 3 // 4}.00",
        "8": f"{least // 4}.00",
    }


@pytest.mark.rule("TRD-88")
def test_a_calls_trades_are_cancelled_and_it_is_held_again_after_notice(market, second):
    market.match("10.00")
    market.supervise("auction")
    market.match("10.50")
    market.match("10.50")
    market.go_to(MONDAY, "10:35")
    market.match("10.50")

    market.house.post(
        f"auctions/{market.house.rows('auctions/')[-1]['id']}/cancel-trades/", reason="A wrong feed"
    )
    approve(market.house.rows("trade-corrections/")[0], second)

    assert [bool(trade["cancelled_at"]) for trade in market.house.rows("trades/")] == [
        False,
        True,
        True,
        False,
    ]
    assert len(market["3"].events("auction.scheduled")) == 1
    assert market.states("10:39:59", "10:40") == ["open", "auction"]
