"""A table of loans to settle early."""

from collections.abc import Iterator

from clearing.lending.files.renewals import LOAN, SIDE
from clearing.lending.models import RequestStatus
from clearing.lending.services.returns import return_request
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import row_by_row
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout
from marketops.problems import Invalid, Problem

# With a plain `quantity`, any list of loans would pass for returns, which take effect at once.
QUANTITY = Column("return_quantity", ["quantidade a devolver", "devolver"], Number.WHOLE)
LAYOUT = Layout([LOAN, QUANTITY, SIDE], required=["loan", QUANTITY.name])


def load(intake: Intake) -> None:
    row_by_row.store_each(intake, row_by_row.read(intake, LAYOUT), _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    terms = row_by_row.only(row, "loan", "side")
    if QUANTITY.name not in row:
        raise Invalid(_("Give the quantity."), field=QUANTITY.name)
    try:
        request = return_request.commit(actor, {**terms, "quantity": row[QUANTITY.name]})
    except Problem as problem:
        if "quantity" in problem.errors:
            problem.errors[QUANTITY.name] = problem.errors.pop("quantity")
        raise
    yield "awaiting_approval" if request.status == RequestStatus.PENDING else "returns_scheduled"


table_format(
    "returns",
    _("Early settlements of loans"),
    LAYOUT,
    load,
    allowed=return_request.permits,
    once=True,
)
