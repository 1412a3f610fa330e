import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from marketops.access.actors import COMMAND_LINE
from marketops.access.queries import supervising
from marketops.access.services.credentials import user_create
from marketops.management.base import DataCommand, ask_password
from marketops.parameters.services import parameter_set
from marketops.timekeeping import clock
from marketops.venue.models import Control, ControlName, HeldRequest
from marketops.venue.name import NAME, venue_name
from marketops.venue.services import control_change

SUPERVISORS_MIN = 2


class Command(DataCommand):
    help = (
        "Prepare a live venue: its name, two supervisors, and every control on. It asks for what "
        "the options leave out, and keeps what a data set has already."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", help="the venue's name, on pages, files and statements")
        parser.add_argument(
            "--supervisor",
            dest="supervisors",
            metavar="LOGIN",
            action="append",
            help="give it twice; without a terminal, each password is generated and printed",
        )

    def work(self, **options: Any) -> None:
        if clock.read().sandbox:
            raise CommandError("this data set is a sandbox; set MARKETOPS_DATA to a new folder")
        name, logins = self._questions(options["name"], options["supervisors"] or [])
        chosen = {login: ask_password(f"Password for {login}") for login in logins}
        made = {login: secrets.token_urlsafe(12) for login in logins if not chosen[login]}
        with transaction.atomic():
            clock.start()
            for login, password in (chosen | made).items():
                user_create.run(COMMAND_LINE, {"username": login, "password": password})
            waiting = _name_and_turn_on(name)
        self.stdout.write(f"Venue: {venue_name()}")
        for login in logins:
            self.stdout.write(f"Login: {login}")
            if login in made:
                self.stdout.write(f"Password: {made[login]}")
        for each in waiting:
            self.stdout.write(f"Dual control is on, so a supervisor must approve this: {each}")
        on = Control.objects.filter(on=True).order_by("pk").values_list("name", flat=True)
        self.stdout.write(f"Controls on: {', '.join(on)}")
        self.stdout.write("Next: marketops serve. Each supervisor adds a second factor at sign-in.")

    def _questions(self, name: str | None, logins: list[str]) -> tuple[str, list[str]]:
        """The venue's name, and the logins to make."""
        if name is None:
            name = venue_name()
            if name == NAME.default:
                name = _ask("The venue's name", "--name")
        existing = {each.username for each in supervising()}
        logins = [each for each in dict.fromkeys(logins) if each not in existing]
        while (count := len({*existing, *logins})) < SUPERVISORS_MIN:
            login = _ask(f"Login of supervisor {count + 1}", "two different --supervisor")
            logins += [] if login in {*existing, *logins} else [login]
        return name, logins


def _name_and_turn_on(name: str) -> list[HeldRequest]:
    """Gives the changes that dual control held back, where it was on already."""
    done: list[Any] = []
    if name != venue_name():
        done.append(parameter_set.commit(COMMAND_LINE, {"name": NAME.name, "value": name}))
    off = Control.objects.filter(on=False)
    # Dual control goes last, or it would hold the others back.
    for control in sorted(off, key=lambda each: each.name == ControlName.DUAL_CONTROL):
        done.append(control_change.commit(COMMAND_LINE, {"on": True}, control))
    return [each for each in done if isinstance(each, HeldRequest)]


def _ask(question: str, option: str) -> str:
    try:
        while not (answer := input(f"{question}: ").strip()):
            pass
    except EOFError as error:
        raise CommandError(f"nobody is there to ask; give {option}") from error
    return answer
