import pytest

from tests.support import pages
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.commodities import march
from tests.support.market import at

CATTLE, INDEX = "BGIH26", "WINJ26"


def ask(desk, by="3", **more):
    terms = {
        "instrument": CATTLE,
        "purpose": "hedge",
        "price": "250.00",
        "quantity": 2,
        "buy_account": "3-11",
        "sell_account": "72-21",
        "documents": "Forward 114",
        "buyer_document": desk.document(11),
        "seller_document": desk.document(21),
    }
    return desk[by].post("ex-pit-trades/", **terms | more)


def act(caller, deal, verb):
    return caller.post(f"ex-pit-trades/{deal['id']}/{verb}/")


def agreed(desk, **more):
    return act(desk.house, act(desk["72"], ask(desk, **more), "approve"), "approve")


@pytest.fixture
@cached_setup
def listed(desk):
    for symbol, price in ((CATTLE, "300.00"), (INDEX, "100000")):
        desk.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])
        desk.house.post("listings/", instrument=symbol, reference_price=price)


@pytest.mark.rule("MKT-75")
def test_it_is_between_the_forwards_clients_for_a_purpose_that_the_future_allows(listed):
    with refused("MKT-75", "arbitrage"):
        ask(listed, purpose="arbitrage")
    with refused("MKT-75", "in a future"):
        ask(listed, instrument="WEGE3")
    with refused("MKT-75", "3-12"):
        ask(listed, buy_account="3-12")
    with problem(403):
        ask(listed, buy_account="72-22")
    assert ask(listed, instrument=INDEX, purpose="arbitrage")["status"] == "pending"

    # Only its own broker learns that the other account is not the client's, or does not exist.
    for account, rule in (("72-22", "MKT-75"), ("72-99", "ACC-20")):
        deal = ask(listed, sell_account=account)
        with refused(rule, account):
            act(listed["72"], deal, "approve")


def test_its_page_says_why_it_cannot_be_approved(listed, sign_in):
    address = f"/ex-pit-trades/{ask(listed, sell_account='72-22')['id']}/"

    shown = [pages.text_of(sign_in(f"at{code}", code).get(address)) for code in ("72", "3")]

    assert ["is not a final account" in each for each in shown] == [True, False]


@pytest.mark.rule("MKT-75")
def test_its_papers_come_by_the_end_of_the_session_before(listed):
    with refused("MKT-75", march(10)):
        ask(listed, date=march(9))
    listed.on(9, "17:00")
    deal = ask(listed)
    assert deal["date"] == march(10)
    for approver in (listed["72"], listed.house):
        with refused("MKT-75", "Only an approved"):
            act(listed["3"], deal, "register")
        act(approver, deal, "approve")
    with refused("MKT-75", march(10)):
        act(listed["3"], deal, "register")
    listed.on(9, "17:00:01")
    with refused("MKT-75", march(11)):
        ask(listed, date=march(10))

    listed.on(10, "17:00:01")

    assert pick(listed["3"].rows("ex-pit-trades/"), "status") == ["lapsed"]
    assert listed.house.rows("trades/") == []


@pytest.mark.rule("MKT-75", "MKT-84", "MKT-30")
@pytest.mark.long
def test_its_volume_is_published_apart_and_its_price_counts_nowhere(listed):
    deals = [agreed(listed), agreed(listed, instrument=INDEX, price="90000")]
    listed.on(10, "11:00")
    listed.match("300.00", 1, instrument=CATTLE)

    trade, _other = (act(listed["72"], deal, "register")["trade"] for deal in deals)

    with refused("MKT-75", "Registered"):
        act(listed["3"], deals[0], "register")
    with refused("MKT-75", "only be cancelled"):
        listed["3"].post(
            "trade-corrections/", kind="correct", trades=[trade], price="1", reason="x"
        )
    listed.on(10, "21:01")
    bulletin = listed["3"].get("bulletin/", date=march(10))
    # 2 contracts of 330 arrobas at R$ 250, and 2 of R$ 0.20 a point.
    assert pick(bulletin["ex_pit"], "instrument", "volume", "buyer", "seller") == [
        (CATTLE, "165000.00", None, None),
        (INDEX, "36000.00", "3", "72"),
    ]
    assert pick(listed["3"].events("ex_pit.traded"), "amount") == ["165000.00", "36000.00"]
    assert pick(bulletin["regular"], "instrument", "low", "quantity") == [(CATTLE, "300.00", 1)]
    assert pick(listed["3"].rows("statistics/"), "low", "quantity") == [("300.00", 1)]
    # The index future traded only ex-pit, so it waits for a price.
    prices = listed["3"].rows("settlement-prices/")
    assert pick(prices, "instrument", "price") == [(CATTLE, "300.00")]
    results = listed["3"].rows("cash-entries/", kind="daily_settlement", account="3-11")
    assert "33000.00" in pick(results, "amount")


def test_a_stop_moves_its_date_and_the_time_to_answer(listed):
    deal = ask(listed)

    listed.house.post("extraordinary-holidays/", first_day=march(10), reason="Decree")

    deal = listed["3"].get(f"ex-pit-trades/{deal['id']}/")
    limit = at(march(11), "17:00")
    assert (deal["date"], deal["closes_at"], deal["awaiting"][0]["due_at"]) == (
        *(march(11), limit),
        limit,
    )
