"""Brings the Portuguese catalogue up to date with the source, and compiles it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import polib

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ("clearing", "marketops", "matching", "templates")
CATALOGUE = ROOT / "marketops/locale/pt_BR/LC_MESSAGES/django.po"
COMPILED = CATALOGUE.with_suffix(".mo")
RETIRED = "Retired. Stored rows may still need it."


def extract() -> polib.POFile:
    """Every marked string, untranslated. Django's extractor writes in place, so it gets a copy."""
    with TemporaryDirectory() as scratch:
        for name in SOURCES:
            skipped = shutil.ignore_patterns("locale", "migrations", "static", "__pycache__")
            shutil.copytree(ROOT / name, Path(scratch, name), ignore=skipped)
        Path(scratch, "locale").mkdir()
        subprocess.run(
            [sys.executable, "-m", "django", "makemessages", "--locale=pt_BR", "--verbosity=0"],
            cwd=scratch,
            env={key: text for key, text in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"},
            check=True,
        )
        return polib.pofile(str(Path(scratch, "locale/pt_BR/LC_MESSAGES/django.po")))


def updated() -> polib.POFile:
    """The source's strings with the translations that they have, and then the retired ones."""
    catalogue = polib.pofile(str(CATALOGUE), wrapwidth=0)
    known = {(entry.msgctxt, entry.msgid, entry.msgid_plural): entry for entry in catalogue}
    catalogue.clear()
    for entry in extract():
        # gettext's format flags are guesses, which take "10% and" for a placeholder.
        entry.occurrences, entry.flags = [], []
        if old := known.pop((entry.msgctxt, entry.msgid, entry.msgid_plural), None):
            entry.msgstr, entry.msgstr_plural = old.msgstr, old.msgstr_plural
        catalogue.append(entry)
    for entry in known.values():
        if entry.msgstr:
            entry.comment = RETIRED
            catalogue.append(entry)
    return catalogue


def save(catalogue: polib.POFile) -> None:
    catalogue.save(str(CATALOGUE))
    catalogue.save_as_mofile(str(COMPILED))


def main() -> None:
    catalogue = updated()
    save(catalogue)
    if missing := catalogue.untranslated_entries():
        print(f"{len(missing)} strings await translation in {CATALOGUE.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
