"""One operation on the rows that were ticked in a list."""

import re
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

from django.db import OperationalError
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.api import errors, exports
from marketops.db import locks
from marketops.db.columns import hides_id
from marketops.i18n.messages import gettext as _
from marketops.kit import actions, briefing, notices, outcomes, site, tables, wording
from marketops.kit.forms import OperationForm
from marketops.kit.specs import PageSpec
from marketops.operations import Operation, Outcome
from marketops.problems import Invalid, NotFound, Problem
from marketops.warnings import RuleWarning

ROWS_MAX = 500


def operations_of(pages: PageSpec, actor: Actor) -> list[Operation[..., Any]]:
    return [
        operation
        for operation in pages.resource.record_operations
        if operation.permits(actor) and not _is_for_one_row(operation)
    ]


def _is_for_one_row(operation: Operation[..., Any]) -> bool:
    return any(
        field.write_only or isinstance(field, serializers.FileField)
        for field in operation.input._declared_fields.values()
    )


def act(pages: PageSpec, request: HttpRequest, actor: Actor) -> Any:
    selected = _selected(pages, request, actor)
    verb = request.GET.get("action", "")
    if verb in exports.EXTENSIONS:
        return exports.as_file(pages.resource, selected, verb, brazilian=wording.is_brazilian())
    operation = {each.verb: each for each in operations_of(pages, actor)}.get(verb)
    if operation is None:
        raise Invalid(_("Choose one of the list's actions."))
    form, rows = OperationForm(operation, actor, request), list(selected.order_by("pk"))
    remarks: dict[Model, Any] = {}
    if request.method == "POST":
        try:
            remarks = _run_on_each(request, form, rows)
        except Problem as problem:
            form.problem = problem
        else:
            if not remarks:
                return redirect(_way_back(pages, request))
            rows = list(remarks)
    return _show(pages, request, form, rows, remarks)


def _selected(pages: PageSpec, request: HttpRequest, actor: Actor) -> QuerySet[Any]:
    # After a first try, the form holds only the rows that were refused.
    keys = set(request.POST.getlist("row") or request.GET.getlist("row"))
    if not keys:
        raise Invalid(_("Select at least one row first."))
    if len(keys) > ROWS_MAX or not all(re.fullmatch(r"[0-9]{1,18}", key) for key in keys):
        raise Invalid(_("Select up to %(most)d rows of the list.") % {"most": ROWS_MAX})
    rows = pages.resource.rows(actor).filter(pk__in=keys)
    if hides_id(rows.model, actor.participant_id) or rows.count() < len(keys):
        raise NotFound
    return rows


def _run_on_each(request: HttpRequest, form: OperationForm, rows: list[Model]) -> dict[Model, Any]:
    # A list left empty keeps each row's own.
    data = {name: value for name, value in form.data().items() if value not in ("", [])}
    form.operation.read(form.actor, data)
    return run_each(request, form, rows, lambda row: form.operation.run(form.actor, data, row))


def run_each(
    request: HttpRequest, form: OperationForm, rows: Sequence[Model], run: Callable[[Any], Outcome]
) -> dict[Model, Any]:
    """Each row in a transaction of its own, as by REST. Gives its problem, or its secret."""
    remarks: dict[Model, Any] = {}
    reports: list[outcomes.Report] = []
    warned: list[RuleWarning] = []
    for place, row in enumerate(rows):
        before = copy(outcomes.subject_of(row, form.actor))
        try:
            outcome = run(row)
        except Problem as problem:
            remarks[row] = problem
            continue
        except OperationalError as error:
            if not (locks.is_timeout(error) and reports):
                raise
            # Stops here. A 503 would hide the rows that are done, and every other row would wait
            # too.
            remarks |= dict.fromkeys(rows[place:], errors.busy())
            break
        reports += notices.reports_on(form, outcome, before)[:1]
        warned += outcome.warnings
        if secret := actions.secret_of(outcome.value):
            remarks[row] = secret
    notices.show(request, form.operation, reports, counted=True)
    actions.show_warnings(request, warned)
    return remarks


def _way_back(pages: PageSpec, request: HttpRequest) -> str:
    query = request.GET.get("back", "")
    return reverse(pages.resource.path) + (f"?{query}" if query and query.isprintable() else "")


def _show(
    pages: PageSpec,
    request: HttpRequest,
    form: OperationForm,
    rows: list[Model],
    remarks: dict[Model, Any],
) -> HttpResponse:
    name_of = pages.resource.name_of
    refused = {row: each for row, each in remarks.items() if isinstance(each, Problem)}
    secrets = [(name_of(row), each) for row, each in remarks.items() if row not in refused]
    rows = list(refused) if remarks else rows
    context = {
        "pages": pages,
        "form": form,
        "back": _way_back(pages, request),
        "selected": rows,
        "table": tables.build(pages.resource, pages.columns, rows, orderable=False),
        "refusals": [(name_of(row), problem) for row, problem in refused.items()],
        "secrets": secrets,
        "cautions": sorted(
            {briefing.caution(form.actor, form.operation, row) for row in rows} - {""}
        ),
    }
    problem = form.problem or next(iter(refused.values()), None)
    status = problem.status if problem else 200
    return site.render(request, form.actor, "kit/selection.html", context, status=status)
