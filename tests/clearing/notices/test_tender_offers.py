from itertools import permutations

import pytest

from clearing.notices.models import TenderOffer
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.notices import (
    ANA,
    ANA_KEPT,
    BLOCK,
    BRUNO,
    CARLA,
    DIEGO,
    ELISA,
    FABIO,
    FREE,
    FUND,
    OWN_OF_72,
)

OPAC_DAY = (march(23), "15:00")


def on(desk, offer, verb, by=None, **body):
    return desk.act(by, "tender-offers", offer, verb, **body)


def change(desk, offer, **changes):
    return desk["72"].patch(f"tender-offers/{offer['id']}/", **changes)


@pytest.mark.rule("SPC-39")
def test_acceptances_open_three_business_days_ahead(desk):
    with refused("SPC-39", "can start from 2026-03-05"):
        desk.tender(starts=(WEDNESDAY, "16:00"))

    assert desk.tender(starts=(THURSDAY, "10:00"))["status"] == "published"


@pytest.mark.rule("SPC-41", "OFC-31", "SPC-39")
def test_the_sheets_pro_rata_settles_against_payment_on_the_notices_date(desk):
    offer = desk.tender(settlement_date=FRIDAY)
    for account, quantity in ((ANA, 700), (CARLA, 500), (ELISA, 300)):
        desk.accept(offer, account, quantity)

    desk.go_to(THURSDAY, "15:00")
    assert desk.allotted(offer, "sell") == [467, 333, 200]
    assert desk.blocked(ANA) == {BLOCK: (700, 467)}
    desk.go_to(FRIDAY, "16:29:59")
    assert desk.settled_cash() == {}
    desk.go_to(FRIDAY, "16:30")

    assert desk.owned() == {ANA: 233, CARLA: 167, ELISA: 100, BRUNO: 1000}
    assert desk.settled_cash() == {
        ANA: "46700.00",
        CARLA: "33300.00",
        ELISA: "20000.00",
        BRUNO: "-100000.00",
    }


@pytest.mark.rule("SPC-41")
def test_a_pro_rata_is_the_same_in_any_order_and_only_a_tie_goes_by_time(desk):
    tendered = {ANA: 700, CARLA: 500, ELISA: 300}
    offers = {order: desk.tender() for order in permutations(tendered)}
    for order, offer in offers.items():
        for account in order:
            desk.accept(offer, account, tendered[account])
    tied, short = desk.tender(quantity=100), desk.tender()
    first, *_others = (desk.accept(tied, account, 70) for account in tendered)
    desk.rebid(first, price="99.00")
    desk.accept(short, ANA, 999)

    desk.go_to(THURSDAY, "15:00")

    for order, offer in offers.items():
        given = dict(zip(order, desk.allotted(offer, "sell"), strict=True))
        assert given == {ANA: 467, CARLA: 333, ELISA: 200}
    assert (desk.allotted(tied, "sell"), desk.allotted(short, "sell")) == ([33, 34, 33], [999])


@pytest.mark.rule("SPC-39")
def test_an_offer_whose_condition_fails_makes_no_trade(desk):
    offer = desk.tender(min_quantity=501)
    desk.accept(offer, ANA, 500)

    desk.go_to(THURSDAY, "15:00")

    assert desk.now(offer, "status", "placed") == ("failed", None)
    assert desk.blocked(ANA) == {BLOCK: (500, 0)}


@pytest.mark.rule("OFC-31")
def test_a_bidder_that_pays_in_part_gets_only_what_it_paid_for(desk):
    offer = desk.tender(settlement_date=FRIDAY)
    for account in (ANA, CARLA):
        desk.accept(offer, account, 500)
    desk.house.post("bank-delays/", date=FRIDAY, participant="72")
    desk.go_to(FRIDAY, "11:00")
    desk.pay(offer, "72", "30150.00")

    desk.go_to(FRIDAY, "16:30")

    assert desk.owned() == {ANA: 349, CARLA: 350, BRUNO: 301}
    assert desk.settled_cash() == {ANA: "15100.00", CARLA: "15000.00", BRUNO: "-30100.00"}
    assert desk.bills(offer, "returned", participant="72") == ["50.00"]


