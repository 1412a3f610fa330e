"""One order at a time, request to answer, against an authenticated DRF insert of one row."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from statistics import median, quantiles

import httpx
from django.conf import settings

from benchmarks import baseline
from benchmarks.measure import ROUNDS, Ratio, seconds, sized
from benchmarks.order_entry import SYMBOLS, orders
from benchmarks.sandbox import fresh_sandbox
from marketops.runtime import stack
from marketops.runtime.processes import Child, stop_all
from tests.support.callers import HttpCaller
from tests.support.needs import ROOT
from tests.support.stack import eventually

WARM_UP, REQUESTS_A_ROUND = 50, sized(400, quick=150)
TIMES_MAX = 2


@contextmanager
def plain_server() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        host, port = probe.getsockname()
    command = stack.front(host, port, "benchmarks.plain_api:application")
    server = Child("plain", command, settings.DATA_FOLDER.log("plain"), ROOT)
    server.start()

    def answers() -> bool:
        with suppress(httpx.TransportError):
            return bool(httpx.get(f"http://{host}:{port}/api/v1/orders/", trust_env=False))
        return False

    try:
        eventually(answers)
        yield f"http://{host}:{port}"
    finally:
        stop_all([server])


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation, plain_server() as address:
        market = installation.market()
        broker = market.add_broker("901")
        for symbol in SYMBOLS:
            market.add_share(symbol, tunnels_enabled=True)
        baseline.install(SYMBOLS)
        callers = {"DRF insert": HttpCaller(broker.token, address), "Order": broker}
        stream, names = orders(1), count()

        def one(caller: HttpCaller) -> float:
            body = {"client_order_id": str(next(names)), "account": "901-1001", **next(stream)}
            return seconds(lambda: caller.post("orders/", **body))

        taken: dict[str, list[float]] = {name: [] for name in callers}
        for size in (WARM_UP, *[REQUESTS_A_ROUND] * ROUNDS):
            for name, caller in callers.items():
                taken[name] += [1000 * one(caller) for _request in range(size)]
    figures = []
    for name, times in taken.items():
        figures.append((median(times[WARM_UP:]), quantiles(times[WARM_UP:], n=100)[-1]))
        print(f"{name}: median {figures[-1][0]:.1f} ms, p99 {figures[-1][1]:.1f} ms")
    return [
        Ratio(f"one order against a DRF insert, {name}", ours / plain, TIMES_MAX, is_ceiling=True)
        for name, plain, ours in zip(("median", "p99"), *figures, strict=True)
    ]
