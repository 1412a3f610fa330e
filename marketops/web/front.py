"""The ASGI front. Whatever waits, waits in the event loop; only work takes a thread.

Django's own ASGI handler would give every request a new thread, and so a new database connection.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from contextlib import ExitStack
from functools import cached_property
from time import perf_counter
from typing import Any
from wsgiref.types import WSGIApplication

from django.conf import settings
from django.db import Error
from django.http import parse_cookie

from marketops.api import errors
from marketops.db import locks
from marketops.web import attempts, bodies, pools, receiving
from marketops.web.attempts import Attempt
from marketops.web.gateway import Answer, environ_of
from marketops.web.long_polls import LongPolls
from marketops.web.receiving import Receive
from marketops.web.refusals import RefusalError

Send = Callable[[Mapping[str, Any]], Awaitable[None]]

# How long a read or an order waits in its thread for a clearing step's lock: on its first try, and
# on later tries. The pause between tries is as long as a later try.
FIRST_TRY_SECONDS, RETRY_SECONDS = 0.005, 0.25
# For each piece of a streamed answer.
READER_SECONDS_MAX = 120
# Many clients read no answer until they have sent everything, so a refused body is drained.
DISCARD_SECONDS = 2

logger = logging.getLogger(__name__)


class Front:
    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.pools = {name: pools.Pool(name, size) for name, size in settings.WEB_POOLS.items()}
        self.receiver = receiving.Receiver()
        self.long_polls = LongPolls()

    async def __call__(self, scope: Mapping[str, Any], receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await _Request(self, scope, receive, send).serve()


class _Request:
    def __init__(self, front: Front, scope: Mapping[str, Any], receive: Receive, send: Send):
        self.front, self.receive, self.send = front, receive, send
        self.environ = environ = environ_of(scope)
        self.pool = front.pools[pools.name_for(scope["method"], environ["PATH_INFO"])]
        # Not authenticated yet, so it is used only to share threads fairly between callers.
        self.caller = environ.get("HTTP_AUTHORIZATION") or parse_cookie(
            environ.get("HTTP_COOKIE", "")
        ).get(settings.SESSION_COOKIE_NAME)
        self.attempt, self.has_run = Attempt(), False
        self.arrived = perf_counter()
        self.exits = ExitStack()

    async def serve(self) -> None:
        length = bodies.declared_length(self.environ)
        is_read = False
        with self.exits:
            try:
                async with self.front.receiver.body(self.receive, length, self._allowance) as body:
                    self.arrived, is_read = perf_counter(), body.is_whole
                    answer = await self._answer_with_news(body)
            except RefusalError as refusal:
                answer = self._call(refusal.respond, self.environ, self._new_attempt())
            self.attempt.record()
            await self._send(answer)
            if not is_read:
                await asyncio.wait([self._gone], timeout=DISCARD_SECONDS)

    @cached_property
    def _gone(self) -> asyncio.Task[None]:
        watch = asyncio.create_task(receiving.disconnection(self.receive))
        self.exits.callback(watch.cancel)
        return watch

    async def _allowance(self) -> bodies.Allowance:
        def look_up() -> bodies.Allowance:
            locks.limit_waits(settings.REQUEST_WAIT_SECONDS)
            return bodies.allowance_for(self.environ)

        try:
            return await self.pool.run(look_up, self.caller, settings.REQUEST_WAIT_SECONDS)
        except pools.NoThreadError:
            raise RefusalError(errors.busy) from None
        except Error as error:
            logger.exception("The database failed during a request")
            raise RefusalError(errors.database_silent) from error

    async def _answer_with_news(self, body: bodies.Body) -> Answer:
        """A long poll's empty answer is kept, and sent if its time passes with no news."""
        polls = self.front.long_polls
        heard = polls.heard
        answer = await self._answer(body)
        if not (poll := self.attempt.poll):
            return answer
        with polls.place(poll) as may_wait:
            while may_wait and self.attempt.poll:
                left = self.arrived + poll.seconds - perf_counter()
                with polls.news(poll, heard) as woken:
                    either: list[asyncio.Future[None]] = [woken, self._gone]
                    await asyncio.wait(either, timeout=left, return_when=asyncio.FIRST_COMPLETED)
                if left <= 0 or not woken.done():
                    break
                heard = polls.heard
                try:
                    # It may queue for the rest of its wait, behind others woken by the same news.
                    answer = await self._answer(body, self.arrived + poll.seconds)
                except RefusalError:
                    break
        return answer

    async def _answer(self, body: bodies.Body, patient_until: float = 0) -> Answer:
        """Reads and orders that meet a clearing step's lock give their thread up, and try again."""
        began = max(perf_counter(), patient_until - settings.REQUEST_WAIT_SECONDS)
        can_repeat = self.pool.name in (pools.READS, pools.ORDERS)
        if answer := await self._try(body, began, FIRST_TRY_SECONDS if can_repeat else None):
            return answer
        try:
            async with asyncio.timeout(_left(began)):
                await self.pool.blocked.acquire()
        except TimeoutError:
            raise RefusalError(errors.busy) from None
        try:
            while _left(began) > 0:
                if answer := await self._try(body, began, RETRY_SECONDS):
                    return answer
                await asyncio.sleep(RETRY_SECONDS)
        finally:
            self.pool.blocked.release()
        raise RefusalError(errors.busy)

    async def _try(self, body: bodies.Body, began: float, seconds: float | None) -> Answer | None:

        def work() -> Answer:
            attempt = self._new_attempt()
            attempt.waited, attempt.clearing_seconds = max(perf_counter() - began, 0), seconds
            return self._call(self.front.application, body.put_in(self.environ), attempt)

        try:
            answer = await self.pool.run(work, self.caller, _left(began))
        except pools.NoThreadError:
            raise RefusalError(errors.busy) from None
        return None if self.attempt.is_blocked else answer

    def _new_attempt(self) -> Attempt:
        self.attempt, self.has_run = Attempt(self.arrived, is_first=not self.has_run), True
        return self.attempt

    @staticmethod
    def _call(application: WSGIApplication, environ: dict[str, Any], attempt: Attempt) -> Answer:
        reset = attempts.current.set(attempt)
        try:
            return Answer(application, environ)
        finally:
            attempts.current.reset(reset)

    async def _send(self, answer: Answer) -> None:
        """A stream takes a thread for each piece, and none while the client reads it."""

        def read_on() -> None:
            locks.limit_waits(settings.REQUEST_WAIT_SECONDS)
            answer.read_on()

        start = {"type": "http.response.start", "status": answer.status, "headers": answer.headers}
        try:
            await self.send(start)
            while True:
                piece = {"body": answer.piece, "more_body": answer.has_more}
                async with asyncio.timeout(READER_SECONDS_MAX):
                    await self.send({"type": "http.response.body", **piece})
                if not answer.has_more or self._gone.done():
                    return
                await self.pool.run(read_on, self.caller, None)
        except TimeoutError:
            # The server then breaks the connection, so the client cannot mistake this for the end.
            logger.warning("A client stopped reading its answer")
        finally:
            if answer.has_more:
                await self.pool.run(answer.close, self.caller, None)


def _left(began: float) -> float:
    return began + settings.REQUEST_WAIT_SECONDS - perf_counter()