@pytest.mark.rule("OFC-31", "OFC-32")
def test_an_acceptance_needs_the_blocking_carteira_and_stays_there(desk):
    offer = desk.tender(blocking_carteira="7104-8")
    desk.deposit(ANA, 100)
    for place in ({}, {"carteira": FREE}, {"carteira": BLOCK}):
        with refused("OFC-31", "7104-8"):
            desk.bid_on(offer, ANA, 100, **place)
    move = {"account": ANA, "asset": "WEGE3", "quantity": 100}
    desk["3"].post("movements/", **move, to_carteira="7104-8")

    bid = desk.bid_on(offer, ANA, 100)

    for place in ({"carteira": FREE}, {"deposit_account": ANA_KEPT}):
        with refused("OFC-32"):
            desk.rebid(bid, **place)
    with problem(400, "account"):
        desk.rebid(bid, account=CARLA)
    with refused("POS-70"):
        desk["3"].post("movements/", **move, carteira="7104-8")
    desk.unbid(bid)
    assert desk.blocked(ANA)["7104-8"] == (100, 0)


@pytest.mark.rule("OFC-33")
def test_another_custodians_move_is_its_consent_and_a_refusal_tells_nothing(desk):
    offer = desk.tender(settlement_date=FRIDAY)
    desk.deposit(ANA_KEPT, 100)
    desk.deposit(FABIO, 100, carteira=BLOCK)
    for account in (ANA_KEPT, FABIO, "90-99"):
        with refused(
            "OFC-33", f"does not have 100 WEGE3 free to sell in carteira {BLOCK} of {account}"
        ):
            desk.bid_on(offer, ANA, 100, deposit_account=account)
    desk["90"].post("movements/", account=ANA_KEPT, asset="WEGE3", quantity=100, to_carteira=BLOCK)

    bid = desk.bid_on(offer, ANA, 100, deposit_account=ANA_KEPT)
    assert (pick(desk["90"].rows("notice-bids/"), "id"), desk["90"].rows("approvals/")) == (
        [bid["id"]],
        [],
    )
    desk.go_to(FRIDAY, "16:30")

    assert desk.owned() == {FABIO: 100, BRUNO: 100}
    assert desk.settled_cash() == {ANA: "10000.00", BRUNO: "-10000.00"}


@pytest.mark.rule("SPC-40")
def test_a_dearer_sale_brings_an_auction_that_each_better_price_extends(desk):
    offer = desk.tender()
    plain, dear = desk.accept(offer, ANA, 300), desk.accept(offer, CARLA, 200, "103.00")
    (lot,) = desk["72"].rows("notice-bids/")
    desk.go_to(THURSDAY, "15:14")
    assert desk.now(offer, "status", "ends_at") == ("open", at(THURSDAY, "15:15"))
    with refused("SPC-40", "irrevocable"):
        desk.unbid(plain)
    with refused("SPC-39", "Acceptances ended"):
        desk.accept(offer, ELISA, 100)

    desk.rebid(dear, price="102.00")
    desk.go_to(THURSDAY, "15:16")
    desk.rebid(lot, price="102.00")
    desk.go_to(THURSDAY, "15:18")
    assert desk.now(offer) == "open"
    desk.go_to(THURSDAY, "15:18:01")

    assert desk.now(offer, "final_price", "placed", "raised") == ("102.00", 500, "51000.00")


@pytest.mark.rule("SPC-44", "SPC-40")
def test_rivals_bid_five_percent_more_and_then_one(desk):
    offer = desk.opac()
    desk.accept(offer, ANA, 500)
    with refused("SPC-44", "105.00 or more"):
        desk.bid_on(offer, CARLA, 100, "104.99", side="buy")
    with refused("SPC-44", "100 units or more"):
        desk.bid_on(offer, CARLA, 99, "105.00", side="buy")
    first = desk.bid_on(offer, CARLA, 100, "105.00", side="buy")
    desk.go_to(TUESDAY, "15:00")
    with refused("SPC-44", "106.05 or more"):
        desk.bid_on(offer, ELISA, 400, "106.04", side="buy")
    desk.bid_on(offer, ELISA, 400, "106.05", side="buy")
    # 1% more is 107.1105, which is rounded up to the tick.
    with refused("SPC-44", "107.12 or more"):
        desk.rebid(first, price="107.11")

    desk.go_to(TUESDAY, "15:15:01")

    assert (desk.now(offer, "final_price"), desk.allotted(offer)) == ("106.05", [0, 0, 400])


