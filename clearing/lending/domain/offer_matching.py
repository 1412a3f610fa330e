"""Automatic matching in the electronic book."""

from datetime import datetime

from django.db import transaction

from clearing.custody.domain import ledger
from clearing.lending.domain import deals, modalities, offer_book
from clearing.lending.models import LoanSide, OfferType
from marketops.access.actors import SYSTEM
from marketops.parameters import cut_offs
from marketops.problems import Problem
from marketops.timekeeping import clock


def match(now: datetime, asset_id: int, modality: str) -> None:
    """A pair that cannot deal is passed over, and both offers stay."""
    profile, today = modalities.PROFILES[modality], clock.business_date(now)
    if not profile.is_electronic or now > cut_offs.on(today, profile.grid.deal):
        return
    book = offer_book.resting().filter(asset=asset_id, modality=modality, trades_from__lte=today)
    asks = book.filter(side=LoanSide.LEND).order_by(*offer_book.LEND_PRIORITY)
    best = asks.first()
    bids = book.filter(type=OfferType.LIMIT, rate__gte=best.rate) if best else book.none()
    for bid in bids.order_by(*offer_book.BORROW_PRIORITY):
        for ask in asks.filter(rate__lte=bid.rate):
            try:
                with transaction.atomic():
                    deals.make_deal(
                        SYSTEM, now, ask, bid.party, min(ask.open_quantity, bid.open_quantity), bid
                    )
            except Problem:
                bid.refresh_from_db()
            if not bid.open_quantity:
                break


def open_day(now: datetime) -> None:
    ledger.hold()
    due = offer_book.resting().filter(matches_at__lte=now)
    books = sorted(set(due.values_list("asset", "modality")))
    due.update(matches_at=offer_book.next_opening(now))
    for asset_id, modality in books:
        match(now, asset_id, modality)
