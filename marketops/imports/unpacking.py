"""A file's bytes without their zip or gzip, and the limits on how many there may be."""

import gzip
import io
import zipfile
from typing import IO, cast

from marketops.i18n.messages import gettext as _
from marketops.imports import report_issues
from marketops.problems import Invalid, TooLarge

UNPACKED_BYTES_MAX = 4 * 2**30
LINES_MAX = 30_000_000
# B3's price report, its most repetitive file, unpacks to 39 times its size.
GROWTH_MAX = 250
GROWTH_CHECKED_FROM_BYTES = 2**25
BLOCK_BYTES = 2**20
ZIPS_MAX = 2
ZIP, GZIP, OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


def head(file: IO[bytes], size: int) -> bytes:
    file.seek(0)
    start = file.read(size)
    file.seek(0)
    return start


def is_workbook(file: IO[bytes]) -> bool:
    return head(file, 4) == ZIP and "[Content_Types].xml" in zipfile.ZipFile(file).namelist()


def unpacked(file: IO[bytes]) -> IO[bytes]:
    """B3's site wraps its zips in another zip."""
    content, size = file, file.seek(0, io.SEEK_END)
    for _layer in range(ZIPS_MAX):
        if head(content, 4) == ZIP:
            content = _only_member(content, size)
    magic = head(content, 4)
    if magic == ZIP:
        raise Invalid(_("This has zips inside zips inside a zip. Unpack it first."), field="file")
    if magic == OLD_OFFICE:
        raise _other_workbook()
    if magic.startswith(GZIP):
        return cast(IO[bytes], gzip.GzipFile(fileobj=content, mode="rb"))
    return content


def _only_member(file: IO[bytes], packed_bytes: int) -> IO[bytes]:
    archive = zipfile.ZipFile(file)
    if "mimetype" in archive.namelist():
        raise _other_workbook()
    if "[Content_Types].xml" in archive.namelist():
        raise Invalid(_("This zip holds a workbook. Send the workbook itself."), field="file")
    members = [
        each
        for each in archive.infolist()
        if not each.is_dir() and "__MACOSX/" not in each.filename
    ]
    member = members[0] if len(members) == 1 else report_issues.last_of(archive, members)
    if member is None:
        detail = _(
            "A zip must hold one file, or the issues of one day's price report; this one holds "
            "%(count)d files."
        )
        raise Invalid(detail % {"count": len(members)}, field="file")
    # No more is ever read than the zip declares.
    check_size(member.file_size, min(member.compress_size, packed_bytes))
    return archive.open(member)


def _other_workbook() -> Invalid:
    detail = _("This is an xls, ods or protected workbook. Save it as plain xlsx, or as CSV.")
    return Invalid(detail, field="file")


def check_size(size: int, packed_bytes: int) -> None:
    if size > UNPACKED_BYTES_MAX:
        raise TooLarge(_("Unpacked, the file is over 4 GiB."), field="file")
    if size > max(GROWTH_CHECKED_FROM_BYTES, packed_bytes * GROWTH_MAX):
        detail = _("The file unpacks to over %(times)d times its size. Send it unpacked.")
        raise TooLarge(detail % {"times": GROWTH_MAX}, field="file")


def count_lines(content: IO[bytes], packed_bytes: int, packed: IO[bytes] | None = None) -> int:
    """One quick pass, so that a file over a limit is refused before any row is worked on.

    A gzip declares no size to go by, so growth is judged on the part of `packed` read so far.
    """
    size = feeds = returns = 0
    while block := content.read(BLOCK_BYTES):
        size += len(block)
        feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
        check_size(size, packed.tell() if packed else packed_bytes)
        if max(feeds, returns) > LINES_MAX:
            detail = _("The file has over %(count)d lines. Split it.")
            raise TooLarge(detail % {"count": LINES_MAX}, field="file")
    return max(feeds, returns)
