"""The demo's firms, investors and companies. All are invented."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from stdnum.br import cnpj


class Broker(NamedTuple):
    code: str
    name: str
    clearing_member: str | None = None


class Company(NamedTuple):
    symbol: str
    name: str
    price: Decimal


VENUE = "Bolsa do Cerrado"
BROKERS = [
    Broker("901", "Sabiá Corretora"),
    Broker("902", "Ipê Investimentos"),
    Broker("903", "Jangada DTVM"),
    Broker("904", "Mandacaru Corretora", clearing_member="901"),
]

CUSTODIAN = Broker("905", "Babaçu Custódia")

COMPANIES = [
    Company("CAJU3", "Cajueiro Alimentos ON", Decimal("18.40")),
    Company("JABU4", "Jabuticaba Energia PN", Decimal("32.75")),
    Company("PEQI3", "Pequi Mineração ON", Decimal("61.20")),
    Company("UMBU3", "Umbuzeiro Logística ON", Decimal("7.85")),
]

NEWCOMER = Company("MANG3", "Mangabeira Saneamento ON", Decimal("12.00"))
FUND_NAMES = [
    "Aroeira",
    "Buriti",
    "Carnaúba",
    "Dendê",
    "Embaúba",
    "Figueira",
    "Guariroba",
    "Hibisco",
    "Imbuia",
    "Juazeiro",
    "Licuri",
    "Macaúba",
]
ACCOUNT_NUMBERS = ["1001", "1002", "1003"]
# It owns nothing, so its sale shows a failed delivery.
SHORT_SELLER = "903-1999"


def accounts_of(broker: Broker) -> list[str]:
    return [f"{broker.code}-{number}" for number in ACCOUNT_NUMBERS]


def ticker(contract: str, month: date) -> str:
    return f"{contract}{'FGHJKMNQUVXZ'[month.month - 1]}{month:%y}"


def invented_cnpj(serial: int) -> str:
    """Valid check digits on an alphanumeric base that spells out what it is."""
    base = f"DEMO{serial:04d}0001"
    return base + str(cnpj.calc_check_digits(base))
