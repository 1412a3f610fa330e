"""Orders acknowledged, matched and captured through the batch route, against the baseline."""

import json
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from itertools import count, islice
from pathlib import Path
from typing import Any

from benchmarks import baseline
from benchmarks.measure import Ratio, median_rates, seconds, sized
from benchmarks.sandbox import fresh_sandbox
from clearing.allocation.models import Trade

SYMBOLS = ["CAJU3", "JABU4", "PEQI3", "UMBU3"]
BROKERS = ["901", "902", "903"]
BATCH = 1000
BATCHES_EACH = sized(7, quick=3)
BASELINE_ORDERS = sized(1000, quick=400)
TARGET = 30


def orders(seed: int) -> Iterator[dict[str, Any]]:
    """Limit orders within ten ticks of R$ 10.00, leaning to their own side of it."""
    chance = random.Random(seed)
    while True:
        side, away = chance.choice(["buy", "sell"]), chance.randint(-4, 10)
        yield {
            "instrument": chance.choice(SYMBOLS),
            "side": side,
            "price": str(Decimal(1000 - away if side == "buy" else 1000 + away) / 100),
            "quantity": 100 * chance.randint(1, 10),
        }


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        for code in BROKERS:
            market.add_broker(code)
        for symbol in SYMBOLS:
            market.add_share(symbol, tunnels_enabled=True)
        baseline.install(SYMBOLS)
        plain_stream, stream, names = orders(1), orders(1), count()

        def plain() -> float:
            chosen = list(islice(plain_stream, BASELINE_ORDERS))
            return len(chosen) / seconds(lambda: [baseline.enter(**order) for order in chosen])

        def body(broker: str) -> bytes:
            usual = {"action": "new", "account": f"{broker}-1001"}
            commands = [
                {**usual, "client_order_id": str(next(names)), **order}
                for order in islice(stream, BATCH)
            ]
            return json.dumps({"commands": commands}).encode()

        def send(broker: str, bodies: list[bytes]) -> None:
            for each in bodies:
                results = market[broker].send("POST", "orders/batch/", each).body["results"]
                if others := {result["status"] for result in results} - {"open", "filled"}:
                    raise RuntimeError(f"not every order was matched: {others}")

        def batched() -> float:
            bodies = [[body(broker) for _batch in range(BATCHES_EACH)] for broker in BROKERS]
            with ThreadPoolExecutor(len(BROKERS)) as pool:
                taken = seconds(lambda: list(pool.map(send, BROKERS, bodies)))
            return len(BROKERS) * BATCHES_EACH * BATCH / taken

        slow, fast = median_rates({"Baseline, orders": plain, "Batch route, orders": batched})
        print(f"{next(names):,} orders made {Trade.objects.count():,} captured trades")
        installation.verify()
    return [Ratio("batch route against one ORM transaction per order", fast / slow, TARGET)]
