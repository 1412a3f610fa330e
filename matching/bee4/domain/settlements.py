"""Delivery against payment, one trade at a time. Callers have taken `wallets.hold`."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from clearing.allocation.models import Trade
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, LockPurpose, MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.settlement.domain import banks
from marketops.db import sql
from marketops.money import to_cents
from marketops.parameters import cut_offs
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER
from matching.bee4.domain import parameters, wallets
from matching.bee4.models import Cycle, DeliveryStatus, Offering, OfferingStatus, TokenSettlement
from matching.domain import units
from matching.engine.weekly.credit import pair

CREDIT = """
    SELECT given.participant_id, given.counterparty_id, least(given.amount, back.amount) - (
        SELECT coalesce(sum(amount), 0) FROM bee4_tokensettlement
        WHERE due_at IS NOT NULL AND trade_id IS NOT NULL
          AND least(payer_id, payee_id) = given.participant_id
          AND greatest(payer_id, payee_id) = given.counterparty_id)
    FROM bee4_counterpartylimit given
    JOIN bee4_counterpartylimit back
        ON (back.participant_id, back.counterparty_id)
         = (given.counterparty_id, given.participant_id)
    WHERE given.enabled AND back.enabled AND given.participant_id < given.counterparty_id
"""


def credit() -> dict[str, int]:
    """The value that each pair of brokers may still trade, in the engine's terms."""
    return {pair(one, other): max(units.to_units(left), 0) for one, other, left in sql.rows(CREDIT)}


def amount_of(price: Decimal, quantity: int) -> Decimal:
    return to_cents(Fraction(price) * quantity)


def of_trade(
    trade: Trade, cycle: Cycle, buy_account_id: int, sell_account_id: int
) -> TokenSettlement:
    return TokenSettlement(
        trade=trade,
        cycle=cycle,
        instrument_id=trade.instrument_id,
        quantity=trade.quantity,
        amount=trade.amount,
        payer_id=trade.buyer_id,
        payee_id=trade.seller_id,
        buy_account_id=buy_account_id,
        sell_account_id=sell_account_id,
        settlement_date=trade.settlement_date,
    )


def schedule(items: Sequence[TokenSettlement], now: datetime) -> None:
    """Store them, and block what they will deliver, which must be free."""
    starts = {
        day: cut_offs.on(day, parameters.INSTRUCTIONS)
        for day in {each.settlement_date for each in items}
    }
    for item in items:
        item.due_at = starts[item.settlement_date]
    TokenSettlement.objects.bulk_create(items)
    AssetLock.objects.bulk_create(
        wallets.lock_of(
            LockPurpose.TOKEN_SALE, each.pk, each.sell_account_id, each.instrument_id, each.quantity
        )
        for each in items
    )
    feed.publish_all(now, [event for item in items for event in _events(item)])


def advance(item: TokenSettlement, now: datetime) -> None:
    """Its next step is due."""
    if item.payer_id == item.payee_id:
        return settle(item, now)
    on_time, closes_at = (
        cut_offs.on(item.settlement_date, each)
        for each in (parameters.BANKS_ANSWER, parameters.PAYMENTS_CLOSE)
    )
    if item.status == DeliveryStatus.SCHEDULED:
        item.status, item.due_at = DeliveryStatus.AWAITING_PAYMENT, max(on_time, now)
        item.save(update_fields=["status", "due_at"])
        codes = {
            f"{side}_bank": getattr(banks.bank_of(getattr(item, side)), "code", None)
            for side in ("payer", "payee")
        }
        return feed.publish_all(
            now, _events(item, payer=item.payer.code, payee=item.payee.code, **codes)
        )
    expected_at = banks.expected_at(item.payer, on_time)
    if expected_at and expected_at <= min(now, closes_at):
        return settle(item, now)
    if now > closes_at:
        return end(item, DeliveryStatus.FAILED, now)
    item.due_at = min(expected_at or closes_at + JUST_AFTER, closes_at + JUST_AFTER)
    return item.save(update_fields=["due_at"])


def settle(item: TokenSettlement, now: datetime) -> None:
    """Moves the tokens, and then the cash. Within one broker, no cash moves here."""
    wallets.unblock(LockPurpose.TOKEN_SALE, item.pk)
    ends = ((item.sell_account_id, -1), (item.buy_account_id, 1))
    tokens = [
        ledger.Leg(account, item.instrument_id, Carteira.FREE, sign * item.quantity)
        for account, sign in ends
    ]
    ledger.exchange_with_house(MovementKind.GROSS, now, tokens)
    if item.payer_id != item.payee_id:
        ledger.exchange_with_house(
            MovementKind.GROSS,
            now,
            [ledger.Leg(account, amount=-sign * item.amount) for account, sign in ends],
        )
    end(item, DeliveryStatus.SETTLED, now)


def end(item: TokenSettlement, status: DeliveryStatus, now: datetime, **more: Any) -> None:
    wallets.unblock(LockPurpose.TOKEN_SALE, item.pk)
    item.status, item.due_at, item.ended_at = status, None, now
    item.save(update_fields=["status", "due_at", "ended_at"])
    feed.publish_all(now, _events(item, **more))
    under_way = TokenSettlement.objects.filter(due_at__isnull=False)
    if item.bid and not under_way.filter(bid__offering=item.bid.offering_id).exists():
        Offering.objects.filter(pk=item.bid.offering_id).update(status=OfferingStatus.SETTLED)
        feed.announce(now, "offering.settled", {"id": item.bid.offering_id})
    is_over = clock.business_date(now) >= item.settlement_date
    if item.cycle_id and is_over and not under_way.filter(cycle=item.cycle_id).exists():
        Cycle.objects.filter(pk=item.cycle_id).update(settled_at=now)
        feed.announce(now, "token_session.settled", {"id": item.cycle_id})


def _events(item: TokenSettlement, **more: Any) -> list[feed.Event]:
    data = {
        "id": item.pk,
        "trade": item.trade_id,
        "bid": item.bid_id,
        "quantity": item.quantity,
        "amount": item.amount,
        "settlement_date": item.settlement_date,
        **more,
    }
    return [
        feed.Event(f"token_settlement.{item.status}", reader, data)
        for reader in {item.payer_id, item.payee_id}
    ]
