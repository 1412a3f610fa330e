from argparse import ArgumentParser
from typing import Any

from marketops.access.actors import COMMAND_LINE
from marketops.access.services.credentials import TOKEN_DAYS, connection_create
from marketops.management.base import DataCommand, add_employer_options


class Command(DataCommand):
    help = "Print a new API token, and nothing else."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_employer_options(parser)
        parser.add_argument("--days", help=f"until it expires; default {TOKEN_DAYS}")

    def work(self, **options: Any) -> None:
        data = {name: options[name] for name in ("name", "participant", "days", "roles")}
        self.stdout.write(connection_create.run(COMMAND_LINE, data).value.token)
