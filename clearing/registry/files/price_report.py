"""B3's price report, BVBG.086: ISO 20022 XML with one `PricRpt` for each instrument."""

from collections.abc import Iterator
from xml.parsers import expat

from clearing.registry.files import ticker_quotes
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns
from marketops.imports.faults import bad_line
from marketops.imports.formats import Format, Intake
from marketops.imports.tables import Row
from marketops.problems import Invalid

REPORT, TOTAL, ISSUED_AT = "PricRpt", "TtlNbOfMsg", "CreDtAndTm"
TEXT_CHARACTERS_MAX = 200
DEPTH_MAX = 50


class _Reader:
    """Keeps no tree, since today's reports unpack to hundreds of megabytes."""

    def __init__(self) -> None:
        self.line = 0
        self.declared = self.issued_at = ""
        self.finished: list[Row] = []
        self._open: Row | None = None
        self._path: list[str] = []
        self._text = ""
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.StartDoctypeDeclHandler = self._refuse

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name.rpartition(" ")[2])
        self._text = ""
        if self._path[-1] == REPORT:
            self._open = self.line, {}
        elif self._open and self._path[-1] in ticker_quotes.PRICES and "Ccy" in attributes:
            self._open[1]["Ccy"] = attributes["Ccy"][:TEXT_CHARACTERS_MAX]
        if len(self._path) > DEPTH_MAX:
            self._refuse()

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:TEXT_CHARACTERS_MAX]

    def _end(self, name: str) -> None:
        tag, text = self._path.pop(), self._text.strip()
        if tag == TOTAL:
            self.declared = text
        elif tag == ISSUED_AT:
            self.issued_at = text
        elif self._open and tag == REPORT:
            self.finished.append(self._open)
            self._open = None
        elif self._open and text and tag in ticker_quotes.PATTERNS:
            self._open[1][tag] = text
        elif self._open and tag == "Dt" and self._path[-1] == "TradDt":
            self._open[1]["RptDt"] = text
        self._text = ""

    def _refuse(self, *declaration: object) -> None:
        raise bad_line(self.line, _("A price report has no DOCTYPE, and no such deep nesting."))


def _reports(intake: Intake) -> Iterator[Row]:
    reader, count = _Reader(), 0
    try:
        for line in intake.lines:
            gap = "\n" if reader.line not in (0, line.number) else ""
            reader.line = line.number
            reader.parser.Parse(gap + line.text)
            for number, report in reader.finished:
                count += 1
                try:
                    yield number, {**report, "RptDt": columns.day(report.get("RptDt", ""))}
                except Invalid as invalid:
                    intake.faults.add(number, "TradDt", invalid.detail)
            reader.finished.clear()
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        detail = _("The XML is damaged or cut short: %(cause)s.")
        raise bad_line(reader.line, detail % {"cause": expat.ErrorString(error.code)}) from error
    if not count:
        raise Invalid(_("This XML has no price reports (BVBG.086)."), field="file")
    if reader.declared.lstrip("0") not in ("", str(count)):
        detail = _("The header counts %(declared)s reports, but the file has %(count)d.")
        raise Invalid(detail % {"declared": reader.declared, "count": count}, field="file")
    if reader.issued_at:
        note = _("The report that B3 issued at %(time)s was read.")
        intake.notes.append(note % {"time": reader.issued_at.replace("T", " ")})


def load(intake: Intake) -> None:
    ticker_quotes.load(intake, _reports(intake))


Format(
    "price_report",
    _("B3 price report (ISO 20022)"),
    lambda head: head[0].lstrip().startswith("<") and "urn:bvmf." in "".join(head),
    load,
    encoding="utf-8-sig",
    has_quotes=True,
)
