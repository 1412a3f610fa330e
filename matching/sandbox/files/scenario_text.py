"""A scenario's YAML, read into entries that know their lines. Every value stays text."""

import re
from dataclasses import dataclass
from importlib.resources import files
from typing import IO, Any

import yaml

from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import gettext_lazy
from marketops.imports import reading
from marketops.imports.faults import bad_line
from marketops.inputs import quoted
from marketops.problems import Invalid, Problem

LINES_MAX, DEPTH_MAX = 10_000, 8
FOLDER = files("matching.sandbox.files") / "shipped"
SHIPPED = {
    "plain-day": gettext_lazy("A plain day"),
    "failed-delivery": gettext_lazy("A failed delivery"),
    "default": gettext_lazy("A member defaults"),
    "expiry": gettext_lazy("An option expiry"),
    "circuit-breaker": gettext_lazy("A circuit breaker"),
    "renewal-week": gettext_lazy("A renewal week"),
}


@dataclass
class Entry:
    line: int
    nodes: dict[str, tuple[int, yaml.Node]]

    @property
    def fields(self) -> dict[str, Any]:
        return {name: _plain(node) for name, (_line, node) in self.nodes.items()}

    def line_of(self, name: str | None) -> int:
        return self.nodes[name][0] if name in self.nodes else self.line

    def entries(self, name: str) -> list["Entry"]:
        """Those of one of its sections."""
        if name not in self.nodes or _plain(node := self.nodes[name][1]) is None:
            return []
        if not isinstance(node, yaml.SequenceNode):
            raise bad_line(self.line_of(name), _("Begin each of this section's entries with '- '."))
        return [_entry(each) for each in node.value]


def shipped(name: str) -> IO[bytes]:
    return (FOLDER / f"{name}.yaml").open("rb")


def read(file: IO[bytes]) -> Entry:
    lines: list[str] = []
    for number, text, _in_workbook in reading.lines(file):
        if number > LINES_MAX or number <= len(lines):
            raise bad_line(number, _("This is too long for a scenario."))
        lines += [*[""] * (number - 1 - len(lines)), text]
    text = "\n".join(lines)
    try:
        _check_shape(text)
        top = yaml.compose(text, yaml.BaseLoader)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise bad_line(line, _("Control characters are not allowed.")) from error
    except yaml.MarkedYAMLError as error:
        raise _not_yaml(error) from error
    if top is None:
        raise Invalid(_("The file is empty."), field="file")
    return _entry(top)


def _line(mark: Any) -> int:
    return int(mark.line) + 1 if mark else 1


def _not_yaml(error: yaml.MarkedYAMLError) -> Problem:
    # An unclosed bracket or quote is noticed later than where it opens.
    is_unclosed = any(word in (error.context or "") for word in ("flow", "quoted"))
    mark = error.context_mark if is_unclosed else error.problem_mark
    cause = ", ".join(filter(None, (error.context, error.problem)))
    detail = _("This is not valid YAML: %(cause)s.") % {"cause": cause}
    return bad_line(_line(mark), detail)


def _check_shape(text: str) -> None:
    """With aliases or deep nesting, a few lines could stand for more than memory holds."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.AliasEvent) or depth > DEPTH_MAX:
            detail = _("A scenario has no aliases, and no such deep nesting.")
            raise bad_line(_line(event.start_mark), detail)


def _entry(node: yaml.Node) -> Entry:
    entry = Entry(_line(node.start_mark), {})
    if not isinstance(node, yaml.MappingNode):
        raise bad_line(entry.line, _("Write names with their values here, such as 'code: 3'."))
    for key, value in node.value:
        line, name = _line(key.start_mark), str(_plain(key))
        if name in entry.nodes:
            raise bad_line(line, _("%(name)s is given twice.") % {"name": quoted(name)})
        entry.nodes[name] = line, value
    return entry


def _plain(node: yaml.Node) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_plain(each) for each in node.value]
    if isinstance(node, yaml.MappingNode):
        return _entry(node).fields
    if re.search(r"[\x00\ud800-\udfff]", node.value):
        raise bad_line(_line(node.start_mark), _("Control characters are not allowed."))
    return node.value or None
