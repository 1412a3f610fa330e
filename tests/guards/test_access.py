"""Every route in the URL table, tried by those who must not get through it."""

import json
import sys
from types import ModuleType

import pytest
from django.apps import apps
from django.db import transaction
from django.http import JsonResponse
from django.test import Client
from django.urls import get_resolver, path
from rest_framework.response import Response
from rest_framework.serializers import ListSerializer

from clearing.registry.models import Account
from marketops.access import scopes
from marketops.access.actors import COMMAND_LINE, Actor, Channel
from marketops.access.models import Connection, Participant
from marketops.api.resources import RESOURCES
from marketops.api.views import ActorView
from marketops.db import sql
from marketops.inputs import Reference
from marketops.operations import OPERATIONS
from marketops.problems import Forbidden
from matching.models import Order
from tests.support.outsider import SECRETS, SHARED, Outsider, example, table_of
from tests.support.routes import routes

PUBLIC = {
    *("api/v1/schema/", "api/docs/", "^healthz/?$", "rules/"),
    *("login/", "logout/", "language/", "admin/logout/"),
    *("sso/", "sso/<str:owner>/"),
}
# Routes written by hand, other than those of one record. A new one must be put in one of these.
FOR_THE_HOUSE = {"metrics", "supervision/", "api/v1/extraordinary-holidays/preview/"}
MARKET_DATA = {
    *("api/v1/rules/", "api/v1/clock/", "api/v1/parameters/", "api/v1/import-kinds/"),
    *("api/v1/calendars/<slug:name>/<int:year>/", "api/v1/loan-books/<str:name>/"),
    *("api/v1/books/<str:symbol>/", "api/v1/books/<str:symbol>/tape/"),
    *("api/v1/bulletin/", "api/v1/bulletin/cotahist/", "bulletin/", "bulletin/cotahist/"),
    *("api/v1/curve/", "curve/", "api/v1/bond-prices/<str:name>/", "bonds/"),
    *("api/v1/option-chain/", "option-chain/"),
    *("clock/", "parameters/", "books/", "books/<str:symbol>/", "auction-monitor/"),
    *("api/v1/delivery-periods/", "notice-calendar/"),
    *("loan-books/", "files/<str:kind>/template.<str:extension>"),
    "api/v1/import-kinds/<str:kind>/template.<str:extension>",
}
THE_CALLERS_OWN = {
    *("api/v1/me/", "api/v1/events/", "api/v1/search/", "api/v1/heartbeat/", "api/v1/logout/"),
    *("api/v1/orders/batch/", "api/v1/allocations/batch/", "api/v1/allocations/spread/"),
    *("api/v1/loans/ladder/", "api/v1/loan-renewals/preview/", "api/v1/loan-renewals/many/"),
    *("api/v1/repo-renewals/preview/", "api/v1/shortfalls/", "api/v1/bank-balances/"),
    *("", "search/", "suggestions/", "events/", "files/", "desk/", "loan-ladder/", "shortfalls/"),
    *("renewable-loans/", "second-factor/", "password/", "delivery-desk/"),
    "quote-inbox/",
}
# Writes whose example names nobody else's record, so the outsider may make them.
OWN_BUSINESS = {
    *("api/v1/connections/", "api/v1/cyclic-opt-outs/", "api/v1/investors/"),
    *("api/v1/series-requests/", "api/v1/selic-rehearsals/", "api/v1/rlp-appointments/"),
    "api/v1/priority-enrolments/",
}
ORDER_ENTRY = {
    *("orders/", "orders/batch/", "crosses/", "mass-cancels/", "loan-offers/"),
    *("heartbeat/", "logout/"),
    *("quote-requests/", "quote-requests/<str:name>/cancel/", "quote-answers/"),
    # Reads, sent by POST because they take a password.
    *("income-statements/<str:name>/file/", "reimbursement-statements/<str:name>/file/"),
}
QUERIES = {
    "api/v1/loan-renewals/preview/": "?loan=1",
    "api/v1/repo-renewals/preview/": "?loan=1",
    "api/v1/search/": "?q=1",
    "api/v1/extraordinary-holidays/preview/": "?first_day=2026-03-20&reason=Flood",
}


