"""Intermediation, pairs, positions and the end of the day."""

import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest

from tests.support.callers import ProblemError, pick, refused
from tests.support.live import LiveVenue
from tests.support.market import MONDAY
from tests.support.otc import BACK, BOND, FRONTS, NOTE


@pytest.mark.rule("OTC-26")
@pytest.mark.long
def test_pairs_follow_the_order_of_entry_and_take_numbers_from_the_range(otc):
    for code in ("3.SL.B", "72.SL.Y"):
        otc.account(code)
    otc.set("otc.last_command", 100_003)
    trade = otc.capture()
    otc.give(trade, "buy", ("3.SL", 600), ("3.SL.B", 400))
    assert otc.pairs() == []
    otc.give(trade, "sell", ("72.SL", 300), ("72.SL.Y", 700))
    assert otc.pairs("buy_account", "sell_account", "quantity", "number") == [
        ("3.SL", "72.SL", 300, 100_001),
        ("3.SL", "72.SL.Y", 300, 100_002),
        ("3.SL.B", "72.SL.Y", 400, 100_003),
    ]
    assert otc.statuses(trade)[0] == "done"
    with refused("OTC-26"):
        otc.finish(otc.capture())


@pytest.mark.rule("OTC-21", "OTC-22")
def test_an_intermediation_joins_a_purchase_and_a_sale_of_the_same_terms(otc):
    bought, sold = (otc.capture(), "buy"), (otc.capture("8", "3", price="981.00"), "sell")
    for account, sides in (("3.SL", [bought]), ("3.SI", [bought, sold, (otc.capture(), "buy")])):
        with refused("OTC-21"):
            otc.intermediate(account, *sides)
    for other in [
        (otc.capture(), "buy"),
        (otc.capture("8", "3", 999), "sell"),
        (otc.later("8", "3"), "sell"),
    ]:
        with refused("OTC-22"):
            otc.intermediate("3.SI", bought, other)
    assert otc.intermediate("3.SI", bought, sold)["trades"] == [bought[0]["id"], sold[0]["id"]]


@pytest.mark.rule("OTC-23", "OTC-27")
def test_two_intermediaries_chain_three_trades_and_the_final_parties_are_paired(otc):
    first, second, third = otc.capture("3", "72"), otc.capture("8", "3"), otc.capture("9", "8")
    fourth = otc.capture("72", "9")
    otc.intermediate("3.SI", (first, "buy"), (second, "sell"), confirm=True)
    last = otc.intermediate("8.SI", (second, "buy"), (third, "sell"))
    for account, sides in (
        ("9.SI", [(third, "buy"), (fourth, "sell")]),
        ("3.SI", [(first, "buy")]),
    ):
        with refused("OTC-23"):
            otc.intermediate(account, *sides)
    otc.give(first, "sell", "72.SL")
    otc.give(third, "buy", "9.SL")
    assert otc.pairs() == []
    otc.act("8", "otc-intermediations", last, "confirm")
    assert otc.pairs() == [("9.SL", "72.SL", 1000)]
    assert [otc.statuses(each)[0] for each in (first, second, third, fourth)] == ["done"] * 3 + [
        "open"
    ]


@pytest.mark.rule("OTC-23", "OTC-7")
def test_no_intermediation_closes_a_ring_or_faces_its_own_account(otc):
    there, back, inside = otc.capture("3", "72"), otc.capture("72", "3"), otc.capture("3", "3")
    otc.intermediate("3.SI", (there, "buy"), (back, "sell"))
    otc.give(inside, "sell", "3.SI", confirm=False)
    for account, sides in (
        ("72.SI", [(there, "sell"), (back, "buy")]),
        ("3.SI", [(inside, "buy")]),
    ):
        with refused("OTC-23"):
            otc.intermediate(account, *sides)
    for front in FRONTS:
        otc.link(f"{front}.SI", "preset")
    chain = [
        otc.capture(buyer, seller, buy_intermediation=1, sell_intermediation=1)
        for buyer, seller in (("3", "72"), ("8", "3"), ("9", "8"))
    ]
    otc.capture("3", "9", sell_intermediation=1)
    assert otc.statuses(chain[-1])[1:] == ["allocated"] * 2
    assert "three trades" in otc["9"].events("otc_side.unallocated")[0]["note"]


