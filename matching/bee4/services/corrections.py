"""Cancelling, amending and including orders and trades, for an error or by the venue's decision."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import CORRECTION_VENUE, CorrectionState, Trade
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Instrument
from marketops import inputs
from marketops.access.actors import SYSTEM, Actor, supervisors
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Forbidden, Invalid, Refused
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER
from matching.bee4 import queries, rules
from matching.bee4.domain import cycles, parameters, settlements, wallets
from matching.bee4.models import (
    Cycle,
    CycleStatus,
    DeliveryStatus,
    RequestKind,
    Token,
    TokenCorrection,
    TokenSettlement,
)
from matching.bee4.services.tokens import Fault
from matching.domain import journal, units
from matching.domain.exposure import Exposure
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.engine.weekly.credit import pair
from matching.entry.intake import Intake
from matching.entry.order_checks import check_terms
from matching.models import LIVE, BookState, CommandKind, Order, Venue
from matching.services.corrections import restate_close
from matching.services.halts import ReasonInput
from matching.services.orders import brokers

BEFORE_THE_AUCTION = timedelta(minutes=15)
OF_AN_INCLUSION = {"instrument", "price", "quantity", "buy_account", "sell_account"}


class TokenCorrectionInput(Input):
    example = {"order": 1}
    seldom_used = ("instrument", "buy_account", "sell_account")

    kind = serializers.ChoiceField(RequestKind.choices, label=_("kind"))
    order = Reference(Order, required=False)
    trade = Reference(Trade, required=False)
    price = inputs.Price(required=False)
    quantity = Quantity(required=False)
    evidence = Text(max_length=2000, label=_("evidence of the operational error"))
    instrument = Reference(Instrument, among=queries.tokens, required=False)
    buy_account = AnyAccount(required=False, label=_("buyer's wallet"))
    sell_account = AnyAccount(required=False, label=_("seller's wallet"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given, kind = attrs.keys() - {"kind", "evidence"}, attrs["kind"]
        if kind == RequestKind.INCLUDE:
            if given != OF_AN_INCLUSION:
                raise serializers.ValidationError(
                    _("An inclusion gives the token, the price, the quantity and both wallets.")
                )
        elif given - {"price", "quantity"} not in ({"order"}, {"trade"}):
            raise serializers.ValidationError(_("Name one order, or one trade."))
        elif (kind == RequestKind.AMEND) != bool(given & {"price", "quantity"}):
            raise serializers.ValidationError(
                {"price": _("An amendment, and nothing else, gives a new price or quantity.")}
            )
        return attrs


@operation(
    "token_correction.ask", _("Ask for a correction"), allowed=brokers, input=TokenCorrectionInput
)
def token_correction_ask(*, actor: Actor, now: datetime, **terms: Any) -> TokenCorrection:
    """The other broker of a trade consents, and then a supervisor decides."""
    request = TokenCorrection(participant=actor.party(None), **terms)
    subject = request.order or request.trade
    if subject:
        request.instrument = subject.instrument
    if not Token.objects.filter(instrument=request.instrument).exists():
        raise Invalid(
            _("%(symbol)s is not listed under BEE4's rules.") % {"symbol": request.instrument}
        )
    check_terms(request.instrument, terms, clock.business_date(now), 0)
    due_at = _about_an_order(request, now) if request.order else _about_a_trade(request, actor, now)
    request.save()
    consent = (
        [Party(request.counterparty, "broker", due_at, Silence.REJECT)]
        if request.counterparty
        else []
    )
    summary = concat(request, f" · {request.instrument}: {request.evidence}")
    APPROVAL.start(
        request,
        actor=actor,
        now=now,
        summary=summary,
        stages=[consent, [Party(None, "supervisor", due_at, Silence.REJECT)]],
    )
    return request


def _about_an_order(request: TokenCorrection, now: datetime) -> datetime:
    request.cycle = cycles.current(now)
    cut_offs.check_limit(now, request.cycle.auction_at - BEFORE_THE_AUCTION, rules.BEE_34)
    _live_order(request)
    return request.cycle.auction_at - JUST_AFTER


def _live_order(request: TokenCorrection) -> Order:
    order = Order.objects.filter(pk=request.order_id or 0, status__in=LIVE).first()
    if order is None:
        raise Conflict(_("This order is no longer open."), field="order")
    return order


def _about_a_trade(request: TokenCorrection, actor: Actor, now: datetime) -> datetime:
    if request.trade:
        item = _unsettled(request.trade)
        request.buy_account, request.sell_account = item.buy_account, item.sell_account
        if request.kind == RequestKind.AMEND:
            request.price, request.quantity = (
                request.price or request.trade.price,
                request.quantity or request.trade.quantity,
            )
        cycle = item.cycle
    else:
        cycle = (
            Cycle.objects.filter(auction_at__lte=now)
            .exclude(status=CycleStatus.CANCELLED)
            .order_by("week")
            .last()
        )
    if cycle is None:
        raise Refused(rules.BEE_33, _("No session has been held."))
    assert request.buy_account
    assert request.sell_account
    sides = {request.buy_account.participant, request.sell_account.participant}
    if request.participant not in sides:
        raise Forbidden(_("Only a broker that made a trade can ask for this."))
    request.cycle, request.counterparty = cycle, next(iter(sides - {request.participant}), None)
    return cut_offs.check_limit(
        now, cut_offs.on(cycle.settlement_date, parameters.INSTRUCTIONS) - JUST_AFTER, rules.BEE_36
    )


def _unsettled(trade: Trade) -> TokenSettlement:
    item = TokenSettlement.objects.get(trade=trade)
    if item.due_at is None:
        raise Refused(
            rules.BEE_36,
            _("This trade is %(status)s.") % {"status": item.get_status_display().lower()},
            field="trade",
        )
    return item


def _decided(request: TokenCorrection, status: Status, now: datetime) -> None:
    request.status = (
        CorrectionState.EFFECTIVE if status == Status.APPROVED else CorrectionState(status.value)
    )
    if status == Status.APPROVED and request.order:
        _correct_order(request, now)
    elif status == Status.APPROVED:
        _correct_trade(request, now)
    request.save(update_fields=["status", "new_trade"])


APPROVAL = Procedure("token_correction", TokenCorrection, _decided, rules.BEE_33)


def _correct_order(request: TokenCorrection, now: datetime) -> None:
    order = _live_order(request)
    intake = Intake(SYSTEM, now, order.participant_id, [order.client_order_id])
    if request.kind == RequestKind.CANCEL:
        intake.cancel(client_order_id=order.client_order_id)
    else:
        _check_amendable(order, request)
        changes = {
            name: value for name in ("price", "quantity") if (value := getattr(request, name))
        }
        intake.amend(client_order_id=order.client_order_id, **changes)
    intake.commit()


def _check_amendable(order: Order, request: TokenCorrection) -> None:
    """Checks now what the book would refuse, since the book sees it only after the approval."""
    listing = order.instrument.listing
    low, high = PROFILES[listing.venue].limits(Session.from_json(listing.engine_state)).static
    if not low <= units.optional_units(request.price or order.price) <= high:
        raise Refused(rules.BEE_16, _("That price is outside the tunnel."), field="price")
    if (
        listing.state != BookState.AUCTION
        or (request.quantity or order.quantity) <= order.filled_quantity
    ):
        raise Conflict(
            _("The book takes no amendment now, or the order has already filled that much.")
        )


def _correct_trade(request: TokenCorrection, now: datetime) -> None:
    """An amended trade is cancelled, and another takes its place."""
    wallets.hold()
    if request.trade:
        _cancel(_unsettled(request.trade), now, request.evidence)
    if request.kind != RequestKind.CANCEL:
        _include(request, now)


def _include(request: TokenCorrection, now: datetime) -> None:
    buyer, seller, price, quantity = (
        request.buy_account,
        request.sell_account,
        request.price,
        request.quantity,
    )
    if not (buyer and seller and price and quantity):
        raise ValueError(f"{request} is not a whole trade")
    amount, cycle = settlements.amount_of(price, quantity), request.cycle
    for field, wallet in (("buy_account", buyer), ("sell_account", seller)):
        wallets.check_wallet(wallet, rules.BEE_9, field)
    wallets.require_free(seller.pk, request.instrument, quantity, rules.BEE_9)
    orders = Exposure(buyer.participant_id, buyer.pk, 0, cycle.date).orders
    wallets.check_operating_limit(buyer.pk, orders.values(), amount)
    ends = buyer.participant_id, seller.participant_id
    if ends[0] != ends[1] and units.to_units(amount) > settlements.credit().get(pair(*ends), 0):
        raise Refused(rules.BEE_11, _("The two brokers have too little credit for each other."))
    request.new_trade = trade = Trade.objects.create(
        instrument=request.instrument,
        venue=CORRECTION_VENUE,
        number=request.pk,
        traded_at=request.trade.traded_at if request.trade else min(now, cycle.closes_at),
        trade_date=cycle.date,
        settlement_date=cycle.settlement_date,
        price=price,
        quantity=quantity,
        amount=amount,
        buyer_id=ends[0],
        seller_id=ends[1],
    )
    settlements.schedule([settlements.of_trade(trade, cycle, buyer.pk, seller.pk)], now)
    _restate(trade, trade.quantity)


def _cancel(item: TokenSettlement, now: datetime, reason: str) -> None:
    trade = item.trade
    assert trade
    Trade.objects.filter(pk=trade.pk).update(cancelled_at=now)
    settlements.end(item, DeliveryStatus.CANCELLED, now, reason=reason)
    restate_close(trade.instrument_id, Venue.BEE4, trade.trade_date)
    _restate(trade, -trade.quantity)


def _restate(trade: Trade, quantity: int) -> None:
    """Corrects the session's totals, on which the next reference price is based."""
    change = {
        "date": trade.trade_date.isoformat(),
        "quantity": quantity,
        "value": quantity * units.to_units(trade.price),
    }
    journal.append(SYSTEM, [journal.Line(trade.instrument.listing, CommandKind.RESTATE, change)])


class TradeCancellationInput(ReasonInput):
    ground = serializers.ChoiceField(Fault.choices, label=_("ground"))


@operation(
    "token_settlement.cancel",
    _("Cancel the trade"),
    allowed=supervisors,
    input=TradeCancellationInput,
    target="item",
    offered=lambda item, actor: bool(item.due_at and item.trade_id),
    shows_reason=True,
)
def trade_cancel(
    *, actor: Actor, now: datetime, item: TokenSettlement, ground: str, reason: str
) -> TokenSettlement:
    """It needs no consent, and both brokers are told at once."""
    if not item.trade:
        raise Refused(rules.BEE_35, _("This is a bid in an offering, not a trade."))
    wallets.hold()
    _unsettled(item.trade)
    _cancel(item, now, f"{Fault(ground).label}: {reason}")
    return item


def keep_tokens_out(trades: Sequence[Trade], **signal: Any) -> None:
    if any(trade.instrument.tokenised for trade in trades):
        raise Refused(
            rules.BEE_33,
            _("A trade in a token is corrected under BEE4's own corrections."),
            field="trades",
        )
