"""Capture blocks: an automated session's futures trades at one price, allocated as one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from clearing.allocation.domain import average_price, give_ups
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, Block, BlockKind, GiveUp, GiveUpStatus
from clearing.registry.models import AccountType, LinkType
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import whole_number
from marketops.records import feed

INTERVAL = whole_number(
    "blocks.capture_seconds",
    _("Seconds for which a capture block gathers trades"),
    60,
    least=1,
    most=3600,
)
TRADES_MAX = whole_number(
    "blocks.capture_trades", _("Most trades in one capture block"), 100, least=2, most=5000
)
SHARED = ("participant_id", "account_id", "instrument_id", "side", "trade_date", "price")


def gather(
    work: UnitOfWork, parts: Iterable[Allocation], sessions: Mapping[int, int]
) -> list[Allocation]:
    """Put into blocks the parts that may go there, and return the others."""
    groups: dict[tuple[Any, ...], list[Allocation]] = defaultdict(list)
    others = []
    for part in parts:
        if part.pk in sessions and _is_eligible(work, part):
            groups[sessions[part.pk], *(getattr(part, name) for name in SHARED)].append(part)
        else:
            others.append(part)
    for key, joining in groups.items():
        _join(work, dict(zip(("session", *SHARED), key, strict=True)), joining)
    return others


def _is_eligible(work: UnitOfWork, part: Allocation) -> bool:
    account, instrument = work.account(part), work.instrument(part)
    ends = (account, work.directory.linked(account, LinkType.GIVE_UP) or account)
    is_listed = instrument.is_future and instrument.capture_blocks
    return is_listed and all(each.type == AccountType.NORMAL for each in ends)


def _join(work: UnitOfWork, terms: dict[str, Any], joining: list[Allocation]) -> None:
    values = work.timetable(joining[0]).values
    while joining:
        gathering = Block.objects.filter(releases_at__gt=work.now, **terms).select_for_update(
            no_key=True
        )
        ends_at = min(
            work.now + timedelta(seconds=values[INTERVAL]), work.timetables.last_move(joining[0])
        )
        block = gathering.first() or Block.objects.create(
            kind=BlockKind.CAPTURE, releases_at=ends_at, **terms
        )
        members = members_of(work, block)
        room = max(values[TRADES_MAX] - len(members), 1)
        added, joining = joining[:room], joining[room:]
        for part in added:
            work.hold(part, member_of_id=block.pk)
        if len(added) == room:
            release(work, block, [*members, *added])
        else:
            average_price.rebuild(work, block, [*members, *added], held=True, due_at=None)
        work.flush()


def members_of(work: UnitOfWork, block: Block) -> list[Allocation]:
    return work.lock(Allocation.objects.filter(member_of=block, live=True))


def release(work: UnitOfWork, block: Block, members: Sequence[Allocation]) -> None:
    block.releases_at, block.released_at = None, work.now
    whole = average_price.rebuild(
        work, block, members, due_at=None, clock_from=work.now, access=members[0].access
    )
    assert whole
    work.publish("block.released", whole, trades=[part.trade_id for part in members])
    give_ups.start_if_linked(work, whole)


def close(work: UnitOfWork, block: Block) -> None:
    """Ends the block's parts and give-ups. The caller deals with its members."""
    standing = GiveUp.objects.filter(block=block).exclude(
        status__in=[GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED]
    )
    readers = {block.participant_id}
    for give_up in standing.select_for_update(no_key=True).order_by("pk"):
        give_ups.withdraw(work, give_up, GiveUpStatus.CANCELLED)
        readers.add(give_up.destination_id)
    block.releases_at = None
    average_price.rebuild(work, block, [])
    work.events += [feed.Event("block.cancelled", reader, {"id": block.pk}) for reader in readers]


def replace_with(work: UnitOfWork, block: Block, remaining: Sequence[Allocation]) -> None:
    """Rebuilds the block from these members, after one of its trades was cancelled."""
    terms = {name: getattr(block, name) for name in ("kind", "session", *SHARED)}
    close(work, block)
    if remaining:
        successor = Block.objects.create(**terms)
        for part in remaining:
            work.change(part, member_of_id=successor.pk)
        release(work, successor, remaining)
