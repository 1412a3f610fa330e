"""B3's LendingOpenPositionFile: how much of each asset is on loan in its whole market."""

from decimal import Decimal

from clearing.lending.models import PublishedBalance
from clearing.registry.files import cells
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Format, Intake
from marketops.imports.tables import Layout
from marketops.inputs import Day, Exact, Input, Quantity, Text, Whole, read_or_problem
from marketops.problems import Problem

LAYOUT = Layout(
    [
        Column("RptDt", holds=columns.day),
        Column("TckrSymb", holds=cells.ticker),
        Column("ISIN"),
        Column("BalQty", holds=Number.WHOLE),
        Column("TradAvrgPric", holds=Number.DECIMAL),
        Column("PricFctr", holds=Number.WHOLE),
        Column("BalVal", holds=Number.DECIMAL),
    ],
    required=["RptDt", "TckrSymb", "BalQty", "BalVal"],
    decimal_mark=",",
)
FIGURES = ["isin", "quantity", "average_price", "quotation_factor", "value"]


class BalanceRow(Input):
    RptDt = Day(source="date", label=_("date"))
    TckrSymb = Text(source="symbol", max_length=20, label=_("symbol"))
    ISIN = Text(source="isin", max_length=12, default="", label=_("ISIN"))
    BalQty = Quantity(source="quantity", min_value=0)
    TradAvrgPric = Exact(19, 10, source="average_price", min_value=Decimal(0), label=_("price"))
    PricFctr = Whole(
        source="quotation_factor", min_value=1, max_value=10**9, default=1, label=_("quoted per")
    )
    BalVal = Exact(20, 2, source="value", min_value=Decimal(0), label=_("amount"))


def load(intake: Intake) -> None:
    rows = row_by_row.read(intake, LAYOUT)
    rows = [
        (line, row)
        for line, row in rows
        if cells.is_usable_ticker(intake, line, row.get("TckrSymb", ""))
    ]
    form, given = BalanceRow(), []
    for line, row in row_by_row.without_repeats(intake, rows, ["TckrSymb", "RptDt"]):
        values = read_or_problem(form, row)
        if isinstance(values, Problem):
            intake.faults.add_problem(line, values)
        else:
            given.append(values)
    names = ["date", "symbol", *FIGURES]
    days = {values["date"] for values in given}
    stored = set(PublishedBalance.objects.filter(date__in=days).values_list(*names))
    changed = [each for each in given if tuple(each[name] for name in names) not in stored]
    PublishedBalance.objects.bulk_create(
        (PublishedBalance(**values) for values in changed),
        batch_size=2000,
        update_conflicts=True,
        update_fields=FIGURES,
        unique_fields=["date", "symbol"],
    )
    intake.counts.update(
        open_positions_written=len(changed), open_positions_unchanged=len(given) - len(changed)
    )


Format(
    "lending_open_positions",
    _("B3 open lending positions"),
    LAYOUT.recognises,
    load,
    encoding=cells.B3_ENCODING,
)
