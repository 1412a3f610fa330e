"""A supervisor who answers in a participant's place, shown on a loan's renewal."""

from importlib import import_module

import pytest

from marketops.approvals.models import Step
from marketops.db import sql
from tests.support import pages
from tests.support.callers import pick, problem
from tests.support.lending import BORROWER, april

REASON = "The lender phoned"


@pytest.fixture
def renewal(desk):
    loan = desk.lend(grace_date="2026-03-03")
    desk.go_to("2026-03-04", "10:00")
    return desk.ask_renewal(loan, quantity=1000, rate="0.01", maturity=april(30))


def route(renewal, verb=""):
    return f"loan-renewals/{renewal['id']}/{verb and verb + '/'}"


@pytest.mark.parametrize(("verb", "answer"), [("approve", "approved"), ("reject", "rejected")])
def test_the_answer_is_marked_and_the_party_is_told(desk, renewal, sign_in, verb, answer):
    desk.house.post(route(renewal, verb), reason=REASON)

    steps = desk["3"].rows("approval-steps/", approval=renewal["approval"])
    assert pick(steps, "participant", "by_house") == [("3", True)]
    assert desk["3"].get(f"approvals/{renewal['approval']}/")["answered_by_house"] is True
    told = pick(desk["3"].events("house.answered"), "subject_id", "answer", "reason")
    assert (told, desk["72"].events("house.answered")) == ([(renewal["id"], answer, REASON)], [])
    clerk = sign_in("clerk", "3")
    assert "Answered by the house in its place" in clerk.get(f"/{route(renewal)}").text
    assert "Answers that the house gave for you" in clerk.get("/").text


def test_a_partys_own_answer_and_silence_are_not_marked(desk, renewal):
    desk.go_to("2026-03-05", "10:00")

    assert desk["3"].get(route(renewal))["status"] == "rejected"
    assert set(pick(desk.house.rows("approval-steps/"), "by_house")) == {False}
    assert desk.house.events("house.answered") == []


@pytest.fixture
def held(desk, renewal):
    desk.turn_on("house_answers")
    with problem(400, "reason"):
        desk.house.post(route(renewal, "approve"))
    sent = desk.house.send("POST", route(renewal, "approve"), {"reason": REASON})
    assert (sent.status, sent.body["status"]) == (202, "pending")
    return sent.body


@pytest.mark.parametrize("door", ["the held request", "the same answer"])
def test_under_the_control_it_needs_a_second_supervisor(desk, renewal, held, supervisor, door):
    assert pick(held["awaiting"], "participant", "due_at") == [
        (None, renewal["awaiting"][0]["due_at"])
    ]
    assert desk.house.post(route(renewal, "approve"), reason="Again")["id"] == held["id"]
    with problem(403, "second supervisor"):
        desk.house.post(f"held-requests/{held['id']}/approve/")
    assert (desk["3"].get(route(renewal)), desk["3"].events("house.answered")) == (renewal, [])

    address = (
        f"held-requests/{held['id']}/approve/" if "held" in door else route(renewal, "approve")
    )
    done = supervisor("second").send("POST", address, {"reason": "I heard it too"})

    assert (done.status, done.body["status"]) == (200, "effective")
    assert desk["3"].get(route(renewal))["status"] == "effective"
    assert pick(desk["3"].events("house.answered"), "answered_by", "reason") == [("house", REASON)]


def test_the_partys_own_answer_comes_first(desk, renewal, held, supervisor):
    desk["3"].post(route(renewal, "reject"))

    assert supervisor("second").send("POST", f"held-requests/{held['id']}/approve/").status >= 400
    assert desk["3"].get(route(renewal))["status"] == "rejected"


def test_the_second_supervisor_reads_the_terms_and_the_reason(held, sign_in):
    page = pages.text_of(sign_in("bia").get(f"/held-requests/{held['id']}/approve/"))

    assert [each for each in ("0.01", "Broker 3", REASON) if each not in page] == []


def test_the_houses_own_answers_are_not_held(desk):
    desk.turn_on("house_answers", "deposits")
    deposit = desk.deposit("3-1001", 100)

    assert desk.house.post(f"deposits/{deposit['id']}/approve/")["status"] == "effective"
    assert desk.house.rows("held-requests/") == []


def test_a_batch_of_answers_is_held_entry_by_entry(desk, renewal):
    desk.turn_on("house_answers")
    entries = [{"id": renewal["approval"], **reason} for reason in ({}, {"reason": REASON})]

    results = desk.house.post("approvals/batch/approve/", entries=entries)["results"]

    assert (pick(results, "status"), results[1]["control"]) == ([400, "pending"], "house_answers")
    assert desk["3"].get(route(renewal)) == renewal


def test_taking_an_addressed_offer_is_an_answer(desk, supervisor):
    offer = desk.offer(modality="registered")
    desk.turn_on("house_answers")

    held = desk.act(None, "loan-offers", offer, "take", account=BORROWER, reason=REASON)

    assert desk.loans() == []
    supervisor("second").post(f"held-requests/{held['id']}/approve/")
    assert (len(desk.loans()), len(desk["72"].events("house.answered"))) == (1, 1)


def test_an_upgrade_marks_the_answers_that_the_house_gave_before(desk, renewal):
    desk.house.post(route(renewal, "reject"))
    later = [
        desk.ask_renewal({"id": renewal["loan"]}, quantity=100, rate="1", maturity=april(30))
        for _ in "12"
    ]
    desk["3"].post(route(later[0], "reject"))
    desk.go_to("2026-03-05", "10:00")
    Step.objects.update(by_house=False)

    sql.execute(import_module("marketops.approvals.migrations.0003_answers_by_the_house").MARK)

    marked = desk.house.rows("approval-steps/", by_house="true")
    assert pick(marked, "approval") == [renewal["approval"]]
