"""What is wrong with a file, by row and column."""

from bisect import insort
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import concat, join
from marketops.i18n.messages import gettext as _
from marketops.problems import (
    NAME_CHARACTERS_MAX,
    WHOLE_INPUT,
    Invalid,
    Problem,
    Refused,
    shortened,
)
from marketops.rules import CATALOGUE

LISTED_MAX = 200


class BadRows(Invalid):
    """If the first fault breaks a rule, the whole file is refused under that rule."""

    def __init__(self, faults: "Faults", summary: str = "") -> None:
        self.rows, self.count = faults.listed, faults.count
        first = self.rows[0]
        detail = _("Line %(line)d: %(cause)s") % {"line": first["line"], "cause": _worded(first)}
        if self.count > 1:
            tally = _("%(count)d errors were found, and nothing was loaded.")
            detail = join([detail, tally % {"count": self.count}])
        super().__init__(summary or detail, field="file")
        for row in self.rows:
            self.errors.setdefault(f"line {row['line']}", []).append(_worded(row))
        if first["rule"]:
            self.status, self.code = Refused.status, Refused.code
            self.rule = CATALOGUE[first["rule"]]

    def as_json(self) -> dict[str, Any]:
        return {**super().as_json(), "rows": self.rows}


@dataclass
class Faults:
    """Counts them all and lists the first. With `gives_up`, a full list ends the reading."""

    gives_up: bool = True
    count: int = 0
    # Rows that a table could not read, and so did not hand on.
    unread_rows: int = 0
    listed: list[dict[str, Any]] = field(default_factory=list)
    # Each column's header as the file has it, by the column's name and by its input's.
    titles: Mapping[str, str] = field(default_factory=dict)

    def add(self, line: int, column: str | None, cause: StrOrPromise, rule: str = "") -> None:
        self.count += 1
        fault = {
            "line": line,
            "column": column and shortened(self.titles.get(column, column), NAME_CHARACTERS_MAX),
            "detail": shortened(str(cause)),
            "rule": rule or None,
        }
        insort(self.listed, fault, key=lambda each: each["line"])
        del self.listed[LISTED_MAX:]
        if self.gives_up and self.count >= LISTED_MAX:
            raise BadRows(self)

    def add_problem(self, line: int, problem: Problem) -> None:
        rule = problem.rule.id if problem.rule else ""
        for path, causes in (problem.errors or {WHOLE_INPUT: [problem.detail]}).items():
            column = None if path == WHOLE_INPUT else path.partition(".")[0]
            self.add(line, column, causes[0] if len(causes) == 1 else " ".join(causes), rule)

    def check(self) -> None:
        if self.count:
            raise BadRows(self)


def bad_line(number: int, cause: StrOrPromise) -> Problem:
    """A fault after which the rest of the file cannot be read."""
    faults = Faults()
    faults.add(number, None, cause)
    return BadRows(faults)


def _worded(fault: Mapping[str, Any]) -> str:
    return (
        concat(fault["column"], ": ", fault["detail"]) if fault["column"] else str(fault["detail"])
    )
