import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at

CALL = "WEGEC105"
USUAL = {
    **{"underlying": "WEGE3", "right": "call", "strike": "10.50", "expiry": "2026-03-20"},
    **{"reason": "A client's hedge", "reference_price": "0.30"},
}


@cached_setup
def _with_underlyings(market):
    market.house.post("option-classes/", root="WEGE3", approved=True)
    for symbol in ("DOLN26", "DI1F28", "ISPM26", "BGIK26", "WDOK26"):
        market.house.post("instruments/", symbol=symbol, kind="future", contract=symbol[:3])
    for symbol in ("IDI", "ITC", "IBOV", "SMLL"):
        market.house.post("instruments/", symbol=symbol, kind="index")
    for symbol, kind in (("TINY3", "share"), ("BOVA11", "etf"), ("AAPL34", "bdr")):
        market.house.post("instruments/", symbol=symbol, kind=kind)


@pytest.fixture
def market(market):
    return _with_underlyings(market)


def ask(market, who="3", **terms):
    return market[who].post("series-requests/", **USUAL | terms)


def approve(market, request, by=None):
    return (by or market.house).post(f"series-requests/{request['id']}/approve/")


@pytest.mark.rule("MKT-54")
@pytest.mark.long
def test_an_approved_series_trades_from_the_next_day(market):
    request = ask(market)
    assert pick(request, "symbol", "style", "status") == (CALL, "american", "pending")
    assert market.house.rows("instruments/", symbol=CALL) == []

    done = approve(market, request)

    assert pick(done, "listed", "trades_from") == ([CALL], at(TUESDAY, "10:00"))
    assert "warnings" not in done
    with refused("TRD-4"):
        market.buy("3", 100, "0.30", instrument=CALL)
    with refused("ALC-1", "halted"):
        market.trade("3", "72", 100, "0.30", instrument=CALL)
    assert market.states("09:50", "10:00", symbol=CALL, day=TUESDAY) == ["auction", "open"]
    assert market.match("0.30", instrument=CALL)["status"] == "filled"


@pytest.mark.rule("MKT-54", "MKT-55")
def test_a_request_needs_a_reason_and_has_a_cut_off(market):
    with problem(400, "reason"):
        ask(market, reason="")
    market.go_to(MONDAY, "16:00")
    today = ask(market, same_day=True)
    market.go_to(MONDAY, "16:00:01")
    with refused("MKT-55", "16:00"):
        ask(market, strike="11.00", same_day=True)
    market.go_to(MONDAY, "18:00")
    assert ask(market, strike="11.00")["status"] == "pending"
    market.go_to(MONDAY, "18:00:01")
    with refused("MKT-54", "18:00"):
        ask(market, strike="11.50")
    # Nobody answered while it could still have traded.
    assert pick(today["awaiting"], "due_at") == [at(MONDAY, "16:50")]
    assert market["3"].get(f"series-requests/{today['id']}/")["status"] == "rejected"


@pytest.mark.rule("MKT-55")
def test_a_same_day_series_is_announced_twice_and_trades_ten_minutes_later(market, sign_in):
    request = ask(market, same_day=True)
    market.go_to(MONDAY, "11:00")
    approve(market, request)

    seen = []
    for time in ("11:04:59", "11:05", "11:09:59", "11:10"):
        market.go_to(MONDAY, time)
        seen.append((pick(market["72"].events("series.notice"), "number"), market.state(CALL)))
        if time == "11:05":
            assert "The series is new" in sign_in("ana", "72").get(f"/books/{CALL}/").text

    assert seen == [([1], "forbidden"), *[([1, 2], "forbidden")] * 2, ([1, 2], "open")]
    assert market.match("0.30", instrument=CALL)["status"] == "filled"
    assert "hedge" not in str(market["72"].rows("events/"))


