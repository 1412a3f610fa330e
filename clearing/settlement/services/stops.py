"""Declaring an extraordinary holiday, or an outage that costs whole days."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db import transaction
from rest_framework import serializers

from clearing.settlement.domain import postponements
from clearing.settlement.models import Stop, StopCause
from clearing.settlement.rules import stops as rules
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Text, Whole
from marketops.operations import operation
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock

DAYS_MAX = 5


class StopInput(Input):
    seldom_used = ("cause", "str_has_substitute", "expiry", "shift_delivery")

    first_day = Day(label=_("first day"))
    business_days = Whole(default=1, min_value=1, max_value=DAYS_MAX, label=_("business days"))
    reason = Text(label=_("reason"))
    cause = serializers.ChoiceField(StopCause.choices, default=StopCause.HOLIDAY, label=_("cause"))
    str_has_substitute = serializers.BooleanField(
        default=False, label=_("the central bank offers a substitute for its system")
    )
    expiry = Day(
        required=False,
        label=_("new expiry of options and futures"),
        help_text=_("For those that expire in it. The day of resumption, if left out."),
    )
    shift_delivery = serializers.BooleanField(
        default=False,
        label=_("move commodities' delivery periods by all the days lost"),
        help_text=_("For those that end in it. Otherwise they end on the day of resumption."),
    )


@operation("stop.declare", _("Declare it"), allowed=supervisors, input=StopInput)
def stop_declare(
    *,
    actor: Actor,
    now: datetime,
    first_day: date,
    business_days: int,
    cause: str,
    reason: str,
    str_has_substitute: bool,
    expiry: date | None = None,
    shift_delivery: bool = False,
) -> Stop:
    """Every affected date moves at once, for good. `preview/` shows which, and changes nothing."""
    # No trade may be captured with the old calendar while its dates move.
    locks.hold(locks.Lock.CLOCK)
    calendar = calendars.exchange()
    if first_day <= clock.business_date(now) or not calendar.is_business_day(first_day):
        raise Refused(rules.OFC_43, _("Give a business day that has not begun."), field="first_day")
    if cause == StopCause.STR_OUTAGE and str_has_substitute:
        raise Refused(rules.OFC_42, _("Settlement goes on through the substitute."), field="cause")
    stop = Stop(
        cause=cause,
        first_day=first_day,
        business_days=business_days,
        resumes_on=calendar.shift(first_day, business_days),
        reason=reason,
    )
    if expiry and (expiry < stop.resumes_on or not calendar.is_business_day(expiry)):
        raise Refused(
            rules.OFC_51,
            _("Give a business day from %(day)s on.") % {"day": stop.resumes_on},
            field="expiry",
        )
    postponements.declare(stop, now, expiry, shift_delivery=shift_delivery)
    return stop


def preview(actor: Actor, asked: Mapping[str, Any]) -> Stop:
    """Runs the declaration and rolls it back."""
    stop_declare.authorise(actor)
    with transaction.atomic():
        stop = stop_declare(actor=actor, now=clock.now(), **asked)
        transaction.set_rollback(True)
    stop.pk = None
    return stop
