"""What the settlement system answers, and the fine for a failure."""

from datetime import datetime
from decimal import Decimal

from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed
from matching.bee4 import rules
from matching.bee4.domain import parameters, settlements, wallets
from matching.bee4.models import DeliveryStatus, TokenSettlement


class PaymentStatusInput(Input):
    paid = serializers.BooleanField(label=_("the payer's bank has the money"))


@operation(
    "token_settlement.answer",
    _("Record the bank's answer"),
    allowed=supervisors,
    input=PaymentStatusInput,
    target="item",
    offered=lambda item, actor: item.status == DeliveryStatus.AWAITING_PAYMENT,
)
def settlement_answer(
    *, actor: Actor, now: datetime, item: TokenSettlement, paid: bool
) -> TokenSettlement:
    if item.status != DeliveryStatus.AWAITING_PAYMENT:
        raise Refused(
            rules.BEE_42,
            _("No payment is awaited: %(status)s.") % {"status": item.get_status_display()},
        )
    cut_offs.check_limit(
        now, cut_offs.on(item.settlement_date, parameters.PAYMENTS_CLOSE), rules.BEE_42
    )
    wallets.hold()
    if paid:
        settlements.settle(item, now)
    else:
        settlements.end(item, DeliveryStatus.FAILED, now)
    return item


class TokenFineInput(Input):
    amount = Amount()


@operation(
    "token_settlement.fine",
    _("Fine the payer"),
    allowed=supervisors,
    input=TokenFineInput,
    target="item",
    offered=lambda item, actor: item.status == DeliveryStatus.FAILED and not item.fine,
)
def settlement_fine(
    *, actor: Actor, now: datetime, item: TokenSettlement, amount: Decimal
) -> TokenSettlement:
    """The fine is recorded and announced here, and billed outside the system."""
    if item.status != DeliveryStatus.FAILED or item.fine:
        raise Refused(rules.BEE_43, _("Only a failed settlement is fined, and only once."))
    item.fine = amount
    item.save(update_fields=["fine"])
    feed.publish(now, "token_settlement.fined", item.payer_id, {"id": item.pk, "fine": amount})
    return item
