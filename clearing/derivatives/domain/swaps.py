"""The central bank's FX swaps, from an accepted proposal to a trade.

Days are looked up in the calendar as they fall due, so a lost day moves them by itself.
"""

from datetime import date, datetime

from django.db.models import QuerySet

from clearing.allocation.domain import capture
from clearing.allocation.models import Side, Trade
from clearing.allocation.models.trades import SWAP_VENUE
from clearing.custody.domain import ledger
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal, SwapStatus
from clearing.registry.domain import contracts, instruments
from clearing.registry.domain.tickers import FUTURE_MONTHS
from clearing.registry.models import Contract, Instrument, InstrumentKind
from marketops.db import compiled_queries, locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Conflict
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import JUST_AFTER

CONTRACT = "SCS"
CONFIRMATIONS_CLOSE = time_of_day(
    "swaps.confirmations_close", _("Confirmations of the central bank's swaps close"), "18:00"
)
BOOKING = time_of_day("swaps.booking", _("Swaps whose accrual starts that day are booked"), "09:00")


def ticker(maturity: date) -> str:
    return f"{CONTRACT}{FUTURE_MONTHS[maturity.month - 1]}{maturity.year % 10}{maturity.day:02}"


def series(maturity: date, now: datetime) -> Instrument:
    """The first proposal for a maturity opens its series."""
    locks.hold(locks.Lock.REGISTRY)
    today, symbol = clock.business_date(now), ticker(maturity)
    contract = Contract.objects.get(code=CONTRACT)
    if known := Instrument.objects.filter(symbol=symbol).exclude(expiry__lt=today).first():
        if (known.contract, known.expiry) != (contract, maturity):
            detail = _("%(symbol)s is needed, but names another instrument.")
            raise Conflict(detail % {"symbol": symbol}, field="maturity")
        return known
    terms = contracts.terms_of(contract, maturity, calendars.exchange())
    made = instruments.draft(symbol, InstrumentKind.FUTURE, today, **terms)
    instruments.register([made], today)
    return made


def session_of(day: date) -> date:
    return calendars.exchange().on_or_after(day)


def confirmation_limit(auction_date: date) -> datetime:
    return cut_offs.on(session_of(auction_date), CONFIRMATIONS_CLOSE)


def awaiting() -> QuerySet[SwapProposal]:
    return SwapProposal.objects.filter(status=SwapStatus.AWAITING)


def confirmed() -> QuerySet[SwapProposal]:
    return SwapProposal.objects.filter(status=SwapStatus.CONFIRMED)


_first_auction = compiled_queries.least(awaiting, "date")
_first_accrual = compiled_queries.least(confirmed, "accrual_start")


def next_lapse() -> datetime | None:
    day = _first_auction()
    return confirmation_limit(day) + JUST_AFTER if day else None


def next_booking() -> datetime | None:
    day = _first_accrual()
    return cut_offs.on(session_of(day), BOOKING) if day else None


def lapse(now: datetime) -> None:
    ledger.hold()
    for proposal in awaiting().order_by("pk"):
        if confirmation_limit(proposal.date) < now:
            set_status(proposal, SwapStatus.LAPSED, now)


def book_those_due(now: datetime) -> None:
    ledger.hold()
    for proposal in confirmed().filter(accrual_start__lte=clock.business_date(now)).order_by("pk"):
        if cut_offs.on(session_of(proposal.accrual_start), BOOKING) <= now:
            book(proposal.confirmation, now)


def book(confirmation: SwapConfirmation, now: datetime) -> None:
    proposal = confirmation.proposal
    accounts = (confirmation.account, proposal.bank_account)
    buyer, seller = accounts if proposal.side == Side.BUY else accounts[::-1]
    day = session_of(proposal.accrual_start)
    execution = capture.Execution(
        instrument_id=proposal.instrument_id,
        venue=SWAP_VENUE,
        number=proposal.pk,
        traded_at=now,
        trade_date=day,
        price=proposal.rate,
        quantity=proposal.quantity,
        buyer_id=buyer.participant_id,
        seller_id=seller.participant_id,
        buy_account_id=buyer.pk,
        sell_account_id=seller.pk,
    )
    capture.capture(now, [execution])
    confirmation.trade = Trade.objects.get(
        trade_date=day,
        instrument=proposal.instrument_id,
        venue=SWAP_VENUE,
        number=proposal.pk,
    )
    confirmation.save(update_fields=["trade"])
    set_status(proposal, SwapStatus.BOOKED, now)


def set_status(proposal: SwapProposal, status: SwapStatus, now: datetime) -> None:
    proposal.status = status
    proposal.save(update_fields=["status"])
    if confirmation := SwapConfirmation.objects.filter(proposal=proposal).first():
        data = {"id": confirmation.pk, "proposal": proposal.pk, "trade": confirmation.trade_id}
        feed.publish(now, f"swap_confirmation.{status}", confirmation.participant_id, data)
    else:
        feed.publish(now, f"swap_proposal.{status}", None, {"id": proposal.pk})
