"""An offering's collateral and its settlement day."""

from decimal import Decimal

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.live import LiveVenue
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.notices import (
    ANA,
    BRUNO,
    CARLA,
    DIEGO,
    ELISA,
    FABIO,
    FREE,
    ISSUER,
    LEAD,
    OWN_OF_72,
)


def allot(desk, wanted, **terms):
    offering = desk.offering(**terms)
    made = [desk.reserve(offering, account, quantity) for account, quantity in wanted.items()]
    desk.set_price(offering)
    return offering, made


def restrict(desk, reservation, **body):
    return desk.act(reservation["account"], "reservations", reservation, "restrict", **body)


def state(desk, offering, amounts, **more):
    sellers = [{"account": account, "amount": amount} for account, amount in amounts.items()]
    return desk.act("3", "offerings", offering, "state-amounts", sellers=sellers, **more)


@pytest.mark.rule("OFC-18", "OFC-20")
def test_the_settlement_day_runs_gross_by_its_timetable(desk):
    offering, _made = allot(desk, {ANA: 400, FABIO: 600})
    desk.deposit(ISSUER, 1000)
    desk.go_to(THURSDAY, "10:59:59")
    assert desk.bills(offering) == []
    desk.go_to(THURSDAY, "11:00")
    assert desk.bills(offering, "participant", "amount", "message", "due_at") == [
        ("3", "-4000.00", "LTR0001", at(THURSDAY, "14:30")),
        ("90", "-6000.00", "LTR0001", at(THURSDAY, "14:30")),
    ]
    bridge, bill = desk.token_with("payments", at=None), desk.bills(offering)[0]
    assert bridge.post(f"notice-payments/{bill['id']}/acknowledge/")["message"] == "LTR0002"
    paid = bridge.post(f"notice-payments/{bill['id']}/confirm/", amount="4000.01")
    assert pick(paid, "status", "message", "returned") == ("paid", "LTR0004", "0.01")
    with problem(409):
        bridge.post(f"notice-payments/{bill['id']}/confirm/")
    desk.go_to(THURSDAY, "13:00")
    with refused("OFC-20", "add up to 9999.99"):
        state(desk, offering, {ISSUER: "9699.99"}, commissions="250", fees="50")
    state(desk, offering, {ISSUER: "9700"}, commissions="250", fees="50")
    desk.go_to(THURSDAY, "13:00:01")
    with refused("OFC-20", "ended at"):
        state(desk, offering, {ISSUER: "10000"})
    desk.go_to(THURSDAY, "16:29:59")
    assert desk.owned() == {ISSUER: 1000}

    desk.go_to(THURSDAY, "16:30")

    assert desk.owned() == {ANA: 400, FABIO: 600}
    assert desk.settled_cash() == {
        ANA: "-4000.00",
        FABIO: "-6000.00",
        ISSUER: "9700.00",
        LEAD: "250.00",
    }
    assert desk.bills(offering, "participant", "amount", message="LTR0005") == [
        ("3", "250.00"),
        ("72", "9700.00"),
    ]
    assert desk.house.rows("net-balances/") == desk.house.rows("payments/") == []


@pytest.mark.rule("OFC-20")
def test_a_bank_that_payer_and_seller_share_gets_one_message(desk):
    desk.house.post("banks/", code="341", name="Shared")
    for code in ("3", "72"):
        desk[code].post("bank-clients/", bank="341")
    offering, _made = allot(desk, {ANA: 400, FABIO: 600})
    desk.to_billing(offering)

    assert desk.bills(offering, "message") == ["LTR0007", "LTR0001"]
    assert desk.pay(offering, "3")["message"] == "LTR0008"


@pytest.mark.rule("OFC-19", "OFC-20")
def test_missing_new_assets_hold_the_bills_until_a_delay_moves_the_times(desk):
    late, _made = allot(desk, {ANA: 1000})
    desk.deposit(ISSUER, 999)
    desk.go_to(THURSDAY, "11:30")
    assert (desk.now(late, "step"), desk.bills(late)) == ("held", [])
    desk.deposit(ISSUER, 1)
    with refused("OFC-20", "would have passed"):
        desk.act(None, "offerings", late, "delay", minutes=60, reason="The registrar was late")

    desk.act(None, "offerings", late, "delay", minutes=90, reason="The registrar was late")
    desk.go_to(THURSDAY, "12:30")
    assert desk.bills(late, "due_at") == [at(THURSDAY, "16:00")]
    desk.go_to(THURSDAY, "18:00")

    assert desk.owned() == {ANA: 1000}


