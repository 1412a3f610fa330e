"""A table of dated rates: one row for each rate and day."""

from collections.abc import Iterator

from clearing.registry.models import Rate
from clearing.registry.services.contracts import rate_set
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout

LAYOUT = Layout(
    [
        Column("name", ["nome", "indicador", "indexador", "índice"], str.upper),
        Column("date", ["data"], columns.day),
        Column("value", ["valor", "taxa"], Number.DECIMAL),
    ],
    required=["name", "date", "value"],
)


def load(intake: Intake) -> None:
    rows = row_by_row.without_repeats(intake, row_by_row.read(intake, LAYOUT), ["name", "date"])
    row_by_row.store_each(intake, rows, _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    given = dict(rate_set.read(actor, row).validated_data)
    if Rate.objects.filter(date=given.pop("day"), **given).exists():
        yield "rates_unchanged"
    else:
        rate_set.commit(actor, row)
        yield "rates_written"


table_format("rates", _("Dated rates"), LAYOUT, load, allowed=rate_set.allowed)
