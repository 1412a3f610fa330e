"""Declaring a forward, which is then captured and allocated like any trade."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from rest_framework import serializers

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.models import FORWARD_VENUE, Side, Trade
from clearing.allocation.rules.capture import ALC_1
from clearing.custody.domain import ledger
from clearing.derivatives import hooks
from clearing.derivatives.domain import forward_terms, quotes, trades
from clearing.derivatives.models import Forward, ForwardStatus, Timing
from clearing.derivatives.rules import forwards as rules
from clearing.derivatives.services import settlements
from clearing.positions.models import Position, PositionKind
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument, InstrumentKind
from clearing.registry.queries import assets
from marketops.access.actors import SYSTEM, Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals import services as answers
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.approvals.services import AnswerInput
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Input, Percent, Quantity, Reference, Whole
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Forbidden, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

SHORTEST = whole_number(
    "forwards.shortest_days", _("Shortest term of a forward, in days"), 16, least=3, most=999
)
LONGEST = whole_number(
    "forwards.longest_days", _("Longest term of a forward, in days"), 999, least=3, most=3650
)
BROKERS = supervisors_or(Role.PNP)


class ForwardInput(Input):
    seldom_used = ("renews", "waive_tunnel")
    house_only = ("waive_tunnel",)

    participant = Reference(Participant, required=False)
    side = serializers.ChoiceField(Side.choices, label=_("side"))
    account = Reference(Account, required=False)
    asset = Reference(Instrument, among=assets, label=_("asset"))
    quantity = Quantity()
    price = Exact(max_digits=16, decimal_places=8, min_value=Decimal("0.01"), label=_("cash price"))
    period_rate = Percent(label=_("rate for the period, %"))
    term_days = Whole(min_value=1, max_value=10**4, label=_("term in calendar days"))
    counterparty = Reference(
        Participant,
        required=False,
        label=_("counterparty"),
        help_text=_("Left out, both sides are yours."),
    )
    other_account = Reference(
        Account,
        required=False,
        label=_("other side's account"),
        help_text=_("If that side is yours too."),
    )
    renews = Reference(Position, required=False, label=_("bought forward that it renews"))
    waive_tunnel = serializers.BooleanField(
        default=False, label=_("allow it outside the tunnel R5")
    )


@operation("forward.declare", _("Declare a forward"), allowed=BROKERS, input=ForwardInput)
def forward_declare(
    *,
    actor: Actor,
    now: datetime,
    side: str,
    term_days: int,
    waive_tunnel: bool,
    participant: Participant | None = None,
    counterparty: Participant | None = None,
    account: Account | None = None,
    other_account: Account | None = None,
    **terms: Any,
) -> Forward:
    """Another broker has until the session's end to accept. A renewal also settles the old
    contract's same quantity in two business days.
    """
    declarant = actor.party(
        participant or (account.participant if account and actor.is_house else None)
    )
    other = counterparty or (other_account.participant if other_account else declarant)
    due_at = quotes.check_in_session(now, rules.MKT_61)
    if waive_tunnel and not actor.is_house:
        raise Forbidden(_("Only the house waives the tunnel."), field="waive_tunnel")
    for broker, named, field in (
        (declarant, account, "account"),
        (other, other_account, "other_account"),
    ):
        capture.check_broker(broker, "counterparty")
        _check_account(broker, named, field)
    today, calendar, values = clock.business_date(now), calendars.exchange(), values_at(now)
    if not values[SHORTEST] <= term_days <= values[LONGEST]:
        raise Refused(
            rules.MKT_61,
            _("The term is from %(least)d to %(most)d days.")
            % {"least": values[SHORTEST], "most": values[LONGEST]},
            field="term_days",
        )
    forward = Forward(
        side=side,
        date=today,
        maturity=calendar.on_or_after(today + timedelta(days=term_days)),
        forward_price=forward_terms.forward_price(terms["price"], terms["period_rate"]),
        **terms,
    )
    ends = [(declarant, account), (other, other_account)]
    (forward.buyer, forward.buy_account), (forward.seller, forward.sell_account) = (
        ends if side == Side.BUY else ends[::-1]
    )
    capture.check_instrument(forward.asset, forward.maturity)
    instrument_status.check_new_contract(forward.asset, today, ALC_1)
    Headroom(declarant.pk).take(forward.asset, forward.quantity, forward.forward_price)
    hooks.forward_declaring.send(Forward, asset=forward.asset, quantity=forward.quantity)
    if forward.renews:
        _check_renewal(forward, now)
    if not waive_tunnel:
        if not forward.renews:
            forward_terms.check_price(forward)
        forward_terms.check_rate(forward, calendar)
    forward.save()
    summary = _(
        "Forward from %(code)s: it would %(side)s %(quantity)d %(asset)s at %(price)s for "
        "%(maturity)s"
    ) % {
        "code": declarant.code,
        "side": Side(side).label.lower(),
        "quantity": forward.quantity,
        "asset": forward.asset,
        "price": decimal_text(forward.forward_price),
        "maturity": forward.maturity,
    }
    parties = [] if other == declarant else [Party(other, "counterparty", due_at, Silence.REJECT)]
    COUNTERPARTY.start(
        forward,
        actor=procedures.on_behalf(actor, declarant),
        now=now,
        summary=summary,
        stages=[parties],
    )
    return forward


def _check_account(broker: Participant, account: Account | None, field: str) -> None:
    if account and account.participant_id != broker.pk:
        raise Invalid(
            _("%(account)s is not at participant %(code)s.")
            % {"account": account, "code": broker.code},
            field=field,
        )


def _check_renewal(forward: Forward, now: datetime) -> None:
    old = forward.renews
    assert old
    if (old.kind, old.account, old.asset, forward.side) != (
        PositionKind.FORWARD,
        forward.buy_account,
        forward.asset,
        Side.BUY,
    ):
        raise Refused(
            rules.MKT_63,
            _(
                "A renewal is bought by the account, and in the asset, of the forward that it "
                "renews."
            ),
            field="renews",
        )
    forward_terms.check_renewal_price(forward)
    with transaction.atomic():
        _settle_old(forward, now)
        transaction.set_rollback(True)


def _settle_old(forward: Forward, now: datetime) -> None:
    settlements.forward_settle(
        actor=SYSTEM,
        now=now,
        position=forward.renews,
        timing=Timing.TWO_DAYS,
        quantity=forward.quantity,
    )


class AcceptanceInput(AnswerInput):
    account = Reference(Account, required=False, help_text=_("Your capture account, if left out."))


@operation(
    "forward.approve",
    _("Accept"),
    allowed=BROKERS,
    input=AcceptanceInput,
    target="forward",
    offered=answers.approve.offered,
)
def forward_approve(
    *, actor: Actor, now: datetime, forward: Forward, reason: str, account: Account | None = None
) -> Forward:
    if account:
        other_side = "sell" if forward.side == Side.BUY else "buy"
        _check_account(
            forward.seller if forward.side == Side.BUY else forward.buyer, account, "account"
        )
        Forward.objects.filter(pk=forward.pk).update(**{f"{other_side}_account": account})
    answers.approve(actor=actor, now=now, record=forward, reason=reason)
    return forward


def _decided(forward: Forward, status: Status, now: datetime) -> None:
    forward.status = (
        ForwardStatus.OPEN if status == Status.APPROVED else ForwardStatus(status.value)
    )
    if status == Status.APPROVED:
        ledger.hold()
        if forward.renews:
            _settle_old(forward, now)
        forward.trade = _capture(forward, now)
    forward.save(update_fields=["status", "trade"])
    feed.publish_to(
        now,
        f"forward.{forward.status}",
        [forward.buyer_id, forward.seller_id],
        {"id": forward.pk, "trade": forward.trade_id},
    )


def _capture(forward: Forward, now: datetime) -> Trade:
    draft = trades.companion(
        forward.asset, "T", InstrumentKind.FORWARD, forward.date, underlying=forward.asset
    )
    (instrument,) = trades.registered([draft], forward.date)
    sides = {
        name: getattr(forward, name)
        for name in ("quantity", "buyer_id", "seller_id", "buy_account_id", "sell_account_id")
    }
    capture.capture(
        now,
        [
            capture.Execution(
                instrument.pk, FORWARD_VENUE, forward.pk, now, forward.forward_price, **sides
            )
        ],
    )
    return Trade.objects.get(
        trade_date=forward.date, instrument=instrument, venue=FORWARD_VENUE, number=forward.pk
    )


COUNTERPARTY = Procedure("forward", Forward, _decided, rules.MKT_61)
