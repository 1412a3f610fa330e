"""The notices that tell a user what came of an operation, each in its colour and with its link."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import ngettext_lazy

from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import gettext_lazy
from marketops.kit import cells, links, outcomes, wording
from marketops.kit.forms import OperationForm
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.specs import PAGES
from marketops.operations import Operation, Outcome

LISTED_MAX = 10
LEVELS = {
    Tone.FAILED: messages.ERROR,
    Tone.WAITING: messages.WARNING,
    Tone.NOTABLE: messages.WARNING,
    Tone.DONE: messages.SUCCESS,
}
FOR_ONE = {
    Tone.FAILED: gettext_lazy("%(action)s: it did not take effect."),
    Tone.WAITING: gettext_lazy("%(action)s: not finished yet."),
    Tone.NOTABLE: gettext_lazy("%(action)s: check the result."),
    Tone.DONE: gettext_lazy("%(action)s: done."),
}
FOR_MANY = {
    Tone.FAILED: ngettext_lazy(
        "%(action)s: it did not take effect for %(count)d row.",
        "%(action)s: it did not take effect for %(count)d rows.",
        "count",
    ),
    Tone.WAITING: ngettext_lazy(
        "%(action)s: not finished yet for %(count)d row.",
        "%(action)s: not finished yet for %(count)d rows.",
        "count",
    ),
    Tone.NOTABLE: ngettext_lazy(
        "%(action)s: check the result of %(count)d row.",
        "%(action)s: check the result of %(count)d rows.",
        "count",
    ),
    Tone.DONE: ngettext_lazy(
        "%(action)s: done for %(count)d row.", "%(action)s: done for %(count)d rows.", "count"
    ),
}


def reports_on(form: OperationForm, outcome: Outcome, before: Any) -> list[Report]:
    """One for each record, unless its list has a sentence for several."""
    value = outcome.value
    if outcome.pending:
        row = value if isinstance(value, Model) else None
        return [Report(Tone.WAITING, _("It was received, and is still being processed."), row=row)]
    rows = [
        each for each in (value if isinstance(value, list) else [value]) if isinstance(each, Model)
    ]
    pages = PAGES.get(type(rows[0])) if rows else None
    if pages and pages.outcome_of_many and isinstance(value, list):
        return [pages.outcome_of_many(Done(form.actor, form.operation, rows, before))]
    return [_report(form, row, before) for row in rows] or [Report(Tone.DONE, "")]


def _report(form: OperationForm, row: Model, before: Any) -> Report:
    row = outcomes.as_it_stands(outcomes.subject_of(row, form.actor))
    done = Done(form.actor, form.operation, row, before if type(before) is type(row) else None)
    pages = PAGES.get(type(row))
    report = (pages and pages.outcome(done)) or outcomes.usual_report(done)
    return report._replace(row=report.row or row)


def show(
    request: HttpRequest,
    operation: Operation[..., Any],
    reports: Sequence[Report],
    *,
    counted: bool = False,
) -> None:
    """One notice for each tone, the worst first."""
    url_of = links.admin_url if request.path.startswith("/admin/") else links.page_url
    for tone, level in LEVELS.items():
        if not (alike := [each for each in reports if each.tone is tone]):
            continue
        heading = (FOR_MANY if counted or len(reports) > 1 else FOR_ONE)[tone]
        lines = [(_line(each, url_of),) for each in alike[:LISTED_MAX]]
        pattern = " {}" if len(alike) == 1 else "<br>{}"
        text = format_html(
            "<strong>{}</strong>{}{}",
            heading % {"action": operation.label, "count": len(alike)},
            format_html_join("", pattern, lines),
            " …" if len(alike) > LISTED_MAX else "",
        )
        messages.add_message(request, level, text)


def _line(report: Report, url_of: Callable[[Model], str | None]) -> SafeString:
    line = format_html("{}", wording.sentence(report.words))
    if report.rule:
        line = format_html("{} ({})", line, cells.rule_link(report.rule))
    if url := report.row and report.row.pk and url_of(report.row):
        line = format_html('{} <a href="{}">{}</a>', line, url, _("Open it"))
    return line
