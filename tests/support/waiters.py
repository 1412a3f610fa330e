"""Requests by the hundred, each on a socket of its own, that the server has to keep waiting."""

import json
import selectors
import socket
from contextlib import contextmanager
from http.client import HTTPResponse
from itertools import cycle, islice
from urllib.parse import urlsplit

from marketops.db.locks import Lock
from marketops.webhooks import senders

FORM = "application/x-www-form-urlencoded"
CSRF = "a" * 32
OTHER_CONNECTIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()
"""


def request(method, path, body=b"", **headers):
    named = {"Host": "localhost", "Content_Length": len(body), **headers}
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in named.items())
    return f"{method} {path} HTTP/1.1\r\n{lines}\r\n".encode() + body


def api(caller, method, route, **body):
    content = json.dumps(body).encode() if body else b""
    token = f"Bearer {caller.token}"
    return request(
        method, f"/api/v1/{route}", content, Authorization=token, Content_Type="application/json"
    )


def sign_in(**headers):
    form = f"csrfmiddlewaretoken={CSRF}&username=nobody&password=wrong".encode()
    return request(
        "POST", "/login/", form, Content_Type=FORM, Cookie=f"csrftoken={CSRF}", **headers
    )


def stalled_sign_in():
    return sign_in(Content_Length=1000)


def long_poll(caller):
    after = caller.rows("events/")[-1]["id"]
    return api(caller, "GET", f"events/?after={after}&wait=60")


def behind_positions(market, codes):
    """For each broker, a write and a read. The read takes the lock once there has been a trade."""
    deposit = {"asset": "WEGE3", "quantity": 1}
    return [
        each
        for code in codes
        for each in (
            api(market[code], "POST", "deposits/", account=f"{code}-1001", **deposit),
            api(market[code], "GET", "positions/"),
        )
    ]


class Waiters:
    def __init__(self, address, requests, count=None):
        """Sends the requests, round and round until `count` have gone."""
        server = urlsplit(address)
        self.sockets = []
        for each in islice(cycle(requests), count or len(requests)):
            self.sockets.append(socket.create_connection((server.hostname, server.port), 90))
            self.sockets[-1].sendall(each)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for each in self.sockets:
            each.close()

    def answered(self):
        with selectors.DefaultSelector() as selector:
            for each in self.sockets:
                selector.register(each, selectors.EVENT_READ)
            return len(selector.select(0))

    def answers(self):
        """Waits for them all. Each has its `status`, `headers` and `body`."""
        answers = [HTTPResponse(each) for each in self.sockets]
        for answer in answers:
            answer.begin()
            answer.body = answer.read()
        return answers


@contextmanager
def long_clearing_step(installation):
    with installation.database() as database:
        database.execute("SELECT pg_advisory_xact_lock(%s, 0)", [Lock.POSITIONS.value])
        yield database


def most_connections(installation, market):
    """Those held once every kind of request has come in a burst, and one a webhook sender."""
    brokers = market.brokers.values()
    for burst in (
        [api(each, "POST", "heartbeat/") for each in brokers],
        [api(each, "POST", "deposits/") for each in brokers],
        [api(each, "GET", "accounts/") for each in brokers],
        [api(each, "GET", "events/?wait=0.1&after=999999999") for each in brokers],
        [request("GET", "/healthz")],
    ):
        with Waiters(installation.address, burst, 60) as waiters:
            waiters.answers()
    with Waiters(installation.address, [sign_in()], 4) as waiters:
        waiters.answers()
    with installation.database() as database:
        return database.execute(OTHER_CONNECTIONS).fetchone()[0] + senders.THREADS
