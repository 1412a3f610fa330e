"""Who and what the market begins with. They are few, so that their affairs keep crossing."""

from stdnum.br import cpf

from tests.random_market.requests import HOUSE

# Broker 2 clears for broker 3.
BROKERS = ["1", "2", "3"]
# Each broker has an account for each investor, numbered after it.
INVESTORS = PERSON, FUND, ABROAD = ["11", "12", "13"]
CLIENTS = [f"{broker}-{investor}" for broker in BROKERS for investor in INVESTORS]
MASTER, ADMINCON, GIVES_UP, GIVES_UP_TOO, MIDDLE = "1-1", "1-2", "1-21", "2-22", "1-3"
ACCOUNTS = [*CLIENTS, *CLIENTS, GIVES_UP, GIVES_UP_TOO]
# Broker 4 keeps no assets, so a delivery that is refused goes to its error account.
NO_CUSTODY = "4-11"
LINKS = [
    ("mandatory_custodian", "4-error", "1-4"),
    ("master", MASTER, "1-11"),
    ("master", MASTER, "1-12"),
    ("give_up", GIVES_UP, "2-11"),
    ("give_up", GIVES_UP_TOO, "3-12"),
    ("optional_custodian", "1-12", "3-12"),
    ("optional_custodian", "2-11", "1-11"),
]

# The first two have books, options and futures. The rest are what corporate actions give.
SHARES = ["ALFA3", "BETA3", "ALFA4", "NOVA3"]
BOND_FUND, DEBENTURE, RIGHT, RECEIPT, INDEX = "FIXA11", "DEBE11", "ALFA1", "ALFA9", "IBOV"
BDR = "ZETA34"
ASSETS = [*["ALFA3"] * 8, *["BETA3"] * 4, "ALFA4", "NOVA3", BOND_FUND, DEBENTURE, RIGHT, BDR]
OPTIONS = {
    "ALFAC95": {"underlying": "ALFA3", "right": "call", "strike": "9.50", "round_lot": 100},
    "ALFAO105": {"underlying": "ALFA3", "right": "put", "strike": "10.50", "round_lot": 1},
    "BETAC100": {"underlying": "BETA3", "right": "call", "strike": "10.00", "round_lot": 1},
    "IBOVC100": {"underlying": INDEX, "right": "call", "strike": "10.00", "multiplier": "1"},
}
FUTURES = {
    "ALFAH26": {"underlying": "ALFA3", "multiplier": "1", "round_lot": 1},
    "WINH26": {"underlying": INDEX, "multiplier": "0.2"},
}
BOOKS = ["ALFA3", "BETA3", "ALFAC95"]
EXPIRIES = [f"2026-03-{day:02}" for day in (5, 6, 9, 10, 11, 12, 13, 17, 20)]


def document(investor):
    if investor == FUND:
        return "11222333000181"
    base = f"{int(investor):09}"
    return base + cpf._calc_check_digits(base)


def set_up(market):
    _register_people(market)
    _register_instruments(market)
    for asset in (*SHARES[:2], BOND_FUND, DEBENTURE, BDR):
        for account in market.chance.sample(CLIENTS, 4 if asset in SHARES else 1):
            quantity = market.any(1000, 2500, 3333)
            market.post(account, "deposits", account=account, asset=asset, quantity=quantity)


def _register_people(market):
    for code in (*BROKERS, "4"):
        roles = {"roles": ["PNP", "MC"] if code == "4" else ["PNP", "MC", "AC"]}
        if code == "3":
            roles = {"roles": ["PNP", "AC"], "clearing_member": "2"}
        market.post(HOUSE, "participants", code=code, name=f"Broker {code}", **roles)
        market.post(HOUSE, "connections", participant=code, name=f"system {code}")
    for each in INVESTORS:
        terms = {"document": document(each), "resident": each != ABROAD}
        terms["category"] = "institutional" if each == FUND else "individual"
        market.post(HOUSE, "investors", name=f"Investor {each}", **terms)
    holders = {code: code[-2:] for code in (*CLIENTS, NO_CUSTODY)}
    holders |= {GIVES_UP: "11", GIVES_UP_TOO: "12"}
    accounts = {code: {"investor": document(holder)} for code, holder in holders.items()} | {
        MASTER: {"type": "master", "investor": document("11")},
        ADMINCON: {"type": "admincon"},
        MIDDLE: {"type": "intermediation"},
        "1-4": {},
    }
    for code, terms in accounts.items():
        participant, number = code.split("-")
        market.post(HOUSE, "accounts", participant=participant, number=number, **terms)
    for kind, start, end in LINKS:
        market.post(HOUSE, "links", type=kind, from_account=start, to_account=end)


def _register_instruments(market):
    priced = {symbol: {"kind": "share"} for symbol in SHARES} | {
        BOND_FUND: {"kind": "etf", "fixed_income": True, "round_lot": 1},
        DEBENTURE: {"kind": "debenture", "settlement_mode": market.any("next_day", "same_day")},
        BDR: {"kind": "bdr"},
        INDEX: {"kind": "index"},
    }
    for symbol, terms in priced.items():
        market.post(HOUSE, "instruments", symbol=symbol, **terms)
        market.post(HOUSE, "prices", instrument=symbol, date="2026-02-27", close="10", average="10")
    market.post(HOUSE, "instruments", symbol=RIGHT, kind="right", expiry="2026-03-31")
    market.post(HOUSE, "instruments", symbol=RECEIPT, kind="receipt")
    market.post(HOUSE, "instruments", symbol="ALFA3F", kind="odd_lot", underlying="ALFA3")
    for kind, series in (("option", OPTIONS), ("future", FUTURES)):
        for symbol, terms in series.items():
            expiry = market.any(*EXPIRIES)
            market.post(HOUSE, "instruments", symbol=symbol, kind=kind, expiry=expiry, **terms)
    for symbol in BOOKS[: market.any(1, 2, 3)]:
        market.post(
            HOUSE,
            "listings",
            instrument=symbol,
            venue=market.any("b3", "b3", "bovespa") if symbol == "BETA3" else "b3",
            reference_price="10.00" if symbol in SHARES else "1.00",
            tunnels_enabled=market.sometimes(0.3),
        )
