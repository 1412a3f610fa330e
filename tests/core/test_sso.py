"""Signing in through a provider on loopback."""

import time
from base64 import urlsafe_b64encode
from io import StringIO

import pytest
from django.core.management import call_command
from django.test import Client
from werkzeug.utils import redirect

from marketops.access.actors import Actor, Channel
from marketops.access.models import Participant, User
from marketops.db import sql
from marketops.problems import Forbidden, Invalid
from marketops.sso import client, services
from marketops.sso.models import IdentityProvider, LinkedLogin
from marketops.timekeeping import clock
from tests.core.test_signing_in import code_of, enrol, log_in
from tests.support import pages
from tests.support.callers import pick, problem
from tests.support.provider import DISCOVERY, TOKEN, new_key, providing
from tests.support.receiver import receiving

SITE = "http://localhost"


@pytest.fixture(scope="module")
def running():
    with providing() as provider:
        yield provider


@pytest.fixture
def idp(running):
    running.reset()
    return running


def register(house, idp, code="3", **terms):
    house.post("webhook-addresses/", participant=code, url=idp.url)
    terms = idp.new_client(f"{SITE}/sso/{code or 'house'}/") | terms
    return house.post("identity-providers/", participant=code, issuer=idp.url, **terms) | terms


def add_login(house, name, code, subject=None, **terms):
    user = house.post("users/", username=name, password="long enough", participant=code)["id"]
    return (
        house.post("linked-logins/", username=name, subject=subject, **terms) if subject else user
    )


@pytest.fixture
def firm(market, idp):
    """Broker 3's provider, which knows its login `ana` as `a-1`."""
    provider = register(market.house, idp)
    return provider | {"link": add_login(market.house, "ana", "3", "a-1")}


def leave(code="3", browser=None, **form):
    browser = browser or Client(HTTP_HOST="localhost")
    return browser, browser.post("/sso/", {"participant": code, **form})


def way_back(idp, page, **form):
    return idp.authorize(pages.link(page, "Go on to your firm's identity provider"), **form)


def arrive(idp, subject, code="3", **form):
    browser, page = leave(code, **form)
    return browser, browser.get(way_back(idp, page, sub=subject))


def signed_in_as(browser):
    key = browser.session.get("_auth_user_id")
    return key and browser.get("/").status_code == 200 and User.objects.get(pk=key).username


def assert_refused(attempt, status, words):
    browser, answer = attempt
    assert (answer.status_code, words in pages.text_of(answer)) == (status, True), pages.text_of(
        answer
    )
    assert "_auth_user_id" not in browser.session


def test_a_linked_person_signs_in_and_lands_where_they_were_going(firm, idp):
    browser, answer = arrive(idp, "a-1", next="/orders/")

    assert (answer.url, signed_in_as(browser)) == ("/orders/", "ana")
    assert arrive(idp, "a-1", next="//elsewhere.example/")[1].url == "/"


def test_the_sign_in_page_offers_it_once_there_is_a_provider(market, idp):
    assert "single sign-on" not in Client().get("/login/").text
    register(market.house, idp)

    assert "single sign-on" in Client().get("/login/").text
    for code in ("72", "nobody", "house", "3\x00"):
        assert_refused(leave(code), 404, "No identity provider is registered")
    assert_refused(leave(""), 404, "The house has no identity provider")


def test_a_provider_signs_in_no_login_of_another_firm_or_of_the_house(market, firm, idp, sign_in):
    register(market.house, idp, "72")
    add_login(market.house, "bia", "72", "b-1")
    sign_in("chief")
    for name in ("chief", "other"):
        user = User.objects.filter(username=name).first() or User.objects.get(
            pk=add_login(market.house, name, "72")
        )
        # No operation makes such a link.
        LinkedLogin.objects.create(
            provider_id=firm["id"], user=user, subject=name, linked_at=clock.now()
        )

    for subject in ("b-1", "bia", "chief", "other", "ana", "A-1"):
        assert_refused(arrive(idp, subject), 403, f"knows you as {subject}, which is linked to no")
    assert signed_in_as(arrive(idp, "b-1", "72")[0]) == "bia"


def test_an_answer_counts_once_in_its_own_browser_and_at_its_own_firms_address(market, firm, idp):
    register(market.house, idp, "72")
    browser, page = leave()
    back, stranger = way_back(idp, page, sub="a-1"), leave()[0]
    idp.paths.clear()

    assert_refused((stranger, stranger.get(back)), 400, "another browser")
    assert_refused((browser, browser.get(back.replace("/sso/3/", "/sso/72/"))), 400, "another")
    assert idp.paths == []
    assert browser.get(back).url == "/"
    assert browser.get(back).status_code == 400


