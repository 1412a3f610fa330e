"""What a delivery needs, and how lots find their buyers."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.commodities import COFFEE, NEW_BUYER, OLD_BUYER, SELLER, WAREHOUSE, march
from tests.support.market import at


def test_periods_count_back_from_expiry_by_the_contracts_terms(desk):
    def periods():
        return pick(desk["3"].rows("delivery-periods/"), "instrument", "first_day", "last_day")

    assert periods() == [(COFFEE, march(9), march(20))]
    with problem(400, "opens_before"):
        desk.set_terms(opens_before=2, closes_before=3)
    with problem(400, "choice_days"):
        desk.set_terms(choice_days=2)
    with problem(400, "not delivered physically"):
        desk.house.post("delivery-terms/", contract="BGI")
    assert desk.house.rows("delivery-terms/") == []

    desk.set_terms(opens_before=5, closes_before=2)

    assert periods() == [(COFFEE, march(16), march(19))]


@pytest.mark.rule("STL-76")
def test_a_notice_needs_the_sellers_own_graded_lot_in_an_accredited_warehouse(desk):
    desk.coffee(OLD_BUYER, SELLER, 9)
    with refused("STL-76", "not been graded"):
        desk.notice(1, desk.lot(graded_until=False))
    with refused("STL-76", "does not belong"):
        desk.notice(1, desk.lot("3-12"))
    with problem(400, "not yours"):
        desk.notice(1, desk.lot("72-21"))
    with problem(400, "title"):
        desk.notice(1, title="")
    lot = desk.lot(quantity=3, warehouse_receipt="cda-x")
    desk.notice(2, lot)
    with refused("STL-76", "has 1 left"):
        desk.notice(2, lot)
    # A competitor learns nothing by registering the same receipt. The house does.
    twin = desk.lot("72-21", graded_until=False, warehouse_receipt="CDA-X")
    with refused("STL-76", "same warehouse receipt"):
        desk.house.post(f"commodity-lots/{twin['id']}/grade/", grade="A", valid_until=march(31))
    pending = desk.notice(1, lot)

    desk.house.post("warehouses/", code=WAREHOUSE, name="Porto", place="Santos")

    with refused("STL-76", "not accredited"):
        desk.lot()
    with refused("STL-76", "not accredited"):
        desk.house.post(f"delivery-notices/{pending['id']}/approve/")


@pytest.mark.rule("STL-76")
def test_notices_cover_no_more_than_the_seller_is_short(desk):
    desk.coffee(OLD_BUYER, SELLER, 3)
    with refused("STL-76", "short 0"):
        desk.notice(1, account=OLD_BUYER)
    first = desk.notice(2)
    with refused("STL-76", "short 1"):
        desk.notice(2)

    desk["3"].post(f"delivery-notices/{first['id']}/cancel/")

    assert desk.notice(3)["status"] == "pending"


@pytest.mark.rule("STL-77", "STL-76")
def test_a_notice_comes_in_the_period_by_18_and_the_house_decides_by_20(desk):
    desk.coffee(OLD_BUYER, SELLER, 3)
    stale = desk.lot(graded_until=march(9))
    desk.set_terms(opens_before=9)
    with refused("STL-77", march(10), march(20)):
        desk.notice(1)
    desk.set_terms(opens_before=10)
    desk.on(9, "18:00")
    notice = desk.notice(1)
    assert pick(notice["awaiting"], "participant", "due_at") == [(None, at(march(9), "20:00"))]
    with problem(403):
        desk["3"].post(f"delivery-notices/{notice['id']}/approve/")
    desk.on(9, "18:00:01")
    with refused("STL-77", "18:00"):
        desk.notice(1)

    desk.on(10, "09:00")

    assert pick(desk["3"].rows("delivery-notices/"), "status") == ["rejected"]
    with refused("STL-76", "ran out"):
        desk.notice(1, stale)


@pytest.mark.rule("STL-77", "STL-78", "STL-76")
def test_the_oldest_position_chooses_first_and_is_assigned_what_is_left(desk):
    desk.add_broker("8", accounts=())
    desk.coffee(OLD_BUYER, SELLER, 3)
    desk.coffee(NEW_BUYER, SELLER, 4)
    desk.coffee("72-23", SELLER, 4)
    fine, plain = desk.lot(), desk.lot()
    desk.approved(3, fine)
    desk.approved(3, plain)
    desk.on(10, "09:59")
    assert desk["72"].rows("lot-offers/") == []
    desk.on(10, "10:00")
    offer, other = desk["72"].rows("lot-offers/")
    assert pick(offer, "warehouse", "grade", "quantity") == (WAREHOUSE, "Type 4/5", 3)
    assert (desk["8"].rows("lot-offers/"), desk["72"].rows("delivery-notices/")) == ([], [])
    # The youngest position asks first, and the oldest last.
    desk.choose("72-23", offer, 3)
    desk.choose(NEW_BUYER, offer, 3)
    desk.on(10, "18:00")
    desk.choose(OLD_BUYER, offer, 2)
    with refused("STL-76", "long 1"):
        desk.choose(OLD_BUYER, other, 2)

    desk.on(10, "18:00:01")

    assert desk.deliveries("lot", "buy_account", "quantity") == [
        (fine["id"], OLD_BUYER, 2),
        (fine["id"], NEW_BUYER, 1),
        (plain["id"], OLD_BUYER, 1),
        (plain["id"], NEW_BUYER, 2),
    ]
    assert pick(desk["72"].rows("lot-choices/"), "granted_quantity") == [0, 1, 2]
    assert desk.positions() == {SELLER: -5, NEW_BUYER: 1, "72-23": 4}
    with refused("STL-77", "no longer on offer"):
        desk.choose("72-23", other, 1)


@pytest.mark.rule("STL-78")
def test_only_the_contracts_still_held_from_a_day_have_its_age(desk):
    desk.set_terms(buyers_choose=False)
    desk.coffee(OLD_BUYER, SELLER, 3)
    desk.coffee(NEW_BUYER, SELLER, 2)
    desk.approved(4)
    desk.on(10, "11:00")
    with refused("STL-78", "cannot be chosen"):
        desk.choose(NEW_BUYER, desk["72"].rows("lot-offers/")[0], 1)
    desk.coffee(OLD_BUYER, "3-12", 50)

    desk.on(10, "18:01")

    assert desk.deliveries("buy_account", "quantity") == [(OLD_BUYER, 3), (NEW_BUYER, 1)]


@pytest.mark.rule("STL-76", "STL-81")
def test_a_buyer_that_is_not_free_to_receive_comes_last_and_fails(offered):
    offered.coffee(NEW_BUYER, "3-12", 1)
    offered.house.patch(f"accounts/{OLD_BUYER}/", barred_assets=[COFFEE])
    with refused("STL-76", "not free to receive"):
        offered.choose(OLD_BUYER, offered["72"].rows("lot-offers/")[0], 1)

    offered.on(10, "18:01")

    assert offered.deliveries("buy_account", "quantity", "status", "failure") == [
        (NEW_BUYER, 1, "awaiting_billing", None),
        (OLD_BUYER, 1, "failed", "cannot_receive"),
    ]


@pytest.mark.rule("STL-76")
@pytest.mark.release
def test_a_notice_lapses_as_far_as_its_seller_has_bought_back(offered):
    offered.coffee(SELLER, "3-12", 2)

    offered.on(10, "18:01")

    assert pick(offered["3"].rows("delivery-notices/"), "assigned_quantity") == [1]
    assert offered.positions() == {"3-12": -2, OLD_BUYER: 2}


@pytest.mark.rule("STL-80")
def test_a_cmn_2687_seller_must_name_a_resident_third_party(desk):
    desk.open("3-31", 31, resident=False, cmn_2687=True)
    desk.open("3-32", 32, resident=False)
    desk.open("3-13", 11)
    desk.coffee(OLD_BUYER, "3-31", 1)
    desk.coffee(OLD_BUYER, SELLER, 1)
    for named in ({}, {"third_party": "3-32"}):
        with refused("STL-80", "resident third party"):
            desk.notice(1, account="3-31", **named)
    with refused("STL-80", "same holder"):
        desk.notice(1, third_party="3-13")
    terms = {"instrument": COFFEE, "quantity": 1, "title": "Deed", "lot": desk.lot("72-21")["id"]}
    with refused("STL-80", "same participant"):
        desk.house.post("delivery-notices/", account=SELLER, third_party="72-21", **terms)

    assert desk.notice(1, account="3-31", third_party="3-12")["third_party"] == "3-12"


@pytest.mark.parametrize("start", [at(march(16), "10:30")])
@pytest.mark.long
@pytest.mark.release
def test_lots_wait_a_day_while_the_settlement_price_is_held_back(desk):
    desk.coffee(OLD_BUYER, SELLER, 1)
    desk.approved(1)
    desk.on(17, "18:01")
    assert pick(desk["72"].rows("lot-offers/"), "closes_at") == [at(march(18), "18:00")]
    for day, rate in ((16, "5"), (17, "4")):
        desk.house.post("rates/", name="PTAX", date=march(day), value=rate)
    desk.settle_at(17, "310.00")

    desk.on(18, "18:01")

    assert desk.delivery("priced_on", "amount") == (march(17), "124000.00")
