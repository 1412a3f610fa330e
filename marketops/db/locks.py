"""PostgreSQL advisory locks, and the one order in which everything is locked.

A transaction takes locks in this order, and rows of one table in key order:

1. the caller's idempotency key
2. `CLOCK`, shared by every write and held alone while a sandbox clock steps
3. `REGISTRY`, `INTERVENTION`, `TOKEN_CYCLE`, `OTC` or a participant's `ORDER_ENTRY`, then the
   record that an operation acts on, then its approval, then `LINKS` or `ALLOCATION_FILE`
4. listings, market protections, orders, give-ups, blocks, allocations and their obligations
5. `POSITIONS`, which covers every position, holding and asset lock. A record whose `lock_first`
   names it is locked under it. Then `TOKENS`, which the matching loop takes alone to free tokens
6. `NETTING`, then instructions and net balances
7. holdings, then cash balances (the ledger's trigger does this)
8. `WATCH`, over the accounts that may fail to deliver

`RESTORE`, `SWEEP`, `SEAT`, `PARTITION`, `MIGRATION`, `IMPORT_JOB` and `WEBHOOK` belong to a
connection and are taken outside transactions. `FEED` is taken in a transaction of its own, or last
of all by a checkpoint.

A request's waits are limited, for these locks and for rows alike. Workers and commands wait freely.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from enum import IntEnum
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import psycopg
from django.db import Error, connection, models

from marketops.db import sql
from marketops.problems import NotFound

Row = TypeVar("Row", bound=models.Model)

HOLDERS = """
    (SELECT objid::int AS number, pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
     WHERE locktype = 'advisory' AND classid = %s AND granted AND datname = current_database()) held
"""


class Lock(IntEnum):
    CLOCK = 0x4D4F01
    REGISTRY = 0x4D4F02
    NETTING = 0x4D4F03
    FEED = 0x4D4F04
    SWEEP = 0x4D4F05
    PARTITION = 0x4D4F06
    MIGRATION = 0x4D4F07
    ORDER_ENTRY = 0x4D4F08
    INTERVENTION = 0x4D4F09
    LINKS = 0x4D4F0A
    ALLOCATION_FILE = 0x4D4F0B
    POSITIONS = 0x4D4F0C
    TOKENS = 0x4D4F0D
    TOKEN_CYCLE = 0x4D4F0E
    OTC = 0x4D4F0F
    SEAT = 0x4D4F10
    WATCH = 0x4D4F11
    RESTORE = 0x4D4F12
    IMPORT_JOB = 0x4D4F20
    WEBHOOK = 0x4D4F21


# A clearing step may hold these for minutes.
CLEARING = frozenset({Lock.POSITIONS, Lock.NETTING, Lock.WATCH})
# How long a request waits to take a worker's job over.
OWNING_SECONDS_MAX = 120


class _Limits(threading.local):
    """In seconds, for this thread. Zero is no limit, as it is to PostgreSQL."""

    any_lock: float = 0
    clearing: float | None = None


_limits = _Limits()
# The timeout last set on each connection, which spares most requests a round trip.
_timeout_set: WeakKeyDictionary[Any, float] = WeakKeyDictionary()


def limit_waits(seconds: float, *, clearing: float | None = None) -> None:
    """From now on, this thread's longer waits raise an error that `is_timeout` knows."""
    _limits.any_lock, _limits.clearing = seconds, clearing
    driver = connection.connection
    if driver is None or _timeout_set.get(driver) == seconds:
        return
    _timeout_set.pop(driver, None)
    # A lost connection is replaced before its next statement, and the new one gets the timeout.
    with suppress(psycopg.Error):
        driver.execute(f"SET {_timeout(seconds)}")
        # Inside a transaction a rollback could undo the setting, so it is not remembered.
        if not connection.in_atomic_block:
            _timeout_set[driver] = seconds


@contextmanager
def _limited_instead_to(seconds: float) -> Iterator[None]:
    any_lock, clearing = _limits.any_lock, _limits.clearing
    if not any_lock:
        yield
        return
    limit_waits(seconds)
    try:
        yield
    finally:
        limit_waits(any_lock, clearing=clearing)


def is_timeout(error: BaseException | None) -> bool:
    # Django wraps the driver's errors, but not those of COPY.
    causes = (error, error and error.__cause__)
    return any(isinstance(each, psycopg.errors.LockNotAvailable) for each in causes)


def limit_new_connection(**signal: Any) -> None:
    if _limits.any_lock:
        limit_waits(_limits.any_lock, clearing=_limits.clearing)


def _timeout(seconds: float) -> str:
    return f"lock_timeout = {round(seconds * 1000)}"


def hold(lock: Lock, number: int = 0, *, shared: bool = False) -> None:
    """Wait for the lock and keep it until the transaction ends."""
    if not connection.in_atomic_block:
        raise RuntimeError(f"the {lock.name} lock needs a transaction")
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    statement = f"SELECT {function}(%s, %s)"
    if _limits.clearing and lock in CLEARING:
        brief, usual = _timeout(_limits.clearing), _timeout(_limits.any_lock)
        statement = f"SET LOCAL {brief}; {statement}; SET LOCAL {usual}"
    sql.execute(statement, [lock.value, number])


def row(model: type[Row], key: int) -> Row:
    """The row, read again and locked until the transaction ends."""
    if first := getattr(model, "lock_first", None):
        hold(first)
    found = model._default_manager.select_for_update(no_key=True).filter(pk=key).first()
    if found is None:
        # A sandbox has just returned to a checkpoint.
        raise NotFound
    return found


@contextmanager
def owning(lock: Lock, number: int = 0, *, wait: bool = True) -> Iterator[bool]:
    """Hold the lock across transactions. Without `wait`, yields whether it was free.

    Its owner does a worker's job and waits as a worker does, even within a request, as when a
    sandbox's clock is moved.
    """
    key = [lock.value, number]
    if wait:
        with _limited_instead_to(OWNING_SECONDS_MAX):
            sql.execute("SELECT pg_advisory_lock(%s, %s)", key)
    owned = wait or bool(sql.value("SELECT pg_try_advisory_lock(%s, %s)", key))
    try:
        with _limited_instead_to(0):
            yield owned
    finally:
        if owned:
            # A lost connection has freed the lock already.
            with suppress(Error):
                sql.execute("SELECT pg_advisory_unlock(%s, %s)", key)


def held(lock: Lock) -> list[int]:
    """The numbers under which any connection holds the lock."""
    return sql.column(f"SELECT DISTINCT number FROM {HOLDERS} ORDER BY 1", [lock.value])


def is_held(lock: Lock) -> bool:
    return bool(held(lock))


def disconnect_silent(lock: Lock, *, idle: timedelta, at_work: timedelta) -> list[int]:
    """End each holder's connection that has waited too long for its client; give their numbers.

    PostgreSQL's own idle timeouts never fire while it is blocked sending to a hung client.
    """
    statement = f"""
        SELECT number, pg_terminate_backend(pid) FROM {HOLDERS} JOIN pg_stat_activity USING (pid)
        WHERE wait_event_type = 'Client' AND clock_timestamp() - state_change
            > CASE state WHEN 'idle' THEN %s ELSE %s END
    """
    return sql.column(statement, [lock.value, idle, at_work])
