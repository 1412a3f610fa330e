"""How long every list takes to answer: REST routes, staff pages and the admin's."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from secrets import token_hex
from statistics import median

import httpx

from benchmarks.measure import seconds
from tests.support.routes import routes
from tests.support.stack import Installation

SAMPLES, TIMES_THE_DEMO_MAX = 3, 3
NOT_LISTS = re.compile(r"[<^]|\.(csv|xlsx)$|/(add|new|selected|preview|do/.*)/$|log(in|out)|docs")
# Who asks, and the address.
Request = tuple[str, str]


def time_all(installation: Installation, broker: str) -> dict[Request, float]:
    addresses = [
        f"/{route.pattern}"
        for route in routes()
        if "GET" in route.methods and not route.is_form and not NOT_LISTS.search(route.pattern)
    ]
    times = {}
    for who, client in _clients(installation, broker):
        for address in addresses:
            if client.get(address).is_success:
                ask = partial(client.get, address)
                times[who, address] = median(seconds(ask) for _sample in range(SAMPLES))
    return times


def on_the_demo(scratch: Path) -> dict[Request, float]:
    (scratch / "demo").mkdir(exist_ok=True)
    with Installation(scratch / "demo").running("demo") as demo:
        return time_all(demo, "901")


def compare(loaded: Mapping[Request, float], usual: Mapping[Request, float]) -> float:
    """Prints the lists that miss the target, and gives the worst ratio."""
    ratios = {request: loaded[request] / usual[request] for request in loaded.keys() & usual.keys()}
    slow = [request for request, ratio in ratios.items() if ratio > TIMES_THE_DEMO_MAX]
    print(f"{len(ratios)} lists: median {median(ratios.values()):.2f} times the demo's")
    for request in sorted(slow, key=lambda each: -ratios[each]):
        print(
            f"  {' '.join(request)}: {1000 * loaded[request]:.0f} ms, {ratios[request]:.1f} times"
        )
    return max(ratios.values())


def _clients(installation: Installation, broker: str) -> Iterator[tuple[str, httpx.Client]]:
    for who, employer in (("house", ["--supervisor"]), ("broker", ["--participant", broker])):
        name = f"{who}-{token_hex(4)}"
        token = installation.command("token", name, *employer).stdout.strip()
        password = installation.command("user", name, *employer).stdout.split()[-1]
        with installation.caller(token).http as client:
            client.get("/login/")
            (secret,) = (value for key, value in client.cookies.items() if "csrf" in key)
            form = {"username": name, "password": password, "csrfmiddlewaretoken": secret}
            if not client.post("/login/", data=form).is_redirect:
                raise RuntimeError(f"{name} could not sign in")
            client.headers["Authorization"] = f"Bearer {token}"
            yield who, client
