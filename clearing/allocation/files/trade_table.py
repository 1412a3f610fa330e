"""A table of today's trades at an outside venue, each with its two accounts."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from clearing.allocation.files import staged
from clearing.registry.domain import tickers
from clearing.registry.files import cells
from marketops.access.files import participant_code
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout
from marketops.inputs import quoted
from marketops.timekeeping import clock


def _time(text: str) -> str:
    return f"0{text}" if text[1:2] == ":" else text


LAYOUT = Layout(
    [
        Column("instrument", cells.TICKER_TITLES, cells.ticker),
        Column("number", ["número", "negócio", "número do negócio"], Number.WHOLE),
        Column("price", ["preço"], Number.DECIMAL),
        Column("quantity", ["quantidade", "qtd", "qtde"], Number.WHOLE),
        Column("buy_account", ["conta compradora", "buyer", "comprador"], None, cells.holders),
        Column("sell_account", ["conta vendedora", "seller", "vendedor"], None, cells.holders),
        Column("time", ["hora", "horário"], _time),
        Column("date", ["data", "data do pregão", "trade date"], columns.day),
    ],
    required=["instrument", "number", "price", "quantity", "buy_account", "sell_account"],
)
ACCOUNT = r"[0-9A-Za-z]{1,10}(?:-[0-9a-z-]{1,20}|[.,]00?)?"
PATTERNS = {
    "instrument": tickers.SYMBOL,
    "number": staged.NUMBER,
    "price": staged.PRICE,
    "quantity": staged.QUANTITY,
    "buy_account": ACCOUNT,
    "sell_account": ACCOUNT,
    "time": r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,6})?)?)?",
}
IS_ROW = re.compile("\n".join(f"(?:{pattern})" for pattern in PATTERNS.values())).fullmatch


def _records(intake: Intake) -> Iterator[tuple[Any, ...]]:
    today = clock.business_date(intake.now)
    day, now = today.isoformat(), intake.now.isoformat()
    code_of = cache(participant_code)
    for line, row in intake.table(LAYOUT):
        texts = [row.get(name, "") for name in PATTERNS]
        if not IS_ROW("\n".join(texts)) or row.get("date", day) != day:
            _report(intake, line, row, day)
            continue
        symbol, number, price, quantity, buying, selling, at = texts
        (buyer, _dash, bought), (seller, _dash, sold) = (
            buying.partition("-"),
            selling.partition("-"),
        )
        buyer = buyer.upper() if bought else code_of(buyer)
        seller = seller.upper() if sold else code_of(seller)
        traded_at = f"{day} {at} {clock.SAO_PAULO.key}" if at else now
        yield (
            line,
            symbol,
            day,
            number,
            traded_at,
            price,
            quantity,
            buyer,
            seller,
            "f",
            f"{buyer}-{bought}" if bought else None,
            f"{seller}-{sold}" if sold else None,
        )


def _report(intake: Intake, line: int, row: Mapping[str, str], today: str) -> None:
    staged.check_cells(intake, line, row, PATTERNS)
    if row.get("date", today) != today:
        detail = _("Only trades of today, %(today)s, can be captured, not those of %(text)s.")
        intake.faults.add(line, "date", detail % {"today": today, "text": quoted(row["date"])})


table_format("trades", _("Trades"), LAYOUT, lambda intake: staged.load(intake, _records(intake)))
