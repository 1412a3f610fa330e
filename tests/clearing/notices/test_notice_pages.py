from tests.support.market import THURSDAY
from tests.support.notices import ANA, BRUNO
from tests.support.pages import said, send, text_of


def test_the_pages_tell_of_a_preview_a_part_payment_and_a_shortfall(desk, sign_in):
    offering, lead, house = desk.offering(), sign_in("lead", "3"), sign_in("supervisor")
    address = f"/offerings/{offering['id']}/"
    holder = {"account": "11", "document": desk.document(11), "quantity": "400"}
    said(send(lead, f"/reservations/new/?offering={offering['id']}", holder), "success")
    desk.reserve(offering, BRUNO, 300, price="9.99")

    assert "Retail 1 400 400 4,000.00" in text_of(lead.get(f"{address}demand/?price=10"))
    assert "Demand by price" not in text_of(sign_in("member", "72").get(address))
    desk.set_price(offering)
    desk.to_billing(offering, "3")
    (bill,) = desk.bills(offering)
    said(
        send(house, f"/notice-payments/{bill['id']}/confirm/", amount="1000"), "warning", "3000.00"
    )
    desk.go_to(THURSDAY, "16:30")

    page = text_of(lead.get(address))
    assert "Only 100 of the 400 allotted" in page
    assert "Left with the sellers: 900" in page


def test_the_calendar_shows_what_is_published_in_order(desk, sign_in):
    desk.notice("fractions", account=ANA, by="3")
    desk.tender()
    desk.offering()

    page = text_of(sign_in("reader", "90").get("/notice-calendar/"))

    steps = ["19:30 Reservations end", "Pricing", "15:00 Auction", "2026-03-09 Settlement"]
    assert sorted(steps, key=page.index) == steps
    assert "Sale of fractions" not in page
