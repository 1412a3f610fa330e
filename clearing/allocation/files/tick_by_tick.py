"""An outside venue's trades in the layout that B3 publishes today, `_NEGOCIOSAVISTA.txt`."""

from collections.abc import Container, Iterator
from decimal import Decimal
from typing import Any

from clearing.allocation.files import staged
from clearing.registry.domain import maturities, tickers
from clearing.registry.domain.products import CLEARED_KINDS
from clearing.registry.files import cells
from clearing.registry.models import Instrument, SettlementMode
from marketops.access.files import participant_code
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Format, Intake, name_some
from marketops.imports.tables import Layout
from marketops.timekeeping import clock

CANCELLED = "2"
COLUMNS = [
    Column("date", ["DataNegocio"], columns.day),
    Column("instrument", ["CodigoInstrumento"], cells.ticker),
    Column("action", ["AcaoAtualizacao"], Number.WHOLE),
    Column("price", ["PrecoNegocio"], Number.DECIMAL),
    Column("quantity", ["QuantidadeNegociada"], Number.WHOLE),
    Column("time", ["HoraFechamento"], Number.WHOLE),
    Column("number", ["CodigoIdentificadorNegocio"], Number.WHOLE),
    Column("buyer", ["CodigoParticipanteComprador"], participant_code),
    Column("seller", ["CodigoParticipanteVendedor"], participant_code),
]
LAYOUT = Layout(
    [*COLUMNS, Column("session", ["DataReferencia"], columns.day)],
    required=[each.name for each in COLUMNS],
    decimal_mark=",",
)
PATTERNS = {
    "date": r"(?:19|20).+",
    "instrument": tickers.SYMBOL,
    "action": r"[02]",
    "price": staged.PRICE,
    "quantity": staged.QUANTITY,
    # HHMMSSmmm, perhaps without its first zero.
    "time": r"(?:[01]?[0-9]|2[0-3])[0-5][0-9][0-5][0-9][0-9]{3}",
    "number": staged.NUMBER,
    "buyer": r"[0-9]{0,10}",
    "seller": r"[0-9]{0,10}",
}
# A cancellation names its trade, and may leave every other cell empty.
NAMING = {name: PATTERNS[name] for name in ("date", "instrument", "number")}


def _records(
    intake: Intake, registered: dict[str, str], signed: Container[str]
) -> Iterator[tuple[Any, ...]]:
    is_cleared: dict[str, bool] = {}
    unnamed: set[str] = set()
    for line, row in intake.table(LAYOUT):
        symbol, is_cancellation = row.get("instrument", ""), row.get("action") == CANCELLED
        if not (
            cells.is_usable_ticker(intake, line, symbol)
            and staged.check_cells(intake, line, row, NAMING if is_cancellation else PATTERNS)
        ):
            continue
        if is_cancellation:
            yield line, symbol, row["date"], row["number"], *[None] * 5, True, None, None
            continue
        if row.get("session", row["date"]) != row["date"]:
            cause = _("It is a trade of %(day)s, in the session of %(session)s.")
            intake.set_aside(line, cause % {"day": row["date"], "session": row["session"]})
            continue
        at = row["time"].zfill(9)
        if symbol not in is_cleared:
            kind = registered.get(symbol, tickers.kind_of(symbol))
            is_gross = tickers.settlement_mode_of(symbol) == SettlementMode.GROSS
            is_cleared[symbol] = (kind in CLEARED_KINDS and not is_gross) or symbol in signed
        is_priced = symbol in signed or Decimal(row["price"]) > 0
        intake.counts["quantity_in_file"] += int(row["quantity"])
        if "buyer" not in row or "seller" not in row:
            intake.counts["trades_without_participants"] += 1
            if "buyer" not in row and "seller" not in row:
                unnamed.add(symbol)
        elif not (is_cleared[symbol] and is_priced):
            intake.counts["trades_not_cleared_here"] += 1
        else:
            traded_at = f"{row['date']} {at[:2]}:{at[2:4]}:{at[4:6]}.{at[6:]} {clock.SAO_PAULO.key}"
            yield (
                *(line, symbol, row["date"], row["number"], traded_at, row["price"]),
                *(row["quantity"], row["buyer"], row["seller"], False, None, None),
            )
    intake.counts["instruments_in_file"] = len(is_cleared)
    if unnamed:
        note = _(
            "Trades in %(names)s name no participant, so they cannot be captured. B3 publishes "
            "agricultural derivatives that way (MKT-30)."
        )
        intake.notes.append(note % {"names": name_some(sorted(unnamed))})


def load(intake: Intake) -> None:
    registered = dict(Instrument.objects.filter(live=True).values_list("symbol", "kind"))
    staged.load(intake, _records(intake, registered, maturities.SignedTickers()))
    skipped = ("trades_without_participants", "trades_not_cleared_here")
    intake.rows += sum(intake.counts[name] for name in skipped)


Format(
    "tick_by_tick",
    _("B3 trades, tick by tick"),
    LAYOUT.recognises,
    load,
    encoding=cells.B3_ENCODING,
)
