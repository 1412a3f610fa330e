"""A day's trades from import to settlement, against a bare COPY and GROUP BY of them."""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from django.db import connection, transaction

from benchmarks import lists
from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.custody.domain import ledger
from clearing.custody.models import Book, MovementKind
from clearing.settlement.models import Instruction
from marketops.db import sql
from marketops.timekeeping import clock
from tests.support.crowds import copy_account
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, Market

TRADES, ACCOUNTS = sized((4_000_000, 200_000), quick=(200_000, 10_000))
BROKERS, ASSETS, ASSETS_EACH = 20, 100, 4
# The stages after which every list is timed.
LISTS_AFTER = sized(("day end", "the day between", "settlement"), quick=("the day between",))
TIMES_BARE_MAX, TIMES_A_TENTH_MAX, MEGABYTES_MAX = 15, 12, 1024
# Its rows lie at neither end of a table, so neither order of a list flatters it.
MIDDLE_BROKER = str(901 + BROKERS // 2)
GROUPS = ASSETS // ASSETS_EACH
SYMBOLS = [f"BN{chr(65 + number // 26)}{chr(65 + number % 26)}3" for number in range(ASSETS)]

# Account n is with broker n % BROKERS, and deals in the assets of group n % GROUPS.
HOLDINGS = f"""
    SELECT account.id, asset.id, '2101-6', 100000::bigint, 0
    FROM unnest(%(symbols)s::text[]) WITH ORDINALITY listed (symbol, place)
    JOIN registry_instrument asset USING (symbol)
    JOIN registry_account account ON type = 'normal'
     AND CASE type WHEN 'normal' THEN number::int END %% {GROUPS} = (place - 1) / {ASSETS_EACH}
"""
BARE_TABLE = """
    CREATE TABLE bare (instrument text, number bigint, price numeric, quantity bigint,
                       buy_account text, sell_account text)
"""
BARE_NET = """
    CREATE TABLE bare_net AS
    SELECT account, instrument, sum(sign * quantity) AS quantity,
           sum(-sign * quantity * price) AS amount
    FROM bare, LATERAL (VALUES (buy_account, 1), (sell_account, -1)) sides (account, sign)
    GROUP BY 1, 2
"""
WRONG_HOLDINGS = """
    SELECT count(*) FROM bare_net
    JOIN registry_account account ON code = bare_net.account
    JOIN registry_instrument asset ON symbol = instrument
    LEFT JOIN custody_holding held ON (account_id, asset_id) = (account.id, asset.id)
    WHERE held.quantity IS DISTINCT FROM 100000 + bare_net.quantity
"""


def code_of(account: int) -> str:
    return f"{901 + account % BROKERS}-{account}"


def trades(count: int, accounts: int) -> Iterator[tuple[object, ...]]:
    chance = Random(1)
    yield "instrument", "number", "price", "quantity", "buy_account", "sell_account"
    for number in range(1, count + 1):
        asset = chance.randrange(ASSETS)
        sides = chance.sample(range(asset // ASSETS_EACH, accounts, GROUPS), 2)
        price, quantity = f"{chance.randrange(1900, 2100) / 100:.2f}", 100 * chance.randint(1, 10)
        yield SYMBOLS[asset], number, price, quantity, *map(code_of, sides)


def populate(market: Market, accounts: int) -> None:
    """Each broker's first account is opened by REST, and the others are copies of it."""
    for first in range(BROKERS):
        market.add_broker(str(901 + first), accounts=[str(first)])
    for symbol in SYMBOLS:
        market.house.post("instruments/", symbol=symbol, kind="share")
    with transaction.atomic():
        for first in range(BROKERS):
            copy_account(code_of(first), range(first + BROKERS, accounts, BROKERS))
        ledger.post(
            MovementKind.DEPOSIT,
            clock.now(),
            against=Book.OUTSIDE,
            legs=HOLDINGS,
            parameters={"symbols": SYMBOLS},
        )
    sql.execute("VACUUM ANALYZE")


def bare(file: Path) -> float:
    def work() -> None:
        statement = "COPY bare FROM STDIN (FORMAT csv, HEADER)"
        with connection.cursor() as cursor, cursor.copy(statement) as copy:
            copy.write(file.read_bytes())
        sql.execute(BARE_NET)

    sql.execute("DROP TABLE IF EXISTS bare, bare_net")
    sql.execute(BARE_TABLE)
    return seconds(work)


class Day(NamedTuple):
    seconds: float
    bare_seconds: float
    megabytes: float
    lists: list[tuple[lists.Request, lists.Times]]


def play(scratch: Path, count: int, accounts: int, *, times_lists: bool = False) -> Day:
    file = scratch / "trades.csv"
    with file.open("w", newline="") as output:
        csv.writer(output).writerows(trades(count, accounts))
    with fresh_sandbox(scratch) as installation, file.open("rb") as content:
        market = installation.market()
        house = market.house
        house.http.timeout = None
        populate(market, accounts)
        baseline = median(bare(file) for _round in range(3))
        upload = partial(
            house.http.post,
            "/api/v1/imports/",
            files={"file": (file.name, content)},
            headers={"Authorization": f"Bearer {house.token}"},
        )
        stages = {
            "import": lambda: upload().raise_for_status(),
            # Netting waits for a reader, which must not be one of the lists timed apart below.
            "netting": lambda: house.get("net-balances/"),
            "day end": lambda: market.go_to(MONDAY, "22:00"),
            "the day between": lambda: market.go_to(TUESDAY, "22:00"),
            "settlement": lambda: market.go_to(WEDNESDAY, "16:00"),
        }
        taken, timings = 0.0, []
        for name, stage in stages.items():
            taken += (took := seconds(stage))
            print(f"{name}: {took:.1f} s", flush=True)
            if times_lists and name in LISTS_AFTER:
                timings += lists.time_all(scratch, installation, MIDDLE_BROKER)
        if sql.value(WRONG_HOLDINGS):
            raise RuntimeError("the holdings are not what the trades add up to")
        instructions, megabytes = Instruction.objects.count(), peak_megabytes(installation)
    print(
        f"{count:,} trades, {instructions:,} instructions: {taken:.1f} s; "
        f"bare COPY and GROUP BY: {baseline:.2f} s"
    )
    return Day(taken, baseline, megabytes, timings)


def run(scratch: Path) -> list[Ratio]:
    # The machine's speed drifts within a run, so the tenth is played on both sides of the day.
    before = play(scratch, TRADES // 10, ACCOUNTS // 10)
    day = play(scratch, TRADES, ACCOUNTS, times_lists=True)
    after = play(scratch, TRADES // 10, ACCOUNTS // 10)
    tenth = median([before.seconds, after.seconds])
    ceiling = partial(Ratio, is_ceiling=True)
    return [
        ceiling("a day against bare SQL", day.seconds / day.bare_seconds, TIMES_BARE_MAX),
        ceiling("a day against a tenth of it", day.seconds / tenth, TIMES_A_TENTH_MAX),
        ceiling("megabytes in the largest process, settling", day.megabytes, MEGABYTES_MAX),
        ceiling(
            "slowest list against the demo",
            lists.worst_ratio(day.lists),
            lists.TIMES_THE_DEMO_MAX,
        ),
    ]
