"""Any list as a CSV file or a workbook."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from django.utils import translation
from django.utils.text import capfirst
from rest_framework import serializers

from marketops.api.outputs import AnyField, choice_name
from marketops.api.resources import Resource
from marketops.api.sorting import Order
from marketops.api.worded import Coded
from marketops.i18n.messages import gettext as _
from marketops.problems import TooLarge
from marketops.venue.name import venue_name

EXTENSIONS = ("csv", "xlsx")
ROWS_AT_A_TIME = 2000
# A workbook is built before its first byte is sent; CSV streams, and has no limit.
WORKBOOK_ROWS_MAX = 100_000
SPREADSHEET_DIGITS = 15
# In UTF-16, as a spreadsheet counts them.
CELL_CHARACTERS_MAX = 32_767
WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A spreadsheet would run a cell that begins with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Chunks = Iterator[list[dict[str, Any]]]


def as_file(
    resource: Resource,
    rows: QuerySet[Any],
    extension: str,
    *,
    brazilian: bool = False,
    order: Order | None = None,
) -> StreamingHttpResponse:
    write = as_csv if extension == "csv" else as_xlsx
    return write(resource, rows, brazilian=brazilian, order=order)


def as_csv(
    resource: Resource, rows: QuerySet[Any], *, brazilian: bool = False, order: Order | None = None
) -> StreamingHttpResponse:
    """With the API's names and notation, or as a Brazilian spreadsheet expects it."""
    chunks = _chunks(resource, rows, order)
    lines = (
        _brazilian_lines(resource, chunks, translation.get_language() or "")
        if brazilian
        else _plain_lines(resource, chunks)
    )
    headers = {"Content-Disposition": f'attachment; filename="{resource.path}.csv"'}
    return StreamingHttpResponse(lines, "text/csv; charset=utf-8", headers=headers)


def as_xlsx(
    resource: Resource, rows: QuerySet[Any], *, brazilian: bool = False, order: Order | None = None
) -> FileResponse:
    if rows.order_by()[WORKBOOK_ROWS_MAX:].exists():
        detail = _("A workbook takes up to %(most)d rows. Filter the list, or download it as CSV.")
        raise TooLarge(detail % {"most": WORKBOOK_ROWS_MAX})
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = _Sheet(book, "dd/mm/yyyy" if brazilian else "yyyy-mm-dd", _labels(resource))
        for chunk in _chunks(resource, rows, order):
            for row in chunk:
                sheet.add(_readable(resource, row))
        sheet.finish()
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=f"{resource.path}.xlsx", content_type=WORKBOOK_TYPE
    )


class _Sheet:
    def __init__(self, book: Any, date_format: str, labels: list[str]) -> None:
        self.sheet, self.width, self.row = book.add_worksheet(), len(labels), 0
        self.formats = {
            date: book.add_format({"num_format": date_format}),
            datetime: book.add_format({"num_format": f"{date_format} hh:mm:ss"}),
            Decimal: book.add_format({"num_format": "#,##0.00####"}),
        }
        self.sheet.set_column(0, self.width - 1, 19)
        book.set_properties({"company": (venue := venue_name())})
        # Excel reads one & as the start of a code.
        self.sheet.set_header("&L" + venue.replace("&", "&&"))
        self.sheet.freeze_panes(1, 0)
        self.sheet.write_row(0, 0, labels, book.add_format({"bold": True}))

    def add(self, values: Iterable[object]) -> None:
        self.row += 1
        for column, value in enumerate(values):
            if isinstance(value, date):
                self.sheet.write_datetime(self.row, column, value, self.formats[type(value)])
            elif isinstance(value, int | Decimal) and _fits_a_cell(value):
                self.sheet.write_number(self.row, column, value, self.formats.get(type(value)))
            elif value is not None:
                self._write_text(column, _fitted(str(value)))

    def finish(self) -> None:
        self.sheet.autofilter(0, 0, self.row, self.width - 1)

    def _write_text(self, column: int, text: str) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take it for its own markup, and leave it unescaped.
            self.sheet.write_rich_string(self.row, column, text[0], text[1], text[2:])
        else:
            self.sheet.write_string(self.row, column, text)


