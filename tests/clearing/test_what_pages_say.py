"""What the back office's pages say of a request, and of where a trade stands."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.accounts import ADMINCON, GIVES_UP, LATE
from tests.support.callers import pick
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CALL
from tests.support.files import table
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY
from tests.support.pages import form_of, in_portuguese, link, notices, said, send, text_of


@pytest.fixture
def clerk(market, sign_in):
    return sign_in("clerk", "3")


def test_cover_as_offered_takes_free_shares_and_gives_them_back(desk, clerk):
    desk.write(ANA, 1000)
    desk.deposit(ANA, 1500)
    position = f"/positions/{desk.position(ANA)['id']}/"

    said(send(clerk, link(clerk.get(position), "Cover")), "success", "Effective")
    assert desk.blocked(ANA) == {"2101-6": (500, 0), "2701-4": (1000, 1000)}

    said(send(clerk, link(clerk.get(position), "Withdraw cover")), "success")
    assert desk.blocked(ANA) == {"2101-6": (1500, 0)}


def test_cover_that_finds_no_shares_says_why_and_links_to_the_request(desk, clerk):
    desk.write(ANA, 1000)
    form = link(clerk.get(f"/positions/{desk.position(ANA)['id']}/"), "Cover")

    page = send(clerk, form, carteira="2701-4")

    said(page, "error", "did not take effect", "Cancelled", "0 WEGE3 free in 2701-4", "POS-68")
    assert (
        link(page, "Open it")
        == f"/coverage-requests/{desk.house.rows('coverage-requests/')[0]['id']}/"
    )


@pytest.mark.parametrize("door", ["page", "admin", "selection"])
def test_a_transfer_that_fails_the_risk_check_is_no_success(desk, sign_in, door):
    desk.write(ANA, 1000)
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.house.post("risk-terms/", instrument=CALL, margin_rate="10")
    key = desk.ask(ANA, "8", 1000)["id"]
    address = {
        "page": f"/transfers/{key}/receive/",
        "admin": f"/admin/positions/transfer/{key}/do/receive/",
        "selection": f"/transfers/selected/?action=receive&row={key}",
    }[door]

    page = send(sign_in("chief"), address, account=ANA_AT_8)

    said(page, "error", "Receive", "Rejected", ANA_AT_8, "POS-29")


def test_a_request_that_waits_says_for_whom(desk, clerk, sign_in):
    desk.write(ANA, 100)
    transfer = desk.ask(ANA, "8", 100)

    page = send(sign_in("other", "8"), f"/transfers/{transfer['id']}/receive/", account="11")

    said(page, "warning", "not finished yet", "It awaits 72")


def test_an_approval_is_told_by_what_became_of_its_request(desk, sign_in):
    desk.write(ANA, 100)
    request = desk.cover(ANA, 100, deposit_account=ANA_AT_8)

    page = send(sign_in("keeper", "8"), f"/approvals/{request['approval']}/approve/")

    said(page, "error", "Coverage request", "Cancelled")


def test_a_block_lists_its_members_and_says_what_was_not_in_it(accounts, clerk):
    first, second, outside = (accounts.part(ADMINCON, size) for size in (100, 200, 400))
    block = accounts["3"].post("blocks/", allocations=[first["id"], second["id"]])
    remove, add = (f"/blocks/{block['id']}/{verb}/" for verb in ("remove", "add"))

    assert [f"Part {part['id']}," in clerk.get(remove).text for part in (first, outside)] == [
        True,
        False,
    ]
    assert [f"Part {part['id']}," in clerk.get(add).text for part in (first, outside)] == [
        False,
        True,
    ]
    assert "Tick at least one" in send(clerk, remove).text
    said(send(clerk, remove, allocations=outside["id"]), "error", "not in this block", "has 300")
    both = [first["id"], outside["id"]]
    said(send(clerk, remove, allocations=both), "warning", "not in this block", "has 200")


def upload(browser, *lines, **more):
    file = SimpleUploadedFile("parts.csv", table(*lines))
    return send(browser, "/allocation-files/new/", file=file, **more)


def test_a_file_with_errors_is_no_success_and_lists_them_all(back_office, clerk):
    part = back_office.part()
    lines = ["allocation,account,quantity", f"{part['id']},7,10", f"{part['id']},8,10"]

    said(upload(clerk, *lines), "error", "Nothing was allocated", "errors: 2")
    at_once = upload(clerk, *lines, dry_run="false")

    assert (at_once.status_code, notices(at_once)) == (400, [])
    assert ["'3-7'" in text_of(at_once), "'3-8'" in text_of(at_once)] == [True, True]


def test_a_preview_names_each_accounts_investor(back_office, clerk):
    back_office.open("3-01003", 41)
    back_office.open("3-1003", 42)
    part = back_office.part()

    page = upload(
        clerk, "allocation,account,quantity", f"{part['id']},01003,10", f"{part['id']},1003,10"
    )

    said(page, "warning", "nothing is allocated until")
    assert ["3-01003 Person 41" in text_of(page), "3-1003 Person 42" in text_of(page)] == [
        True,
        True,
    ]


def test_half_a_row_is_refused(back_office, clerk):
    part = back_office.part(quantity=1000)
    rows = {"parts.0.account": "3-1001", "parts.1.quantity": "400", "parts.1.carteira": "2101-6"}

    page = clerk.post("/desk/", {"allocations": part["id"], **rows})

    assert (page.status_code, 'value="400"' in page.text) == (400, True)
    assert "Account: This field is required" in text_of(page)
    assert back_office.house.get(f"allocations/{part['id']}/")["account"] == "3-capture"


@pytest.mark.parametrize("who", ["3", None])
def test_the_desk_takes_numbers_alone_and_gives_the_odd_unit_to_the_largest_share(
    back_office, sign_in, who
):
    back_office.open("3-1003")
    trade = back_office.trade("3", "72-1001", 1000)
    rows = {"parts.3.carteira": "2101-6"}
    for index, percent in enumerate(("33.33", "33.33", "33.34")):
        rows |= {f"parts.{index}.account": 1001 + index, f"parts.{index}.percent": percent}

    page = sign_in("someone", who).post(
        "/desk/", {"allocations": back_office.parts(trade)[0]["id"], **rows}, follow=True
    )

    assert back_office.where(trade) == [("3-1001", 333), ("3-1002", 333), ("3-1003", 334)]
    said(page, "success", "333 in 3-1001, 333 in 3-1002, 334 in 3-1003")


def test_the_error_account_is_announced_and_stays_on_home_and_the_desk(back_office, clerk):
    part = back_office.part("3-1001")
    cancel = f"/allocations/{part['id']}/cancel/"
    assert "sends the part to the error account, 3-error" in clerk.get(cancel).text
    said(send(clerk, cancel), "warning", "100 in 3-error")
    back_office.trade("3", "72-1001", 7)
    back_office.go_to(TUESDAY, "16:00")

    home, desk = text_of(clerk.get("/")), text_of(clerk.get("/desk/"))

    assert "Move parts out of the error account 2" in home
    assert ("2 parts wait" in desk, desk.count("3-error")) == (True, 2)
    back_office.go_to(WEDNESDAY, "16:00")
    assert "error account" not in text_of(clerk.get("/"))


def test_a_trade_captured_for_an_ineligible_account_says_where_it_went(market, sign_in):
    terms = {"instrument": "WEGE3", "number": 1, "price": "10", "quantity": 100}
    sides = {"buyer": "3", "seller": "72", "buy_account": "3-9", "sell_account": "1001"}

    page = send(sign_in("chief"), "/trades/new/", terms | sides)

    said(page, "warning", "error account: 3-error.")


@pytest.mark.parametrize("is_confirmed_first", [False, True])
def test_a_rejected_give_up_reads_so_at_both_ends(accounts, clerk, sign_in, is_confirmed_first):
    trade = accounts.trade(GIVES_UP, "72-1001", 800)
    held, destination = accounts.parts(trade)[0], sign_in("other", "8")
    address = f"give-ups/{held['give_up']}/"
    if is_confirmed_first:
        accounts["8"].post(f"{address}approve/")
        assert "The 800 went to 8." in clerk.get(f"/{address}").text
    assert "sends the trade to the error account of 3" in destination.get(f"/{address}reject/").text

    said(
        send(destination, f"/{address}reject/", reason="Not our client"),
        "warning",
        "error account of 3",
    )

    page = text_of(clerk.get(f"/{address}"))
    assert ["Not our client" in page, "3-error" in page, "Approved" in page] == [True, True, False]
    assert f"{GIVES_UP} 2101-6" not in page
    assert "moved on" in clerk.get(f"/allocations/{held['id']}/").text
    assert pick(accounts["3"].events("give_up.rejected"), "reason") == ["Not our client"]
    assert "Trades today 0" in text_of(destination.get("/"))


def test_the_reason_for_a_return_reaches_the_origin(accounts, clerk):
    address = f"give-ups/{accounts.part(GIVES_UP)['give_up']}/"
    accounts.go_to(MONDAY, "12:00")

    accounts["8"].post(f"{address}reject/", justification="Wrong fund")

    assert "Reason: Wrong fund" in text_of(clerk.get(f"/{address}"))
    assert "accepts the blame" not in clerk.get(f"/{address}approve/").text


def test_a_links_rejection_and_its_end_reach_the_other_end(accounts, clerk, sign_in):
    accounts.open("8-21", 21)
    asked = accounts["3"].post("links/", type="give_up", from_account="3-21", to_account="8-21")
    active = accounts["3"].rows("links/", from_account=GIVES_UP)[0]

    accounts["8"].post(f"links/{asked['id']}/reject/", reason="No contract yet")
    accounts["8"].post(f"links/{active['id']}/deactivate/", reason="The contract ended")

    assert "No contract yet" in clerk.get(f"/links/{asked['id']}/").text
    assert "The contract ended" in clerk.get(f"/links/{active['id']}/").text
    assert pick(accounts["3"].events("link.inactive"), "reason") == [
        "No contract yet",
        "The contract ended",
    ]
    assert sign_in("rival", "72").get(f"/links/{asked['id']}/").status_code == 404


def test_an_account_that_could_not_be_deactivated_says_why(desk, clerk):
    desk.deposit(BRUNO, 1)
    desk.deposit(ANA, 1)
    said(send(clerk, f"/accounts/{ANA}/deactivate/"), "warning", "Being deactivated")

    desk.go_to(MONDAY, "10:32")

    assert "not deactivated, since it still has assets" in clerk.get(f"/accounts/{ANA}/").text
    assert "não foi desativada" in in_portuguese(clerk).get(f"/accounts/{ANA}/").text


def test_an_overdue_letter_stays_on_home_and_a_rejected_justification_says_why(back_office, clerk):
    part = back_office.part("3-1001")
    back_office.open("3-41", 41)
    back_office.allocate(back_office.undo(part)[0], ("3-41", 100), justification="Typing error")
    (violation,) = back_office["3"].rows("violations/")
    back_office.go_to(TUESDAY, "09:00")

    back_office.house.post(
        f"violations/{violation['id']}/review/", accepted=False, reason="It recurs"
    )

    assert "Send an overdue letter 1" in text_of(clerk.get("/"))
    assert "Reason: It recurs" in text_of(clerk.get(f"/violations/{violation['id']}/"))


@pytest.mark.rule("ALC-87")
@pytest.mark.parametrize("answer", ["reject", "silence"])
def test_blame_that_the_destination_does_not_accept_stays_with_the_origin(
    accounts, sign_in, answer
):
    part = accounts.part()
    accounts.go_to(MONDAY, "12:00")
    held = accounts.allocate(part, (GIVES_UP, 100), at_fault="destination", **LATE)[0]
    address = f"give-ups/{held['give_up']}/"
    assert "accepts the blame" in sign_in("other", "8").get(f"/{address}approve/").text

    if answer == "reject":
        accounts["8"].post(f"{address}reject/")
    else:
        accounts.go_to(MONDAY, "12:41")

    (violation,) = accounts["3"].rows("violations/")
    assert (accounts["8"].rows("violations/"), violation["letter"]) == ([], "due")
    assert accounts["8"].events("violation.withdrawn") == [{"id": violation["id"]}]
    closed = accounts.house.post(f"violations/{violation['id']}/review/", accepted=False)
    assert pick(closed, "participant", "status") == ("3", "rejected")


def test_a_change_form_opens_filled_in_and_sends_only_what_changed(market, sign_in):
    chief, address = sign_in("chief"), "/instruments/WEGE3/change/"
    market.house.patch("instruments/WEGE3/", name="Cajuína")
    opened = form_of(chief.get(address))
    assert pick(opened, "name", "round_lot", "tick", "outside_trading") == (
        "Cajuína",
        "100",
        "0.01",
        "true",
    )
    assert "Change at least one value" in send(chief, address).text
    assert "cannot be emptied" in send(chief, address, name="").text
    market.house.patch("instruments/WEGE3/", round_lot=10)

    chief.post(address, opened | {"tick": "0.05"})

    assert pick(market.house.get("instruments/WEGE3/"), "tick", "round_lot") == ("0.05", 10)


def test_a_factor_and_a_parameter_take_a_decimal_comma(market, sign_in):
    chief = in_portuguese(sign_in("chief"))
    event = {"asset": "WEGE3", "kind": "split", "last_cum_date": TUESDAY}

    send(chief, "/corporate-actions/new/", event, factor="1,1")
    send(chief, "/parameter-changes/new/", name="fails.minimum_rate", value="2,5")

    assert pick(market.house.rows("corporate-actions/"), "factor") == ["1.1"]
    assert market.house.rows("parameter-changes/")[-1]["value"] == "2.50"
    assert send(chief, "/corporate-actions/new/", event, factor="1,100").status_code == 400


@pytest.mark.parametrize(
    "address",
    ["/desk/?trade_date=soon", "/shortfalls/?settlement_date=soon", "/bulletin/?date=soon"],
)
def test_a_wrong_filter_keeps_its_form(clerk, address):
    page = clerk.get(address)

    assert (page.status_code, "wrong format" in page.text) == (400, True)
    assert 'class="operation filters"' in page.text
