"""Allotting and settling an offering, against a raw SQL write of the same rows."""

from pathlib import Path
from statistics import median_low

from benchmarks.lending import MEGABYTES_MAX, raw_write
from benchmarks.measure import Ratio, seconds, sized
from benchmarks.sandbox import fresh_sandbox, peak_megabytes
from clearing.notices.models import NoticeBid
from clearing.registry.models import Account
from marketops.db import sql
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY

RESERVATIONS = sized(500_000, quick=25_000)
CUSTODIANS = [str(code) for code in range(901, 921)]
ON_OFFER = RESERVATIONS * 400
TIMES_MAX = 15
# What it writes: each reservation's allotment, and the ledger's rows.
TABLES = ["notices_noticebid", "custody_entry", "custody_holding", "custody_cashbalance"]


def _copy(model: type, varied: dict[str, str], joined: str) -> None:
    table = model._meta.db_table
    columns = [field.column for field in model._meta.concrete_fields if not field.primary_key]
    values = ", ".join(varied.get(name, f"first.{name}") for name in columns)
    sql.execute(
        f"INSERT INTO {table} ({', '.join(columns)}) SELECT {values} FROM {table} first {joined}",
        [],
    )


def _multiply_the_reservation(key: int) -> None:
    """Each copy is another account's: a third by amount, and a tenth with too low a limit."""
    account = {
        "participant_id": "firm.id",
        "code": "firm.code || '-' || serial",
        "number": "serial",
    }
    _copy(
        Account,
        account | {"investor_id": "NULL", "registration_id": "NULL"},
        f"""CROSS JOIN generate_series(10001, {10_000 + RESERVATIONS - 1}) copies (serial)
        JOIN access_participant firm ON firm.code = (901 + serial %% {len(CUSTODIANS)})::text
        WHERE first.code = '901-11'""",
    )
    reservation = dict.fromkeys(["account_id", "deposit_account_id", "turn"], "account.id") | {
        "participant_id": "account.participant_id",
        "quantity": "CASE WHEN account.id %% 3 > 0 THEN 100 + account.id %% 1901 END",
        "amount": "CASE WHEN account.id %% 3 = 0 THEN 1000 + account.id %% 19001 END",
        "price": "9.90 + 0.01 * (account.id %% 100)",
    }
    joined = f"""JOIN registry_account account ON length(number) > 4 AND type = 'normal'
        WHERE first.id = {key}"""
    _copy(NoticeBid, reservation, joined)


def run(scratch: Path) -> list[Ratio]:
    with fresh_sandbox(scratch) as installation:
        market = installation.market()
        house = market.house
        house.http.timeout = None
        for code in CUSTODIANS:
            market.add_broker(code)
        house.post("instruments/", symbol="TUCU3", kind="share")
        market.deposit("901-1002", ON_OFFER, "TUCU3")
        dates = {"opens_on": MONDAY, "closes_on": TUESDAY, "pricing_date": WEDNESDAY}
        terms = {"kind": "initial", "instrument": "TUCU3", "account": "901-1001", "price": "10.00"}
        terms |= {"sellers": [{"account": "901-1002", "quantity": ON_OFFER}]}
        key = house.post(
            "offerings/", settlement_date=THURSDAY, pro_rata="largest_fraction", **dates, **terms
        )["id"]
        investor = {"account": market.open("901-11", 11), "document": market.document(11)}
        _multiply_the_reservation(
            house.post("reservations/", offering=key, quantity=500, **investor)["id"]
        )
        house.post("bank-delays/", date=THURSDAY, participant="902")
        market.go_to(WEDNESDAY, "14:00")
        sql.execute("VACUUM ANALYZE")
        last_ids = {
            table: sql.value(f"SELECT coalesce(max(id), 0) FROM {table}") for table in TABLES
        } | {"notices_noticebid": 0}

        allotting = seconds(lambda: house.post(f"offerings/{key}/price/", price="10.00"))
        market.go_to(THURSDAY, "09:59")
        billing = seconds(lambda: market.go_to(THURSDAY, "11:00"))
        (short,) = house.rows("notice-payments/", participant="902")
        half = f"{-float(short['amount']) / 2:.2f}"
        house.post(f"notice-payments/{short['id']}/confirm/", amount=half)
        settling = billing + seconds(lambda: market.go_to(THURSDAY, "16:30"))
        offering = house.get(f"offerings/{key}/")
        if (offering["status"], offering["placed"]) != ("settled", ON_OFFER):
            raise RuntimeError(f"the offering did not settle whole: {offering}")
        megabytes = peak_megabytes(installation)
        raw, rows = median_low(raw_write(last_ids) for _round in range(3))
        installation.verify()
    print(
        f"Offering with {RESERVATIONS:,} reservations: allotted in {allotting:.1f} s, settled in "
        f"{settling:.1f} s; raw write of its {rows:,} rows: {raw:.1f} s"
    )
    ratio = (allotting + settling) / raw
    return [
        Ratio("an offering against a raw write", ratio, TIMES_MAX, is_ceiling=True),
        Ratio(
            "megabytes in the largest process, offering", megabytes, MEGABYTES_MAX, is_ceiling=True
        ),
    ]
