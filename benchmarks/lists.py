"""How long every list takes to answer: REST routes, staff pages and the admin's."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from secrets import token_hex
from statistics import median
from typing import NamedTuple

import httpx

from benchmarks.measure import seconds, sized
from tests.support.routes import routes
from tests.support.stack import Installation

SAMPLES, TIMES_THE_DEMO_MAX = 3, 3
DEMO_BROKER = "901"
# One address in so many is timed.
STRIDE = sized(1, quick=7)
NOT_LISTS = re.compile(r"[<^]|\.(csv|xlsx)$|/(add|new|selected|preview|do/.*)/$|log(in|out)|docs")
# Who asks, and the address.
Request = tuple[str, str]


class Times(NamedTuple):
    loaded: float
    demo: float

    @property
    def ratio(self) -> float:
        return self.loaded / self.demo


def time_all(scratch: Path, loaded: Installation, broker: str) -> list[tuple[Request, Times]]:
    """The demo runs beside the loaded installation, and the two answer each address in turn."""
    addresses = [
        f"/{route.pattern}"
        for route in routes()
        if "GET" in route.methods and not route.is_form and not NOT_LISTS.search(route.pattern)
    ][::STRIDE]
    (scratch / "demo").mkdir(exist_ok=True)
    with Installation(scratch / "demo").running("demo") as demo:
        pairs = zip(_clients(loaded, broker), _clients(demo, DEMO_BROKER), strict=True)
        return [
            ((who, address), _time(address, ours, usual))
            for (who, ours), (_who, usual) in pairs
            for address in addresses
            if ours.get(address).is_success and usual.get(address).is_success
        ]


def worst_ratio(timings: Iterable[tuple[Request, Times]]) -> float:
    """Prints the lists that miss the target, each at its worst."""
    worst = dict(sorted(timings, key=lambda each: each[1].ratio))
    ratios = [times.ratio for times in worst.values()]
    print(f"{len(ratios)} lists: median {median(ratios):.2f} times the demo's")
    for request, times in sorted(worst.items(), key=lambda each: -each[1].ratio):
        if times.ratio > TIMES_THE_DEMO_MAX:
            print(f"  {' '.join(request)}: {1000 * times.loaded:.0f} ms, {times.ratio:.1f} times")
    return max(ratios)


def _time(address: str, *clients: httpx.Client) -> Times:
    samples = [[seconds(partial(each.get, address)) for each in clients] for _ in range(SAMPLES)]
    return Times(*map(median, zip(*samples, strict=True)))


def _clients(installation: Installation, broker: str) -> Iterator[tuple[str, httpx.Client]]:
    for who, employer in (("house", ["--supervisor"]), ("broker", ["--participant", broker])):
        name = f"{who}-{token_hex(4)}"
        token = installation.command("token", name, *employer).stdout.strip()
        password = installation.command("user", name, *employer).stdout.split()[-1]
        with installation.caller(token).http as client:
            installation.sign_in(client, name, password)
            client.headers["Authorization"] = f"Bearer {token}"
            yield who, client