def test_a_disabled_login_stays_out_and_a_denial_is_told(market, firm, idp):
    market.house.post(f"users/{firm['link']['user']}/disable/")
    assert_refused(arrive(idp, "a-1"), 403, "Your login is disabled")

    browser, page = leave()
    assert_refused((browser, browser.get(way_back(idp, page, deny="yes"))), 403, "access_denied")


def test_an_id_token_must_be_the_providers_for_this_client_and_this_attempt(firm, idp):
    own, other = idp.key, new_key()

    for signer, claims, cause in [
        (other, {}, "bad_signature"),
        (own, {"iss": "https://elsewhere.example"}, "'iss'"),
        (own, {"aud": "another client"}, "'aud'"),
        (own, {"nonce": "another attempt"}, "'nonce'"),
        (own, {"nonce": None}, "'nonce'"),
        (own, {"exp": int(time.time()) - 600}, "expired"),
    ]:
        idp.signer, idp.claims = signer, claims
        assert_refused(arrive(idp, "a-1"), 403, cause)


def test_an_unsigned_or_missing_id_token_signs_nobody_in(firm, idp):
    def unsigned(answer):
        header = urlsafe_b64encode(b'{"alg":"none"}').decode().rstrip("=")
        return answer | {"id_token": f"{header}.{answer['id_token'].split('.')[1]}."}

    idp.changes[DISCOVERY] = lambda said: said | {"id_token_signing_alg_values_supported": ["none"]}
    for change in (unsigned, lambda _: {"access_token": "x"}, lambda _: [], lambda _: "<html>"):
        idp.changes[TOKEN] = change
        assert_refused(arrive(idp, "a-1"), 403, "could not be accepted")


def test_an_email_must_be_verified_and_is_the_same_in_any_case(market, idp):
    register(market.house, idp, claim="email")
    add_login(market.house, "ana", "3", "Ana@Broker.example")

    def with_claims(**claims):
        idp.claims = claims
        return arrive(idp, "e-1")

    assert_refused(with_claims(), 403, "no usable claim email")
    assert_refused(with_claims(email="ana@broker.example"), 403, "not verified")
    assert signed_in_as(with_claims(email="ANA@broker.example", email_verified=True)[0]) == "ana"


def test_only_addresses_allowed_for_that_firm_are_called(market, firm, idp):
    with receiving() as elsewhere:
        market.house.post("webhook-addresses/", participant="72", url=elsewhere.url)
        for name in ("token_endpoint", "jwks_uri"):
            idp.changes[DISCOVERY] = lambda said, name=name: said | {name: elsewhere.url}
            assert_refused(arrive(idp, "a-1"), 403, f"{elsewhere.url}, which is not an allowed")
        for change, words in [
            (lambda said: said | {"authorization_endpoint": "javascript:1"}, "not an allowed"),
            (lambda said: said | {"issuer": elsewhere.url}, "does not match"),
            (lambda said: redirect(elsewhere.url), "could not be accepted"),
        ]:
            idp.changes[DISCOVERY] = change
            assert_refused(leave(), 403, words)
        assert elsewhere.connections == 0

    (address,) = market.house.rows("webhook-addresses/", participant="3")
    market.house.post(f"webhook-addresses/{address['id']}/withdraw/", reason="Moved")
    idp.paths.clear()
    assert_refused(leave(), 403, "not an allowed")
    assert idp.paths == []


def test_a_slow_or_endless_answer_is_given_up(firm, idp, monkeypatch):
    idp.changes[DISCOVERY] = lambda said: said | {"padding": "x" * 2**20}
    assert_refused(leave(), 503, "could not be reached")

    monkeypatch.setattr(client, "ANSWER_SECONDS_MAX", 0.05)
    idp.changes[DISCOVERY] = lambda said: time.sleep(1) or said
    assert_refused(leave(), 503, "No answer in time")


def test_a_live_supervisor_is_linked_only_by_command_and_still_owes_a_code(
    supervisor, sign_in, idp
):
    clock.start()
    house, _browser = supervisor("house"), sign_in("chief")
    register(house, idp, None)
    with problem(403, "marketops link"):
        house.post("linked-logins/", username="chief", subject="c-1")
    call_command("link", "chief", "c-1", stdout=(said := StringIO()))
    assert idp.url in said.getvalue()

    first = arrive(idp, "c-1", "")[0]
    assert first.get("/admin/").url.startswith("/second-factor/")
    key, _used = enrol(first)
    second = arrive(idp, "c-1", "")[0]
    assert second.get("/").url.startswith("/second-factor/")
    second.post("/second-factor/", code_of(key, 1))
    assert signed_in_as(second) == "chief"


