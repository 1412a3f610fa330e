"""A request's end: its answers fill at the deadline, or it is cancelled before."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from django.db.models import Max

from clearing.allocation.domain import capture
from clearing.allocation.models import Trade
from marketops.access.actors import SYSTEM
from marketops.money import to_cents
from marketops.problems import Refused
from marketops.records import audit, feed
from matching.entry.order_checks import check_tradable
from matching.loop.results import direct_access
from matching.models import TradingConnection
from matching.quotes import queries
from matching.quotes.domain import events
from matching.quotes.domain.market import Market
from matching.quotes.models import AnswerStatus, AnyOffer, QuoteAnswer, QuoteRequest, RequestStatus
from matching.quotes.rules import SPC_23
from matching.rules.connections import TRD_74

Fill = tuple[QuoteAnswer, int]


def close_due(now: datetime) -> None:
    due = queries.open_requests().filter(ends_at__lte=now).order_by("pk")
    for request in due.select_for_update(no_key=True):
        before = audit.snapshot(request)
        _close(request, now)
        audit.record(
            actor=SYSTEM, now=now, action="quote_request.close", subject=request, before=before
        )


def cancel(request: QuoteRequest, now: datetime, rule: str | None = None) -> None:
    """The caller has locked it. Its answers are told only a cause that the market knows."""
    answers = _open_answers(request)
    request.status, request.rule = RequestStatus.CANCELLED, rule
    for answer in answers:
        answer.status, answer.rule = AnswerStatus.CANCELLED, rule
    _store(request, answers, now)


def _open_answers(request: QuoteRequest) -> list[QuoteAnswer]:
    answers = queries.open_answers().filter(request=request)
    return list(answers.select_related("participant", "connection").order_by("pk"))


def _close(request: QuoteRequest, now: datetime) -> None:
    market, answers = Market(request.instrument), _open_answers(request)
    try:
        check_tradable(request.instrument, request.date)
        market.check_not_halted()
    except Refused as refusal:
        cancel(request, now, refusal.rule.id)
        return
    offers: list[AnyOffer] = [request, *answers]
    for offer in offers:
        offer.rule = _rule_against(offer, market)
    fit = [] if request.rule else [each for each in answers if not each.rule]
    _trade(request, list(_fills(request, fit)), now)
    request.status = RequestStatus.CLOSED
    for answer in answers:
        partly = AnswerStatus.PARTLY_FILLED if answer.filled_quantity else AnswerStatus.EXPIRED
        answer.status = AnswerStatus.FILLED if answer.filled_quantity == answer.quantity else partly
    for offer in offers:
        if offer.filled_quantity < offer.quantity:
            offer.rule = offer.rule or SPC_23.id
    _store(request, answers, now)


def _rule_against(offer: AnyOffer, market: Market) -> str | None:
    """Capture cannot refuse, so what may have changed since the offer came is checked again."""
    blocked = TradingConnection.objects.filter(connection=offer.connection_id, blocked=True)
    if offer.connection_id and blocked.exists():
        return TRD_74.id
    try:
        capture.check_broker(offer.participant, "participant")
        market.check_price(offer.price)
    except Refused as refusal:
        return refusal.rule.id
    return None


def _fills(request: QuoteRequest, answers: Sequence[QuoteAnswer]) -> Iterator[Fill]:
    """The answers come in the order of their arrival, which the sort keeps within a price."""
    sign = 1 if request.is_buy else -1
    left, least = request.quantity, request.instrument.minimum_lot or 1
    for answer in sorted(answers, key=lambda each: sign * each.price):
        is_within_limit = sign * answer.price <= sign * request.price
        quantity = min(left, answer.quantity)
        # A broker's client may have answered unawares, but a cross never trades.
        is_opposed = answer.side != request.side and answer.participant_id != request.participant_id
        if is_opposed and is_within_limit and quantity >= least:
            left -= quantity
            yield answer, quantity


def _trade(request: QuoteRequest, fills: Sequence[Fill], now: datetime) -> None:
    if not fills:
        return
    instrument, access = request.instrument, direct_access()
    venue = instrument.listing.venue
    # Only the sweep makes these trades, so no one else is drawing their numbers.
    today = Trade.objects.filter(instrument=instrument, venue=venue, trade_date=request.date)
    last = today.aggregate(last=Max("number", default=0))["last"]
    executions, news = [], []
    for number, (answer, quantity) in enumerate(fills, last + 1):
        buy, sell = (request, answer) if request.is_buy else (answer, request)
        amount = to_cents(Fraction(answer.price) * quantity / instrument.quotation_factor)
        for offer in (buy, sell):
            offer.filled_quantity += quantity
            offer.filled_amount += amount
        executions.append(
            capture.Execution(
                instrument_id=instrument.pk,
                venue=venue,
                number=number,
                traded_at=now,
                price=answer.price,
                quantity=quantity,
                buyer_id=buy.participant_id,
                seller_id=sell.participant_id,
                buy_account_id=buy.account_id,
                sell_account_id=sell.account_id,
                buy_access=access.get(buy.connection_id),
                sell_access=access.get(sell.connection_id),
            )
        )
        news.append(
            {
                "instrument": instrument.symbol,
                "price": answer.price,
                "quantity": quantity,
                "buyer": buy.participant.code,
                "seller": sell.participant.code,
            }
        )
    capture.capture(now, executions)
    feed.publish_all(
        now, (feed.Event("large_lot.traded", None, each) for each in news), public=True
    )


def _store(request: QuoteRequest, answers: Sequence[QuoteAnswer], now: datetime) -> None:
    outcome = ["status", "rule", "filled_quantity", "filled_amount"]
    request.save(update_fields=outcome)
    QuoteAnswer.objects.bulk_update(answers, outcome)
    events.announce(request, now)
    events.report(now, request, *answers)
