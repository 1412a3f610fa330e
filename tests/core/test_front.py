"""The ASGI front, around a small WSGI application, with the test as its server."""

import asyncio
import json
import threading
from functools import wraps

import pytest
from django.http import HttpResponse, StreamingHttpResponse

from marketops.web import attempts, bodies, front, pools
from marketops.web.gateway import PIECE_BYTES, environ_of
from marketops.web.long_polls import LongPolls

KIB = 2**10


def in_a_loop(test):
    @wraps(test)
    def run(**fixtures):
        asyncio.run(asyncio.wait_for(test(**fixtures), 60))

    return run


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


def serving(view):
    def application(environ, start_response):
        response = view(environ)
        start_response("200 OK", list(response.items()))
        return response

    return front.Front(application)


def echo(environ):
    return HttpResponse(environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"])))


def scope(method, path, headers=()):
    return {
        **{"type": "http", "http_version": "1.1", "scheme": "http", "query_string": b""},
        **{"method": method, "raw_path": path.encode(), "headers": headers},
    }


class Call:
    def __init__(self, server, method, path, *pieces, ends=True, reads=True, **headers):
        self.incoming, self.sent, self.reads = asyncio.Queue(), [], reads
        for piece in pieces:
            self.add(piece)
        if ends:
            self.add(b"", more=False)
        named = [(name.replace("_", "-").encode(), it.encode()) for name, it in headers.items()]
        self.task = asyncio.create_task(
            server(scope(method, path, named), self.incoming.get, self._take)
        )

    def add(self, piece, more=True):
        self.incoming.put_nowait({"type": "http.request", "body": piece, "more_body": more})

    def hang_up(self):
        self.incoming.put_nowait({"type": "http.disconnect"})

    async def answer(self):
        await self.task
        return self.sent[0]["status"], b"".join(each["body"] for each in self.sent[1:])

    async def _take(self, message):
        self.sent.append(message)
        if not self.reads and "body" in message:
            await asyncio.Event().wait()


@pytest.mark.parametrize(
    ("method", "path", "pool"),
    [
        ("POST", "/api/v1/orders/", pools.ORDERS),
        ("PATCH", "/api/v1/orders/7/", pools.ORDERS),
        ("POST", "/api/v1/mass-cancels/", pools.ORDERS),
        ("POST", "/api/v1/listings/WEGE3/halt/", pools.ORDERS),
        ("POST", "/orders/new/", pools.ORDERS),
        ("POST", "/orders/7/cancel/", pools.ORDERS),
        ("POST", "/orders/selected/", pools.WRITES),
        ("POST", "/api/v1/loan-offers/", pools.WRITES),
        ("GET", "/api/v1/orders/", pools.READS),
        ("GET", "/api/v1/events/", pools.FEED),
        ("POST", "/login/", pools.SIGN_IN),
        ("GET", "/healthz", pools.HEALTH),
    ],
)
def test_each_kind_of_request_has_its_pool(method, path, pool):
    assert pools.name_for(method, path) == pool


def test_headers_reach_django_as_a_wsgi_server_would_give_them():
    headers = [(b"cookie", b"a=1"), (b"cookie", b"b=2"), (b"x_forwarded_proto", b"https")]

    environ = environ_of(scope("GET", "/a%C3%A7%C3%A3o/", headers))

    assert environ["PATH_INFO"].encode("latin-1").decode() == "/ação/"
    assert {key: it for key, it in environ.items() if "HTTP_" in key} == {"HTTP_COOKIE": "a=1; b=2"}


@in_a_loop
async def test_a_body_that_breaks_off_never_reaches_django():
    seen = []
    call = Call(serving(seen.append), "POST", "/api/v1/mass-cancels/", ends=False)
    call.hang_up()

    assert ((await call.answer())[0], seen) == (400, [])


@in_a_loop
async def test_a_body_that_stalls_or_trickles_is_refused(settings):
    settings.SILENCE_SECONDS_MAX = 0.1
    server = serving(echo)
    page = Call(server, "POST", "/login/", b"user", ends=False, accept_language="pt-BR")
    trickle = Call(server, "POST", "/api/v1/orders/", ends=False)
    while not trickle.task.done():
        trickle.add(b" ")
        await asyncio.sleep(0.01)

    status, body = await trickle.answer()
    assert (status, json.loads(body)["code"]) == (408, "request_timeout")
    status, body = await page.answer()
    assert (status, b'lang="pt-br"' in body) == (408, True)


@in_a_loop
async def test_one_senders_large_bodies_share_a_limit_that_spares_small_ones(monkeypatch):
    def allowance(environ):
        return bodies.Allowance(environ.get("HTTP_AUTHORIZATION"), 200 * KIB, 250 * KIB)

    monkeypatch.setattr(bodies, "allowance_for", allowance)
    server, large = serving(echo), b"x" * 150 * KIB

    async def status(body, **headers):
        return (await Call(server, "POST", "/login/", body, **headers).answer())[0]

    stalled = Call(server, "POST", "/login/", large, b"x", ends=False)
    await until(stalled.incoming.empty)
    assert await status(large) == 503
    assert (await status(b"x" * 64 * KIB), await status(large, authorization="3")) == (200, 200)

    stalled.hang_up()
    await stalled.task
    assert await status(large) == 200


@in_a_loop
async def test_a_caller_gets_half_a_pool_and_the_queue_ends_in_503(settings):
    settings.WEB_POOLS, settings.REQUEST_WAIT_SECONDS = {"writes": 2}, 0.5
    release = threading.Event()
    server = serving(lambda environ: HttpResponse("HTTP_X_FAST" in environ or release.wait(60)))
    running, queued = (Call(server, "POST", "/api/v1/x/", authorization="3") for _ in range(2))
    another = Call(server, "POST", "/api/v1/x/", authorization="72", x_fast="1")

    assert ((await another.answer())[0], (await queued.answer())[0]) == (200, 503)
    assert (b"retry-after", b"1") in queued.sent[0]["headers"]
    release.set()
    assert (await running.answer())[0] == 200


@in_a_loop
async def test_a_blocked_order_gives_its_thread_up_and_is_run_again_with_its_body(settings):
    settings.WEB_POOLS = {"orders": 1}
    free, tries = threading.Event(), []

    def view(environ):
        response = echo(environ)
        tries.append(response.content)
        attempts.current.get().is_blocked = response.content == b"token" and not free.is_set()
        return response

    server = serving(view)
    blocked = Call(server, "POST", "/api/v1/orders/", b"token")
    await until(lambda: tries)

    assert await Call(server, "POST", "/api/v1/orders/", b"share").answer() == (200, b"share")
    assert blocked.sent == []
    free.set()
    assert await blocked.answer() == (200, b"token")


@in_a_loop
async def test_a_slow_reader_holds_no_thread_and_is_given_up(settings, monkeypatch):
    settings.WEB_POOLS = {"reads": 1}
    monkeypatch.setattr(front, "READER_SECONDS_MAX", 0.5)
    made = []

    def pieces():
        for number in range(3):
            made.append(number)
            yield b"x" * PIECE_BYTES

    server = serving(lambda environ: StreamingHttpResponse(pieces()))
    slow = Call(server, "GET", "/api/v1/trades.csv", reads=False)
    await until(lambda: slow.sent)

    assert await Call(server, "GET", "/api/v1/trades.csv").answer() == (200, b"x" * 3 * PIECE_BYTES)
    await slow.task
    assert (made, slow.sent[-1]["more_body"]) == ([0, 0, 1, 2], True)


@pytest.fixture
def polling(monkeypatch):
    """A server whose polls never find news, and the readers that it has run for."""
    monkeypatch.setattr(LongPolls, "_listen", lambda polls: asyncio.sleep(0))
    runs = []

    def view(environ):
        reader = environ.get("HTTP_AUTHORIZATION")
        attempts.current.get().poll = attempts.Poll(reader, reader, 60)
        runs.append(reader)
        return HttpResponse()

    return serving(view), runs


@in_a_loop
async def test_a_poll_is_run_again_only_for_news_that_it_may_read(polling):
    server, runs = polling
    calls = [
        Call(server, "GET", "/api/v1/events/", **headers)
        for headers in ({"authorization": "p3"}, {"authorization": "p72"}, {})
    ]
    await until(lambda: len(runs) == 3)

    server.long_polls._hear(["p3", "c9"])
    await until(lambda: len(runs) >= 5)
    server.long_polls._hear([])
    await until(lambda: len(runs) >= 8)
    for call in calls:
        call.hang_up()
        await call.task

    assert [runs.count(reader) for reader in ("p3", "p72", None)] == [3, 2, 3]


@in_a_loop
async def test_news_that_comes_while_a_poll_is_being_run_is_not_missed(polling):
    polls = polling[0].long_polls
    before = polls.heard
    polls._hear(["p3"])

    for reader, is_woken in (("p3", True), (None, True), ("p72", False)):
        with polls.news(attempts.Poll(1, reader, 60), before) as woken:
            assert woken.done() == is_woken
