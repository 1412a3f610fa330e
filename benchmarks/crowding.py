"""One order at a time while hundreds of other requests wait, against the same with none."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import count
from pathlib import Path
from statistics import median

from django.db import connection
from psycopg import Connection

from benchmarks.measure import ROUNDS, Ratio, seconds, sized
from benchmarks.order_entry import SYMBOLS, orders
from benchmarks.sandbox import fresh_sandbox
from tests.support import waiters
from tests.support.waiters import Waiters

OTHERS = ["902", "903", "904", "905"]
STALLED, POLLS, BLOCKED = 200, 500, 200
# Few enough to be over before the blocked requests time out.
ORDERS_A_ROUND = sized(100, quick=60)
TIMES_MAX, CONNECTIONS_MAX = 2, 60


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market, address = installation.market(), installation.address
        broker = market.add_broker("901")
        for code in OTHERS:
            market.add_broker(code)
        for symbol in (*SYMBOLS, "WEGE3"):
            market.add_share(symbol, tunnels_enabled=True)
        stream, names = orders(1), count()

        def order() -> float:
            body = {"client_order_id": str(next(names)), "account": "901-1001", **next(stream)}
            return 1000 * seconds(lambda: broker.post("orders/", **body))

        @contextmanager
        def crowd(
            requests: list[bytes], size: int, step: Connection | None = None
        ) -> Iterator[None]:
            with Waiters(address, requests, size) as waiting:
                # It queues behind the polls, so they have all been run once it is answered.
                market[OTHERS[-1]].get("events/", page_size=1)
                time.sleep(1)
                yield
                if waiting.answered() or not broker.http.get("/healthz").is_success:
                    raise RuntimeError("a request stopped waiting, or /healthz failed")
                if step:
                    step.rollback()
                    waiting.answers()

        @contextmanager
        def blocked() -> Iterator[None]:
            with waiters.long_clearing_step(installation) as step:
                market.trade("902-1001", "903-1001", 100)
                with crowd(waiters.behind_positions(market, OTHERS), BLOCKED, step):
                    yield

        cases = {
            "idle": nullcontext,
            f"{STALLED} stalled bodies": lambda: crowd([waiters.stalled_sign_in()], STALLED),
            f"{POLLS} long polls": lambda: crowd(
                [waiters.long_poll(market[code]) for code in OTHERS], POLLS
            ),
            f"{BLOCKED} requests behind a clearing step": blocked,
        }
        for _order in range(ORDERS_A_ROUND):
            order()
        taken: dict[str, list[float]] = {name: [] for name in cases}
        for _round in range(ROUNDS):
            for name, case in cases.items():
                with case():
                    taken[name] += [order() for _order in range(ORDERS_A_ROUND)]
        connection.close()
        connections = waiters.most_connections(installation, market)
    for name, times in taken.items():
        print(f"Order, {name}: median {median(times):.1f} ms, at most {max(times):.1f} ms")
    idle = median(taken.pop("idle"))
    return [
        *(
            Ratio(f"one order with {name}", median(times) / idle, TIMES_MAX, is_ceiling=True)
            for name, times in taken.items()
        ),
        Ratio("database connections", connections, CONNECTIONS_MAX, is_ceiling=True),
    ]
