"""Delimited text as people save it: any usual separator, a title on top, headers in any case."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from marketops.i18n.messages import gettext as _
from marketops.imports.columns import Column, Number, folded
from marketops.imports.faults import Faults, bad_line
from marketops.imports.numbers import Notation
from marketops.imports.reading import Line
from marketops.problems import Invalid

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 20
# This many rows are scanned for the decimal mark before the first of them is converted.
ROWS_AT_A_TIME = 20_000

# A line's number, and its cells that are not empty.
Row = tuple[int, dict[str, str]]


class Header(NamedTuple):
    line: Line
    separator: str
    titles: list[str]
    names: list[str | None]

    @property
    def known_titles(self) -> set[str]:
        return {title for title, name in zip(self.titles, self.names, strict=True) if name}


@dataclass(frozen=True)
class Layout:
    columns: Sequence[Column]
    required: Collection[str]
    # Columns that settle the kind of a file whose header would also fit another.
    distinctive: Collection[str] = ()
    # A publisher's decimal mark, for a file whose own numbers do not show it.
    decimal_mark: str | None = None
    separators: str = SEPARATORS
    # What a publisher writes in a cell that has no value.
    blank: str = ""

    def recognises(self, texts: list[str]) -> bool:
        return self.header(Line(0, text) for text in texts) is not None

    def header(self, lines: Iterable[Line]) -> Header | None:
        return next((each for each in self._headers(lines) if not self._lacking(each)), None)

    def nearest(self, lines: Iterable[Line]) -> tuple[int, list[str]]:
        """How many columns the likeliest header has, and the required ones that it lacks."""
        found = ((len(each.known_titles), self._lacking(each)) for each in self._headers(lines))
        return max(found, default=(0, self._titles(self.required)))

    def rows(self, lines: Iterator[Line], faults: Faults) -> Iterator[Row]:
        """In plain notation, without unknown columns. A row that cannot be read is a fault."""
        header = self.header(lines)
        if header is None:
            detail = _("No header row with the columns %(names)s was found.")
            raise Invalid(detail % {"names": ", ".join(self._titles(self.required))}, field="file")
        if repeated := [name for name in header.names if name and header.names.count(name) > 1]:
            detail = _("Two columns are both %(name)s.") % {"name": self._titles(repeated)[0]}
            raise bad_line(header.line.number, detail)
        written = dict(zip(header.names, header.titles, strict=True))
        faults.titles = {
            alias: written.get(column.name, column.title).strip()
            for column in self.columns
            for alias in (*column.titles, column.name)
        }
        return self._plain(_split(lines, header, faults, self.blank), header, faults)

    def _plain(self, rows: Iterator[Row], header: Header, faults: Faults) -> Iterator[Row]:
        notation = Notation(
            header.separator, in_workbook=header.line.in_workbook, usual_mark=self.decimal_mark
        )
        typed = [each for each in self.columns if each.holds and each.name in header.names]
        while batch := list(islice(rows, ROWS_AT_A_TIME)):
            readers: list[tuple[str, Callable[[str], str], set[str]]] = []
            for column in typed:
                name, holds = column.name, column.holds
                texts = {cells[name] for _line, cells in batch if name in cells}
                if isinstance(holds, Number):
                    notation.observe(name, holds, texts)
                    marked = {text for text in texts if not (text.isdecimal() and text.isascii())}
                    readers.append((name, partial(notation.read, name, holds), marked))
                elif holds:
                    readers.append((name, holds, texts))
            bad = {line for reader in readers for line in _convert(batch, *reader, faults)}
            faults.unread_rows += len(bad)
            yield from (row for row in batch if row[0] not in bad) if bad else batch

    def _headers(self, lines: Iterable[Line]) -> Iterator[Header]:
        for line in islice(lines, HEADER_WITHIN_LINES):
            for separator in "\t" if line.in_workbook else self.separators:
                try:
                    titles = next(
                        csv.reader([line.text], delimiter=separator, skipinitialspace=True)
                    )
                except csv.Error:
                    continue
                yield Header(line, separator, titles, [self._name(title) for title in titles])

    def _name(self, title: str) -> str | None:
        without_unit = re.sub(r"\((R\$|%[^()]*)\)\s*$", "", title)
        return self._names.get(folded(without_unit))

    def _lacking(self, header: Header) -> list[str]:
        return self._titles([name for name in self.required if name not in header.names])

    def _titles(self, names: Collection[str]) -> list[str]:
        titles = {column.name: column.title for column in self.columns}
        return [titles[name] for name in names]

    @cached_property
    def _names(self) -> dict[str, str]:
        return {
            folded(title): column.name
            for column in self.columns
            for title in (*column.titles, column.name)
        }


def _convert(
    batch: list[Row], name: str, read: Callable[[str], str], texts: set[str], faults: Faults
) -> Iterator[int]:
    """Rewrites a column, reading each distinct text once, and yields the lines that fail."""
    changed: dict[str | None, str | Invalid] = {}
    for text in texts:
        try:
            if (plain := read(text)) != text:
                changed[text] = plain
        except Invalid as invalid:
            changed[text] = invalid
    for line, cells in batch if changed else ():
        value = changed.get(cells.get(name))
        if isinstance(value, str):
            cells[name] = value
        elif value:
            faults.add(line, name, value.detail)
            yield line


def _split(lines: Iterable[Line], header: Header, faults: Faults, blank: str = "") -> Iterator[Row]:
    start, names = 0, header.names
    width = max(index for index, title in enumerate(header.titles, 1) if title.strip())

    def texts() -> Iterator[str]:
        nonlocal start
        for line in lines:
            # A quoted cell may span lines, and its row is known by the first.
            start = start or line.number
            yield line.text + "\n"

    reader = csv.reader(texts(), delimiter=header.separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            number, start = start, 0
            # Most rows of a long file have no spaces, and tidying each cell is slow.
            joined = "".join(row)
            is_tidy = joined.isprintable() and " " not in joined
            cells = row if is_tidy else [" ".join(cell.split()) for cell in row]
            if not any(cells):
                continue
            if len(cells) < width or any(cells[len(names) :]):
                detail = _("It has %(found)d cells, but the header has %(expected)d.")
                faults.add(number, None, detail % {"found": len(cells), "expected": width})
                faults.unread_rows += 1
                continue
            if blank:
                cells = ["" if cell == blank else cell for cell in cells]
            yield (
                number,
                {name: cell for name, cell in zip(names, cells, strict=False) if name and cell},
            )
    except csv.Error as error:
        faults.add(start, None, _("A quoted cell is broken: %(cause)s.") % {"cause": error})
        faults.unread_rows += 1
