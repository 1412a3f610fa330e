import pytest
from django.db import DatabaseError, transaction

from marketops.db import sql
from tests.support.callers import pick, problem, refused
from tests.support.market import TUESDAY, at


def test_deposits_and_withdrawals_move_one_carteira(market):
    market.deposit("3-1001", 500)
    market.deposit("3-1001", 70, carteira="2906-8")
    market["3"].post("withdrawals/", account="3-1001", asset="WEGE3", quantity=200)

    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 300), ("WEGE3", "2906-8", 70)]
    with problem(409, "300", "301"):
        market["3"].post("withdrawals/", account="3-1001", asset="WEGE3", quantity=301)


def test_only_an_asset_can_be_deposited(market):
    market.add_share("WEGE3F", "odd_lot")
    with problem(400, "asset"):
        market.deposit("3-1001", 7, "WEGE3F")


@pytest.mark.rule("ACC-5")
def test_only_a_custodians_account_takes_deposits(market):
    market.add_broker("8", roles=["PNP", "MC"])
    with problem(403):
        market.deposit("8-1001", 100)
    with refused("ACC-5"):
        market.house.post("deposits/", account="8-1001", asset="WEGE3", quantity=100)


@pytest.mark.rule("ACC-18")
def test_nothing_moves_in_a_suspended_account(market):
    market.house.patch("accounts/3-1001/", status="suspended")
    (part,) = market.parts(market.trade("3", "72", 100))

    with refused("ACC-18"):
        market.deposit("3-1001", 100)
    with refused("ACC-18"):
        market.allocate(part, ("3-1001", 100))
    assert pick(market.parts(market.trade("3-1001", "72", 100)), "account") == ["3-error"]


COPY_ENTRIES = """
    INSERT INTO custody_entry (movement_id, book, account_id, asset_id, carteira, quantity, amount)
    SELECT movement_id, book, account_id, asset_id, carteira, {}, amount FROM custody_entry
"""


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        (COPY_ENTRIES.format("1"), "sum to zero"),
        (COPY_ENTRIES.format("-2 * quantity"), "holding_not_negative"),
        ("UPDATE custody_entry SET quantity = 2 * quantity", "Cannot update"),
        ("DELETE FROM custody_entry", "Cannot update or delete"),
        ("UPDATE custody_holding SET quantity = 1", "Cannot"),
        ("DELETE FROM custody_holding", "Cannot"),
        ("DELETE FROM records_auditentry", "Cannot"),
    ],
)
def test_the_database_itself_guards_the_ledger(market, statement, complaint):
    market.deposit("3-1001", 100)
    with pytest.raises(DatabaseError, match=complaint), transaction.atomic():
        sql.execute(statement)


class TestCorrection:
    @pytest.fixture
    def correction(self, market):
        market.deposit("3-1001", 100)
        return market.house.post(
            "ledger-corrections/", account="3-1001", asset="WEGE3", quantity=-40, reason="miscount"
        )

    def test_a_second_supervisor_makes_it_effective(self, market, correction, supervisor):
        second = supervisor("second")
        assert correction["awaiting"] == [
            {
                "participant": None,
                "role": "supervisor",
                "due_at": at(TUESDAY, "10:30"),
                "on_silence": "reject",
            }
        ]
        assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]
        assert market.house.rows("approvals/") == []

        (waiting,) = second.rows("approvals/")
        second.post(f"approvals/{waiting['id']}/approve/")

        assert market.holdings("3-1001") == [("WEGE3", "2101-6", 60)]
        with problem(409):
            second.post(f"ledger-corrections/{correction['id']}/approve/")

    def test_its_author_cannot_approve_it_even_with_another_token(self, correction, supervisor):
        with problem(403, "second supervisor"):
            supervisor("HOUSE").post(f"ledger-corrections/{correction['id']}/approve/")

    def test_a_participant_does_not_see_it_while_it_waits(self, market, correction):
        with problem(404):
            market["3"].post(f"ledger-corrections/{correction['id']}/approve/")

    @pytest.mark.parametrize(("verb", "status"), [("reject", "rejected"), ("cancel", "cancelled")])
    def test_other_answers_move_nothing(self, market, correction, supervisor, verb, status):
        answer = supervisor("second").post(f"ledger-corrections/{correction['id']}/{verb}/")
        assert pick(answer, "status", "awaiting") == (status, [])
        assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]

    @pytest.mark.parametrize(
        ("time", "status"), [("10:30:00", "pending"), ("10:30:01", "rejected")]
    )
    def test_silence_rejects_it(self, market, correction, time, status):
        market.go_to(TUESDAY, time)
        assert market.house.get(f"ledger-corrections/{correction['id']}/")["status"] == status

    def test_an_approval_that_cannot_apply_is_undone(self, market, correction, supervisor):
        market["3"].post("withdrawals/", account="3-1001", asset="WEGE3", quantity=100)
        with problem(409, "0 WEGE3 free"):
            supervisor("second").post(f"ledger-corrections/{correction['id']}/approve/")
        assert market.house.get(f"ledger-corrections/{correction['id']}/") == correction

    def test_a_movement_is_reversed_once(self, market, supervisor):
        movement = market.deposit("3-1001", 100)["movement"]
        reversal = market.house.post(
            "ledger-corrections/", reverses=movement, reason="wrong account"
        )
        supervisor("second").post(f"ledger-corrections/{reversal['id']}/approve/")

        assert market.holdings("3-1001") == []
        with problem(409, "already reversed"):
            market.house.post("ledger-corrections/", reverses=movement, reason="again")
