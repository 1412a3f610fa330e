"""From a file's bytes to its lines: unpacking and decoding happen here and nowhere else."""

import codecs
import csv
import gzip
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import IO, Any, cast

from django.core.files import File
from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from marketops.imports.formats import Line, bad_line
from marketops.problems import Invalid, TooLarge

WORKBOOK_BYTES_MAX = 2**27
UNPACKED_CHARACTERS_MAX = 4 * 2**30
LINE_CHARACTERS_MAX = 2**16
PROGRESS_LINES = 50_000
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
DAMAGE = (
    CalamineError,
    EOFError,
    OSError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    UnicodeError,
    RuntimeError,
    ValueError,
)

# Told the number of lines read so far. The command line sets it; a request has nobody to tell.
progress: ContextVar[Callable[[int], None] | None] = ContextVar("progress", default=None)


def digest_of(file: "File[Any]") -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def name_of(file: "File[Any]") -> str:
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "?", file.name or "")


def lines(file: IO[bytes]) -> Iterator[Line]:
    """The lines that are not blank, without their ends."""
    try:
        yield from _lines(_decoded(_unpacked(file)))
    except DAMAGE as error:
        detail = _("The file is damaged or cut short: %(cause)s") % {"cause": error}
        raise Invalid(detail, field="file") from error


def _lines(text: IO[str]) -> Iterator[Line]:
    report = progress.get()
    size = 0
    for number, line in enumerate(iter(lambda: text.readline(LINE_CHARACTERS_MAX), ""), 1):
        size += len(line)
        if size > UNPACKED_CHARACTERS_MAX:
            raise TooLarge(_("Unpacked, the file is over 4 GiB."), field="file")
        if len(line) == LINE_CHARACTERS_MAX or "\0" in line:
            raise bad_line(number, _("This is not text: it has a NUL, or no end in sight."))
        if report and number % PROGRESS_LINES == 0:
            report(number)
        # Some old tools end a file with Ctrl-Z.
        if line.strip(" \t\n\x1a"):
            yield Line(number, line.rstrip("\n"))


def _unpacked(file: IO[bytes]) -> IO[bytes]:
    magic = _head(file, 4)
    if magic.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=file, mode="rb"))
    if not magic.startswith(b"PK\x03\x04"):
        return file
    archive = zipfile.ZipFile(file)
    members = [
        each
        for each in archive.infolist()
        if not each.is_dir() and "__MACOSX/" not in each.filename
    ]
    if "[Content_Types].xml" in archive.namelist():
        return _first_sheet(file, sum(member.file_size for member in members))
    if len(members) != 1:
        detail = _("A zip must hold one file; this one holds %(count)d.") % {"count": len(members)}
        raise Invalid(detail, field="file")
    return archive.open(members[0])


def _first_sheet(file: IO[bytes], unpacked_bytes: int) -> IO[bytes]:
    """As CSV, one line for each of its rows, so that errors name the row that the user sees."""
    if unpacked_bytes > WORKBOOK_BYTES_MAX:
        raise TooLarge(_("This workbook is too large. Save it as CSV."), field="file")
    file.seek(0)
    sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(_cell_text, row) for row in sheet.to_python(skip_empty_area=False)
    )
    return io.BytesIO(text.getvalue().encode())


def _cell_text(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return f"{value:.0f}" if is_whole else " ".join(str(value).split())


def _decoded(binary: IO[bytes]) -> IO[str]:
    head = _head(binary, 64)
    encoding = next((name for mark, name in MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[0] == 0 else "utf-16-le"
    if encoding:
        return io.TextIOWrapper(binary, encoding=encoding)
    return io.TextIOWrapper(binary, encoding="utf-8-sig", errors="windows-1252-instead")


def _head(file: IO[bytes], size: int) -> bytes:
    file.seek(0)
    head = file.read(size)
    file.seek(0)
    return head


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """What is not UTF-8 is taken for the code page that Brazilian Windows and B3 write."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("windows-1252-instead", _as_windows_1252)
