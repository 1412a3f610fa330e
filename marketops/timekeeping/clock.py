"""The market clock: the only source of time for business decisions."""

from datetime import date, datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db import transaction

from marketops.db import locks, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext as _
from marketops.problems import NotFound
from marketops.timekeeping.models import Clock

SAO_PAULO = ZoneInfo("America/Sao_Paulo")

# The database's wall clock, so that every host reads the same one.
READING = Prepared("""
    SELECT CASE WHEN sandbox IS NOT TRUE THEN clock_timestamp()
                WHEN running THEN market_time + greatest(clock_timestamp() - wall_time, '0')
                ELSE market_time END,
           sandbox IS TRUE, running IS NOT FALSE
    FROM (SELECT) always LEFT JOIN timekeeping_clock ON true
""")
STEP = Prepared(f"""
    UPDATE timekeeping_clock
    SET market_time = greatest(%s, now), wall_time = clock_timestamp(),
        running = coalesce(%s, running)
    FROM ({READING}) reading (now, is_sandbox, is_running)
""")
REWINDS = Prepared("SELECT rewinds FROM timekeeping_clock WHERE sandbox")


class Reading(NamedTuple):
    now: datetime
    sandbox: bool
    running: bool


def read() -> Reading:
    return Reading(*sql.rows(READING)[0])


def now() -> datetime:
    return read().now


def now_for_writing() -> datetime:
    """The time for a transaction that writes: a sandbox clock cannot jump until it ends."""
    locks.hold(locks.Lock.CLOCK, shared=True)
    return now()


def start(sandbox_time: datetime | None = None, *, running: bool = False) -> bool:
    """Make a new data set live, or a sandbox at that instant. An existing one keeps its clock."""
    wall = wall_now()
    _, created = Clock.objects.get_or_create(
        pk=1,
        defaults={
            "sandbox": sandbox_time is not None,
            "running": running or sandbox_time is None,
            "started_at": sandbox_time or wall,
            "market_time": sandbox_time or wall,
            "wall_time": wall,
        },
    )
    return created


@transaction.atomic
def step_to(instant: datetime, *, running: bool | None = None) -> None:
    """Put a sandbox clock at the instant, unless it is past it. Runs no deadline."""
    locks.hold(locks.Lock.CLOCK)
    sql.execute(STEP, [instant, running])


def rewinds() -> int | None:
    """How often a sandbox's clock was put back. None on a live data set."""
    count: int | None = sql.value(REWINDS)
    return count


def require_sandbox() -> None:
    if not read().sandbox:
        raise NotFound(_("This data set is live, and only a sandbox has this."))


def business_date(instant: datetime) -> date:
    return instant.astimezone(SAO_PAULO).date()


def instant(day: date, at: time = time.min) -> datetime:
    return datetime.combine(day, at, SAO_PAULO)


def as_text(moment: datetime) -> str:
    return f"{moment.astimezone(SAO_PAULO):%Y-%m-%d %H:%M:%S}"


def wall_now() -> datetime:
    wall: datetime = sql.value("SELECT clock_timestamp()")
    return wall
