"""An offering, up to its allotment."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.files import table
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.notices import (
    ANA,
    ANA_KEPT,
    BRUNO,
    CARLA,
    DIEGO,
    ELISA,
    FABIO,
)

PRIORITY = {
    "kind": "follow_on",
    "priority_factor": "0.5",
    "record_date": MONDAY,
    "opens_on": TUESDAY,
}


def demand(desk, offering, by="3", **figures):
    return desk[by].get(f"offerings/{offering['id']}/demand/", **figures)


@pytest.mark.rule("OFC-11")
def test_its_stages_come_in_order_and_its_asset_can_be_deposited(desk):
    for dates in (
        {"closes_on": march(7)},
        {"opens_on": WEDNESDAY},
        {"pricing_date": TUESDAY},
        {"settlement_date": WEDNESDAY},
    ):
        with refused("OFC-11"):
            desk.offering(**dates)
    with problem(400, "instrument"):
        desk.offering(instrument=desk.add_bond("LTN", "2027-01-01"))
    offering = desk.offering(pricing_date=THURSDAY, settlement_date=FRIDAY)
    desk.reserve(offering, ANA, 100)

    with refused("OFC-11", "from 2026-03-05"):
        desk.set_price(offering)
    desk.go_to(FRIDAY, "10:00:01")

    assert desk.now(offering, "status", "cause") == ("failed", "It was not priced in time.")


@pytest.mark.rule("OFC-12")
def test_only_custodians_form_the_syndicate_and_only_it_reserves(desk):
    desk.add_broker("8", roles=["PNP"], clearing_member="72")
    offering = desk.offering(members=[])

    with refused("OFC-12", "not an active custodian"):
        desk["3"].post("syndicate-members/", offering=offering["id"], participant="8")
    with problem(403):
        desk["72"].post("syndicate-members/", offering=offering["id"], participant="72")
    with refused("OFC-12", "not in the offering's syndicate"):
        desk.reserve(offering, BRUNO, 100)
    assert desk.reserve(offering, ANA, 100)["status"] == "open"


@pytest.mark.rule("OFC-13")
def test_one_enabling_form_opens_every_priority_tranche_that_is_not_by_invitation(desk):
    desk.deposit(FABIO, 100)
    first, second = (desk.offering(members=[], **PRIORITY) for _each in range(2))
    invited = desk.offering(members=[], by_invitation=True, **PRIORITY)
    desk.go_to(TUESDAY, "09:00")
    with refused("OFC-13", "must first enrol"):
        desk.reserve(first, FABIO, 50, tranche="priority")

    desk["90"].post("priority-enrolments/")

    for offering in (first, second):
        assert desk.reserve(offering, FABIO, 50, tranche="priority")["status"] == "open"
    with refused("OFC-13", "by invitation"):
        desk.reserve(invited, FABIO, 50, tranche="priority")
    with refused("OFC-12"):
        desk.reserve(first, FABIO, 50)


@pytest.mark.rule("OFC-14")
def test_a_reservation_is_validated_and_custodians_get_their_totals_daily(desk):
    offering = desk.offering()
    for wrong in (
        {"quantity": 100, "document": desk.document(13)},
        {"quantity": 100, "amount": "500.00"},
        {},
        {"quantity": 100, "rate": "12"},
        {"quantity": 1001},
    ):
        with refused("OFC-14"):
            desk.reserve(offering, ANA, **wrong)
    with problem(403):
        desk.reserve(offering, ANA, 100, by="72")
    first = desk.reserve(offering, ANA, 100, price="11.00")
    with problem(409, "Change that one"):
        desk.reserve(offering, ANA, 100)
    desk.reserve(offering, CARLA, amount="500.00")
    desk.reserve(offering, BRUNO, 900)
    desk.go_to(TUESDAY, "09:00")
    desk["3"].patch(f"reservations/{first['id']}/", amount="250.00")

    desk.go_to(TUESDAY, "19:30:01")

    totals = ("reservations", "quantity", "amount")
    assert pick(desk["3"].events("reservations.totals"), *totals) == [
        (2, 100, "500.00"),
        (2, 0, "750.00"),
    ]
    seen_by_72 = demand(desk, offering, "72")
    assert (pick(seen_by_72["totals"], *totals), seen_by_72["curve"]) == ([(1, 900, "0.00")], [])
    assert desk["72"].get(f"notices/{offering['id']}/book/")["bids"] == []
    with problem(403):
        demand(desk, offering, "72", price="10.00")


@pytest.mark.rule("OFC-15")
def test_reservations_are_taken_from_eight_to_half_past_seven_on_business_days(desk):
    dates = {"closes_on": march(9), "pricing_date": march(10), "settlement_date": march(11)}
    offering = desk.offering(opens_on=FRIDAY, **dates)
    accounts = iter([ANA, CARLA, ELISA, BRUNO])
    for day, time, is_open in (
        (THURSDAY, "12:00", False),
        (FRIDAY, "07:59:59", False),
        (FRIDAY, "08:00", True),
        (FRIDAY, "19:30", True),
        (FRIDAY, "19:30:01", False),
        (march(7), "12:00", False),
        (march(9), "07:59:59", False),
        (march(9), "19:30", True),
        (march(10), "12:00", False),
    ):
        desk.go_to(day, time)
        if is_open:
            desk.reserve(offering, next(accounts), 100)
        else:
            with refused("OFC-15"):
                desk.reserve(offering, DIEGO, 100)


@pytest.mark.rule("OFC-16")
def test_priority_goes_by_the_depository_and_the_registrars_book(desk):
    desk.deposit(ANA, 101)
    desk.deposit(ANA_KEPT, 20)
    offering = desk.offering(**PRIORITY)
    book = table("oferta;CPF;saldo", f"{offering['id']};{desk.document(11)};200")
    assert desk.house.upload(book)["counts"] == {"holders_entered": 1}
    desk.go_to(TUESDAY, "09:00")
    desk.deposit(ANA, 1000)
    desk.deposit(CARLA, 1000)

    for account, most in ((CARLA, 0), (ANA, 150)):
        with refused("OFC-16", f"up to {most} in"):
            desk.reserve(offering, account, most + 1, tranche="priority")
    first = desk.reserve(offering, ANA, 150, tranche="priority")
    # The registrar's book has been counted for her other account.
    assert desk.reserve(offering, ANA_KEPT, 10, tranche="priority")["entitled"] == 10
    desk["3"].patch(f"reservations/{first['id']}/", amount="9999.00")

    desk.set_price(offering)
    assert desk.allotted(offering) == [150, 10]


@pytest.mark.long
@pytest.mark.rule("OFC-16")
def test_a_first_record_date_counts_lenders_and_the_second_does_not(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.deposit(ANA, 1000)
    desk.lend()
    desk.go_to(WEDNESDAY, "12:00")
    assert desk.owned() == {BRUNO: 1000}
    desk.go_to(THURSDAY, "12:00")
    for account in (ANA, CARLA):
        desk.deposit(account, 100)
    dates = {"eligibility_date": WEDNESDAY, "record_date": THURSDAY, "opens_on": FRIDAY}
    dates |= {"closes_on": FRIDAY, "pricing_date": march(9), "settlement_date": march(10)}
    offering = desk.offering(**PRIORITY | dates)
    desk.go_to(FRIDAY, "09:00")

    assert desk.reserve(offering, ANA, 1, tranche="priority")["entitled"] == 50
    with refused("OFC-16", "up to 0 in"):
        desk.reserve(offering, CARLA, 1, tranche="priority")


@pytest.mark.rule("OFC-17")
@pytest.mark.parametrize(
    ("pro_rata", "retail"), [(None, [233, 166, 100]), ("largest_fraction", [233, 167, 100])]
)
def test_limits_drop_out_then_priority_the_coordinators_tranche_and_pro_rata(
    desk, pro_rata, retail
):
    desk.deposit(ANA, 400)
    offering = desk.offering(institutional_quantity=300, pro_rata=pro_rata, **PRIORITY)
    desk.go_to(TUESDAY, "09:00")
    desk.reserve(offering, DIEGO, 900, price="11.99")
    desk.reserve(offering, CARLA, 700, price="12.00")
    desk.reserve(offering, ELISA, amount="6011.99")
    desk.reserve(offering, BRUNO, 300)
    desk.reserve(offering, ANA, 200, tranche="priority")
    desk.go_to(WEDNESDAY, "13:00")
    desk.reserve(offering, FABIO, 300, by="3", tranche="institutional")
    foreseen = demand(desk, offering, price="12.00")

    priced = desk.set_price(offering, "12.00")

    assert desk.allotted(offering) == [0, *retail, 200, 300]
    assert pick(foreseen["preview"], "tranche", "wanted", "allotted") == [
        ("priority", 200, 200),
        ("institutional", 300, 300),
        ("retail", 1500, sum(retail)),
    ]
    assert pick(foreseen["curve"], "limit", "quantity") == [
        (None, 1401),
        ("12.00", 2000),
        ("11.99", 2901),
    ]
    assert (priced["placed"], desk.allotted(offering, "sell")) == (
        500 + sum(retail),
        [500 + sum(retail)],
    )
    assert pick(desk["72"].events("notice_bids.allotted"), "side", "allotted")[0] == ("buy", 100)


@pytest.mark.rule("OFC-17")
def test_the_coordinators_tranche_is_validated_and_tells_it_nothing_of_an_account(desk):
    offering = desk.offering(institutional_quantity=300)
    tranche = {"tranche": "institutional", "by": "3"}
    for account, person in ((FABIO, 11), ("90-99", 16)):
        with refused("OFC-14", f"{account} is not an open deposit account of that investor"):
            desk.reserve(offering, account, 100, document=desk.document(person), **tranche)
    with problem(403):
        desk.reserve(offering, FABIO, 100, tranche="institutional")
    made = desk.reserve(offering, FABIO, 200, **tranche)

    with refused("OFC-17", "up to 100"):
        desk.reserve(offering, BRUNO, 101, **tranche)
    with problem(403):
        desk.act("90", "reservations", made, "cancel")
    seen = [len(desk[code].rows("reservations/")) for code in ("3", "90", "72")]
    assert seen == [1, 1, 0]


@pytest.mark.rule("OFC-14", "OFC-17")
def test_debt_goes_by_rate_and_each_buyers_cost_is_rounded_by_itself(desk):
    desk.house.post("instruments/", symbol="VALE21", kind="debenture")
    offering = desk.offering(instrument="VALE21", price="1000.005", rate="12.5")
    for account, rate in ((ANA, "12"), (CARLA, "12.25"), (BRUNO, "12.2501")):
        desk.reserve(offering, account, 1, rate=rate)
    with refused("OFC-17", "rate alone"):
        desk.set_price(offering)

    desk.set_price(offering, None, rate="12.25")

    assert desk.allotted(offering, field="value") == ["1000.01", "1000.01", "0.00"]
    assert desk.allotted(offering, "sell", "value") == ["2000.02"]


@pytest.mark.rule("OFC-19")
def test_a_secondary_tranche_is_deposited_before_the_pricing_date(desk):
    sellers = [{"account": DIEGO, "quantity": 500, "tranche": "secondary"}]
    offering = desk.offering(sellers=sellers, settlement_date=FRIDAY)
    desk.reserve(offering, ANA, 300)
    desk.deposit(DIEGO, 499)
    desk.go_to(WEDNESDAY, "00:00")
    desk.deposit(DIEGO, 1)
    with refused("OFC-19", "before 2026-03-04"):
        desk.set_price(offering)

    desk.act(None, "offerings", offering, "reschedule", pricing_date=THURSDAY, reason="CVM 1/26")
    desk.set_price(offering, day=THURSDAY)

    assert desk.blocked(DIEGO) == {"2101-6": (500, 300)}


@pytest.mark.rule("OFC-61")
def test_once_reservations_open_the_timetable_needs_the_regulator(desk):
    offering = desk.offering(
        opens_on=WEDNESDAY, closes_on=WEDNESDAY, pricing_date=THURSDAY, settlement_date=FRIDAY
    )

    def reschedule(**changes):
        return desk.act(None, "offerings", offering, "reschedule", **changes)

    assert reschedule(opens_on=TUESDAY)["starts_at"] == at(TUESDAY, "08:00")
    desk.go_to(TUESDAY, "08:00")
    with refused("OFC-61", "regulator"):
        reschedule(closes_on=TUESDAY)
    with refused("OFC-61", "has passed"):
        reschedule(opens_on=WEDNESDAY, reason="CVM 1/26")
    reschedule(closes_on=TUESDAY, reason="CVM 1/26")
    desk.go_to(TUESDAY, "19:30:01")
    assert desk.now(offering) == "closed"


def test_reservations_come_by_file_whole_or_not_at_all(desk):
    offering = desk.offering()
    key, (ana, carla) = offering["id"], map(desk.document, (11, 13))
    header = "Oferta;Conta;CPF;Quantidade;Valor;Preço máximo"
    good = f"{key};11;{ana};100;;10,50"

    with refused("OFC-14", "Line 3", "not the document"):
        desk["3"].upload(table(header, good, f"{key};13;{ana};;1.500,00;"))
    assert desk["3"].rows("reservations/") == []
    desk["3"].upload(table(header, good, f"{key};13;{carla};;1.500,00;"))

    assert pick(desk["3"].rows("reservations/"), "account", "quantity", "amount", "price") == [
        (ANA, 100, None, "10.50"),
        (CARLA, None, "1500.00", None),
    ]


def test_what_a_live_offering_relies_on_stays(desk):
    desk.reserve(desk.offering(), FABIO, 100)
    holiday = {"calendar": "exchange", "is_business_day": False, "reason": "Law"}

    with problem(409, "bids under notices"):
        desk.house.patch("participants/90/", roles=["PNP", "MC"])
    with problem(409, "has a step on 2026-03-05"):
        desk.house.post("calendar-overrides/", date=THURSDAY, **holiday)


def test_a_deactivated_firm_loses_its_open_bids_and_its_notices(desk):
    offering, offer = desk.offering(), desk.tender()
    for account in (ANA, BRUNO):
        desk.reserve(offering, account, 100)

    desk.house.patch("participants/72/", active=False)

    assert desk.allotted(offering, field="status") == ["open", "cancelled"]
    assert desk.now(offer, "cause") == "Its intermediary was deactivated."