def test_the_client_secret_is_nowhere_plain_and_can_be_replaced(market, firm, idp):
    route = f"identity-providers/{firm['id']}/set-secret/"
    market.house.send("POST", route, {"client_secret": "a wrong secret"}, Idempotency_Key="k")
    assert_refused(arrive(idp, "a-1"), 403, "invalid_client")
    market.house.post(route, client_secret=firm["client_secret"])
    assert signed_in_as(arrive(idp, "a-1")[0]) == "ana"

    tables = ("sso_identityprovider", "records_auditentry", "records_idempotencykey")
    seen = [sql.column(f"SELECT each::text FROM {table} each") for table in tables]
    seen += [market.house.rows(each) for each in ("identity-providers/", "events/")]
    assert [each in str(seen) for each in (firm["client_secret"], "a wrong secret", idp.url)] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("how", ["unlink", "withdraw"])
def test_unlinking_ends_the_sessions_and_the_way_in(market, firm, idp, how):
    browser, (late, page) = arrive(idp, "a-1")[0], leave()

    if how == "unlink":
        market.house.post(f"linked-logins/{firm['link']['id']}/unlink/")
    else:
        market.house.post(f"identity-providers/{firm['id']}/withdraw/", reason="Breached")

    assert browser.get("/").url.startswith("/login/")
    assert late.get(way_back(idp, page, sub="a-1")).status_code == (403 if how == "unlink" else 404)
    assert pick(market["3"].events("linked_login.unlinked"), "username") == ["ana"]
    assert market["72"].events("linked_login.unlinked") == []
    with problem(409, "already unlinked"):
        market.house.post(f"linked-logins/{firm['link']['id']}/unlink/")
    assert log_in("ana")[1].url == "/"


def test_a_login_whose_password_was_removed_has_only_the_provider(market, firm, idp):
    add_login(market.house, "caio", "3", "c-1", remove_password=True)

    assert signed_in_as(log_in("caio")[0]) is None
    assert signed_in_as(arrive(idp, "c-1")[0]) == "caio"


def test_mistakes_in_registering_and_linking_are_named(market, firm, idp):
    house, terms = market.house, {"client_id": "x", "client_secret": "y", "issuer": idp.url}
    with problem(400, "issuer", "allowed addresses"):
        house.post("identity-providers/", participant="72", **terms)
    with problem(400, "needs https"):
        house.post("identity-providers/", **terms | {"issuer": "http://id.example"})
    with problem(409, "already"):
        house.post("identity-providers/", participant="3", **terms)
    with problem(409, "has no identity provider"):
        add_login(house, "bia", "72", "b-1")
    with problem(409, "subject"):
        add_login(house, "caio", "3", "a-1")
    with problem(409, "linked already"):
        house.post("linked-logins/", username="ana", subject="a-2")


def test_a_firm_sees_only_its_own_and_no_service_acts_for_another(market, firm):
    for route in ("identity-providers/", "linked-logins/"):
        assert [len(market[code].rows(route)) for code in ("3", "72")] == [1, 0]
    with problem(403):
        market["3"].post("linked-logins/", username="ana", subject="mine")

    provider, link = IdentityProvider.objects.get(), LinkedLogin.objects.get()
    rival = Actor("rival", Channel.API, Participant.objects.get(code="72"))
    for service, terms in [
        (services.provider_set_secret, {"provider": provider, "client_secret": "x"}),
        (services.provider_withdraw, {"provider": provider, "reason": "x"}),
        (services.login_unlink, {"link": link}),
    ]:
        with pytest.raises(Forbidden):
            service(actor=rival, now=clock.now(), **terms)
    for name in ("ana", "nobody"):
        with pytest.raises(Invalid, match="no such login, or it is not yours"):
            services.login_link(
                actor=rival, now=clock.now(), username=name, subject="x", remove_password=False
            )


def test_an_administrator_sets_up_its_own_firms_provider_and_no_other(market, idp):
    administrator = market.token_with("administrator")
    market.house.post("webhook-addresses/", participant="3", url=idp.url)
    terms = {"issuer": idp.url, **idp.new_client(f"{SITE}/sso/3/")}
    add_login(market.house, "bia", "72")

    with problem(403):
        administrator.post("identity-providers/", participant="72", **terms)
    assert administrator.post("identity-providers/", **terms)["participant"] == "3"
    add_login(administrator, "ana", "3", "a-1")
    with problem(400, "not yours"):
        administrator.post("linked-logins/", username="bia", subject="a-2")

    assert signed_in_as(arrive(idp, "a-1")[0]) == "ana"
