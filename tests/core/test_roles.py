"""Roles within a firm and within the house, and who manages logins and tokens."""

from datetime import datetime, timedelta

import pytest
from django.apps import apps

from marketops.access import roles
from marketops.access.actors import COMMAND_LINE, Actor, Channel
from marketops.access.models import Participant, Role, User
from marketops.access.services.credentials import user_create, user_set_roles
from marketops.api.resources import RESOURCES
from marketops.approvals.procedures import PROCEDURES
from marketops.imports import working
from marketops.imports.formats import FORMATS
from marketops.operations import OPERATIONS
from tests.support import pages
from tests.support.callers import pick, problem

PASSWORD = {"password": "long enough"}
# A write of each desk. An empty body gets 400 from one who may send it, and 403 from the rest.
FIRM_WRITES = {
    "trading": "orders/",
    "allocation": "blocks/",
    "custody": "deposits/",
    "lending": "loan-offers/",
    "administrator": "users/",
}
HOUSE_WRITES = {"supervision": "participants/", "risk": "risk-terms/"}


def open_to(caller, writes):
    return [role for role, route in writes.items() if caller.send("POST", route).status != 403]


def test_a_role_opens_its_own_desk_and_no_other(market):
    for at, writes in (("3", FIRM_WRITES), (None, HOUSE_WRITES)):
        for role in writes:
            assert open_to(market.token_with(role, at=at), writes) == [role]
    assert open_to(market.token_with("custody", "trading"), FIRM_WRITES) == ["trading", "custody"]


@pytest.mark.parametrize(("role", "at"), [("read_only", "3"), ("audit", None)])
def test_a_reading_role_reads_and_can_write_nothing(market, role, at):
    reader = market.token_with(role, at=at)

    assert "3-1001" in pick(reader.rows("accounts/"), "code")
    assert open_to(reader, FIRM_WRITES | HOUSE_WRITES | {"token": "connections/"}) == []


def test_a_token_with_no_roles_keeps_its_powers_and_gains_none(market):
    assert open_to(market["3"], FIRM_WRITES) == ["trading", "allocation", "custody", "lending"]
    assert open_to(market.house, HOUSE_WRITES) == list(HOUSE_WRITES)
    with problem(403, "roles"):
        market["3"].post("connections/", name="more", roles=["administrator"])
    made = market["3"].post("connections/", name="less", roles=["read_only"])
    assert market.connect(made["token"]).get("me/")["roles"] == ["read_only"]


def test_every_write_of_a_firm_has_a_role_and_every_entry_names_something():
    firm = Participant(roles=Role.values)
    anyone, all_roles = (
        Actor("", Channel.API, firm, roles=each) for each in ((), tuple(roles.OF_A_FIRM))
    )
    codes = [*OPERATIONS, *(f"file.{kind}" for kind in FORMATS)]
    known = {*codes, *(code.partition(".")[0] for code in codes)}

    def entries(*tables):
        return {entry for table in tables for text in table.values() for entry in text.split()}

    assert [
        code
        for code, operation in OPERATIONS.items()
        if operation.permits(anyone) and not operation.permits(all_roles)
    ] == []
    assert [
        kind
        for kind, each in FORMATS.items()
        if each.allowed(anyone) and not all_roles.has_role_for(f"file.{kind}")
    ] == []
    assert entries(roles._FIRM, roles._HOUSE) - known == set()
    assert entries(roles._FIRM_ANSWERS, roles._HOUSE_ANSWERS) - PROCEDURES.keys() == set()
    for path, label in roles.PAYMENTS_READS.items():
        assert not label or path == "events" or RESOURCES[apps.get_model(label)].path == path


def test_roles_must_fit_the_employer(market):
    with problem(400, "A firm's roles are"):
        market.house.post("connections/", name="x", participant="3", roles=["risk"])


def test_risk_sets_the_parameters_of_risk_and_supervision_the_others(market):
    def may_set(role):
        caller = market.token_with(role, at=None)
        return [
            caller.send("POST", "parameter-changes/", {"name": name, "value": "5"}).status
            for name in ("risk.haircut", "ledger.correction_hours")
        ]

    assert (may_set("risk"), may_set("supervision")) == ([201, 403], [403, 201])


def test_a_request_is_answered_by_the_desk_that_it_concerns(market):
    market.deposit("3-1001", 100)
    market.turn_on("incoming_movements")
    move = market["3"].post(
        "movements/", account="3-1001", to_account="72-1001", asset="WEGE3", quantity=1, reason="x"
    )
    lending, custody = (market.token_with(role, at="72") for role in ("lending", "custody"))

    assert (len(lending.rows("approvals/")), len(custody.rows("approvals/"))) == (0, 1)
    for caller, verb in ((lending, "approve"), (lending, "reject")):
        with problem(403, "Custody"):
            caller.post(f"movements/{move['id']}/{verb}/")
    with problem(403, "Custody"):
        market.token_with("lending").post(f"movements/{move['id']}/cancel/")
    assert custody.post(f"movements/{move['id']}/approve/")["status"] == "effective"


