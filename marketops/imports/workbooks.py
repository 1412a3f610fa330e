"""The first sheet of an xlsx workbook, as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from copy import copy
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache, partial, reduce
from string import digits
from typing import IO
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from marketops.i18n.messages import gettext as _
from marketops.imports import unpacking
from marketops.problems import TooLarge

UNPACKED_BYTES_MAX = 2**27
CELLS_MAX = 20_000_000
# A workbook stores a repeated text once, but each cell gets a copy of it when it is read.
TEXT_BYTES_MAX = 2**29
BUILT_IN_PERCENT_FORMATS = {"9", "10"}
NO_VALUE = "#VALUE!"

Place = tuple[int, int]


def rows(file: IO[bytes]) -> list[list[str]]:
    """Empty ones too, so that errors name the row that the user sees."""
    percentages, failures = _survey(zipfile.ZipFile(file))
    file.seek(0)
    sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0)
    texts = [
        [_text(value, (row, column) in percentages) for column, value in enumerate(values, 1)]
        for row, values in enumerate(sheet.to_python(skip_empty_area=False), 1)
    ]
    for row, column in failures:
        if row <= len(texts) and column <= len(texts[row - 1]):
            texts[row - 1][column - 1] = NO_VALUE
    return texts


def _survey(archive: zipfile.ZipFile) -> tuple[set[Place], set[Place]]:
    """Finds the cells shown as percentages, and failed formulas, which calamine gives as empty.

    calamine also allocates every cell up to the farthest one, so the size is checked here first.
    """
    _check_size(archive)
    styles, percentages, failures = _percent_styles(archive), set(), set()
    shared = [name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")]
    sizes = [
        len("".join(text.itertext())) for name in shared for text in _each("si", archive, name)
    ]
    height = width = copied = 0
    for cell in _each("c", archive, _first_sheet(archive)):
        inside = {part.tag.rpartition("}")[2]: part.text for part in cell}
        kind, value = cell.get("t"), inside.get("v")
        if kind == "s" and value and int(value) < len(sizes):
            copied += sizes[int(value)]
        if inside and (name := cell.get("r")):
            place = row, column = _place(name)
            height, width = max(height, row), max(width, column)
            if styles and int(cell.get("s", -1)) in styles:
                percentages.add(place)
            # A formula may have been saved without its result.
            if kind == "e" or ("f" in inside and not value and kind != "str"):
                failures.add(place)
    if copied > TEXT_BYTES_MAX:
        raise _too_large()
    if height * width > CELLS_MAX:
        detail = _("The sheet spans %(rows)d rows and %(columns)d columns. Save it as CSV.")
        raise TooLarge(detail % {"rows": height, "columns": width}, field="file")
    return percentages, failures


def _check_size(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    size = sum(each.file_size for each in members)
    if size > UNPACKED_BYTES_MAX:
        raise _too_large()
    unpacking.check_size(size, sum(each.compress_size for each in members))
    # calamine reads on past a part's declared size, so each must really end there.
    for member in members:
        longer = copy(member)
        longer.file_size += 1
        with archive.open(longer) as part:
            if (
                sum(map(len, iter(partial(part.read, unpacking.BLOCK_BYTES), b"")))
                > member.file_size
            ):
                raise zipfile.BadZipFile(f"{member.filename} is longer than it declares")


def _each(tag: str, archive: zipfile.ZipFile, part: str) -> Iterator[ElementTree.Element]:
    """One element at a time, so that a large sheet is never in memory whole."""
    with archive.open(part) as file:
        for _event, element in ElementTree.iterparse(file):
            if (name := element.tag.rpartition("}")[2]) == tag:
                yield element
            if name in (tag, "row"):
                element.clear()


def _place(name: str) -> Place:
    letters = name.rstrip(digits)
    return int(name.removeprefix(letters)), _column(letters)


@lru_cache(maxsize=1000)
def _column(letters: str) -> int:
    return reduce(
        lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters.upper(), 0
    )


def _too_large() -> TooLarge:
    return TooLarge(_("This workbook is too large. Save it as CSV."), field="file")


def _first_sheet(archive: zipfile.ZipFile) -> str:
    sheet = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[0]
    relation = {name.rpartition("}")[2]: value for name, value in sheet.items()}["id"]
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in relations}[relation]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        # A quoted or escaped sign is only shown, and does not scale the number.
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {index for index, style in cell_styles if style.get("numFmtId") in formats}


def _text(value: object, is_percentage: bool) -> str:
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if not isinstance(value, float):
        return " ".join(str(value).split())
    # A spreadsheet keeps fifteen digits; the rest is binary noise.
    text = f"{Decimal(f'{value * 100 if is_percentage else value:.15g}'):f}"
    # A fourth decimal keeps a number cell from being taken for thousands.
    return text + ("0" if text[-4:-3] == "." else "") + ("%" if is_percentage else "")