@pytest.mark.rule("SPC-44")
def test_a_rival_for_control_takes_all_and_its_notice_is_due_five_days_before(desk):
    offer = desk.opac((march(9), "15:00"), quantity=2001)
    rival = {"side": "buy", "has_own_notice": True}
    with refused("SPC-44", "2001 units or more"):
        desk.bid_on(offer, CARLA, 2000, "105.00", **rival)
    desk.bid_on(offer, CARLA, 2001, "105.00", **rival)
    desk.go_to(TUESDAY, "09:00")

    with refused("SPC-44", "due by 2026-03-02"):
        desk.bid_on(offer, ELISA, 2001, "110.00", **rival)
    desk.bid_on(offer, ELISA, 2001, "110.00", side="buy")

    assert pick(desk["90"].events("notice.rival_offer"), "price") == ["105.00"]


@pytest.mark.rule("SPC-42")
def test_an_opas_review_takes_up_to_thirty_days_and_a_voluntary_ones_at_least_three(desk):
    offer = desk.tender(starts=OPAC_DAY, by="72", voluntary=True)
    assert offer["awaiting"][0]["due_at"].startswith("2026-04-01T23:59:59")
    assert desk["3"].rows("tender-offers/") == desk["3"].rows("notice-bids/") == []
    desk.go_to(WEDNESDAY, "20:00")

    with refused("SPC-42", "until 2026-03-05"):
        on(desk, offer, "approve")
    desk.go_to(THURSDAY, "09:00")

    assert on(desk, offer, "approve")["status"] == "published"


@pytest.mark.rule("SPC-42")
def test_the_result_is_due_to_the_regulator_in_three_days_or_an_opacs_in_four(desk):
    opac, opa = desk.opac((THURSDAY, "15:00")), desk.tender()
    desk.accept(opa, ANA, 300)
    with refused("SPC-42", "has not been held"):
        on(desk, opa, "report")
    desk.go_to(THURSDAY, "15:00")

    assert on(desk, opa, "report")["report_by"] == march(10)
    assert desk.reread("tender-offers", opac, "report_by") == march(11)
    assert pick(desk.house.events("notice.reported"), "trades", "placed", "final_price") == [
        (1, 300, "100.00")
    ]


@pytest.mark.rule("SPC-43")
def test_an_opac_has_ten_days_of_review_ten_to_reply_and_three_to_be_authorised(desk):
    offer = desk.tender("opac", OPAC_DAY, by="72")
    waits = [offer, on(desk, offer, "require-changes", reason="Give the price's basis")]
    assert change(desk, offer, price="90.00")["status"] == "changes_required"
    waits.append(on(desk, offer, "approve", by="72"))
    steps = [each["awaiting"][0] for each in waits]
    assert [(each["participant"], each["due_at"][:10]) for each in steps] == [
        (None, march(16)),
        ("72", march(16)),
        (None, THURSDAY),
    ]

    approved = on(desk, offer, "approve")

    assert pick(approved, "status", "publish_by", "published_at") == ("approved", march(23), None)
    for day, words in ((march(20), "can start from 2026-03-23"), ("2026-04-15", "by 2026-04-14")):
        with refused("SPC-43", words):
            on(desk, offer, "publish", by="72", starts_at=at(day, "15:00"))
    published = on(desk, offer, "publish", by="72", starts_at=at("2026-04-14", "15:00"))
    assert pick(published, "status", "settlement_date") == ("published", "2026-04-16")


