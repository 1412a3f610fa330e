"""A table of loans to renew. Each row is a request, which the other parties still approve."""

from collections.abc import Iterator

from clearing.lending.models import LoanSide
from clearing.lending.services.renewals import renewal_request
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout

SIDES = {
    **dict.fromkeys(("doador", "lender", "vendedor", "seller"), LoanSide.LEND.value),
    **dict.fromkeys(("tomador", "borrower", "comprador", "buyer"), LoanSide.BORROW.value),
}
LOAN = Column("loan", ["contrato", "empréstimo", "repo", "compromissada"], Number.WHOLE)
SIDE = Column("side", ["lado", "ponta"], Choice(LoanSide.choices, SIDES))
LAYOUT = Layout(
    [
        LOAN,
        Column("rate", ["taxa", "nova taxa"], Number.PERCENT),
        Column("quantity", ["quantidade", "qtd", "qtde"], Number.WHOLE),
        Column("maturity", ["vencimento", "data de vencimento", "novo vencimento"], columns.day),
        Column("grace_date", ["carência", "data de carência"], columns.day),
        SIDE,
        Column("callable", ["reversível ao doador", "reversível"], columns.flag),
        Column("callable_on_tender", ["reversível em OPA"], columns.flag),
        Column("index", ["indexador"], str.upper),
        Column("percentage", ["percentual", "percentual do indexador"], Number.PERCENT),
        Column("callable_by_borrower", ["reversível ao comprador"], columns.flag),
    ],
    # `rate` must be in the header, even if empty, or any list of loans would pass for renewals.
    required=["loan", "rate"],
)


def load(intake: Intake) -> None:
    row_by_row.store_each(intake, row_by_row.read(intake, LAYOUT), _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    renewal_request.commit(actor, row)
    yield "renewals_requested"


table_format(
    "renewals", _("Renewals of loans"), LAYOUT, load, allowed=renewal_request.allowed, once=True
)
