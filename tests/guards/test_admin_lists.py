"""What every list of the admin has."""

import pytest
from django.contrib import admin

from marketops.api.resources import RESOURCES
from marketops.inputs import Reference
from marketops.kit import admin_filters
from tests.support.market import THURSDAY
from tests.support.pages import link, text_of


@pytest.fixture
def chief(demo_market, sign_in):
    return sign_in("chief")


def listed(browser, path, **query):
    return {row.pk for row in browser.get(f"/admin/{path}/", query).context_data["cl"].result_list}


@pytest.mark.long
@pytest.mark.release
def test_every_list_finds_a_row_by_its_id_and_takes_a_participant_and_a_day(demo_market, chief):
    for model in admin.site._registry:
        path = f"{model._meta.app_label}/{model._meta.model_name}"
        resource = RESOURCES.get(model)
        row = next(iter(demo_market.rows_of(resource)), None) if resource else model.objects.last()
        if row:
            name = resource.name_of(row) if resource else row.pk
            assert row.pk in listed(chief, path, q=name), path
        page = chief.get(f"/admin/{path}/", {"participant": "901", "day_to": "1999-12-31"})
        assert page.status_code == 200, path
        if "field-day_to" in page.text:
            assert list(page.context_data["cl"].result_list) == [], path


def test_every_list_that_names_a_participant_or_an_account_filters_by_participant():
    lacking = [
        resource.path
        for model, resource in RESOURCES.items()
        for field in resource.presenter.fields.values()
        if isinstance(field, Reference)
        and field.model._meta.model_name in ("participant", "account", "loan", "position")
        and not admin_filters.parties_of(model)
    ]

    assert lacking == []


@pytest.mark.parametrize(
    ("path", "routes"),
    [
        ("positions/transfer", ["transfers/"]),
        ("lending/loanrenewal", ["loan-renewals/", "repo-renewals/"]),
        ("lending/reporenewal", ["repo-renewals/"]),
    ],
)
def test_one_brokers_requests_are_found_by_filter_and_by_search(demo_market, chief, path, routes):
    demo_market.add_broker("55")
    own = {row["id"] for route in routes for row in demo_market["901"].rows(route)}

    assert own
    assert listed(chief, path, participant="901") == listed(chief, path, q="901") == own
    assert listed(chief, path, participant="55") == set()


def test_today_is_the_markets_and_any_day_can_be_picked(demo_market, chief):
    def traded(**filters):
        return {row["id"] for row in demo_market.house.rows("deposits/", **filters)}

    demo_market.deposit("901-1001", 5, "CAJU3")
    today = link(chief.get("/admin/custody/deposit/"), "Today")

    assert today == f"?day_from={THURSDAY}&day_to={THURSDAY}"
    assert listed(chief, "custody/deposit", day_from=THURSDAY, day_to=THURSDAY) == traded(
        at_from=f"{THURSDAY}T00:00"
    )
    wrong = chief.get("/admin/custody/deposit/", {"day_from": "soon"})
    assert ("wrong format" in wrong.text, list(wrong.context_data["cl"].result_list)) == (True, [])


def test_references_lead_to_their_records_in_the_admin(demo_market, chief):
    code = demo_market.house.get("transfers/1/")["account"]
    for address in ("/admin/positions/transfer/", "/admin/positions/transfer/1/change/"):
        account = chief.get(link(chief.get(address), code))
        assert "registry/account" in account.request["PATH_INFO"]
        assert code in account.text


def test_a_position_is_found_by_its_account_and_ticker(demo_market, chief):
    position = demo_market.house.rows("positions/", kind="option")[0]
    words = f"{position['account']} {position['instrument'].lower()}"

    found = chief.get("/suggestions/", {"source": "transfer.request:items.position", "q": words})
    form = link(chief.get(f"/admin/positions/position/{position['id']}/change/"), "Transfer")

    assert [each["value"] for each in found.json()["results"]] == [str(position["id"])]
    assert form.startswith("/admin/positions/transfer/do/request/?")
    assert f'value="{position["id"]}"' in chief.get(form).text


def test_an_answers_form_shows_the_terms_and_the_party(demo_market, chief):
    renewal = demo_market.house.rows("loan-renewals/", status="pending")[0]
    party = renewal["awaiting"][0]["participant"]

    for address in (
        f"/admin/lending/loanrenewal/{renewal['id']}/do/approve/",
        f"/admin/approvals/approval/{renewal['approval']}/do/approve/",
        f"/approvals/{renewal['approval']}/approve/",
    ):
        text = text_of(chief.get(address))
        assert f"You answer in the place of {party}" in text
        assert f"Maturity {renewal['maturity']}" in text


def test_a_rejections_reason_is_on_the_record(demo_market, chief):
    renewal = demo_market.house.rows("loan-renewals/", status="pending")[0]
    party = demo_market[renewal["awaiting"][0]["participant"]]

    party.post(f"approvals/{renewal['approval']}/reject/", reason="The rate is too low")

    page = chief.get(f"/admin/lending/loanrenewal/{renewal['id']}/change/")
    assert "Reason: The rate is too low" in text_of(page)


def test_a_row_goes_by_its_own_day_and_not_by_a_deadline(demo_market, chief):
    for path, label in (
        ("allocation/allocation", "Trade date"),
        ("allocation/giveup", "Indicated at"),
    ):
        assert f"{label} ≥" in chief.get(f"/admin/{path}/").text
