"""Bodies without a length, and requests that wait, on a running installation."""

import json
import socket
import subprocess
from contextlib import suppress

import httpx
import pytest
from django.conf import settings

from marketops.runtime import stack
from tests.support import waiters
from tests.support.callers import HttpCaller, pick
from tests.support.files import table
from tests.support.market import MONDAY, START, TUESDAY, at
from tests.support.stack import eventually
from tests.support.waiters import Waiters, api


def in_chunks(caller, method, route, body, content_type="application/json", **headers):
    content = body if isinstance(body, bytes) else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {caller.token}", "Content-Type": content_type, **headers}
    pieces = iter([content[:3], content[3:]])
    answer = caller.http.request(method, f"/api/v1/{route}", content=pieces, headers=headers)
    assert "Content-Length" not in answer.request.headers
    return answer


def multipart(**fields):
    made = httpx.Request("POST", "/", **fields)
    return made.read(), made.headers["Content-Type"]


@pytest.mark.release
def test_a_body_without_a_length_is_read(installation):
    with installation.sandbox(START):
        market = installation.market().populate()
        house, broker = market.house, market["3"]
        market.add_share("VALE3")
        market.buy("3", 100, "9.00")
        market.buy("3", 100, "9.00", instrument="VALE3")

        in_chunks(broker, "POST", "mass-cancels/", {"instrument": "VALE3"})
        assert pick(broker.rows("orders/"), "status") == ["open", "cancelled"]

        key = {"Idempotency-Key": "once"}
        in_chunks(house, "PATCH", "accounts/3-1002/", {"status": "suspended"}, **key)
        assert house.get("accounts/3-1002/")["status"] == "suspended"
        other = in_chunks(house, "PATCH", "accounts/3-1002/", {"status": "active"}, **key)
        assert other.status_code == 409

        house.post("bank-delays/", date=MONDAY, participant="72")
        terms = {"payer_account": "72-1001", "payee_account": "3-1001", "amount": "500.00"}
        route = f"gross-trades/{house.post('gross-trades/', **terms)['id']}/"
        in_chunks(house, "POST", f"{route}answer/", {"confirmed": False})
        assert house.get(route)["status"] == "disputed"

        # Larger than any form, so it is taken only from a caller who is known.
        file = table("Conta;Ativo;Quantidade", "3-1001;WEGE3;1.000") + b"\n" * 3 * 2**20
        upload = multipart(files={"file": ("holdings.csv", file)})
        assert in_chunks(broker, "POST", "import-jobs/", *upload).status_code == 201
        eventually(lambda: market.holdings("3-1001") == [("WEGE3", "2101-6", 1000)])
        assert in_chunks(installation.caller("?"), "POST", "imports/", *upload).status_code == 401

        long_json = in_chunks(broker, "POST", "mass-cancels/", b"{}" + b" " * 2 * 2**20)
        assert (long_json.status_code, long_json.json()["code"]) == (413, "too_large")
        assert pick(broker.rows("orders/"), "status") == ["open", "cancelled"]

        # Its sender reads nothing until it has sent more than the sockets can buffer.
        too_long = api(broker, "POST", "mass-cancels/", tag=" " * 12 * 2**20)
        with Waiters(installation.address, [too_long]) as sender:
            assert sender.answers()[0].status == 413

        house.post("users/", username="clerk", participant="3", password="long enough")
        with httpx.Client(base_url=installation.address, trust_env=False) as browser:
            installation.sign_in(browser, "clerk", "long enough")
            form = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            content, kind = multipart(data=form, files={"file": ("holdings.csv", file)})
            sent = browser.post("/files/", content=iter([content]), headers={"Content-Type": kind})
        assert sent.headers["Location"].startswith("/import-jobs/")


