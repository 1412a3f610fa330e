import pytest

from marketops.demo.cast import invented_cnpj
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at

NEW, OFFEROR = "MELL3", "72-1002"
A, B, C, D = (f"3-{number}" for number in range(1, 5))


class Offer:
    def __init__(self, bee4, kind="share", **terms):
        self.bee4 = bee4
        bee4.house.post("instruments/", symbol=NEW, kind=kind)
        bee4.deposit(OFFEROR, 1100, NEW)
        bee4.house.post("bidder-certifications/", participant="3")
        for number, document in enumerate(["52998224725", *map(invented_cnpj, range(3))], 1):
            bee4.house.post("investors/", document=document, name="Bidder")
            bee4.house.post("accounts/", participant="3", number=str(number), investor=document)
        self.record = self.open(**terms)

    def open(self, **terms):
        usual = {"base_quantity": 1000, "base_price": "10.00", "ends_at": at(WEDNESDAY, "16:00")}
        return self.bee4.house.post(
            "direct-offerings/", instrument=NEW, account=OFFEROR, **usual | terms
        )

    def bid(self, account, quantity, price=None, **more):
        return self.bee4[account].post(
            "offering-bids/",
            offering=self.record["id"],
            account=account,
            quantity=quantity,
            price=price,
            **more,
        )

    def price(self, quantity=1000, price="10.20", **more):
        self.bee4.wednesday("16:00:01")
        return self.bee4.act(
            "72", "direct-offerings", self.record, "price", quantity=quantity, price=price, **more
        )

    def filled(self):
        return pick(self.bee4.house.rows("offering-bids/"), "filled_quantity")


@pytest.mark.rule("BEE-28", "BEE-31", "BEE-32")
@pytest.mark.long
def test_bids_fill_from_the_highest_and_all_pay_the_final_price(bee4):
    offer = Offer(bee4)
    for bid in [(A, 500, "10.20"), (B, 400, "11.00"), (C, 300, "10.20"), (D, 200, "10.10")]:
        offer.bid(*bid)
    (seen,) = bee4["72"].rows("direct-offerings/")
    assert pick(seen["demand"], "price", "quantity") == [
        ("11.00", 400),
        ("10.20", 800),
        ("10.10", 200),
    ]
    assert bee4["72"].rows("offering-bids/") == []
    with refused("BEE-32", "2026-03-11"):
        offer.price(settlement_date="2026-03-12")
    result = offer.price()
    assert offer.filled() == [500, 400, 100, 0]
    assert pick(result, "placed", "raised", "investors") == (
        1000,
        "10200.00",
        {"individual": 1, "institutional": 2},
    )
    bee4.go_to(THURSDAY, "11:00")
    assert [bee4.wallet(each, NEW) for each in (A, B, C, OFFEROR)] == [
        (500, 0),
        (400, 0),
        (100, 0),
        (100, 0),
    ]
    assert pick(bee4.house.rows("cash-balances/", account=B), "amount") == ["-4080.00"]
    assert bee4.reread("direct-offerings", result) == "settled"


@pytest.mark.rule("BEE-25", "BEE-26")
def test_only_certified_brokers_bid_and_within_the_band(bee4):
    offer = Offer(bee4, band="10")
    with refused("BEE-26"):
        offer.open(band="15.01", base_quantity=1)
    with refused("BEE-25", "100 MELL3 free"):
        offer.open(base_quantity=101)
    assert offer.open(base_quantity=1)["band"] == "15.00"
    with refused("BEE-25", "certified"):
        offer.bid("72-1001", 1, "10.00")
    for price in ("8.99", "11.01"):
        with refused("BEE-26", "9.00 to 11.00"):
            offer.bid(A, 1, price)
    assert [offer.bid(A, 1, price)["status"] for price in ("9.00", "11.00")] == ["open"] * 2
    bee4.wednesday("16:00:01")
    with refused("BEE-25"):
        offer.bid(A, 1, "10.00")


@pytest.mark.rule("BEE-27", "BEE-28")
@pytest.mark.parametrize(("demand", "status"), [(849, "failed"), (850, "priced")])
def test_an_offering_needs_85_percent_of_its_base(bee4, demand, status):
    offer = Offer(bee4)
    offer.bid(A, demand, "11.50")
    with problem(403):
        bee4.act("3", "direct-offerings", offer.record, "price", quantity=1000, price="10.00")
    with refused("BEE-27", "Bids are taken"):
        bee4.act("72", "direct-offerings", offer.record, "price", quantity=1000, price="10.00")
    for terms in [(849, "10.00"), (1151, "10.00"), (1000, "8.49"), (1000, "11.51")]:
        with refused("BEE-27"):
            offer.price(*terms)
    assert offer.price(1150, "11.50")["status"] == status
    placed = demand * (status == "priced")
    assert (offer.filled(), bee4.wallet(OFFEROR, NEW)) == ([placed], (1100, placed))


@pytest.mark.rule("BEE-25", "BEE-28")
def test_fixed_income_fills_from_the_lowest_rate(bee4):
    offer = Offer(bee4, "debenture", base_price="1000.00", base_rate="14")
    with refused("BEE-25", "rate"):
        offer.bid(A, 1, "1000.00")
    for account, rate in ((A, "14.5"), (B, "13"), (C, "14.6")):
        offer.bid(account, 600, rate=rate)
    assert offer.price(price=None, rate="14.5")["raised"] == "1000000.00"
    assert offer.filled() == [400, 600, 0]


@pytest.mark.rule("BEE-29")
def test_only_a_professional_offering_caps_each_investor(bee4):
    offer = Offer(bee4, professionals_only=True, most_per_investor=600)
    with refused("BEE-29"):
        offer.open(base_quantity=10, most_per_investor=5)
    with refused("BEE-29"):
        offer.bid(A, 1, "10.20")
    for bid in [(A, 500, "11.00"), (A, 500, "10.90"), (B, 500, "10.20")]:
        offer.bid(*bid, professional=True)
    offer.price()
    assert offer.filled() == [500, 100, 400]


@pytest.mark.rule("BEE-30")
def test_a_bid_is_cancelled_until_the_last_day_and_an_interruption_cancels_all(bee4):
    offer = Offer(bee4)
    early, late = offer.bid(A, 1, "10.00"), offer.bid(B, 1, "10.00")
    bee4.go_to(TUESDAY, "16:00")
    bee4.act("3", "offering-bids", early, "cancel")
    bee4.go_to(TUESDAY, "16:00:01")
    with refused("BEE-30"):
        bee4.act("3", "offering-bids", late, "cancel")
    bee4.act(None, "direct-offerings", offer.record, "interrupt", reason="A faulty prospectus")
    assert (bee4.reread("offering-bids", late), bee4.wallet(OFFEROR, NEW)) == (
        "cancelled",
        (1100, 0),
    )


@pytest.mark.rule("BEE-14")
def test_a_new_token_starts_at_its_offering_s_price(bee4):
    offer = Offer(bee4)
    offer.bid(A, 1000, "10.20")
    offer.price()
    with refused("BEE-14", "10.20"):
        bee4.list_token(NEW, "12.00", first_day="2026-06-02")
    bee4.list_token(NEW, "12.00", justification="A new contract")
    assert bee4.notices("3") == [("reference", ["public"])]
    elsewhere = {"offering_price": "5.00", "offering_ended_on": MONDAY}
    assert (
        bee4.add_token("CERA3", first_day="2026-06-01", **elsewhere)["reference_price"] == "10.00"
    )