@pytest.mark.rule("OFC-19")
def test_an_offering_whose_new_assets_never_come_fails(desk):
    offering, _made = allot(desk, {ANA: 1000})

    desk.go_to(THURSDAY, "16:30")

    assert desk.now(offering, "status", "cause") == (
        "failed",
        "The new assets were not deposited in time.",
    )


@pytest.mark.rule("OFC-21", "OFC-26", "OFC-27")
def test_a_custodian_that_pays_short_leaves_every_share_and_cent_accounted_for(desk):
    desk.deposit(DIEGO, 400)
    sellers = [
        {"account": ISSUER, "quantity": 600},
        {"account": DIEGO, "quantity": 400, "tranche": "secondary"},
    ]
    offering, (ana, _carla, _elisa, _fabio) = allot(
        desk, {ANA: 200, CARLA: 300, ELISA: 100, FABIO: 400}, sellers=sellers
    )
    with refused("OFC-26", "restricted on 2026-03-05"):
        restrict(desk, ana)
    desk.to_billing(offering, "3", quantity=600)
    state(desk, offering, {ISSUER: "5820", DIEGO: "3880"}, commissions="200", fees="100")
    desk.go_to(THURSDAY, "14:30")
    restrict(desk, ana)
    assert desk.pay(offering, "3", "3505.00")["status"] == "due"
    desk.go_to(THURSDAY, "14:30:01")
    (bill,) = desk.bills(offering, participant="3")
    with refused("OFC-21"):
        desk.act(None, "notice-payments", bill, "confirm")
    with refused("OFC-26", "before payments close"):
        restrict(desk, _carla)
    with refused("OFC-30"):
        desk.act("3", "reservations", ana, "lift")

    desk.go_to(THURSDAY, "16:30")

    # 2,495.00 is missing: Ana's 200 restricted shares, and 50 of the newest reservation's.
    assert pick(bill, "status", "returned") == ("defaulted", "5.00")
    assert desk.owned() == {CARLA: 300, ELISA: 50, FABIO: 400, ISSUER: 150, DIEGO: 100}
    cash = desk.settled_cash()
    assert cash == {
        CARLA: "-3000.00",
        ELISA: "-500.00",
        FABIO: "-4000.00",
        ISSUER: "4365.00",
        DIEGO: "2910.00",
        LEAD: "150.00",
    }
    assert (
        -sum(map(Decimal, cash.values()))
        == Decimal(desk.reread("offerings", offering, "fees"))
        == 75
    )
    assert pick(desk["72"].events("notice.shortfall"), "unpaid", "quantity") == [("2500.00", 250)]
    assert desk["90"].events("notice.shortfall") == []


@pytest.mark.rule("OFC-27")
def test_a_restriction_takes_nothing_if_the_custodian_has_paid(desk):
    offering, (ana,) = allot(desk, {ANA: 1000})
    desk.to_billing(offering)
    restrict(desk, ana)

    desk.go_to(THURSDAY, "16:30")

    assert desk.owned() == {ANA: 1000}


@pytest.mark.rule("OFC-18")
def test_the_house_pays_for_nobody(desk):
    offering, _made = allot(desk, {ANA: 1000})
    desk.to_billing(offering, "3")

    desk.go_to(THURSDAY, "16:30")

    assert (desk.now(offering), desk.settled_cash()) == ("failed", {})
    assert desk.blocked(ISSUER) == {FREE: (1000, 0)}


@pytest.mark.rule("OFC-28")
@pytest.mark.parametrize(
    ("underwritten", "coordinator_pays", "taker"),
    [(True, True, LEAD), (True, False, ISSUER), (False, True, ISSUER)],
)
def test_an_institutional_shortfall_is_billed_to_its_guarantor(
    desk, underwritten, coordinator_pays, taker
):
    offering = desk.offering(institutional_quantity=1000, underwritten=underwritten)
    made = [
        desk.reserve(offering, account, 500, by="3", tranche="institutional")
        for account in (BRUNO, DIEGO)
    ]
    desk.set_price(offering)
    desk.to_billing(offering, "72", *([] if coordinator_pays else ["3"]))
    restrict(desk, made[0])
    desk.pay(offering, "72", "5000.00")

    desk.go_to(THURSDAY, "14:30:01")
    billed = desk.bills(offering, "amount", "message", participant="3")
    desk.go_to(THURSDAY, "16:30")

    assert billed == [("-5000.00", "LTR0001")] * underwritten
    assert desk.owned() == {DIEGO: 500, taker: 500}
    assert desk.settled_cash()[ISSUER] == ("10000.00" if taker == LEAD else "5000.00")


