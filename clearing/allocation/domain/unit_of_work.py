"""Parts are locked, moved about in memory, and stored with their obligations in one statement.

One allocation and a file of a hundred thousand take the same path.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.db.models.base import ModelState

from clearing.allocation import hooks
from clearing.allocation.domain import dollar_legs
from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.domain.timetable import SQL_NEXT_LIMIT, SQL_TERMS, Timetable, Timetables
from clearing.allocation.models import DELIVERING, LOANS, SPOT, Allocation, Violation
from clearing.allocation.models.trades import Side
from clearing.custody.domain import obligations
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.custody.models.locks import AssetLock, LockPurpose
from clearing.custody.models.obligations import Obligation
from clearing.registry.domain import products
from clearing.registry.domain.directory import Directory
from clearing.registry.models.accounts import TRANSITORY_TYPES, Account, AccountType
from clearing.registry.models.instruments import Instrument
from clearing.registry.models.kinds import FX, InstrumentKind
from marketops import money
from marketops.db import locks, sql
from marketops.records import feed
from marketops.timekeeping import clock

INHERITED = (
    *("trade_id", "block_id", "instrument_id", "schedule", "trade_date", "settlement_date", "side"),
    *("price", "access", "previous_account_id", "give_up_id", "clock_from", "ends_by"),
)
CHANGING = (
    "quantity",
    "amount",
    "price",
    "live",
    "held",
    "member_of_id",
    "give_up_id",
    "ends_by",
    "obligation_id",
)
COLUMNS = tuple(
    dict.fromkeys(
        [
            *("id", "participant_id", "account_id", "carteira", "deposit_account_id"),
            *("allocated_at", "came_from_id", "master_id", *INHERITED, *CHANGING),
        ]
    )
)
BLANK = {**dict.fromkeys((*COLUMNS, "due_at")), "live": True, "held": False}
_inherited = attrgetter(*INHERITED)


STORE = f"""
    WITH part AS (
        SELECT given.*, (SELECT type FROM registry_account WHERE id = account_id) AS account_type
        FROM json_populate_recordset(NULL::allocation_allocation, %(parts)s) given
    ), stored AS (
        INSERT INTO allocation_allocation ({", ".join(COLUMNS)}, due_at)
        SELECT {", ".join(COLUMNS)}, CASE WHEN due_at IS NOT NULL THEN {SQL_NEXT_LIMIT} END
        FROM part JOIN {SQL_TERMS} USING (trade_date, schedule)
        ON CONFLICT (id) DO UPDATE
        SET {", ".join(f"{name} = excluded.{name}" for name in (*CHANGING, "due_at"))}
    ), ended AS (
        UPDATE allocation_allocation
        SET live = false, held = false, due_at = NULL, obligation_id = NULL
        WHERE id = ANY(%(ended)s::bigint[])
    ), released AS (
        {obligations.withdrawing("id = ANY(%(released)s::bigint[])")}
    ), owing AS (
        SELECT part.*, {products.OBLIGATION} AS owed, {products.TRADED_ASSET_ID} AS asset_id,
            {products.CURRENCY} AS currency
        FROM part JOIN registry_instrument instrument ON instrument.id = instrument_id
        WHERE obligation_id IS NOT NULL
    )
    {obligations.entering_parts("owing", or_resizing=True)}
