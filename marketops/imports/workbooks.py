"""The first sheet of an xlsx workbook, as rows of text."""

import re
import zipfile
from copy import copy
from datetime import datetime, time
from decimal import Decimal
from functools import partial
from typing import IO
from xml.etree import ElementTree

from django.utils.translation import gettext as _
from python_calamine import CalamineWorkbook

from marketops.imports import unpacking
from marketops.problems import TooLarge

UNPACKED_BYTES_MAX = 2**27
CELLS_MAX = 20_000_000
# A workbook stores a repeated text once, but each cell gets a copy of it when it is read.
TEXT_BYTES_MAX = 2**29
SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
SHARED_TEXT_CELL = re.compile(rb"""\bt=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>([0-9]{1,9})<""")
# With its attributes, and its formula if that was saved without a result.
FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(<f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)?")
TYPE = re.compile(rb"""\bt=["'](\w+)""")
PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})([0-9]{1,9})""")
STYLE = re.compile(rb"""\bs=["']([0-9]{1,9})""")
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
    """The cells shown as percentages, and the failed formulas, which calamine gives as empty.

    It also allots memory to every cell up to the farthest one, so that is checked here first.
    """
    _check_size(archive)
    sheet = archive.read(_first_sheet(archive))
    if _shared_text_bytes(archive, sheet) > TEXT_BYTES_MAX:
        raise _too_large()
    styles, percentages, failures = _percent_styles(archive), set(), set()
    height = width = 0
    for cell in FILLED_CELL.finditer(sheet):
        if place := PLACE.search(cell[1]):
            row, column = int(place[2]), 0
            for letter in place[1]:
                column = column * 26 + letter - ord("A") + 1
            height, width = max(height, row), max(width, column)
            if styles and (style := STYLE.search(cell[1])) and int(style[1]) in styles:
                percentages.add((row, column))
            kind = typed[1] if (typed := TYPE.search(cell[1])) else b"n"
            if kind == b"e" or (cell[2] and kind != b"str"):
                failures.add((row, column))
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


def _shared_text_bytes(archive: zipfile.ZipFile, sheet: bytes) -> int:
    names = [name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")]
    sizes = [len(text) for name in names for text in SHARED_TEXT.split(archive.read(name))[1:]]
    used = (int(cell[1]) for cell in SHARED_TEXT_CELL.finditer(sheet))
    return sum(sizes[index] for index in used if index < len(sizes))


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
