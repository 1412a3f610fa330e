"""A sandbox of the tests' own, run as a separate process."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any, Self

from marketops.client import Client
from marketops.testing.broker import Broker
from marketops.testing.clock import Clock

PROGRAM = [sys.executable, "-m", "marketops"]
# These are the tested system's own, and must not lead the sandbox to its database.
NOT_PASSED_ON = ("DATABASE_URL", "REDIS_URL", "MARKETOPS_", "DJANGO_", "CELERY_", "PG")
EMPTY = "pytest-empty"

_tokens = count(1)


class Sandbox:
    def __init__(self, house: Client) -> None:
        self.house = house
        self.address = house.address
        self.clock = Clock(house)
        self._brokers: dict[str, Broker] = {}

    def broker(self, code: str) -> Broker:
        """A participant's client. Its `address` and `token` are for the system under test."""
        if code not in self._brokers:
            made = self.house.post("connections/", participant=code, name=f"test {next(_tokens)}")
            self._brokers[code] = Broker(self.address, made["token"])
        return self._brokers[code]

    def behave(self, code: str, **behaviour: Any) -> None:
        """Change how a simulated firm behaves, such as `answers="reject"`."""
        self.house.patch(f"counterparties/{code}/", **behaviour)

    def replay(self, path: Path | str) -> None:
        self.house.upload("replays/", Path(path).name, Path(path).read_bytes())

    def close(self) -> None:
        for broker in self._brokers.values():
            broker.close()


class Server:
    def __init__(self, house: Client) -> None:
        self.house = house
        self._checkpoints: dict[Path | str, str] = {}
        house.post("checkpoints/", name=EMPTY)

    @classmethod
    @contextmanager
    def running(cls, folder: Path) -> Iterator[Self]:
        variables = {
            **{key: text for key, text in os.environ.items() if not key.startswith(NOT_PASSED_ON)},
            "MARKETOPS_DATA": str(folder / "data"),
        }
        log = folder / "serve.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*PROGRAM, "serve", "--port", "0", "--sandbox-clock", "2026-03-02T10:30:00"],
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        try:
            address = _address(process, log)
            asking = [*PROGRAM, "token", "pytest", "--supervisor"]
            token = subprocess.check_output(asking, env=variables, text=True).strip()
            with closing(Client(address, token)) as house:
                yield cls(house)
        finally:
            process.terminate()
            process.wait()

    def rewind(self, scenario: Path | str) -> None:
        """Each scenario is loaded once, and is a checkpoint from then on."""
        house = self.house
        # Webhooks outlive a return, and would go on calling an earlier test's receiver.
        for webhook in house.rows("webhooks/"):
            if webhook["status"] != "ended":
                house.post(f"webhooks/{webhook['id']}/end/")
        for allowed in house.rows("webhook-addresses/"):
            if not allowed["withdrawn_at"]:
                house.post(f"webhook-addresses/{allowed['id']}/withdraw/", reason="A new test")
        house.post(f"checkpoints/{self._checkpoints.get(scenario, EMPTY)}/restore/")
        if scenario in self._checkpoints:
            return
        if isinstance(scenario, Path):
            house.upload("scenarios/", scenario.name, scenario.read_bytes())
        else:
            house.post("scenarios/", name=scenario)
        name = f"pytest-{len(self._checkpoints) + 1}"
        house.post("checkpoints/", name=name)
        self._checkpoints[scenario] = name


def _address(process: "subprocess.Popen[bytes]", log: Path) -> str:
    """`serve` gives up by itself if it makes no progress."""
    while not (found := re.search(r"marketops is at (\S+)/ ", log.read_text())):
        if process.poll() is not None:
            raise RuntimeError(f"the sandbox did not start:\n{log.read_text()}")
        time.sleep(0.1)
    return found[1]
