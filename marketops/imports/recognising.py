"""Which format a file has, from its first lines."""

import re

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext as _
from marketops.i18n.sentences import in_portuguese
from marketops.imports.formats import FORMATS, Format, formats_for
from marketops.imports.reading import Line
from marketops.inputs import quoted
from marketops.problems import Forbidden, Invalid, Problem

STATUS = re.compile(r"\W*Status do Arquivo\W*(\w+)", re.IGNORECASE)


def format_of(actor: Actor, head: list[Line], kind: str | None) -> Format:
    if not head:
        raise Invalid(_("The file is empty."), field="file")
    chosen = FORMATS[kind] if kind else _recognised(actor, head)
    if not chosen.permits(actor):
        detail = _("Your role does not allow importing this kind of file: %(kind)s.")
        raise Forbidden(detail % {"kind": chosen.label})
    return chosen


def check_final(head: list[Line]) -> None:
    """B3 publishes a file while the day is still open, and says so in its first line."""
    status = STATUS.match(head[0].text)
    if status and status[1].lower() != "final":
        detail = _(
            "B3 marks this file as %(text)s, so its figures may still change. Download it again "
            "once it is “Final”."
        )
        raise Invalid(detail % {"text": quoted(status[1])}, field="file")


def _recognised(actor: Actor, head: list[Line]) -> Format:
    texts = [line.text for line in head]
    fitting = [each for each in FORMATS.values() if each.recognises(texts)]
    if not fitting:
        raise _unrecognised(actor, head)
    if published := [each for each in fitting if not each.layout]:
        return published[0]
    best = _best_tables(fitting, head)
    best = [each for each in best if each.permits(actor)] or best
    if len(best) > 1:
        detail = _("These columns fit more than one kind of file. Choose one of: %(kinds)s.")
        raise Invalid(
            detail % {"kinds": ", ".join(_kind_name(each) for each in best)}, field="kind"
        )
    return best[0]


def _kind_name(known: Format) -> str:
    """Portuguese readers choose it on a page, by its label."""
    return str(known.label) if in_portuguese() else known.kind


def _best_tables(fitting: list[Format], head: list[Line]) -> list[Format]:
    """Prefers the kind that knows the most columns, and then one with a distinctive column."""
    titles, recognised = {}, set()
    for each in fitting:
        if each.layout and (header := each.layout.header(head)):
            titles[each.kind] = header.known_titles
            if set(each.layout.distinctive).intersection(header.names):
                recognised.add(each.kind)
    widest = [
        each for each in fitting if not any(titles[each.kind] < more for more in titles.values())
    ]
    return [each for each in widest if each.kind in recognised] or widest


def _unrecognised(actor: Actor, head: list[Line]) -> Problem:
    allowed = formats_for(actor)
    near = [(*each.layout.nearest(head), str(each.label)) for each in allowed if each.layout]
    found, lacking, label = max(
        near, key=lambda each: (each[0], -len(each[1])), default=(0, [], "")
    )
    if found and found >= len(lacking):
        detail = _(
            "The file's format is not recognised. The nearest is “%(kind)s”, for which the "
            "header lacks: %(names)s."
        )
        return Invalid(detail % {"kind": label, "names": ", ".join(lacking)}, field="file")
    if head[0].in_workbook:
        detail = _("The file's format is not recognised. Is the table on the first sheet?")
        return Invalid(detail, field="file")
    known = "; ".join(str(each.label) for each in allowed)
    detail = _("The file's format is not recognised. These are: %(known)s.")
    return Invalid(detail % {"known": known}, field="file")