@pytest.fixture
def backed(desk):
    desk.link_to_selic(OWN_OF_72)
    desk.pay_in(OWN_OF_72, "10000.00")
    return desk.offering(collateral_percent="100")


def post(desk, offering, account=OWN_OF_72, **what):
    return desk[account].post(
        "offering-collateral/", offering=offering["id"], account=account, **what
    )


@pytest.mark.rule("OFC-22")
def test_collateral_is_the_custodians_or_an_institutions_and_is_due_by_one(desk, backed):
    institution = desk.house.post(
        "investors/", document="11222333000181", name="A fund", category="institutional"
    )
    desk.house.post("accounts/", participant="72", number="20", investor=institution["document"])
    desk.link(
        "selic",
        "72-20",
        desk.house.post(
            "accounts/",
            participant="72",
            number="920",
            type="selic",
            investor=institution["document"],
        )["code"],
    )
    desk.link_to_selic(BRUNO, 12)
    for account in ("72-20", BRUNO):
        desk.pay_in(account, "1000.00")
    desk.reserve(backed, "72-20", 100, document=institution["document"])
    desk.reserve(backed, BRUNO, 100, price="12.00")
    with refused("OFC-22", "custodian's own"):
        post(desk, backed, BRUNO, amount="1000.00")
    with refused("OFC-22", "10000.00 of deposited cash"):
        post(desk, backed, amount="10000.01")
    with problem(400, "asset"):
        post(desk, backed, asset="WEGE3", quantity=1)

    first = post(desk, backed, "72-20", amount="1000.00")
    desk.go_to(WEDNESDAY, "13:00")
    post(desk, backed, amount="1200.00")
    desk.go_to(WEDNESDAY, "13:00:01")

    assert first["warnings"] == [
        {"rule": "OFC-24", "detail": "Its reservations need 1200.00 more."}
    ]
    assert desk.allotted(backed, field="status") == ["open", "open"]
    with refused("OFC-22", "ended at"):
        post(desk, backed, amount="1.00")


@pytest.mark.rule("OFC-23", "OFC-24")
def test_unbacked_reservations_are_dropped_newest_first(desk, backed):
    desk.open("72-17", 17)
    desk.open("72-18", 18)
    made = [
        desk.reserve(backed, each, 100) for each in (BRUNO, DIEGO, "72-17", "72-18", ANA, CARLA)
    ]
    post(desk, backed, amount="2999.99")
    desk.go_to(WEDNESDAY, "13:00")
    desk.act("72", "reservations", made[0], "cancel")
    with refused("OFC-11", "collateral"):
        desk.act("3", "offerings", backed, "price", price="10.00")

    desk.go_to(WEDNESDAY, "13:00:01")

    assert desk.allotted(backed, field="status") == [
        "cancelled",
        "open",
        "open",
        *["cancelled"] * 3,
    ]
    assert pick(desk["3"].events("reservations.unbacked"), "reservations") == [2]
    with refused("OFC-24", "ended at"):
        desk.act("72", "reservations", made[1], "cancel")


@pytest.mark.rule("OFC-25")
def test_cash_collateral_pays_if_that_is_asked_by_the_day_before(desk, backed):
    desk.reserve(backed, BRUNO, 1000)
    early, late = (post(desk, backed, amount=amount) for amount in ("6000.00", "4000.00"))
    desk.set_price(backed)
    desk.go_to(WEDNESDAY, "23:59:59")
    desk.act("72", "offering-collateral", early, "use-to-pay")
    desk.to_billing(backed)
    with refused("OFC-25", "ended at"):
        desk.act("72", "offering-collateral", late, "use-to-pay")

    desk.go_to(THURSDAY, "16:30")

    assert desk.bills(backed, "from_collateral", "received", tranche="retail") == [
        ("6000.00", "4000.00")
    ]
    assert pick(desk["72"].events("notice_payment.due"), "outstanding") == ["4000.00"]
    assert desk.deposited_cash(OWN_OF_72) == "4000.00"


