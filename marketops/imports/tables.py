"""Delimited text as people save it: any usual separator, a title on top, headers in any case."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from marketops.imports.formats import Line, bad_line
from marketops.problems import Invalid

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 20


@dataclass(frozen=True)
class Layout:
    """`columns` gives, for each column's name, the other headers that it goes by."""

    columns: Mapping[str, Collection[str]]
    required: Collection[str]

    def recognises(self, texts: list[str]) -> bool:
        return any(self._header(text) for text in texts)

    def rows(self, lines: Iterator[Line]) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line number, and its cells that are not empty. Other columns are ignored."""
        for line in islice(lines, HEADER_WITHIN_LINES):
            if header := self._header(line.text):
                return _rows(lines, line.number, *header)
        detail = _("No header row with the columns %(names)s was found.")
        raise Invalid(detail % {"names": ", ".join(self.required)}, field="file")

    def _header(self, text: str) -> tuple[str, list[str | None]] | None:
        known = {
            _folded(title): name
            for name, titles in self.columns.items()
            for title in (name, *titles)
        }
        for separator in SEPARATORS:
            titles = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            names = [known.get(_folded(title)) for title in titles]
            if set(names) >= set(self.required):
                return separator, names
        return None


def _rows(
    lines: Iterable[Line], number: int, separator: str, names: list[str | None]
) -> Iterator[tuple[int, dict[str, str]]]:
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise bad_line(number, _("Two columns are both %(name)s.") % {"name": repeated[0]})

    def texts() -> Iterator[str]:
        nonlocal number
        for line in lines:
            number = line.number
            yield line.text + "\n"

    try:
        for row in csv.reader(texts(), delimiter=separator, skipinitialspace=True, strict=True):
            cells = [" ".join(cell.split()) for cell in row]
            if not any(cells):
                continue
            if len(cells) < len(names) or any(cells[len(names) :]):
                detail = _("It has %(found)d cells, but the header has %(expected)d.")
                raise bad_line(number, detail % {"found": len(cells), "expected": len(names)})
            yield (
                number,
                {name: cell for name, cell in zip(names, cells, strict=False) if name and cell},
            )
    except csv.Error as error:
        raise bad_line(
            number, _("A quoted cell is broken: %(cause)s.") % {"cause": error}
        ) from error


def _folded(title: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", title).casefold())
