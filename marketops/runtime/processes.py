"""Child processes that are restarted when they die and never outlive their parent."""

import ctypes
import gc
import os
import runpy
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NoReturn

import psutil
from django.db import connections
from setproctitle import setproctitle

PR_SET_PDEATHSIG = 1
STOP_SECONDS = 8
RESTART_PAUSE_SECONDS = 1
STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
AT_WORK = {psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP}


@dataclass
class Child:
    """With `forks`, the command is a `python -m` one, and runs in a fork of this process.

    It then skips the seconds of imports that this process has been through already.
    """

    name: str
    command: list[str]
    log: Path
    folder: Path
    forks: bool = False
    _process: psutil.Process | None = field(default=None, init=False)
    _started_at: float = field(default=0, init=False)

    def start(self) -> None:
        with self.log.open("ab") as log:
            # On macOS, system libraries are not safe to use in a copy of a process.
            if self.forks and sys.platform == "linux":
                self._process = psutil.Process(self._fork(log))
            else:
                self._process = psutil.Popen(
                    self.command,
                    cwd=self.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                    preexec_fn=_end_with_parent,
                )
        self._started_at = time.monotonic()

    def has_ended(self) -> bool:
        return self._ends_within(0)

    def is_at_work(self) -> bool:
        """Whether it or one of its children is computing, or waiting for a processor or disk."""
        with suppress(psutil.Error):
            family = [self._process, *self._process.children()] if self._process else []
            return any(each.status() in AT_WORK for each in family)
        return False

    def revive(self) -> bool:
        """Start it again if it died, and say whether it had to."""
        if not self.has_ended() or time.monotonic() < self._started_at + RESTART_PAUSE_SECONDS:
            return False
        self.signal_group(signal.SIGKILL)
        self.start()
        return True

    def signal_group(self, number: int) -> None:
        if self._process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, number)

    def reap(self, deadline: float) -> None:
        self._ends_within(max(deadline - time.monotonic(), 0))
        self.signal_group(signal.SIGKILL)
        self._ends_within(None)

    def last_words(self) -> str:
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-8:])

    def _ends_within(self, seconds: float | None) -> bool:
        try:
            if self._process:
                self._process.wait(seconds)
        except psutil.TimeoutExpired:
            return False
        return True

    def _fork(self, log: IO[bytes]) -> int:
        connections.close_all()
        sys.stdout.flush()
        # A signal that reached the copy too soon would run this process's own shutdown there.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            return os.fork() or self._run_in_copy(log)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def _run_in_copy(self, log: IO[bytes]) -> NoReturn:
        try:
            _detach(log)
            # The collector would touch every inherited object, and so copy the memory it is in.
            gc.freeze()
            os.chdir(self.folder)
            _python, _dash_m, *sys.argv = self.command
            setproctitle(" ".join(sys.argv))
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        except Exception:
            traceback.print_exc()
        finally:
            # Never back into the caller, whose clean-up would stop the database.
            os._exit(0)


def _detach(log: IO[bytes]) -> None:
    """Makes a forked process like a new program: it keeps none of its parent's open files."""
    os.setsid()
    _end_with_parent()
    for output in (1, 2):
        os.dup2(log.fileno(), output)
    # Replaced, not closed: Python objects still own these numbers, and will close them later.
    nothing = os.open(os.devnull, os.O_RDWR)
    for inherited in {int(each.name) for each in Path("/proc/self/fd").iterdir()} - {1, 2}:
        os.dup2(nothing, inherited)
    sys.unraisablehook = sys.__unraisablehook__
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def stop_all(children: Sequence[Child]) -> None:
    for child in children:
        child.signal_group(signal.SIGTERM)
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.reap(deadline)


# Loaded before any fork: loading a library in the child of a threaded process can deadlock.
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def _end_with_parent() -> None:
    if _prctl:
        _prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