"""


class UnitOfWork:
    def __init__(self, now: datetime) -> None:
        self.now = now
        self.today = clock.business_date(now)
        self.directory = Directory()
        self.eligibility = Eligibility(self.directory)
        self.timetables = Timetables(now)
        self.events: list[feed.Event] = []
        self.violations: list[Violation] = []
        self._instruments: dict[int, Instrument] = {}
        self._touched: dict[int, Allocation] = {}  # by identity: a new part has no id yet
        self._released: list[int] = []
        self._uncovered: list[int] = []

    def lock(self, rows: QuerySet[Allocation]) -> list[Allocation]:
        locked = rows.select_for_update(no_key=True, of=["self"]).order_by("pk")
        parts = [_part(values) for values in locked.values()]
        self.directory.load(part.account_id for part in parts)
        missing = {part.instrument_id for part in parts} - self._instruments.keys()
        self._instruments |= Instrument.objects.select_related("underlying").in_bulk(missing)
        return parts

    def know(self, instruments: Iterable[Instrument]) -> None:
        self._instruments |= {each.pk: each for each in instruments}

    def account(self, part: Allocation) -> Account:
        return self.directory[part.account_id]

    def instrument(self, part: Allocation) -> Instrument:
        return self._instruments.get(part.instrument_id) or part.instrument

    def is_in_components(self, part: Allocation) -> bool:
        """Whether it exercises baskets, whose deliveries cannot be recomputed after a move."""
        traded = self.instrument(part)
        return traded.kind == InstrumentKind.EXERCISE and bool(
            traded.underlying and traded.underlying.kind == InstrumentKind.BASKET
        )

    def timetable(self, part: Allocation) -> Timetable:
        return self.timetables[part.trade_date]

    def move(
        self, part: Allocation, account: Account, quantity: int = 0, **changes: Any
    ) -> Allocation:
        """Moves the part, or that quantity of it, to the account.

        The amount is split to the cent.
        """
        is_whole = quantity in (0, part.quantity)
        amount = part.amount if is_whole else money.share_of(part.amount, quantity, part.quantity)
        values = {
            **dict(zip(INHERITED, _inherited(part), strict=True)),
            **self.place_in(account, part),
            "quantity": quantity or part.quantity,
            "amount": amount,
        }
        if is_whole:
            self.end(part)
        else:
            self.change(part, quantity=part.quantity - quantity, amount=part.amount - amount)
        return self.add(**values | changes)

    def place_in(self, account: Account, part: Allocation) -> dict[str, Any]:
        """The columns that follow from where the part goes."""
        source = self.account(part)
        is_internal = account.participant_id == source.participant_id
        custodian = self.directory.custodian_of(account)
        return {
            "participant_id": account.participant_id,
            "account_id": account.pk,
            "carteira": Carteira.FREE,
            "deposit_account_id": custodian.pk
            if custodian and part.schedule in DELIVERING
            else None,
            "came_from_id": source.pk if is_internal else None,
            "master_id": source.pk if is_internal and source.type == AccountType.MASTER else None,
            "due_at": self.now if account.type in TRANSITORY_TYPES else None,
        }

    def add(self, **values: Any) -> Allocation:
        """Any `due_at` marks the part as waiting. Its real limit is computed when it is stored."""
        part = _part({**BLANK, "allocated_at": self.now, **values})
        self._touched[id(part)] = part
        return part

    def change(self, part: Allocation, **changes: Any) -> None:
        vars(part).update(changes)
        self._touched[id(part)] = part

    def hold(self, part: Allocation, **changes: Any) -> None:
        self.change(part, held=True, due_at=None, **changes)

    def release(self, part: Allocation, **changes: Any) -> None:
        waits = self.account(part).type in TRANSITORY_TYPES
        self.change(part, held=False, due_at=self.now if waits else None, **changes)

    def end(self, part: Allocation) -> None:
        self.change(part, live=False, held=False, due_at=None)

    def publish(self, kind: str, part: Allocation, **more: Any) -> None:
        """Queues an event, which is completed once the part has its id."""
        self.events.append(feed.Event(kind, part.participant_id, {"part": part, **more}))

    def flush(self) -> None:
        parts = list(self._touched.values())
        ended = {part.pk for part in parts if part.pk and not part.live}
        covered = [part for part in parts if not part.pk and part.live and is_covered_sale(part)]
        self._draw_ids(parts)
        if parts:
            rows = (_row(part) for part in parts if part.pk not in ended)
            keys = {
                "parts": sql.records(rows),
                "ended": sql.array(ended),
                "released": sql.array(self._released),
            }
            sql.execute(STORE, keys | self.timetables.parameters(part.trade_date for part in parts))
        dollar_legs.follow([part.pk for part in parts if part.schedule in FX])
        self._lock_cover(covered)
        Violation.objects.bulk_create(self.violations)
        feed.publish_all(self.now, map(self._filled_in, self.events))
        self._touched, self._released, self.events, self.violations = {}, [], [], []
        self.eligibility.forget_unstored()
        if days := {part.trade_date for part in parts}:
            hooks.earlier_trades_moved.send(Allocation, days=days, now=self.now)
        if loans := {part.trade_id for part in parts if part.trade_id and part.schedule in LOANS}:
            hooks.loan_moved.send(Allocation, trades=loans, now=self.now)

    def _lock_cover(self, sales: list[Allocation]) -> None:
        """A covered cash sale's assets are locked for as long as its obligation stands."""
        if not (sales or self._uncovered):
            return
        locks.hold(locks.Lock.POSITIONS)
        AssetLock.objects.filter(purpose=LockPurpose.DELIVERY, owner__in=self._uncovered).delete()
        self._uncovered = []
        AssetLock.objects.bulk_create(
            AssetLock(
                purpose=LockPurpose.DELIVERY,
                owner=part.obligation_id or 0,
                until=part.settlement_date,
                account_id=part.deposit_account_id or part.account_id,
                asset_id=self.instrument(part).asset_id,
                carteira=part.carteira,
                quantity=part.quantity,
            )
            for part in sales
            if part.schedule in SPOT
        )
        if calls := [part for part in sales if part.schedule not in SPOT]:
            hooks.calls_placed_in_cover.send(Allocation, parts=calls, now=self.now)

    def _draw_ids(self, parts: list[Allocation]) -> None:
        new = [part for part in parts if not part.pk]
        for part, key in zip(new, sql.next_ids(Allocation, len(new)), strict=True):
            part.pk = key
        owing = []
        for part in parts:
            owes = part.live and not part.member_of_id
            if owes and not part.obligation_id:
                owing.append(part)
            elif part.obligation_id and not owes:
                self._released.append(part.obligation_id)
                if is_covered_sale(part):
                    self._uncovered.append(part.obligation_id)
                part.obligation_id = None
        for part, key in zip(owing, sql.next_ids(Obligation, len(owing)), strict=True):
            part.obligation_id = key

    def _filled_in(self, event: feed.Event) -> feed.Event:
        data = dict(event.data)
        if part := data.pop("part", None):
            data |= {
                "allocation": part.pk,
                "trade": part.trade_id,
                "block": part.block_id,
                "side": part.side,
            }
            data |= {
                "account": self.account(part).code,
                "carteira": part.carteira,
                "quantity": part.quantity,
            }
        return event._replace(data=data)


def is_covered_sale(part: Allocation) -> bool:
    return part.carteira in COVER_CARTEIRAS and part.side == Side.SELL


def _part(values: Mapping[str, Any]) -> Allocation:
    """Django's own constructor takes a quarter of a large file's time."""
    part = Allocation.__new__(Allocation)
    vars(part).update(values, _state=ModelState())
    return part


def _row(part: Allocation) -> dict[str, Any]:
    stored = vars(part)
    return {name: stored[name] for name in BLANK if stored[name] is not None}
