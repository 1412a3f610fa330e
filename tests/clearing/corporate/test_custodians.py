from tests.support.callers import pick
from tests.support.market import THURSDAY, WEDNESDAY


def test_a_custodian_with_no_clearing_member_is_paid_its_clients_dividends(desk):
    desk.add_broker("90", roles=["AC"], accounts=["1"])
    desk.deposit("90-1", 100)

    desk.apply("dividend", amount="1.50", payment_date=WEDNESDAY)
    desk.go_to(THURSDAY, "10:00")

    assert pick(desk["90"].rows("payments/"), "amount", "status") == [("150.00", "paid")]
    assert desk.settled_cash() == {"90-1": "150.00"}
