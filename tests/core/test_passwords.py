"""One's own password, the end of a session, and the pages that a user may try by mistake."""

import pytest
from django.test import Client

from tests.support.callers import pick
from tests.support.pages import form_of, said, send

OLD, NEW = "long enough", "longer than that"
CHANGE = {"old_password": OLD, "new_password1": NEW, "new_password2": NEW}


def log_in(name, password):
    browser = Client()
    browser.post("/login/", {"username": name, "password": password})
    return browser


def is_in(browser):
    return browser.get("/rules/").wsgi_request.user.is_authenticated


@pytest.mark.parametrize("login", [("3", False), ("3", True), (None, False)])
def test_anyone_changes_their_own_password_with_the_present_one(market, sign_in, login):
    browser = sign_in("someone", *login)
    elsewhere = log_in("someone", OLD)
    for mistake in ({"old_password": "a guess"}, {"new_password2": "another"}):
        assert send(browser, "/password/", CHANGE | mistake).status_code == 400

    said(send(browser, "/password/", CHANGE), "success", "password is changed")

    browsers = (browser, elsewhere, log_in("someone", OLD), log_in("someone", NEW))
    assert list(map(is_in, browsers)) == [True, False, False, True]
    entries = market.house.rows("audit-entries/", action="user.change_password")
    assert pick(entries, "actor", "data", "changes") == [("someone", {}, {})]


def test_guessing_the_present_password_meets_the_lock_out(market, sign_in):
    browser = sign_in("clerk", "3")
    for _try in range(5):
        browser.post("/password/", CHANGE | {"old_password": "a guess"})

    assert browser.post("/password/", CHANGE).status_code == 429
    assert market.house.rows("audit-entries/", action="user.change_password") == []


def test_a_supervisor_has_no_other_way_to_change_it(market, sign_in):
    chief = sign_in("chief")
    key = market.house.rows("users/", username="chief")[0]["id"]

    assert chief.post("/admin/password_change/", CHANGE).url == "/password/"
    for address in (f"/users/{key}/set-password/", f"/admin/access/user/{key}/do/set-password/"):
        assert chief.post(address, {"password": NEW}).status_code == 403
    assert is_in(log_in("chief", OLD))


@pytest.mark.parametrize("verbs", [("disable", "enable"), ("forget-second-factor",)])
def test_sessions_that_a_supervisor_ended_never_return(market, sign_in, verbs):
    browser = sign_in("clerk", "3")
    key = market.house.rows("users/", username="clerk")[0]["id"]

    for verb in verbs:
        market.house.post(f"users/{key}/{verb}/")

    assert (is_in(browser), is_in(log_in("clerk", OLD))) == (False, True)


def test_a_tab_from_before_signing_in_explains_itself(market, sign_in):
    sign_in("clerk", "3")
    browser, credentials = Client(enforce_csrf_checks=True), {"username": "clerk", "password": OLD}
    first, second = (form_of(browser.get("/login/")) | credentials for _tab in range(2))
    browser.post("/login/", first)

    again, deposit = browser.post("/login/", second), browser.post("/deposits/new/", second)

    assert (again.status_code, "already signed in as clerk" in again.text) == (403, True)
    assert browser.post("/login/", form_of(again) | credentials).url == "/"
    assert (deposit.status_code, "reload the page" in deposit.text) == (403, True)


def test_a_broker_is_told_whom_the_admin_is_for(market, sign_in):
    page = sign_in("clerk", "3").get("/admin/", follow=True)

    assert (page.status_code, "admin is for supervisors" in page.text) == (403, True)
