"""B3's TradeInformationConsolidatedFile: every instrument's prices on one day."""

from clearing.registry.files import cells, ticker_quotes
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Format, Intake
from marketops.imports.tables import Layout

DECIMALS = (
    "MinPric",
    "MaxPric",
    "TradAvrgPric",
    "LastPric",
    "AdjstdQt",
    "AdjstdQtTax",
    "NtlFinVol",
)
LAYOUT = Layout(
    [
        Column("RptDt", holds=columns.day),
        Column("TckrSymb", holds=cells.ticker),
        *(Column(name, holds=Number.DECIMAL) for name in DECIMALS),
        *(Column(name, holds=Number.WHOLE) for name in ("TradQty", "FinInstrmQty")),
    ],
    required=["RptDt", "TckrSymb", "LastPric"],
    decimal_mark=",",
)


def load(intake: Intake) -> None:
    ticker_quotes.load(intake, intake.table(LAYOUT))


Format(
    "trade_information",
    _("B3 consolidated trade information"),
    LAYOUT.recognises,
    load,
    encoding=cells.B3_ENCODING,
    has_quotes=True,
)
