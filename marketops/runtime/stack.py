"""Everything that `serve` runs beside the database: broker, web server, workers and beat."""

import os
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

import httpx
from django.conf import settings

from marketops import health
from marketops.runtime import programs
from marketops.runtime.folder import DataFolder, StartupError, try_lock
from marketops.runtime.processes import Child, stop_all

START_SECONDS = 120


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
        os.environ.setdefault("MARKETOPS_HOSTS", self.host)
        if not os.environ.get("REDIS_URL"):
            self._launch("valkey", valkey())
        self._wait_for(health.broker_answers, "the Redis broker did not answer")
        self._launch("web", web(self.host, self.port, "marketops.wsgi:application"))
        for queue in settings.WORKER_QUEUES:
            self._launch(f"worker-{queue}", _worker(queue, queue))
        # A worker takes seconds to start. This one takes the other's books over meanwhile.
        self._launch("worker-matching2", _worker("matching", "matching2"))
        self._launch("beat", _celery("beat", "--scheduler", "celery.beat:Scheduler"))
        self._wait_for(self._is_healthy, f"/healthz did not turn 200; see {self.folder.path}/logs")

    def revive(self) -> list[Child]:
        return [child for child in self.children if child.revive()]

    def _launch(self, name: str, command: list[str]) -> None:
        child = Child(name, command, self.folder.log(name), self.folder.private("run"))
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

    def _wait_for(self, condition: Callable[[], bool], complaint: str) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not condition():
            for child in self.children:
                if child.has_ended():
                    raise StartupError(f"{child.name} did not start:\n{child.last_words()}")
            if time.monotonic() > deadline:
                raise StartupError(complaint)
            time.sleep(0.1)

    def _is_healthy(self) -> bool:
        # Asked here first, or every early look would leave an error in the web server's log.
        if not all(health.report().values()):
            return False
        try:
            answer = httpx.get(
                f"{self.address}/healthz", headers={"Host": "localhost"}, trust_env=False
            )
        except httpx.TransportError:
            return False
        return answer.status_code == 200


def web(host: str, port: int, application: str) -> list[str]:
    return [
        *(sys.executable, "-m", "granian", "--interface", "wsgi", "--no-ws"),
        *("--host", host, "--port", str(port), "--backpressure", "1024"),
        *("--blocking-threads", str(settings.WEB_THREADS), "--workers-kill-timeout", "3"),
        *("--blocking-threads-idle-timeout", "600", "--respawn-failed-workers"),
        application,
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
