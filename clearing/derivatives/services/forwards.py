"""Declaring a forward, alone or with its cash trade. Each is then allocated like any trade."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from rest_framework import serializers

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.models import Side, Trade
from clearing.allocation.rules.capture import ALC_1
from clearing.custody.domain import ledger
from clearing.derivatives import hooks
from clearing.derivatives.domain import (
    financing,
    forward_booking,
    forward_terms,
    quotes,
    tied_trades,
)
from clearing.derivatives.models import Forward, ForwardStatus, Timing
from clearing.derivatives.rules import forwards as rules
from clearing.derivatives.services import settlements
from clearing.positions.models import Position, PositionKind
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets
from marketops.access.actors import SYSTEM, Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals import services as answers
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.approvals.services import AnswerInput
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Input, Percent, Quantity, Reference, Whole
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Forbidden, Invalid, Refused
from marketops.timekeeping import calendars, clock

SHORTEST = whole_number(
    "forwards.shortest_days", _("Shortest term of a forward, in days"), 16, least=3, most=999
)
LONGEST = whole_number(
    "forwards.longest_days", _("Longest term of a forward, in days"), 999, least=3, most=3650
)
BROKERS = supervisors_or(Role.PNP)
# What the two declarations of a forward with its cash trade must agree on.
MATCHED = {
    "asset": _("asset"),
    "quantity": _("quantity"),
    "price": _("cash price"),
    "period_rate": _("rate for the period, %"),
    "maturity": _("maturity"),
}


class ForwardInput(Input):
    seldom_used = ("reverses", "renews", "waive_tunnel")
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
    with_cash = serializers.BooleanField(
        default=False,
        label=_("with its cash trade (TV)"),
        help_text=_("The forward's buyer also sells the asset to its seller, at the cash price."),
    )
    reverses = Reference(
        Trade, required=False, label=_("cash purchase that it turns into a forward (TVR)")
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
    with_cash: bool = False,
    participant: Participant | None = None,
    counterparty: Participant | None = None,
    account: Account | None = None,
    other_account: Account | None = None,
    **terms: Any,
) -> Forward:
    """Another broker has until the session's end to accept. A renewal also settles the old
    contract's same quantity in two business days. With a cash trade the buyer declares first, and
    the seller accepts or declares the same terms.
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
        check_account(broker, named, field)
    today = clock.business_date(now)
    forward = Forward(
        side=side,
        date=today,
        maturity=maturity_of(term_days, now),
        with_cash=with_cash or "reverses" in terms,
        forward_price=forward_terms.forward_price(terms["price"], terms["period_rate"]),
        **terms,
    )
    ends = [(declarant, account), (other, other_account)]
    (forward.buyer, forward.buy_account), (forward.seller, forward.sell_account) = (
        ends if side == Side.BUY else ends[::-1]
    )
    if forward.with_cash and side == Side.SELL and other != declarant:
        return _match_the_buyers(forward, actor, now)
    capture.check_instrument(forward.asset, forward.maturity)
    instrument_status.check_new_contract(forward.asset, today, ALC_1)
    Headroom(declarant.pk).take(forward.asset, forward.quantity, forward.forward_price)
    if financing.needs_notice(forward):
        # It goes to auction in place of the quantity tunnel's refusal, if an auction can be held.
        instrument_status.check_open([forward.asset], now, "asset")
        financing.auction_cause(forward, now)
    else:
        hooks.forward_declaring.send(Forward, asset=forward.asset, quantity=forward.quantity)
    if forward.reverses:
        tied_trades.check_reversal(forward, now)
    elif forward.with_cash:
        financing.check_cash_price(forward)
    if forward.renews:
        _check_renewal(forward, now)
    if not waive_tunnel:
        if not forward.renews:
            forward_terms.check_price(forward)
        forward_terms.check_rate(forward, calendars.exchange())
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
    if forward.with_cash:
        cash = _("The forward's seller also buys them for cash, at %(price)s.")
        summary = concat(summary, ". ", cash % {"price": decimal_text(forward.price)})
    parties = [] if other == declarant else [Party(other, "counterparty", due_at, Silence.REJECT)]
    COUNTERPARTY.start(
        forward,
        actor=procedures.on_behalf(actor, declarant),
        now=now,
        summary=summary,
        stages=[parties],
    )
    return forward


def maturity_of(term_days: int, now: datetime) -> date:
    values = values_at(now)
    if not values[SHORTEST] <= term_days <= values[LONGEST]:
        raise Refused(
            rules.MKT_61,
            _("The term is from %(least)d to %(most)d days.")
            % {"least": values[SHORTEST], "most": values[LONGEST]},
            field="term_days",
        )
    return calendars.exchange().on_or_after(clock.business_date(now) + timedelta(days=term_days))


def _match_the_buyers(sale: Forward, actor: Actor, now: datetime) -> Forward:
    """The seller's declaration accepts the buyer's oldest one with the same terms."""
    if sale.reverses or sale.renews:
        raise Refused(
            rules.MKT_66 if sale.reverses else rules.MKT_63,
            _("Only the forward's buyer names what it reverses or renews."),
            field="reverses" if sale.reverses else "renews",
        )
    ledger.hold()
    waiting = Forward.objects.filter(
        status=ForwardStatus.PENDING, with_cash=True, buyer=sale.buyer, seller=sale.seller
    )
    differences = {
        each: [name for name in MATCHED if getattr(each, name) != getattr(sale, name)]
        for each in waiting.select_related("asset").order_by("pk")
    }
    if not differences:
        detail = _("The buyer declares first, and %(code)s has no declaration waiting for you.")
        raise Refused(rules.MKT_65, detail % {"code": sale.buyer.code}, field="counterparty")
    nearest = min(differences, key=lambda each: len(differences[each]))
    if names := differences[nearest]:
        listed = concat(*[part for name in names for part in (", ", MATCHED[name])][1:])
        raise Refused(
            rules.MKT_66 if nearest.reverses_id else rules.MKT_65,
            _("Nothing is booked. The buyer's declaration %(id)d differs in: %(terms)s.")
            % {"id": nearest.pk, "terms": listed},
        )
    return forward_approve(
        actor=actor, now=now, forward=nearest, reason="", account=sale.sell_account
    )


def check_account(broker: Participant, account: Account | None, field: str) -> None:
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
        check_account(
            forward.seller if forward.side == Side.BUY else forward.buyer, account, "account"
        )
        Forward.objects.filter(pk=forward.pk).update(**{f"{other_side}_account": account})
    answers.approve(actor=actor, now=now, record=forward, reason=reason)
    return forward


def _decided(forward: Forward, status: Status, now: datetime) -> None:
    if status != Status.APPROVED:
        forward_booking.set_status(forward, ForwardStatus(status.value), now)
        return
    ledger.hold()
    if cause := financing.auction_cause(forward, now):
        instrument_status.check_open([forward.asset], now, "asset")
        financing.start_auction(forward, cause, now)
    else:
        prepare_to_book(forward, now)
        forward_booking.book(forward, now)


def prepare_to_book(forward: Forward, now: datetime) -> None:
    """Refuses a cash trade in a halt, and settles the contract that a renewal replaces."""
    if forward.with_cash:
        instrument_status.check_open([forward.asset], now, "asset")
    if forward.renews:
        _settle_old(forward, now)


COUNTERPARTY = Procedure("forward", Forward, _decided, rules.MKT_61)