@pytest.mark.rule("OFC-29", "OFC-30", "OFC-22")
def test_a_retail_shortfall_takes_the_collateral_and_restricted_assets_wait_for_the_evening(
    desk, backed
):
    bond = desk.add_bond("LTN", "2027-01-01", "900.00")
    desk.deposit(OWN_OF_72, 10, bond)
    desk.open("72-17", 17)
    kept, lifted, late = (desk.reserve(backed, each, 300) for each in (BRUNO, DIEGO, "72-17"))
    post(desk, backed, asset=bond, quantity=10)
    post(desk, backed, amount="1000.00")
    desk.set_price(backed)
    desk.to_billing(backed, "72")
    for named in ({}, {"to_account": DIEGO}):
        with refused("OFC-29", "custodian's own"):
            restrict(desk, kept, **named)
    for each in (kept, lifted, late):
        restrict(desk, each, to_account=OWN_OF_72)
    desk.act("72", "reservations", lifted, "lift")
    desk.pay(backed, "72", "6000.00")

    desk.go_to(THURSDAY, "18:30")
    assert desk.owned() == {DIEGO: 300, OWN_OF_72: 600, ISSUER: 100}
    assert desk.house.rows("holdings/", account=OWN_OF_72, asset="WEGE3")[0]["blocked"] == 600
    desk.act("72", "reservations", late, "lift")
    desk.go_to(THURSDAY, "18:30:01")

    with refused("OFC-30", "ended at"):
        desk.act("72", "reservations", kept, "lift")
    assert desk.owned() == {DIEGO: 300, "72-17": 300, OWN_OF_72: 300, ISSUER: 100}
    assert desk.settled_cash() == {
        **dict.fromkeys([DIEGO, "72-17", OWN_OF_72], "-3000.00"),
        ISSUER: "9000.00",
    }
    # The 3,000.00 took the cash and three bonds, whose odd 700.00 came back.
    assert (desk.owned(bond), desk.deposited_cash(OWN_OF_72)) == ({OWN_OF_72: 7}, "9700.00")
    assert desk.house.rows("asset-locks/") == []


def test_a_withdrawal_on_the_day_gives_back_money_collateral_and_assets(desk, backed):
    desk.reserve(backed, BRUNO, 1000)
    desk.act("72", "offering-collateral", post(desk, backed, amount="10000.00"), "use-to-pay")
    desk.set_price(backed, "11.00")
    desk.to_billing(backed)
    desk.pay(backed, "72")
    with problem(403):
        desk.act("3", "offerings", backed, "withdraw", reason="Second thoughts")

    desk.act(None, "offerings", backed, "withdraw", reason="The regulator suspended it")

    assert desk.bills(backed, "status", "returned") == [("cancelled", "1000.00")]
    assert (desk.deposited_cash(OWN_OF_72), desk.blocked(ISSUER)) == ("10000.00", {FREE: (1000, 0)})


def test_an_outage_moves_the_time_to_pay(desk, monkeypatch):
    offering, _made = allot(desk, {ANA: 1000})
    desk.to_billing(offering)
    venue = LiveVenue(desk, monkeypatch)
    venue.run_to(THURSDAY, "13:30")

    outage = venue.down_until(THURSDAY, "15:00")
    venue.resume(outage, resumes_at=at(THURSDAY, "15:00"))

    # The hour that was left runs at three times the pace.
    venue.run_to(THURSDAY, "15:20")
    assert desk.pay(offering, "3")["status"] == "paid"
    venue.run_to(THURSDAY, "16:30")
    assert desk.owned() == {ANA: 1000}


def test_a_new_time_applies_to_an_offering_under_way(desk):
    offering, _made = allot(desk, {ANA: 1000})

    desk.set("offerings.deposit", "10:45")

    assert desk.now(offering, "due_at").startswith(f"{THURSDAY}T10:45:00")


def test_an_extraordinary_holiday_moves_every_date_that_is_to_come(desk):
    offering, notice = desk.offering(), desk.notice("fractions")
    desk.go_to(MONDAY, "20:00")

    desk.house.post("extraordinary-holidays/", first_day=TUESDAY, business_days=2, reason="Flood")

    assert desk.reread("offerings", offering, "ends_at", "pricing_date", "settlement_date") == (
        at(THURSDAY, "19:30"),
        FRIDAY,
        march(9),
    )
    assert desk.now(notice, "starts_at", "due_at") == (at(march(9), "15:00"),) * 2


@pytest.mark.parametrize(
    ("terms", "status"),
    [
        ({"kind": "split", "factor": "2"}, "cancelled"),
        ({"kind": "dividend", "amount": "1"}, "published"),
    ],
)
def test_an_event_that_changes_the_units_cancels_a_notice(desk, supervisor, terms, status):
    offer = desk.tender()
    desk.accept(offer, ANA, 100)
    paid = {"payment_date": FRIDAY} if "amount" in terms else {}
    event = desk.house.post(
        "corporate-actions/", asset="WEGE3", last_cum_date=MONDAY, **terms, **paid
    )
    supervisor("second").post(f"corporate-actions/{event['id']}/approve/")

    desk.go_to(TUESDAY, "09:00")

    assert (desk.now(offer), desk.reread("corporate-actions", event)) == (status, "applied")
