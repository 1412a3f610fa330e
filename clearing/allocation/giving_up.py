"""A give-up's course. The part stays with the origin, held, until the destination confirms."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from clearing.allocation import limits, violations
from clearing.allocation.bench import Bench
from clearing.allocation.models import (
    Access,
    Allocation,
    GiveUp,
    GiveUpKind,
    GiveUpStatus,
)
from clearing.allocation.models.trades import EXERCISE_VENUE
from clearing.allocation.rules import give_ups as rules
from clearing.allocation.timetable import ANSWER, FLAGGED_SCHEDULES
from clearing.custody.carteiras import Carteira
from clearing.registry.models.accounts import AccountType
from clearing.registry.models.links import LinkType
from marketops import sentences
from marketops.access.actors import SYSTEM, Actor
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.records import feed


def start(
    bench: Bench, actor: Actor, part: Allocation, source_type: str, *, is_late: bool
) -> GiveUp:
    account = bench.account(part)
    target = bench.directory.linked(account, LinkType.GIVE_UP)
    assert target

    from_indication = is_late or source_type in limits.WAITING_ROOMS
    window_end = (bench.now if from_indication else part.clock_from) + bench.timetable(
        part
    ).minutes(ANSWER)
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
        indicated_at=bench.now,
        late=is_late,
        answer_by=min(window_end, bench.timetables.last_move(part)),
        co_located=part.access == Access.CO_LOCATION,
    )
    bench.hold(part, give_up_id=give_up.pk)
    silence = Silence.REJECT if is_late else Silence.APPROVE
    with sentences.in_english():
        summary = _(
            "Give-up from %(origin)s to %(account)s: %(side)s %(quantity)d %(symbol)s at %(price)s"
        ) % {
            "origin": account.participant.code,
            "account": target,
            "side": part.side,
            "quantity": part.quantity,
            "symbol": bench.instrument(part),
            "price": decimal_text(part.price),
        }
    CONFIRMATION.start(
        give_up,
        actor=replace(actor, participant=account.participant),
        now=bench.now,
        summary=summary,
        stages=[[Party(target.participant, "destination", give_up.answer_by, silence)]],
    )
    set_status(bench, give_up, GiveUpStatus.PENDING)
    return give_up


def start_if_linked(bench: Bench, part: Allocation) -> None:
    """For a part that has just been captured."""
    if bench.directory.linked(bench.account(part), LinkType.GIVE_UP):
        start(bench, SYSTEM, part, AccountType.CAPTURE, is_late=False)


def parts_of(bench: Bench, give_up: GiveUp) -> list[Allocation]:
    rows = Allocation.objects.filter(give_up=give_up, live=True)
    # Locked twice: whoever held a part first may have put new ones in its place.
    bench.lock(rows)
    return bench.lock(rows)


def set_status(bench: Bench, give_up: GiveUp, status: GiveUpStatus, reason: str = "") -> None:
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
    bench.events += [
        feed.Event(f"give_up.{status}", reader, data)
        for reader in (give_up.origin_id, give_up.destination_id)
    ]


def send_back(
    bench: Bench,
    give_up: GiveUp,
    parts: Iterable[Allocation],
    status: GiveUpStatus = GiveUpStatus.REJECTED,
    reason: str = "",
) -> None:
    error = bench.directory.error_account(give_up.origin_id)
    for part in parts:
        # A derivative still waits, for the cut-off may move it to a flagged account.
        waits = part.schedule in FLAGGED_SCHEDULES and status == GiveUpStatus.REJECTED
        back = bench.move(
            part,
            error,
            give_up_id=None,
            master_id=None,
            previous_account_id=give_up.from_account_id,
            clock_from=give_up.trade.traded_at if give_up.trade else give_up.indicated_at,
            due_at=bench.now if waits else None,
        )
        bench.tell("allocation.returned", back)
    set_status(bench, give_up, status, reason)


def withdraw(bench: Bench, give_up: GiveUp, status: GiveUpStatus) -> None:
    """End a give-up whose parts the caller sees to, and whatever approval it still awaits."""
    set_status(bench, give_up, status)
    violations.after_the_answer(give_up, agreed=False, now=bench.now)
    approval, _subject = procedures.lock(give_up)
    if approval.status == Status.PENDING:
        procedures.close(approval, give_up, Status.CANCELLED, bench.now)


def _answered(give_up: GiveUp, status: Status, now: datetime) -> None:
    if give_up.status != GiveUpStatus.PENDING:
        return
    bench = Bench(now)
    (part,) = parts_of(bench, give_up)
    if status == Status.APPROVED:
        target = bench.directory[give_up.to_account_id]
        bench.fitness.check_one(
            target, bench.instrument(part), part.side, part.quantity, Carteira.FREE
        )
        bench.tell(
            "allocation.received",
            bench.move(part, target, clock_from=now, previous_account_id=None, ends_by=None),
        )
        set_status(bench, give_up, GiveUpStatus.CONFIRMED)
    else:
        send_back(bench, give_up, [part], GiveUpStatus(status.value), give_up.rejection_reason)
    violations.after_the_answer(give_up, agreed=status == Status.APPROVED, now=now)
    bench.flush()


def _return_answered(give_up: GiveUp, status: Status, now: datetime) -> None:
    if give_up.status != GiveUpStatus.RETURN_REQUESTED:
        return
    bench = Bench(now)
    (part,) = parts_of(bench, give_up)
    if status == Status.APPROVED:
        send_back(bench, give_up, [part])
    else:
        bench.release(part)
        set_status(bench, give_up, GiveUpStatus.CONFIRMED, give_up.rejection_reason)
    violations.after_the_answer(give_up, agreed=status == Status.APPROVED, now=now)
    bench.flush()


def check_rejection(give_up: GiveUp, actor: Actor) -> None:
    if give_up.trade and give_up.trade.venue == EXERCISE_VENUE:
        raise Refused(rules.ALC_68, _("The give-up of an exercise cannot be rejected."))
    if give_up.co_located and not actor.is_house:
        raise Refused(
            rules.ALC_68, _("This trade came from an investor's co-location. Ask the house.")
        )


CONFIRMATION = Procedure("give_up", GiveUp, _answered, rules.ALC_80, check_rejection)
RETURN = Procedure("give_up_return", GiveUp, _return_answered, rules.ALC_83)