@pytest.mark.rule("OTC-19", "OTC-24", "OTC-25")
def test_an_intermediation_replaces_allocations_and_is_deleted_until_pairing(otc):
    bought, sold = otc.capture(), otc.capture("8", "3")
    otc.give(bought, "buy", "3.SL", confirm=False)
    made = otc.intermediate("3.SI", (bought, "buy"), (sold, "sell"), confirm=True)
    assert otc.accounts_of(bought) == ["3.SI"]
    with refused("OTC-19"):
        otc.do(bought, "buy", "cancel")
    assert otc.act("3", "otc-intermediations", made, "delete")["status"] == "deleted"
    assert otc.accounts_of(bought) == otc.accounts_of(sold, "sell") == []
    partial = otc.intermediate("3.SI", (bought, "buy"))
    otc.give(bought, "sell", "72.SL")
    otc.act("3", "otc-intermediations", partial, "confirm")
    assert otc.pairs() == [("3.SI", "72.SL", 1000)]
    with refused("OTC-25"):
        otc.act("3", "otc-intermediations", partial, "delete")


@pytest.mark.rule("OTC-28")
def test_each_party_confirms_a_position_here_or_in_the_registry(otc):
    trade = otc.capture(asset=NOTE)
    otc.finish(trade, "PO")
    assert len(otc["3"].rows("approvals/")) == 1
    assert pick(otc.pair("3", "approve")["awaiting"], "participant") == ["72"]
    with refused("OTC-28"):
        otc.pair("72", "answer-in-registry", confirmed=True)
    assert otc.statuses(trade)[0] == "awaiting"
    assert (
        otc.pair(BACK, "answer-in-registry", confirmed=True)["status"]
        == otc.statuses(trade)[0]
        == "done"
    )


@pytest.mark.rule("OTC-29")
@pytest.mark.parametrize(
    ("who", "verb", "body"),
    [("72", "reject", {}), (BACK, "answer-in-registry", {"confirmed": False, "side": "buy"})],
)
def test_a_rejection_cancels_every_number_and_a_new_allocation_gets_new_ones(otc, who, verb, body):
    trade = otc.capture(asset=NOTE)
    otc.give(trade, "buy", ("3.PO", 500), ("3.C1", 300), ("3.C1", 200))
    otc.give(trade, "sell", "72.PO")
    for front in ("3", "72"):
        otc.pair(front, "approve", 0)
    otc.pair(who, verb, **body)
    assert (otc.statuses(trade), otc["3"].rows("approvals/")) == (
        ["open", "unallocated", "unallocated"],
        [],
    )
    otc.finish(trade, "PO")
    assert otc.pairs("number", "status") == [
        (1, "cancelled"),
        (2, "cancelled"),
        (3, "cancelled"),
        (4, "awaiting"),
    ]


def check_cut_off(otc, rule, limit, make, accounts):
    in_time, late = make(), make()
    for trade in (in_time, late):
        otc.give(trade, "sell", accounts[1])
    otc.go_to(MONDAY, limit)
    assert otc.give(in_time, "buy", accounts[0])["status"] == "confirmed"
    otc.go_to(MONDAY, f"{limit}:01")
    with refused(rule, limit):
        otc.give(late, "buy", accounts[0])


@pytest.mark.rule("OTC-30", "OTC-31")
def test_selic_cut_offs(otc):
    check_cut_off(otc, "OTC-30", "18:00", otc.capture, ("3.SL", "72.SL"))
    with refused("OTC-30"):
        otc.capture()
    check_cut_off(otc, "OTC-31", "20:00", otc.later, ("3.SL", "72.SL"))


@pytest.mark.rule("OTC-32", "OTC-33")
def test_a_private_asset_s_cut_off_goes_by_its_banks(otc):
    check_cut_off(otc, "OTC-32", "17:40", lambda: otc.capture("9", asset=NOTE), ("9.PO", "72.PO"))
    check_cut_off(otc, "OTC-33", "19:30", lambda: otc.capture(asset=NOTE), ("3.PO", "72.PO"))


@pytest.mark.rule("OTC-34")
def test_a_later_date_has_one_cut_off_whatever_the_banks(otc):
    check_cut_off(otc, "OTC-34", "19:30", lambda: otc.later("9", asset=NOTE), ("9.PO", "72.PO"))


@pytest.mark.rule("OTC-35")
def test_whoever_has_not_confirmed_by_the_cut_off_is_in_default(otc):
    between_banks, unconfirmed = otc.capture("9", asset=NOTE), otc.capture()
    otc.finish(between_banks, "PO")
    otc.pair("72", "approve")
    otc.give(unconfirmed, "buy", "3.SL", confirm=False)
    otc.give(unconfirmed, "sell", "72.SL")
    otc.go_to(MONDAY, "17:40:01")
    assert otc.defaults() == [("9", "position")]
    with refused("OTC-35"):
        otc.pair("9", "approve")
    otc.go_to(MONDAY, "18:00:01")
    assert otc.defaults()[1:] == [("3", "allocation")]
    assert (otc.statuses(unconfirmed)[0], otc["72"].rows("otc-defaults/")) == ("unfinished", [])