def _fitted(text: str) -> str:
    """Marks a text that is too long for a cell, which XlsxWriter would cut silently."""
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * CELL_CHARACTERS_MAX:
        return text
    note = _("… [cut here; the CSV file has the whole text]")
    return units[: 2 * (CELL_CHARACTERS_MAX - len(note))].decode("utf-16-le", "ignore") + note


def _fits_a_cell(number: int | Decimal) -> bool:
    """A longer number goes as text, since a spreadsheet would round it."""
    return len(Decimal(number).as_tuple().digits) <= SPREADSHEET_DIGITS


def _chunks(resource: Resource, rows: QuerySet[Any], order: Order | None) -> Chunks:
    order, place = order or Order.oldest_first(rows), None
    while chunk := list(order.after(rows, place)[:ROWS_AT_A_TIME]):
        yield [resource.present(row) for row in chunk]
        place = order.place_of(chunk[-1])


def _labels(resource: Resource) -> list[str]:
    return [str(capfirst(field.label)) for field in resource.shown_fields.values()]


def _readable(resource: Resource, row: dict[str, Any]) -> list[object]:
    return [_value(field, row[name]) for name, field in resource.shown_fields.items()]


def _value(field: AnyField, shown: Any) -> object:
    """Numbers and dates as such, and choices in words."""
    if shown is None:
        return None
    if isinstance(field, serializers.DecimalField):
        return Decimal(shown)
    if isinstance(field, serializers.DateTimeField):
        return datetime.fromisoformat(shown).replace(tzinfo=None)
    if isinstance(field, serializers.DateField):
        return date.fromisoformat(shown)
    if isinstance(field, serializers.ChoiceField):
        return str(field.choices.get(shown, shown))
    if isinstance(field, Coded):
        return str(field.label_of(shown))
    if isinstance(shown, bool):
        return _("Yes") if shown else _("No")
    return _in_words(field, shown) if isinstance(shown, list | dict) else shown


def _in_words(field: AnyField, shown: Any) -> str:
    child = getattr(field, "child", None)
    if isinstance(child, serializers.Serializer):
        return " | ".join(
            _flat({each.label: _value(each, item[name]) for name, each in child.fields.items()})
            for item in shown
        )
    if isinstance(child, serializers.ChoiceField):
        return _flat([choice_name(child, item) for item in shown])
    return _flat(shown)


def _flat(value: object, *, is_inner: bool = False) -> str:
    """`a, b` for a list, `name: a; other: b` for an object, and a bar between objects."""
    if isinstance(value, dict):
        pairs = ((name, _flat(item, is_inner=True)) for name, item in value.items())
        text = "; ".join(f"{name}: {item}" for name, item in pairs if item)
    elif isinstance(value, list):
        separator = " | " if any(isinstance(item, dict | list) for item in value) else ", "
        text = separator.join(map(_flat, value))
    else:
        return "" if value is None else str(value)
    return f"({text})" if is_inner and text else text


def _plain_lines(resource: Resource, chunks: Chunks) -> Iterator[str]:
    fields = resource.shown_fields
    numeric = {name for name, each in fields.items() if isinstance(each, serializers.DecimalField)}
    # The mark tells Excel that the file is UTF-8.
    yield "\ufeff" + _lines([fields])
    for chunk in chunks:
        yield _lines(
            (row[name] if name in numeric else _cell(row[name]) for name in fields) for row in chunk
        )


def _brazilian_lines(resource: Resource, chunks: Chunks, language: str) -> Iterator[str]:
    with translation.override(language):
        text = "\ufeff" + _lines([_labels(resource)], ";")
    while text:
        yield text
        # The server may ask for each piece on another thread.
        with translation.override(language):
            shown = (_readable(resource, row) for row in next(chunks, []))
            text = _lines((map(_brazilian_cell, row) for row in shown), ";")


def _brazilian_cell(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", ",")
    if isinstance(value, datetime):
        return f"{value:%d/%m/%Y %H:%M:%S}"
    return f"{value:%d/%m/%Y}" if isinstance(value, date) else _cell(value)


def _cell(value: object) -> object:
    if isinstance(value, list | dict):
        value = _flat(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _lines(rows: Iterable[Iterable[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()
