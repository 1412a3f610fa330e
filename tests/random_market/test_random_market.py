"""Whatever anyone does, nothing stops the market and the books stay right."""

import os
from collections import defaultdict
from pathlib import Path

import pytest

from tests.random_market.playing import Tally, play
from tests.random_market.requests import as_lines, from_lines
from tests.random_market.sandbox import replay
from tests.random_market.shrinking import shrink

SEEDS = os.environ.get("MARKETOPS_MARKET_SEEDS")
FILE = os.environ.get("MARKETOPS_MARKET_FILE")
REPLAYS_MAX = int(os.environ.get("MARKETOPS_MARKET_REPLAYS", "20"))
# A run of fewer seeds is for looking into a fault, and may leave moves idle.
SEEDS_FOR_EVERY_MOVE = 2
# A rare move may have had no chance. These markets favour such moves, for as long as any is left.
SPARE_SEEDS = range(9001, 9005)


def seeds_of(text):
    """Such as `1-100` or `7,12-14`."""
    ends = [each.split("-") for each in text.split(",")]
    return [seed for each in ends for seed in range(int(each[0]), int(each[-1]) + 1)]


def run_markets(seeds):
    """Gives the tally, and the seeds that failed for each cause. It prints the rest."""
    tally, failed = Tally(), defaultdict(dict)

    def run(seed, favoured=()):
        fault, sent = play(seed, tally, favoured)
        outcome = fault.cause if fault else "no fault"
        print(f"Seed {seed}: {len(sent)} requests, {outcome}", flush=True)
        if fault:
            failed[fault.cause][seed] = fault, sent

    for seed in seeds:
        run(seed)
    for seed in SPARE_SEEDS if len(seeds) >= SEEDS_FOR_EVERY_MOVE else ():
        if tally.idle():
            run(seed, favoured=tally.idle())
    print(tally.report())
    for cause, runs in failed.items():
        fault, sent = min(runs.values(), key=lambda each: len(each[1]))
        print(f"\nSeeds {list(runs)}: {fault}", flush=True)
        print(as_lines(shrink(sent, cause, REPLAYS_MAX)), flush=True)
    return tally, {cause: list(runs) for cause, runs in failed.items()}


@pytest.mark.skipif(bool(FILE), reason="a file is being replayed instead")
@pytest.mark.parametrize(
    "seeds", [SEEDS] if SEEDS else ["1", pytest.param("2-12", marks=pytest.mark.release)]
)
def test_nothing_stops_the_market_and_no_move_is_idle(seeds):
    tally, failed = run_markets(seeds_of(seeds))

    assert failed == {}
    assert len(seeds_of(seeds)) < SEEDS_FOR_EVERY_MOVE or tally.idle() == []


if FILE:

    def test_the_requests_of_a_file_lead_to_no_fault():
        fault, sent = replay(from_lines(Path(FILE).read_text()))

        assert not fault, f"{fault}\n{as_lines(shrink(sent, fault.cause, REPLAYS_MAX))}"
