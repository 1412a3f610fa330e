"""The fine for trades cancelled without consent, and the repayment of those harmed."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import CorrectionKind, CorrectionState, TradeCorrection
from clearing.allocation.rules import capture as rules
from clearing.custody.domain import obligations
from clearing.custody.models import Obligation, ObligationKind
from clearing.registry.domain.directory import Directory
from marketops import money
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.inputs import Amount, Input, Reference, Rows
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

FINE_MAX = Decimal("50000000.00")


class HarmInput(Input):
    participant = Reference(Participant)
    loss = Amount(label=_("loss"))


class FineInput(Input):
    amount = Amount(label=_("fine"))
    proven = serializers.BooleanField(default=True, label=_("the error was proven"))
    harmed = Rows(child=HarmInput(), required=False, max_length=1000, label=_("brokers harmed"))
    participant = Reference(
        Participant,
        required=False,
        label=_("broker responsible"),
        help_text=_("The one that asked, if left out."),
    )


def _can_be_fined(correction: TradeCorrection, actor: Actor) -> bool:
    is_grave = correction.kind == CorrectionKind.GRAVE_ERROR
    return is_grave and correction.status == CorrectionState.EFFECTIVE and correction.fine is None


@operation(
    "correction.fine",
    pgettext_lazy("verb", "Fine"),
    allowed=supervisors,
    input=FineInput,
    target="correction",
    offered=_can_be_fined,
)
def correction_fine(
    *,
    actor: Actor,
    now: datetime,
    correction: TradeCorrection,
    amount: Decimal,
    proven: bool,
    harmed: Sequence[Mapping[str, Any]] = (),
    participant: Participant | None = None,
) -> TradeCorrection:
    """It enters the next business day's net balances, through the brokers' error accounts."""
    if not _can_be_fined(correction, actor):
        raise Conflict(_("Only an effective cancellation for a grave error is fined, and once."))
    assert correction.loss
    least = min(money.share_of(correction.loss, 1, 5), FINE_MAX)
    most = FINE_MAX if proven else 2 * correction.loss
    if not least <= amount <= most:
        detail = _("The fine must be from %(least)s to %(most)s.")
        raise Refused(
            rules.TRD_64,
            detail % {"least": decimal_text(least), "most": decimal_text(most)},
            field="amount",
        )
    payer = actor.party(participant or correction.participant)
    for broker in (payer, *(each["participant"] for each in harmed)):
        if not broker.has_role(Role.PNP):
            raise Invalid(
                _("Participant %(code)s is not a PNP.") % {"code": broker.code}, field="participant"
            )

    losses = [each["loss"] for each in harmed]
    repaid = (
        money.split(min(amount, sum(losses, ZERO)), [int(loss * 100) for loss in losses])
        if harmed
        else []
    )
    entries = [
        (ObligationKind.FINE, payer, -amount),
        *(
            (ObligationKind.COMPENSATION, each["participant"], share)
            for each, share in zip(harmed, repaid, strict=True)
        ),
        (ObligationKind.FINE, None, amount - sum(repaid)),
    ]
    day, directory = calendars.exchange().shift(clock.business_date(now), 1), Directory()
    for kind, broker, sum_due in entries:
        if sum_due:
            account = directory.error_account(broker.pk) if broker else None
            owed = {"kind": kind, "account": account, "amount": sum_due, "source": correction.pk}
            obligations.enter([Obligation(settlement_date=day, quantity=0, **owed)])
            feed.publish(
                now,
                f"correction.{kind}",
                broker.pk if broker else None,
                {"id": correction.pk, "amount": sum_due, "settlement_date": day},
            )
    correction.fine = amount
    correction.save(update_fields=["fine"])
    return correction