@pytest.fixture
def outsider(demo_market, sign_in):
    return Outsider(demo_market, sign_in)


def stored():
    """A digest of each table."""
    digests = " UNION ALL ".join(
        f"SELECT '{table}', sum(hashtextextended(each::text, 0)) FROM {table} each"
        for table in {model._meta.db_table for model in apps.get_models() if model._meta.managed}
    )
    return dict(sql.rows(digests))


def first_rows():
    return {each: each.rows(COMMAND_LINE).order_by("pk").first() for each in RESOURCES.values()}


def unclassified(table):
    listed = PUBLIC | FOR_THE_HOUSE | MARKET_DATA | THE_CALLERS_OWN
    return [
        route.pattern
        for route in table
        if route.pattern not in listed
        and route.door != "admin"
        and not (
            (route.is_generated or route.names_a_record) and route.resource.model in scopes.SCOPES
        )
    ]


def is_sent_to_sign_in(answer):
    return answer.status_code == 302 and answer.url.startswith(("/login/", "/admin/login/"))


def open_to(client, table):
    """The routes at which it is not asked to sign in."""
    found = []
    for route in table:
        for method in route.methods:
            answer = client.generic(method, route.address())
            if not (
                answer.status_code == 401 if route.door == "api" else is_sent_to_sign_in(answer)
            ):
                found.append(route.pattern)
    return set(found)


def breaches(outsider, table):
    found = {}
    for route in table:
        for method in route.methods:
            with transaction.atomic():
                if faults := list(try_as_outsider(outsider, route, method)):
                    found[f"{method} {route.pattern}"] = faults
                transaction.set_rollback(True)
    return found


def try_as_outsider(outsider, route, method):
    resource, is_api_write = route.resource, route.door == "api" and method != "GET"
    private = resource and outsider.a_private_row(resource)
    shared = resource and outsider.shared[resource.path]
    is_selection = route.pattern.endswith("/selected/")
    for row in [each for each in (private, shared) if each and route.names_a_record] or [None]:
        address = route.address(row) + QUERIES.get(route.pattern, "")
        if is_selection and private:
            address += f"?action=csv&row={private.pk}"
        answer = outsider.send(route, method, address)
        status = answer.status_code
        asked = address + (json.dumps(example(route, method)) if is_api_write else "")
        yield from outsider.leaks_in(answer, asked)
        is_closed = (route.names_a_record and (row is None or row is private)) or (
            route.pattern in FOR_THE_HOUSE or (is_selection and private)
        )
        if is_closed and status not in (403, 404):
            yield f"{address} answers {status}"
        elif is_api_write and was_done(answer) and route.pattern not in OWN_BUSINESS:
            yield f"{address} was done"
        elif method == "GET" and status == 200 and route.is_generated and not row:
            yield from listed_in(outsider, route, answer)


def was_done(answer):
    """A batch answers 200, with a problem for each entry that it refused."""
    if answer.status_code >= 400:
        return False
    return not all(
        each.get("status") in (400, 403, 404) for each in answer.json().get("results", [{}])
    )


def listed_in(outsider, route, answer):
    """A page's rows are known by their links. A list's or a file's are counted."""
    resource = route.resource
    if route.pattern.endswith((".csv", ".xlsx")):
        count = len(table_of(answer)) - 1
    elif route.door == "api":
        count = len(answer.json()["results"])
    else:
        return
    allowed = resource.model.objects.count() - len(outsider.private[resource.path])
    if count > allowed:
        yield f"{count} rows, where {allowed} are shared or its own"


def test_every_route_is_classified():
    table = list(routes())

    assert unclassified(table) == []
    assert {
        each.pattern for each in table
    } >= PUBLIC | FOR_THE_HOUSE | MARKET_DATA | THE_CALLERS_OWN


def test_anonymous_callers_reach_only_the_public_routes():
    assert open_to(Client(), routes()) == PUBLIC


