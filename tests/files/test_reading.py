"""A table as people save it, with no database."""

import gzip
import io
import json
from datetime import date, datetime
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter
from openpyxl import Workbook

from clearing.registry.files import cells
from marketops.imports import columns, reading, tables, unpacking
from marketops.imports.columns import Column, Number
from marketops.imports.faults import Faults
from marketops.imports.tables import Layout
from marketops.problems import Invalid, TooLarge
from tests.support.files import table, workbook, zipped

LAYOUT = Layout(
    [
        Column("name", ["nome"]),
        Column("document", ["CPF"], cells.document),
        Column("day", ["data"], columns.day),
        Column("price", ["preço"], Number.DECIMAL),
        Column("quantity", ["quantidade"], Number.WHOLE),
        Column("rate", ["taxa"], Number.PERCENT),
    ],
    required=["name"],
)


def read(content):
    faults = Faults()
    rows = [row for _line, row in LAYOUT.rows(reading.lines(io.BytesIO(content)), faults)]
    faults.check()
    return rows


CLEAN = "name,document,day,price,quantity\nJoão,01234567890,2026-03-02,1234.5,1000\n"
BRAZILIAN = (
    "Relatório de clientes\r\n;;;;\r\n NOME ;cpf;Data;Preco (R$);QUANTIDADE\r\n\r\n"
    "João;1234567890;02/03/2026;R$ 1.234,50;1.000\r\n;;;;\r\n"
)
SAVED = {
    "clean": CLEAN.encode(),
    **{
        f"{encoding} {separator!r}": BRAZILIAN.replace(";", separator).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        for separator in ";\t"
    },
    "quoted": (
        'Nome,CPF,Data,Preço,Quantidade\r"João","012.345.678-90",2/3/2026,"1.234,5",1.000\r'
    ).encode(),
    "English": CLEAN.replace("1234.5,1000", '"1,234.50","1,000"').encode(),
    "xlsx": workbook(
        [
            ["Clientes"],
            [],
            [None, "Nome", "CPF", "Data", "Preço", "Quantidade"],
            [None, "João", 1234567890, date(2026, 3, 2), 1234.5, 1000],
        ]
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_same_row(how):
    assert read(SAVED[how]) == [
        {
            "name": "João",
            "document": "01234567890",
            "day": "2026-03-02",
            "price": "1234.5",
            "quantity": "1000",
        }
    ]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["name;price", "a;1.250", "b;10,5"], ["1250", "10.5"]),
        (["name;price", "a;1.250", "b;10.5"], ["1.25", "10.5"]),
        (["name;price", "a;1,250", "b;0,125"], ["1.25", "0.125"]),
        (["name;price", "a;1.000", "b;2.000.000"], ["1000", "2000000"]),
        (["name;quantity", "a;1.000"], ["1000"]),
        (["name\tquantity", "a\t1.000", "b\t300"], ["1000", "300"]),
        (["name,quantity", "a,100.0", 'b,"1,000"'], ["100", "1000"]),
    ],
)
def test_the_file_shows_its_decimal_mark(lines, expected):
    assert [row.get("price") or row["quantity"] for row in read(table(*lines))] == expected


@pytest.mark.parametrize(
    "lines",
    [
        ["name;price", "a;1.000"],
        ["name;price", "a;1,250"],
        ["name;price", "a;1.000", "b;10.5"],
        ["name;price", "a;1.250", "b;10.5", "c;10,5"],
        ["name,quantity", "a,1.000"],
        ["name\tquantity", "a\t1.000"],
        ["name;quantity", "a;1,000"],
        ["name;quantity;price", "a;1.000;10.5"],
    ],
)
def test_a_number_with_two_readings_is_refused(lines):
    with pytest.raises(Invalid, match=r"Line 2: \w+: '1[.,]\d{3}' is ambiguous"):
        read(table(*lines))


def test_a_later_row_may_not_overturn_the_mark_that_was_relied_on(monkeypatch):
    monkeypatch.setattr(tables, "ROWS_AT_A_TIME", 2)

    with pytest.raises(Invalid, match=r"Line 4: price: '3\.5' has another decimal mark"):
        read(table("name;price", "a;1.250", "b;2,5", "c;3.5"))


def test_a_workbooks_numbers_are_what_their_cells_show():
    noon = datetime(2026, 3, 2)  # noqa: DTZ001 - a cell has no zone
    rows = [["name", "price", "rate", "day"], ["a", 1.125, 0.035, noon], ["b", 0.1 + 0.2, 3.5]]

    assert read(workbook(rows, {"C2": "0.00%", "C3": '0.0"%"'})) == [
        {"name": "a", "price": "1.125", "rate": "3.5", "day": "2026-03-02"},
        {"name": "b", "price": "0.3", "rate": "3.5"},
    ]
    with pytest.raises(Invalid, match="ambiguous"):
        read(workbook([["name", "price"], ["a", 10.5], ["b", "1.250"]]))


@pytest.mark.parametrize(
    ("written", "document"),
    [
        ("1234567890", "01234567890"),
        ("1234567890.0", "01234567890"),
        ('="01234567890"', "01234567890"),
        ("360305000104", "00360305000104"),
        ("123456", "123456"),
    ],
)
def test_a_document_gets_back_its_zeros(written, document):
    assert cells.document(written) == document


