from datetime import datetime
from typing import Any

from django.db.models import Max, QuerySet
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.models import Instrument
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Connection, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Invalid, Refused
from matching.domain import journal
from matching.entry.gate import settings_of
from matching.entry.order_checks import check_investor_id
from matching.entry.order_inputs import listed, tag_field
from matching.models import Order
from matching.models.controls import BlockedInvestorId, Means, TradingConnection
from matching.models.journal import Command, CommandKind
from matching.models.listings import Group, Listing
from matching.models.orders import LIVE, MassCancel
from matching.queries import with_cancelled_count
from matching.rules import connections as rules


class MassCancelInput(Input):
    connection = Reference(
        Connection,
        required=False,
        help_text=_("Left out, the caller's own; in the browser, the orders entered there."),
    )
    product = serializers.ChoiceField(
        Group.choices, source="group", required=False, label=_("product")
    )
    instrument = Reference(Instrument, among=listed, required=False)
    side = serializers.ChoiceField(Side.choices, required=False, label=_("side"))
    tag = tag_field()
    stp_id = Text(
        required=False,
        label=_("on behalf of the investor id"),
        help_text=_("From an investor's direct connection, for all of its direct connections."),
    )
    block = serializers.BooleanField(
        required=False, label=_("block new orders"), help_text=_("No unblocks.")
    )


def cancel_many(actor: Actor, orders: QuerySet[Order], **arguments: Any) -> list[int]:
    """Sends the cancellation to each book that has one of these orders, after any queued ones."""
    live = orders.filter(status__in=LIVE)
    listings = Listing.objects.filter(instrument__in=live.values("instrument")).only("partition")
    queued = Command.objects.filter(sequence=None, order__in=live.values("pk"))
    turn = queued.aggregate(last=Max("not_before"))["last"]
    lines = [
        journal.Line(listing, CommandKind.CANCEL_MANY, arguments, None, turn)
        for listing in listings
    ]
    return journal.append(actor, lines)


def _request_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(
        with_cancelled_count(MassCancel.objects.all()).get(pk=ticket["id"]), pending=not done
    )


@operation(
    "orders.mass_cancel",
    _("Cancel many orders"),
    allowed=supervisors_or(Role.PNP),
    input=MassCancelInput,
    finish=_request_after,
    order_entry=True,
)
def orders_mass_cancel(
    *,
    actor: Actor,
    now: datetime,
    connection: Connection | None = None,
    stp_id: str | None = None,
    **given: Any,
) -> Ticket:
    """Orders valid beyond the day stay, and so do those that an auction has locked."""
    connection = connection or actor.connection
    participant = actor.party(connection.participant if connection else None)
    locks.hold(locks.Lock.ORDER_ENTRY, participant.pk)
    request = MassCancel(
        participant=participant, connection=connection, stp_id=stp_id, at=now, **given
    )
    where = _on_behalf(actor, request) if stp_id else _of_connection(request)
    request.save()

    orders = Order.objects.filter(participant__in=where["participant"])
    if request.instrument:
        orders = orders.filter(instrument=request.instrument)
    if request.group:
        orders = orders.filter(instrument__listing__group=request.group)
    if request.side:
        where["is_buy"] = [request.side == Side.BUY]
    if request.tag:
        where["tag"] = [request.tag]
    commands = cancel_many(actor, orders, rule="TRD-72", where=where, request=request.pk)
    return Ticket({"id": request.pk, "commands": commands}, request)


def _of_connection(request: MassCancel) -> dict[str, list[Any]]:
    if request.block is not None:
        if request.connection is None:
            raise Invalid(_("Name the connection to block or unblock."), field="connection")
        settings = settings_of(request.connection)
        settings.blocked = request.block
        settings.save(update_fields=["blocked"])
    return {"participant": [request.participant_id], "connection": [request.connection_id]}


def _on_behalf(actor: Actor, request: MassCancel) -> dict[str, list[Any]]:
    assert request.stp_id
    check_investor_id(request.stp_id)
    direct = TradingConnection.objects.filter(means=Means.SPONSORED)
    own = (
        direct.filter(connection=actor.connection)
        .values_list("account__investor", flat=True)
        .first()
    )
    if own is None:
        detail = _("Only an investor's own direct connection cancels on its behalf.")
        raise Refused(rules.TRD_73, detail, field="stp_id")
    if request.side:
        raise Refused(
            rules.TRD_73, _("On behalf of an investor there is no side filter."), field="side"
        )
    if request.block:
        BlockedInvestorId.objects.get_or_create(investor_id=own, stp_id=request.stp_id)
    elif request.block is not None:
        BlockedInvestorId.objects.filter(investor=own, stp_id=request.stp_id).delete()
    theirs = list(
        direct.filter(account__investor=own).values_list("connection__participant", "connection")
    )
    return {
        "participant": [participant for participant, _connection in theirs],
        "connection": [connection for _participant, connection in theirs],
        "stp_id": [request.stp_id],
    }
