from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from marketops.encryption import stored
from marketops.management.base import DataCommand
from marketops.runtime import backup_files, backups


class Command(DataCommand):
    help = "Write the whole data set to a file, as of one instant. The server may go on working."
    # A backup is what one takes before an upgrade.
    migrates_first = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--recipient",
            metavar="KEY",
            action="append",
            help="encrypt it for this public key, from age-keygen; may be given more than once",
        )

    def work(self, **options: Any) -> None:
        recipients = [backup_files.recipient(key) for key in options.get("recipient") or ()]
        backups.write(options["file"], recipients)
        self.stdout.write(f"Backed up to {options['file']}.")
        if warning := stored.warning():
            self.stderr.write(f"This backup lacks a key that a restore will need. {warning}")
