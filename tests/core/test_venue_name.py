"""The venue's own name, wherever people read it."""

import io

import openpyxl
from django.test import Client

NAME = "Açaí & <Cia> Bolsa"
ESCAPED = "Açaí &amp; &lt;Cia&gt; Bolsa"


def test_pages_and_files_carry_the_name(market, sign_in):
    browser = sign_in("ana")
    market.match("10.00")
    assert browser.get("/bulletin/cotahist/").content[15:23] == b"BOVESPA "

    market.set("venue.name", NAME)

    for page in (Client().get("/login/"), *map(browser.get, ("/", "/bulletin/", "/admin/"))):
        assert (ESCAPED in page.text, "<Cia>" in page.text) == (True, False)
    assert browser.get("/bulletin/cotahist/").content[15:23] == b"ACAI & <"
    sheet = openpyxl.load_workbook(io.BytesIO(browser.get("/trades.xlsx").getvalue())).active
    assert sheet.oddHeader.left.text == "Açaí && <Cia> Bolsa"
