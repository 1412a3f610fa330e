"""A short replay and a scenario, whose orders and halt come on the next business day."""

from datetime import date

from marketops.client import Client
from marketops.demo import cast
from marketops.timekeeping import calendars

COMPANY = cast.COMPANIES[2]
ORDERS = """\
SessionDate,InstrumentSymbol,OrderSide,SequentialOrderNumber,ExecutionType,PriorityTime,\
OrderPrice,TotalQuantity,TradedQuantity,Member
{day},{symbol}F,Buy,1,New,11:00:17.055,60.00,40,0,902
{day},{symbol}F,Buy,1,Update,11:20:03.310,60.50,40,0,902
{day},{symbol}F,Buy,1,Cancel,12:45:00.000,60.50,40,0,902
"""
SCENARIO = """\
scenario: Uma pausa em {symbol}
clock: {today} 10:00
events:
  - {{at: {day} 15:00, do: listings/{symbol}/halt, reason: Notícia na imprensa, minutes: 10}}
"""


def stage(house: Client, today: date) -> None:
    names = {"today": today, "day": calendars.exchange().shift(today, 1), "symbol": COMPANY.symbol}
    for route, name, text in (
        ("replays/", "ofertas.csv", ORDERS),
        ("scenarios/", "pausa.yaml", SCENARIO),
    ):
        house.upload(route, name, text.format(**names).encode(), key=f"demo:{name}")