@pytest.mark.release
def test_the_wsgi_application_reads_such_a_body_too_and_holds_a_long_poll(installation):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        host, port = probe.getsockname()
    command = stack.web(host, port, "marketops.wsgi:application")
    environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "marketops.settings"}
    with (
        installation.sandbox(START),
        subprocess.Popen(command, env=environment, cwd=installation.folder) as server,
    ):
        try:
            market, address = installation.market().populate(), f"http://{host}:{port}"
            house = HttpCaller(market.house.token, address)
            eventually(lambda: _is_up(house))

            in_chunks(house, "PATCH", "accounts/3-1002/", {"status": "suspended"})
            assert house.get("accounts/3-1002/")["status"] == "suspended"

            with Waiters(address, [waiters.long_poll(market["3"])]) as poll:
                market.deposit("3-1001", 7)
                news = json.loads(poll.answers()[0].body)
            assert pick(news["results"], "kind") == ["holding.deposit"]
        finally:
            server.terminate()


def _is_up(caller):
    with suppress(httpx.TransportError):
        return caller.get("clock/")


@pytest.mark.release
def test_stalled_bodies_and_long_polls_hold_up_nobody(installation):
    with installation.sandbox(START):
        market, address = installation.market().populate(), installation.address
        market.add_broker("90")
        most = settings.LONG_POLLS_MAX
        with Waiters(address, [waiters.long_poll(market["72"])], most + 1) as polls:
            eventually(polls.answered)
            with (
                Waiters(address, [waiters.stalled_sign_in()], 200) as stalled,
                Waiters(address, [waiters.long_poll(market["90"])]) as another,
            ):
                assert market.buy("3", 100, "9.00")["status"] == "open"
                assert market.house.http.get("/healthz").status_code == 200
                assert (stalled.answered(), polls.answered(), another.answered()) == (0, 1, 0)

                market.deposit("90-1001", 7)
                (news,) = another.answers()
                assert pick(json.loads(news.body)["results"], "kind") == ["holding.deposit"]
                assert polls.answered() == 1

            # Even news from while the database had dropped the listener.
            with installation.database() as database:
                listeners = "FROM pg_stat_activity WHERE query = 'LISTEN feed'"
                ended = database.execute(f"SELECT pg_terminate_backend(pid) {listeners}")
                assert ended.fetchall() == [(True,)]
            market.deposit("72-1001", 7)
            found = sorted(len(json.loads(each.body)["results"]) for each in polls.answers())
            assert found == [0] + [1] * most

        assert waiters.most_connections(installation, market) <= 60


@pytest.mark.release
def test_requests_behind_a_clearing_step_end_in_503_and_hold_up_no_order(installation):
    with installation.sandbox(START):
        market, address = installation.market().populate(), installation.address
        market.add_broker("90")
        with waiters.long_clearing_step(installation):
            market.match("10.00")
            requests = waiters.behind_positions(market, market.brokers)
            with Waiters(address, requests, 200) as blocked:
                assert market.buy("3", 100, "9.00")["status"] == "open"
                assert market.levels("bids") == [("9.00", 100)]
                assert market.house.http.get("/healthz").status_code == 200
                assert blocked.answered() == 0
                answers = blocked.answers()
        assert {
            (each.status, each.headers["Retry-After"], json.loads(each.body)["code"])
            for each in answers
        } == {(503, "1", "unavailable")}
        assert market.house.rows("holdings/") == []

        with waiters.long_clearing_step(installation) as step:
            market.match("10.00")
            with Waiters(address, requests) as blocked:
                eventually(lambda: step.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
                step.rollback()
                assert [each.status for each in blocked.answers()] == [201, 200] * 3
        assert pick(market.house.rows("holdings/"), "quantity") == [1, 1, 1]
        installation.verify()


@pytest.mark.release
def test_moving_the_clock_outwaits_the_limit_of_other_requests(installation):
    with installation.sandbox(START):
        market, address = installation.market().populate(), installation.address
        market.match("10.00")
        move = api(market.house, "PUT", "clock/", now=at(TUESDAY, "10:30"))
        with waiters.long_clearing_step(installation) as step, Waiters(address, [move]) as moving:
            eventually(lambda: step.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
            with Waiters(address, waiters.behind_positions(market, ["3"])[:1]) as later:
                assert later.answers()[0].status == 503
            assert moving.answered() == 0
            step.rollback()
            assert moving.answers()[0].status == 200
        assert set(pick(market.house.rows("day-end-steps/"), "status")) == {"done"}
