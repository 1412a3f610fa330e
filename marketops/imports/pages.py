from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from marketops import warnings
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import api, counts, services, templates
from marketops.imports.columns import Choice, Column, Number, day
from marketops.imports.formats import FORMATS, formats_for
from marketops.imports.models import UNFINISHED, ImportJob, JobStatus
from marketops.imports.services.loading import importers
from marketops.kit import site, wording
from marketops.kit.forms import OperationForm
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.problems import Problem


def _job_context(actor: Actor, job: ImportJob) -> dict[str, Any]:
    known = FORMATS.get(job.kind)
    present = {name for row in job.preview for name in row}
    columns = known.layout.columns if known and known.layout else []
    shown = [column for column in columns if column.name in present]
    abouts = {
        column.name: column.describes(actor, {row.get(column.name, "") for row in job.preview})
        for column in shown
        if column.describes
    }
    return {
        "format": known,
        "is_unfinished": job.status in UNFINISHED,
        "counts": [(counts.label(name), count) for name, count in job.counts.items()],
        "warnings": list(map(warnings.as_text, job.warnings)),
        "titles": [templates.title_of(column) for column in shown],
        "has_results": "result" in present,
        "sample": [
            (
                row["line"],
                [_cell(column, row.get(column.name, ""), abouts) for column in shown],
                list(map(counts.label, row.get("result", ()))),
            )
            for row in job.preview
            if shown
        ],
    }


def _cell(column: Column, text: str, abouts: Mapping[str, Mapping[str, str]]) -> tuple[str, str]:
    """The value as its reader writes it, and what it stands for."""
    shown = text
    if isinstance(column.holds, Choice):
        shown = column.holds.name_of(text)
    elif text and column.holds is day:
        shown = wording.sentence(text)
    elif isinstance(column.holds, Number):
        shown = text.replace(".", wording.decimal_mark())
    return shown, abouts.get(column.name, {}).get(text, "")


def _job_outcome(done: Done) -> Report | None:
    if done.row.status == JobStatus.PENDING:
        return Report(Tone.WAITING, _("The file is waiting for its turn."))
    return None


def _import_outcome(done: Done) -> Report | None:
    record = done.row
    if record.dry_run:
        return Report(Tone.NOTABLE, _("A preview: nothing has been loaded."))
    if aside := record.counts.get("rows_set_aside"):
        words = _("The notes say which rows were set aside, and why: %(count)d in all.") % {
            "count": aside
        }
        return Report(Tone.NOTABLE, words)
    if record.notes and not record.rows:
        return Report(Tone.NOTABLE, " ".join(record.notes))
    return None


imports = Pages(
    api.imports,
    ["id", "name", "kind", "at", "dry_run", "rows", "counts"],
    intro=_("Every file that was loaded or tried, from any door."),
    outcome=_import_outcome,
    allowed=importers,
)
jobs = Pages(
    api.jobs,
    ["id", "name", "kind", "status", "sender", "at", "rows"],
    filters=["status", "participant"],
    empty=_("No file has been uploaded yet."),
    allowed=importers,
    live=True,
    record_template="imports/job.html",
    apart=[
        *("lines_done", "lines_total", "counts", "notes", "warnings"),
        *("preview", "detail", "errors"),
    ],
    record_context=_job_context,
    outcome=_job_outcome,
)
jobs.link_to(imports)


@site.page(
    "files/", "files", menu=site.MenuItem(site.Section.HOUSE, _("Files"), 35), allowed=importers
)
def files(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = OperationForm(services.job_send, actor, request)
    if request.method == "POST":
        try:
            job = services.job_send.commit(actor, form.data())
            return redirect("import-jobs-record", job.pk)
        except Problem as problem:
            form.problem = problem
    allowed = formats_for(actor)
    context = {
        "form": form if services.job_send.permits(actor) else None,
        "tables": [
            (
                each,
                [(templates.title_of(one), one.name in layout.required) for one in layout.columns],
            )
            for each in allowed
            if (layout := each.layout)
        ],
        "published": [each for each in allowed if not each.layout],
        "panel": jobs.panel(actor, {}),
    }
    status = form.problem.status if form.problem else 200
    return site.render(request, actor, "imports/files.html", context, status=status)


@site.page("files/<str:kind>/template.<str:extension>", "files-template", allowed=importers)
def template(request: HttpRequest, actor: Actor, kind: str, extension: str) -> HttpResponse:
    return templates.download(actor, kind, extension)
