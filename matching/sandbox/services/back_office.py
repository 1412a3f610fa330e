"""A simulated firm's back office: it answers, allocates, delivers, lends and pays."""

from collections import Counter
from datetime import datetime, timedelta
from random import Random
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from clearing.allocation.models import Allocation
from clearing.allocation.services.allocations import allocation_allocate
from clearing.custody.models import Holding
from clearing.custody.services.deposits import asset_deposit, asset_withdraw
from clearing.lending.models import LoanOffer, LoanSide, Modality, OfferStatus
from clearing.lending.services.offers import offer_enter
from clearing.lending.services.open_offers import offer_cancel, offer_take
from clearing.positions.models import Transfer, TransferStatus
from clearing.positions.services.transfers import transfer_receive
from clearing.registry.models import Account, AccountType, Instrument, InstrumentKind
from clearing.settlement.domain import netting, timetable
from clearing.settlement.models import Direction, Instruction, InstructionStatus
from clearing.settlement.services.directions import instruction_authorise, instruction_refuse
from clearing.settlement.services.payments import bank_delay_rehearse
from marketops.access.actors import SYSTEM
from marketops.access.models import Role
from marketops.approvals.models import Approval
from marketops.approvals.queries import inbox
from marketops.approvals.services import approve, reject
from marketops.db import locks
from marketops.records import feed
from marketops.records.models import EventPacket
from marketops.timekeeping import calendars, clock
from matching.sandbox.models import Answers, Counterparty, Delivers, Pays
from matching.sandbox.services.acting import attempt

# How long before a limit its routine runs.
AHEAD = timedelta(minutes=15)
LENT_KINDS = (InstrumentKind.SHARE, InstrumentKind.UNIT, InstrumentKind.ETF, InstrumentKind.BDR)
LENT_IN = (Modality.ELECTRONIC_D0, Modality.ELECTRONIC_D1)
ON_OFFER = 100_000
# These count, as a violation, only if the limit has really passed.
IF_LATE = {"out_of_hours": True, "justification": "sandbox-firm"}


def locked(**which: Any) -> list[Counterparty]:
    locks.hold(locks.Lock.CLOCK, shared=True)
    firms = Counterparty.objects.filter(**which).select_related("participant")
    return list(firms.select_for_update(no_key=True, of=["self"]).order_by("pk"))


def react(firm: Counterparty) -> None:
    """To news in its feed. It goes by what is waiting, so it need not know every kind of event."""
    firm.cursor = feed.newest_cursor()
    news = EventPacket.objects.filter(participant=firm.participant, pk__gt=firm.read_through)
    firm.read_through = news.aggregate(last=Max("pk", default=firm.read_through))["last"]
    firm.save(update_fields=["cursor", "read_through"])
    if firm.answers != Answers.SILENT:
        _answer(firm)
    if firm.allocates:
        _allocate(firm)


def run_routine(firms: list[Counterparty], now: datetime) -> None:
    """Before each day's first delivery, before custodians' last call, and after any change."""
    netting.bring_up_to_date()
    following = _next_routine(now)
    for firm in firms:
        firm.routine_at = following
        firm.save(update_fields=["routine_at"])
        react(firm)
        if firm.delivers != Delivers.AS_HELD:
            _prepare_deliveries(firm, now)
        if firm.pays != Pays.ON_TIME:
            tell_bank(firm, now)
        if is_lender(firm) and now < timetable.at(clock.business_date(now), timetable.CLOSE):
            _offer_loans(firm)


def _next_routine(now: datetime) -> datetime:
    calendar = calendars.exchange()
    day = calendar.on_or_after(clock.business_date(now))
    following = calendar.shift(day, 1)
    limits = (
        timetable.at(day, timetable.FIRST_CYCLE),
        timetable.on_eve(following, timetable.AUTHORISATION),
        timetable.at(following, timetable.FIRST_CYCLE),
    )
    return min(limit - AHEAD for limit in limits if limit - AHEAD > now)


def _answer(firm: Counterparty) -> None:
    agrees, own = firm.answers == Answers.APPROVE, firm.participant
    if agrees:
        asked = Transfer.objects.filter(to_participant=own, status=TransferStatus.REQUESTED)
        for transfer in asked.order_by("pk"):
            attempt(firm, transfer_receive, {"account": _receiver(firm, transfer)}, transfer)
        offers = LoanOffer.objects.filter(counterparty=own, status=OfferStatus.OPEN, direct=False)
        for offer in offers.order_by("pk"):
            attempt(firm, offer_take, {"account": firm.accounts[0]}, offer)
    for approval in inbox(Approval.objects.order_by("pk"), firm.actor):
        attempt(firm, approve if agrees else reject, {}, approval)
    for instruction in _instructions(firm).filter(authorised_quantity=0):
        attempt(firm, instruction_authorise if agrees else instruction_refuse, {}, instruction)


