"""Returning to a checkpoint of the demo, against a first start."""

import shutil
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.measure import ROUNDS, Ratio, seconds
from marketops.testing import Clock
from tests.support.market import START
from tests.support.stack import Installation

SHARE_MAX = 0.1


def run(scratch: Path) -> list[Ratio]:
    folder = scratch / "checkpoints"
    start = median(_first_start(folder) for _round in range(3))
    with _empty(folder).running("demo") as demo:
        house = demo.caller(demo.printed("supervisor")[-1])
        house.put("clock/", running=False)
        saving = seconds(lambda: house.post("checkpoints/", name="bench"))

        def back_from_tomorrow() -> float:
            Clock(house).go_to("16:00", business_days=1)
            return seconds(lambda: house.post("checkpoints/bench/restore/"))

        returns = [back_from_tomorrow() for _round in range(ROUNDS)]
    print(f"a first serve: {start:.2f} s; saving the demo: {saving:.2f} s")
    print(f"returning to it: {median(returns):.2f} s ({min(returns):.2f} to {max(returns):.2f})")
    return [Ratio("a return to a checkpoint", median(returns) / start, SHARE_MAX, is_ceiling=True)]


def _empty(folder: Path) -> Installation:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return Installation(folder)


def _first_start(folder: Path) -> float:
    with ExitStack() as running:
        serving = _empty(folder).sandbox(START)
        return seconds(lambda: running.enter_context(serving))
