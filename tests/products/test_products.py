"""A product is one row of the product table, and there is no default for a kind that has none."""

import subprocess
import sys
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured

from clearing.registry.models import Instrument, products
from tests.releases.python_names import SOURCE


@pytest.mark.long
def test_products_declared_by_another_app_are_cleared():
    cases = Path(__file__).with_name("cases.py")
    command = [sys.executable, "-m", "pytest", "--ds", "tests.products.settings", "-q", cases]

    ran = subprocess.run(command, cwd=SOURCE, capture_output=True, text=True)

    assert "2 passed" in ran.stdout, ran.stdout + ran.stderr


def test_a_kind_without_a_row_stops_the_start_up(monkeypatch):
    monkeypatch.delitem(products.PRODUCTS, "warrant")

    with pytest.raises(ImproperlyConfigured, match="no row for: warrant"):
        products.check_all_declared()


def test_a_product_cannot_be_declared_once_its_sql_is_made():
    with pytest.raises(ImproperlyConfigured, match="Declare a product in `models`"):
        products.declare(products.SHARE)


@pytest.mark.parametrize("damaged", [["every instrument is of a declared product"]])
def test_verify_finds_an_instrument_whose_product_is_gone(market, damaged):
    market.house.post("instruments/", symbol="CBIO", kind="other")

    assert Instrument.objects.filter(symbol="CBIO").update(kind="carbon") == 1
