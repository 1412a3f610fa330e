"""Kills an installation's processes, by their ids, one after another."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from random import Random

import httpx
import psutil

from marketops.runtime import postgres
from tests.support.stack import eventually

# Each but the last two is a word in the command line of a child of `serve`.
VICTIMS = [
    *("matching@", "matching2@", "clearing@", "files@", "webhooks@", "beat", "granian", "valkey"),
    *("postgres", "serve"),
]


class Killer:
    def __init__(self, installation, seed):
        self.installation = installation
        self.chance = Random(seed)
        self.kills = Counter()
        self._is_wanted = True

    @contextmanager
    def at_work(self):
        with ThreadPoolExecutor(1) as pool:
            self._work = pool.submit(self._go_on)
            try:
                yield self
            finally:
                self._is_wanted = False
            self._work.result()

    def has_killed(self, number):
        if self._work.done():
            self._work.result()
        return self.kills.total() >= number

    def _go_on(self):
        while True:
            for victim in self.chance.sample(VICTIMS, len(VICTIMS)):
                time.sleep(self.chance.uniform(0, 1.5))
                if not self._is_wanted:
                    return
                self._kill_and_wait(victim)
                self.kills[victim] += 1

    def _kill_and_wait(self, victim):
        installation = self.installation
        if victim == "serve":
            installation.server.kill()
            installation.server.wait()
            installation.start("serve")
            installation.wait_for_address()
        else:
            dead = self.kill(victim)
            eventually(lambda: self._find(victim) not in (None, dead), 180)
        eventually(self._is_healthy, 180)

    def kill(self, victim):
        dead = eventually(lambda: self._find(victim), 180)
        # PostgreSQL's own children are left to find out, as after a real crash.
        family = [dead] if victim == "postgres" else [dead, *dead.children(recursive=True)]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        return dead

    def _find(self, victim):
        with suppress(psutil.Error, OSError, ValueError):
            if victim != "postgres":
                return self.installation.child(victim)
            file = self.installation.folder / "data" / postgres.SOCKETS / "postmaster.pid"
            return psutil.Process(int(file.read_text().partition("\n")[0]))
        return None

    def _is_healthy(self):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.installation.address}/healthz", trust_env=False).is_success
        return False
