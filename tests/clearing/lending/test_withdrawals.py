"""Withdrawing a renewal, some of whose steps passed in silence."""

import pytest

from tests.support.callers import refused
from tests.support.lending import BORROWER_GIVES_UP, LENDER_GIVES_UP
from tests.support.market import TUESDAY


@pytest.fixture
def renewal(others):
    """The borrower's carrying participant has let its time pass."""
    loan = others.lend(lender=LENDER_GIVES_UP, borrower=BORROWER_GIVES_UP)
    others.go_to(TUESDAY, "10:00")
    request = others.ask_renewal(loan)
    others.go_to(TUESDAY, "14:30:01")
    return request


@pytest.mark.rule("LND-66")
def test_a_renewal_that_silence_made_effective_cannot_be_withdrawn(desk, renewal):
    desk.act("3", "loan-renewals", renewal, "approve")
    desk.go_to(TUESDAY, "16:30:01")
    assert desk.reread("loan-renewals", renewal) == "effective"

    with refused("LND-66"):
        desk.act("72", "loan-renewals", renewal, "cancel")
    for carrier, its_limit in (("9", "LND-59"), ("8", "LND-61")):
        with refused(its_limit):
            desk.act(carrier, "loan-renewals", renewal, "reject")


@pytest.mark.rule("LND-66")
def test_a_withdrawn_renewal_takes_no_answer(desk, renewal):
    assert desk.act("72", "loan-renewals", renewal, "cancel")["status"] == "cancelled"

    with refused("LND-66"):
        desk.act("3", "loan-renewals", renewal, "approve")
