"""Allocating many at once: by selection, by batch and by file."""

import io
import random
import re
from collections import Counter

import pytest
from django.db import transaction

from clearing.allocation.domain import bulk_allocation
from clearing.allocation.files import allocations
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.db import sql
from marketops.imports import reading
from marketops.timekeeping import clock
from tests.support.accounts import ABROAD, ADMINCON, GIVES_UP, LINKED, MASTER, NEIGHBOUR, RESIDENT
from tests.support.callers import pick, problem, refused
from tests.support.files import workbook
from tests.support.market import MONDAY


def spread(market, parts, shares, **more):
    return market["3"].post(
        "allocations/spread/", allocations=pick(parts, "id"), parts=shares, **more
    )["results"]


def totals(market):
    found = Counter()
    for account, quantity in pick(market["3"].rows("allocations/"), "account", "quantity"):
        found[account] += quantity
    return dict(found)


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([{"percent": "33.33"}, {"percent": "33.33"}, {"percent": "33.34"}], [34, 34, 35]),
        ([{"percent": "50"}], [52]),
        ([{"quantity": 3}, {"quantity": 99}], [3, 99]),
        ([{}], [103]),
    ],
)
def test_a_selection_is_shared_without_losing_a_share(accounts, shares, expected):
    parts = [accounts.part(quantity=size) for size in (1, 1, 1, 100)]
    codes = [RESIDENT, NEIGHBOUR, ABROAD]

    spread(
        accounts,
        parts,
        [{"account": code, **share} for code, share in zip(codes, shares, strict=False)],
    )

    left = {"3-capture": 103 - sum(expected)} if sum(expected) < 103 else {}
    assert totals(accounts) == dict(zip(codes, expected, strict=False)) | left


def test_a_selection_is_allocated_whole_or_not_at_all(accounts):
    parts = [accounts.part(), accounts.part(MASTER)]

    with refused("ALC-19", f"Allocation {parts[1]['id']}"):
        spread(accounts, parts, [{"account": RESIDENT}])
    with problem(400, "more than 100"):
        spread(accounts, parts, [{"account": LINKED, "percent": "60"}] * 2)
    assert totals(accounts) == {"3-capture": 100, MASTER: 100}


@pytest.mark.rule("ALC-13")
def test_a_batch_answers_each_entry_and_a_bad_one_stops_no_other(accounts):
    part, theirs = accounts.part(quantity=300), accounts.parts(accounts.trade("72", "8", 100))[0]

    def entry(allocation, quantity):
        return {
            "allocation": allocation["id"],
            "parts": [{"account": RESIDENT, "quantity": quantity}],
        }

    entries = [entry(part, 200), entry(part, 200), entry(theirs, 100), "nonsense", entry(part, 100)]
    results = accounts["3"].post("allocations/batch/", allocations=entries)["results"]

    assert pick(results, "status") == ["allocated", 422, 404, 400, "allocated"]
    assert totals(accounts) == {RESIDENT: 300}


def as_csv(rows):
    return "\r\n".join(";".join(map(str, row)) for row in rows).encode("cp1252")


@pytest.mark.parametrize("write", [as_csv, workbook])
def test_a_file_is_previewed_then_applied_once(accounts, write):
    trade = accounts.trade("3", "72", 300)["id"]
    content = write(
        [
            ["Negócio", "C/V", "Conta", "Quantidade"],
            [trade, "C", RESIDENT, 100],
            [trade, "compra", 22, 150.0],
        ]
    )

    preview = accounts["3"].upload(content, "allocation-files/", dry_run=True)
    assert (pick(preview["preview"], "line", "account"), totals(accounts)) == (
        [(2, RESIDENT), (3, NEIGHBOUR)],
        {"3-capture": 300},
    )
    assert accounts["3"].post(f"allocation-files/{preview['id']}/confirm/")["status"] == "effective"

    assert totals(accounts) == {"3-capture": 50, RESIDENT: 100, NEIGHBOUR: 150}
    with problem(409, "already applied"):
        accounts["3"].upload(content, "allocation-files/")


