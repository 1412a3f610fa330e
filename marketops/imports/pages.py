from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from marketops import warnings
from marketops.access.actors import Actor
from marketops.imports import api, blanks, counts, services
from marketops.imports.formats import FORMATS, formats_for
from marketops.imports.models import UNFINISHED, ImportJob
from marketops.imports.services.loading import importers
from marketops.kit import site
from marketops.kit.forms import OperationForm
from marketops.kit.pages import Pages
from marketops.problems import Problem


def _job_context(actor: Actor, job: ImportJob) -> dict[str, Any]:
    known = FORMATS.get(job.kind)
    present = {name for row in job.preview for name in row}
    columns = known.layout.columns if known and known.layout else []
    shown = [column for column in columns if column.name in present]
    return {
        "format": known,
        "is_unfinished": job.status in UNFINISHED,
        "counts": [(counts.label(name), count) for name, count in job.counts.items()],
        "warnings": list(map(warnings.as_text, job.warnings)),
        "titles": [blanks.title_of(column) for column in shown],
        "has_results": "result" in present,
        "sample": [
            (
                row["line"],
                [row.get(column.name, "") for column in shown],
                list(map(counts.label, row.get("result", ()))),
            )
            for row in job.preview
            if shown
        ],
    }


imports = Pages(
    api.imports,
    ["id", "name", "kind", "at", "dry_run", "rows", "counts"],
    intro=_("Every file that was loaded or tried, from any door."),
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
            (each, [(blanks.title_of(one), one.name in layout.required) for one in layout.columns])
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
    return blanks.download(actor, kind, extension)
