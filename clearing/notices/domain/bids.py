"""Storing, ending and allotting a notice's bids. Callers have taken `ledger.hold`."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet

from clearing.allocation.domain.eligibility import can_direct
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, LockPurpose
from clearing.custody.models.carteiras import BLOCKING_CARTEIRAS
from clearing.notices.models import BidStatus, NoticeBid, PublicNotice
from clearing.notices.rules import tenders
from clearing.registry.models import Account
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.money import to_cents
from marketops.problems import Refused
from marketops.records import feed
from marketops.rules import Rule

VALUE = "round({quantity} * %(price)s::numeric(40, 20) / %(factor)s, 2)"
OPEN_ON_SIDE = """
    FROM notices_noticebid WHERE notice_id = %(notice)s AND side = %(side)s AND status = 'open'
"""
ALLOT = f"""
    UPDATE notices_noticebid bid
    SET allotted = given, value = {VALUE.format(quantity="given")}, status = 'filled'
    FROM ({{shares}}) share WHERE bid.id = share.id AND given > 0
"""
# Rounding the running total makes the sellers' parts add up to the cent.
SHARE_OUT = """
    UPDATE notices_noticebid bid
    SET value = round(%(total)s * so_far / whole, 2)
        - round(%(total)s * (so_far - weight) / whole, 2)
    FROM (SELECT id, weight, sum(weight) OVER (ORDER BY id) AS so_far, sum(weight) OVER () AS whole
          FROM (SELECT id, ({weight})::numeric(50, 20) AS weight FROM notices_noticebid
                WHERE notice_id = %(notice)s AND side = 'sell' AND status = 'filled') weights) part
    WHERE bid.id = part.id AND whole > 0
"""
KEEP_WHAT_IS_SOLD = """
    WITH own AS (SELECT lock.id, allotted FROM custody_assetlock lock
                 JOIN notices_noticebid bid ON bid.id = owner
                 WHERE purpose = 'notice' AND notice_id = %(notice)s),
    cut AS (UPDATE custody_assetlock lock SET quantity = allotted FROM own
            WHERE lock.id = own.id AND allotted > 0)
    DELETE FROM custody_assetlock lock USING own WHERE lock.id = own.id AND allotted = 0
"""
TOTALS = """
    SELECT reader, notice_id AS notice, side, count(*) AS bids, sum(allotted)::bigint AS allotted,
           sum(withheld)::bigint AS withheld, sum(value) AS value
    FROM notices_noticebid, LATERAL (VALUES (participant_id), (other_party_id)) readers (reader)
    WHERE notice_id = %(notice)s AND status IN ('filled', 'unfilled') AND reader IS NOT NULL
    GROUP BY 1, 2, 3 ORDER BY 1, 3
"""


def keys(notice: PublicNotice, **more: Any) -> dict[str, Any]:
    """The parameters of the statements on its bids."""
    factor = notice.instrument.quotation_factor
    return {"notice": notice.pk, "price": notice.final_price, "factor": factor, **more}


def value_of(notice: PublicNotice, quantity: int, price: Decimal) -> Decimal:
    return to_cents(Fraction(price) * quantity / notice.instrument.quotation_factor)


def store(bid: NoticeBid, now: datetime, *, keeps_turn: bool = False) -> None:
    if not keeps_turn:
        bid.at, (bid.turn,) = now, sql.next_ids(NoticeBid, 1)
    bid.pk = bid.pk or bid.turn
    bid.participant_id = bid.account.participant_id
    if bid.deposit_account and bid.deposit_account.participant_id != bid.participant_id:
        bid.other_party_id = bid.deposit_account.participant_id
    bid.save()


def publish(bid: NoticeBid, event: str, now: datetime) -> None:
    data = {"id": bid.pk, "notice": bid.notice_id, "side": bid.side, "tranche": bid.tranche}
    readers = filter(None, [bid.participant_id, bid.other_party_id])
    feed.publish_to(now, f"notice_bid.{event}", readers, data)


def publish_totals(notice: PublicNotice, event: str, now: datetime) -> None:
    """An offering may have half a million bids, so each firm is told once."""
    feed.publish_selected(now, f"notice_bids.{event}", TOTALS, {"notice": notice.pk})


def locks_of(bids: QuerySet[NoticeBid]) -> QuerySet[AssetLock]:
    return AssetLock.objects.filter(purpose=LockPurpose.NOTICE, owner__in=bids.values("pk"))


def unlock(bid: NoticeBid) -> None:
    AssetLock.objects.filter(purpose=LockPurpose.NOTICE, owner=bid.pk).delete()


def lock(bid: NoticeBid, asset_id: int, quantity: int, place: ledger.Place) -> None:
    AssetLock.objects.create(
        account=place.account,
        asset_id=asset_id,
        carteira=place.carteira,
        quantity=quantity,
        purpose=LockPurpose.NOTICE,
        owner=bid.pk,
    )


def cover(bid: NoticeBid, quantity: int, rule: Rule) -> None:
    """Blocks what a sale would deliver, in place of whatever it had blocked."""
    assert bid.deposit_account
    assert bid.carteira
    unlock(bid)
    asset, source = bid.notice.instrument, bid.deposit_account
    names = {"account": source, "quantity": quantity, "asset": asset, "carteira": bid.carteira}
    free = ledger.free_in(source.pk, asset.pk, bid.carteira)
    stored = Account.with_unopened.get(pk=source.pk)
    is_fit = source.pk == bid.account_id or can_direct(bid.account, stored)
    if source.participant_id != bid.participant_id:
        rule = tenders.OFC_33 if bid.notice.is_tender else rule
        is_fit = is_fit and bid.carteira in BLOCKING_CARTEIRAS
    # One answer for every cause, so that it tells nothing of another firm's accounts.
    if not is_fit or free < quantity:
        detail = _(
            "This investor does not have %(quantity)d %(asset)s free to sell in carteira "
            "%(carteira)s of %(account)s."
        )
        raise Refused(rule, detail % names, field="quantity")
    lock(bid, asset.pk, quantity, ledger.Place(stored, bid.carteira))


def cancel(bid: NoticeBid, now: datetime) -> None:
    unlock(bid)
    bid.status = BidStatus.CANCELLED
    bid.save(update_fields=["status"])
    publish(bid, "cancelled", now)


def allot(shares: str, parameters: Mapping[str, Any]) -> None:
    """`shares` is SQL from `allotment`."""
    sql.execute(ALLOT.format(shares=shares), {"most_per_holder": None, **parameters})


def close(notice: PublicNotice) -> None:
    """Whatever was allotted nothing is over, and only what was sold stays blocked."""
    NoticeBid.objects.filter(notice=notice.pk, status=BidStatus.OPEN).update(
        status=BidStatus.UNFILLED
    )
    sql.execute(KEEP_WHAT_IS_SOLD, {"notice": notice.pk})


def share_out(notice: PublicNotice, total: Decimal, weight: str) -> None:
    """Gives the sellers that total, in proportion to `weight`, which is SQL."""
    sql.execute(SHARE_OUT.format(weight=weight), {"notice": notice.pk, "total": total})


def announce_rival(bid: NoticeBid, now: datetime) -> None:
    data = {"id": bid.notice_id, "participant": bid.participant.code}
    feed.announce(now, "notice.rival_offer", data | {"quantity": bid.quantity, "price": bid.price})
