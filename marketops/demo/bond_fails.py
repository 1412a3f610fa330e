"""A bond loan that is not returned. The house finds some of the bonds; the rest is a buy-in."""

from datetime import date

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

LENDER, BORROWER = "901-1910", "903-1910"
HOLDERS = {LENDER: (910, "Fundo Sucupira"), BORROWER: (911, "Fundo Timbaúba")}
PRICE, PRICE_PAID = "612.480000", "612.950000"
LENT, FOUND = 500, 300


def lend(house: Client, today: date) -> None:
    """It matures on the next business day, and its borrower takes the bonds elsewhere."""
    maturity, days = date(today.year + 4, 7, 1), calendars.exchange()
    bond = f"LTN{maturity:%Y%m%d}"
    terms = {"kind": "government_bond", "bond_type": "LTN", "maturity": maturity.isoformat()}
    once(house, "instruments/", bond, symbol=bond, **terms)
    priced = {"date": days.shift(today, -1).isoformat(), "close": PRICE, "average": PRICE}
    once(house, "prices/", bond, instrument=bond, **priced)
    for account, (serial, name) in HOLDERS.items():
        _open(house, account, cast.invented_cnpj(serial), name)
    once(house, "selic-orders/", LENDER, kind="cash_deposit", account=LENDER, amount="150000.00")
    lot = {"asset": bond, "quantity": LENT}
    once(house, "deposits/", bond, account=LENDER, **lot)
    offer = once(
        house,
        "loan-offers/",
        bond,
        modality="government_bond",
        side="lend",
        account=LENDER,
        rate="0.40",
        maturity=days.shift(today, 1).isoformat(),
        callable=False,
        **lot,
    )
    once(house, f"loan-offers/{offer['id']}/take/", "", account=BORROWER)
    once(house, "withdrawals/", bond, account=BORROWER, **lot)


def _open(house: Client, account: str, document: str, name: str) -> None:
    participant, number = account.split("-")
    once(house, "investors/", document, document=document, name=name)
    holder = {"participant": participant, "investor": document}
    once(house, "accounts/", account, number=number, **holder)
    at_selic = once(house, "accounts/", f"{account}s", number=f"9{number}", type="selic", **holder)
    once(house, "links/", account, type="selic", from_account=account, to_account=at_selic["code"])


def cover(house: Client) -> None:
    for fail in house.rows("fails/", account=BORROWER, status="sought"):
        found = {"source": "purchase", "quantity": FOUND, "price": PRICE_PAID}
        once(house, "fail-covers/", BORROWER, fail=fail["id"], **found)
