"""The web server's threads. Each kind of request has its own, so none can starve another."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from math import ceil
from typing import TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

ORDERS, FEED, READS, WRITES = "orders", "feed", "reads", "writes"
SIGN_IN, HEALTH = "sign_in", "health"
# These requests wait for firms' identity providers, which must not hold up anything else.
SSO = "sso"
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")

# The paths of the writes that trading cannot do without. Each must commit in one transaction.
ORDER_ENTRY: list[re.Pattern[str]] = []


def name_for(method: str, path: str) -> str:
    if path in ("/healthz", "/healthz/", "/metrics"):
        return HEALTH
    if path.startswith("/sso/"):
        return SSO
    if method in SAFE_METHODS:
        return FEED if path == "/api/v1/events/" else READS
    if any(pattern.match(path) for pattern in ORDER_ENTRY):
        return ORDERS
    return SIGN_IN if path in ("/login/", "/second-factor/", "/password/") else WRITES


class NoThreadError(Exception):
    pass


class Pool:
    """Each thread keeps one database connection. One caller may use half of the threads."""

    def __init__(self, name: str, size: int) -> None:
        self.name = name
        # Requests that met a clearing step's lock queue here, and only the first keeps trying.
        self.blocked = asyncio.Lock()
        # A stack: the thread that was used last has the freshest query plans.
        self._idle = [ThreadPoolExecutor(1, name) for _thread in range(size)]
        self._free = asyncio.Semaphore(size)
        self._share = ceil(size / 2)
        self._shares: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, work: Callable[[], T], caller: str | None, seconds: float | None) -> T:
        """Raises `NoThreadError` if the work could not start within those seconds."""
        async with AsyncExitStack() as held:
            try:
                async with asyncio.timeout(seconds):
                    if caller:
                        share = self._shares.setdefault(caller, asyncio.Semaphore(self._share))
                        await held.enter_async_context(share)
                    await held.enter_async_context(self._free)
            except TimeoutError:
                raise NoThreadError from None
            thread = self._idle.pop()
            held.callback(self._idle.append, thread)
            return await asyncio.get_running_loop().run_in_executor(thread, work)
