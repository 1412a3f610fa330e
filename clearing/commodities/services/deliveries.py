"""What the two sides of a delivery send: billing data, the invoice, and the quality receipt."""

from collections.abc import Callable
from datetime import datetime

from clearing.allocation.models import Side
from clearing.commodities import rules
from clearing.commodities.domain import deliveries, eligibility
from clearing.commodities.models import Delivery, DeliveryStatus, DeliveryTerms, FailureCause
from clearing.commodities.services.lots import CARRIERS
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.approvals import for_parties
from marketops.approvals.for_parties import HouseReasonInput
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Refused
from marketops.rules import Rule


def _account(delivery: Delivery, side: Side) -> Account:
    return delivery.buy_account if side == Side.BUY else delivery.sell_account


def _awaits(side: Side, status: DeliveryStatus) -> Callable[[Delivery, Actor], bool]:
    return lambda delivery, actor: (
        delivery.status == status and actor.acts_for(_account(delivery, side).participant_id)
    )


def _check_turn(
    delivery: Delivery, side: Side, status: DeliveryStatus, actor: Actor, now: datetime, rule: Rule
) -> None:
    actor.must_act_for(_account(delivery, side).participant_id)
    deliveries.check_in_time(delivery, status, now, rule)


class BillingInput(Input):
    example = {"address": "Rua do Comércio 10, Santos, SP"}

    address = Text(
        label=_("billing address"),
        help_text=_("With any state registration. The seller reads it, to make the invoice."),
    )
    third_party = Reference(
        Account,
        required=False,
        label=_("third party"),
        help_text=_("Another client of yours, who is billed, pays and receives the goods."),
    )


@operation(
    "commodity_delivery.bill",
    _("Send billing data"),
    allowed=CARRIERS,
    input=BillingInput,
    target="delivery",
    offered=_awaits(Side.BUY, DeliveryStatus.AWAITING_BILLING),
)
def delivery_bill(
    *,
    actor: Actor,
    now: datetime,
    delivery: Delivery,
    address: str,
    third_party: Account | None = None,
) -> Delivery:
    """The name and the document billed are those of the account that receives."""
    _check_turn(delivery, Side.BUY, DeliveryStatus.AWAITING_BILLING, actor, now, rules.STL_77)
    eligibility.check_third_party(delivery.buy_account, third_party)
    delivery.buy_third_party = third_party
    receiver = delivery.payer
    eligibility.check_free_to_receive(receiver, delivery.instrument, "third_party")
    deliveries.price(delivery)
    # An undisclosed investor stays so: its participant is billed, as for an account of its own.
    named = receiver.particulars if receiver.investor else None
    delivery.billing_name = (named or receiver.participant).name
    delivery.billing_document = (receiver.investor or receiver.participant).document or ""
    delivery.billing_address = address
    deliveries.move(delivery, DeliveryStatus.AWAITING_INVOICE, now, delivery.due_on)
    return delivery


class InvoiceInput(Input):
    invoice = Text(
        max_length=60, label=_("invoice"), help_text=_("Its number or key. The buyer reads it.")
    )


@operation(
    "commodity_delivery.invoice",
    _("Send the invoice"),
    allowed=CARRIERS,
    input=InvoiceInput,
    target="delivery",
    offered=_awaits(Side.SELL, DeliveryStatus.AWAITING_INVOICE),
)
def delivery_invoice(*, actor: Actor, now: datetime, delivery: Delivery, invoice: str) -> Delivery:
    """The amount then enters the buyer's net balance, on the contract's day."""
    _check_turn(delivery, Side.SELL, DeliveryStatus.AWAITING_INVOICE, actor, now, rules.STL_77)
    delivery.invoice = invoice
    deliveries.await_payment(delivery, now)
    return delivery


_is_with_buyer = _awaits(Side.BUY, DeliveryStatus.AWAITING_RECEIPT)


def _takes_receipt(delivery: Delivery, actor: Actor) -> bool:
    return _is_with_buyer(delivery, actor) and DeliveryTerms.of(delivery.instrument).has_receipt


@operation(
    "commodity_delivery.accept",
    _("Send the quality receipt"),
    allowed=CARRIERS,
    input=HouseReasonInput,
    target="delivery",
    offered=_takes_receipt,
)
def delivery_accept(*, actor: Actor, now: datetime, delivery: Delivery, reason: str) -> Delivery:
    """The buyer attests that the goods conform. They are then delivered, for good."""
    _check_turn(delivery, Side.BUY, DeliveryStatus.AWAITING_RECEIPT, actor, now, rules.STL_79)
    if not _takes_receipt(delivery, actor):
        detail = _("This contract has no quality receipt. Unchallenged goods count as delivered.")
        raise Refused(rules.STL_79, detail)
    buyer = delivery.buy_account.participant
    for_parties.note_consent(buyer, Side.BUY, delivery, by=actor, now=now, reason=reason)
    delivery.has_receipt = True
    deliveries.deliver(delivery, now)
    return delivery


class ChallengeInput(Input):
    reason = Text(label=_("reason"), help_text=_("What is wrong with their quality or storage."))


@operation(
    "commodity_delivery.challenge",
    _("Challenge the goods"),
    allowed=CARRIERS,
    input=ChallengeInput,
    target="delivery",
    offered=_is_with_buyer,
    shows_reason=True,
)
def delivery_challenge(*, actor: Actor, now: datetime, delivery: Delivery, reason: str) -> Delivery:
    """The seller is not paid until the house has decided."""
    _check_turn(delivery, Side.BUY, DeliveryStatus.AWAITING_RECEIPT, actor, now, rules.STL_79)
    answer = for_parties.Answer(delivery.buy_account.participant, Side.BUY, delivery, False)
    for_parties.note(answer, by=actor, now=now, reason=reason)
    deliveries.fail(delivery, Side.SELL, FailureCause.CHALLENGED, now)
    return delivery
