from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from marketops.access.actors import COMMAND_LINE
from marketops.checkpoints import returning, services
from marketops.checkpoints.models import Checkpoint, CheckpointStatus
from marketops.management.base import DataCommand
from marketops.timekeeping import clock


class Command(DataCommand):
    help = "Save a sandbox's whole market under a name, or return to it. `serve` may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("verb", choices=["save", "restore", "discard", "list"])
        parser.add_argument("name", metavar="NAME", nargs="?")
        parser.add_argument("--replace", action="store_true", help="save over one of that name")

    def work(self, **options: Any) -> None:
        clock.require_sandbox()
        verb, name = options["verb"], options["name"]
        saved = Checkpoint.objects.filter(status=CheckpointStatus.SAVED).order_by("pk")
        if verb == "list":
            for each in saved:
                self.stdout.write(f"{clock.as_text(each.at)}  {each.name}")
        elif name is None:
            raise CommandError(f"name the checkpoint to {verb}")
        elif verb == "save":
            data = {"name": name, "replace": options["replace"]}
            made = services.checkpoint_save.commit(COMMAND_LINE, data)
            self.stdout.write(f"Saved the market as it is at {clock.as_text(made.at)}.")
        elif (found := saved.filter(name=name).first()) is None:
            names = ", ".join(each.name for each in saved) or "none"
            raise CommandError(f"no checkpoint is named {name!r}; saved ones: {names}")
        elif verb == "restore":
            # Not by the operation, which would wait for a matching loop that may not be running.
            returning.restore(found, COMMAND_LINE)
            self.stdout.write(f"The market is as it was at {clock.as_text(found.at)}.")
        else:
            services.checkpoint_discard.commit(COMMAND_LINE, {}, found)
            self.stdout.write(f"Discarded {found.name}.")
