import os
import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import transaction

from marketops.access.models import User
from marketops.management import sandbox_clock
from marketops.management.base import DataCommand
from marketops.runtime import postgres
from marketops.runtime.progress import show_progress
from marketops.runtime.stack import Stack
from marketops.timekeeping import clock, hooks, sweep
from marketops.venue.queries import off_while_live

WATCH_SECONDS = 0.2


class Command(DataCommand):
    help = "Start whatever is needed and run the web server, workers and beat until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_address_options(parser)
        sandbox = parser.add_mutually_exclusive_group()
        sandbox.add_argument(
            "--scenario",
            metavar="NAME_OR_FILE",
            help="make a new data set a sandbox that starts from this scenario, such as plain-day",
        )
        sandbox_clock.add_option(sandbox)

    def add_address_options(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, help="default 8000; 0 takes a free one"
        )
        parser.add_argument("--host", default="127.0.0.1", help="default: loopback only")

    def work(self, **options: Any) -> None:
        with Stack(settings.DATA_FOLDER, options["host"], options["port"]) as stack:
            self.set_clock(options)
            stack.start()
            if options.get("scenario") and clock.read().sandbox:
                sweep.catch_up_sandbox()
            self.opened(stack)
            while True:
                self._watch(stack)
                self.idle()

    def set_clock(self, options: dict[str, Any]) -> None:
        if options.get("scenario"):
            self._start_from(options["scenario"])
        else:
            sandbox_clock.start(options["sandbox_clock"], self.say)

    @transaction.atomic
    def _start_from(self, scenario: str) -> None:
        """A scenario that is refused leaves not even a clock, so it can be corrected and rerun."""
        if clock.start(clock.wall_now()):
            hooks.scenario_asked.send(Command, source=scenario)
        else:
            self.say("This data set goes on from where it stopped; --scenario is for new ones.")

    def opened(self, stack: Stack) -> None:
        reading = clock.read()
        kind = "Sandbox clock" if reading.sandbox else "Live clock"
        self.say(f"marketops is at {stack.address}/ (API docs: {stack.address}/api/docs/)")
        self.say(f"{kind}: {clock.as_text(reading.now)}. Data: {stack.folder.path}")
        if not User.objects.exists():
            self.say("There is no browser login yet. Make one: marketops user NAME --supervisor")
        if off := off_while_live():
            self.say(f"Not fit for real money: these controls are off: {', '.join(off)}.")
            self.say("Turn them on with: marketops setup")
        self.say("Ctrl-C stops everything.")

    def idle(self) -> None:
        time.sleep(WATCH_SECONDS)

    def progress(self, text: str) -> None:
        show_progress(text)

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def _watch(self, stack: Stack) -> None:
        for child in stack.revive():
            self.say(f"{child.name} had stopped and was restarted; see {child.log}")
        if not os.environ.get("DATABASE_URL") and postgres.revive(stack.folder):
            self.say("PostgreSQL had stopped and was restarted.")
