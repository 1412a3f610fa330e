import json
from itertools import product

import pytest

from marketops.api.resources import RESOURCES
from tests.support.callers import pick, problem, refused
from tests.support.market import THURSDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def firms(back_office):
    """Person 1 has account 1 at every kind of participant, and account 2 at broker 3."""
    for code, roles in (("9", ["AC"]), ("50", ["PN"]), ("60", ["PL", "MC"])):
        back_office.add_broker(code, roles, ())
    for code in ("3-1", "3-2", "72-1", "9-1", "50-1", "60-1"):
        back_office.open(code, 1)
    back_office.open("72-5", 5)
    return back_office


def deactivate(market, link):
    return market.house.post(f"links/{link['id']}/deactivate/")


@pytest.mark.rule("ACC-22", "ACC-23", "ACC-24")
@pytest.mark.parametrize(
    ("kind", "rule", "good", "bad"),
    [
        ("master", "ACC-22", "3-7 3-1001", ["3-7 72-1", "3-1 3-2", "3-7 3-error"]),
        ("margin_consolidation", "ACC-23", "3-1 3-2", ["3-1 72-1", "3-1 3-1001", "3-2 3-1"]),
        (
            "optional_custodian",
            "ACC-24",
            "3-1 9-1",
            ["3-2 50-1", "3-2 72-5", "50-1 9-1", "3-1 72-1"],
        ),
    ],
)
def test_the_ends_that_a_link_may_join(firms, kind, rule, good, bad):
    firms.open("3-7", 7, "master")

    assert firms.link(kind, *good.split())["status"] == "active"
    for ends in bad:
        with refused(rule):
            firms.link(kind, *ends.split())


@pytest.mark.rule("ACC-28", "ACC-34", "ACC-9")
def test_the_pairs_of_a_give_up_link(firms):
    kinds = ["brokerage", "normal", "master", "admincon", "intermediary"]
    taken = []
    for number, (start, end) in enumerate(product(kinds, kinds), 100):
        ends = [
            firms.open(f"{code}-{number}", 1 if kind in ("normal", "master") else None, kind)
            for code, kind in (("3", start), ("72", end))
        ]
        answer = firms.house.send(
            "POST", "links/", {"type": "give_up", "from_account": ends[0], "to_account": ends[1]}
        )
        taken += [(start, end)] if answer.status == 201 else []
        assert answer.body.get("rule") in (None, "ACC-34")

    assert taken == [
        ("brokerage",) * 2,
        ("normal",) * 2,
        ("normal", "master"),
        ("master",) * 2,
        ("admincon",) * 2,
    ]
    for ends in ("3-1 72-5", "3-1 3-2", "3-1 9-1", "60-1 72-1"):
        with refused("ACC-28"):
            firms.link("give_up", *ends.split())
    assert firms.link("give_up", "3-1", "60-1")["status"] == "active"


@pytest.mark.rule("ACC-35")
@pytest.mark.long
def test_a_link_to_anothers_account_awaits_it_and_has_effect_only_while_active(firms):
    def ask(who="3"):
        return firms[who].post("links/", type="give_up", from_account="3-1", to_account="72-1")

    def gives_up():
        return firms.part("3-1")["held"]

    with problem(403):
        ask("9")
    link = ask()
    assert (link["status"], pick(link["awaiting"], "participant"), gives_up()) == (
        "awaiting_approval",
        ["72"],
        False,
    )
    with problem(403):
        firms["3"].post(f"links/{link['id']}/approve/")
    assert (firms["72"].post(f"links/{link['id']}/approve/")["status"], gives_up()) == (
        "active",
        True,
    )
    assert (deactivate(firms, link)["status"], gives_up()) == ("inactive", False)

    unanswered = ask()
    firms.go_to("2026-03-07", "10:30:01")
    assert firms.house.get(f"links/{unanswered['id']}/")["status"] == "inactive"


@pytest.mark.rule("ACC-26", "ACC-32")
def test_an_exercise_link_goes_to_a_pnp_and_rests_on_a_give_up_link(firms):
    with refused("ACC-26", "PNP"):
        firms.link("option_exercise", "3-1", "60-1")
    with refused("ACC-32", "give-ups"):
        firms.link("option_exercise", "60-1", "3-1")
    give_up = firms.link("give_up", "3-1", "60-1")

    assert firms.link("option_exercise", "60-1", "3-1")["principal"]
    with refused("ACC-32"):
        deactivate(firms, give_up)


@pytest.mark.rule("ACC-31", "ACC-33")
def test_ten_exercise_links_of_which_the_principal_stays_while_there_are_options(firms):
    def link(number):
        firms.link("give_up", firms.open(f"72-{number}", 1), "3-1")
        return firms.link("option_exercise", "3-1", f"72-{number}")

    links = [link(number) for number in range(10, 20)]
    with refused("ACC-31", "10"):
        link(20)
    firms.add_option()
    firms.part("3-1", instrument="WEGEC100")
    with refused("ACC-33"):
        deactivate(firms, links[0])

    firms["3"].post(f"links/{links[4]['id']}/make-principal/")
    deactivate(firms, links[0])

    assert pick(firms["3"].rows("links/", principal=True), "id") == [links[4]["id"]]


