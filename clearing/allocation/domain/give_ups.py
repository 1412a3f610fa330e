"""Give-ups. The part stays with the origin, held, until the destination confirms."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from clearing.allocation.domain import limits, violations
from clearing.allocation.domain.timetable import ANSWER, FLAGGED_SCHEDULES
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Access, Allocation, GiveUp, GiveUpKind, GiveUpStatus
from clearing.allocation.models.trades import EXERCISE_VENUE
from clearing.allocation.rules import give_ups as rules
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models.accounts import AccountType
from clearing.registry.models.links import LinkType
from marketops.access.actors import SYSTEM, Actor
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.records import feed


def start(
    work: UnitOfWork, actor: Actor, part: Allocation, source_type: str, *, is_late: bool
) -> GiveUp:
    account = work.account(part)
    target = work.directory.linked(account, LinkType.GIVE_UP)
    assert target

    from_indication = is_late or source_type in limits.WAITING_ROOMS
    window_end = (work.now if from_indication else part.clock_from) + work.timetable(part).minutes(
        ANSWER
    )
    give_up = GiveUp.objects.create(
        trade_id=part.trade_id,
        block_id=part.block_id,
        instrument_id=part.instrument_id,
        price=part.price,
        side=part.side,
        quantity=part.quantity,
        kind=GiveUpKind.BROKERAGE
        if account.type == AccountType.BROKERAGE
        else GiveUpKind.TRIPARTITE,
        origin=account.participant,
        destination=target.participant,
        from_account=account,
        to_account=target,
        indicated_at=work.now,
        late=is_late,
        answer_by=min(window_end, work.timetables.last_move(part)),
        co_located=part.access == Access.CO_LOCATION,
    )
    work.hold(part, give_up_id=give_up.pk)
    silence = Silence.REJECT if is_late else Silence.APPROVE
    summary = _(
        "Give-up from %(origin)s to %(account)s: %(side)s %(quantity)d %(symbol)s at %(price)s"
    ) % {
        "origin": account.participant.code,
        "account": target,
        "side": part.get_side_display().lower(),
        "quantity": part.quantity,
        "symbol": work.instrument(part),
        "price": decimal_text(part.price),
    }
    CONFIRMATION.start(
        give_up,
        actor=replace(actor, participant=account.participant),
        now=work.now,
        summary=summary,
        stages=[[Party(target.participant, "destination", give_up.answer_by, silence)]],
    )
    set_status(work, give_up, GiveUpStatus.PENDING)
    return give_up


def start_if_linked(work: UnitOfWork, part: Allocation) -> None:
    """For a part that has just been captured."""
    if work.directory.linked(work.account(part), LinkType.GIVE_UP):
        start(work, SYSTEM, part, AccountType.CAPTURE, is_late=False)


def parts_of(work: UnitOfWork, give_up: GiveUp) -> list[Allocation]:
    rows = Allocation.objects.filter(give_up=give_up, live=True)
    # Locked twice: a request that held a part first may have replaced it with new ones.
    work.lock(rows)
    return work.lock(rows)


def set_status(work: UnitOfWork, give_up: GiveUp, status: GiveUpStatus, reason: str = "") -> None:
    give_up.status = status
    give_up.save(update_fields=["status"])
    data = {
        "id": give_up.pk,
        "trade": give_up.trade_id,
        "block": give_up.block_id,
        "side": give_up.side,
        "quantity": give_up.quantity,
        **({"reason": reason} if reason else {}),
    }
    work.events += [
        feed.Event(f"give_up.{status}", reader, data)
        for reader in (give_up.origin_id, give_up.destination_id)
    ]


def send_back(
    work: UnitOfWork,
    give_up: GiveUp,
    parts: Iterable[Allocation],
    status: GiveUpStatus = GiveUpStatus.REJECTED,
    reason: str = "",
) -> None:
    error = work.directory.error_account(give_up.origin_id)
    for part in parts:
        # A derivative's part keeps waiting, since the cut-off may move it to a flagged account.
        waits = part.schedule in FLAGGED_SCHEDULES and status == GiveUpStatus.REJECTED
        back = work.move(
            part,
            error,
            give_up_id=None,
            master_id=None,
            previous_account_id=give_up.from_account_id,
            clock_from=give_up.trade.traded_at if give_up.trade else give_up.indicated_at,
            due_at=work.now if waits else None,
        )
        work.publish("allocation.returned", back)
    set_status(work, give_up, status, reason)


def withdraw(work: UnitOfWork, give_up: GiveUp, status: GiveUpStatus) -> None:
    """Ends a give-up and any approval that it awaits. The caller deals with its parts."""
    set_status(work, give_up, status)
    violations.after_the_answer(give_up, agreed=False, now=work.now)
    approval, _subject = procedures.lock(give_up)
    if approval.status == Status.PENDING:
        procedures.close(approval, give_up, Status.CANCELLED, work.now)


def _answered(give_up: GiveUp, status: Status, now: datetime) -> None:
    if give_up.status != GiveUpStatus.PENDING:
        return
    work = UnitOfWork(now)
    (part,) = parts_of(work, give_up)
    if status == Status.APPROVED:
        target = work.directory[give_up.to_account_id]
        work.eligibility.check_one(
            target, work.instrument(part), part.side, part.quantity, Carteira.FREE
        )
        work.publish(
            "allocation.received",
            work.move(part, target, clock_from=now, previous_account_id=None, ends_by=None),
        )
        set_status(work, give_up, GiveUpStatus.CONFIRMED)
    else:
        send_back(work, give_up, [part], GiveUpStatus(status.value), give_up.rejection_reason)
    violations.after_the_answer(give_up, agreed=status == Status.APPROVED, now=now)
    work.flush()


def _return_answered(give_up: GiveUp, status: Status, now: datetime) -> None:
    if give_up.status != GiveUpStatus.RETURN_REQUESTED:
        return
    work = UnitOfWork(now)
    (part,) = parts_of(work, give_up)
    if status == Status.APPROVED:
        send_back(work, give_up, [part])
    else:
        work.release(part)
        set_status(work, give_up, GiveUpStatus.CONFIRMED, give_up.rejection_reason)
    violations.after_the_answer(give_up, agreed=status == Status.APPROVED, now=now)
    work.flush()


def check_rejection(give_up: GiveUp, actor: Actor) -> None:
    if give_up.trade and give_up.trade.venue == EXERCISE_VENUE:
        raise Refused(rules.ALC_68, _("The give-up of an exercise cannot be rejected."))
    if give_up.co_located and not actor.is_house:
        raise Refused(
            rules.ALC_68, _("This trade came from an investor's co-location. Ask the house.")
        )


CONFIRMATION = Procedure("give_up", GiveUp, _answered, rules.ALC_80, check_rejection)
RETURN = Procedure("give_up_return", GiveUp, _return_answered, rules.ALC_83)