@pytest.mark.rule("SPC-43")
def test_an_opac_lapses_unreviewed_or_unpublished(desk):
    desk.set("notices.opac_review_days", 1)
    desk.set("notices.opac_publish_days", 1)
    offers = [desk.tender("opac", OPAC_DAY, by="72"), desk.tender("opac", OPAC_DAY, account=ANA)]
    desk.go_to(TUESDAY, "23:59:59")
    assert [desk.now(each) for each in offers] == ["under_review", "approved"]

    desk.go_to(WEDNESDAY, "00:00")

    assert [desk.now(each) for each in offers] == ["rejected", "failed"]


@pytest.mark.long
@pytest.mark.rule("SPC-43")
def test_only_a_change_after_the_seventh_day_postpones_an_opac(desk):
    offer, later = desk.opac(OPAC_DAY), {"starts_at": at(march(25), "15:00")}
    desk.go_to(march(11), "12:00")
    change(desk, offer, price="101.00")
    with refused("SPC-43", "changed after 2026-03-11"):
        on(desk, offer, "reschedule", **later)
    desk.go_to(march(12), "12:00")
    change(desk, offer, price="102.00")

    assert on(desk, offer, "reschedule", **later)["settlement_date"] == march(27)


@pytest.mark.rule("SPC-45")
def test_a_published_opac_only_improves_unless_its_notice_allows_more(desk):
    offer, loose = desk.opac(min_quantity=500), desk.opac(revocable=True, account=DIEGO)
    for worse in ({"price": "99.99"}, {"quantity": 999}, {"min_quantity": 501}):
        with refused("SPC-45", "can only improve"):
            change(desk, offer, **worse)
    with refused("SPC-45", "only the house"):
        on(desk, offer, "withdraw", by="72", reason="Regret")
    with problem(403):
        desk["3"].patch(f"tender-offers/{offer['id']}/", price="200.00")
    desk.accept(offer, ANA, 100)

    change(desk, offer, price="101.00", min_quantity=0)
    assert change(desk, loose, price="99.00")["price"] == "99.00"
    assert on(desk, loose, "withdraw", by="72", reason="As it allows")["status"] == "cancelled"
    desk.go_to(TUESDAY, "15:00")

    assert desk.now(offer, "status", "raised") == ("allotted", "10100.00")


@pytest.mark.rule("SPC-45")
def test_a_bidder_that_leaves_under_a_third_afloat_buys_the_rest_for_a_month(desk):
    # A year of 252 days at this rate is 0.1% a day, compounded.
    desk.enter_rates({MONDAY: "28.643404"})
    offer = desk.opac(units_held=1001, updated_by="CDI")
    leaves_a_third = desk.opac(units_held=1000, account=DIEGO)
    desk.accept(offer, ANA, 1000)
    desk.accept(leaves_a_third, CARLA, 1000)
    desk.go_to(FRIDAY, "12:00")
    until = [
        desk.reread("tender-offers", each, "buys_rest_until") for each in (offer, leaves_a_third)
    ]
    assert until == ["2026-04-03", None]
    with refused("SPC-40", "takes no bids"):
        desk.accept(leaves_a_third, ELISA, 1)

    sale = desk.accept(offer, ELISA, 200)
    desk.go_to(march(10), "16:30")

    # Three days from Thursday's settlement: 100 x 1.001 ** 3 = 100.3003.
    assert desk.settled_cash()[ELISA] == "20060.06"
    assert desk.now({"id": sale["notice"]}, "kind", "follows") == ("sell_out", offer["id"])
    assert desk.owned(FUND)[BRUNO] == 1200
    # Its last day is brought forward, to spare the test a month of nights.
    TenderOffer.objects.filter(pk=offer["id"]).update(buys_rest_until=march(10))
    desk.accept(offer, ELISA, 1)
    desk.go_to(march(11), "00:00")
    with refused("SPC-45", "until 2026-03-10"):
        desk.accept(offer, ELISA, 1)


