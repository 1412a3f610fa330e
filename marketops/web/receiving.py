"""Reading bodies in the event loop, where a slow sender holds no thread."""

import asyncio
import logging
from collections import Counter
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable, Hashable, Mapping
from contextlib import asynccontextmanager
from time import monotonic
from typing import Any

from django.conf import settings

from marketops.web import refusals
from marketops.web.bodies import IN_MEMORY_BYTES_MAX, Allowance, Body
from marketops.web.refusals import RefusalError

Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Ask = Callable[[], Awaitable[Allowance]]

# Bodies this small are always accepted, so large uploads can never crowd out an order.
SMALL_BYTES_MAX = 2**16
BYTES_A_SECOND_MIN = 1024

logger = logging.getLogger(__name__)


class Receiver:
    def __init__(self) -> None:
        self._held: Counter[Hashable] = Counter()

    @asynccontextmanager
    async def body(self, receive: Receive, length: int | None, ask: Ask) -> AsyncIterator[Body]:
        """`ask` is called once the body proves large, and before it is read any further."""
        body, pieces = Body(), _pieces(receive, length)
        allowance: Allowance | None = None
        counted, piece = 0, b""
        try:
            while True:
                size = body.size + len(piece)
                if (expected := max(size, length or 0)) > SMALL_BYTES_MAX:
                    allowance = allowance or await ask()
                    if expected > allowance.body_bytes:
                        body.give_up_at(expected)
                        break
                    self._held[allowance.sender] += size - counted
                    counted = size
                    if self._held[allowance.sender] > allowance.held_bytes:
                        raise RefusalError(refusals.no_room)
                await _store(body, piece)
                if not (piece := await anext(pieces, b"")):
                    break
            yield body
        finally:
            if allowance:
                self._held[allowance.sender] -= counted
            body.close()
            await pieces.aclose()


async def _pieces(receive: Receive, length: int | None) -> AsyncGenerator[bytes, None]:
    silence, started, size = settings.SILENCE_SECONDS_MAX, monotonic(), 0
    while size != length:
        behind = monotonic() - started - size / BYTES_A_SECOND_MIN
        try:
            async with asyncio.timeout(silence - max(behind, 0)):
                message = await receive()
        except TimeoutError:
            raise RefusalError(refusals.too_slow) from None
        if message["type"] != "http.request":
            raise RefusalError(refusals.cut_short)
        if piece := message.get("body"):
            size += len(piece)
            yield piece
        if not message.get("more_body"):
            if size < (length or 0):
                raise RefusalError(refusals.cut_short)
            return


async def _store(body: Body, piece: bytes) -> None:
    if body.size + len(piece) <= IN_MEMORY_BYTES_MAX:
        return body.add(piece)
    try:
        return await asyncio.to_thread(body.add, piece)
    except OSError as error:
        logger.exception("A request's body could not be stored")
        raise RefusalError(refusals.no_room) from error


async def disconnection(receive: Receive) -> None:
    """Returns when the client has gone. It discards whatever is left of the body."""
    while (await receive())["type"] != "http.disconnect":
        pass
