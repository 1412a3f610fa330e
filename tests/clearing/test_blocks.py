import pytest

from tests.support.accounts import ABROAD, ADMINCON, GIVES_UP, MASTER, RESIDENT
from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at

pytestmark = pytest.mark.parametrize("start", [at(MONDAY, "11:10")])


@pytest.fixture
def members(accounts):
    example = ((100, "25.10", "10:00"), (200, "25.13", "10:30"), (400, "25.20", "11:10"))
    return [
        accounts.part(ADMINCON, size, price=price, traded_at=at(MONDAY, time))
        for size, price, time in example
    ]


def make(market, parts, route="blocks/", **more):
    return market["3"].post(route, allocations=pick(parts, "id"), **more)


def figures(block):
    return block["quantity"], block["price"], block["executed_at"] and block["executed_at"][11:19]


def parts_of(market, block):
    return market["3"].rows("allocations/", block=block["id"])


@pytest.mark.rule("ALC-29", "ALC-31")
def test_the_sheets_example(accounts, members):
    block = make(accounts, members)
    route = f"blocks/{block['id']}/"
    assert figures(block) == (700, "25.165714", "10:48:34")

    assert figures(make(accounts, members[1:2], f"{route}remove/")) == (500, "25.18", "10:56:00")
    assert pick(accounts["3"].get(f"allocations/{members[1]['id']}/"), "held", "account") == (
        False,
        ADMINCON,
    )
    assert figures(make(accounts, members[1:2], f"{route}add/")) == (700, "25.165714", "10:48:34")
    assert figures(accounts["3"].post(f"{route}remove/")) == (0, None, None)
    assert accounts.balances(WEDNESDAY, "investor")[ADMINCON] == "-17616.00"


@pytest.mark.rule("ALC-30", "ALC-33", "ALC-31")
def test_a_block_is_split_like_a_trade_to_the_cent_but_not_given_up(accounts, members):
    block = make(accounts, members)
    (part,) = parts_of(accounts, block)
    for each, account in ((part, GIVES_UP), (members[0], RESIDENT)):
        with refused("ALC-30"):
            accounts.allocate(each, (account, 100))

    first, second = accounts.allocate(part, (RESIDENT, 300), (ABROAD, 400))

    assert pick([first, second], "price", "amount") == [
        ("25.165714", "-7549.71"),
        ("25.165714", "-10066.29"),
    ]
    with refused("ALC-31", "allocated"):
        accounts["3"].post(f"blocks/{block['id']}/remove/")
    assert pick(accounts.undo(first), "account") == [ABROAD, ADMINCON]
    accounts.go_to(TUESDAY, "15:01")
    assert accounts.instructions("3-error") == [("2101-6", "credit", 300)]


@pytest.mark.rule("ALC-26", "ALC-28")
def test_what_does_not_fit_is_skipped_and_reported(accounts, members):
    accounts.add_share("WEGE3F", "odd_lot")
    make(accounts, members[2:])
    accounts.link(
        "give_up", accounts.open("3-78", None, "admincon"), accounts.open("8-78", None, "admincon")
    )
    strangers = [
        members[2],
        accounts.part("3-78"),
        accounts.part(MASTER),
        accounts.part(ADMINCON, 7, "WEGE3F"),
        accounts.parts(accounts.trade("72", ADMINCON, 100), "sell")[0],
        accounts.parts(accounts.trade("72", "8", 100))[0],
    ]

    block = make(accounts, [*members[:2], *strangers])

    assert (block["quantity"], set(block["skipped"])) == (
        300,
        {str(part["id"]) for part in strangers},
    )
    assert "pending" in block["skipped"][str(strangers[1]["id"])]
    with refused("ALC-28", "already in a block"):
        make(accounts, members)


@pytest.mark.rule("ALC-27")
def test_what_fails_the_whole_request(accounts, members):
    accounts.add_option()
    for parts, words in (
        ([accounts.part()], "3-capture"),
        ([accounts.part(ADMINCON, instrument="WEGEC100")], "WEGEC100"),
    ):
        with refused("ALC-27", words):
            make(accounts, parts)
    with refused("ALC-27", "500"):
        make(accounts, members * 167)
    with refused("ALC-27", "2026-02-26"):
        make(accounts, members, trade_date="2026-02-26")
    accounts.set("blocks.member_limit", 2)
    with refused("ALC-27", "2 allocations"):
        make(accounts, members)
    accounts.go_to(TUESDAY, "15:00")
    block = make(accounts, members[:2])
    accounts.go_to(TUESDAY, "15:00:01")

    with refused("ALC-27", "not open"):
        make(accounts, members[2:], account=ADMINCON)
    assert pick(accounts["3"].rows("blocks/"), "id") == [block["id"]]


@pytest.mark.rule("ALC-32")
def test_cancelling_a_members_trade_brings_the_block_back_without_it(accounts, members, supervisor):
    block = make(accounts, members)
    accounts.allocate(parts_of(accounts, block)[0], (RESIDENT, 300))

    asked = accounts.house.post(
        "trade-corrections/", kind="breach", trades=[members[1]["trade"]], reason="x"
    )
    supervisor("second").post(f"trade-corrections/{asked['id']}/approve/")

    assert figures(accounts["3"].get(f"blocks/{block['id']}/")) == (500, "25.18", "10:56:00")
    assert pick(parts_of(accounts, block), "account", "quantity") == [(ADMINCON, 500)]
