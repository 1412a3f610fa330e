"""OTC contracts: an option with its premium, an ETF's creation, and a swap to be confirmed."""

from collections.abc import Mapping
from datetime import date

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

BUYER, SELLER = "901-1003", "902-1003"
ETF = "CERR11"


def stage(house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
    buyer, seller = (clients[broker] for broker in cast.BROKERS[:2])
    sides = {"buy_account": BUYER, "sell_account": SELLER}
    maturity = calendars.exchange().on_or_after(calendars.add_months(today, 6)).isoformat()

    once(house, "instruments/", ETF, symbol=ETF, kind="etf", name="Cerrado Índice", round_lot=1)
    once(house, "etf-indices/", ETF, etf=ETF, assets=[each.symbol for each in cast.COMPANIES])
    once(seller, "deposits/", ETF, account=SELLER, asset=ETF, quantity=5000)
    creation = {"kind": "etf_creation", "asset": ETF, "quantity": 5000, "price": "30.05"}
    option = {"kind": "flexible_option", "asset": cast.COMPANIES[1].symbol, "right": "put"}
    option |= {"price": "31.00", "premium": "18400.00", "maturity": maturity}
    for name, terms in (("creation", creation), ("option", {**option, "quantity": 20_000})):
        contract = once(buyer, "otc-contracts/", name, **sides, **terms)
        once(seller, f"otc-contracts/{contract['id']}/approve/", "")

    swap = {"kind": "swap", "guarantee": "partial", "guaranteed_side": "buy"}
    swap |= {"buy_index": "CDI", "sell_index": "fixed", "sell_rate": "14.60"}
    once(seller, "otc-contracts/", "swap", notional="5000000", maturity=maturity, **sides, **swap)
