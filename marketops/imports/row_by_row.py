"""Tables whose rows each go through a declared operation, with its rules, audit and feed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from marketops import warnings
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext as _
from marketops.imports import reading
from marketops.imports.formats import Intake
from marketops.imports.tables import Layout, Row
from marketops.problems import Problem, TooLarge

ROWS_MAX = 100_000

# Stores one row, and yields the name of each count that it adds to.
Store = Callable[[Actor, dict[str, str]], Iterable[str]]


def read(intake: Intake, layout: Layout) -> list[Row]:
    rows = at_most(ROWS_MAX, intake.table(layout))
    intake.rows = len(rows)
    return rows


def at_most(count: int, table: Iterable[Row]) -> list[Row]:
    rows = list(islice(table, count + 1))
    if len(rows) > count:
        detail = _("A table of this kind may have %(count)d rows at most. Split it.")
        raise TooLarge(detail % {"count": count}, field="file")
    return rows


def without_repeats(
    intake: Intake, rows: list[Row], key: Sequence[str], *, copies: bool = True
) -> list[Row]:
    """Rows with one key must agree. Without `copies`, even two that agree are a fault."""
    first: dict[tuple[str, ...], Row] = {}
    for line, cells in rows:
        earlier, same = first.setdefault(tuple(cells.get(name, "") for name in key), (line, cells))
        if earlier != line and not (copies and same == cells):
            detail = _("Line %(first)d is about the same record. Keep only one of them.")
            intake.faults.add(line, key[0], detail % {"first": earlier})
    return list(first.values())


def store_each(intake: Intake, rows: list[Row], store: Store) -> None:
    report = reading.progress.get()
    shown = {row["line"]: row for row in intake.sample}
    for done, (line, cells) in enumerate(rows):
        report(done, len(rows))
        try:
            with warnings.collected() as found:
                results = list(store(intake.actor, cells))
        except Problem as problem:
            intake.faults.add_problem(line, problem)
            continue
        for each in found:
            each["detail"] = _("Line %(line)d: %(cause)s") % {"line": line, "cause": each["detail"]}
        intake.counts.update(results)
        if line in shown:
            shown[line]["result"] = results


def only(cells: Mapping[str, str], *names: str) -> dict[str, Any]:
    return {name: cells[name] for name in names if name in cells}
