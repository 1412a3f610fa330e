"""A delivery from its buyer's billing data to its seller's payment, and its failures."""

import pytest

from tests.support import pages
from tests.support.callers import pick, problem, refused
from tests.support.commodities import COFFEE, DELIVERIES, NEW_BUYER, OLD_BUYER, SELLER, march
from tests.support.market import at

DEBIT = (OLD_BUYER, march(12), "-300000.00")


@pytest.mark.rule("STL-77", "STL-79")
@pytest.mark.long
def test_a_delivery_takes_a_day_for_each_step_and_the_seller_is_paid_last(assigned):
    desk = assigned
    assert desk.delivery("price", "amount", "due_at") == (
        *("300.00", "300000.00"),
        at(march(11), "14:00"),
    )
    with refused("STL-77", "Awaiting billing data"):
        desk.act("3", "invoice", invoice="NF 77")
    with problem(403):
        desk.act("3", "bill", address="Elsewhere")
    desk.on(11, "14:00")
    desk.bill()
    seen = desk["3"].rows(DELIVERIES)[0]
    assert pick(seen, "billing_name", "billing_document") == ("Person 22", desk.document(22))
    desk.on(11, "18:00")
    assert desk.act("3", "invoice", invoice="NF 77")["due_at"] == at(march(12), "14:50")
    with refused("STL-77"):
        desk.act("3", "invoice", invoice="NF 77")
    desk.on(13, "09:59")
    assert desk.balances(march(12), "member") == {"72": "-300000.00"}
    assert desk.delivery("status", "ordered_on") == ("awaiting_order", None)
    with refused("STL-79"):
        desk.act("72", "accept")
    desk.on(13, "10:01")
    with problem(403):
        desk.act("3", "accept")

    receipt = desk.act("72", "accept")

    assert pick(receipt, "status", "ordered_on", "has_receipt") == ("delivered", march(13), True)
    with refused("STL-79"):
        desk.act("72", "challenge", reason="Damp")
    desk.on(16, "16:00")
    assert desk.cash() == [DEBIT, (SELLER, march(16), "300000.00")]
    assert desk.delivery("status", "settled_on") == ("settled", march(16))


def test_each_side_sees_its_own_accounts_alone(assigned):
    names = ("sell_account", "buy_account")

    assert pick(assigned["3"].rows(DELIVERIES), *names) == [(SELLER, None)]
    assert pick(assigned["72"].rows(DELIVERIES), *names) == [(None, OLD_BUYER)]
    assert assigned["72"].rows(DELIVERIES, sell_account=SELLER) == []
    assert assigned.delivery(*names) == (SELLER, OLD_BUYER)


@pytest.mark.release
def test_a_clearing_member_is_not_told_who_is_billed(desk):
    desk.add_broker("8", roles=["PNP", "AC"], accounts=(), clearing_member="72")
    desk.coffee(desk.open("8-41", 41), SELLER, 1)
    desk.approved(1)
    desk.on(10, "18:01")

    assert desk.act("8", "bill", address="Rua 1")["billing_name"] == "Person 41"

    assert pick(desk["72"].rows(DELIVERIES), "buy_account", "billing_name") == [("8-41", None)]


def test_contracts_in_delivery_leave_daily_settlement_at_the_price_that_they_are_billed_at(offered):
    offered.settle_at(10, "310.00")
    offered.house.post("rates/", name="PTAX", date=march(10), value="6")
    offered.on(10, "21:01")

    results = offered.house.rows("cash-entries/", kind="daily_settlement", account=OLD_BUYER)

    # Only the one contract that is still open gains the 10 points, on 100 bags at R$ 6.
    assert pick(results, "amount") == ["6000.00"]
    assert offered.delivery("price", "amount") == ("300.00", "300000.00")


@pytest.mark.rule("STL-79")
@pytest.mark.parametrize("has_receipt", [False, pytest.param(True, marks=pytest.mark.release)])
@pytest.mark.long
def test_unchallenged_goods_are_delivered_when_the_time_runs_out(ordered, has_receipt):
    ordered.set_terms(has_receipt=has_receipt)
    if not has_receipt:
        with refused("STL-79", "no quality receipt"):
            ordered.act("72", "accept")
    ordered.on(13, "18:00")
    assert (ordered.delivery("status"), ordered.cash()) == ("awaiting_receipt", [DEBIT])

    ordered.on(13, "18:00:01")

    assert ordered.delivery("status", "has_receipt") == ("delivered", False)
    assert ordered.cash() == [DEBIT, (SELLER, march(16), "300000.00")]


@pytest.mark.rule("STL-79", "STL-81")
@pytest.mark.parametrize(
    ("price", "differences"),
    [
        # 4 points on 200 bags at R$ 5.
        ("304.00", [(SELLER, march(16), "-4000.00"), (OLD_BUYER, march(16), "4000.00")]),
        pytest.param("296.00", [], marks=pytest.mark.release),
    ],
)
@pytest.mark.long
def test_challenged_goods_settled_in_cash_cost_the_seller_and_refund_the_buyer(
    ordered, price, differences
):
    with refused("STL-81", "has not failed"):
        ordered.remedy("settle-in-cash", price=price)
    ordered.act("72", "challenge", reason="Damp")
    ordered.on(13, "18:01")
    with problem(403):
        ordered.act("72", "settle-in-cash", price=price, reason="Mine")

    assert ordered.remedy("settle-in-cash", price=price)["status"] == "cash_settled"

    assert ordered.cash() == [DEBIT, (OLD_BUYER, march(16), "300000.00")]
    assert ordered.cash("commodity_difference") == differences
    assert ordered.cash("commodity_fine") == [(SELLER, march(16), "-3000.00")]
    with refused("STL-81"):
        ordered.remedy("settle-in-cash", price=price)


