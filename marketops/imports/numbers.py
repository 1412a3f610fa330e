"""A table's numbers. `1.250` has two readings, and only the rest of the file can choose."""

import re
from collections.abc import Collection
from functools import lru_cache

from marketops.i18n.messages import gettext as _
from marketops.i18n.notation import OTHER_MARK, plain_number
from marketops.imports.columns import Number, check_not_rounded
from marketops.inputs import quoted
from marketops.problems import Invalid

SPACED_THOUSANDS = re.compile(r"-?[0-9]{1,3}( [0-9]{3})+([.,][0-9]+)?")


class Notation:
    def __init__(self, separator: str, *, in_workbook: bool, usual_mark: str | None) -> None:
        self._separator, self._usual_mark = separator, usual_mark
        # A workbook's number cells come with points, whatever its owner types.
        self._decisive = {","} if in_workbook else {",", "."}
        self._shown: set[str] = set()
        self._relied_on: set[str] = set()
        self._unpadded_columns: set[str] = set()

    def observe(self, column: str, kind: Number, texts: Collection[str]) -> None:
        for text in texts:
            if not text.isdecimal() and len(readings := _readings(text, kind)) == 1:
                self._shown |= readings.keys() & self._decisive
        # A column that also has 600, or 2.500, is not one written with three decimals throughout.
        if any(re.fullmatch(r"[0-9]{1,3}([.,](?!000)[0-9]{3})?", text) for text in texts):
            self._unpadded_columns.add(column)

    def read(self, column: str, kind: Number, text: str) -> str:
        readings = _readings(text, kind)
        values = set(readings.values())
        if not values:
            check_not_rounded(text)
            raise Invalid(_("%(text)s is not a number.") % {"text": quoted(text)})
        if len(values) > 1:
            return self._choose(column, kind, text, readings)
        if self._relied_on and readings.keys() <= self._decisive - self._relied_on:
            detail = _("%(text)s has another decimal mark than the rows above it.")
            raise Invalid(detail % {"text": quoted(text)})
        value = values.pop()
        if kind is Number.WHOLE and "." in value:
            raise Invalid(_("%(text)s is not a whole number.") % {"text": quoted(text)})
        return value

    def _choose(self, column: str, kind: Number, text: str, readings: dict[str, str]) -> str:
        written = "." if "." in text else ","
        marks = self._shown or {self._likely_mark(column, kind, written)}
        mark = next(iter(marks)) if len(marks) == 1 else ""
        # Reading a thousand as one is too costly to risk, so 1.000 is never taken for 1.
        shrinks = mark == written and (kind is Number.WHOLE or ".000" in text)
        if mark and not shrinks:
            self._relied_on.add(mark)
            return readings[mark]
        small = readings[written]
        detail = _("%(text)s is ambiguous. Write %(large)s or %(small)s, whichever you mean.")
        raise Invalid(
            detail
            % {
                "text": quoted(text),
                "large": readings[OTHER_MARK[written]],
                "small": f"{small}0".replace(".", written) if small[-4:-3] == "." else small,
            }
        )

    def _likely_mark(self, column: str, kind: Number, written: str) -> str:
        """For a file in which no number shows its decimal mark."""
        if self._usual_mark or kind is not Number.WHOLE:
            return self._usual_mark or ""
        # A spreadsheet separates with semicolons where its decimal mark is the comma.
        by_separator = {";": ",", ",": "."}.get(self._separator)
        if by_separator:
            return by_separator
        return OTHER_MARK[written] if column in self._unpadded_columns else ""


@lru_cache(maxsize=2**15)
def _readings(text: str, kind: Number) -> dict[str, str]:
    """Its value under each decimal mark that makes it a well-formed number."""
    bare = text.removesuffix("%") if kind is Number.PERCENT else text
    bare = (bare.removeprefix("R$") if kind is Number.DECIMAL else bare).removeprefix("+").strip()
    if SPACED_THOUSANDS.fullmatch(bare):
        bare = bare.replace(" ", "")
    plain = {mark: plain_number(bare, mark) for mark in OTHER_MARK}
    return {
        mark: value.rstrip("0").removesuffix(".") if "." in value else value
        for mark, value in plain.items()
        if value
    }
