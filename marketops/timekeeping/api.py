from datetime import date, timedelta
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.api.worded import Coded, Translated
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import YEARS
from marketops.problems import NotFound
from marketops.timekeeping import calendars, clock, sweep
from marketops.timekeeping.models import (
    CalendarName,
    CalendarOverride,
    DeadlineFailure,
    DeadlineRun,
    Outage,
)
from marketops.timekeeping.services import (
    ClockInput,
    calendar_override,
    clock_move,
    deadline_retry,
    outage_resume,
)

calendar_overrides = Resource(
    "calendar-overrides",
    CalendarOverride,
    ["id", "calendar", "date", "is_business_day", "reason"],
    create=calendar_override,
)


deadline_runs = Resource(
    "deadline-runs",
    DeadlineRun,
    ["id", "name", "due_at", "ran_at"],
    declared={"name": Coded(sweep.label_of, label=_("deadline"))},
)


deadline_failures = Resource(
    "deadline-failures",
    DeadlineFailure,
    ["id", "deadline", "due_at", "cause", "status", "tries", "resolved_at"],
    declared={
        "deadline": Coded(sweep.label_of, label=_("deadline")),
        "cause": Translated(label=_("cause")),
    },
    actions=[deadline_retry],
)


class HeldDeadlineSerializer(serializers.Serializer[Any]):
    deadline = Coded(sweep.label_of, label=_("deadline"))
    due_at = serializers.DateTimeField(label=_("was due at"))
    moved_to = serializers.DateTimeField(allow_null=True, label=_("moved to"))


outages = Resource(
    "outages",
    Outage,
    [
        *("id", "began_at", "ended_at", "status", "first_lost_day", "days_lost", "resumes_at"),
        *("caught_up_by", "held"),
    ],
    declared={"held": HeldDeadlineSerializer(many=True, read_only=True, label=_("deadlines held"))},
    prefetch=["held"],
    rereads=True,
    actions=[outage_resume],
)


class ClockSerializer(serializers.Serializer[Any]):
    now = serializers.DateTimeField()
    running = serializers.BooleanField()
    sandbox = serializers.BooleanField()


class ClockView(ActorView):
    @extend_schema(responses=ClockSerializer)
    def get(self, request: Request) -> Response:
        """The market time."""
        return Response(ClockSerializer(clock.read()).data)

    @extend_schema(request=ClockInput, responses=ClockSerializer)
    def put(self, request: Request) -> Response:
        """Move a sandbox's clock forward. Answers once everything due by then has run."""
        return self.perform(clock_move, lambda reading: ClockSerializer(reading).data)


class CalendarYearSerializer(serializers.Serializer[Any]):
    business_days = serializers.ListField(child=serializers.DateField())


class CalendarYearView(ActorView):
    @extend_schema(responses=CalendarYearSerializer)
    def get(self, request: Request, name: str, year: int) -> Response:
        """A year's business days on the `exchange`, the `banking` or the `bee4` calendar."""
        if name not in CalendarName.values or year not in YEARS:
            raise NotFound
        calendar = calendars.load(CalendarName(name))
        days = (date(year, 1, 1) + timedelta(days=number) for number in range(366))
        open_days = [day for day in days if day.year == year and calendar.is_business_day(day)]
        return Response(CalendarYearSerializer({"business_days": open_days}).data)


ROUTES.extend(
    [
        path("clock/", ClockView.as_view()),
        path("calendars/<slug:name>/<int:year>/", CalendarYearView.as_view()),
    ]
)
