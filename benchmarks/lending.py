"""Automatic renewal, against a raw SQL write of the same rows."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from statistics import median_low

from django.db import transaction

from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.lending.domain import contracts
from clearing.lending.models import Loan
from clearing.positions.models import ChangeCause
from marketops.db import sql
from marketops.timekeeping import clock

LOANS, ACCOUNTS, RATES = sized((100_000, 1000, 2000), quick=(10_000, 100, 200))
RENEWAL_DAY = "2026-03-31"
TIMES_MAX, MEGABYTES_MAX = 20, 500
# All that a renewal adds rows to, but the feed.
TABLES = [
    "lending_loan",
    "lending_loanpayment",
    "positions_position",
    "positions_positionchange",
    "custody_obligation",
]

VARIED = {
    "quantity": "100 + serial %% 900",
    "original_quantity": "100 + serial %% 900",
    "rate": f"0.01 * (1 + serial %% {RATES})",
    "lender_account_id": "lender.id",
    "lender_deposit_account_id": "lender.id",
    "borrower_account_id": "borrower.id",
    "borrower_deposit_account_id": "borrower.id",
}


def multiply_the_loan(also_varied: Mapping[str, str]) -> None:
    """The copies are between other accounts, at other quantities and rates."""
    columns = [field.column for field in Loan._meta.concrete_fields if not field.primary_key]
    varied = {**VARIED, **also_varied}
    statement = f"""
        INSERT INTO lending_loan ({", ".join(columns)})
        SELECT {", ".join(varied.get(name, f"loan.{name}") for name in columns)}
        FROM lending_loan loan, generate_series(2, %s) copies (serial)
        JOIN registry_account lender ON lender.code = '901-' || serial %% {ACCOUNTS}
        JOIN registry_account borrower
            ON borrower.code = '902-' || serial / 100 %% {ACCOUNTS}
        RETURNING id, quantity
    """
    with transaction.atomic():
        contracts.change_legs(clock.now(), ChangeCause.TRADE, dict(sql.rows(statement, [LOANS])))


def raw_write(last_ids: dict[str, int]) -> tuple[float, int]:
    """One INSERT of each table's new rows, into a table with the same columns and indexes."""
    taken, rows = 0.0, 0
    for table, last in last_ids.items():
        sql.execute(f"CREATE TABLE raw (LIKE {table} INCLUDING ALL)")
        taken += seconds(
            partial(sql.execute, f"INSERT INTO raw SELECT * FROM {table} WHERE id > %s", [last])
        )
        rows += sql.value("SELECT count(*) FROM raw")
        sql.execute("DROP TABLE raw")
    return taken, rows


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        market.house.http.timeout = None
        lender, borrower = (
            market.add_broker(code, accounts=map(str, range(ACCOUNTS))) for code in ("901", "902")
        )
        market.house.post("instruments/", symbol="CAJU3", kind="share")
        market.house.post(
            "prices/", instrument="CAJU3", date="2026-02-27", close="18.40", average="18.37"
        )
        market.deposit("901-0", 100, "CAJU3")
        offer = lender.post(
            "loan-offers/",
            modality="electronic_d0",
            side="lend",
            account="901-0",
            asset="CAJU3",
            quantity=100,
            rate="2",
        )
        borrower.post(f"loan-offers/{offer['id']}/take/", account="902-0")
        market.go_to(RENEWAL_DAY, "20:00")
        multiply_the_loan({})
        sql.execute("VACUUM ANALYZE")
        last_ids = {
            table: sql.value(f"SELECT coalesce(max(id), 0) FROM {table}") for table in TABLES
        }

        renewing = seconds(lambda: market.go_to(RENEWAL_DAY, "20:00:01"))
        if Loan.objects.filter(origin="automatic_renewal").count() != LOANS:
            raise RuntimeError("not every loan was renewed once")
        megabytes = peak_megabytes(installation)
        raw, rows = median_low(raw_write(last_ids) for _round in range(3))
        installation.verify()
    print(
        f"Renewal of {LOANS:,} loans: {renewing:.1f} s; raw write of their {rows:,} rows: "
        f"{raw:.1f} s"
    )
    return [
        Ratio("automatic renewal against a raw write", renewing / raw, TIMES_MAX, is_ceiling=True),
        Ratio(
            "megabytes in the largest process, renewing", megabytes, MEGABYTES_MAX, is_ceiling=True
        ),
    ]