@pytest.mark.rule("MKT-51", "MKT-40")
@pytest.mark.parametrize(
    ("underlying", "expiry", "good", "bad", "ticker", "named"),
    [
        # On 2026-03-02 the first three maturities are those of March, April and May.
        ("DOLN26", "2026-05-04", "5025", "5010", "DOLK26C005025", False),
        ("DOLN26", "2026-06-01", "5050", "5025", "DOLM26C005050", False),
        ("WDOK26", "2026-04-10", "5025", "5010", "DS2J26C005025", True),
        ("IDI", "2026-05-04", "45025", "45010", "IDIK26C045025", False),
        ("IDI", "2026-06-01", "45100", "45025", "IDIM26C045100", False),
        ("DI1F28", "2027-01-04", "13.25", "13.10", "D13F27C001325", True),
        ("ISPM26", "2026-04-17", "6005", "6002", "ISPJ26C006005", False),
        ("ITC", "2026-04-01", "45100", "45050", "ITCJ26C045100", False),
        ("WEGE3", "2026-04-17", "38.50", "38.25", "WEGED385", False),
    ],
)
def test_a_strike_is_on_its_step(market, underlying, expiry, good, bad, ticker, named):
    def request(strike):
        digits = f"{int(strike.replace('.', '')):06}"
        symbol = {"symbol": ticker[:7] + digits} if named else {}
        return ask(market, underlying=underlying, expiry=expiry, strike=strike, **symbol)

    with refused("MKT-51", "strike"):
        request(bad)
    assert request(good)["symbol"] == ticker


@pytest.mark.rule("MKT-51")
def test_the_steps_are_data(market):
    market.house.post("option-classes/", root="wege3", strike_step="0.25")
    market.set("series.strike_step", "2")

    assert pick(ask(market, strike="10.25"), "symbol", "committee") == ("WEGEC102", "")
    with refused("MKT-51", "multiple of 2"):
        ask(market, underlying="BOVA11", strike="101")
    with problem(403):
        market["3"].post("option-classes/", root="TINY3", approved=True)


@pytest.mark.rule("MKT-52")
def test_what_goes_to_the_risk_committee(market):
    def role(**terms):
        (step,) = ask(market, **{"strike": "100", **terms})["awaiting"]
        return step["role"]

    assert {role(underlying=each) for each in ("WEGE3", "BOVA11", "AAPL34", "IBOV")} == {"house"}
    assert {role(underlying=each) for each in ("TINY3", "SMLL", "ITC")} == {"risk_committee"}
    assert [role(expiry=day) for day in ("2028-03-02", "2028-03-03")] == ["house", "risk_committee"]
    market.house.post(
        "instruments/", symbol="OC1J26", kind="future", expiry="2026-04-01", multiplier="1"
    )
    market.house.post("listings/", instrument="OC1J26", reference_price="14")
    assert role(underlying="ITC", strike="200") == "house"


@pytest.mark.rule("MKT-52")
def test_only_the_risk_role_answers_for_the_committee(market):
    request = ask(market, underlying="TINY3")
    assert request["committee"] == "Options on TINY3 are not approved beforehand."

    for caller in (market.token_with("supervision", at=None), market["3"]):
        with problem(403):
            approve(market, request, caller)
    assert approve(market, request, market.token_with("risk", at=None))["listed"] == ["TINYC105"]


@pytest.mark.rule("MKT-52")
def test_a_third_maturity_of_a_discrete_option_is_the_committees(market):
    market.house.post("instruments/", symbol="CPM", kind="index")
    market.house.post("option-classes/", root="CPM", exercise="discrete", approved=True)
    days = ("2026-03-19", "2026-04-30", "2026-06-18")
    *automatic, third = (ask(market, underlying="CPM", strike="100", expiry=day) for day in days)
    for each in automatic:
        approve(market, each)

    with refused("MKT-52", "2 automatic maturities"):
        approve(market, third)
    later = [ask(market, underlying="CPM", strike="101", expiry=day) for day in days[1:]]
    assert [bool(each["committee"]) for each in later] == [False, True]


