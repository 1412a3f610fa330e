"""Tables of reservations, and of the holders on a registrar's book."""

from collections.abc import Iterator

from clearing.custody.domain import ledger
from clearing.notices.domain.offerings import TRANCHES
from clearing.notices.models import Tranche
from clearing.notices.services.priority import book_holder_set
from clearing.notices.services.reservations import reservation_enter
from clearing.registry.files import cells
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout

OFFERING = Column("offering", ["oferta"], Number.WHOLE)
DOCUMENT = Column("document", ["documento", "CPF", "CNPJ", "CPF/CNPJ"], cells.document)
RESERVATIONS = Layout(
    [
        OFFERING,
        Column("account", ["conta", "conta de depósito"], columns.code, cells.holders),
        DOCUMENT,
        Column("tranche", ["parcela"], Choice((each.value, each.label) for each in TRANCHES)),
        Column("quantity", ["quantidade", "qtd", "qtde"], Number.WHOLE),
        Column("amount", ["valor", "valor financeiro"], Number.DECIMAL),
        Column("price", ["preço máximo", "preço", "highest price"], Number.DECIMAL),
        Column("rate", ["taxa mínima", "taxa", "lowest rate"], Number.PERCENT),
    ],
    required=["offering", "account", "document"],
)
BOOK_HOLDERS = Layout(
    [
        OFFERING,
        DOCUMENT,
        Column("held", ["saldo escritural", "saldo"], Number.WHOLE),
        Column("was_eligible", ["elegível"], columns.flag),
    ],
    required=["offering", "document", "held"],
)


def load_reservations(intake: Intake) -> None:
    rows = row_by_row.read(intake, RESERVATIONS)
    for _line, row in rows:
        row["account"] = cells.account_code(intake.actor, row.get("account", ""))
        row.setdefault("tranche", Tranche.RETAIL.value)
    key = ["account", "offering", "tranche"]
    distinct = row_by_row.without_repeats(intake, rows, key, copies=False)
    ledger.hold()
    row_by_row.store_each(intake, distinct, _reserve)


def _reserve(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    reservation_enter.commit(actor, row)
    yield "reservations_entered"


def load_book_holders(intake: Intake) -> None:
    rows = row_by_row.read(intake, BOOK_HOLDERS)
    distinct = row_by_row.without_repeats(intake, rows, ["document", "offering"], copies=False)
    row_by_row.store_each(intake, distinct, _enter_holder)


def _enter_holder(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    book_holder_set.commit(actor, row)
    yield "holders_entered"


table_format(
    "reservations",
    _("Reservations"),
    RESERVATIONS,
    load_reservations,
    allowed=reservation_enter.allowed,
)
table_format("book_holders", _("Holders on a registrar's book"), BOOK_HOLDERS, load_book_holders)
