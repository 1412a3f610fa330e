from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from marketops.db import locks, sql
from marketops.management.base import DataCommand, migrate
from marketops.runtime import backups


class Command(DataCommand):
    help = "Load a backup into an empty data folder or database, and upgrade it to this version."
    migrates_first = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def work(self, **options: Any) -> None:
        with locks.owning(locks.Lock.MIGRATION):
            backups.read(options["file"])
            migrate(self.progress)
        sql.execute("ANALYZE")
        self.stdout.write(f"Restored {options['file']}. Check it with: marketops verify")
