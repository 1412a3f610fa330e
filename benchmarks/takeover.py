"""How long after a kill until every partition has matched an order again."""

import time
from pathlib import Path
from statistics import median

from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox
from tests.soak.business import SHARES
from tests.soak.client import Persistent, Receipts
from tests.soak.killer import Killer

SECONDS_MAX = 2
# The others take orders or keep them, so matching waits for their restart, whatever it takes.
BOUNDED = ["matching@", "valkey", "beat", "clearing@"]
OTHERS = ["granian", "postgres"]
# For the replacement to be at work, so that each kill meets a whole installation.
REST_SECONDS = sized(6, quick=3)
KILLS = sized(5, quick=2)


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market, killer = installation.market(), Killer(installation, seed=1)
        market.connect = lambda token: Persistent(token, lambda: [installation.address], Receipts())
        broker = market.add_broker("901")
        for symbol in SHARES:
            market.add_share(symbol)

        def match_everywhere() -> None:
            terms = (market.terms("901", "buy", 100, "9.00", instrument=each) for each in SHARES)
            broker.post("orders/batch/", commands=[{"action": "new", **each} for each in terms])

        def pause_after(victim: str) -> float:
            time.sleep(REST_SECONDS)
            killer.kill(victim)
            return seconds(match_everywhere)

        pauses = {each: [pause_after(each) for _round in range(KILLS)] for each in BOUNDED + OTHERS}
    for victim, taken in pauses.items():
        print(f"{victim.rstrip('@')} killed: {median(taken):.2f} s, at most {max(taken):.2f} s")
    longest = max(max(pauses[victim]) for victim in BOUNDED)
    return [Ratio("seconds until matching resumes", longest, SECONDS_MAX, is_ceiling=True)]
