"""A whole installation, run as its users run it: embedded servers, web server, workers, beat."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import psycopg

from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder
from tests.support.callers import HttpCaller
from tests.support.market import Market


def eventually(look, seconds=60):
    """What `look` gives, once that is true."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return seen


class Installation:
    """MARKETOPS_TEST_PROGRAM names an installed `marketops` to run instead of the checkout's."""

    def __init__(self, folder, **variables):
        self.folder = folder
        installed = os.environ.get("MARKETOPS_TEST_PROGRAM")
        self.program = [installed] if installed else [sys.executable, "-m", "marketops"]
        self.environment = {**os.environ, "MARKETOPS_DATA": str(folder / "data"), **variables}
        self.output = folder / "output.txt"
        self.address = self.house_token = None

    def begin_as(self, template):
        """Copies a stopped installation's data set, which is quicker than making one."""
        shutil.copytree(template.folder / "data", self.folder / "data")
        self.house_token = template.house_token
        return self

    def command(self, *arguments, typed=""):
        return subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            input=typed,
            capture_output=True,
            text=True,
        )

    def start(self, *arguments):
        with self.output.open("w") as output:
            self.server = subprocess.Popen(
                [*self.program, *arguments, "--port", "0"],
                env=self.environment,
                cwd=self.folder,
                stdout=output,
                stderr=output,
            )

    def wait_for_address(self):
        self.address = eventually(self._announced_address, 600)

    @contextmanager
    def running(self, *arguments, stop=signal.SIGINT):
        self.start(*arguments)
        try:
            self.wait_for_address()
            yield self
        finally:
            self.server.send_signal(stop)
            self.server.wait(120)

    def sandbox(self, start, **options):
        return self.running("serve", "--sandbox-clock", start, **options)

    def printed(self, name):
        """What the demo printed beside a name: its password, its token, or both."""
        return re.findall(rf"^  {name} +(\S+)$", self.output.read_text(), re.MULTILINE)

    def caller(self, token):
        return HttpCaller(token, self.address)

    def supervisors_token(self):
        if not self.house_token:
            self.house_token = self.command("token", "house", "--supervisor").stdout.strip()
        return self.house_token

    def market(self):
        return Market(self.caller(self.supervisors_token()), self.caller)

    @staticmethod
    def sign_in(http, name, password):
        http.get("/login/")
        (secret,) = (value for key, value in http.cookies.items() if "csrf" in key)
        form = {"username": name, "password": password, "csrfmiddlewaretoken": secret}
        assert http.post("/login/", data=form).is_redirect, f"{name} could not sign in"

    def rejoin(self, market):
        """The same market with the same tokens, at the address that a restart gave."""
        market.house, market.connect = self.caller(market.house.token), self.caller
        market.brokers = {code: self.caller(each.token) for code, each in market.brokers.items()}
        return market

    def verify(self):
        result = self.command("verify")
        assert result.returncode == 0, result.stdout + result.stderr

    def database(self):
        """A connection to its embedded PostgreSQL."""
        sockets = DataFolder(self.folder / "data").socket_folder(postgres.SOCKETS)
        return psycopg.connect(
            host=str(sockets), port=5432, user=postgres.USER, dbname=postgres.DATABASE
        )

    def child(self, word):
        """The one living child of our server whose command line has the word, if there is one."""
        found = []
        for child in psutil.Process(self.server.pid).children():
            # From a word's start, or "beat" would find every worker's --without-heartbeat.
            with suppress(psutil.NoSuchProcess):
                if re.search(rf"(?<!\w){re.escape(word)}", " ".join(child.cmdline())):
                    found.append(child)
        assert len(found) <= 1, f"{word} names {found}"
        return found[0] if found else None

    def processes(self):
        """Every process that works in this installation's folder."""
        return [
            process
            for process in psutil.process_iter(["cwd"])
            if (process.info["cwd"] or "").startswith(str(self.folder))
        ]

    def _announced_address(self):
        said = self.output.read_text()
        assert self.server.poll() is None, said
        return "Ctrl-C" in said and re.search(r"http://[\d.]+:\d+", said)[0]
