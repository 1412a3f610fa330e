"""Secrets at rest, under the right key and a wrong one."""

from base64 import b32decode
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from marketops import invariants
from marketops.db import sql
from marketops.encryption import stored
from tests.core.test_signing_in import code_of, enrol, log_in
from tests.core.test_webhooks import Hook
from tests.support.receiver import receiving

INVARIANT = "the secret key opens every stored secret"


@pytest.fixture
def market(settings, market):
    """`settings` comes first, so the test's key is still set for the final check of invariants."""
    return market


@pytest.fixture
def receiver():
    with receiving() as running:
        yield running


@pytest.fixture
def hook(market, receiver, settings):
    # Not the generated key, which would still be found in the data folder.
    settings.SECRET_KEY = "first"
    return Hook(market, receiver.url)


def test_no_secret_is_plain_in_the_database(hook, sign_in):
    new = hook.do("rotate-secret")["secret"]
    key, _used = enrol(sign_in("chief"))

    tables = ("webhooks_webhook", "otp_totp_totpdevice")
    rows = str([sql.column(f"SELECT each::text FROM {table} each") for table in tables])

    secrets = (hook.secret[6:], new[6:], key, b32decode(key).hex())
    assert ([each for each in secrets if each in rows], rows.count("enc:")) == ([], 3)


def test_a_wrong_key_lets_nothing_through_and_harms_nothing(hook, receiver, sign_in, settings):
    key, _used = enrol(sign_in("chief"))
    settings.SECRET_KEY = "wrong"

    hook.send()
    hook.do("pause")
    browser = log_in("chief")[0]
    answer = browser.post("/second-factor/", code_of(key, 1))

    assert (receiver.connections, hook.attempts("outcome")) == (0, ["no_key"])
    assert (answer.status_code, "MARKETOPS_SECRET_KEY" in answer.text) == (503, True)
    assert browser.get("/").url.startswith("/second-factor/")
    assert f"of webhook {hook.id} was encrypted under another" in invariants.run()[INVARIANT][1]
    with pytest.raises(CommandError, match="does not open 2 of the stored secrets"):
        call_command("reencrypt", stdout=StringIO())

    settings.SECRET_KEY = "first"
    hook.do("resume")
    hook.send()
    assert receiver.received[0].is_signed_with(hook.secret)
    assert log_in("chief")[0].post("/second-factor/", code_of(key, 1)).url == "/"


def test_the_key_is_changed_and_the_former_one_dropped(hook, receiver, sign_in, settings):
    key, _used = enrol(sign_in("chief"))
    settings.SECRET_KEY, settings.OLD_SECRET_KEY = "second", "first"

    call_command("reencrypt", stdout=StringIO())
    settings.OLD_SECRET_KEY = None

    hook.send()
    assert receiver.received[0].is_signed_with(hook.secret)
    assert log_in("chief")[0].post("/second-factor/", code_of(key, 1)).url == "/"


def test_the_generated_key_is_still_found_once_another_is_set(market, receiver, settings):
    hook = Hook(market, receiver.url)
    settings.SECRET_KEY = "for several machines"

    hook.send()

    assert receiver.received[0].is_signed_with(hook.secret)


def test_after_a_lost_key_new_secrets_mend_it(market, hook, receiver, sign_in, settings):
    enrol(sign_in("clerk", "3"))
    settings.SECRET_KEY = "second"

    new = hook.do("rotate-secret")["secret"]
    (user,) = market.house.rows("users/")
    market.house.post(f"users/{user['id']}/forget-second-factor/")
    hook.send()

    assert (receiver.received[0].is_signed_with(new), stored.unreadable()) == (True, [])
    enrol(log_in("clerk")[0])
