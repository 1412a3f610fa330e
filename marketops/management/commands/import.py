from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.management import CommandError

from marketops.access.actors import COMMAND_LINE
from marketops.imports import reading
from marketops.imports.formats import FORMATS
from marketops.imports.services import file_import
from marketops.management.base import DataCommand


class Command(DataCommand):
    help = "Load a file, whole or not at all. It may be zipped or gzipped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--kind", help=f"one of {', '.join(FORMATS)}; recognised if left out")
        parser.add_argument("--asset", help="the ticker that a listing of dividends is about")
        parser.add_argument("--dry-run", action="store_true", help="report, and keep nothing")
        parser.add_argument(
            "--create-missing", action="store_true", help="add unknown participants and instruments"
        )

    def work(self, **options: Any) -> None:
        path: Path = options["file"]
        try:
            content = path.open("rb")
        except OSError as error:
            raise CommandError(f"cannot read {path}: {error.strerror}") from error
        self._progress(f"Reading {path.name}")
        reading.progress.set(lambda count: self._progress(f"  {count:,} lines"))
        with content:
            data = {name: options[name] for name in ("kind", "asset", "dry_run", "create_missing")}
            result = file_import.run(COMMAND_LINE, {**data, "file": File(content, path.name)}).value
        self.stdout.write(f"{FORMATS[result.kind].label}: {result.rows:,} rows read")
        for what, count in result.counts.items():
            self.stdout.write(f"  {what.replace('_', ' ')}: {count:,}")
        for note in result.notes:
            self.stdout.write(note)
        if result.dry_run:
            self.stdout.write("Dry run: nothing was kept.")

    def _progress(self, text: str) -> None:
        self.stderr.write(text, style_func=str)