def test_a_login_is_no_token(demo_market, sign_in):
    viewer = sign_in("auditor", read_only=True)
    table = [route for route in routes() if route.door == "api" and route.writes]

    assert open_to(viewer, table) == set()


@pytest.mark.parametrize("door", ["api", pytest.param("page", marks=pytest.mark.release)])
def test_another_broker_neither_reads_nor_acts_on_a_record(outsider, door):
    table = [each for each in routes() if each.door == door and each.pattern not in PUBLIC]

    assert breaches(outsider, table) == {}


@pytest.mark.parametrize(
    "user", [("901", False), pytest.param((None, True), marks=pytest.mark.release)]
)
def test_the_admin_is_closed_to_brokers_and_to_the_houses_viewers(demo_market, sign_in, user):
    table = [route for route in routes() if route.door == "admin"]
    to_password = {"admin/password_change/", "admin/password_change/done/"}
    browser = sign_in("someone", *user)

    assert open_to(browser, table) == {"admin/logout/", "admin/login/", *to_password}
    assert browser.get("/admin/login/").status_code == 403
    assert {browser.get(f"/{route}").url for route in to_password} == {"/password/"}


def test_every_resource_that_is_not_shared_has_a_private_row_to_try(outsider):
    empty = {path for path, rows in outsider.private.items() if not rows and path not in SHARED}

    assert empty == set()


def test_another_broker_cannot_repeat_what_the_others_asked_for(demo_market, outsider):
    about_others = {
        (route, *body): (route, body)
        for route, body in demo_market.writes
        if SECRETS.search(json.dumps(body)) or any(map(str.isdigit, route.split("/")))
    }
    done = set()
    for route, body in about_others.values():
        with transaction.atomic():
            if was_done(outsider.api.post(f"/api/v1/{route}", body, "application/json")):
                done.add(route)
            transaction.set_rollback(True)

    assert len(about_others) > 50
    # Any broker may take on an investor, whoever else has it as a client.
    assert done == {"investors/"}


def references(fields, prefix=""):
    for name, field in fields.items():
        if isinstance(field, ListSerializer):
            yield from references(field.child.fields, f"{prefix}{name}.")
        elif isinstance(field, Reference) and field.model in RESOURCES:
            yield prefix + name, RESOURCES[field.model].path


def test_autocomplete_offers_another_broker_no_private_record(outsider):
    owners = {code: each.input().fields for code, each in OPERATIONS.items()}
    owners |= {each.path: each.presenter.fields for each in RESOURCES.values()}
    offered, leaks = set(), {}
    for owner, fields in owners.items():
        for name, listed in references(fields):
            if outsider.private[listed]:
                answer = outsider.browser.get("/suggestions/", {"source": f"{owner}:{name}"})
                values = {each["value"] for each in answer.json()["results"]}
                offered |= values
                leaks[owner, name] = [
                    *outsider.leaks_in(answer),
                    *values.intersection(outsider.private[listed]),
                ]

    assert "777-1001" in offered
    assert {source: found for source, found in leaks.items() if found} == {}


@pytest.mark.parametrize("text", ["901-1001", "Aroeira", "DEMO00000001", "an-iceberg", "1"])
def test_search_finds_another_broker_no_private_record(demo_market, outsider, text):
    def private_found(caller):
        found = caller.get("search/", q=text)["results"]
        return [each for each in found if each["name"] in outsider.private[each["route"]]]

    assert private_found(demo_market.house)
    assert private_found(outsider.caller) == []
    assert outsider.leaks_in(outsider.browser.get("/search/", {"q": text}, follow=True), text) == []


def test_a_counterparty_learns_only_the_account_code_that_a_loan_names(demo_market):
    seen = {
        route: set(SECRETS.findall(json.dumps(demo_market["903"].rows(route), ensure_ascii=False)))
        for route in ("events/", *(f"{each.path}/" for each in RESOURCES.values()))
    }

    assert "903-1002" in seen["loans/"]
    theirs = {
        route: others
        for route, found in seen.items()
        if (others := {each for each in found if each[:2] == "90" and each[2] != "3"})
    }
    lenders = {"901-1002", "901-1910"}
    assert theirs == dict.fromkeys(("loans/", "loan-deals/", "loan-payments/"), lenders)


