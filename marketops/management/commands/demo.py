import time
from argparse import ArgumentParser
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from django.conf import settings
from django.db import connections

from marketops.access.models import Participant
from marketops.client import ApiError
from marketops.demo import cast, credentials, market
from marketops.management.commands import serve
from marketops.runtime.folder import StartupError
from marketops.runtime.stack import Stack
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock

STEP_SECONDS = 1


class Command(serve.Command):
    help = "Run a sandbox with a populated, moving market of invented firms."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_address_options(parser)

    def set_clock(self, options: dict[str, Any]) -> None:
        folder = settings.DATA_FOLDER
        if not (folder.path / credentials.FILE).exists():
            if Clock.objects.exists() or Participant.objects.exists():
                raise StartupError(f"{folder.path} holds another data set; the demo needs its own")
            credentials.Credentials().save(folder)
            self.say("Setting up the demo market, with a few days of history.")
        clock.start(market.first_instant(clock.business_date(clock.now())))

    def opened(self, stack: Stack) -> None:
        try:
            self.market = _set_up(stack)
            self.market.resume()
            self.market.keep_the_morning()
        except ApiError as error:
            raise StartupError(f"the demo market could not be set up: {error}") from error
        secrets = self.market.credentials
        self.say("\nLogins:")
        for name, password in secrets.passwords.items():
            self.say(f"  {name:<18} {password}")
        self.say("API tokens:")
        self.say(f"  {'supervisor':<18} {secrets.token(None)}")
        self.say(
            f"  {'broker ' + cast.BROKERS[0].code:<18} {secrets.token(cast.BROKERS[0].code)}\n"
        )
        super().opened(stack)

    def idle(self) -> None:
        time.sleep(STEP_SECONDS)
        try:
            self.market.step()
        except ApiError as error:
            # A visitor may have suspended an account, or stopped a firm's quotes.
            with settings.DATA_FOLDER.log("demo").open("a") as log:
                print(error, file=log)


def _set_up(stack: Stack) -> market.Market:
    """Hashing the logins' passwords takes seconds, so it goes on while the history is made."""
    with ThreadPoolExecutor(1) as pool:
        started: list[Future[None]] = []
        made = market.Market(
            stack.address, stack.folder, lambda work: started.append(pool.submit(work))
        )
        for future in (*started, pool.submit(connections.close_all)):
            future.result()
    made.credentials.save(stack.folder)
    return made
