"""An outside venue's trades, captured from a B3 NEG file."""

from functools import partial

from clearing.allocation.files import neg_layout as layout
from clearing.allocation.files import staged
from clearing.registry.files import cells
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import Format, Intake


def load(intake: Intake) -> None:
    records = layout.records(intake.lines, partial(cells.is_usable_ticker, intake))
    staged.load(intake, ((*record, None, None) for record in records))


Format(
    "neg",
    _("B3 NEG trades"),
    lambda head: layout.is_header(head[0]),
    load,
    encoding=cells.B3_ENCODING,
)
