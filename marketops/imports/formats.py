"""What a file format must provide, and what it is given."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain, islice
from typing import Any

from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor, Permission, supervisors
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.imports.faults import Faults, bad_line
from marketops.imports.reading import Line
from marketops.imports.selection import Selection
from marketops.imports.tables import HEADER_WITHIN_LINES, Layout, Row
from marketops.problems import Invalid

NAMES_REPORTED_MAX = 200
SAMPLE_ROWS = 20
SET_ASIDE_LISTED_MAX = 50

FORMATS: dict[str, "Format"] = {}


@dataclass
class Intake:
    """One file being loaded, in one transaction, and the report on it."""

    actor: Actor
    now: datetime
    lines: Iterator[Line]
    create_missing: bool
    sha256: str
    # For a file that does not say which asset it is about.
    asset: str = ""
    # For a list of holidays, which does not say whose they are.
    calendar: str = ""
    rows: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    # A table's first rows as they were understood, for a preview.
    sample: list[dict[str, Any]] = field(default_factory=list)
    # For a file of quotes: which of its instruments get a book.
    to_list: Selection | None = None

    def table(self, layout: Layout) -> Iterator[Row]:
        rows = layout.rows(self.lines, self.faults)
        first = list(islice(rows, SAMPLE_ROWS))
        if not first and not self.faults.count:
            raise Invalid(_("The file has no rows below its header."), field="file")
        self.sample = [{"line": line, **cells} for line, cells in first]
        return chain(first, rows)

    def set_aside(self, line: int, cause: StrOrPromise) -> None:
        """Skips a valid row of a publisher's file that we have no use for. The other rows load."""
        self.counts["rows_set_aside"] += 1
        if self.counts["rows_set_aside"] <= SET_ASIDE_LISTED_MAX:
            note = _("Line %(line)d was set aside: %(cause)s")
            self.notes.append(note % {"line": line, "cause": cause})

    def report_created(self, what: str, sentence: StrOrPromise, names: Iterable[str]) -> None:
        listed = sorted(names)
        if listed:
            self.counts[what] += len(listed)
            self.notes.append(join([sentence, name_some(listed, NAMES_REPORTED_MAX)]))


@dataclass(frozen=True)
class Format:
    kind: str
    label: StrOrPromise
    recognises: Callable[[list[str]], bool]  # given the first lines that are not blank
    load: Callable[[Intake], None]
    allowed: Permission = supervisors
    # Set for a table that people fill in, which therefore has a template.
    layout: Layout | None = None
    # Its rows add to what is stored, so the same file is not loaded a second time.
    once: bool = False
    # Set for a publisher's layout. The encoding of a user's table is detected.
    encoding: str | None = None
    # Its instruments can be listed as it is loaded.
    has_quotes: bool = False

    def __post_init__(self) -> None:
        if FORMATS.setdefault(self.kind, self) is not self:
            raise ValueError(f"{self.kind} is declared twice")

    def permits(self, actor: Actor) -> bool:
        return self.allowed(actor) and actor.has_role_for(f"file.{self.kind}")


def table_format(
    kind: str, label: StrOrPromise, layout: Layout, load: Callable[[Intake], None], **options: Any
) -> Format:
    return Format(kind, label, layout.recognises, load, layout=layout, **options)


def formats_for(actor: Actor) -> list[Format]:
    return [each for each in FORMATS.values() if each.permits(actor)]


def declared_encoding(start: bytes) -> str | None:
    for each in FORMATS.values():
        text = start.decode(each.encoding, "replace") if each.encoding else ""
        head = text.strip().splitlines()[:HEADER_WITHIN_LINES]
        if head and each.recognises(head):
            return each.encoding
    return None


def name_some(names: list[str], most: int = 10) -> str:
    shown = ", ".join(names[:most])
    if len(names) <= most:
        return shown
    return _("%(names)s and %(count)d more") % {"names": shown, "count": len(names) - most}


def between_header_and_trailer(
    lines: Iterator[Line], is_header: Callable[[str], bool], count_in: Callable[[str], int | None]
) -> Iterator[Line]:
    """The records of a B3 file. The trailer's count may or may not include header and trailer."""
    last = next(lines)
    if not is_header(last.text):
        raise bad_line(last.number, _("This is not the header that this kind of file starts with."))
    for count, last in enumerate(lines, 2):
        declared = count_in(last.text)
        if declared is None:
            yield last
        elif declared not in (count, count - 2):
            detail = _("The trailer counts %(declared)d lines, but the file has %(count)d.")
            raise bad_line(last.number, detail % {"declared": declared, "count": count})
        elif extra := next(lines, None):
            raise bad_line(extra.number, _("The file goes on after its trailer."))
        else:
            return
    raise bad_line(last.number, _("The file is cut short: it ends here, without its trailer."))
