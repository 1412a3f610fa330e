"""Every operation's form, driven to each outcome that it has. None may claim success wrongly."""

import pgtrigger
import pytest
from django.contrib.messages import SUCCESS, WARNING, get_messages
from rest_framework import serializers

from marketops.access.actors import SYSTEM
from marketops.api.resources import RESOURCES
from marketops.kit.forms import OperationForm
from marketops.operations import OPERATIONS, Operation, Outcome
from marketops.problems import Conflict
from tests.guards.fuzzing import trial
from tests.support.pages import form_of, text_of

FINAL_ONCE_DECIDED = [f"custody.{each}:final" for each in ("Deposit", "Withdrawal", "AssetMove")]
BAD = {"rejected", "cancelled", "lapsed", "expired", "failed", "unsettled", "unfinished"}
UNDECIDED = {"pending", "requested", "awaiting_approval", "under_review", "return_requested"}
# A bad status is what these ask for.
ENDINGS = (
    *("cancel", "reject", "refuse", "withdraw", "interrupt", "annul", "discard", "end"),
    *("review", "answer", "answer-in-registry", "mark-unpaid"),
)
# The operations that no resource has: their pages, or None for those that only REST offers.
OWN_PAGES = {
    "clock.move": "/clock/",
    "allocation.spread": "/desk/",
    "loan_renewal.many": "/renewable-loans/",
    **dict.fromkeys(
        ("allocation.batch", "order.batch", "connection.heartbeat", "connection.logout")
    ),
}


@pytest.fixture
def browsers(demo_market, sign_in):
    return {None: sign_in("chief"), "901": sign_in("clerk", "901")}


def forms(demo_market):
    """Each operation, a record of its kind if the demo has one, and its forms' addresses."""
    for resource in RESOURCES.values():
        row, meta = next(iter(demo_market.rows_of(resource)), None), resource.model._meta
        admin = f"/admin/{meta.app_label}/{meta.model_name}"
        if create := resource.create:
            yield create, row, [f"/{resource.path}/new/", f"{admin}/do/{create.verb}/"]
        for each in resource.record_operations if row else ():
            page = f"/{resource.path}/{resource.name_of(row)}/{each.verb}/"
            yield each, row, [page, f"{admin}/{row.pk}/do/{each.verb}/"]
    for code, address in OWN_PAGES.items():
        if address:
            yield OPERATIONS[code], None, [address]


def notices_of(browser, address, values):
    """The answer, and the level and text of each notice that it leaves."""
    browser.cookies.pop("messages", None)
    answer = browser.post(address, values)
    return answer, [(each.level, text_of(str(each))) for each in get_messages(answer.wsgi_request)]


@pytest.fixture
def ending_in(monkeypatch, browsers):
    """Sends a form whose service does what the test says."""
    monkeypatch.setattr(OperationForm, "data", lambda form: {})
    monkeypatch.setattr(Operation, "authorise", lambda operation, actor: None)

    def send(address, service):
        monkeypatch.setattr(Operation, "run", lambda *arguments: service())
        with trial():
            return notices_of(browsers[None], address, {"allocations": "1", "loans": "1"})

    return send


def reached(demo_market):
    """An admin has no form for what the house may not do."""
    for operation, row, addresses in forms(demo_market):
        for address in addresses[: 2 if operation.permits(SYSTEM) else 1]:
            yield operation, row, address


def test_every_operation_has_its_form_here():
    of_resources = {
        each.code
        for resource in RESOURCES.values()
        for each in (resource.create, *resource.record_operations)
        if each
    }

    assert OPERATIONS.keys() - of_resources == OWN_PAGES.keys()


@pytest.mark.long
@pytest.mark.release
def test_a_refusal_shows_its_cause_and_a_pending_request_says_so(demo_market, ending_in):
    def refuse():
        raise Conflict("The planted cause.")

    for _operation, row, address in reached(demo_market):
        answer, notices = ending_in(address, refuse)
        assert (answer.status_code, notices) == (409, []), address
        assert "The planted cause." in answer.text, address

        _answer, notices = ending_in(address, lambda row=row: Outcome(row, pending=True))
        ((level, text),) = notices
        assert (level, "still being processed" in text, "done" in text) == (WARNING, True, False)


def stored_statuses(row):
    column = next((each for each in row._meta.concrete_fields if each.name == "status"), None)
    return {value for value, _label in column.choices} if column else set()


@pytest.mark.long
def test_a_record_that_ends_badly_or_undecided_is_never_a_success(demo_market, ending_in):
    tried, claimed = 0, []
    for operation, row, address in reached(demo_market):
        statuses = stored_statuses(row) if row and not operation.returns_list else set()
        wanted = UNDECIDED if operation.verb in ENDINGS else BAD | UNDECIDED
        # An order is pending only until the loop answers, and an approval is told by its subject.
        if row and row._meta.model_name in ("order", "approval"):
            wanted = wanted & BAD if row._meta.model_name == "order" else set()
        for status in statuses & wanted - {getattr(row, "status", None)}:

            def service(row=row, status=status):
                with pgtrigger.ignore(*FINAL_ONCE_DECIDED):
                    type(row).objects.filter(pk=row.pk).update(status=status)
                return Outcome(row)

            tried += 1
            _answer, ((level, text),) = ending_in(address, service)
            if level == SUCCESS or "done" in text:
                claimed.append((address, status, text))

    assert (tried > 300, claimed) == (True, [])


@pytest.mark.long
def test_every_button_that_is_offered_tells_the_status_that_it_led_to(demo_market, browsers):
    """With the forms' defaults and the real services, for a supervisor and a broker."""
    ran = set()
    for resource in RESOURCES.values():
        for operation in resource.record_operations:
            texts = {
                name: "Because"
                for name, field in operation.input().fields.items()
                if field.required and isinstance(field, serializers.CharField)
            }
            rows = [row for row in demo_market.rows_of(resource) if operation.offered(row, SYSTEM)]
            for row, browser in zip(rows[:1] * 2, browsers.values(), strict=False):
                address = f"/{resource.path}/{resource.name_of(row)}/{operation.verb}/"
                with trial():
                    values = form_of(browser.get(address)) | texts
                    answer, notices = notices_of(browser, address, values)
                    assert answer.status_code < 500, address
                    if answer.status_code >= 400:
                        assert notices == [], address
                        continue
                    ran.add(operation.code)
                    now = type(row).objects.filter(pk=row.pk).first()
                    status = getattr(now, "status", None)
                    is_bad = status in BAD and operation.verb not in ENDINGS
                    if (is_bad or status in UNDECIDED) and status != getattr(row, "status", None):
                        assert notices[0][0] != SUCCESS, (address, notices)

    assert len(ran) > 40
