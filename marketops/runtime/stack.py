"""Everything that `serve` runs beside the database: broker, web server, workers and beat."""

import os
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import NamedTuple, Self

import httpx
from django.conf import settings

from marketops.encryption import stored
from marketops.monitoring import health
from marketops.runtime import programs
from marketops.runtime.folder import DataFolder, StartupError, try_lock
from marketops.runtime.processes import Child, stop_all
from marketops.runtime.progress import show_progress

# How long a start may make no progress, and how often it says what it is waiting for.
START_SECONDS, REPORT_SECONDS = 120, 5
# Imported here once, so that the forked children need not each import them.
PRELOADED = ("celery.bin.celery", "celery.apps.worker", "celery.worker.consumer", "marketops.urls")


class Part(NamedTuple):
    label: str
    children: tuple[str, ...] = ()


PARTS = {
    "database": Part("the database"),
    "broker": Part("the Redis broker", ("valkey",)),
    health.MATCHING: Part("the matching loop", ("worker-matching", "worker-matching2", "beat")),
    health.SWEEP: Part("the deadline sweep", ("worker-clearing", "beat")),
    "web": Part("the web server", ("web",)),
}


class Stack:
    def __init__(self, folder: DataFolder, host: str, port: int) -> None:
        self.folder = folder
        self.host = host
        self.port = port
        self.children: list[Child] = []
        self._exits = ExitStack()

    @property
    def address(self) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    def __enter__(self) -> Self:
        if not try_lock(self._exits.enter_context(self.folder.lock_file("serve"))):
            self._exits.close()
            raise StartupError(f"another marketops is already serving {self.folder.path}")
        return self

    def __exit__(self, *exception: object) -> None:
        # The broker goes last, or the workers would spend their shutdown reconnecting to it.
        stop_all([child for child in self.children if child.name != "valkey"])
        stop_all([child for child in self.children if child.name == "valkey"])
        self._exits.close()

    def start(self) -> None:
        self._claim_port()
        health.forget_heartbeats()
        os.environ["MARKETOPS_DATA"] = str(self.folder.path)
        if "MARKETOPS_HOSTS" not in os.environ:
            os.environ["MARKETOPS_HOSTS"] = self.host
            settings.ALLOWED_HOSTS.append(self.host)
        if warning := stored.warning():
            show_progress(warning)
        show_progress("Starting the broker, the web server and the workers.")
        if not os.environ.get("REDIS_URL"):
            self._launch("valkey", valkey())
        for module in PRELOADED:
            import_module(module)
        self._wait_for(lambda: [] if health.broker_answers() else ["broker"])
        self._launch("web", front(self.host, self.port, "marketops.asgi:application"))
        for queue in settings.WORKER_QUEUES:
            self._launch(f"worker-{queue}", _worker(queue, queue))
        # A second matching worker takes over the first one's books while that is restarted.
        self._launch("worker-matching2", _worker("matching", "matching2"))
        self._launch("beat", _celery("beat", "--scheduler", "celery.beat:Scheduler"))
        self._wait_for(self._parts_down)

    def revive(self) -> list[Child]:
        return [child for child in self.children if child.revive()]

    def _launch(self, name: str, command: list[str]) -> None:
        log, folder = self.folder.log(name), self.folder.private("run")
        child = Child(name, command, log, folder, forks=command[0] == sys.executable)
        self.children.append(child)
        child.start()

    def _claim_port(self) -> None:
        # The web server would share a busy port with its owner instead of failing.
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            with socket.create_server((self.host, self.port), family=family) as probe:
                self.port = probe.getsockname()[1]
        except (OSError, OverflowError) as error:
            raise StartupError(f"cannot listen on {self.host}:{self.port}: {error}") from error

    def _wait_for(self, parts_down: Callable[[], list[str]]) -> None:
        """Only time without progress counts as waiting, so a busy machine can still start."""
        came_up: set[str] = set()
        awaited: set[str] = set()
        still, looked_at, reported_at = 0.0, time.monotonic(), time.monotonic()
        while down := parts_down():
            for child in self.children:
                if child.has_ended():
                    raise StartupError(f"{child.name} did not start:\n{child.last_words()}")
            now, names = time.monotonic(), ", ".join(PARTS[part].label for part in down)
            serving = [
                child
                for part in down
                for child in self.children
                if child.name in PARTS[part].children
            ]
            if news := awaited - set(down) - came_up:
                came_up, still = came_up | news, 0
            elif not any(child.is_at_work() for child in serving):
                still += now - looked_at
            if still > START_SECONDS:
                log = f"; {serving[0].log} ends:\n{serving[0].last_words()}" if serving else ""
                raise StartupError(f"gave up waiting for {names}{log}")
            if now > reported_at + REPORT_SECONDS:
                show_progress(f"Waiting for {names}.")
                reported_at = now
            awaited, looked_at = set(down), now
            time.sleep(0.1)

    def _parts_down(self) -> list[str]:
        # Asked here first, or every early look would leave an error in the web server's log.
        if down := [part for part, is_up in health.report().items() if not is_up]:
            return down
        with suppress(httpx.TransportError):
            address, headers = f"{self.address}/healthz", {"Host": "localhost"}
            if httpx.get(address, headers=headers, trust_env=False).is_success:
                return []
        return ["web"]


def front(host: str, port: int, application: str) -> list[str]:
    """The web server, for an ASGI application."""
    connections = str(settings.WEB_CONNECTIONS_MAX)
    return _granian(host, port, "--interface", "asginl", "--backpressure", connections, application)


def web(host: str, port: int, application: str) -> list[str]:
    """The web server, for a WSGI application."""
    return _granian(
        *(host, port, "--interface", "wsgi", "--backpressure", "1024"),
        *("--blocking-threads", str(settings.WEB_THREADS)),
        *("--blocking-threads-idle-timeout", "600", application),
    )


def _granian(host: str, port: int, *arguments: str) -> list[str]:
    return [
        *(sys.executable, "-m", "granian", "--no-ws", "--host", host, "--port", str(port)),
        *("--workers-kill-timeout", "3", "--respawn-failed-workers", *arguments),
    ]


def valkey() -> list[str]:
    return [
        str(programs.valkey_server()),
        *("--port", "0", "--unixsocket", "valkey.sock", "--unixsocketperm", "700"),
        *("--save", "", "--appendonly", "no", "--locale-collate", "C"),
    ]


def _celery(*arguments: str) -> list[str]:
    return [sys.executable, "-m", "celery", "--app", "marketops.celery", *arguments]


def _worker(queue: str, name: str) -> list[str]:
    return _celery(
        *("worker", "--queues", queue, "--hostname", f"{name}@%h", "--pool", "solo"),
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    )
