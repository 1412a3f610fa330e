"""The records of B3's NEG files: every trade of a session, with both participants."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from clearing.registry.domain import tickers
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.faults import bad_line
from marketops.imports.formats import between_header_and_trailer
from marketops.imports.reading import Line
from marketops.inputs import quoted
from marketops.timekeeping import clock

FIELD_COUNT = 18
CANCELLED = "2"

# By position: what each field that is read must look like. The others concern the orders.
FIELDS: dict[int, tuple[StrOrPromise, str]] = {
    0: (_("date"), r"(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}"),
    1: (_("symbol"), tickers.SYMBOL),
    2: (_("trade number"), r"[0-9]{1,18}"),
    3: (_("price"), r"(?=.*?[1-9])0*[0-9]{1,9}(?:\.[0-9]{1,6})?"),
    4: (_("quantity"), r"0*[1-9][0-9]{0,11}"),
    5: (_("time"), r"[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,6})?"),
    6: (_("status"), r"[12]"),
    16: (_("buyer"), r"0*[0-9]{1,10}"),
    17: (_("seller"), r"0*[0-9]{1,10}"),
}
CHECKS = [
    (position, name, re.compile(pattern).fullmatch) for position, (name, pattern) in FIELDS.items()
]


class Record(NamedTuple):
    line: int
    symbol: str
    trade_date: date
    number: int
    traded_at: datetime
    price: Decimal
    quantity: int
    buyer: str
    seller: str
    cancelled: bool


def is_header(text: str) -> bool:
    return text.startswith("RH NEG")


def records(
    lines: Iterator[Line], is_wanted: Callable[[int, str], bool] = lambda line, symbol: True
) -> Iterator[Record]:
    for line in between_header_and_trailer(lines, is_header, _count_in_trailer):
        cells = [cell.strip() for cell in line.text.split(";")]
        if len(cells) != FIELD_COUNT or is_wanted(line.number, cells[1]):
            yield _record(line, cells)


def _count_in_trailer(text: str) -> int | None:
    trailer = text.startswith("RT NEG") and re.search(r" ([0-9]{1,18})\s*$", text)
    return int(trailer[1]) if trailer else None


def _record(line: Line, cells: list[str]) -> Record:
    if len(cells) != FIELD_COUNT:
        detail = _("A trade has 18 fields; this line has %(count)d. Is the file cut short?")
        raise bad_line(line.number, detail % {"count": len(cells)})
    for position, name, fits in CHECKS:
        if not fits(cells[position]):
            detail = _("%(text)s is not a valid %(field)s.")
            raise bad_line(line.number, detail % {"text": quoted(cells[position]), "field": name})
    try:
        day, at = date.fromisoformat(cells[0]), time.fromisoformat(cells[5])
    except ValueError as error:
        raise bad_line(
            line.number, _("The date or the time does not exist: %(cause)s.") % {"cause": error}
        ) from error
    return Record(
        line=line.number,
        symbol=cells[1],
        trade_date=day,
        number=int(cells[2]),
        traded_at=clock.instant(day, at),
        price=Decimal(cells[3]),
        quantity=int(cells[4].lstrip("0")),
        buyer=cells[16].lstrip("0") or "0",
        seller=cells[17].lstrip("0") or "0",
        cancelled=cells[6] == CANCELLED,
    )
