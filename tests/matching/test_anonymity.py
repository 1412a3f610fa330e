"""What broker 3 can learn of a rival that trades with it in an agricultural derivative."""

import json

import pytest

from marketops.api.resources import RESOURCES
from tests.support import pages
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick
from tests.support.market import WEDNESDAY, at

CATTLE, RIVAL = "BGIH26", "987654"
# That it exists is public.
REGISTERS = ("participants", "register-changes")


@pytest.fixture
@cached_setup
def traded(market):
    market.add_broker(RIVAL)
    market.house.post("instruments/", symbol=CATTLE, kind="future", contract="BGI")
    market.house.post("listings/", instrument=CATTLE, reference_price="300.00")
    for seller in (RIVAL, "72", RIVAL):
        market.sell(f"{seller}-1001", 1, "300.00", instrument=CATTLE)
        market.buy("3-1001", 1, "300.00", instrument=CATTLE)


def ask_to_correct(market, caller, place=0):
    trade = market.house.rows("trades/")[place]["id"]
    return caller.post("trade-corrections/", kind="correct", trades=[trade], quantity=2, reason="x")


@pytest.mark.rule("MKT-30")
def test_a_firm_sees_its_own_side_and_the_house_both(traded):
    names = ("buyer", "seller")
    traded.house.post(
        "instruments/",
        **{"symbol": "BGIH26C000300", "kind": "option", "underlying": CATTLE, "right": "call"},
        **{"strike": "300", "expiry": "2026-03-31"},
    )
    traded.trade("3-1001", f"{RIVAL}-1001", 1, "5.00", "BGIH26C000300")
    traded.trade("3-1001", f"{RIVAL}-1001", 100)

    own = traded["3"].rows("trades/")

    assert pick(own, *names) == [("3", None)] * 4 + [("3", RIVAL)]
    assert (own[0]["buy_order"] > 0, own[0]["sell_order"]) == (True, None)
    assert pick(traded[RIVAL].rows("trades/")[0], *names) == (None, RIVAL)
    assert pick(traded.house.rows("trades/")[0], *names) == ("3", RIVAL)
    assert pick(traded["3"].download("trades.csv"), "seller") == [""] * 4 + [RIVAL]


@pytest.mark.rule("MKT-30")
def test_no_filter_order_or_suggestion_tells_the_other_side(traded, sign_in):
    firm, (first, *_others) = traded["3"], traded.house.rows("trades/")
    keys = pick(firm.rows("trades/"), "id")

    assert firm.rows("trades/", seller=RIVAL) == []
    assert firm.rows("trades/", sell_order=first["sell_order"]) == []
    assert firm.rows("trades/", sell_order_from=1) == []
    assert pick(firm.rows("trades/", sort="seller", page_size=1), "id") == keys
    assert pick(firm.rows("trades/", buyer="3"), "id") == keys
    assert len(traded.house.rows("trades/", seller=RIVAL)) == 2
    browser = sign_in("trader", "3")
    assert CATTLE not in browser.get("/trades/", {"seller": RIVAL}).text
    for text, count in ((RIVAL, 0), (CATTLE, 3)):
        found = browser.get("/suggestions/", {"source": "give-ups:trade", "q": text})
        assert found.text.count(CATTLE) == count


@pytest.mark.rule("MKT-30")
def test_no_list_page_or_event_names_the_other_side_of_a_correction_or_an_auction(traded, sign_in):
    firm, browser = traded["3"], sign_in("trader", "3")
    traded[RIVAL].post(
        "auction-requests/", instrument=CATTLE, quantity=50, starts_at=at(WEDNESDAY, "11:00")
    )
    for asker, place in ((firm, 0), (traded[RIVAL], 2)):
        correction = ask_to_correct(traded, asker, place)
        traded.house.post(f"trade-corrections/{correction['id']}/approve/")
    both = ask_to_correct(traded, traded.house)
    assert pick(both["awaiting"], "participant") == ["3", RIVAL]
    assert pick(firm.get(f"trade-corrections/{both['id']}/")["awaiting"], "participant") == ["3"]

    seen = {
        "answer": pages.send(browser, f"/trade-corrections/{both['id']}/approve/").text,
        "consent": json.dumps(firm.post(f"approvals/{correction['approval']}/approve/")),
        "events": json.dumps(
            [each for each in firm.rows("events/") if not each["kind"].startswith("participant.")]
        ),
    }
    for resource in RESOURCES.values():
        answer = firm.send("GET", f"{resource.path}/{'?all=true' if resource.subset else ''}")
        if resource.path not in REGISTERS:
            seen[resource.path] = json.dumps(answer.body)
    for path in ("trades", "trade-corrections", "approvals", "auction-requests"):
        rows = json.loads(seen[path])["results"]
        for address in (f"/{path}/", f"/{path}/{rows[0]['id']}/", f"/{path}/{rows[-1]['id']}/"):
            seen[address] = browser.get(address).text
    for address in ("/", f"/books/{CATTLE}/", "/bulletin/", f"/search/?q={CATTLE}"):
        seen[address] = browser.get(address, follow=True).text

    assert [where for where, text in seen.items() if RIVAL in text] == []
    assert pick(traded.house.rows("auction-requests/"), "participant") == [RIVAL]
    assert pick(traded.house.rows("trade-corrections/"), "participant") == ["3", RIVAL, None]
    assert pick(firm.rows("trade-corrections/"), "participant") == ["3", None, None]


@pytest.mark.rule("MKT-30")
def test_b3s_trades_without_participants_are_skipped_with_the_reason(traded):
    header = (
        "DataReferencia;CodigoInstrumento;AcaoAtualizacao;PrecoNegocio;QuantidadeNegociada;"
        "HoraFechamento;CodigoIdentificadorNegocio;TipoSessaoPregao;DataNegocio;"
        "CodigoParticipanteComprador;CodigoParticipanteVendedor"
    )
    row = f"2026-03-02;{CATTLE};0;300,00;1;100000000;10;1;2026-03-02;;"

    report = traded.house.upload(f"{header}\n{row}\n".encode())

    assert report["counts"]["trades_without_participants"] == 1
    assert [(CATTLE in each, "MKT-30" in each) for each in report["notes"]] == [(True, True)]
