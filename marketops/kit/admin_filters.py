"""Finding rows in the admin: by participant, by the market's days, and by any field of the list."""

from datetime import timedelta
from functools import cache, cached_property
from typing import Any

from django.contrib.admin.views.main import PAGE_VAR
from django.db import models
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.text import capfirst
from unfold.views import ChangeList

from marketops.access.actors import SYSTEM
from marketops.access.models import Participant
from marketops.api.outputs import column_path
from marketops.api.resources import RESOURCES
from marketops.approvals.models import Approvable
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Text
from marketops.kit import filtering
from marketops.kit.forms import Control
from marketops.kit.specs import PAGES
from marketops.problems import Invalid, Problem
from marketops.timekeeping import clock

LINKS_FOLLOWED_MAX = 4
OWN_DAYS = ("trade_date", "created_at", "entered_at")


def clock_of(request: HttpRequest) -> clock.Reading:
    """Read once, since the admin asks about every model on every page."""
    if "clock_reading" not in vars(request):
        vars(request)["clock_reading"] = clock.read()
    reading: clock.Reading = vars(request)["clock_reading"]
    return reading


class CommonFilters(Input):
    participant = Text(required=False, label=_("participant"))
    day_from = Day(required=False, label=_("from"))
    day_to = Day(required=False, label=_("to"))


COMMON = tuple(CommonFilters._declared_fields)


@cache
def parties_of(model: type[Model]) -> list[str]:
    """The paths to the participants that a row is about: its own, or else its nearest records'."""
    if model is Participant:
        return ["pk", "clearing_member"]
    links = _links("", model)
    if named := [path for path, _target in links if path in ("participant", "carrier")]:
        return named + [path for path, to in links if to is Participant and path not in named]
    found: list[str] = []
    for _step in range(LINKS_FOLLOWED_MAX):
        found += [path for path, target in links if target is Participant]
        further = [(path, target) for path, target in links if target is not Participant]
        # A transfer names one end by its participant, and the other only by its account.
        found += [
            f"{path}__participant" for path, target in further if hasattr(target, "full_name")
        ]
        if found:
            break
        links = [link for path, target in further for link in _links(f"{path}__", target)]
    return found


def _links(prefix: str, model: type[Model]) -> list[tuple[str, Any]]:
    """Leaves out its approval, whose participant is merely the requester."""
    return [
        (prefix + field.name, field.related_model)
        for field in model._meta.concrete_fields
        if field.is_relation and field.name != "approval" and field.related_model is not model
    ]


def of_participant(model: type[Model], code: str) -> Q:
    keys = list(Participant.objects.filter(code__iexact=code.strip()).values_list("pk", flat=True))
    return Q(Q(pk__in=[]), *((f"{path}__in", keys) for path in parties_of(model)), _connector=Q.OR)


@cache
def day_column(model: type[Model]) -> tuple[str, Any] | None:
    """The path and the field of the date that a row goes by: its own day, or else its first."""
    resource = RESOURCES.get(model)
    names = [*OWN_DAYS, *resource.stored_fields] if resource else []
    for field in (resource.stored_fields.get(name) for name in names if resource):
        if isinstance(field, Day | Instant):
            return column_path(field), field
    for column in () if resource else model._meta.concrete_fields:
        if isinstance(column, models.DateTimeField):
            return column.name, Instant(label=column.verbose_name)
    if issubclass(model, Approvable):
        return "approval__requested_at", Instant(label=_("requested at"))
    return None


class FilteredList(ChangeList):  # type: ignore[misc]
    """Takes the filters of the staff list too. A wrong one is named, and gives no rows."""

    problem: Problem | None = None

    def __init__(self, request: HttpRequest, model: type[Model], *arguments: Any) -> None:
        self.request, self.resource = request, RESOURCES.get(model)
        self.own_names = {*COMMON, *(self.resource.filters.by_name if self.resource else ())}
        super().__init__(request, model, *arguments)

    def get_filters_params(self, params: Any = None) -> dict[str, Any]:
        theirs = super().get_filters_params(params).items()
        return {name: value for name, value in theirs if name not in self.own_names}

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> Any:
        rows = super().get_queryset(request, exclude_parameters)
        try:
            return self._narrowed(rows)
        except Invalid as invalid:
            self.problem = invalid
            return rows.none()

    def _narrowed(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        query = filtering.filters_in(self.request)
        common = CommonFilters.read({name: query[name] for name in COMMON if name in query})
        if self.resource:
            typed = filtering.typed_filters(self.resource, self.request)
            names = typed.keys() & self.own_names - set(COMMON)
            rows = self.resource.filters.apply(rows, {name: typed[name] for name in names})
        if "participant" in common:
            rows = rows.filter(of_participant(self.model, common["participant"]))
        if column := day_column(self.model):
            path, field = column
            start = clock.instant if isinstance(field, Instant) else lambda day: day
            if first := common.get("day_from"):
                rows = rows.filter(**{f"{path}__gte": start(first)})
            if last := common.get("day_to"):
                rows = rows.filter(**{f"{path}__lt": start(last + timedelta(days=1))})
        return rows

    @cached_property
    def controls(self) -> list[Control]:
        typed, shown = self.request.GET, []
        if parties_of(self.model):
            value = typed.get("participant", "")
            shown.append(
                Control(
                    "participant",
                    str(capfirst(_("participant"))),
                    "text",
                    False,
                    value=value,
                    source="accounts:participant",
                )
            )
        if column := day_column(self.model):
            for name, sign in (("day_from", "≥"), ("day_to", "≤")):
                label = f"{capfirst(column[1].label)} {sign}"
                shown.append(Control(name, label, "date", False, value=typed.get(name, "")))
        if self.resource:
            usual = [*PAGES[self.model].filters, *{"status"} & self.own_names]
            dated = {
                name
                for name, field in self.resource.stored_fields.items()
                if column and field is column[1]
            }
            own = filtering.controls(
                self.resource, self.request, SYSTEM, [name for name in usual if name not in dated]
            )
            shown += [each for each in own if each.name not in ("all", "participant")]
        return shown

    @property
    def other_controls(self) -> list[Control]:
        others = filtering.other_controls(self.resource, self.controls) if self.resource else ()
        return [each for each in others if each.name != "participant"]

    @property
    def today_url(self) -> str:
        """The market's day, which a sandbox's clock may put years from the machine's."""
        if not day_column(self.model):
            return ""
        today = [str(clock.business_date(clock_of(self.request).now))]
        query = {**filtering.filters_in(self.request), "day_from": today, "day_to": today}
        query.pop(PAGE_VAR, None)
        return f"?{urlencode(query, doseq=True)}"
