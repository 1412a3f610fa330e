"""ANBIMA's daily file of federal bonds: each one's indicative rate and unit price."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from rest_framework import serializers

from clearing.registry.domain import bonds
from clearing.registry.models import BondType, Instrument, InstrumentKind, Price
from clearing.registry.services.instruments import instrument_create
from clearing.registry.services.prices import price_set
from marketops import inputs
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Column, Number
from marketops.imports.formats import Format, Intake
from marketops.imports.tables import SEPARATORS, Layout
from marketops.inputs import Day, Input, read_or_problem
from marketops.money import decimal_text
from marketops.problems import Invalid, Problem


def _day(text: str) -> str:
    return columns.day(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))


LAYOUT = Layout(
    [
        Column("bond_type", ["Titulo"], str.upper),
        Column("date", ["Data Referencia"], _day),
        Column("maturity", ["Data Vencimento"], _day),
        Column("rate", ["Tx. Indicativas"], Number.DECIMAL),
        Column("PU", holds=Number.DECIMAL),
    ],
    required=["bond_type", "date", "maturity", "rate", "PU"],
    decimal_mark=",",
    separators=f"@{SEPARATORS}",
    blank="--",
)


class BondPriceRow(Input):
    bond_type = serializers.ChoiceField(BondType.choices, label=_("type of bond"))
    date = Day(source="day", label=_("date"))
    maturity = Day(label=_("maturity"))
    rate = inputs.SignedPrice(required=False, label=_("rate"))
    PU = inputs.Price(source="price", label=_("price"))


def load(intake: Intake) -> None:
    rows = []
    for line, cells in row_by_row.read(intake, LAYOUT):
        if "bond_type" in cells and cells["bond_type"] not in BondType.values:
            cause = _("%(type)s is not a type of bond that is kept here.")
            intake.set_aside(line, cause % {"type": inputs.quoted(cells["bond_type"])})
        elif "PU" not in cells:
            intake.set_aside(line, _("It has no price."))
        else:
            rows.append((line, cells))
    distinct = row_by_row.without_repeats(intake, rows, ["bond_type", "maturity", "date"])
    row_by_row.store_each(intake, distinct, _store)


def _store(actor: Actor, cells: dict[str, str]) -> Iterator[str]:
    row = read_or_problem(BondPriceRow(), cells)
    if isinstance(row, Problem):
        raise row
    bond = bonds.find(row["bond_type"], row["maturity"])
    if bond is None:
        terms = {"kind": InstrumentKind.GOVERNMENT_BOND, **row_by_row.only(cells, "bond_type")}
        symbol = bonds.usual_symbol(row["bond_type"], row["maturity"])
        bond = instrument_create.commit(
            actor, {"symbol": symbol, "maturity": cells["maturity"], **terms}
        )
        yield "instruments_created"
    day, price, rate = row["day"], row["price"], row.get("rate")
    _check_agrees(bond, day, price, rate)
    stored = Price.objects.filter(instrument=bond, date=day, close=price, average=price)
    if stored.filter(settlement_rate=rate).exists():
        yield "prices_unchanged"
    else:
        given = {"close": str(price), "average": str(price)}
        given |= {} if rate is None else {"settlement_rate": str(rate)}
        price_set.commit(actor, {"instrument": bond.symbol, "date": cells["date"], **given})
        yield "prices_written"


def _check_agrees(bond: Instrument, day: date, price: Decimal, rate: Decimal | None) -> None:
    """Catches a misread decimal mark. A holiday that only one side knows stays within 1%."""
    if rate is None or bonds.terms_of(bond).face_rate or not bonds.RATE_MIN < rate < bonds.RATE_MAX:
        return
    expected = bonds.Discounting(bond, day).price_at(rate)
    if abs(price - expected) > expected / 100:
        detail = _("The rate %(rate)s gives the price %(price)s, which is far from this one.")
        names = {"rate": decimal_text(rate), "price": decimal_text(expected)}
        raise Invalid(detail % names, field="PU")


Format("anbima_bonds", _("ANBIMA federal bond prices"), LAYOUT.recognises, load, encoding="latin-1")
