"""The demo's reference data. Every request has a key, so an interrupted start just goes on."""

from typing import Any

from marketops.client import Client
from marketops.demo import cast

OPENING_HOLDING = 500_000
SHARES_OUTSTANDING = 80_000_000
BOOKS = [company.symbol + lot for company in cast.COMPANIES for lot in ("", "F")]


def register_firms(house: Client) -> None:
    for broker in cast.BROKERS:
        roles = ["PNP", "AC"] if broker.clearing_member else ["PNP", "MC", "AC"]
        once(
            house,
            "participants/",
            broker.code,
            code=broker.code,
            name=broker.name,
            roles=roles,
            clearing_member=broker.clearing_member,
        )


def register_custodian(house: Client) -> None:
    code, name, _member = cast.CUSTODIAN
    once(house, "participants/", code, code=code, name=name, roles=["AC"])


def list_companies(house: Client) -> None:
    for company in cast.COMPANIES:
        for symbol, kind in ((company.symbol, "share"), (f"{company.symbol}F", "odd_lot")):
            once(house, "instruments/", symbol, symbol=symbol, kind=kind, name=company.name)
            once(
                house,
                "listings/",
                symbol,
                instrument=symbol,
                venue="b3",
                reference_price=str(company.price),
                shares_outstanding=SHARES_OUTSTANDING,
            )


def open_accounts(client: Client, broker: cast.Broker) -> None:
    first = cast.BROKERS.index(broker) * len(cast.ACCOUNT_NUMBERS)
    for serial, number in enumerate(cast.ACCOUNT_NUMBERS, first):
        document, account = cast.invented_cnpj(serial), f"{broker.code}-{number}"
        once(
            client,
            "investors/",
            document,
            document=document,
            name=f"Fundo {cast.FUND_NAMES[serial]}",
        )
        once(client, "accounts/", account, number=number, investor=document)
        for company in cast.COMPANIES:
            once(
                client,
                "deposits/",
                account + company.symbol,
                account=account,
                asset=company.symbol,
                quantity=OPENING_HOLDING,
            )
    code, _dash, number = cast.SHORT_SELLER.partition("-")
    if broker.code == code:
        once(client, "accounts/", cast.SHORT_SELLER, number=number)


def simulate_brokers(house: Client) -> None:
    """They trade and allocate. Answers, loans and the last ten minutes' trades are a visitor's."""
    for broker in cast.BROKERS:
        once(
            house,
            "counterparties/",
            broker.code,
            participant=broker.code,
            quotes=BOOKS,
            accounts=cast.accounts_of(broker),
            answers="silent",
            delivers="as_held",
            lends=False,
            turn_seconds=4 * 3600,
            reaction_seconds=600,
        )


def ask_for_a_correction(house: Client) -> None:
    """Something for the supervisors' inbox."""
    once(
        house,
        "ledger-corrections/",
        "example",
        account=cast.accounts_of(cast.BROKERS[1])[0],
        asset=cast.COMPANIES[0].symbol,
        quantity=200,
        reason="O extrato do escriturador mostra mais 200 ações",
    )


def once(client: Client, route: str, subject: str, **body: Any) -> Any:
    return client.post(route, key=f"demo:{route}{subject}", **body)
