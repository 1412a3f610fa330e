"""Linked purchases: a derivative sold and its asset bought in one session, to cover it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from clearing.allocation.models import Allocation, Side
from clearing.custody.domain import ledger
from clearing.custody.models import Holding, Obligation, ObligationKind
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.derivatives.models import LinkedPurchase, LinkState
from clearing.derivatives.rules import coverage as rules
from clearing.positions.domain import cover, kinds
from clearing.positions.models import Position, PositionKind
from clearing.registry.models import Account, Instrument
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.records import feed
from marketops.timekeeping import clock

PURCHASES = """
    SELECT part.account_id, coalesce(part.deposit_account_id, part.account_id), asset_id,
           part.carteira, part.settlement_date, array_agg(part.id), sum(part.quantity)::bigint
    FROM allocation_allocation part
    JOIN custody_obligation obligation ON obligation.id = obligation_id
    WHERE live AND part.carteira IN ('2601-8', '2701-4') AND trade_date = %(day)s
      AND side = 'buy' AND obligation.quantity > 0
    GROUP BY 1, 2, 3, 4, 5 ORDER BY min(part.id)
"""
# In the order in which they are served.
SALES = """
    SELECT position.account_id, underlying_id,
           CASE position.kind WHEN 'option' THEN '2701-4' ELSE '2601-8' END, position.id,
           least(sum(part.quantity), -position.quantity - covered_quantity)::bigint,
           CASE position.kind WHEN 'option' THEN round_lot ELSE 1 END
    FROM allocation_allocation part
    JOIN registry_instrument instrument ON instrument.id = part.instrument_id
    LEFT JOIN derivatives_forward forward USING (trade_id)
    JOIN positions_position position
        ON (position.account_id, position.instrument_id, contract)
         = (part.account_id, part.instrument_id, coalesce(forward.id, 0))
       AND position.settlement_date IS NULL AND leg <= 0
    WHERE part.live AND schedule <> 'cash' AND part.settlement_date > %(day)s
      AND trade_date = %(day)s AND part.side = 'sell' AND position.quantity < 0
      AND part.account_id = ANY(%(accounts)s::bigint[])
      AND part.carteira = CASE WHEN forward.id IS NULL THEN '2701-4' ELSE '2101-6' END
    GROUP BY position.id, instrument.id
    ORDER BY coalesce(position.maturity, expiry), strike, position.price DESC, contract, position.id
"""
# Links whose purchases were allocated elsewhere, cancelled, or sent back by their custodian.
CHANGED = """
    SELECT link.id FROM derivatives_linkedpurchase link WHERE status = 'pending' AND purchased > (
        SELECT coalesce(sum(part.quantity), 0) FROM allocation_allocation part
        JOIN custody_obligation obligation ON obligation.id = obligation_id
        WHERE part.id = ANY(link.allocations) AND live
          AND coalesce(obligation.deposit_account_id, part.account_id) = link.deposit_account_id)