def test_a_read_only_user_is_refused_every_form_and_changes_nothing(demo_market, sign_in):
    viewer, rows = sign_in("auditor", read_only=True), first_rows()
    demo_market.settle()
    before, allowed = stored(), {}
    for route in routes():
        if route.door != "page" or route.pattern in PUBLIC | {"second-factor/"}:
            continue
        row = rows.get(route.resource)
        if route.pattern.endswith("/selected/"):
            # Refused as an action that this user's list does not have.
            verbs = [each.verb for each in route.resource.record_operations if row]
            tries = {f"{route.address()}?action={verb}&row={row.pk}": 400 for verb in verbs}
        elif route.is_form:
            tries = {route.address(row): 404 if route.names_a_record and not row else 403}
        else:
            tries = {route.address(row): None} if not route.is_generated else {}
        for address, refusal in tries.items():
            status = viewer.post(address, {"next_deadline": "true"}).status_code
            if refusal and status != refusal:
                allowed[address] = status

    assert allowed == {}
    assert stored() == before


def test_no_operation_runs_for_a_read_only_user(demo_market):
    for participant in (None, Participant.objects.get(code="901")):
        for operation in OPERATIONS.values():
            with pytest.raises(Forbidden):
                operation.commit(Actor("viewer", Channel.BROWSER, participant, read_only=True), {})


def test_an_order_entry_token_is_refused_every_other_write(demo_market):
    made = demo_market["901"].post("connections/", name="algorithm")
    Connection.objects.filter(pk=made["id"]).update(order_entry_only=True)
    client, rows = Client(headers={"Authorization": f"Bearer {made['token']}"}), first_rows()
    before, reached = stored(), set()
    for route in routes():
        for method in route.writes if route.door == "api" else ():
            address = route.address(rows.get(route.resource))
            # Malformed, so that a write which gets as far as its input shows as a 400 or 415.
            if client.generic(method, address, "[]", "application/json").status_code not in (
                403,
                404,
            ):
                reached.add(route.pattern.removeprefix("api/v1/"))

    assert reached == ORDER_ENTRY
    assert stored() == before


class EveryAccount(ActorView):
    def get(self, request):
        return Response(list(Account.objects.values_list("code", flat=True)))


class AnyOrder(ActorView):
    def get(self, request, name):
        return Response(Order.objects.get(pk=name).quantity)


def test_a_route_without_a_scope_or_a_login_is_caught(outsider, settings, monkeypatch):
    careless = ModuleType("careless")
    careless.urlpatterns = [
        path("api/v1/every-account/", EveryAccount.as_view()),
        path("api/v1/orders/<str:name>/size/", AnyOrder.as_view()),
        path("order-count/", lambda request: JsonResponse({"count": Order.objects.count()})),
        *get_resolver().url_patterns,
    ]
    monkeypatch.setitem(sys.modules, "careless", careless)
    settings.ROOT_URLCONF = "careless"
    added = list(routes())[:3]

    assert unclassified(routes()) == ["api/v1/every-account/", "order-count/"]
    assert open_to(Client(), added) == {"order-count/"}
    assert list(breaches(outsider, added)) == [
        "GET api/v1/every-account/",
        "GET api/v1/orders/<str:name>/size/",
    ]


def test_a_scope_that_is_too_wide_is_caught_at_every_door(outsider, monkeypatch):
    (resource,) = (each for each in RESOURCES.values() if each.path == "payments")
    monkeypatch.setitem(scopes.SCOPES, resource.model, scopes.public)
    table = [each for each in routes() if each.resource is resource and each.door != "admin"]

    assert breaches(outsider, table).keys() >= {
        f"GET {door}payments{rest}"
        for door in ("", "api/v1/")
        for rest in ("/", ".csv", ".xlsx", "/<str:name>/")
    }
