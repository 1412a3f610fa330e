import getpass
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import OperationalError

from marketops import schema
from marketops.access.models import AccessRole
from marketops.checkpoints import upgrades
from marketops.db import locks
from marketops.imports.faults import BadRows
from marketops.problems import Problem
from marketops.runtime.progress import show_progress


class DataCommand(BaseCommand):
    """A command on a data set, which it first creates or upgrades. A refusal is exit 1."""

    requires_system_checks: list[str] = []
    migrates_first = True

    def handle(self, *arguments: str, **options: Any) -> None:
        try:
            if self.migrates_first:
                migrate(self.progress)
            self.work(**options)
        except Problem as problem:
            if isinstance(problem, BadRows) and problem.count > 1:
                for place, causes in problem.errors.items():
                    if place != "file":
                        self.stderr.write(f"  {place}: {' '.join(causes)}", style_func=str)
            raise CommandError(str(problem)) from problem
        except OperationalError as error:
            raise CommandError(f"the database did not answer: {error}") from error

    def work(self, **options: Any) -> None:
        raise NotImplementedError

    def progress(self, text: str) -> None:
        """Only at a terminal: a script that runs the command gets its result and nothing else."""
        if self.stderr.isatty():
            show_progress(text)


def add_employer_options(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    employer = parser.add_mutually_exclusive_group(required=True)
    employer.add_argument("--supervisor", action="store_true", help="for the venue and house")
    employer.add_argument("--participant", metavar="CODE", help="for that participant")
    parser.add_argument(
        "--role",
        dest="roles",
        action="append",
        choices=AccessRole.values,
        help="limit it to this role; may be repeated",
    )


def ask_password(prompt: str = "Password") -> str:
    """Empty if none is typed, or if there is no terminal."""
    if not sys.stdin.isatty():
        return ""
    password = getpass.getpass(f"{prompt} (empty to generate one): ")
    if password and password != getpass.getpass("Again: "):
        raise CommandError("the two passwords differ")
    return password


def migrate(say: Callable[[str], None] = lambda text: None) -> None:
    with locks.owning(locks.Lock.MIGRATION):
        schema.bring_up_to_date(say, lambda: upgrades.carry_over(say))
