"""Good files of every kind, damaged at random. Each is loaded or refused, never a crash."""

import gzip
import json
import re
import zipfile
from contextlib import suppress
from io import BytesIO
from random import Random

import pytest

from marketops.demo import cast
from marketops.imports.formats import FORMATS
from tests.guards.fuzzing import EFFORT, SEED, trial
from tests.support.callers import ProblemError
from tests.support.files import cotahist, neg, neg_trade, quote, table, workbook, zipped
from tests.support.market import MONDAY, THURSDAY
from tests.support.order_files import order_file

CASES = 40 * EFFORT
FUND, NEWCOMER = cast.invented_cnpj(0), cast.invented_cnpj(7777)
VALUE = re.compile(rb'[^,;"<>\s]+')
ODD_VALUES = [
    *("", " ", "0", "-1", "+1", "1e400", "1E-400", "NaN", "Infinity", "9" * 19, "9" * 400),
    *("2147483648", "999999999999", "0.0000000001", "1,2.3", "1_0", "٣", "²", "1%", "R$"),
    *("0000-00-00", "0001-01-01", "9999-12-31", "31/02/2026", "01/01/1900", "24:00:00"),
    *("\0", "\ufeff", '"', "'", "\\", "%s", "{0}", "=1+1", "ç" * 300, "null", "[]", "\r", "-"),
]
PRICE_REPORT = f"""<?xml version="1.0"?>
<Document xmlns="urn:bvmf.052.01.xsd"><TtlNbOfMsg>1</TtlNbOfMsg>
<PricRpt><TradDt><Dt>{MONDAY}</Dt></TradDt><TckrSymb>CAJU3</TckrSymb><TradQty>3</TradQty>
<FinInstrmQty>300</FinInstrmQty><NtlFinVol>3000.5</NtlFinVol><MinPric>9.9</MinPric>
<MaxPric>10.1</MaxPric><TradAvrgPric>10</TradAvrgPric><LastPric>10</LastPric></PricRpt>
</Document>"""
DIVIDEND = {
    **{"typeStock": "ON", "valueCash": "0,1334", "quotedPerShares": "1"},
    **{"corporateAction": "DIVIDENDO", "lastDatePriorEx": "17/06/2026"},
}
# `part` stands for an allocation that is still in its capture account.
SAMPLES = {
    "participants": table("code,name,roles,clearing_member,cnpj", f"55,Umbu,PNP,901,{NEWCOMER}"),
    "investors": table(
        "document,name,resident,account,type,participant", f"{NEWCOMER},Umbu,yes,7100,normal,901"
    ),
    "accounts": table("account,investor,type,participant", f"7100,{FUND},normal,901"),
    "links": table("type,from_account,to_account", "give_up,903-7000,904-7000"),
    "rates": table("name,date,value", "CDI,2026-01-05,14.9"),
    "anbima_bonds": table(
        "Titulo@Data Referencia@Data Vencimento@Tx. Indicativas@PU",
        "LTN@20260206@20260401@14,714@980,58076",
    ),
    "prices": table("instrument,date,close,average,settlement", "CAJU3,2026-01-05,10.5,10.4,10.5"),
    "listings": table(
        "instrument,reference_price,venue,average_quantity,shares_outstanding,first_day,debut",
        f"NOVO3,10.5,b3,2000,900000,{THURSDAY},no",
    ),
    "holdings": table("account;asset;quantity;carteira", "903-1001;PEQI3;1.200;2390-6"),
    "allocations": table("allocation,account,quantity,carteira", "part,901-1001,100,2101-6"),
    "trades": table(
        "instrument,number,price,quantity,buy_account,sell_account,time,date",
        f"CAJU3,900001,10.25,100,901-1001,902-1001,10:00:00,{THURSDAY}",
    ),
    "renewals": table("loan,rate,quantity,maturity,side", "2,0.8,100,2026-06-01,borrow"),
    "returns": table("loan,return_quantity,side", "2,100,borrow"),
    "transfers": table(
        "account,to_participant,contract,quantity,whole_account",
        "901-1001,902,1,,",
        "903-1001,902,,,yes",
    ),
    "coverage": table("action,account,contract,quantity,carteira", "cover,903-1002,4,100,2101-6"),
    "reservations": table(
        "offering,account,document,tranche,quantity,amount,price",
        f"open_offering,901-1001,{FUND},retail,100,,22.50",
    ),
    "book_holders": table("offering,document,held,was_eligible", f"open_offering,{FUND},100,yes"),
    "holidays": table("Saturday", "Sunday", "2026-11-20", "2026-12-22"),
    "cotahist": cotahist(quote("CAJU3"), quote("NOVA3", isin="BRNOVAACNOR1")),
    "neg": neg(neg_trade("CAJU3", 900002, "10.250000", 100, 901, 902, day=THURSDAY)),
    "tick_by_tick": table(
        "DataNegocio;CodigoInstrumento;AcaoAtualizacao;PrecoNegocio;QuantidadeNegociada;"
        "HoraFechamento;CodigoIdentificadorNegocio;CodigoParticipanteComprador;"
        "CodigoParticipanteVendedor",
        f"{THURSDAY};CAJU3;0;10,250;100;100000004;900003;901;902",
    ),
    "trade_information": table(
        "RptDt;TckrSymb;MinPric;MaxPric;TradAvrgPric;LastPric;TradQty;FinInstrmQty;NtlFinVol",
        "2026-01-05;CAJU3;9,9;10,1;10;10;3;300;3000,5",
    ),
    "lending_open_positions": table(
        "RptDt;TckrSymb;ISIN;BalQty;TradAvrgPric;PricFctr;BalVal",
        "2026-01-05;CAJU3;BRCAJUACNOR1;9;117,74;1;1059,66",
    ),
    "price_report": PRICE_REPORT.encode(),
    "cash_dividends": json.dumps({"results": [DIVIDEND]}).encode(),
}
SCENARIO = f"""\
scenario: Small
clock: {THURSDAY} 10:00
firms:
  - {{code: 55 , name: Umbu }}
instruments:
  - {{symbol: NOVA3 , reference_price: 10.50 }}
positions:
  - {{instrument: NOVA3 , buyer: 901-1001 , seller: 902-1001 , quantity: 100 , price: 10.50 }}
loans:
  - {{asset: CAJU3 , lender: 901-1001 , borrower: 902-1001 , quantity: 9 , rate: 2 ,
     maturity: 2026-04-01 }}
events:
  - {{at: {THURSDAY} 16:00 , do: listings/NOVA3/halt , reason: News , minutes: 30 }}
"""
OPTIONS = {"cash_dividends": {"asset": "CAJU3"}, "holidays": {"calendar": "exchange"}}
OPTIONS |= {kind: {"list": "all"} for kind, each in FORMATS.items() if each.has_quotes}