"""


def link(night: Night) -> int:
    dropped = _drop_changed(night.now)
    purchases = sql.rows(PURCHASES, night.keys)
    if not purchases or LinkedPurchase.objects.filter(date=night.day).exists():
        return dropped
    sales: dict[tuple[int, int, str], list[list[int]]] = defaultdict(list)
    for account, asset, carteira, *sale in sql.rows(
        SALES, {**night.keys, "accounts": sql.array(row[0] for row in purchases)}
    ):
        sales[account, asset, carteira].append(sale)
    links = []
    for account, deposit, asset, carteira, settles, parts, purchased in purchases:
        left = purchased
        for sale in sales[account, asset, carteira]:
            position, uncovered, lot = sale
            if quantity := min(left, uncovered) // lot * lot:
                left, sale[1] = left - quantity, uncovered - quantity
                links.append(
                    LinkedPurchase(
                        position_id=position,
                        deposit_account_id=deposit,
                        date=night.day,
                        settlement_date=settles,
                        quantity=quantity,
                        allocations=parts,
                        purchased=purchased,
                    )
                )
    _publish(night.now, LinkedPurchase.objects.bulk_create(links))
    return dropped + len(links)


def _pending() -> QuerySet[LinkedPurchase]:
    return (
        LinkedPurchase.objects.filter(status=LinkState.PENDING)
        .select_related("position__instrument")
        .order_by("pk")
    )


def _drop_changed(now: datetime) -> int:
    return _drop(_pending().filter(pk__in=sql.column(CHANGED)), now)


def _drop(links: Iterable[LinkedPurchase], now: datetime) -> int:
    dropped = list(links)
    for each in dropped:
        rule = rules.POS_54 if each.position.kind == PositionKind.OPTION else rules.POS_57
        each.status, each.rule = LinkState.DROPPED, rule.id
    LinkedPurchase.objects.bulk_update(dropped, ["status", "rule"])
    _publish(now, dropped)
    return len(dropped)


def _publish(now: datetime, links: Collection[LinkedPurchase]) -> None:
    if not links:
        return
    rows = LinkedPurchase.objects.filter(pk__in=sql.among(each.pk for each in links)).order_by("pk")
    found = rows.values_list(
        "position__account__participant", "status", "pk", "position", "quantity"
    )
    feed.publish_all(
        now,
        (
            feed.Event(
                f"linked_purchase.{status}",
                reader,
                {"id": key, "position": position, "quantity": quantity},
            )
            for reader, status, key, position, quantity in found
        ),
    )


def give_way_to_request(positions: list[int], now: datetime, **signal: Any) -> None:
    _drop(_pending().filter(position__in=positions, position__kind=PositionKind.OPTION), now)


def cover_with_what_arrived(day: date, now: datetime, **signal: Any) -> None:
    if not _pending().filter(settlement_date__lte=day).exists():
        return
    _drop_changed(now)
    links = list(_pending().filter(settlement_date__lte=day))
    deposits = sql.among(each.deposit_account_id for each in links)
    holdings = Holding.objects.filter(account__in=deposits, carteira__in=COVER_CARTEIRAS)
    free = Counter(
        {
            (each.account_id, each.asset_id, each.carteira): each.quantity - each.blocked
            for each in holdings
        }
    )
    late = Obligation.objects.filter(
        kind=ObligationKind.FAIL,
        settlement_date__gt=day,
        carteira=Carteira.OPTION_COVER,
        quantity__gt=0,
    )
    failed = set(late.values_list("account", "asset"))
    uncovered = {each.position_id: each.position.uncovered for each in links}
    covers, dropped, done = [], [], []
    for each in links:
        position = each.position
        place = (
            each.deposit_account_id,
            position.instrument.underlying_id or 0,
            str(kinds.of(position).cover_carteira),
        )
        is_option = position.kind == PositionKind.OPTION
        if is_option and (position.account_id, place[1]) in failed:
            dropped.append(each)
            continue
        if quantity := min(
            each.quantity - each.covered_quantity, uncovered[position.pk], free[place]
        ):
            covers.append(cover.Cover(position.pk, *place, quantity))
            free[place] -= quantity
            uncovered[position.pk] -= quantity
            each.covered_quantity += quantity
        if is_option or each.covered_quantity == each.quantity or not uncovered[position.pk]:
            each.status = LinkState.EFFECTIVE
            done.append(each)
    cover.lock(covers)
    LinkedPurchase.objects.bulk_update(links, ["covered_quantity", "status"])
    _drop(dropped, now)
    _publish(now, done)


def drop_never_delivered(
    account: Account, asset: Instrument, carteira: str, now: datetime, **signal: Any
) -> None:
    if carteira == Carteira.FORWARD_COVER:
        _drop(
            _pending().filter(
                position__account=account,
                position__instrument__underlying=asset,
                position__kind=PositionKind.FORWARD,
                settlement_date__lt=clock.business_date(now),
            ),
            now,
        )


def cover_from_balance(parts: list[Allocation], **signal: Any) -> None:
    """A call with no purchase beside it takes what its own account has free in 2701-4."""
    ledger.hold()
    for part in parts:
        position = Position.objects.filter(
            account=part.account_id, instrument=part.instrument_id, kind=PositionKind.OPTION
        ).first()
        asset = position and position.instrument.underlying_id
        if not (position and asset) or part.deposit_account_id:
            continue
        purchases = Allocation.objects.filter(
            live=True,
            carteira=Carteira.OPTION_COVER,
            trade_date=part.trade_date,
            account=part.account_id,
            side=Side.BUY,
        )
        if purchases.filter(obligation__asset=asset).exists():
            continue
        lot, free = (
            position.instrument.round_lot,
            ledger.free_in(part.account_id, asset, Carteira.OPTION_COVER),
        )
        if quantity := min(part.quantity, position.uncovered, free) // lot * lot:
            cover.lock(
                [cover.Cover(position.pk, part.account_id, asset, Carteira.OPTION_COVER, quantity)]
            )