def _receiver(firm: Counterparty, transfer: Transfer) -> str:
    """The same holder's account, if the firm has one."""
    holder = transfer.account.investor_id
    same = Account.objects.filter(participant=firm.participant, investor=holder or 0)
    return same.order_by("pk").values_list("code", flat=True).first() or firm.accounts[0]


def _allocate(firm: Counterparty) -> None:
    capture = Account.objects.filter(participant=firm.participant, type=AccountType.CAPTURE)
    waiting = Allocation.objects.filter(account__in=capture, live=True, held=False)
    for part in waiting.order_by("pk"):
        account = Random(f"{firm.seed} {part.quantity} {part.price}").choice(firm.accounts)
        parts = [{"account": account, "quantity": part.quantity}]
        attempt(firm, allocation_allocate, {"parts": parts, **IF_LATE}, part)


def _instructions(firm: Counterparty) -> QuerySet[Instruction]:
    rows = Instruction.objects.filter(account__participant=firm.participant)
    return rows.filter(status=InstructionStatus.PENDING).order_by("pk")


def _prepare_deliveries(firm: Counterparty, now: datetime) -> None:
    debits = _instructions(firm).filter(
        settlement_date=clock.business_date(now), side=Direction.DEBIT
    )
    owed = Counter[tuple[Account, Instrument, str]]()
    for each in debits.select_related("account", "asset"):
        owed[each.account, each.asset, each.carteira] += each.quantity - each.settled_quantity
    for (account, asset, carteira), quantity in owed.items():
        held = Holding.objects.filter(account=account, asset=asset, carteira=carteira).first()
        free = held.quantity - held.blocked if held else 0
        place = {"account": account.code, "asset": asset.symbol, "carteira": carteira}
        if firm.delivers == Delivers.IN_FULL and free < quantity:
            attempt(firm, asset_deposit, {**place, "quantity": quantity - free})
        elif firm.delivers == Delivers.NEVER and free:
            attempt(firm, asset_withdraw, {**place, "quantity": free})


def tell_bank(firm: Counterparty, now: datetime) -> None:
    """The sandbox plays the banks, and the house tells it how."""
    minutes: dict[str, int | None] = {Pays.ON_TIME: 0, Pays.LATE: firm.late_minutes}
    delay = {"date": clock.business_date(now), "participant": firm.participant.code}
    attempt(firm, bank_delay_rehearse, {**delay, "minutes": minutes.get(firm.pays)}, by=SYSTEM)


def is_lender(firm: Counterparty) -> bool:
    """One that is to fail does not lend, or the house would cover its fail with its own offer."""
    return firm.lends and firm.delivers != Delivers.NEVER and firm.participant.has_role(Role.AC)


def _offers(firm: Counterparty) -> QuerySet[LoanOffer]:
    return LoanOffer.objects.filter(
        party__account__code=firm.accounts[0],
        side=LoanSide.LEND,
        modality__in=LENT_IN,
        status=OfferStatus.OPEN,
    )


def _offer_loans(firm: Counterparty) -> None:
    assets = Instrument.objects.filter(symbol__in=firm.quotes, kind__in=LENT_KINDS, live=True)
    offered = set(_offers(firm).values_list("asset", "modality"))
    for asset in assets.order_by("pk"):
        lot = {"account": firm.accounts[0], "asset": asset.symbol, "quantity": ON_OFFER}
        terms = {**lot, "side": LoanSide.LEND, "rate": firm.lending_rate, "certified": True}
        for modality in (each for each in LENT_IN if (asset.pk, each) not in offered):
            with transaction.atomic():
                made = attempt(firm, asset_deposit, lot)
                made = made and attempt(firm, offer_enter, {**terms, "modality": modality})
                # Without its offer, the deposit would be made again each day.
                transaction.set_rollback(not made)
            firm.save(update_fields=["last_refusal", "refused_at"])


def withdraw_offers(firm: Counterparty) -> None:
    for offer in _offers(firm).order_by("pk"):
        attempt(firm, offer_cancel, {}, offer)
