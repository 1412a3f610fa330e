"""Where a delivery or an ex-pit trade stands, in words."""

from typing import Any

from django_stubs_ext import StrOrPromise

from clearing.commodities.domain import ex_pit
from clearing.commodities.models import Delivery, DeliveryStatus, DeliveryTerms, ExPitTrade
from marketops.access.actors import Actor
from marketops.approvals.queries import own_steps
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.outcomes import Done, Report, Tone
from marketops.money import decimal_text
from marketops.operations import Operation
from marketops.problems import Problem
from marketops.timekeeping import clock

NEXT_STEPS: dict[str, StrOrPromise] = {
    DeliveryStatus.AWAITING_NOTICE: _("The seller's notice must be approved by %(limit)s."),
    DeliveryStatus.AWAITING_BILLING: _("The buyer sends its billing data by %(limit)s."),
    DeliveryStatus.AWAITING_INVOICE: _("The seller sends its invoice by %(limit)s."),
    DeliveryStatus.AWAITING_PAYMENT: _("The buyer pays in its net balance, by %(limit)s."),
    DeliveryStatus.AWAITING_ORDER: _("If paid for, the goods are released at %(limit)s."),
    DeliveryStatus.AWAITING_RECEIPT: _(
        "The delivery order is issued. Unless challenged by %(limit)s, the goods count as "
        "delivered."
    ),
    DeliveryStatus.DELIVERED: _("The goods are delivered. The seller is paid at %(limit)s."),
    DeliveryStatus.FAILED: _(
        "%(cause)s. The house will extend the dates, name a substitute or settle it in cash."
    ),
    DeliveryStatus.CASH_SETTLED: _("It failed, and was settled in cash."),
}


def next_step(actor: Actor, delivery: Delivery) -> str | None:
    if not (sentence := NEXT_STEPS.get(delivery.status)):
        return None
    limit = delivery.due_at and clock.as_text(delivery.due_at)
    return sentence % {"limit": limit, "cause": delivery.get_failure_display()}


def of_delivery(done: Done) -> Report:
    tone = Tone.NOTABLE if done.row.status == DeliveryStatus.FAILED else Tone.DONE
    return Report(tone, next_step(done.actor, done.row) or "")


def usual_fine(actor: Actor, operation: Operation[..., Any], delivery: Delivery) -> str | None:
    rate = DeliveryTerms.of(delivery.instrument).fine_rate
    if not rate or "fine" not in operation.input().fields:
        return None
    sentence = _("Unless you give a fine, the party at fault pays %(rate)s%% of the amount.")
    return sentence % {"rate": decimal_text(rate)}


def of_choice(done: Done) -> Report:
    if not done.row.quantity:
        return Report(Tone.DONE, _("The choice is withdrawn. Lots left over are still assigned."))
    return Report(Tone.WAITING, _("When choosing closes, the oldest positions are served first."))


def ex_pit_obstacle(actor: Actor, deal: ExPitTrade) -> StrOrPromise | None:
    """Why the reader, whose turn it is, is not offered to approve it."""
    try:
        ex_pit.check_consent(deal, own_steps(deal.approval, actor) if deal.approval else [])
    except Problem as problem:
        return problem.detail
    return None