@pytest.mark.rule("OTC-36")
def test_the_result_file_follows_the_last_cut_off_and_the_day_is_archived(otc):
    otc.account("3.SL.B")
    done, forgotten = otc.capture(quantity=3), otc.capture(quantity=1)
    otc.give(done, "buy", ("3.SL", 1), ("3.SL.B", 2))
    otc.give(done, "sell", "72.SL")
    otc.go_to(MONDAY, "20:00")
    assert otc["3"].rows("otc-result-files/") == []
    otc.go_to(MONDAY, "20:00:01")
    (file,) = otc["3"].events("otc.result_file")
    lines = otc["3"].download(file["url"].removeprefix("/api/v1/"))
    # 3 x 980.125 is 2,940.38.
    assert pick(lines, "status", "account", "amount", "number", "counter_account") == [
        ("done", "3.SL", "-980.13", "100001", "72.SL"),
        ("done", "3.SL.B", "-1960.25", "100002", "72.SL"),
        ("unfinished", "", "-980.13", "", ""),
    ]
    assert (otc["3"].rows("otc-trades/"), otc.reread("otc-trades", forgotten, "archived")) == (
        [],
        True,
    )


def random_request(chance, otc, trades):
    trade, side = chance.choice(trades), chance.choice(["buy", "sell"])
    front = trade[f"{side}er"]
    own, middle, other = ("SL", "SI", "SL") if trade["instrument"] == BOND else ("PO", "IN", "C1")
    kind = chance.choices(
        ["give", "side", "intermediate", "intermediation", "pair", "house"], [10, 2, 3, 3, 8, 2]
    )[0]
    if kind == "give":
        first = chance.randint(1, 9)
        otc.give(
            trade,
            side,
            (f"{front}.{own}", first),
            (f"{front}.{other}", 10 - first),
            confirm=chance.random() < 0.8,
        )
    elif kind == "side":
        otc.do(trade, side, chance.choice(["confirm", "cancel"]))
    elif kind == "intermediate":
        opposite = "sell" if side == "buy" else "buy"
        others = [
            (each, opposite)
            for each in trades
            if each[f"{opposite}er"] == front and each["instrument"] == trade["instrument"]
        ]
        otc.intermediate(
            f"{front}.{middle}", (trade, side), *others[:1], confirm=chance.random() < 0.6
        )
    elif kind == "intermediation" and (rows := otc[front].rows("otc-intermediations/")):
        otc.act(
            front,
            "otc-intermediations",
            chance.choice(rows),
            chance.choice(["confirm", "confirm", "delete"]),
        )
    elif kind == "pair" and (rows := otc[front].rows("approvals/")):
        otc.act(
            front,
            "approvals",
            chance.choice(rows),
            "reject" if chance.random() < 0.1 else "approve",
        )
    elif kind == "house":
        verb = chance.choice(["suspend", "release", "release", "annul"])
        otc.act(
            None,
            "otc-sides",
            otc.side(trade, side),
            verb,
            **({} if verb == "release" else {"reason": "A doubt"}),
        )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_on_a_random_day_every_side_ends_in_the_file_once_and_every_number_twice(otc, seed):
    chance = random.Random(seed)
    trades = [
        otc.capture(*chance.sample(FRONTS, 2), 10, chance.choice([BOND, NOTE])) for _ in range(10)
    ]
    for time in ("11:00", "17:00", "17:50", "19:00"):
        otc.go_to(MONDAY, time)
        for _ in range(40):
            with suppress(ProblemError):
                random_request(chance, otc, trades)
        with suppress(ProblemError):
            otc.act(None, "otc-trades", chance.choice(trades), "cancel", reason="A slip")
    otc.go_to(MONDAY, "20:00:01")
    lines, sizes = otc.house.rows("otc-results/"), Counter()
    for line in lines:
        sizes[line["trade"], line["side"]] += line["quantity"]
    assert list(sizes.values()) == [10] * 20
    assert sum(Decimal(line["amount"]) for line in lines) == 0
    assert set(Counter(line["number"] for line in lines if line["number"]).values()) == {2}
    assert not {line["status"] for line in lines} & {"open", "awaiting"}


def test_a_trade_can_be_finished_after_an_outage_that_took_its_cut_off(otc, monkeypatch):
    trade, venue = otc.capture(), LiveVenue(otc, monkeypatch)
    venue.resume(venue.down_until(MONDAY, "20:30"))
    venue.run_to(MONDAY, "21:00")

    otc.finish(trade)

    assert (otc.statuses(trade)[0], otc.defaults()) == ("done", [])
