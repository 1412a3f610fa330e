from argparse import ArgumentParser
from typing import Any

from marketops.access.actors import COMMAND_LINE
from marketops.management.base import DataCommand
from marketops.sso.services import login_link


class Command(DataCommand):
    help = "Link a login, a supervisor's too, to its firm's identity provider."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="the login")
        parser.add_argument("subject", metavar="SUBJECT", help="as the provider knows the person")

    def work(self, **options: Any) -> None:
        terms = {"username": options["name"], "subject": options["subject"]}
        link = login_link.run(COMMAND_LINE, terms).value
        provider = link.provider
        self.stdout.write(
            f"{link} can now be signed in by {provider.issuer}, as {provider.claim} {link.subject}."
        )