def test_a_payments_bridge_reads_nothing_but_payments(market, client):
    bridge = market.token_with("payments", at=None)
    browser_user = user_create.run(
        COMMAND_LINE, {"username": "pay", "roles": ["payments"], **PASSWORD}
    ).value
    client.force_login(browser_user)

    assert bridge.rows("payments/") == []
    for route in ("investors/", "accounts.csv", "accounts/3-1001/margin/", "search/?q=3"):
        assert bridge.send("GET", route).status == 403
    assert client.get("/", follow=True).redirect_chain == [("/payments/", 302)]
    assert "3-1001" not in client.get("/participants/3/").text
    for address in ("/accounts/", "/supervision/", "/admin/registry/account/"):
        assert client.get(address).status_code == 403


@pytest.fixture
def administrator(market):
    return market.token_with("administrator")


def test_an_administrator_adds_disables_and_resets_its_own_people(market, administrator, client):
    user = administrator.post("users/", username="ana", roles=["trading"], **PASSWORD)
    route = f"users/{user['id']}/"
    assert pick(user, "participant", "role", "roles") == ("3", "operator", ["trading"])
    client.force_login(User.objects.get())
    assert client.get("/deposits/new/").status_code == 403

    administrator.post(route + "set-roles/", roles=["custody"])
    assert client.get("/deposits/new/").status_code == 200
    assert administrator.post(route + "set-roles/", roles=["read_only"])["role"] == "viewer"
    administrator.post(route + "set-password/", password="another long one")
    assert User.objects.get().check_password("another long one")
    assert administrator.post(route + "disable/")["is_active"] is False
    assert [each["kind"] for each in market["3"].rows("events/") if "user" in each["kind"]] == [
        f"user.{verb}" for verb in ("created", "changed", "changed", "reset", "disabled")
    ]


def test_an_administrator_reaches_nobody_elses_people(market, administrator, sign_in):
    sign_in("theirs", "72"), sign_in("boss")

    with problem(403, "participant"):
        administrator.post("users/", username="mole", participant="72", **PASSWORD)
    for user in User.objects.all():
        with problem(404):
            administrator.post(f"users/{user.pk}/set-password/", **PASSWORD)
    with problem(403, "administrator"):
        market["3"].post(f"connections/{administrator.get('me/')['id']}/revoke/")


def test_only_the_command_line_changes_the_roles_of_the_houses_logins(market, sign_in):
    sign_in("auditor", read_only=True)
    user = User.objects.get()

    with problem(403, "marketops user"):
        market.house.post(f"users/{user.pk}/set-roles/", roles=["supervision"])
    assert user_set_roles.run(COMMAND_LINE, {"roles": ["risk"]}, user).value.is_staff


def test_the_last_login_that_can_supervise_is_not_disabled(market, sign_in):
    ana = sign_in("ana")
    sign_in("bia"), sign_in("auditor", read_only=True)
    user_create.run(COMMAND_LINE, {"username": "risk", "roles": ["risk"], **PASSWORD})
    keys = dict(User.objects.values_list("username", "pk"))

    market.house.post(f"users/{keys['bia']}/disable/")

    with problem(409, "last supervisor"):
        market.house.post(f"users/{keys['ana']}/disable/")
    assert "last supervisor" in pages.send(ana, f"/users/{keys['ana']}/disable/").text


def test_a_token_neither_outlives_its_maker_nor_survives_its_revocation(market):
    parent = market.house.post("connections/", participant="3", name="parent", days=2)
    child = market.connect(parent["token"]).post("connections/", name="child", days=3650)
    short = market.connect(child["token"]).post("connections/", name="grandchild", days=1)

    ends = [datetime.fromisoformat(each["expires_at"]) for each in (parent, child, short)]
    assert ends[1] == ends[0]
    assert timedelta(hours=23) < ends[0] - ends[2] <= timedelta(days=1)
    market["3"].post(f"connections/{parent['id']}/revoke/")
    for each in (child, short):
        with problem(401):
            market.connect(each["token"]).get("me/")
    revoked = pick(market["3"].events("connection.revoked"), "id")
    assert revoked == pick([parent, child, short], "id")


def test_a_file_needs_the_role_that_its_rows_need_in_the_worker_too(market):
    table = b"account,asset,quantity\n3-1001,WEGE3,100\n"
    lending, custody = market.token_with("lending"), market.token_with("custody")

    with problem(403, "Holdings"):
        lending.upload(table)
    jobs = [caller.upload(table, "import-jobs/") for caller in (lending, custody)]
    working.run_waiting()

    assert [custody.get(f"import-jobs/{each['id']}/")["status"] for each in jobs] == [
        "rejected",
        "effective",
    ]
