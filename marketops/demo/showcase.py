"""One of each thing that the random traders would never make, for a visitor to find."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from itertools import count
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars, clock

INDEX, INDEX_CLOSE = "IBOV", 125_000


def stage_trading(house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
    first, second = (clients[broker] for broker in cast.BROKERS[:2])
    account, company = cast.accounts_of(cast.BROKERS[0])[0], cast.COMPANIES[0]
    _debut(house, clients)

    def order(name: str, side: str, away: str, **terms: Any) -> None:
        price = company.price + Decimal(away)
        stop = {"stop_price": str(price)} if terms.get("type") == "stop" else {}
        usual = {"instrument": company.symbol, "account": account, "time_in_force": "gtc"}
        once(
            first,
            "orders/",
            name,
            client_order_id=name,
            side=side,
            price=str(price),
            **usual | stop | terms,
        )

    order("an-iceberg", "sell", "0.35", quantity=20_000, display_quantity=1000)
    order("a-stop", "sell", "-0.90", quantity=500, type="stop")
    order("for-the-close", "buy", "-0.10", quantity=800, time_in_force="loc")

    once(
        first,
        "client-limits/",
        account,
        account=account,
        order_quantity=50_000,
        order_value="900000",
    )
    once(
        house,
        "professionals/",
        "OP901",
        code="OP901",
        participant=cast.BROKERS[0].code,
        name="Mesa Sabiá",
        kind="operator",
    )
    desk = once(first, "connections/", "desk", name="terminal-1")["id"]
    once(
        first,
        "trading-connections/",
        "desk",
        connection=desk,
        means="desk",
        cancel_on_disconnect="both",
    )
    once(
        first,
        "market-protections/",
        "desk",
        connection=desk,
        instrument=company.symbol,
        interval_ms=1000,
        fills=50,
    )
    once(first, "mass-cancels/", "desk", connection=desk, side="buy")

    calendar = calendars.exchange()
    starts_at = clock.instant(calendar.shift(today, 2), time(11))
    once(
        second,
        "auction-requests/",
        "lot",
        instrument=company.symbol,
        quantity=40_000,
        starts_at=starts_at.isoformat(),
    )
    once(
        house,
        "controlling-holders/",
        "holder",
        instrument=company.symbol,
        investor=cast.invented_cnpj(0),
    )
    eve = calendar.shift(today, -1).isoformat()
    once(
        house, "prices/", INDEX, instrument=INDEX, date=eve, close=INDEX_CLOSE, average=INDEX_CLOSE
    )
    once(house, "index-values/", INDEX, instrument=INDEX, value=INDEX_CLOSE + 310)


def _debut(house: Client, clients: Mapping[cast.Broker, Client]) -> None:
    """A cross is the new share's first trade, so it goes to auction, and other brokers join in."""
    symbol, name, price = cast.NEWCOMER
    once(house, "instruments/", symbol, symbol=symbol, kind="share", name=name)
    once(house, "listings/", symbol, instrument=symbol, reference_price=str(price), debut=True)
    seller, *others = cast.BROKERS
    buying, selling = cast.accounts_of(seller)[:2]
    terms = {"instrument": symbol, "price": str(price), "quantity": 2000}
    once(clients[seller], "deposits/", symbol, account=selling, asset=symbol, quantity=100_000)
    once(
        clients[seller],
        "crosses/",
        symbol,
        client_order_id="estreia",
        buy_account=buying,
        sell_account=selling,
        **terms,
    )
    for step in range(1, 9):
        sale = {"side": "sell", "account": selling, "price": price + Decimal(step * 4 - 8) / 100}
        bid = {"side": "buy", "price": price + Decimal(30 - step * 5) / 100}
        for broker, side in ((seller, sale), (others[step % len(others)], bid)):
            key = f"debut-{step}"
            body = {**terms, **side, "price": str(side["price"]), "quantity": 300 * step}
            once(clients[broker], "orders/", key, client_order_id=key, **body)


def stage_allocation(house: Client, clients: Mapping[cast.Broker, Client]) -> None:
    """The first broker gets a master, a block, a give-up, a violation and a trade to correct."""
    ours, theirs, other = cast.BROKERS[:3]
    client, company, numbers = clients[ours], cast.COMPANIES[1], count(100)
    master, admincon, giving, taking = (
        f"{ours.code}-2001",
        f"{ours.code}-2002",
        f"{ours.code}-2003",
        f"{theirs.code}-2003",
    )
    for code, kind, investor in (
        (master, "master", cast.invented_cnpj(0)),
        (admincon, "admincon", None),
        (giving, "normal", cast.invented_cnpj(3)),
        (taking, "normal", cast.invented_cnpj(3)),
    ):
        once(
            house,
            "accounts/",
            code,
            participant=code[:3],
            number=code[4:],
            type=kind,
            investor=investor,
        )
    once(client, "accounts/", "fund", number="2004", investor=cast.invented_cnpj(1))
    once(
        client,
        "links/",
        "master",
        type="master",
        from_account=master,
        to_account=f"{ours.code}-2004",
    )
    once(house, "links/", "give-up", type="give_up", from_account=giving, to_account=taking)

    def purchase(account: str, quantity: int) -> dict[str, Any]:
        number = next(numbers)
        terms = {
            "instrument": company.symbol,
            "price": str(company.price + Decimal(number % 7) / 100),
            "quantity": quantity,
        }
        sides = {
            "buyer": ours.code,
            "buy_account": account,
            "seller": other.code,
            "sell_account": cast.accounts_of(other)[0],
        }
        trade = once(house, "trades/", str(number), number=number, **terms, **sides)
        return client.rows("allocations/", trade=trade["id"], side="buy", all="true")[0]

    purchase(master, 1200)
    purchase(giving, 500)
    once(
        client,
        "blocks/",
        "average",
        allocations=[purchase(admincon, size)["id"] for size in (100, 200, 400)],
    )
    mistaken = purchase(cast.accounts_of(ours)[0], 300)
    (back,) = once(client, f"allocations/{mistaken['id']}/cancel/", "")["results"]
    parts = [{"account": cast.accounts_of(ours)[1], "quantity": 300}]
    once(
        client,
        f"allocations/{back['id']}/allocate/",
        "",
        parts=parts,
        justification="Fundo digitado errado",
    )
    wrong = purchase(admincon, 9000)["trade"]
    once(
        client,
        "trade-corrections/",
        "size",
        kind="correct",
        trades=[wrong],
        quantity=900,
        reason="Um zero a mais",
    )


def stage_custody(house: Client) -> None:
    """A fund buys through the first broker and keeps its shares at the custodian."""
    broker, company = cast.BROKERS[0], cast.COMPANIES[3]
    trading, kept = f"{broker.code}-2005", f"{cast.CUSTODIAN.code}-2005"
    for code in (trading, kept):
        holder = {"participant": code[:3], "investor": cast.invented_cnpj(2)}
        once(house, "accounts/", code, number=code[4:], **holder)
    once(house, "links/", kept, type="optional_custodian", from_account=trading, to_account=kept)
    once(
        house,
        "trades/",
        kept,
        number=200,
        instrument=company.symbol,
        price=str(company.price),
        quantity=4000,
        buyer=broker.code,
        buy_account=trading,
        seller=cast.BROKERS[2].code,
        sell_account=cast.accounts_of(cast.BROKERS[2])[0],
    )
