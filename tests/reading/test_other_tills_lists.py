"""Invented item lists in the layouts of further tills, each with the values it must give."""

import json
from datetime import date
from pathlib import Path

import pytest

from funanmart.reading import ColumnRole, Question, ShopFacts, read_file

FOLDER = Path(__file__).parent / "lists"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
SHOP = ShopFacts("Toko Sari", today=date(2026, 12, 25))


def values_of(item):
    return {
        "stock": sum(amount.quantity for amount in item.stock) if item.stock else None,
        "unit_cost": item.terms.get("cost"),
        "supplier": item.terms.get("supplier"),
        "units": item.sizes,
    }


@pytest.mark.parametrize("sent_as", ["", "items"])
@pytest.mark.parametrize("name", sorted(CASES.keys() - {"delivery-note.csv"}))
def test_list_gives_its_values(name, sent_as):
    listed = read_file(FOLDER / name, SHOP, sent_as=sent_as)
    found = {item.product.code: values_of(item) for item in listed.items}
    assert found.keys() == CASES[name].keys()
    for code, expected in CASES[name].items():
        assert {field: found[code][field] for field in expected} == expected
    assert (listed.problems, listed.unread) == ([], [])


def test_delivery_note_is_no_count():
    with pytest.raises(Question, match="looks like purchases"):
        read_file(FOLDER / "delivery-note.csv", SHOP, sent_as="items")


def test_tallys_closing_stock_is_taken_and_its_rate_is_a_cost(files):
    groups = ["Opening Balance", "", "", "Outwards", "", "", "Closing Balance", "", ""]
    rows = [
        ["Stock Summary"],
        ["Particulars", "1-Apr-2026 to 20-Dec-2026"],
        ["", *groups],
        ["", *["Quantity", "Rate", "Value"] * 3],
        ["Brass Hinge", 200, 4, 800, 80, 7, 560, 120, 4, 480],
    ]
    [hinge] = read_file(files.workbook(rows), SHOP).items
    assert (hinge.stock, hinge.terms) == ([(120, "")], {"cost": 4})


def test_printed_name_that_fills_its_column_stays_apart_from_the_stock(files):
    text = """
        KODE  NAMA BARANG           STOK
        ================================
        A1    GULA                    14
        A2    MINYAK GORENG 2 LITER 1200"""
    items = read_file(files.write(text), SHOP).items
    assert [(item.product.name, item.stock[0].quantity) for item in items] == [
        ("GULA", 14),
        ("MINYAK GORENG 2 LITER", 1200),
    ]


def test_spaces_in_a_title_do_not_make_a_printed_report(files):
    text = "Sales  Total\nPäivä;Tuote;Määrä\n13.5.2026;Tee;2"
    columns = {1: ColumnRole.NAME, 2: ColumnRole.QUANTITY}
    assert files.units(text, columns=columns) == {("2026-05-13", "Tee"): 2}


def test_total_labelled_in_a_column_that_is_not_read_is_no_product(files):
    path = files.write("Merek,SKU,Nama,Stok\nManis,501,Gula,14\nWangi,502,Teh,3\nTotal,1003,,17")
    assert [item.product.code for item in read_file(path, SHOP).items] == ["501", "502"]
