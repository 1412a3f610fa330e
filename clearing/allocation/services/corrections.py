"""Correcting, cancelling and including trades. Two supervisors always take part."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.allocation import hooks
from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.domain.cancellations import cancel_trades
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models import (
    CORRECTION_VENUE,
    EXERCISE_VENUE,
    FORWARD_VENUE,
    LENDING_VENUE,
    CorrectionKind,
    CorrectionState,
    Trade,
    TradeCorrection,
)
from clearing.allocation.rules import capture as rules
from clearing.allocation.rules.capture import ALC_1
from clearing.registry.domain import contracts
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Instrument, Market
from marketops import inputs
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Names, Quantity, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Refused
from marketops.records import feed
from marketops.timekeeping import clock

WINDOW = timedelta(minutes=30)
GRAVE_WINDOW = timedelta(minutes=10)
GRAVE_LOSS = Decimal(10_000_000)
NEEDED = {
    CorrectionKind.CANCEL: ({"trades"}, set()),
    CorrectionKind.BREACH: ({"trades"}, set()),
    CorrectionKind.CORRECT: ({"trades"}, {"price", "quantity"}),
    CorrectionKind.GRAVE_ERROR: ({"trades", "loss"}, set()),
    CorrectionKind.INCLUDE: ({"instrument", "price", "quantity", "buyer", "seller"}, set()),
}


class TradeCorrectionInput(Input):
    example = {"trades": [1]}
    seldom_used = ("instrument", "buyer", "seller", "loss")

    kind = serializers.ChoiceField([(each.value, each.label) for each in NEEDED], label=_("kind"))
    trades = Names(
        Trade,
        required=False,
        label=_("trades"),
        help_text=_("One; for a grave error, all that it caused."),
    )
    price = inputs.SignedPrice(required=False)
    quantity = Quantity(required=False)
    reason = Text(label=_("reason"))
    justification = Text(default="", label=_("justification"), help_text=_("Of a late request."))
    instrument = Reference(Instrument, required=False)
    buyer = Reference(Participant, required=False, label=_("buyer"))
    seller = Reference(Participant, required=False, label=_("seller"))
    loss = Amount(label=_("loss"), required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {name for name, value in attrs.items() if value or value == 0} - {
            "kind",
            "reason",
            "justification",
        }
        needed, optional = NEEDED[attrs["kind"]]
        errors = dict.fromkeys(needed - given, _("This kind of request needs it."))
        errors |= dict.fromkeys(given - needed - optional, _("This kind of request takes none."))
        if optional and not given & optional:
            errors["price"] = _("Give the right price, the right quantity, or both.")
        if len(attrs.get("trades", ())) > 1 and attrs["kind"] != CorrectionKind.GRAVE_ERROR:
            errors["trades"] = _("Name one trade.")
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


@operation(
    "trade.correct",
    _("Ask to correct a trade"),
    allowed=supervisors_or(Role.PNP),
    input=TradeCorrectionInput,
)
def trade_correct(
    *, actor: Actor, now: datetime, kind: str, trades: Sequence[Trade] = (), **terms: Any
) -> TradeCorrection:
    """A supervisor accepts it, the other broker consents, and a second supervisor approves."""
    if kind == CorrectionKind.BREACH and not actor.is_house:
        raise Forbidden(_("Only the venue cancels a trade for breaking the rules."), field="kind")
    correction = TradeCorrection(kind=kind, participant=actor.participant, **terms)
    today = clock.business_date(now)
    if kind == CorrectionKind.INCLUDE:
        assert correction.instrument
        _check_inclusion(correction, now)
        ends = filter(
            None, (session_end(correction.instrument, today) for session_end in hooks.SESSION_ENDS)
        )
        correction.late = now > next(ends, now) + WINDOW
    else:
        window = GRAVE_WINDOW if kind == CorrectionKind.GRAVE_ERROR else WINDOW
        correction.late = not actor.is_house and any(
            now > trade.traded_at + window for trade in trades
        )
    if kind == CorrectionKind.CORRECT:
        (old,) = trades
        correction.instrument, correction.buyer, correction.seller = (
            old.instrument,
            old.buyer,
            old.seller,
        )
        correction.price, correction.quantity = (
            old.price if correction.price is None else correction.price,
            correction.quantity or old.quantity,
        )
        correction.traded_at = old.traded_at
    if correction.instrument and correction.price is not None:
        contracts.check_price(correction.instrument, correction.price, clock.business_date(now))
    if correction.instrument and correction.quantity:
        Headroom(actor.participant_id).take(
            correction.instrument, correction.quantity, correction.price
        )
    if kind == CorrectionKind.GRAVE_ERROR and (correction.late or terms["loss"] < GRAVE_LOSS):
        detail = _(
            "Without consent, trades are cancelled only within 10 minutes, for a loss of R$ "
            "10,000,000 or more."
        )
        raise Refused(rules.TRD_63, detail, field="trades" if correction.late else "loss")
    submit(correction, trades, actor, now)
    return correction


def _check_inclusion(correction: TradeCorrection, now: datetime) -> None:
    assert correction.instrument
    today = clock.business_date(now)
    capture.check_day(today)
    capture.check_instrument(correction.instrument, today)
    instrument_status.check_not_ended([correction.instrument], today, ALC_1, "instrument")
    for field in ("buyer", "seller"):
        capture.check_broker(getattr(correction, field), field)
    correction.traded_at = now


def submit(
    correction: TradeCorrection, trades: Sequence[Trade], actor: Actor, now: datetime
) -> None:
    sides = [(each.buyer_id, each.seller_id) for each in trades] or [
        (correction.buyer_id or 0, correction.seller_id or 0)
    ]
    if actor.participant and any(actor.participant_id not in pair for pair in sides):
        raise Forbidden(_("Only a broker that made a trade can ask for this."))
    hooks.correction_asked.send(TradeCorrection, correction=correction, trades=trades, now=now)
    if correction.late and not correction.justification:
        detail = _("The 30 minutes are over. A late request needs a justification.")
        raise Refused(rules.TRD_61, detail, field="justification")
    if any(trade.venue == LENDING_VENUE for trade in trades):
        raise Refused(
            rules.ALC_6,
            _("A loan is cancelled with a request of its own, under Lending."),
            field="trades",
        )
    tomorrow = clock.business_date(now) + timedelta(days=1)
    timetables = Timetables(now)
    days = [(trade.trade_date, trade.settlement_date, trade.instrument) for trade in trades]
    correction.closes_at = min(
        timetables[day].last_move(
            settles, is_cash=not instrument or instrument.market == Market.CASH
        )
        for day, settles, instrument in days
        or [(clock.business_date(now), tomorrow, correction.instrument)]
    )
    is_repriced = correction.kind == CorrectionKind.CORRECT
    if any(
        trade.venue == EXERCISE_VENUE or (is_repriced and trade.venue == FORWARD_VENUE)
        for trade in trades
    ):
        raise Refused(
            rules.ALC_6,
            _("An exercise is final, and a forward can only be cancelled."),
            field="trades",
        )
    if now > correction.closes_at or any(trade.cancelled_at for trade in trades):
        raise Refused(
            rules.ALC_6,
            _("The trade is already cancelled, or its settlement day has begun."),
            field="trades",
        )
    correction.trades = sorted({trade.pk for trade in trades})
    correction.brokers = sorted({broker for pair in sides for broker in pair})
    correction.save()

    house = [Party(None, "supervisor", correction.closes_at, Silence.REJECT)]
    by_consent = correction.kind in (
        CorrectionKind.CANCEL,
        CorrectionKind.CORRECT,
        CorrectionKind.INCLUDE,
    )
    others = Participant.objects.filter(pk__in=correction.brokers if by_consent else []).exclude(
        pk=actor.participant_id or 0
    )
    consents = [
        Party(broker, "broker", correction.closes_at, Silence.REJECT, WINDOW)
        for broker in others.order_by("pk")
    ]
    stages = [[] if actor.is_house else house, consents, house]
    named = ", ".join(f"#{key}" for key in correction.trades[:5])
    summary = concat(correction.get_kind_display(), f" {named}: ", correction.reason)
    APPROVAL.start(correction, actor=actor, now=now, summary=summary, stages=stages)
    if correction.late:
        feed.publish(
            now,
            "correction.late",
            None,
            {"id": correction.pk, "justification": correction.justification},
        )


def _decided(correction: TradeCorrection, status: Status, now: datetime) -> None:
    correction.status = (
        CorrectionState.EFFECTIVE if status == Status.APPROVED else CorrectionState(status.value)
    )
    if status == Status.APPROVED:
        cancelled = cancel_trades(now, correction.trades)
        if correction.traded_at:
            correction.new_trade = _capture(correction, now)
        hooks.trades_cancelled.send(
            TradeCorrection, correction=correction, trades=cancelled, now=now
        )
    correction.save(update_fields=["status", "new_trade"])


def _capture(correction: TradeCorrection, now: datetime) -> Trade:
    """Into both capture accounts, with fresh limits: the old allocations may no longer fit."""
    names = ("instrument_id", "traded_at", "price", "quantity", "buyer_id", "seller_id")
    terms = {name: getattr(correction, name) for name in names}
    dates = Trade.objects.filter(pk__in=correction.trades).values_list("trade_date", flat=True)
    day = dates.first() or clock.business_date(terms["traded_at"])
    capture.capture(
        now,
        [capture.Execution(venue=CORRECTION_VENUE, number=correction.pk, trade_date=day, **terms)],
        clock_from=now,
    )

    return Trade.objects.get(
        trade_date=day,
        instrument=terms["instrument_id"],
        venue=CORRECTION_VENUE,
        number=correction.pk,
    )


APPROVAL = Procedure("trade_correction", TradeCorrection, _decided, rules.TRD_61)


class EvidenceInput(Input):
    reason = Text(label=_("what is wanted"))


def _can_be_asked(correction: TradeCorrection, actor: Actor) -> bool:
    return correction.status == CorrectionState.PENDING and correction.participant_id is not None


@operation(
    "correction.ask_for_evidence",
    _("Ask for evidence"),
    allowed=supervisors,
    input=EvidenceInput,
    target="correction",
    offered=_can_be_asked,
)
def correction_ask_for_evidence(
    *, actor: Actor, now: datetime, correction: TradeCorrection, reason: str
) -> TradeCorrection:
    """The broker answers with `approve/`, naming its evidence as the reason. Silence rejects."""
    if not _can_be_asked(correction, actor):
        raise Conflict(_("Only a broker's pending request can be asked for evidence."))
    approval, _subject = procedures.lock(correction)
    party = Party(
        correction.participant, "evidence", min(now + WINDOW, correction.closes_at), Silence.REJECT
    )
    procedures.ask_too(approval, party, now)
    feed.publish(
        now,
        "correction.evidence_wanted",
        correction.participant_id,
        {"id": correction.pk, "wanted": reason},
    )
    return correction
