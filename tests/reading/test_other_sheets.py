from datetime import date

import pytest

from funanmart.csv_text import write_csv
from funanmart.reading import Field, Question, ReadOptions, UnreadableError, read_sheet

FIELDS = [
    Field("code", ["Product code", "Code", "SKU"], required=True),
    Field("name", ["Product name"]),
    Field("stock", ["Stock", "Stok"], "number", required=True),
    Field("counted", ["Date"], "date"),
]


def values(path, **options):
    return [tuple(row.values.values()) for row in read_sheet(path, FIELDS, ReadOptions(**options)).rows]


def test_rows_are_typed_and_problems_are_per_cell(files):
    path = files.write("""
        Stok opname

        TANGGAL;Stok (pcs);Kode Barang;Catatan
        13/05/2026;1,5;007;rak 1
        kemarin;banyak;8.99277E+12;
        TANGGAL;Stok (pcs);Kode Barang;Catatan
        ;;B2;
        ;99;Total;""")
    sheet = read_sheet(path, FIELDS)
    assert sheet.headers == {"code": "Kode Barang", "stock": "Stok (pcs)", "counted": "TANGGAL"}
    good, bad, empty = sheet.rows
    assert (good.line, good.problems) == (4, {})
    assert good.values == {"code": "007", "name": None, "stock": 1.5, "counted": date(2026, 5, 13)}
    assert set(bad.problems) == {"code", "stock", "counted"}
    assert str(bad.problems["stock"]) == "“banyak” under “Stok (pcs)” is not a number."
    assert (empty.line, list(empty.problems)) == (7, ["stock"])


def test_missing_column_is_named(files):
    with pytest.raises(UnreadableError, match="no column named “Stock”"):
        values(files.write("Code,Price\nA,1"))


def test_ambiguous_number_is_asked_about(files):
    with pytest.raises(Question):
        values(files.write("Code,Stock\nA,1.200"))
    assert values(files.path, decimal_mark="comma") == [("A", None, 1200, None)]


OWN = [("=A1", "+ shot", 1.125), ("-7", "@home  made", -2), ("007", "Total", 1200), ("'t", "-", 0)]
READ_BACK = [(*row, None) for row in OWN]


def test_own_downloads_read_back_unchanged(files):
    header = ["Code", "Product name", "Stock"]
    with files.path.open("w", newline="") as file:
        write_csv(file, header, OWN)
    assert values(files.path) == READ_BACK
    local = "\ufeffCode;Product name;Stock\n'=A1;'+ shot;1,125\n'-7;'@home  made;-2\n007;Total;1200\n't;'-;0"
    assert values(files.write(local)) == READ_BACK
    assert values(files.workbook({"Notes": [["Read me"]], "Stock": [header, *OWN[1:]]})) == READ_BACK[1:]
