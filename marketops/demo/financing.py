"""Today's financings, one of them in auction, and an FX swap auction of the central bank."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

TERM_DAYS = 30
USUAL_YEARLY_RATE = "14"


def stage(house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
    _finance_a_purchase(house, clients, today)
    _auction_swaps(house, clients[cast.BROKERS[0]], today)


def _period_rate(house: Client, today: date) -> Decimal:
    """Near the DI1 futures' rate, as the tunnel R5 demands."""
    calendar = calendars.exchange()
    prices = house.rows("prices/", date=calendar.shift(today, -1).isoformat())
    rates = (row.get("settlement_rate") for row in prices if row["instrument"].startswith("DI1"))
    yearly = Decimal(next(filter(None, rates), USUAL_YEARLY_RATE))
    days = calendar.count(today, calendar.on_or_after(today + timedelta(days=TERM_DAYS)))
    growth = (1 + yearly / 100) ** (Decimal(days) / calendars.BUSINESS_DAYS_A_YEAR)
    return round((growth - 1) * 100, 2)


def _finance_a_purchase(house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
    """Half becomes a forward at once. By the second half, a better rate is on offer."""
    buyer, financier, rival = cast.BROKERS[:3]
    company, account, rate = (
        cast.COMPANIES[3],
        cast.accounts_of(buyer)[2],
        _period_rate(house, today),
    )
    purchase = once(
        house,
        "trades/",
        "financed",
        number=300,
        instrument=company.symbol,
        price=str(company.price),
        quantity=2000,
        buyer=buyer.code,
        buy_account=account,
        seller=rival.code,
        sell_account=cast.accounts_of(rival)[0],
    )
    terms = {"asset": company.symbol, "quantity": 1000, "term_days": TERM_DAYS}

    def reverse(half: str) -> None:
        declared = once(
            clients[buyer],
            "forwards/",
            half,
            side="buy",
            account=account,
            counterparty=financier.code,
            reverses=purchase["id"],
            price=str(company.price),
            period_rate=str(rate),
            **terms,
        )
        route = f"forwards/{declared['id']}/approve/"
        once(clients[financier], route, "", account=cast.accounts_of(financier)[1])

    reverse("first-half")
    once(
        clients[rival],
        "financing-offers/",
        "rival",
        account=cast.accounts_of(rival)[1],
        period_rate=str(rate - Decimal("0.02")),
        **terms,
    )
    reverse("second-half")


def _auction_swaps(house: Client, broker: Client, today: date) -> None:
    """The first broker confirms one proposal. A visitor can confirm the other."""
    carrier, document = cast.BROKERS[2].code, cast.invented_cnpj(90)
    once(house, "investors/", document, document=document, name="Banco Central", resident=True)
    bank = once(house, "accounts/", "bank", participant=carrier, number="9000", investor=document)
    calendar, month = calendars.exchange(), today.replace(day=1)
    start, maturity = (calendar.on_or_after(calendars.add_months(month, n)) for n in (1, 6))
    key = {"notice_number": 44001, "selic_account": "123400001", "maturity": maturity.isoformat()}
    for number, quantity in ((1, 500), (2, 200)):
        once(
            house,
            "swap-proposals/",
            str(number),
            proposal_number=number,
            accrual_start=start.isoformat(),
            side="buy",
            quantity=quantity,
            rate="4.85",
            bank_account=bank["code"],
            **key,
        )
    account = cast.accounts_of(cast.BROKERS[0])[0]
    once(broker, "swap-confirmations/", "first", proposal_number=1, account=account, **key)
