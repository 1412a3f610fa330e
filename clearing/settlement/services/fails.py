"""Declaring a fail's ground, and the house's review of it."""

from datetime import datetime

from rest_framework import serializers

from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Account, AccountType
from clearing.settlement.models import DeliveryFail, FailGround, FailStatus, Nature
from clearing.settlement.rules import fails as rules
from marketops.access.actors import Actor, supervisors
from marketops.dayend.steps import starts_at
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed

UNDECIDED = (Nature.UNDECLARED, Nature.DECLARED, Nature.REFUSED)


class FailDeclarationInput(Input):
    ground = serializers.ChoiceField(
        [(each.value, each.label) for each in FailGround if each != FailGround.DELIVERED_NEXT_DAY],
        label=_("ground"),
    )
    evidence = Text(
        label=_("evidence"), help_text=_("The trades, loans or documents that show it.")
    )


def _may_declare(fail: DeliveryFail, actor: Actor) -> bool:
    return (
        fail.nature in UNDECIDED
        and not fail.in_review
        and actor.acts_for(fail.account.participant_id)
    )


@operation(
    "fail.declare",
    _("Declare its ground"),
    allowed=CARRIERS,
    input=FailDeclarationInput,
    target="fail",
    offered=_may_declare,
)
def fail_declare(
    *, actor: Actor, now: datetime, fail: DeliveryFail, ground: str, evidence: str
) -> DeliveryFail:
    """It spares the additional fines, unless the house refuses it."""
    actor.must_act_for(fail.account.participant_id)
    if not _may_declare(fail, actor) or not fail.decide_by:
        raise Refused(rules.STL_61, _("This fail takes no declaration, or no longer does."))
    cut_offs.check_limit(now, starts_at(fail.decide_by), rules.STL_61)
    if (
        ground in (FailGround.MARKET_MAKING, FailGround.DELTA_HEDGING)
        and not Account.objects.filter(
            participant=fail.account.participant, type=AccountType.MARKET_MAKER
        ).exists()
    ):
        raise Refused(
            rules.STL_60,
            _("This ground is for a participant that has a market maker's account."),
            field="ground",
        )
    fail.ground, fail.evidence = ground, evidence
    return _set_nature(fail, Nature.DECLARED, now)


class FailReviewInput(Input):
    accepted = serializers.BooleanField(label=_("accepted"))
    reason = Text(label=_("reason"))


@operation(
    "fail.review",
    _("Review the declaration"),
    allowed=supervisors,
    input=FailReviewInput,
    target="fail",
    offered=lambda fail, actor: fail.nature == Nature.DECLARED,
    shows_reason=True,
)
def fail_review(
    *, actor: Actor, now: datetime, fail: DeliveryFail, accepted: bool, reason: str
) -> DeliveryFail:
    if fail.nature != Nature.DECLARED:
        raise Refused(rules.STL_62, _("This fail has no declaration under review."))
    return _set_nature(fail, Nature.OPERATIONAL if accepted else Nature.REFUSED, now)


def _may_be_follow_on(fail: DeliveryFail, actor: Actor) -> bool:
    return (
        bool(fail.decide_by and fail.fined_quantity)
        and not fail.follow_on
        and fail.status != FailStatus.BOUGHT_IN
    )


@operation(
    "fail.follow_on",
    _("Cured with follow-on shares"),
    allowed=supervisors,
    target="fail",
    offered=_may_be_follow_on,
)
def fail_follow_on(*, actor: Actor, now: datetime, fail: DeliveryFail) -> DeliveryFail:
    """Such a delivery does not make the fail operational, and its additional fine is higher."""
    if not _may_be_follow_on(fail, actor):
        raise Refused(
            rules.STL_56,
            _(
                "This is not a debtor's fail that a delivery can have cured, or it has been "
                "decided."
            ),
        )
    fail.follow_on = True
    if fail.ground == FailGround.DELIVERED_NEXT_DAY:
        fail.ground, fail.nature = None, Nature.UNDECLARED
    return _set_nature(fail, Nature(fail.nature or Nature.UNDECLARED), now)


def _set_nature(fail: DeliveryFail, nature: Nature, now: datetime) -> DeliveryFail:
    fail.nature = nature
    fail.save()
    feed.publish(
        now,
        f"fail.{nature}",
        fail.account.participant_id,
        {"id": fail.pk, "decide_by": fail.decide_by},
    )
    return fail
