"""A table of allocations: one row for each account that a part, or a side of a trade, goes to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Any

from clearing.allocation.domain import allocations, bulk_allocation, large_lots
from clearing.allocation.domain.allocations import Excuse, Portion
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, AllocationFile, FileStatus, Side
from clearing.allocation.rules import allocations as rules
from clearing.custody.files import CARTEIRA
from clearing.custody.models.carteiras import Carteira
from clearing.registry.domain import other_firms
from clearing.registry.files import cells
from clearing.registry.models import Account
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.faults import Faults
from marketops.imports.formats import Intake, table_format
from marketops.imports.reading import Line
from marketops.imports.tables import Layout, Row
from marketops.inputs import quoted
from marketops.problems import Invalid, Problem, Refused
from marketops.records import feed

SIDES = {"b": "buy", "compra": "buy", "c": "buy", "s": "sell", "venda": "sell", "v": "sell"}
LAYOUT = Layout(
    [
        Column("allocation", ["alocação"], Number.WHOLE),
        Column("trade", ["negócio", "operação"], Number.WHOLE),
        Column("side", ["lado", "natureza", "C/V"], Choice(Side.choices, SIDES)),
        Column("account", ["conta"], columns.code, cells.holders),
        Column("quantity", ["quantidade", "qtd", "qtde"], Number.WHOLE),
        CARTEIRA,
        Column("deposit_account", ["conta de depósito"], columns.code, cells.holders),
        Column("justification", ["justificativa"]),
        Column("out_of_hours", ["fora da grade"], columns.flag),
    ],
    required=["account", "quantity"],
    distinctive=["allocation", "trade"],
)
FREE = Carteira.FREE.value
ROWS_AT_A_TIME = 100_000
PARTS_IN_MEMORY = 5000
WHOLE_NUMBER = re.compile(r"[0-9]{1,18}")
REPORTED_MAX = 200


@dataclass
class Report:
    rows: int = 0
    faults: Faults = field(default_factory=lambda: Faults(gives_up=False))
    preview: list[dict[str, Any]] = field(default_factory=list)
    allocated: Counter[int] = field(default_factory=Counter)  # by participant


def allocate(actor: Actor, now: datetime, lines: Iterator[Line]) -> Report:
    """Tries every row. The caller rolls back if any has an error."""
    report = Report()
    _allocate_rows(actor, now, LAYOUT.rows(lines, report.faults), report)
    report.rows += report.faults.unread_rows
    if not report.rows:
        raise Invalid(_("The file has no rows below its header."), field="file")
    return report


def _allocate_rows(actor: Actor, now: datetime, rows: Iterator[Row], report: Report) -> None:
    prefix = f"{actor.participant.code}-" if actor.participant else ""
    # The first rows are allocated one by one, which also gives the preview.
    _Chunk(actor, now, list(islice(rows, REPORTED_MAX))).run(report)
    while chunk := list(islice(rows, ROWS_AT_A_TIME)):
        moved = bulk_allocation.allocate(actor, now, _plain_requests(chunk, prefix))
        done = {line for lines in moved.values() for line in lines}
        report.rows += len(done)
        report.allocated.update({participant: len(lines) for participant, lines in moved.items()})
        others = (row for row in chunk if row[0] not in done)
        while some := list(islice(others, PARTS_IN_MEMORY)):
            _Chunk(actor, now, some).run(report)
    events = (
        feed.Event("allocations.imported", reader, {"count": count})
        for reader, count in report.allocated.items()
    )
    feed.publish_all(now, events)


def _plain_requests(rows: Iterable[Row], prefix: str) -> Iterator[bulk_allocation.Request]:
    for line, row in rows:
        if row.keys() & {"deposit_account", "justification", "out_of_hours"}:
            continue
        code, is_by_id = row.get("account", ""), "allocation" in row
        with suppress(Invalid):
            yield bulk_allocation.Request(
                line,
                _number(row, "allocation") if is_by_id else None,
                None if is_by_id else _number(row, "trade"),
                None if is_by_id else _side(row),
                code if "-" in code else prefix + code,
                _number(row, "quantity"),
                row.get("carteira", FREE),
            )


class _Chunk:
    """Some thousands of rows at a time, so that memory does not grow with the file."""

    def __init__(self, actor: Actor, now: datetime, rows: list[Row]) -> None:
        self.actor, self.rows, self.work = actor, rows, UnitOfWork(now)
        named = {
            name: sql.among(_whole(row.get(name, "")) for _line, row in rows)
            for name in ("allocation", "trade")
        }
        own = (
            Allocation.objects.filter(participant=actor.participant)
            if actor.participant
            else Allocation.objects.all()
        )
        ids = [*own.filter(pk__in=named["allocation"]).values_list("pk", flat=True)]
        ids += own.filter(trade__in=named["trade"], live=True).values_list("pk", flat=True)
        self.parts = {
            part.pk: part
            for part in self.work.lock(Allocation.objects.filter(pk__in=sql.among(ids)))
        }
        self.sides: dict[tuple[int | None, str], list[Allocation]] = defaultdict(list)
        for part in self.parts.values():
            if not part.held and self.work.account(part).type in allocations.REALLOCATABLE:
                self.sides[part.trade_id, part.side].append(part)
        prefix = f"{actor.participant.code}-" if actor.participant else ""
        self.work.directory.load_codes(
            code if "-" in code else prefix + code
            for _line, row in rows
            if (code := row.get("account"))
        )

    def run(self, report: Report) -> None:
        for line, row in self.rows:
            report.rows += 1
            try:
                part = self._allocate(row)
            except Problem as problem:
                # A service names its input's field, such as `parts.0.account`.
                fields = (path.rpartition(".")[2] for path in problem.errors)
                column = next((name for name in fields if name in report.faults.titles), None)
                rule = problem.rule.id if problem.rule else ""
                report.faults.add(line, column, problem.detail, rule)
                continue
            report.allocated[part.participant_id] += 1
            if report.rows <= REPORTED_MAX:
                shown = {
                    "line": line,
                    "trade": part.trade_id,
                    "instrument": str(self.work.instrument(part)),
                    "side": part.side,
                }
                report.preview.append(
                    {
                        **shown,
                        "quantity": part.quantity,
                        "account": self.work.account(part).code,
                        "carteira": part.carteira,
                    }
                )
        # A file gets one event in the feed, not one for each part.
        self.work.events = [event for event in self.work.events if event.kind != "allocation.made"]
        self.work.flush()
        large_lots.warn(self.work, self.parts.values())

    def _allocate(self, row: dict[str, str]) -> Allocation:
        quantity = _number(row, "quantity")
        part = self._part(row, quantity)
        code = row.get("account", "")
        if code.isdecimal():
            code = f"{self.work.account(part).participant.code}-{code}"
        account = self._account(code, "account")
        if not self.actor.acts_for(account.participant_id):
            raise _unknown_account(code, "account")
        named = row.get("deposit_account")
        deposit = self._deposit_account(named) if named else None
        portion = Portion(account, quantity, row.get("carteira", FREE), deposit)
        justification = row.get("justification", "")
        if len(justification) > 200:
            raise Invalid(_("A justification has 200 characters at most."), field="justification")
        excuse = Excuse(justification, row.get("out_of_hours") == "true")
        return allocations.allocate(self.work, self.actor, part, [portion], excuse)[0]

    def _part(self, row: dict[str, str], quantity: int) -> Allocation:
        if "allocation" in row:
            part = self.parts.get(_number(row, "allocation"))
            if part is None:
                detail = _("There is no such allocation, or it is not yours.")
                raise Invalid(detail, field="allocation")
            return part
        if "trade" not in row:
            detail = _("Name the part to allocate: by its allocation, or by its trade and side.")
            raise Invalid(detail, field="allocation")
        side = self.sides.get((_number(row, "trade"), _side(row)), ())
        free = [part for part in side if part.live]
        if not free:
            raise Refused(
                rules.ALC_13,
                _("Nothing of this side of this trade is yours to allocate."),
                field="trade",
            )
        return next((part for part in free if part.quantity >= quantity), free[0])

    @cached_property
    def _deposit_accounts(self) -> dict[str, Account | None]:
        return {}

    def _deposit_account(self, code: str) -> Account:
        if code not in self._deposit_accounts:
            self._deposit_accounts[code] = other_firms.named(self.actor, code)
        if (account := self._deposit_accounts[code]) is None:
            raise _unknown_account(code, "deposit_account")
        return account

    def _account(self, code: str, column: str) -> Account:
        account = self.work.directory.named(code)
        if account is None:
            raise _unknown_account(code, column)
        return account


def _unknown_account(code: str, column: str) -> Problem:
    detail = _("Account %(name)s is unknown, or not yours to use.")
    return Invalid(detail % {"name": quoted(code)}, field=column)


def _whole(text: str) -> int:
    """The whole number in the text, or 0."""
    return int(text) if WHOLE_NUMBER.fullmatch(text) else 0


def _number(row: Mapping[str, str], name: str) -> int:
    text = row.get(name, "")
    if number := _whole(text):
        return number
    detail = _("Give a whole number above zero, not %(text)s.")
    raise Invalid(detail % {"text": quoted(text)}, field=name)


def _side(row: Mapping[str, str]) -> str:
    if "side" not in row:
        raise Invalid(_("This cell may not be empty."), field="side")
    return row["side"]


def load(intake: Intake) -> None:
    if AllocationFile.objects.filter(
        participant=intake.actor.participant, sha256=intake.sha256, status=FileStatus.EFFECTIVE
    ).exists():
        intake.notes.append(str(_("This file was imported before. Nothing was loaded again.")))
        return
    report = Report(faults=intake.faults)
    _allocate_rows(intake.actor, intake.now, intake.table(LAYOUT), report)
    intake.rows = intake.counts["parts_allocated"] = report.rows


table_format(
    "allocations",
    _("Allocations"),
    LAYOUT,
    load,
    allowed=supervisors_or(Role.PNP, Role.PL),
    once=True,
)
