from datetime import datetime

from rest_framework import serializers

from clearing.allocation.domain import error_sweep
from clearing.allocation.models import CutOff, CutOffMove
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Instant, Text
from marketops.operations import operation
from marketops.problems import Invalid
from marketops.records import feed
from marketops.timekeeping import calendars, clock


class MoveInput(Input):
    cut_off = serializers.ChoiceField(CutOff.choices, label=_("cut-off"))
    at = Instant(label=_("moved to"), help_text=_("It moves the cut-off that falls on this date."))
    reason = Text(label=_("reason"))


@operation("cut_off.move", _("Move a cut-off for a day"), allowed=supervisors, input=MoveInput)
def cut_off_move(
    *, actor: Actor, now: datetime, cut_off: str, at: datetime, reason: str
) -> CutOffMove:
    """What was already swept stays in the error account, and can be allocated from there."""
    day = clock.business_date(at)
    if at < now or not calendars.exchange().is_business_day(day):
        raise Invalid(_("Give a time that has not passed, on a business day."), field="at")
    move = CutOffMove.objects.create(cut_off=cut_off, date=day, at=at, reason=reason)
    error_sweep.reschedule(now)
    feed.announce(now, "cut_off.moved", {"cut_off": cut_off, "at": at, "reason": reason})
    return move