def with_an_odd_value(content, chance):
    found = list(VALUE.finditer(content))
    # Most often past the header, since a file with a bad one is not read any further.
    chosen = chance.choice(found[len(found) // 2 :] if chance.random() < 0.8 else found)
    return content[: chosen.start()] + chance.choice(ODD_VALUES).encode() + content[chosen.end() :]


def overwritten(content, chance):
    """Of the same length, so that a record of fixed width keeps its columns."""
    start = chance.randrange(len(content))
    patch = bytes([chance.choice(b"09 -.,;\n\0\xff")]) * chance.choice([1, 1, 2, 8, 13])
    return content[:start] + patch + content[start + len(patch) :]


def cut_short(content, chance):
    return content[: chance.randrange(len(content))]


def with_a_line_repeated(content, chance):
    lines = content.splitlines()
    lines.insert(chance.randint(1, len(lines)), chance.choice(lines))
    return b"\n".join(lines)


def badly_packed(content, chance):
    pack = chance.choice([zipped, gzip.compress, lambda plain: plain.decode().encode("utf-16")])
    return chance.choice([overwritten, cut_short])(pack(content), chance)


def as_a_damaged_workbook(content, chance):
    rows = [re.split("[,;]", line) for line in content.decode().splitlines()]
    damaged = BytesIO()
    with zipfile.ZipFile(BytesIO(workbook(rows))) as good, zipfile.ZipFile(damaged, "w") as bad:
        victim = chance.choice([*good.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in good.namelist():
            part = good.read(name)
            bad.writestr(name, with_an_odd_value(part, chance) if name == victim else part)
    return damaged.getvalue()


DAMAGES = [
    *[with_an_odd_value] * 5,
    *[overwritten] * 3,
    *(cut_short, with_a_line_repeated, badly_packed, as_a_damaged_workbook),
]


def test_every_kind_of_file_has_a_sample():
    assert SAMPLES.keys() == FORMATS.keys()


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_is_loaded_or_refused(demo_market, kind):
    caller = demo_market["901"] if kind in ("allocations", "renewals") else demo_market.house
    demo_market.house.upload(table("account,investor", f"903-7000,{FUND}", f"904-7000,{FUND}"))
    demo_market.house.upload(SAMPLES["trades"].replace(b"900001", b"900000").replace(b"-1001", b""))
    demo_market.house.upload(cotahist(quote("NOVO3", isin="BRNOVOACNOR1")))
    part = demo_market["901"].rows("allocations/", account="901-capture")[-1]["id"]
    (offering,) = demo_market.house.rows("offerings/", status="open")
    good = SAMPLES[kind].replace(b"part,", b"%d," % part)
    good = good.replace(b"open_offering", b"%d" % offering["id"])
    with trial():
        assert caller.upload(good, **OPTIONS.get(kind, {}))["kind"] == kind

    def send(content, chance):
        named = {"kind": kind} if chance.random() < 0.5 else {}
        caller.upload(content, **named, **OPTIONS.get(kind, {}))

    check_damaged(kind, good, send)


@pytest.mark.parametrize("route", ["replays/", "scenarios/"])
def test_so_is_a_damaged_replay_or_scenario(demo_market, route):
    if route == "replays/":
        good = order_file(THURSDAY, "CAJU3").replace(b",8\n", b",902\n").replace(b",9\n", b",903\n")
    else:
        good = SCENARIO.encode()
    with trial():
        assert demo_market.house.upload(good, route)["id"]

    check_damaged(route, good, lambda content, chance: demo_market.house.upload(content, route))


def check_damaged(name, good, send):
    chance, crashes = Random(f"{SEED} {name}"), []
    for _case in range(CASES):
        content = chance.choice(DAMAGES)(good, chance)
        try:
            with trial(), suppress(ProblemError):
                send(content, chance)
        except Exception as error:
            crashes.append(f"{error!r:.300} on {content!r:.700}")

    assert not crashes, "\n".join(crashes)
