"""A table of prices: one row for each instrument and day."""

from collections.abc import Iterator

from clearing.registry.files import cells
from clearing.registry.models import Price
from clearing.registry.services.prices import price_set
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout

LAYOUT = Layout(
    [
        Column("instrument", [*cells.TICKER_TITLES, "asset"], cells.ticker),
        Column("date", ["data", "data do pregão", "pregão"], columns.day),
        Column("close", ["fechamento", "preço de fechamento", "último"], Number.DECIMAL),
        Column("average", ["preço médio", "médio", "média"], Number.DECIMAL),
        Column("settlement", ["ajuste", "preço de ajuste"], Number.DECIMAL),
        Column("settlement_rate", ["taxa de ajuste"], Number.DECIMAL),
    ],
    required=["instrument", "date", "close", "average"],
)


def load(intake: Intake) -> None:
    rows = row_by_row.read(intake, LAYOUT)
    distinct = row_by_row.without_repeats(intake, rows, ["instrument", "date"])
    row_by_row.store_each(intake, distinct, _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    given = dict(price_set.read(actor, row).validated_data)
    if Price.objects.filter(date=given.pop("day"), term_days=None, venue=None, **given).exists():
        yield "prices_unchanged"
    else:
        price_set.commit(actor, row)
        yield "prices_written"


table_format("prices", _("Prices"), LAYOUT, load, allowed=price_set.allowed)
