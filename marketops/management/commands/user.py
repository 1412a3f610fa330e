import os
import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from marketops.access.actors import COMMAND_LINE
from marketops.access.models import User
from marketops.access.services.credentials import (
    user_create,
    user_forget_second_factor,
    user_set_password,
    user_set_roles,
)
from marketops.management.base import DataCommand, add_employer_options, ask_password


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
        parser.add_argument(
            "--set-roles",
            action="store_true",
            help="give an existing login the roles named by --role, and keep its password",
        )

    def work(self, **options: Any) -> None:
        name, participant = options["name"], options["participant"]
        resets = options["reset"] or options["lost_device"]
        if resets and (options["roles"] or options["set_roles"]):
            raise CommandError("reset the login and set its roles in two separate commands")
        if options["set_roles"]:
            data = {"roles": options["roles"] or []}
            user_set_roles.run(COMMAND_LINE, data, _existing(name, participant))
            self.stdout.write(f"Login: {name}")
            return
        chosen = os.environ.get("MARKETOPS_PASSWORD") or ask_password()
        password = chosen or secrets.token_urlsafe(12)
        if resets:
            user = _existing(name, participant)
            user_set_password.run(COMMAND_LINE, {"password": password}, user)
            if options["lost_device"]:
                user_forget_second_factor.run(COMMAND_LINE, {}, user)
        else:
            data = {
                "username": name,
                "participant": participant,
                "read_only_access": options["read_only"],
                "roles": options["roles"],
            }
            user_create.run(COMMAND_LINE, {**data, "password": password})
        self.stdout.write(f"Login: {name}")
        if not chosen:
            self.stdout.write(f"Password: {password}")


def _existing(name: str, participant: str | None) -> User:
    user = User.objects.filter(username=name, participant__code=participant).first()
    if user is None:
        raise CommandError(f"there is no such login: {name}")
    return user
