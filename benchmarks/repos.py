"""Accruing and maturing repos, against a raw SQL write of the same rows."""

from datetime import date, timedelta
from pathlib import Path
from statistics import median_low

from benchmarks.lending import (
    ACCOUNTS,
    LOANS,
    MEGABYTES_MAX,
    RATES,
    TIMES_MAX,
    multiply_the_loan,
    raw_write,
)
from benchmarks.measure import Ratio
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.lending.models import LoanPayment
from marketops.db import sql

BOND, EVE, MATURITY = "LTN20270101", "2026-03-30", "2026-03-31"
# All that the night adds rows to for a maturing repo, but the feed.
TABLES = ["positions_closure", "lending_loanpayment", "custody_obligation"]
# Half are at a fixed rate and half float, each half at many rates and from twenty first days.
VARIED = {
    "rate": f"CASE serial %% 2 WHEN 0 THEN 10 + 0.001 * (serial %% {RATES}) END",
    "index": "CASE serial %% 2 WHEN 1 THEN 'CDI' END",
    "percentage": f"CASE serial %% 2 WHEN 1 THEN 90 + 0.01 * (serial %% {RATES}) END",
    "start_date": f"loan.start_date + serial / {RATES} %% 20",
    # A repo that a deal made must have its opening cash.
    "origin": "'renewal'",
}


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        market.house.http.timeout = None
        for code in ("901", "902"):
            market.add_broker(code, accounts=map(str, range(ACCOUNTS)))
            market.link("selic", f"{code}-0", market.open(f"{code}-9000", kind="selic"))
        bond = {"kind": "government_bond", "bond_type": "LTN", "maturity": "2027-01-01"}
        market.house.post("instruments/", symbol=BOND, **bond)
        market.house.post("prices/", instrument=BOND, date="2026-02-27", close="912.345678")
        for number in range(32):
            day = date(2026, 2, 27) + timedelta(days=number)
            market.house.post("rates/", name="CDI", date=str(day), value=f"14.{number:02}")
        market.deposit("901-0", 100, BOND)
        market["902"].post("selic-orders/", kind="cash_deposit", account="902-0", amount="100000")
        terms = {"asset": BOND, "quantity": 100, "rate": "14.5", "maturity": MATURITY}
        offer = market["901"].post("repo-offers/", account="901-0", counterparty="902", **terms)
        market["902"].post(f"repo-offers/{offer['id']}/take/", account="902-0")
        market.go_to(EVE, "20:59")
        multiply_the_loan(VARIED)
        sql.execute("VACUUM ANALYZE")
        last_ids = {
            table: sql.value(f"SELECT coalesce(max(id), 0) FROM {table}") for table in TABLES
        }

        market.go_to(EVE, "21:00:01")
        (step,) = market.house.rows("day-end-steps/", day_end=EVE, name="loans")
        if LoanPayment.objects.filter(repurchase_value__gt=0, estimated=False).count() != LOANS:
            raise RuntimeError("not every repo matured once")
        maturing, megabytes = step["milliseconds"] / 1000, peak_megabytes(installation)
        raw, rows = median_low(raw_write(last_ids) for _round in range(3))
        installation.verify()
    print(
        f"Maturity of {LOANS:,} repos: {maturing:.1f} s; raw write of their {rows:,} rows: "
        f"{raw:.1f} s"
    )
    return [
        Ratio("maturing repos against a raw write", maturing / raw, TIMES_MAX, is_ceiling=True),
        Ratio(
            "megabytes in the largest process, maturing", megabytes, MEGABYTES_MAX, is_ceiling=True
        ),
    ]
