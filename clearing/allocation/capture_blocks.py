"""Capture blocks: an automated session's futures trades at one price, allocated as one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext_lazy as _

from clearing.allocation import averaging, giving_up
from clearing.allocation.bench import Bench
from clearing.allocation.models.give_ups import GiveUp, GiveUpStatus
from clearing.allocation.models.parts import Allocation, Block, BlockKind
from clearing.registry.models.accounts import AccountType
from clearing.registry.models.instruments import InstrumentKind
from clearing.registry.models.links import LinkType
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
    bench: Bench, parts: Iterable[Allocation], sessions: Mapping[int, int]
) -> list[Allocation]:
    """Put into blocks the parts that may go there, and return the others."""
    groups: dict[tuple[Any, ...], list[Allocation]] = defaultdict(list)
    others = []
    for part in parts:
        if part.pk in sessions and _is_eligible(bench, part):
            groups[sessions[part.pk], *(getattr(part, name) for name in SHARED)].append(part)
        else:
            others.append(part)
    for key, joining in groups.items():
        _join(bench, dict(zip(("session", *SHARED), key, strict=True)), joining)
    return others


def _is_eligible(bench: Bench, part: Allocation) -> bool:
    account, instrument = bench.account(part), bench.instrument(part)
    ends = (account, bench.directory.linked(account, LinkType.GIVE_UP) or account)
    is_listed = instrument.kind == InstrumentKind.FUTURE and instrument.capture_blocks
    return is_listed and all(each.type == AccountType.NORMAL for each in ends)


def _join(bench: Bench, terms: dict[str, Any], joining: list[Allocation]) -> None:
    values = bench.timetable(joining[0]).values
    while joining:
        gathering = Block.objects.filter(releases_at__gt=bench.now, **terms).select_for_update(
            no_key=True
        )
        ends_at = min(
            bench.now + timedelta(seconds=values[INTERVAL]), bench.timetables.last_move(joining[0])
        )
        block = gathering.first() or Block.objects.create(
            kind=BlockKind.CAPTURE, releases_at=ends_at, **terms
        )
        members = members_of(bench, block)
        room = max(values[TRADES_MAX] - len(members), 1)
        added, joining = joining[:room], joining[room:]
        for part in added:
            bench.hold(part, member_of_id=block.pk)
        if len(added) == room:
            release(bench, block, [*members, *added])
        else:
            averaging.rebuild(bench, block, [*members, *added], held=True, due_at=None)
        bench.flush()


def members_of(bench: Bench, block: Block) -> list[Allocation]:
    return bench.lock(Allocation.objects.filter(member_of=block, live=True))


def release(bench: Bench, block: Block, members: Sequence[Allocation]) -> None:
    block.releases_at, block.released_at = None, bench.now
    whole = averaging.rebuild(
        bench, block, members, due_at=None, clock_from=bench.now, access=members[0].access
    )
    assert whole
    bench.tell("block.released", whole, trades=[part.trade_id for part in members])
    giving_up.start_if_linked(bench, whole)


def close(bench: Bench, block: Block) -> None:
    """End its parts and give-ups. The caller sees to its members."""
    standing = GiveUp.objects.filter(block=block).exclude(
        status__in=[GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED]
    )
    readers = {block.participant_id}
    for give_up in standing.select_for_update(no_key=True).order_by("pk"):
        giving_up.withdraw(bench, give_up, GiveUpStatus.CANCELLED)
        readers.add(give_up.destination_id)
    block.releases_at = None
    averaging.rebuild(bench, block, [])
    bench.events += [feed.Event("block.cancelled", reader, {"id": block.pk}) for reader in readers]


def replace_with(bench: Bench, block: Block, remaining: Sequence[Allocation]) -> None:
    """After one of its trades was cancelled."""
    terms = {name: getattr(block, name) for name in ("kind", "session", *SHARED)}
    close(bench, block)
    if remaining:
        successor = Block.objects.create(**terms)
        for part in remaining:
            bench.change(part, member_of_id=successor.pk)
        release(bench, successor, remaining)
