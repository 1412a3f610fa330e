"""From a file's bytes to its lines: decoding happens here and nowhere else."""

import codecs
import csv
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import ParseError

import chardet
from django.core.files import File
from python_calamine import CalamineError

from marketops.i18n.messages import gettext as _
from marketops.imports import unpacking, workbooks
from marketops.imports.faults import bad_line
from marketops.problems import Invalid

LINE_CHARACTERS_MAX = 2**16
PROGRESS_LINES = 1000
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
HEAD_BYTES = 2**16
# As much as a participant may send.
SAMPLE_BYTES = 2**25
# No longer used here; release 1 exports it.
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
DAMAGE = (
    CalamineError,
    EOFError,
    LookupError,
    ParseError,
    OSError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    UnicodeError,
    RuntimeError,
    ValueError,
)

# Given a file's first bytes, the encoding that its publisher's layout declares, if it has one.
Declared = Callable[[bytes], str | None]

# Called with the lines done and their total. Only a job or a command sets it.
progress: ContextVar[Callable[[int, int], None]] = ContextVar(
    "progress", default=lambda done, total: None
)


class Line(NamedTuple):
    number: int
    text: str
    in_workbook: bool = False


def digest_of(file: "File[Any]") -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def name_of(file: "File[Any]") -> str:
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "?", file.name or "")


def lines(file: IO[bytes], declared: Declared = lambda start: None) -> Iterator[Line]:
    """The lines that are not blank, without their ends. A sheet's rows come with tabs.

    JSON or XML may be one endless line, which comes in pieces that share its number.
    """
    try:
        if unpacking.is_workbook(file):
            yield from _rows(workbooks.rows(file))
        else:
            size = file.seek(0, io.SEEK_END)
            total = unpacking.count_lines(unpacking.unpacked(file), size, file)
            yield from _lines(_decoded(unpacking.unpacked(file), declared), total)
    except UnicodeDecodeError as error:
        raise Invalid(_not_text(), field="file") from error
    except DAMAGE as error:
        detail = _("The file is damaged or cut short: %(cause)s") % {"cause": error}
        raise Invalid(detail, field="file") from error


def _lines(text: IO[str], total: int) -> Iterator[Line]:
    report, number, first = progress.get(), 1, ""
    for line in iter(lambda: text.readline(LINE_CHARACTERS_MAX), ""):
        first = first or line.lstrip()[:1]
        goes_on = len(line) == LINE_CHARACTERS_MAX and not line.endswith("\n")
        if "\0" in line or (goes_on and first not in ("{", "<")):
            raise bad_line(number, _("This is not text: it has a NUL, or no end in sight."))
        if number % PROGRESS_LINES == 0:
            report(number, total)
        # Some old tools end a file with Ctrl-Z.
        if line.strip(" \t\n\x1a"):
            yield Line(number, line.rstrip("\n\x1a"))
        number += not goes_on
    report(total, total)


def _rows(rows: list[list[str]]) -> Iterator[Line]:
    report, text = progress.get(), io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="")
    for number, row in enumerate(rows, 1):
        if number % PROGRESS_LINES == 0:
            report(number, len(rows))
        if any(row):
            text.seek(0)
            text.truncate()
            writer.writerow(row)
            if "\0" in text.getvalue():
                raise bad_line(number, _("This is not text: it has a NUL, or no end in sight."))
            yield Line(number, text.getvalue(), in_workbook=True)
    report(len(rows), len(rows))


def _decoded(binary: IO[bytes], declared: Declared) -> IO[str]:
    encoding = declared(unpacking.head(binary, HEAD_BYTES)) or _detected(binary)
    return io.TextIOWrapper(binary, encoding=encoding)


def _detected(binary: IO[bytes]) -> str:
    # Without a line end, a last accented letter would pass for UTF-8 that was cut short.
    sample = unpacking.head(binary, SAMPLE_BYTES) + b"\n\n"
    found = chardet.detect(sample, include_encodings=ENCODINGS, max_bytes=SAMPLE_BYTES)["encoding"]
    if found is None:
        raise Invalid(_not_text(), field="file")
    return found


def _not_text() -> str:
    return _(
        "This is not text in UTF-8, UTF-16 or Windows-1252: it has a NUL, or another byte that "
        "does not fit. Save it again as CSV in UTF-8."
    )
