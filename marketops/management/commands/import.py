import time
from argparse import ArgumentParser
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.management import CommandError
from django.db import transaction

from marketops import warnings
from marketops.access.actors import COMMAND_LINE
from marketops.imports import reading
from marketops.imports.formats import FORMATS
from marketops.imports.models import FileImport
from marketops.imports.services import file_import
from marketops.management import sandbox_clock
from marketops.management.base import DataCommand
from marketops.timekeeping.models import CalendarName

PROGRESS_SECONDS = 2


class Command(DataCommand):
    help = "Load a table or one of B3's files. It may be zipped or gzipped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--kind", help=f"one of {', '.join(FORMATS)}; recognised if left out")
        parser.add_argument("--asset", help="the ticker that a listing of dividends is about")
        parser.add_argument(
            "--calendar", choices=CalendarName.values, help="whose holidays a list gives"
        )
        parser.add_argument(
            "--list",
            metavar="WHICH",
            help="open books for a file of quotes: all, a number of the most traded, or tickers "
            "such as PETR4,VALE3",
        )
        sandbox_clock.add_option(parser)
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
        self._reported_at = time.monotonic()
        reading.progress.set(self._count)
        with content:
            names = ("kind", "asset", "calendar", "list", "dry_run", "create_missing")
            data = {name: options.get(name) for name in names} | {"file": File(content, path.name)}
            result = self._load(data, options.get("sandbox_clock"))
        self.stdout.write(f"{FORMATS[result.kind].label}: {result.rows:,} rows read")
        for what, count in result.counts.items():
            self.stdout.write(f"  {what.replace('_', ' ')}: {count:,}")
        for note in result.notes:
            self.stdout.write(note)
        for warning in result.warnings:
            self.stdout.write(warnings.as_text(warning))
        if result.dry_run:
            self.stdout.write("Dry run: nothing was kept.")

    def _load(self, data: dict[str, Any], instant: datetime | None) -> FileImport:
        if instant is None:
            return file_import.commit(COMMAND_LINE, data)
        # A clock cannot be set twice, so neither a refused file nor a dry run leaves one behind.
        with transaction.atomic():
            sandbox_clock.start(instant, self._progress)
            result = file_import.commit(COMMAND_LINE, data)
            transaction.set_rollback(result.dry_run)
        return result

    def _count(self, done: int, total: int) -> None:
        if time.monotonic() > self._reported_at + PROGRESS_SECONDS:
            self._reported_at = time.monotonic()
            self._progress(f"  {done:,} of {total:,} lines")

    def _progress(self, text: str) -> None:
        self.stderr.write(text, style_func=str)
