"""Whole accounts, tables and batches of requests, and margin across accounts."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_72, BRUNO, CALL, CARLA, FUTURE, NIGHT
from tests.support.files import table
from tests.support.lending import LendingDesk
from tests.support.market import MONDAY
from tests.support.pages import notices, send, text_of

LEFT = ("kind", "carteira", "quantity", "rule")


def ask_whole(desk, account=ANA, to="72", **more):
    return desk[account].post(
        "transfers/", account=account, to_participant=to, whole_account=True, **more
    )


def finish(desk, asked, to=ANA_AT_72):
    transfer = desk.receive(asked, to)
    while transfer["awaiting"]:
        transfer = desk.act(
            transfer["awaiting"][0]["participant"], "transfers", transfer, "approve"
        )
    return desk["3"].get(f"transfers/{asked['id']}/")


def test_a_whole_account_moves_and_says_what_stayed(desk):
    desk.write_covered(ANA, 300)
    desk.trade(ANA, BRUNO, 5, "130000", FUTURE)
    desk.deposit(ANA, 1000)
    desk.deposit(ANA, 70, carteira="2194-6")
    desk.trade(BRUNO, ANA, 200)
    desk["3"].post("collateral/", action="deposit", account=ANA, asset="WEGE3", quantity=100)
    stays = [
        ("cash", None, -200, "POS-24"),
        ("holding", "2101-6", 200, None),
        ("holding", "2194-6", 70, None),
    ]

    asked = ask_whole(desk)
    assert sorted(pick(asked["left_behind"], *LEFT)) == stays
    assert desk["72"].get(f"transfers/{asked['id']}/")["left_behind"] == []
    done = finish(desk, asked)

    assert (done["status"], sorted(pick(done["left_behind"], *LEFT))) == ("effective", stays)
    assert pick(done["holdings"], "carteira", "quantity", "moved") == [
        ("2701-4", 300, 300),
        ("2101-6", 700, 700),
    ]
    assert pick(done["collateral"], "asset", "quantity") == [("WEGE3", 100)]
    assert sorted(desk.positions(ANA_AT_72)) == [(CALL, -300), (FUTURE, 5)]
    assert desk.blocked(ANA_AT_72) == {"2701-4": (300, 0), "2101-6": (700, 0), "2390-6": (100, 0)}
    assert desk.blocked(ANA) == {"2101-6": (200, 0), "2194-6": (70, 0)}


def test_no_more_moves_than_was_asked_for_or_is_left(desk):
    desk.deposit(ANA, 1000)
    desk.deposit(ANA, 50, carteira="2906-8")
    asked = ask_whole(desk)
    with refused("POS-24", "already asks"):
        ask_whole(desk)
    desk["3"].post("withdrawals/", account=ANA, asset="WEGE3", quantity=400)
    desk.deposit(ANA, 25, carteira="2906-8")
    desk.write(ANA, 100)

    done = finish(desk, asked)

    assert pick(done["holdings"], "quantity", "moved") == [(1000, 600), (50, 50)]
    assert pick(done["left_behind"], *LEFT) == [
        ("option", None, -100, None),
        ("holding", "2906-8", 25, None),
    ]


def test_a_series_moves_as_far_as_it_is_free(desk):
    desk.write(ANA, 500)
    desk.ask(ANA, "8", 200)

    asked = ask_whole(desk)

    assert pick(asked["items"], "quantity") == [300]
    assert pick(asked["left_behind"], *LEFT) == [("option", None, -200, "POS-24")]


def test_holdings_stay_if_the_destination_is_no_custodian(desk):
    desk.add_broker("9", roles=["PNP", "MC"], accounts=())
    desk.deposit(ANA, 100)

    with refused("POS-24", "nothing that can move", "two custodians"):
        ask_whole(desk, to="9")


def test_a_borrowing_is_returned_where_its_assets_went(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.deposit(CARLA, 1000)
    lending = LendingDesk(desk.market)
    loan = lending.lend(lender=CARLA, borrower=BRUNO)
    desk.open("3-12", 12)

    finish(desk, ask_whole(desk, BRUNO, "3"), "3-12")
    lending.settle(loan, "3", side="borrow")

    assert desk.holdings("3-12") == [("WEGE3", "2101-6", 1000)]
    assert desk.instructions("3-12", "2026-03-03") == [("2101-6", "debit", 1000)]


def test_undoing_it_brings_the_holdings_back_or_nothing(desk):
    desk.write(ANA, 100)
    desk.deposit(ANA, 1000)
    done = finish(desk, ask_whole(desk))
    desk["72"].post("withdrawals/", account=ANA_AT_72, asset="WEGE3", quantity=1)
    with refused("POS-29", "cannot move back"):
        desk.act(None, "transfers", done, "cancel")
    desk.deposit(ANA_AT_72, 1)

    desk.act(None, "transfers", done, "cancel")

    assert (desk.positions(ANA), desk.blocked(ANA)) == ([(CALL, -100)], {"2101-6": (1000, 0)})


@pytest.mark.long
def test_a_reversal_at_day_end_brings_the_holdings_back(desk):
    desk.write(BRUNO, 300, holder=ANA)
    desk.deposit(ANA, 1000)
    desk.go_to(MONDAY, NIGHT)
    desk.go_to("2026-03-03", "10:30")
    desk.exercise(ANA, 100)
    done = finish(desk, ask_whole(desk))

    desk.go_to("2026-03-03", NIGHT)

    assert (desk.reread("transfers", done), desk.blocked(ANA)) == (
        "reversed",
        {"2101-6": (1000, 0)},
    )


def test_a_request_names_positions_or_the_whole_account(desk):
    desk.write(ANA, 100)
    with problem(400, "items", "Leave this out"):
        desk.ask(ANA, "72", 100, whole_account=True)
    with problem(400, "items", "at least one position"):
        desk["3"].post("transfers/", account=ANA, to_participant="72", items=[])


def test_the_form_says_that_part_stays(desk, sign_in):
    desk.deposit(ANA, 100)
    desk.deposit(ANA, 70, carteira="2194-6")
    address = f"/transfers/new/?account={ANA}&whole_account=true"

    page = send(sign_in("clerk", "3"), address, to_participant="72")

    assert "Part of the account stays" in notices(page)[0][1]
    assert "must be released first" in text_of(page)


def test_a_tables_rows_make_one_transfer_for_each_pair_of_ends(desk):
    desk.write(ANA, 1500)
    desk.trade(ANA, BRUNO, 5, "130000", FUTURE)
    desk.deposit(CARLA, 100)
    lines = [
        "Conta;Destino;Ativo;Quantidade;Conta inteira",
        f"11;72;{CALL};1.200;",
        "13;8;;;sim",
        f"3-11;72;{FUTURE};;não",
    ]
    with refused("POS-23", "Line 5", "less than 1600"):
        desk["3"].upload(table(*lines, f"11;8;{CALL};1600;"))
    with problem(400, "Line 5", "Line 2 is about the same"):
        desk["3"].upload(table(*lines, lines[1]))
    with problem(400, "Line 2", "not yours"):
        desk["72"].upload(table(lines[0], f"3-11;8;{CALL};100;"))
    with problem(400, "lacks: quantity"):
        desk["3"].upload(table("account,to_participant,instrument,qty", f"11,72,{CALL},100"))
    assert desk["3"].rows("transfers/") == []

    for _time in range(2):
        desk["3"].upload(table(*lines))

    assert [
        (each["account"], pick(each["items"], "quantity"), each["whole_account"])
        for each in desk["3"].rows("transfers/")
    ] == [(ANA, [1200, 5], False), (CARLA, [], True)]


def test_a_table_of_cover_is_refused_whole_if_assets_are_short(desk):
    desk.write(ANA, 500)
    desk.deposit(ANA, 400)
    lines = ["Ação;Conta;Ativo;Quantidade;Carteira", f"cobrir;11;{CALL};300;livre"]
    with refused("POS-68", "Line 3", "100 WEGE3 free"):
        desk["3"].upload(table(*lines, f"cobrir;11;{CALL};200;2101-6"))
    assert desk.covered(ANA) == 0

    desk["3"].upload(table(*lines, f"retirar;11;{CALL};100;"))

    assert desk.covered(ANA) == 200


def test_a_table_of_holdings_with_an_action_column_is_still_holdings(desk):
    loaded = desk["3"].upload(table("account,asset,quantity,action", "11,WEGE3,100,new"))

    assert loaded["kind"] == "holdings"


def test_transfers_and_cover_by_batch(desk):
    desk.write(ANA, 500)
    desk.deposit(ANA, 100, carteira="2701-4")

    def batch(who, route, *entries):
        return desk[who].post(route, entries=entries)["results"]

    def of(quantity, **more):
        return {"account": ANA, "items": desk.items(ANA, {CALL: quantity}), **more}

    covers = batch(
        "3", "coverage-requests/batch/", of(600, action="cover"), of(100, action="cover")
    )
    asked = batch("3", "transfers/batch/", *(of(each, to_participant="72") for each in (150, 200)))
    received = batch("72", "transfers/batch/receive/", {"id": asked[1]["id"], "account": ANA_AT_72})

    assert pick([*covers, *asked, *received], "status") == [
        *(422, "effective", 422, "requested", "awaiting_approval")
    ]


def test_margin_across_a_firms_accounts(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.house.post("risk-terms/", instrument=CALL, margin_rate="15")
    for account, quantity in ((ANA, 1000), (CARLA, 200), (ANA_AT_72, 100)):
        desk.write(account, quantity)
    desk.deposit(CARLA, 100)
    desk["3"].post("collateral/", action="deposit", account=CARLA, asset="WEGE3", quantity=100)
    figures = ("account", "required", "collateral", "shortfall", "surplus")

    assert pick(desk["3"].download("account-margins.csv?sort=shortfall"), *figures) == [
        (CARLA, "300.00", "800.00", "0.00", "500.00"),
        (ANA, "1500.00", "0.00", "1500.00", "0.00"),
    ]
    short = desk.house.rows("account-margins/", shortfall_from="0.01", sort="-shortfall")
    assert pick(short, "account") == [ANA, ANA_AT_72]
    with problem(404):
        desk["72"].get(f"account-margins/{ANA}/")
