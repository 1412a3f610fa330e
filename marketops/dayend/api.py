from rest_framework import serializers

from marketops.api.resources import Resource
from marketops.dayend.models import DayEnd, DayEndStep
from marketops.dayend.services import day_end_run_again
from marketops.i18n.messages import gettext_lazy as _

day_ends = Resource("day-ends", DayEnd, ["name", "date", "status", "started_at"])
day_end_steps = Resource(
    "day-end-steps",
    DayEndStep,
    [
        *("id", "day_end", "name", "step", "status", "count", "detail", "runs", "ran_at"),
        "milliseconds",
    ],
    declared={"step": serializers.CharField(source="label", read_only=True, label=_("step"))},
    actions=[day_end_run_again],
)
