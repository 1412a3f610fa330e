"""A position's answer that is given in the registry or the depository."""

from datetime import datetime

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.otc import rules
from clearing.otc.domain import pairs
from clearing.otc.models import Pair
from marketops.access.actors import Actor, anyone
from marketops.approvals import procedures
from marketops.approvals.models import Step
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused


class RegistryAnswerInput(Input):
    confirmed = serializers.BooleanField(label=_("the position is confirmed"))
    side = serializers.ChoiceField(
        Side.choices,
        required=False,
        label=_("side"),
        help_text=_("Left out, every side of which you are the Back."),
    )
    reason = Text(default="", label=_("reason"))


def _steps_of(pair: Pair, actor: Actor) -> list[Step]:
    return [step for step in pair.awaiting if actor.acts_for(getattr(pair, step.role).back_id)]


@operation(
    "otc_pair.answer_in_registry",
    _("Answer in the registry"),
    allowed=anyone,
    input=RegistryAnswerInput,
    target="pair",
    offered=lambda pair, actor: bool(_steps_of(pair, actor)),
    shows_reason=True,
)
def pair_answer(
    *,
    actor: Actor,
    now: datetime,
    pair: Pair,
    confirmed: bool,
    reason: str,
    side: str | None = None,
) -> Pair:
    """By the account's Back. It counts as the Front's own answer here would."""
    steps = [step for step in _steps_of(pair, actor) if side in (None, step.role)]
    if not steps:
        raise Refused(rules.OTC_28, _("This position awaits no answer from your accounts."))
    cut_offs.check_limit(now, steps[0].due_at, rules.OTC_35)
    approval, _subject = procedures.lock(pair)
    if confirmed:
        pairs.check_not_suspended(pair, steps)
    procedures.answer(approval, pair, steps, approve=confirmed, by=actor, now=now, reason=reason)
    pair.refresh_from_db()
    return pair
