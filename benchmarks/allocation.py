"""Allocating by file and sweeping, each against a raw SQL write of as many rows."""

from datetime import date
from pathlib import Path
from statistics import median

from django.db import transaction

from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.allocation.domain.capture import capture_selected
from marketops.db import sql
from marketops.timekeeping import clock
from tests.support.callers import pick
from tests.support.market import MONDAY, START, TUESDAY

FILE_SIDES, SWEPT_SIDES = sized((100_000, 1_000_000), quick=(20_000, 100_000))
ACCOUNTS = 1000
TIMES_MAX, MEGABYTES_MAX = 10, 500

TRADES = """
    SELECT instrument.id AS instrument_id, 'outside' AS venue, number::bigint,
        '{start}'::timestamptz AS traded_at, 10.00 AS price, 100::bigint AS quantity,
        broker.id AS buyer_id, broker.id AS seller_id, NULL::bigint AS buy_account_id,
        NULL::bigint AS sell_account_id, NULL::bigint AS buy_order, NULL::bigint AS sell_order,
        NULL::text AS buy_access, NULL::text AS sell_access
    FROM generate_series(1, {count}) number, registry_instrument instrument,
        access_participant broker
"""


def raw_write(rows: int) -> float:
    """One INSERT of that many allocations, into a table with the same columns and indexes."""

    def once() -> float:
        sql.execute("CREATE TABLE raw (LIKE allocation_allocation INCLUDING ALL)")
        taken = seconds(
            lambda: sql.execute(
                "INSERT INTO raw SELECT * FROM allocation_allocation LIMIT %s", [rows]
            )
        )
        sql.execute("DROP TABLE raw")
        return taken

    return median(once() for _round in range(3))


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        broker = market.add_broker("901", accounts=[str(number) for number in range(ACCOUNTS)])
        market.house.post("instruments/", symbol="CAJU3", kind="share")
        with transaction.atomic():
            trades = TRADES.format(start=START, count=(FILE_SIDES + SWEPT_SIDES) // 2)
            capture_selected(clock.now(), date.fromisoformat(MONDAY), trades)
        sql.execute("VACUUM ANALYZE")

        sides = sql.rows(
            "SELECT trade_id, side FROM allocation_allocation ORDER BY id LIMIT %s", [FILE_SIDES]
        )
        lines = (
            f"{trade},{side},901-{number % ACCOUNTS},100"
            for number, (trade, side) in enumerate(sides)
        )
        file = {"file": ("allocations.csv", "\n".join(["trade,side,account,quantity", *lines]))}
        headers = {"Authorization": f"Bearer {broker.token}"}
        raw_file = raw_write(FILE_SIDES)
        by_file = seconds(
            lambda: broker.http.post(
                "/api/v1/allocation-files/", files=file, headers=headers
            ).raise_for_status()
        )

        market.house.http.timeout = None
        market.go_to(TUESDAY, "15:00")
        sql.execute("VACUUM ANALYZE")
        raw_sweep = raw_write(SWEPT_SIDES)
        by_sweep = seconds(lambda: market.go_to(TUESDAY, "15:00:01"))
        if pick(broker.events("allocations.swept"), "count") != [SWEPT_SIDES]:
            raise RuntimeError("the file and the sweep did not share the sides as planned")
        megabytes = peak_megabytes(installation)
    print(f"File of {FILE_SIDES:,} sides: {by_file:.1f} s; raw write: {raw_file:.2f} s")
    print(f"Sweep of {SWEPT_SIDES:,} sides: {by_sweep:.1f} s; raw write: {raw_sweep:.1f} s")
    return [
        Ratio(
            "allocating by file against a raw write", by_file / raw_file, TIMES_MAX, is_ceiling=True
        ),
        Ratio("sweeping against a raw write", by_sweep / raw_sweep, TIMES_MAX, is_ceiling=True),
        Ratio("megabytes in the largest process", megabytes, MEGABYTES_MAX, is_ceiling=True),
    ]
