"""Small files in B3's layouts, about invented companies."""

import io
import zipfile

from openpyxl import Workbook

from tests.support.market import MONDAY


def quote(symbol, market="010", *, close=1000, spec="ON", term="", factor=1, **more):
    """One COTAHIST record. Prices are in cents."""
    terms = {"day": "20260227", "strike": 0, "expiry": "99991231", "isin": "BRCAJUACNOR1"} | more
    return (
        f"01{terms['day']}02{symbol:<12}{market}{'CAJUEIRO':<12}{spec:<10}{term:<3}R$  "
        + f"{close:013}" * 7
        + f"{3:05}{300:018}{close * 300:018}{terms['strike']:013}0{terms['expiry']}{factor:07}"
        + f"{0:013}{terms['isin']}100"
    )


def cotahist(*quotes):
    header = "00COTAHIST.2026BOVESPA 20260227"
    lines = [header, *quotes, f"99{header[2:]}{len(quotes) + 2:011}"]
    return "".join(f"{line:<245}\r\n" for line in lines).encode()


def neg_trade(symbol, number, price, quantity, buyer=3, seller=72, *, status=1, day=MONDAY):
    order = f"{day};{1:015};{1:015};2"
    return (
        f"{day};{symbol:<50};{number:010}; {price:0>19};{quantity:018};10:15:00.000;{status};"
        f"{order};{order};0;{buyer:08};{seller:08}"
    )


def neg(*trades):
    frame = f"NEG                 {MONDAY} {MONDAY} {len(trades) + 2:09}"
    return "\n".join([f"RH {frame}", *trades, f"RT {frame}", ""]).encode()


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr("inside.txt", content)
    return archive.getvalue()


def workbook(rows, formats=None):
    """`formats` gives number formats by cell, such as {"B2": "0%"}."""
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(file)
    return file.getvalue()


def table(*lines):
    return "\n".join(lines).encode()
