import pytest

from tests.support.callers import pick, problem, refused
from tests.support.files import neg, neg_trade


@pytest.mark.rule("ACC-7", "ACC-10")
def test_a_new_broker_gets_accounts_that_always_take_trades(empty_market):
    broker = empty_market.add_broker("8", accounts=[])

    assert pick(broker.rows("accounts/"), "code") == ["8-capture", "8-error", "8-operational-error"]
    assert broker.get("participants/8/")["clearing_member"] == "8"
    for account, rule in [("8-error", "ACC-7"), ("8-capture", "ACC-10")]:
        with refused(rule):
            empty_market.house.patch(f"accounts/{account}/", status="suspended")


@pytest.mark.rule("ACC-4")
def test_a_broker_needs_a_clearing_member(market):
    market.add_broker("9", roles=["AC"])
    for member in (None, "9"):
        with refused("ACC-4", "clearing_member"):
            market.add_broker("8", roles=["PNP"], clearing_member=member)


@pytest.mark.parametrize(
    ("typed", "stored", "kind", "resident"),
    [
        ("390.533.447-05", "39053344705", "cpf", True),
        ("11.222.333/0001-81", "11222333000181", "cnpj", True),
        ("12.abc.345/01de-35", "12ABC34501DE35", "cnpj", True),
        ("123456", "123456", "cvm", False),
    ],
)
def test_documents_of_each_kind(market, typed, stored, kind, resident):
    investor = market["3"].post("investors/", document=typed, name="Fundo Aroeira")
    assert pick(investor, "document", "document_kind", "resident") == (stored, kind, resident)
    assert market["3"].post("accounts/", number="7", investor=typed)["investor"] == stored


@pytest.mark.parametrize(
    "document", ["39053344706", "11111111111", "12ABC34501DE36", "1234", "٣٩٠٥٣٣"]
)
def test_a_wrong_document_is_refused(market, document):
    with problem(400, "document"):
        market["3"].post("investors/", document=document, name="Fundo Aroeira")


def test_brokers_that_share_an_investor_learn_nothing_from_each_other(market):
    market["3"].post("investors/", document="39053344705", name="As broker 3 knows it")
    with problem(404):
        market["72"].get("investors/39053344705/")

    assert market["72"].post("investors/", document="39053344705", name="Other")["name"] == "Other"
    assert pick(market["3"].rows("investors/"), "name") == ["As broker 3 knows it"]


def test_a_broker_opens_accounts_only_for_itself(market):
    with problem(403):
        market["3"].post("accounts/", participant="72", number="5")
    with problem(409):
        market["3"].post("accounts/", number="1001")


def test_an_instrument_has_the_terms_of_its_kind(market):
    with problem(400, "strike", "expiry", "right", "underlying"):
        market.house.post("instruments/", symbol="WEGEC1", kind="option")
    with problem(400, "strike"):
        market.house.post("instruments/", symbol="VALE3", kind="share", strike="1")
    with problem(400, "underlying"):
        market.house.post("instruments/", symbol="VALE3F", kind="odd_lot")


def test_a_ticker_is_used_again_only_after_its_series_expires(market):
    old = market.add_option(expiry="2026-03-03")
    with problem(409):
        market.add_option(expiry="2027-03-19")

    market.go_to("2026-03-04", "09:00")
    new = market.add_option(expiry="2027-03-19")

    assert market.house.get("instruments/WEGEC100/")["id"] == new["id"] != old["id"]


def test_a_days_prices_are_replaced_when_entered_again(market):
    for close in ("10.10", "10.20"):
        market.house.post(
            "prices/", instrument="WEGE3", date="2026-02-27", close=close, average="10"
        )
    assert pick(market["3"].rows("prices/"), "close", "average") == [("10.20", "10.00")]


@pytest.mark.rule("MKT-22", "MKT-23")
def test_what_a_ticker_says(market):
    expected = {
        "CAJU1": ("right", "common"),
        "CAJU2": ("right", "preferred"),
        "CAJU3": ("share", "common"),
        "CAJU4": ("share", "preferred"),
        "CAJU6": ("share", "preferred_b"),
        "CAJU10": ("receipt", "preferred"),
        "CAJU11": ("unit", None),
        "CAJU32": ("bdr", "bdr_level_2"),
        "CAJU34": ("bdr", "bdr_unsponsored"),
        "CAJU35": ("bdr", None),
        "CAJU3B": ("share", "common"),
        "CAJU3BF": ("odd_lot", "common"),
        "CAJU4F": ("odd_lot", "preferred"),
        "CAJU3M": ("midpoint", "common"),
        "CAJU3R": ("rfq", "common"),
        "CAJU3Q": ("block", "common"),
    }

    market.house.upload(
        neg(*(neg_trade(symbol, 1, "1.0", 100) for symbol in expected)), create_missing=True
    )

    found = {row["symbol"]: row for row in market.house.rows("instruments/", incomplete=True)}
    assert {symbol: pick(row, "kind", "share_class") for symbol, row in found.items()} == expected
    assert found["CAJU3BF"]["underlying"] == "CAJU3B"
    assert (
        market.house.patch("instruments/CAJU35/", share_class="bdr_level_3")["share_class"]
        == "bdr_level_3"
    )
    assert pick(found["CAJU3Q"], "underlying", "minimum_lot") == ("CAJU3", 10_000)
    with refused("ALC-1", "forward"):
        market.house.upload(neg(neg_trade("CAJU3T", 1, "1.0", 100)), create_missing=True)