@pytest.mark.rule("ACC-30", "ALC-14")
def test_a_pl_takes_options_only_with_an_exercise_link_which_its_error_account_keeps(firms):
    firms.add_option()
    firms.house.patch("participants/60/", document="11.222.333/0001-81")
    firms.house.post("investors/", document="11222333000181", name="The PL itself")
    firms.house.post("accounts/", participant="3", number="60", investor="11222333000181")
    firms.link("give_up", "3-1", "60-1")
    firms.link("give_up", "3-60", "60-error")
    with refused("ACC-28", "same holder"):
        firms.link("give_up", "3-2", "60-error")
    master = firms.open("3-7", 7, "master")
    for end, words in (("3-2", "same holder"), (master, "cannot go"), ("60-1", "one of: PNP.")):
        with refused("ACC-26", words):
            firms.link("option_exercise", "60-error", end)
    part = firms.part(instrument="WEGEC100")

    for account, rule in (("3-1", "ALC-14"), ("3-60", "ACC-30")):
        with refused(rule, "exercise link"):
            firms.allocate(part, (account, 100))

    with refused("ACC-30"):
        deactivate(firms, firms.link("option_exercise", "60-error", "3-60"))
    assert firms.allocate(part, ("3-60", 100))[0]["held"]


@pytest.mark.rule("ACC-27")
@pytest.mark.long
def test_on_behalf_the_executing_broker_settles_but_is_not_told_the_client(firms):
    firms.open("50-6", 6, resident=False)
    link = firms["50"].post("links/", type="on_behalf", from_account="50-6", to_account="3-1001")
    firms["3"].post(f"links/{link['id']}/approve/")
    part = firms.part()
    firms.go_to(TUESDAY, "15:00")

    firms.allocate(part, ("3-1001", 100))

    assert firms.balances(WEDNESDAY, "participant")["3"] == "-1000.00"
    seen = json.dumps(
        [firms["3"].rows(f"{each.path}/") for each in RESOURCES.values()]
        + firms["3"].rows("events/")
    )
    assert firms.document(6) not in seen


def answer(market, verb):
    (instruction,) = market["9"].rows("instructions/")
    return market["9"].post(f"instructions/{instruction['id']}/{verb}/")


@pytest.mark.rule("ALC-16", "ACC-24", "STL-13")
@pytest.mark.parametrize("by_link", [True, False])
@pytest.mark.parametrize(("verb", "left"), [("authorise", "3-1"), ("refuse", "9-1"), (None, "9-1")])
@pytest.mark.long
def test_a_directed_sale_is_delivered_by_the_custodian_only_with_its_word(
    firms, by_link, verb, left
):
    for account in ("3-1", "9-1"):
        firms.deposit(account, 100)
    (part,) = firms.parts(firms.trade("72-1", "3", 100), "sell")
    if by_link:
        firms.link("optional_custodian", "3-1", "9-1")
    firms.allocate(part, ("3-1", 100, "2101-6", None if by_link else "9-1"))
    with problem(403):
        firms["3"].post(f"instructions/{firms['3'].rows('instructions/')[0]['id']}/authorise/")
    if verb:
        answer(firms, verb)

    firms.go_to(WEDNESDAY, "16:00")

    assert sorted(pick(firms.house.rows("holdings/"), "account")) == sorted([left, "72-1"])
    assert firms.balances(WEDNESDAY, "investor")["3-1"] == "1000.00"


@pytest.mark.rule("ALC-16")
@pytest.mark.long
def test_a_purchase_is_directed_only_to_its_own_investor_and_silence_accepts_it(firms):
    firms.deposit("72-1001", 60)
    part = firms.part()
    for wrong in ("3-1001", "50-1"):
        with refused("ALC-16", wrong):
            firms.allocate(part, ("3-1", 100, "2101-6", wrong))

    firms.allocate(part, ("3-1", 100, "2101-6", "9-1"))
    firms.go_to(WEDNESDAY, "16:00")
    firms.deposit("72-1001", 40)
    firms.go_to(THURSDAY, "16:00")

    assert firms.holdings("9-1") == [("WEGE3", "2101-6", 100)]
    assert [firms.balances(day, "investor")["3-1"] for day in (WEDNESDAY, THURSDAY)] == [
        "-600.00",
        "-400.00",
    ]


@pytest.mark.rule("ACC-25")
def test_a_mandatory_custodian_serves_the_error_account_and_cannot_refuse(firms):
    firms.add_broker("40", ["PNP", "MC"], ())
    with refused("ACC-25", "custodian"):
        firms.link("mandatory_custodian", "3-error", "9-1")
    firms.link("mandatory_custodian", "40-error", firms.open("9-40"))
    firms.deposit("9-40", 100)
    firms.trade("72-1", "40", 100)
    firms.go_to(TUESDAY, "15:01")

    with refused("STL-13"):
        answer(firms, "refuse")
    firms.go_to(WEDNESDAY, "16:00")

    assert (firms.holdings("9-40"), firms.holdings("72-1")) == ([], [("WEGE3", "2101-6", 100)])
