"""The options on futures in B3's price report of 2018-01-02."""

import gzip
import re
from datetime import date
from decimal import Decimal

import pytest

from clearing.registry.domain.instruments import create_from_tickers
from clearing.registry.models import Instrument, OptionClass
from tests.support.needs import real_file

CLASSES = ("BGI", "CCM", "D12", "D13", "D14", "DOL", "ICF", "IDI", "ISP", "SJC")


@pytest.mark.rule("MKT-40", "MKT-51")
def test_b3s_strikes_are_on_their_steps_and_lie_around_their_futures_price(db):
    text = gzip.decompress(real_file("b3-daily/pricereport.xml.gz").read_bytes()).decode()
    reports = {each.partition("<")[0]: each for each in text.split("<TckrSymb>")[1:]}
    names = {name for name in reports if name[:3] in CLASSES and len(name) in (6, 13)}

    create_from_tickers(names, date(2018, 1, 2))

    options = Instrument.objects.filter(kind="option").select_related("underlying")
    assert {each.symbol for each in options} == {name for name in names if len(name) == 13}
    steps = {each.root: each.near_step or each.strike_step for each in OptionClass.objects.all()}
    strikes = {}
    for option in options:
        assert not (step := steps[option.symbol[:3]]) or not option.strike % step, option
        if option.underlying:
            strikes.setdefault(option.underlying.symbol, []).append(option.strike)
    assert {future[:3] for future in strikes} == {"BGI", "CCM", "DOL", "ICF", "ISP", "SJC"}
    for future, its in strikes.items():
        settlement = Decimal(re.search(r"<AdjstdQt [^>]*>([0-9.]+)", reports[future])[1])
        assert settlement / 2 < sorted(its)[len(its) // 2] < settlement * 2, future
