from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from marketops.management.base import DataCommand
from marketops.runtime import backups


class Command(DataCommand):
    help = "Write the whole data set to a file, as of one instant. The server may go on working."
    # A backup is what one takes before an upgrade.
    migrates_first = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def work(self, **options: Any) -> None:
        backups.write(options["file"])
        self.stdout.write(f"Backed up to {options['file']}.")
