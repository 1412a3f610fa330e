import pytest

from marketops.api.resources import RESOURCES
from tests.support.callers import pick
from tests.support.corporate import DIEGO, RECEIPT, RIGHT, SPUN, gives
from tests.support.desk import ANA, march
from tests.support.market import FRIDAY, TUESDAY

ROUTES = (
    "corporate-actions",
    "corporate-action-steps",
    "corporate-action-overrides",
    "adjustments",
    "elections",
    "credit-assignments",
    "baskets",
)


@pytest.fixture
def busy(desk):
    desk.deposit(ANA, 1000)
    desk.add_option()
    desk.lend()
    desk.event("dividend", amount="1.00", payment_date=FRIDAY)
    desk.event(
        "subscription",
        results=[gives(RIGHT, "0.25")],
        price="15.00",
        receipt=RECEIPT,
        date=march(17),
    )
    desk.on(
        desk.event("spin_off", results=[gives(SPUN, "1/2")]),
        "override",
        instrument=SPUN,
        value="4",
        reason="Notice",
    )
    desk.night()
    desk.go_to(TUESDAY, "10:00")
    credit = desk["3"].rows("adjustments/", subject="reimbursement")[0]
    desk["3"].post(
        "credit-assignments/", adjustment=credit["id"], to_account=DIEGO, investors_consent=True
    )
    return desk


@pytest.mark.long
def test_every_record_has_its_page_its_forms_and_its_admin_view(busy, sign_in):
    chief, clerk = sign_in("chief"), sign_in("clerk", "3")

    for resource in (each for each in RESOURCES.values() if each.path in ROUTES):
        key = busy["3"].rows(f"{resource.path}/")[-1]["id"]
        addresses = [f"/{resource.path}/", f"/{resource.path}.csv", f"/{resource.path}/{key}/"]
        assert [clerk.get(each).status_code for each in addresses] == [200] * 3, resource.path
        admin = f"/admin/corporate/{resource.model._meta.model_name}/"
        forms = [f"/{resource.path}/{key}/{each.verb}/" for each in resource.actions]
        for address in (*addresses, *forms, admin, f"{admin}{key}/change/"):
            assert chief.get(address).status_code == 200, address


@pytest.mark.long
def test_a_lender_elects_on_its_page(busy, sign_in):
    address = f"/elections/{busy.election()['id']}/"
    lender, borrower = sign_in("lender", "3"), sign_in("borrower", "72")
    assert f"{address}request/" not in borrower.get(address).text
    assert f"{address}return-rights/" in borrower.get(address).text

    lender.post(f"{address}request/", {"retraction": "total", "leftovers": "on"})

    assert pick(busy.election(), "status", "quantity", "retraction") == ("requested", 250, "total")
