"""Tables of transfers, and of requests for cover."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from clearing.custody.files import CARTEIRA
from clearing.positions.domain import transfers
from clearing.positions.models import CoverAction, CoverStatus, Grounds, Position, Transfer
from clearing.positions.queries import open_in
from clearing.positions.rules.coverage import POS_68
from clearing.positions.services.coverage import coverage_request
from clearing.positions.services.transfers import transfer_request
from clearing.registry.files import cells
from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import Format, Intake, table_format
from marketops.imports.reading import Line
from marketops.imports.tables import Layout, Row
from marketops.inputs import Input, Quantity, Reference, Whole
from marketops.problems import Invalid, Problem, Refused

ACCOUNT = Column("account", ["conta", "conta de origem"], columns.code, cells.holders)
POSITION = [
    Column("position", ["posição"], Number.WHOLE),
    Column("instrument", cells.TICKER_TITLES, cells.ticker),
    Column("contract", ["contrato", "contract_number"], Number.WHOLE),
    Column("quantity", ["quantidade", "qtd", "qtde"], Number.WHOLE),
]
DEPOSIT_ACCOUNT = Column("deposit_account", ["conta de depósito"], columns.code)
NAMES = [column.name for column in POSITION]

TRANSFERS = Layout(
    [
        ACCOUNT,
        Column("to_participant", ["participante-destino", "destino"], columns.code),
        *POSITION,
        Column("whole_account", ["conta inteira"], columns.flag),
        Column("grounds", ["fundamento"], Choice(Grounds.choices)),
        DEPOSIT_ACCOUNT,
        Column("passes_execution", ["passa a execução"], columns.flag),
    ],
    # An empty quantity is all of the position, so a misspelt header must not pass for that.
    required=["account", "to_participant", "quantity"],
    distinctive=["to_participant"],
)
# A swap has two lists of positions, which a row cannot hold.
ACTIONS = [(each.value, each.label) for each in (CoverAction.COVER, CoverAction.WITHDRAW)]
ACTION_WORDS = {
    **dict.fromkeys(("cobrir", "cobertura"), CoverAction.COVER.value),
    **dict.fromkeys(("retirar", "retirada"), CoverAction.WITHDRAW.value),
}
COVERAGE = Layout(
    [
        Column("action", ["ação", "operação de cobertura"], Choice(ACTIONS, ACTION_WORDS)),
        replace(ACCOUNT, titles=["conta"]),
        *POSITION,
        CARTEIRA,
        DEPOSIT_ACCOUNT,
    ],
    required=["action", "account", "quantity"],
)


class PositionRow(Input):
    account = Reference(Account)
    position = Whole(required=False, min_value=1, max_value=2**62, label=_("position"))
    instrument = Reference(Instrument, required=False)
    contract = Whole(required=False, min_value=1, max_value=2**62, label=_("contract"))
    quantity = Quantity(required=False)


def _position(actor: Actor, row: dict[str, str]) -> tuple[Position, int | None]:
    """The one open position that fits all that the row says of it, and the row's quantity."""
    form = PositionRow(data=row_by_row.only(row, "account", *NAMES), context={"actor": actor})
    if not form.is_valid():
        raise Invalid.from_fields(form.errors)
    given = form.validated_data
    paths = {"position": "pk", "instrument": "instrument", "contract": "contract_number"}
    if not (named := [name for name in paths if name in given]):
        raise Invalid(_("Name the position, its instrument or its contract."), field="instrument")
    found = open_in(given["account"]).filter(**{paths[name]: given[name] for name in named})[:2]
    if len(found) != 1:
        detail = (
            _("%(account)s has several such positions. Add the position's id or its contract.")
            if found
            else _("%(account)s has no such open option, future, forward or loan.")
        )
        raise Invalid(detail % {"account": given["account"]}, field=named[0])
    return found[0], given.get("quantity")


def _rows(intake: Intake, layout: Layout) -> list[Row]:
    rows = row_by_row.read(intake, layout)
    for _line, row in rows:
        if "account" in row:
            row["account"] = cells.account_code(intake.actor, row["account"])
    return rows


def load_transfers(intake: Intake) -> None:
    """Rows that differ only in their positions make one transfer, which is received once."""
    requests: dict[Any, tuple[int, dict[str, Any]]] = {}
    seen: dict[tuple[Any, int], int] = {}
    for line, row in _rows(intake, TRANSFERS):
        terms: dict[str, Any] = {"whole_account": "false", "passes_execution": "false"}
        terms |= {name: text for name, text in row.items() if name not in NAMES}
        if terms["whole_account"] == "true" and row.keys().isdisjoint(NAMES):
            requests[line] = line, terms
            continue
        key = frozenset(terms.items())
        try:
            position, quantity = _position(intake.actor, row)
            quantity = quantity or abs(position.quantity)
            # The request checks this again, but could not say in which line the fault is.
            transfers.check_item(Transfer(), position, quantity, intake.now)
            if (first := seen.setdefault((key, position.pk), line)) != line:
                detail = _("Line %(first)d is about the same record. Keep only one of them.")
                raise Invalid(detail % {"first": first})
        except Problem as problem:
            intake.faults.add_problem(line, _by_row(problem))
            continue
        _first, request = requests.setdefault(key, (line, {**terms, "items": []}))
        request["items"].append({"position": position.pk, "quantity": quantity})
    row_by_row.store_each(intake, list(requests.values()), _ask_transfer)


def _by_row(problem: Problem) -> Problem:
    """A file has no column called `items`."""
    if "items" in problem.errors:
        problem.errors = {}
    return problem


def _ask_transfer(actor: Actor, request: dict[str, Any]) -> Iterator[str]:
    try:
        transfer_request.commit(actor, request)
    except Problem as problem:
        raise _by_row(problem) from None
    yield "transfers_requested"


def load_coverage(intake: Intake) -> None:
    row_by_row.store_each(intake, _rows(intake, COVERAGE), _ask_cover)


def _ask_cover(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    position, quantity = _position(actor, row)
    if quantity is None:
        raise Invalid(_("Give the quantity."), field="quantity")
    terms = row_by_row.only(row, "action", "account", "carteira", "deposit_account")
    items = [{"position": position.pk, "quantity": quantity}]
    try:
        request = coverage_request.commit(actor, {**terms, "items": items})
    except Problem as problem:
        raise _by_row(problem) from None
    # By REST it would be kept as cancelled, but a table loads whole or not at all.
    if request.status == CoverStatus.CANCELLED:
        raise Refused(POS_68, request.detail)
    yield "awaiting_approval" if request.status == CoverStatus.PENDING else "coverage_changed"


def _is_coverage(texts: Sequence[str]) -> bool:
    """A table of allocations may have an `action` column of its own, but names no position."""
    header = COVERAGE.header(Line(0, text) for text in texts)
    return bool(header and {"position", "instrument", "contract"}.intersection(header.names))


table_format(
    "transfers",
    _("Transfers of positions"),
    TRANSFERS,
    load_transfers,
    allowed=transfer_request.allowed,
    once=True,
)
Format(
    "coverage",
    _("Requests for cover"),
    _is_coverage,
    load_coverage,
    allowed=coverage_request.allowed,
    layout=COVERAGE,
    once=True,
)
