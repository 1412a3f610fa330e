from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from marketops.access.actors import COMMAND_LINE
from marketops.access.models import User
from marketops.management.base import DataCommand
from marketops.sso.services import login_link


class Command(DataCommand):
    help = "Let a login sign in through its firm's identity provider. Supervisors' need this way."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help="the login")
        parser.add_argument("subject", metavar="SUBJECT", help="as the provider knows the person")

    def work(self, **options: Any) -> None:
        user = User.objects.filter(username=options["name"]).first()
        if user is None:
            raise CommandError(f"there is no such login: {options['name']}")
        link = login_link.run(COMMAND_LINE, {"user": user.pk, "subject": options["subject"]}).value
        provider = link.provider
        self.stdout.write(
            f"{user} can now be signed in by {provider.issuer}, as {provider.claim} {link.subject}."
        )