def test_a_file_with_errors_names_each_row_and_allocates_nothing(accounts):
    key = accounts.part(quantity=1000)["id"]
    rows = [
        [key, RESIDENT, 600],
        [key, RESIDENT, 600],
        [key, "72-1001", 1],
        [key, RESIDENT, "1,5"],
        [key + 1, RESIDENT, 1],
    ]
    content = as_csv([["allocation", "account", "quantity"], *rows])

    preview = accounts["3"].upload(content, "allocation-files/", dry_run=True)

    assert pick(preview["errors"], "line", "rule") == [
        (3, "ALC-13"),
        (4, None),
        (5, None),
        (6, None),
    ]
    assert pick(preview["errors"][1:], "column") == ["account", "quantity", "allocation"]
    with problem(409):
        accounts["3"].post(f"allocation-files/{preview['id']}/confirm/")
    with refused("ALC-13", "line 3", "line 6"):
        accounts["3"].upload(content, "allocation-files/")
    with problem(400, "damaged"):
        accounts["3"].upload(workbook(rows)[:-40], "allocation-files/")
    assert totals(accounts) == {"3-capture": 1000}


@pytest.mark.parametrize("time", ["10:45", "11:05"])
@pytest.mark.long
def test_a_long_files_quick_way_gives_what_the_general_way_does(accounts, monkeypatch, time):
    chance = random.Random(1)
    accounts.add_option()
    accounts.link("optional_custodian", NEIGHBOUR, accounts.open("8-22", 22))
    rows = [["trade", "side", "account", "quantity", "carteira"]]
    for number in range(60):
        if number == 30:
            accounts.go_to(MONDAY, "10:40")
        trade = accounts.trade(
            chance.choice(["3", "3", MASTER]),
            "72-1001",
            100,
            "3.33",
            chance.choice(["WEGE3", "WEGEC100"]),
        )
        account = chance.choice([RESIDENT, NEIGHBOUR, LINKED, ABROAD, GIVES_UP, ADMINCON])
        rows.append(
            [
                trade["id"],
                "buy",
                account,
                chance.choice([100, 100, 100, 30]),
                chance.choice(["", "2105-9", "2409-0"]),
            ]
        )
    accounts.go_to(MONDAY, time)
    broker = Actor("clerk", "browser", Participant.objects.get(code="3"))

    def outcome(quick_way):
        monkeypatch.setattr(bulk_allocation, "allocate", quick_way)
        with transaction.atomic():
            report = allocations.allocate(
                broker, clock.now(), reading.lines(io.BytesIO(as_csv(rows)))
            )
            stored = sql.rows("""
                SELECT to_jsonb(part) - 'id' - 'obligation_id' - 'give_up_id', to_jsonb(owed) - 'id'
                FROM allocation_allocation part
                LEFT JOIN custody_obligation owed ON owed.id = obligation_id
                ORDER BY 1, 2
            """)
            transaction.set_rollback(True)
        return report, stored

    def counted(*arguments, real=bulk_allocation.allocate):
        moved.append(real(*arguments))
        return moved[-1]

    moved = []
    monkeypatch.setattr(allocations, "REPORTED_MAX", 2)

    assert outcome(counted) == outcome(lambda *arguments: {})
    assert len(moved[0][broker.participant_id]) > 3


def test_a_supervisor_imports_the_same_file_and_a_second_time_changes_nothing(accounts):
    content = as_csv([["allocation", "account", "quantity"], [accounts.part()["id"], RESIDENT, 40]])

    for _time in range(2):
        accounts.house.upload(content)

    assert totals(accounts) == {"3-capture": 60, RESIDENT: 40}


def test_the_desk_lists_the_nearest_limit_first_and_acts_on_a_selection(accounts, sign_in):
    later, sooner = [accounts.part(ADMINCON) for _ in range(2)], accounts.part()
    clerk = sign_in("clerk", "3")

    def listed():
        return [
            int(key)
            for key in re.findall(
                r'name="allocations" value="(\d+)"', clerk.get("/desk/").content.decode()
            )
        ]

    assert listed() == pick([sooner, *later], "id")
    assert b"Select at least one" in clerk.post("/desk/", {"parts.0.account": RESIDENT}).content

    clerk.post("/desk/", {"allocations": [sooner["id"]], "parts.0.account": RESIDENT})
    clerk.post("/desk/", {"allocations": pick(later, "id"), "make-block": "yes"})

    assert listed() == pick(
        accounts["3"].rows("allocations/", block=accounts["3"].rows("blocks/")[0]["id"]), "id"
    )
