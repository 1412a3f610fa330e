from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from marketops import locks
from marketops.problems import Problem


class DataCommand(BaseCommand):
    """A command on a data set, which it first creates or upgrades. A refusal is exit 1."""

    requires_system_checks: list[str] = []
    migrates_first = True

    def handle(self, *arguments: str, **options: Any) -> None:
        try:
            if self.migrates_first:
                migrate()
            self.work(**options)
        except Problem as problem:
            raise CommandError(str(problem)) from problem
        except OperationalError as error:
            raise CommandError(f"the database did not answer: {error}") from error

    def work(self, **options: Any) -> None:
        raise NotImplementedError


def add_employer_options(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    employer = parser.add_mutually_exclusive_group(required=True)
    employer.add_argument("--supervisor", action="store_true", help="for the venue and house")
    employer.add_argument("--participant", metavar="CODE", help="for that participant")


def migrate() -> None:
    with locks.owning(locks.Lock.MIGRATION):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0)