@pytest.mark.rule("SPC-46")
@pytest.mark.parametrize(("first_day", "top_ups"), [("2025-03-05", 1), ("2025-03-04", 0)])
def test_the_difference_is_owed_for_a_year(desk, first_day, top_ups):
    first = desk.opac(quantity=10, settlement_date=WEDNESDAY)
    desk.accept(first, ANA, 10)
    desk.go_to(WEDNESDAY, "16:30")
    TenderOffer.objects.update(ends_at=at(first_day, "15:00"))
    desk.accept(desk.opac((THURSDAY, "15:00"), price="101.00"), ELISA, 10)

    desk.go_to(THURSDAY, "15:00")

    assert pick(desk.house.rows("notices/", kind="top_up"), "raised") == ["10.00"] * top_ups


@pytest.mark.long
@pytest.mark.rule("SPC-46")
def test_a_dearer_opac_by_a_related_party_pays_earlier_sellers_the_difference(desk, supervisor):
    desk.enter_rates({MONDAY: "28.643404"})
    first = desk.opac(updated_by="CDI", quantity=300)
    desk["72"].post(
        "tender-insiders/", offer=first["id"], role="related", investor=desk.document(14)
    )
    desk.accept(first, ANA, 300)
    desk.go_to(THURSDAY, "17:00")
    split = {"asset": FUND, "kind": "split", "factor": "2", "last_cum_date": THURSDAY}
    event = desk.house.post("corporate-actions/", **split)
    supervisor("second").post(f"corporate-actions/{event['id']}/approve/")
    desk.go_to(FRIDAY, "12:00")
    for account, price in ((BRUNO, "50.00"), (DIEGO, "55.00"), (CARLA, "70.00")):
        later = desk.tender("opac", (march(9), "15:00"), account=account, price=price, quantity=10)
        on(desk, later, "publish")
        desk.accept(later, ELISA, 10)

    desk.go_to(march(11), "16:30")

    # Two units at 55.00, less 100.00 after two days at 0.1%, which is 100.2001.
    (top_up,) = desk.house.rows("notices/", kind="top_up")
    assert pick(top_up, "final_price", "status") == ("9.7999", "settled")
    assert pick(desk.settled_cash(), ANA, BRUNO) == ("32939.97", "-33439.97")
    assert desk.owned(FUND)[BRUNO] == 610


@pytest.mark.rule("SPC-52")
def test_insiders_do_not_trade_the_units_from_the_filing_until_the_auction_ends(desk):
    desk.add_share("VALE3")
    desk.house.post(
        "listings/", instrument=FUND, venue="b3", reference_price="100", tunnels_enabled=False
    )
    second_of_bruno, tracker = desk.open("3-12", 12), "72-1002"
    earlier = desk.trade(second_of_bruno, ANA, 10, "100", FUND)
    desk.set("notices.opac_least_days", 1)
    offer = desk.tender("opac", (TUESDAY, "15:00"), by="72")
    desk.house.post(
        "tender-insiders/", offer=offer["id"], role="adviser", investor=desk.document(13)
    )
    desk["72"].post("tender-insiders/", offer=offer["id"], role="index_tracking", account=tracker)

    for account in (BRUNO, second_of_bruno, OWN_OF_72, CARLA):
        with refused("SPC-52", account):
            desk.buy(account, 1, "99.00", instrument=FUND)
    for account in (DIEGO, tracker, ANA):
        assert desk.buy(account, 1, "99.00", instrument=FUND)["status"] == "open"
    assert desk.buy(BRUNO, 100, "9.00", instrument="VALE3")["status"] == "open"
    outside = desk.trade(CARLA, "72", 10, "100", FUND)
    assert pick(desk.parts(outside), "account") == ["3-error"]
    with refused("SPC-52"):
        desk.allocate(desk.parts(outside, "sell")[0], (BRUNO, 10))
    assert pick(desk.house.events("notice.insiders_traded"), "trades")[0] == [earlier["id"]]
    assert desk["72"].events("notice.insiders_traded") == []
    assert pick(desk["72"].rows("tender-insiders/"), "account") == [tracker]

    on(desk, offer, "approve")
    on(desk, offer, "publish", by="72")
    with refused("SPC-52"):
        desk.accept(offer, CARLA, 10)
    desk.go_to(TUESDAY, "15:00")
    assert desk.buy(BRUNO, 1, "99.00", instrument=FUND)["status"] == "open"
