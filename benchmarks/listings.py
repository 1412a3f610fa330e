"""Listing a day's instruments against importing them, and a business day with many books or few."""

import time
from pathlib import Path
from statistics import median

from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox
from matching.models import BookState, Listing
from tests.support.files import cotahist, quote
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, Market
from tests.support.stack import eventually

INSTRUMENTS, FEW = sized(3000, quick=600), 10
RUNS = sized(3, quick=1)
DAYS = (TUESDAY, WEDNESDAY, THURSDAY, FRIDAY)
LISTING_TIMES_MAX, DAY_TIMES_MAX = 10, 5
# Each company has a share, its odd lot and these calls, so most books are options', as at B3.
STRIKES = range(6, 14)


def quotes() -> bytes:
    records = []
    for number in range(INSTRUMENTS // (2 + len(STRIKES))):
        root = "Z" + "".join(chr(ord("A") + number // 26**place % 26) for place in (2, 1, 0))
        isin = f"BR{root}ACNOR1"
        records += [quote(f"{root}3", isin=isin), quote(f"{root}3F", "020", isin=isin)]
        records += [
            quote(f"{root}D{each}0", "070", strike=each * 100, expiry="20260417", isin=isin)
            for each in STRIKES
        ]
    return cotahist(*records)


def upload(market: Market, content: bytes, **options: str) -> None:
    headers = {"Authorization": f"Bearer {market.house.token}"}
    files = {"file": ("COTAHIST.TXT", content)}
    answer = market.house.http.post("/api/v1/imports/", files=files, data=options, headers=headers)
    answer.raise_for_status()


def open_books() -> int:
    return Listing.objects.filter(state=BookState.OPEN).count()


def measure(scratch: Path, books: int) -> tuple[float, float, float]:
    """The seconds of the import, of the listing, and of the median day that follows."""
    content = quotes()
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        market.house.http.timeout = None
        # A process's first request is slow, which would flatter the ratio.
        upload(market, cotahist(quote("CAJU3")), dry_run="true")
        importing = seconds(lambda: upload(market, content))
        start = time.perf_counter()
        upload(market, content, list=str(books))
        eventually(lambda: open_books() == books)
        listing = time.perf_counter() - start
        days = [seconds(lambda day=day: market.go_to(day, "10:30")) for day in DAYS]
        if Listing.objects.filter(state=BookState.OPEN, session_date=DAYS[-1]).count() != books:
            raise RuntimeError("not every book is open on the last day")
    return importing, listing, median(days)


def run(scratch: Path) -> list[Ratio]:
    runs = [(*measure(scratch, INSTRUMENTS), measure(scratch, FEW)[-1]) for _run in range(RUNS)]
    importing, listing, day, small_day = map(median, zip(*runs, strict=True))
    print(f"{INSTRUMENTS:,} instruments: imported in {importing:.2f} s, listed in {listing:.2f} s")
    print(f"A business day takes {day:.2f} s with them, and {small_day:.2f} s with {FEW} books")
    return [
        Ratio("listing against the import", listing / importing, LISTING_TIMES_MAX, True),
        Ratio(
            f"a day of {INSTRUMENTS:,} books against {FEW}", day / small_day, DAY_TIMES_MAX, True
        ),
    ]