@pytest.mark.rule("STL-97", "STL-81", "STL-80")
def test_late_papers_fail_the_delivery_and_are_fined_on_the_original_party(assigned):
    desk = assigned
    desk.set_terms(fine_rate="0.5")
    desk.on(11, "14:00:01")
    assert desk.delivery("status", "at_fault", "failure") == ("failed", "buy", "no_billing")
    with refused("STL-77"):
        desk.bill()
    with problem(400, "until"):
        desk.remedy("extend", until=march(14))

    assert desk.remedy("extend", until=march(13))["due_at"] == at(march(13), "14:00")

    billed = desk.bill(third_party="72-23")
    assert pick(billed, "billing_name", "buy_third_party") == ("Person 23", "72-23")
    desk.remedy("declare-failure", at_fault="buy")
    desk.remedy("extend", until=march(13), fine="70.00")
    desk.act("3", "invoice", invoice="NF 77")
    assert desk.cash() == [("72-23", march(16), "-300000.00")]
    assert desk.cash("commodity_fine") == [
        (OLD_BUYER, march(12), "-1500.00"),
        (OLD_BUYER, march(12), "-70.00"),
    ]
    assert desk.balances(march(12), "member") == {"72": "-1570.00"}


@pytest.mark.rule("STL-80")
@pytest.mark.long
@pytest.mark.release
def test_third_parties_pay_and_are_paid_and_a_cmn_2687_buyer_must_have_one(desk):
    desk.open("72-31", 31, resident=False, cmn_2687=True)
    desk.coffee("72-31", SELLER, 1)
    desk.approved(1, third_party="3-12")
    desk.on(10, "18:01")
    with refused("STL-80", "resident third party"):
        desk.bill()
    desk.bill(third_party=NEW_BUYER)
    desk.act("3", "invoice", invoice="NF 77")

    desk.on(13, "18:01")

    assert desk.cash() == [(NEW_BUYER, march(12), "-150000.00"), ("3-12", march(16), "150000.00")]


@pytest.mark.rule("STL-81", "STL-97")
def test_a_substitute_seller_tenders_its_own_lot_and_is_paid_its_price(assigned):
    desk = assigned
    desk.bill()
    desk.on(11, "18:00:01")
    assert desk.delivery("at_fault", "failure") == ("sell", "no_invoice")

    desk.remedy("substitute", account="72-23", price="301.00", fine="0")

    key = desk.delivery("id")
    assert desk["3"].rows(DELIVERIES) == []
    assert desk.cash("commodity_fine") == []
    assert desk.cash("commodity_difference") == [
        (SELLER, march(12), "-1000.00"),
        ("72-23", march(12), "1000.00"),
    ]
    desk.on(12, "10:00")
    with problem(400, "delivery"):
        desk.notice(1, account="72-23", delivery=key)
    notice = desk.approved(2, account="72-23", delivery=key)
    assert desk.delivery("status", "lot", "due_at") == (
        *("awaiting_billing", notice["lot"]),
        at(march(13), "14:00"),
    )


@pytest.mark.rule("STL-77", "STL-81")
@pytest.mark.long
def test_no_order_is_issued_while_the_buyers_member_has_not_paid(invoiced):
    desk = invoiced
    desk.house.post("bank-delays/", date=march(12), participant="72")
    desk.on(13, "10:01")
    assert desk.delivery("status", "failure", "ordered_on") == ("failed", "unpaid", None)

    desk.remedy("substitute", account="3-12", price="298.00")

    assert desk.delivery("status", "buy_account", "invoice") == ("awaiting_billing", "3-12", "")
    assert desk.cash() == [DEBIT, (OLD_BUYER, march(16), "300000.00")]
    assert desk.cash("commodity_difference") == [
        (OLD_BUYER, march(16), "-2000.00"),
        ("3-12", march(16), "2000.00"),
    ]


@pytest.mark.rule("STL-97")
@pytest.mark.parametrize("start", [at(march(20), "10:30")])
@pytest.mark.long
def test_what_is_open_when_trading_ends_is_delivered_or_fails(desk):
    desk.coffee(OLD_BUYER, SELLER, 2)
    desk.coffee(NEW_BUYER, "3-12", 3)
    desk.approved(2)
    desk.on(23, "11:00")
    with refused("STL-77", "takes notices"):
        desk.notice(1, account="3-12")
    desk.coffee("3-12", NEW_BUYER, 1)
    desk.settle_at(23, "302.00")

    desk.on(23, "21:01")

    assert desk.positions() == {}
    assert desk.deliveries("sell_account", "buy_account", "quantity", "price", "failure") == [
        (SELLER, OLD_BUYER, 2, "300.00", None),
        ("3-12", NEW_BUYER, 2, "302.00", "no_notice"),
    ]
    assert desk["3"].events("positions.expired") == []
    failed = desk.deliveries("id")[1]
    desk.house.post(f"{DELIVERIES}{failed}/extend/", reason="One more day")
    desk.on(24, "10:00")
    desk.approved(2, account="3-12", delivery=failed)
    assert desk.deliveries("status") == ["awaiting_billing"] * 2


def test_the_desk_leads_each_side_to_its_next_step(assigned, sign_in):
    buyer, key = sign_in("buyer", "72"), assigned.delivery("id")
    shown = pages.text_of(buyer.get("/delivery-desk/"))
    assert f"{COFFEE} 2 300,000.00 — {OLD_BUYER} Awaiting billing data" in shown
    assert "Send billing data" in pages.text_of(buyer.get("/"))

    page = pages.send(buyer, f"/{DELIVERIES}{key}/bill/", {"address": "<b>Rua 1</b>"})

    pages.said(page, "success", "The seller sends its invoice by")
    assert "<b>Rua" not in page.text