def test_every_bad_cell_is_named_by_its_row_and_its_own_header():
    lines = ["Nome;CPF;Data;Quantidade", "a;191;31/02/2026;1", "b;1,23457E+13;02/03/26;2,5", "c;1"]

    with pytest.raises(Invalid) as caught:
        read(table(*lines))

    causes = {(row["line"], row["column"]): row["detail"] for row in caught.value.rows}
    expected = {
        (2, "CPF"): "00000000191, 00000000000191",
        (2, "Data"): "not a date",
        (3, "CPF"): "rounded",
        (3, "Data"): "whole year",
        (3, "Quantidade"): "not a whole number",
        (4, None): "2 cells",
    }
    assert causes.keys() == expected.keys()
    assert [place for place, words in expected.items() if words not in causes[place]] == []


@pytest.mark.parametrize("formula", ["#DIV/0!", "=A1*2"])
def test_a_formula_without_a_result_is_not_an_empty_cell(formula):
    with pytest.raises(Invalid, match="Line 2: quantity: '#VALUE!' is not a number"):
        read(workbook([["name", "quantity"], ["a", formula]]))


@pytest.mark.parametrize("text", ["-", "покупка"])
def test_a_choice_is_not_made_of_nothing(text):
    with pytest.raises(Invalid, match="not a valid choice"):
        columns.Choice([("buy", "")])(text)


def test_one_long_line_is_json_or_xml_but_not_a_table():
    text = json.dumps({"results": ["x" * 100] * 2000})

    assert "".join(line.text for line in reading.lines(io.BytesIO(text.encode()))) == text
    with pytest.raises(Invalid, match="Line 2: This is not text"):
        read(table("name", "x" * 100_000))


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_a_file_that_swells_is_refused_before_its_first_line(pack):
    with pytest.raises(TooLarge, match="250 times"):
        next(reading.lines(io.BytesIO(pack(b"name;price\n" * 4_000_000))))


@pytest.mark.parametrize(
    ("limit", "words"), [("LINES_MAX", "lines"), ("UNPACKED_BYTES_MAX", "Unpacked")]
)
def test_a_file_over_a_limit_is_refused_before_its_first_line(monkeypatch, limit, words):
    monkeypatch.setattr(unpacking, limit, 5)

    with pytest.raises(TooLarge, match=words):
        next(reading.lines(io.BytesIO(gzip.compress(b"name\n" * 6))))


class Watched(io.BytesIO):
    taken = 0

    def read(self, size=-1):
        block = super().read(size)
        self.taken += len(block)
        return block


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_a_file_that_swells_is_refused_long_before_its_end(pack, monkeypatch):
    monkeypatch.setattr(unpacking, "GROWTH_CHECKED_FROM_BYTES", 2**20)
    monkeypatch.setattr(unpacking, "GROWTH_MAX", 3)
    file = Watched(pack(b"".join(b"%d;10.00;100;WEGE3\n" % n for n in range(400_000))))

    with pytest.raises(TooLarge, match="3 times"):
        next(reading.lines(file))

    assert file.taken < len(file.getvalue()) / 3


def repacked(book, name, change, declared=None):
    file = io.BytesIO()
    with ZipFile(io.BytesIO(book)) as old, ZipFile(file, "w", ZIP_DEFLATED) as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
        if declared:
            new.getinfo(name).file_size = declared
    return file.getvalue()


def with_shared_text(rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write_column(0, 0, rows)
    return file.getvalue()


@pytest.mark.parametrize(
    ("declared", "error", "words"), [(None, TooLarge, "250 times"), (100, Invalid, "damaged")]
)
def test_a_workbook_that_swells_is_refused_whatever_size_it_declares(declared, error, words):
    book, name = with_shared_text(["name", "a"]), "xl/sharedStrings.xml"

    with pytest.raises(error, match=words):
        read(repacked(book, name, lambda text: text + b" " * 40_000_000, declared))


def test_a_workbook_that_repeats_a_long_text_without_end_is_refused():
    with pytest.raises(TooLarge, match="workbook is too large"):
        read(with_shared_text(["name", *["x" * 32_000] * 17_000]))


def test_a_stray_cell_in_a_sheets_far_corner_is_refused():
    book, file = Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "name", "stray"
    book.save(file)

    with pytest.raises(TooLarge, match="1048576 rows and 16384 columns"):
        read(file.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["MAÇÃ", "ASSOCIAÇÃO", "É", "€", "D\u2019Ávila", "Müller"])
@pytest.mark.parametrize("plain_rows", [0, 50_000])
def test_one_accented_name_tells_the_encoding_wherever_it_stands(encoding, name, plain_rows):
    text = "name\n" + "plain\n" * plain_rows + name

    assert list(reading.lines(io.BytesIO(text.encode(encoding))))[-1].text == name


def test_a_byte_that_fits_no_encoding_is_refused():
    with pytest.raises(Invalid, match="not text in UTF-8"):
        read(b"name\nJo\x81o\n")
