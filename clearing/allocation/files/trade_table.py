"""A table of today's trades at an outside venue, each with its two accounts."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from clearing.allocation.files import staged
from clearing.registry import tickers
from marketops.imports.formats import Format, Intake, bad_line
from marketops.imports.tables import Layout
from marketops.inputs import quoted
from marketops.problems import Problem
from marketops.timekeeping import clock

LAYOUT = Layout(
    {
        "instrument": ["symbol", "ticker", "ativo", "instrumento"],
        "number": ["número", "negócio"],
        "price": ["preço"],
        "quantity": ["quantidade", "qtd"],
        "buy_account": ["buyer", "conta compradora", "comprador"],
        "sell_account": ["seller", "conta vendedora", "vendedor"],
        "time": ["hora", "horário"],
    },
    required=["instrument", "number", "price", "quantity", "buy_account", "sell_account"],
)
ACCOUNT = r"[0-9A-Za-z]{1,10}(?:-[0-9a-z-]{1,20})?"
PATTERNS = {
    "instrument": f"(?ia:{tickers.SYMBOL})",
    "number": r"[0-9]{1,18}",
    # Three decimals could be a thousand.
    "price": r"(?=.*?[1-9])(?![1-9][0-9]{0,2}[.,][0-9]{3}$)[0-9]{1,9}(?:[.,][0-9]{1,6})?",
    "quantity": r"[1-9][0-9]{0,11}",
    "buy_account": ACCOUNT,
    "sell_account": ACCOUNT,
    "time": r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,6})?)?)?",
}
IS_ROW = re.compile(
    "\n".join(f"(?:{pattern})" for pattern in PATTERNS.values()), re.MULTILINE
).fullmatch


def _records(intake: Intake) -> Iterator[tuple[Any, ...]]:
    today = clock.business_date(intake.now)
    day, now = today.isoformat(), intake.now.isoformat()
    for line, row in LAYOUT.rows(intake.lines):
        cells = [row.get(name, "") for name in PATTERNS]
        if not IS_ROW("\n".join(cells)):
            raise _fault(line, row)
        symbol, number, price, quantity, buying, selling, at = cells
        (buyer, _dash, bought), (seller, _dash, sold) = (
            buying.partition("-"),
            selling.partition("-"),
        )
        buyer, seller = buyer.upper(), seller.upper()
        traded_at = f"{day} {at} {clock.SAO_PAULO.key}" if at else now
        yield (
            line,
            symbol.upper(),
            day,
            number,
            traded_at,
            price.replace(",", "."),
            quantity,
            buyer,
            seller,
            "f",
            f"{buyer}-{bought}" if bought else None,
            f"{seller}-{sold}" if sold else None,
        )


def _fault(line: int, row: Mapping[str, str]) -> Problem:
    name = next(
        name for name, pattern in PATTERNS.items() if not re.fullmatch(pattern, row.get(name, ""))
    )
    detail = str(_("%(text)s is not a valid %(field)s."))
    if name in ("price", "quantity", "number"):
        hint = _(
            "Numbers take no thousands separators, and a price is not given with exactly three "
            "decimals."
        )
        detail = f"{detail} {hint}"
    return bad_line(line, detail % {"text": quoted(row.get(name, "")), "field": name})


Format(
    "trades",
    _("A table of trades"),
    LAYOUT.recognises,
    lambda intake: staged.load(intake, _records(intake)),
)
