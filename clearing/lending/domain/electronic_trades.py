"""An electronic deal is a trade. Its loans pair the parts that its two sides are allocated in."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.db.models import Q

from clearing.allocation.domain import give_ups
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import LENDING_VENUE, Allocation, Side, Trade
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, LockPurpose
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, directions, limits, modalities, offer_locks
from clearing.lending.domain.splits import pair_off
from clearing.lending.models import (
    DealStatus,
    End,
    Loan,
    LoanDeal,
    LoanDirection,
    LoanSide,
    LoanStatus,
    RequestStatus,
)
from clearing.lending.rules import deals as rules
from clearing.positions.models import ChangeCause
from clearing.registry.domain.instruments import draft, register
from clearing.registry.models import TRANSITORY_TYPES, Account, Instrument, InstrumentKind
from marketops.db.columns import ZERO
from marketops.parameters import cut_offs

TRADE_SIDES = {LoanSide.LEND: Side.SELL, LoanSide.BORROW: Side.BUY}
SUFFIX = "-LOAN"


def side_of(part: Allocation) -> LoanSide:
    return LoanSide.LEND if part.side == Side.SELL else LoanSide.BORROW


def _instrument(asset: Instrument, today: date) -> Instrument:
    """Loans of an asset are traded in an instrument of their own, whose price is the rate."""
    if found := Instrument.objects.filter(kind=InstrumentKind.LOAN, underlying=asset).first():
        return found
    stem = asset.symbol if len(asset.symbol + SUFFIX) <= 20 else f"_{asset.pk}"
    made = draft(
        stem + SUFFIX,
        InstrumentKind.LOAN,
        today,
        name=asset.name,
        underlying=asset,
        round_lot=1,
        tick=Decimal("0.0001"),
    )
    register([made], today)
    return made


def capture(deal: LoanDeal, now: datetime) -> None:
    work, schedule = UnitOfWork(now), modalities.of(deal).schedule
    assert schedule
    day = work.timetables[deal.date]
    cut_offs.check_limit(now, day.final[schedule], rules.LND_36)

    shared = {
        "instrument_id": _instrument(deal.asset, deal.date).pk,
        "trade_date": deal.date,
        "settlement_date": day.settles[schedule],
        "price": deal.rate,
        "quantity": deal.quantity,
        "amount": ZERO,
    }
    deal.trade = Trade.objects.create(
        venue=LENDING_VENUE,
        number=deal.pk,
        traded_at=now,
        buyer=deal.borrower.executor,
        seller=deal.lender.executor,
        **shared,
    )
    deal.save(update_fields=["trade"])
    parts = {}
    for side, trade_side in TRADE_SIDES.items():
        party = deal.party(side)
        parts[side] = work.add(
            trade_id=deal.trade.pk,
            schedule=schedule,
            side=trade_side,
            participant_id=party.account.participant_id,
            account_id=party.account_id,
            carteira=Carteira.LENDING_OFFER if party.certified else party.carteira,
            deposit_account_id=None
            if party.deposit_account == party.account
            else party.deposit_account_id,
            clock_from=now,
            due_at=now if party.account.type in TRANSITORY_TYPES else None,
            **shared,
        )
        work.publish(
            "trade.captured", parts[side], instrument=str(deal.trade.instrument), price=deal.rate
        )
    work.flush()
    limits.check_concentration(deal, rules.LND_102)

    if deal.lender.certified:
        offer_locks.unfreeze(deal.lender, deal.quantity)
        AssetLock.objects.create(
            purpose=LockPurpose.DELIVERY,
            owner=parts[LoanSide.LEND].obligation_id or 0,
            until=deal.trade.settlement_date,
            account=deal.lender.deposit_account,
            asset=deal.asset,
            carteira=Carteira.LENDING_OFFER,
            quantity=deal.quantity,
        )
    for side, part in parts.items():
        if deal.party(side).gives_up and not deal.party(side).certified:
            give_ups.start_if_linked(work, part)
    work.flush()


def follow_allocation(trades: Collection[int], now: datetime, **signal: Any) -> None:
    ledger.hold()
    for deal in LoanDeal.objects.filter(trade__in=trades).order_by("pk"):
        parts = list(
            Allocation.objects.filter(trade=deal.trade_id, live=True)
            .select_related("account", "deposit_account")
            .order_by("pk")
        )
        _pair(deal, parts, now)
        directions.follow(deal, parts, now)


def _end(deal: LoanDeal, part: Allocation) -> End:
    party = deal.party(side_of(part))
    return End(
        part.account,
        part.deposit_account or part.account,
        party.carteira if party.certified else part.carteira,
        party.executor,
    )


def _pair(deal: LoanDeal, parts: Sequence[Allocation], now: datetime) -> None:
    """Pairs the parts into loans. An existing loan keeps its id, and takes the new accounts."""
    lent, borrowed = (
        [(_end(deal, part), part.quantity) for part in parts if side_of(part) == side]
        for side in LoanSide
    )
    known = deal.loans.filter(status=LoanStatus.OPEN).order_by("pk")
    for old, piece in zip_longest(list(known), pair_off(lent, borrowed)):
        if not piece:
            contracts.end(now, ChangeCause.CANCELLATION, [old], LoanStatus.CANCELLED)
            contracts.publish(now, "cancelled", [old.pk])
        elif not old or piece != (old.end(LoanSide.LEND), old.end(LoanSide.BORROW), old.quantity):
            loan = contracts.draft(deal, *piece)
            loan.cover_due = (
                loan.quantity if loan.borrower_carteira == Carteira.LENDING_COVER else 0
            )
            if old:
                contracts.change_legs(now, ChangeCause.TRADE, {old.pk: -old.quantity})
                loan.pk = old.pk
            loan.save()
            contracts.change_legs(now, ChangeCause.TRADE, {loan.pk: loan.quantity})
            contracts.publish(now, "allocated" if old else "opened", [loan.pk])


def is_being_allocated(deal: LoanDeal) -> bool:
    """Whether a part still waits for its investor, a give-up or a custodian."""
    if deal.numbered:
        return False
    parts = Allocation.objects.filter(trade=deal.trade_id, live=True)
    is_directing = LoanDirection.objects.filter(
        allocation__in=parts, status=RequestStatus.PENDING
    ).exists()
    return is_directing or parts.filter(Q(due_at__isnull=False) | Q(held=True)).exists()


def receive_cover(day: date, **signal: Any) -> None:
    """Assets that failed to reach 2201-2 cover their loan on the day that they arrive."""
    LoanDeal.objects.filter(
        status=DealStatus.EFFECTIVE, delivered=False, trade__settlement_date__lte=day
    ).update(delivered=True)
    for loan in Loan.objects.filter(
        status=LoanStatus.OPEN, cover_due__gt=0, deal__delivered=True
    ).order_by("pk"):
        wanted = min(loan.cover_due, contracts.leg_of(loan, LoanSide.BORROW).uncovered)
        if arrived := min(
            wanted,
            ledger.free_in(loan.borrower_deposit_account_id, loan.asset_id, Carteira.LENDING_COVER),
        ):
            contracts.lock_cover(loan, arrived)
        Loan.objects.filter(pk=loan.pk).update(cover_due=wanted - arrived)


def give_up_on_cover(account: Account, asset: Instrument, carteira: str, **signal: Any) -> None:
    if carteira == Carteira.LENDING_COVER:
        Loan.objects.filter(
            status=LoanStatus.OPEN,
            cover_due__gt=0,
            deal__delivered=True,
            borrower_account=account,
            asset=asset,
        ).update(cover_due=0)
