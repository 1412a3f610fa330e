"""Day end's settlement of a million positions in futures, against a raw write of its rows."""

from datetime import date
from pathlib import Path
from statistics import median

from django.db import transaction

from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.allocation.domain.capture import capture_selected
from clearing.derivatives.models import DailySettlement
from marketops.db import sql
from marketops.timekeeping import clock
from tests.support.crowds import copy_account
from tests.support.market import MONDAY, START, TUESDAY, Market

POSITIONS = sized(1_000_000, quick=100_000)
TIMES_MAX, MEGABYTES_MAX = 10, 500
# Each contract's price on the two days. Five maturities of each are held.
PRICES = {"DI1": ("14.1", "14.2"), "WDO": ("5400", "5410"), "WIN": ("130000", "129500")}
PRICES["ISP"] = ("6000", "6010")
MONTHS = ("M26", "U26", "Z26", "H27", "M27")
ACCOUNTS = POSITIONS // (len(PRICES) * len(MONTHS))

# In every maturity, each even account buys from the next.
TRADES = f"""
    SELECT instrument.id AS instrument_id, 'outside' AS venue, buyer.id AS number,
        '{START}'::timestamptz AS traded_at, close AS price, 1 + mod(buyer.id, 50) AS quantity,
        buyer.participant_id AS buyer_id, seller.participant_id AS seller_id,
        buyer.id AS buy_account_id, seller.id AS sell_account_id, NULL::bigint AS buy_order,
        NULL::bigint AS sell_order, NULL::text AS buy_access, NULL::text AS sell_access
    FROM registry_instrument instrument
    JOIN registry_price ON instrument_id = instrument.id AND date = '{MONDAY}',
    generate_series(0, {ACCOUNTS - 1}, 2) even
    JOIN registry_account buyer ON buyer.code = '901-' || even
    JOIN registry_account seller ON seller.code = '901-' || (even + 1)
"""
# What the step writes for each position: its result, its obligation and its new price.
WRITTEN = {
    "derivatives_dailysettlement": "true",
    "custody_obligation": "kind = 'daily_settlement'",
    "positions_position": "kind = 'future'",
}


def raw_write() -> float:
    taken = 0.0
    for table, condition in WRITTEN.items():
        sql.execute(f"CREATE TABLE raw (LIKE {table} INCLUDING ALL)")
        statement = f"INSERT INTO raw SELECT * FROM {table} WHERE {condition} LIMIT {POSITIONS}"
        taken += seconds(lambda statement=statement: sql.execute(statement))
        sql.execute("DROP TABLE raw")
    return taken


def populate(market: Market) -> None:
    market.add_broker("901", accounts=["0"])
    for day in (MONDAY, TUESDAY):
        for name, value in (("CDI", "14.9"), ("PTAX", "5.4")):
            market.house.post("rates/", name=name, date=day, value=value)
    for code, prices in PRICES.items():
        field = "settlement_rate" if code == "DI1" else "settlement"
        for month in MONTHS:
            market.house.post("instruments/", symbol=code + month, kind="future", contract=code)
            for day, price in zip((MONDAY, TUESDAY), prices, strict=True):
                market.house.post("prices/", instrument=code + month, date=day, **{field: price})
    with transaction.atomic():
        copy_account("901-0", range(1, ACCOUNTS))
        sql.execute("ANALYZE")
        capture_selected(clock.now(), date.fromisoformat(MONDAY), TRADES)


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        market.house.http.timeout = None
        populate(market)
        market.go_to(TUESDAY, "20:59")
        sql.execute("VACUUM ANALYZE")
        market.go_to(TUESDAY, "22:00")
        (step,) = market.house.rows("day-end-steps/", day_end=TUESDAY, name="futures")
        if DailySettlement.objects.filter(date=TUESDAY).count() != POSITIONS:
            raise RuntimeError(f"not every position was settled: {step}")
        taken, megabytes = step["milliseconds"] / 1000, peak_megabytes(installation)
        baseline = median(raw_write() for _round in range(3))
    print(f"{POSITIONS:,} positions settled in {taken:.1f} s; a raw write takes {baseline:.1f} s")
    return [
        Ratio("daily settlement against a raw write", taken / baseline, TIMES_MAX, is_ceiling=True),
        Ratio("megabytes in the largest process, futures", megabytes, MEGABYTES_MAX, True),
    ]
