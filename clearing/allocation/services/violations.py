from datetime import datetime, timedelta

from rest_framework import serializers

from clearing.allocation.domain.violations import end_of, leave_with_its_author
from clearing.allocation.models import Letter, Review, Violation
from clearing.allocation.rules import give_ups as rules
from clearing.allocation.rules.allocations import ALC_40
from marketops.access.actors import Actor, anyone, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed

DIRECTORS_LETTER_DAYS = 7
REVIEWABLE = (Review.PENDING, Review.NOT_AGREED)


class LetterInput(Input):
    signed_by = serializers.ChoiceField(
        [
            ("director", _("A director")),
            ("attorneys_with_assent", _("Attorneys, with a director's assent")),
            ("attorneys", _("Attorneys alone")),
        ],
        label=_("signed by"),
    )
    reference = Text(label=_("letter's reference"))
    justification = Text(
        required=False, label=_("justification"), help_text=_("If none was given at the time.")
    )


@operation(
    "violation.letter",
    _("Record its letter"),
    allowed=anyone,
    input=LetterInput,
    target="violation",
    offered=lambda violation, actor: violation.letter != Letter.RECEIVED,
)
def violation_letter(
    *,
    actor: Actor,
    now: datetime,
    violation: Violation,
    signed_by: str,
    reference: str,
    justification: str = "",
) -> Violation:
    """A letter from attorneys alone stands for seven days, until a director's replaces it."""
    violation.justification = violation.justification or justification
    if violation.letter == Letter.RECEIVED:
        raise Conflict(_("This violation already has its letter."))
    if not violation.justification:
        raise Refused(
            rules.ALC_87, _("This violation has no justification yet."), field="justification"
        )
    is_replacement = bool(violation.letter_reference)
    if signed_by == "director" or (signed_by == "attorneys_with_assent" and not is_replacement):
        violation.letter, violation.letter_due_at = Letter.RECEIVED, None
    elif is_replacement:
        raise Refused(
            ALC_40,
            _("The letter that replaces the attorneys' is signed by a director."),
            field="signed_by",
        )
    else:
        violation.letter = Letter.PROVISIONAL
        violation.letter_due_at = end_of(violation.date + timedelta(days=DIRECTORS_LETTER_DAYS))
    violation.letter_reference = reference
    violation.save()
    feed.publish(
        now,
        "violation.letter",
        violation.participant_id,
        {"id": violation.pk, "letter": violation.letter},
    )
    return violation


class ReviewInput(Input):
    accepted = serializers.BooleanField(label=_("the justification is accepted"))
    reason = Text(default="", label=_("reason"))


@operation(
    "violation.review",
    _("Review"),
    allowed=supervisors,
    input=ReviewInput,
    target="violation",
    offered=lambda violation, actor: violation.status in REVIEWABLE,
    shows_reason=True,
)
def violation_review(
    *, actor: Actor, now: datetime, violation: Violation, accepted: bool, reason: str
) -> Violation:
    if violation.status not in REVIEWABLE:
        detail = _("This violation is not up for review: %(status)s.")
        raise Refused(rules.ALC_87, detail % {"status": violation.get_status_display()})
    if accepted and not violation.justification:
        raise Refused(rules.ALC_87, _("This violation has no justification yet."), field="accepted")
    if violation.status == Review.NOT_AGREED:
        # Release 1 left such a violation with the party that had disputed it.
        leave_with_its_author(violation, now)
    violation.status = Review.ACCEPTED if accepted else Review.REJECTED
    violation.save(update_fields=["status"])
    feed.publish(
        now,
        "violation.reviewed",
        violation.participant_id,
        {"id": violation.pk, "accepted": accepted, "reason": reason},
    )
    return violation
