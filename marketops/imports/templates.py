"""A table's template: its header alone, so that no example is ever imported by mistake."""

import io

import xlsxwriter
from django.http import HttpResponse

from marketops.access.actors import Actor
from marketops.i18n.sentences import in_portuguese
from marketops.imports import columns
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import formats_for
from marketops.imports.row_by_row import ROWS_MAX
from marketops.imports.tables import Layout
from marketops.problems import NotFound

LIST_CHARACTERS_MAX = 255
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(actor: Actor, kind: str, extension: str) -> HttpResponse:
    layout = next((each.layout for each in formats_for(actor) if each.kind == kind), None)
    if layout is None or extension not in CONTENT_TYPES:
        raise NotFound
    return HttpResponse(
        _csv(layout) if extension == "csv" else _workbook(layout),
        CONTENT_TYPES[extension],
        headers={"Content-Disposition": f'attachment; filename="{kind}.{extension}"'},
    )


def title_of(column: Column) -> str:
    return column.title


def _csv(layout: Layout) -> bytes:
    separator = ";" if in_portuguese() else ","
    return f"{separator.join(map(title_of, layout.columns))}\r\n".encode("utf-8-sig")


def _listed(choice: Choice) -> list[str]:
    """Whether it fits a spreadsheet's drop-down, whose choices are one comma-separated text."""
    text = ",".join(choice.names)
    fits = len(text) <= LIST_CHARACTERS_MAX and text.count(",") < len(choice.names)
    return choice.names if fits else list(choice.labels)


def _workbook(layout: Layout) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        # As text, a CPF keeps its zeros and an account such as 3-2001 does not become a date.
        text = book.add_format({"num_format": "@"})
        day = book.add_format({"num_format": "dd/mm/yyyy"})
        bold = book.add_format({"bold": True})
        for index, column in enumerate(layout.columns):
            is_number, is_day = isinstance(column.holds, Number), column.holds is columns.day
            sheet.set_column(index, index, 22, None if is_number else day if is_day else text)
            is_required = column.name in layout.required
            sheet.write_string(0, index, title_of(column), bold if is_required else None)
            if isinstance(column.holds, Choice):
                choices = {"validate": "list", "source": _listed(column.holds)}
                sheet.data_validation(1, index, ROWS_MAX, index, choices | {"show_error": False})
        sheet.freeze_panes(1, 0)
    return file.getvalue()
