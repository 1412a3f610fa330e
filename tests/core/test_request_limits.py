"""Limits on how often a caller may ask, and on how much it may send."""

import io
import os
import subprocess
import sys

import pytest
from django.test import Client

from marketops.api import rates
from tests.support.callers import Caller, problem

MIB = 2**20
MULTIPART = "multipart/form-data; boundary=edge"


@pytest.fixture
def wall(monkeypatch):
    """Wall time, which stands still until a test moves it."""
    seconds = [100.0]
    monkeypatch.setattr(rates, "monotonic", lambda: seconds[0])
    monkeypatch.setattr(rates, "_tally", rates.Tally())
    return seconds


def statuses(caller, count):
    return [caller.send("GET", "me/").status for _ in range(count)]


def test_a_token_over_its_rate_is_refused_until_the_next_second_of_wall_time(
    market, wall, settings, django_assert_num_queries
):
    settings.TOKEN_RATE_MAX = 3
    assert statuses(market["3"], 4) == [200, 200, 200, 429]
    market.go_to("2026-03-02", "11:00")

    # The one query finds the token.
    with problem(429, "3 requests a second"), django_assert_num_queries(1):
        market["3"].post("accounts/", number="7")
    assert market["3"].send("GET", "me/").headers["Retry-After"] == "1"
    assert statuses(market["72"], 1) == [200]
    assert market.house.rows("accounts/", number="7") == []

    wall[0] += 1
    assert statuses(market["3"], 4) == [200, 200, 200, 429]


def test_callers_without_a_good_token_share_an_allowance_for_each_address(market, wall, settings):
    settings.ANONYMOUS_RATE_MAX = 2
    assert Client().get("/api/v1/me/").status_code == 401
    assert statuses(Caller("wrong"), 1) == [401]

    with problem(429, "Without a valid token"):
        Caller("another").get("me/")
    for address in ("/api/v1/me/", "/api/v1/schema/", "/metrics"):
        answer = Client().get(address)
        assert (answer.status_code, answer["Retry-After"]) == (429, "1")
        assert (answer["Content-Type"], answer.json()["code"]) == (
            "application/problem+json",
            "too_frequent",
        )
    assert statuses(market["3"], 3) == [200] * 3
    assert Client(REMOTE_ADDR="127.0.0.2").get("/api/v1/me/").status_code == 401


@pytest.mark.parametrize(("text", "said"), [("7", "7\n"), ("0", "above zero"), ("1e3", "whole")])
def test_the_rate_is_set_by_a_variable(text, said):
    ran = subprocess.run(
        [sys.executable, "-c", "from marketops import settings; print(settings.TOKEN_RATE_MAX)"],
        env={**os.environ, "MARKETOPS_RATE_LIMIT": text},
        capture_output=True,
        text=True,
    )
    assert said in ran.stdout + ran.stderr


def declaring(client, address, length, content_type=MULTIPART, **more):
    """The answer to a body of that declared length, and how many of its bytes were read."""
    body = io.BytesIO(b" " * 4 * MIB)
    # With this cookie, the CSRF check goes on to read the form.
    client.cookies["csrftoken"] = "a" * 32
    client.handler.enforce_csrf_checks = True
    sent = {"CONTENT_LENGTH": str(length), "CONTENT_TYPE": content_type, "wsgi.input": body}
    return client.generic("POST", address, **sent, **more), body.tell()


@pytest.mark.parametrize(
    ("login", "address", "content_type", "mebibytes", "words"),
    [
        (None, "/login/", MULTIPART, 3, "A form may have"),
        (None, "/login/", "application/x-www-form-urlencoded", 3, "A form may have"),
        (("clerk", "3"), "/orders/new/", "application/x-www-form-urlencoded", 3, "A form may have"),
        (("viewer", "3", True), "/files/", MULTIPART, 3, "A form may have"),
        (("clerk", "3"), "/files/", MULTIPART, 35, "32 MiB"),
        (("chief",), "/files/", MULTIPART, 2051, "2 GiB"),
        (("chief",), "/admin/imports/importjob/do/send/", MULTIPART, 2051, "2 GiB"),
    ],
)
def test_a_form_that_is_too_large_is_refused_unread(
    market, sign_in, login, address, content_type, mebibytes, words
):
    browser = sign_in(*login) if login else Client()

    answer, read = declaring(browser, address, mebibytes * MIB, content_type)

    assert (answer.status_code, read) == (413, 0)
    assert words in answer.text


@pytest.mark.parametrize("route", ["imports/", "import-jobs/", "allocation-files/"])
def test_an_upload_that_is_too_large_is_refused_unread(market, route):
    for caller, mebibytes, words in ((market["3"], 35, "32 MiB"), (market.house, 2051, "2 GiB")):
        token = {"Authorization": f"Bearer {caller.token}"}

        answer, read = declaring(Client(), f"/api/v1/{route}", mebibytes * MIB, headers=token)

        assert (answer.status_code, read) == (413, 0)
        assert words in answer.json()["detail"]


def test_endless_json_is_read_no_further_than_its_limit(market):
    token = {"Authorization": f"Bearer {market['3'].token}"}

    answer, read = declaring(Client(), "/api/v1/orders/", 2**40, "application/json", headers=token)

    assert (answer.status_code, read) == (413, 2 * MIB + 1)


def test_a_file_may_be_larger_than_a_form(market, sign_in):
    file = io.BytesIO(b"account,quantity\n" + b"1001,100\n" * 400_000)

    answer = sign_in("clerk", "3").post("/files/", {"file": file})

    assert answer.url.startswith("/import-jobs/")
