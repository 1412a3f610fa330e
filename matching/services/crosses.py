from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.models import Account
from marketops import inputs
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Connection, Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Quantity, Reference, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Refused
from matching.domain import journal
from matching.entry.intake import Intake
from matching.entry.order_inputs import Origin, own_accounts
from matching.models import Cross, CrossReason, OrderType, TimeInForce
from matching.rules import orders as rules
from matching.services.orders import broker_for

VENUE_ONLY = (CrossReason.CLOSE_OUT, CrossReason.CONTROL_SALE)


class CrossInput(Origin):
    seldom_used = ("professional",)

    client_order_id = Text(
        max_length=59,
        label=_("client order id"),
        help_text=_("Its two orders get this id, followed by /buy and /sell."),
    )
    price = inputs.SignedPrice()
    quantity = Quantity()
    buy_account = Reference(Account, among=own_accounts, required=False, label=_("buyer's account"))
    sell_account = Reference(
        Account, among=own_accounts, required=False, label=_("seller's account")
    )
    reason = serializers.ChoiceField(
        CrossReason.choices,
        required=False,
        label=_("reason"),
        help_text=_("Needed at the best bid or ask."),
    )
    participant = Reference(Participant, required=False)


def _cross_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(Cross.objects.get(pk=ticket["id"]), pending=not done)


@operation(
    "cross.enter",
    _("Enter a cross"),
    allowed=supervisors_or(Role.PNP),
    input=CrossInput,
    finish=_cross_after,
    journalled=True,
    order_entry=True,
)
def cross_enter(
    *,
    actor: Actor,
    now: datetime,
    client_order_id: str,
    buy_account: Account | None = None,
    sell_account: Account | None = None,
    reason: str | None = None,
    connection: Connection | None = None,
    participant: Participant | None = None,
    **terms: Any,
) -> Ticket:
    """It trades at once, or goes to auction if its size or its price calls for one."""
    if reason in VENUE_ONLY and not actor.is_house:
        raise Refused(
            rules.TRD_86, _("Only the venue enters a cross for this reason."), field="reason"
        )
    if actor.is_house and not connection:
        terms.pop("professional", None)
    broker = broker_for(actor, connection, participant)
    buy, sell = (
        {
            **terms,
            **({"account": account} if account else {}),
            "client_order_id": f"{client_order_id}/{side}",
            "side": side,
            "type": OrderType.CROSS,
            "time_in_force": TimeInForce.DAY,
        }
        for side, account in ((Side.BUY, buy_account), (Side.SELL, sell_account))
    )
    names = [buy["client_order_id"], sell["client_order_id"]]
    intake = Intake(actor, now, broker.pk, names, new_count=2, on_behalf_of=connection)
    buy_id, sell_id = intake.cross(buy, sell, reason or "")
    commands = intake.commit()
    cross = Cross.objects.create(
        client_order_id=client_order_id, reason=reason, buy_order_id=buy_id, sell_order_id=sell_id
    )
    return Ticket({"id": cross.pk, "commands": commands})
