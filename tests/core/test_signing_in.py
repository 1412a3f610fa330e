"""Passwords, the second factor, tokens' expiry, and what a browser is told to trust."""

import re
import time
from base64 import b32decode
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.backends import ModelBackend
from django.db import connection
from django.db.models import F
from django.test import Client
from django_otp.oath import totp

from marketops.access.models import Connection
from marketops.timekeeping import clock
from tests.support.callers import problem

PASSWORD = "long enough"


def log_in(name, password=PASSWORD):
    browser = Client()
    return browser, browser.post("/login/", {"username": name, "password": password})


def code_of(key, steps_on=0):
    return {"code": f"{totp(b32decode(key), drift=steps_on):06}"}


def enrol(browser):
    key = re.search(r'class="secret">(\w+)', browser.get("/second-factor/").text)[1]
    first = code_of(key)
    assert browser.post("/second-factor/", first).url == "/"
    return key, first


@pytest.mark.parametrize("way_out", ["waiting", "reset"])
def test_five_wrong_passwords_lock_that_login_alone(market, sign_in, way_out):
    for name in ("clerk", "other"):
        sign_in(name, "3")

    statuses = [log_in("clerk", "a guess")[1].status_code for _try in range(5)]
    browser, answer = log_in("clerk")

    assert (statuses, answer.status_code) == ([200] * 4 + [429], 429)
    assert browser.get("/").url.startswith("/login/")
    assert log_in("other")[1].url == "/"
    if way_out == "waiting":
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=15))
    else:
        (user,) = market.house.rows("users/", username="clerk")
        market.house.post(f"users/{user['id']}/set-password/", password=PASSWORD)
    assert log_in("clerk")[1].url == "/"


def test_guesses_sent_together_are_counted_and_only_five_are_tried(db, monkeypatch):
    tried = []

    def slowly_wrong(backend, request, **credentials):
        tried.append(credentials)
        time.sleep(0.05)

    def on_its_own_connection(work):
        try:
            return work()
        finally:
            connection.close()

    monkeypatch.setattr(ModelBackend, "authenticate", slowly_wrong)
    guesses = [lambda: log_in("nobody", "a guess")[1].status_code] * 8
    with ThreadPoolExecutor(8) as pool:
        try:
            statuses = sorted(pool.map(on_its_own_connection, guesses))
            counts = list(AccessAttempt.objects.values_list("failures_since_start", flat=True))
        finally:
            # The threads' rows are committed, so this test's rollback would leave them.
            pool.submit(on_its_own_connection, AccessAttempt.objects.all().delete).result()

    assert (statuses, len(tried), counts) == ([200] * 4 + [429] * 4, 5, [5])


def test_duplicate_rows_of_wrong_passwords_still_count(market, sign_in):
    sign_in("clerk", "3")
    row = {"username": "clerk", "user_agent": "<unknown>", "failures_since_start": 1}
    AccessAttempt.objects.bulk_create([AccessAttempt(**row) for _copy in range(3)])

    statuses = [log_in("clerk", word)[1].status_code for word in ("one", "two", PASSWORD)]

    assert statuses == [200, 429, 429]


def test_the_admin_has_no_door_of_its_own(market, sign_in):
    sign_in("chief")
    browser = Client()

    answer = browser.post("/admin/login/?next=/admin/", {"username": "chief", "password": PASSWORD})

    assert answer.url == "/login/?next=/admin/"
    assert browser.get("/").url.startswith("/login/")


def test_once_enrolled_a_password_alone_opens_nothing(market, sign_in):
    key, used = enrol(sign_in("chief"))
    browser, _answer = log_in("chief")

    for address in ("/", "/admin/", "/accounts.csv", "/suggestions/"):
        assert browser.get(address).url.startswith("/second-factor/")
    assert key not in browser.get("/second-factor/").text
    answer = browser.post("/second-factor/?next=https://example.org/", code_of(key, 1))
    assert (answer.url, browser.get("/admin/").status_code) == ("/", 200)
    assert log_in("chief")[0].post("/second-factor/", used).status_code == 400


def test_a_wrong_code_makes_even_the_right_one_wait(market, sign_in, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 3600
    key, _used = enrol(sign_in("clerk", "3"))
    browser, _answer = log_in("clerk")

    assert browser.post("/second-factor/", {"code": "no code"}).status_code == 400
    assert browser.post("/second-factor/", code_of(key, 1)).status_code == 400


def test_a_supervisor_forgets_a_clerks_device_but_not_another_supervisors(market, sign_in):
    enrol(sign_in("clerk", "3"))
    enrol(sign_in("chief"))
    clerk, chief = market.house.rows("users/")

    market.house.post(f"users/{clerk['id']}/forget-second-factor/")

    assert log_in("clerk")[0].get("/").status_code == 200
    with problem(403):
        market.house.post(f"users/{chief['id']}/forget-second-factor/")


def test_on_a_live_data_set_supervisors_must_enrol_and_cannot_move_the_clock(supervisor, sign_in):
    clock.start()
    house = supervisor("house")
    house.post("participants/", code="3", name="Broker", roles=["PNP", "MC", "AC"])
    chief = sign_in("chief")

    assert chief.get("/admin/").url.startswith("/second-factor/")
    assert sign_in("clerk", "3").get("/").status_code == 200
    enrol(chief)
    for page in ("/clock/", "/supervision/"):
        assert "next_deadline" not in chief.get(page).text
        assert chief.post(page, {"next_deadline": "true"}).status_code == 403
    with problem(403, "live"):
        house.put("clock/", running=False)


def test_a_token_expires_by_the_wall_clock(market):
    made = market["3"].post("connections/", name="brief", days=1)
    caller = market.connect(made["token"])
    market.go_to("2026-03-05", "10:00")
    assert caller.get("clock/")["sandbox"]

    Connection.objects.filter(pk=made["id"]).update(expires_at=F("expires_at") - timedelta(days=1))

    with problem(401, "expired"):
        caller.get("clock/")


def test_no_page_may_run_inline_script_and_only_the_admin_may_evaluate_text(market, sign_in):
    chief = sign_in("chief")
    staff, admin = (chief.get(page).headers["Content-Security-Policy"] for page in ("/", "/admin/"))

    assert {"default-src 'self'", "object-src 'none'", "frame-ancestors 'none'"} < set(
        staff.split("; ")
    )
    assert "unsafe" not in staff
    assert re.search("script-src [^;]*", admin)[0] == "script-src 'self' 'unsafe-eval'"