@pytest.mark.rule("MKT-53", "MKT-50")
def test_an_agricultural_series_opens_in_a_pair_on_a_listed_future(market):
    terms = {"underlying": "BGIK26", "strike": "310.50", "expiry": "2026-04-30"}
    with refused("MKT-53", "BGIK26 must be listed"):
        ask(market, **terms)
    market.house.post("listings/", instrument="BGIK26", reference_price="310")
    with refused("MKT-50", "style"):
        ask(market, style="european", **terms)

    done = approve(market, ask(market, right="put", **terms))

    assert done["listed"] == ["BGIK26P031050", "BGIK26C031050"]
    made = market.house.rows("instruments/", underlying="BGIK26")
    assert pick(made, "right", "style", "strike", "multiplier", "round_lot") == [
        (right, "american", "310.50", "330.00", 1) for right in ("put", "call")
    ]
    assert [market.book(each)["reference_price"] for each in done["listed"]] == ["0.30"] * 2


@pytest.mark.rule("MKT-40", "MKT-50")
def test_a_request_is_refused_for_terms_that_do_not_fit(market):
    dollar = {"underlying": "DOLN26", "strike": "5000", "expiry": "2026-04-01"}
    for symbol in ("DOLJ26P005000", "DOLJ26C005050", "DOLK26C005000", "ISPJ26C005000", "DOLJ26C50"):
        with refused("MKT-40", "symbol"):
            ask(market, symbol=symbol, **dollar)
    with refused("MKT-50"):
        ask(market, style="american", **dollar)
    with refused("MKT-38"):
        ask(market, underlying="TINY3", symbol="IDIH26C000100", strike="100")
    for expiry, cause in ((MONDAY, "first day"), ("2026-03-21", "not a business day")):
        with problem(400, cause):
            ask(market, expiry=expiry)
    with problem(400, "outlive DOLN26"):
        ask(market, **dollar | {"expiry": "2026-08-03"})
    with problem(400, "underlying"):
        ask(market, underlying=market.add_option()["symbol"])
    assert market.house.rows("series-requests/") == []


def test_rival_requests_stay_apart_and_list_a_series_once(market):
    ours, theirs, other_day = ask(market), ask(market, "72"), ask(market, expiry="2026-03-27")
    with problem(409, "is pending"):
        ask(market)
    with problem(404):
        market["72"].post(f"series-requests/{ours['id']}/cancel/")
    with problem(403):
        ask(market, participant="72")
    assert pick(market["72"].rows("series-requests/"), "id") == [theirs["id"]]

    approve(market, ours)

    with problem(409, f"{CALL} is already listed"):
        approve(market, theirs)
    assert market["72"].post(f"series-requests/{theirs['id']}/cancel/")["status"] == "cancelled"
    assert approve(market, other_day)["symbol"] == "WEGEC106"


def test_the_reference_is_the_models_price_where_there_is_one(market):
    with problem(400, "give a premium"):
        ask(market, reference_price=None)
    market.house.post("volatilities/", instrument="WEGE3", volatility="0.01")

    approve(market, ask(market, strike="8.00"))
    market.go_to(MONDAY, "10:30:01")

    assert market.book("WEGEC80")["reference_price"] == "2.00"


@pytest.mark.rule("MKT-51", "MKT-52", "MKT-54")
def test_a_supervisors_own_listing_trades_at_once_with_warnings(market, add_series, add_future):
    listing = add_series("TINYC102", "0.30", underlying="TINY3", strike="10.25")
    assert pick(listing["warnings"], "rule") == ["MKT-51", "MKT-52", "MKT-54"]
    assert market.match("0.30", instrument="TINYC102")["status"] == "filled"

    assert "warnings" not in add_series(listing={"first_day": TUESDAY})
    future = market.house.post("listings/", instrument="DOLN26", reference_price="5000")
    assert pick(future["warnings"], "rule") == ["MKT-54"]
    terms = {"underlying": "BGIK26", "strike": "300", "listing": {"first_day": TUESDAY}}
    call = add_series("BGIK26C030000", **terms)
    market.house.post("listings/", instrument="BGIK26", reference_price="310")
    assert pick(call["warnings"], "rule") == ["MKT-53", "MKT-53"]
    assert "warnings" not in add_series("BGIK26P030000", right="put", **terms)
