import pytest

from tests.support.callers import pick, problem
from tests.support.files import table
from tests.support.market import TUESDAY


@pytest.mark.long
def test_a_table_asks_for_each_renewal_once_or_for_none(desk):
    first, second = desk.lend(quantity=3000), desk.lend()
    desk.go_to(TUESDAY, "10:00")
    lines = [
        "Contrato;Taxa;Quantidade;Vencimento",
        f"{first['id']};4,25%;1.500;04/05/2026",
        f"{second['id']};;;05/05/2026",
    ]
    with problem(400, "Line 4: Contrato"):
        desk["72"].upload(table(*lines, "999999;;;"))
    assert desk["72"].rows("loan-renewals/") == []

    for _time in range(2):
        desk["72"].upload(table(*lines))

    assert pick(desk["3"].rows("loan-renewals/"), "quantity", "rate", "maturity", "status") == [
        (1500, "4.25", "2026-05-04", "pending"),
        (1000, "3.50", "2026-05-05", "pending"),
    ]
