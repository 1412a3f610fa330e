"""A table of allocations: one row for each account that a part, or a side of a trade, goes to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any

from django.utils.translation import gettext_lazy as _

from clearing.allocation import allocating, large_lots, whole_parts
from clearing.allocation.allocating import Excuse, Share
from clearing.allocation.bench import Bench
from clearing.allocation.models import Allocation
from clearing.allocation.rules import allocating as rules
from clearing.custody.carteiras import Carteira, carteira_field
from clearing.registry.models.accounts import Account
from marketops import sql
from marketops.access.actors import Actor
from marketops.imports.formats import Format, Intake, Line
from marketops.imports.models import FileImport
from marketops.imports.tables import Layout
from marketops.inputs import quoted
from marketops.problems import Invalid, NotFound, Problem, Refused
from marketops.records import feed
from marketops.rules import CATALOGUE

LAYOUT = Layout(
    {
        "allocation": ["alocação"],
        "trade": ["negócio", "operação"],
        "side": ["lado", "natureza", "C/V"],
        "account": ["conta"],
        "quantity": ["quantidade", "qtd"],
        "carteira": [],
        "deposit_account": ["conta de depósito"],
        "justification": ["justificativa"],
        "out_of_hours": ["fora da grade"],
    },
    required=["account", "quantity"],
)
SIDES = {
    **dict.fromkeys(("buy", "b", "compra", "c"), "buy"),
    **dict.fromkeys(("sell", "s", "venda", "v"), "sell"),
}
FREE = Carteira.FREE.value
FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "sim", "s", "1"), True),
    **dict.fromkeys(("", "false", "no", "n", "não", "nao", "0"), False),
}
CARTEIRAS = {
    text: code for code in carteira_field().choices for text in (code, code.replace("-", ""))
}
ROWS_AT_A_TIME = 100_000
PARTS_IN_MEMORY = 5000
WHOLE_NUMBER = re.compile(r"([0-9]{1,18})(?:[.,]00?)?")
REPORTED_MAX = 200
Row = tuple[int, dict[str, str]]


@dataclass
class Report:
    rows: int = 0
    error_count: int = 0
    errors: list[dict[str, Any]] = field(default_factory=list)
    preview: list[dict[str, Any]] = field(default_factory=list)
    allocated: Counter[int] = field(default_factory=Counter)  # by participant

    def problem(self) -> Problem:
        first = self.errors[0]
        detail = _(
            "%(count)d rows have errors, so nothing was allocated. Line %(line)d: %(detail)s"
        )
        problem = Invalid(detail % {"count": self.error_count, **first})
        problem.errors = {f"line {error['line']}": [error["detail"]] for error in self.errors}
        if first["rule"]:
            problem.status, problem.code, problem.rule = (
                Refused.status,
                Refused.code,
                CATALOGUE[first["rule"]],
            )
        return problem


def allocate(actor: Actor, now: datetime, lines: Iterator[Line]) -> Report:
    """Tries every row. The caller rolls back if any has an error."""
    report, rows = Report(), LAYOUT.rows(lines)
    prefix = f"{actor.participant.code}-" if actor.participant else ""
    # The first rows all take the general way, which gives the preview.
    _Chunk(actor, now, list(islice(rows, REPORTED_MAX))).run(report)
    while chunk := list(islice(rows, ROWS_AT_A_TIME)):
        moved = whole_parts.allocate(actor, now, _plain_requests(chunk, prefix))
        done = {line for lines in moved.values() for line in lines}
        report.rows += len(done)
        report.allocated.update({participant: len(lines) for participant, lines in moved.items()})
        others = (row for row in chunk if row[0] not in done)
        while some := list(islice(others, PARTS_IN_MEMORY)):
            _Chunk(actor, now, some).run(report)
    told = (
        feed.Event("allocations.imported", reader, {"count": count})
        for reader, count in report.allocated.items()
    )
    feed.publish_all(now, told)
    if not report.rows:
        raise Invalid(_("The file has no rows below its header."), field="file")
    return report


def _plain_requests(rows: Iterable[Row], prefix: str) -> Iterator[whole_parts.Request]:
    for line, row in rows:
        if row.keys() & {"deposit_account", "justification", "out_of_hours"}:
            continue
        code, is_by_id = row.get("account", ""), "allocation" in row
        with suppress(Invalid):
            yield whole_parts.Request(
                line,
                _number(row, "allocation") if is_by_id else None,
                None if is_by_id else _number(row, "trade"),
                None if is_by_id else _choice(row, "side", SIDES, ""),
                code if "-" in code else prefix + code,
                _number(row, "quantity"),
                _choice(row, "carteira", CARTEIRAS, FREE),
            )


class _Chunk:
    """Some thousands of rows at a time, so that memory does not grow with the file."""

    def __init__(self, actor: Actor, now: datetime, rows: list[Row]) -> None:
        self.actor, self.rows, self.bench = actor, rows, Bench(now)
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
            for part in self.bench.lock(Allocation.objects.filter(pk__in=sql.among(ids)))
        }
        self.sides: dict[tuple[int | None, str], list[Allocation]] = defaultdict(list)
        for part in self.parts.values():
            if not part.held and self.bench.account(part).type in allocating.REALLOCATABLE:
                self.sides[part.trade_id, part.side].append(part)
        prefix = f"{actor.participant.code}-" if actor.participant else ""
        self.bench.directory.load_codes(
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
                report.error_count += 1
                if len(report.errors) < REPORTED_MAX:
                    report.errors.append(
                        {
                            "line": line,
                            "detail": problem.detail,
                            "rule": problem.rule and problem.rule.id,
                        }
                    )
                continue
            report.allocated[part.participant_id] += 1
            if report.rows <= REPORTED_MAX:
                shown = {
                    "line": line,
                    "trade": part.trade_id,
                    "instrument": str(self.bench.instrument(part)),
                    "side": part.side,
                }
                report.preview.append(
                    {
                        **shown,
                        "quantity": part.quantity,
                        "account": self.bench.account(part).code,
                        "carteira": part.carteira,
                    }
                )
        # A file is told of once, not part by part.
        self.bench.events = [
            event for event in self.bench.events if event.kind != "allocation.made"
        ]
        self.bench.flush()
        large_lots.warn(self.bench, self.parts.values())

    def _allocate(self, row: dict[str, str]) -> Allocation:
        quantity = _number(row, "quantity")
        part = self._part(row, quantity)
        code = row.get("account", "")
        if code.isdecimal():
            code = f"{self.bench.account(part).participant.code}-{code}"
        account = self._account(code)
        if not self.actor.acts_for(account.participant_id):
            raise _unknown_account(code)
        deposit = self._account(row["deposit_account"]) if "deposit_account" in row else None
        share = Share(account, quantity, _choice(row, "carteira", CARTEIRAS, FREE), deposit)
        justification = row.get("justification", "")
        if len(justification) > 200:
            raise Invalid(_("A justification has 200 characters at most."))
        excuse = Excuse(justification, _choice(row, "out_of_hours", FLAGS, ""))
        return allocating.allocate(self.bench, self.actor, part, [share], excuse)[0]

    def _part(self, row: dict[str, str], quantity: int) -> Allocation:
        if "allocation" in row:
            part = self.parts.get(_number(row, "allocation"))
            if part is None:
                raise NotFound(_("There is no such allocation, or it is not yours."))
            return part
        side = self.sides.get((_number(row, "trade"), _choice(row, "side", SIDES, "")), ())
        free = [part for part in side if part.live]
        if not free:
            raise Refused(
                rules.ALC_13, _("Nothing of this side of this trade is yours to allocate.")
            )
        return next((part for part in free if part.quantity >= quantity), free[0])

    def _account(self, code: str) -> Account:
        account = self.bench.directory.named(code)
        if account is None:
            raise _unknown_account(code)
        return account


def _unknown_account(code: str) -> Problem:
    return Invalid(_("Account %(name)s is unknown, or not yours to use.") % {"name": quoted(code)})


def _whole(text: str) -> int:
    """0 if it is none. Some tools write 100 as 100.0, but 1.000 may mean a thousand."""
    digits = WHOLE_NUMBER.fullmatch(text)
    return int(digits[1]) if digits else 0


def _number(row: Mapping[str, str], name: str) -> int:
    text = row.get(name, "")
    if number := _whole(text):
        return number
    detail = _("%(name)s: give a whole number above zero, without separators, not %(text)s.")
    raise Invalid(detail % {"name": name, "text": quoted(text)})


def _choice(row: Mapping[str, str], name: str, choices: Mapping[str, Any], default: str) -> Any:
    text = row.get(name, default).lower()
    if text not in choices:
        raise Invalid(
            _("%(name)s: %(text)s is not a valid choice.") % {"name": name, "text": quoted(text)}
        )
    return choices[text]


def load(intake: Intake) -> None:
    if FileImport.objects.filter(kind="allocations", sha256=intake.sha256, dry_run=False).exists():
        intake.notes.append(str(_("This file was imported before. Nothing was allocated again.")))
        return
    report = allocate(intake.actor, intake.now, intake.lines)
    if report.errors:
        raise report.problem()
    intake.rows = intake.counts["parts_allocated"] = report.rows


Format(
    "allocations", _("Allocations (CSV or xlsx with account and quantity)"), LAYOUT.recognises, load
)
