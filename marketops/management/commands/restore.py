from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from marketops.db import locks, sql
from marketops.encryption import stored
from marketops.management.base import DataCommand, migrate
from marketops.runtime import backup_files, backups


class Command(DataCommand):
    help = "Load a backup into an empty data folder or database, and upgrade it to this version."
    migrates_first = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--identity",
            metavar="KEY_FILE",
            type=Path,
            help="for an encrypted backup: the file with its private key",
        )

    def work(self, **options: Any) -> None:
        key_file = options.get("identity")
        identities = backup_files.identities_in(key_file) if key_file else []
        with locks.owning(locks.Lock.MIGRATION):
            backups.read(options["file"], identities)
            migrate(self.progress)
            stored.reencrypt()
        sql.execute("ANALYZE")
        self.stdout.write(f"Restored {options['file']}. Check it with: marketops verify")
        if warning := stored.warning():
            self.stderr.write(warning)
