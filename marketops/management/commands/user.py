import getpass
import os
import secrets
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from marketops.access.actors import COMMAND_LINE
from marketops.access.models import User
from marketops.access.services.credentials import (
    user_create,
    user_forget_second_factor,
    user_set_password,
)
from marketops.management.base import DataCommand, add_employer_options


class Command(DataCommand):
    help = (
        "Make a browser login. The password comes from MARKETOPS_PASSWORD, or is asked for; "
        "without a terminal, or if you type none, one is generated and printed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_employer_options(parser)
        parser.add_argument("--read-only", action="store_true", help="sees, but cannot act")
        parser.add_argument("--reset", action="store_true", help="set an existing login's password")
        parser.add_argument(
            "--lost-device", action="store_true", help="as --reset, and forget its second factor"
        )

    def work(self, **options: Any) -> None:
        name, participant = options["name"], options["participant"]
        chosen = os.environ.get("MARKETOPS_PASSWORD") or _ask()
        password = chosen or secrets.token_urlsafe(12)
        if options["reset"] or options["lost_device"]:
            user = User.objects.filter(username=name, participant__code=participant).first()
            if user is None:
                raise CommandError(f"there is no such login: {name}")
            user_set_password.run(COMMAND_LINE, {"password": password}, user)
            if options["lost_device"]:
                user_forget_second_factor.run(COMMAND_LINE, {}, user)
        else:
            data = {
                "username": name,
                "participant": participant,
                "read_only_access": options["read_only"],
            }
            user_create.run(COMMAND_LINE, {**data, "password": password})
        self.stdout.write(f"Login: {name}")
        if not chosen:
            self.stdout.write(f"Password: {password}")


def _ask() -> str:
    if not sys.stdin.isatty():
        return ""
    password = getpass.getpass("Password (empty to generate one): ")
    if password and password != getpass.getpass("Again: "):
        raise CommandError("the two passwords differ")
    return password
