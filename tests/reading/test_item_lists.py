"""Item lists in real tills' headings, with invented rows."""

import csv
import io
from datetime import date

import pytest

from funanmart.reading import (
    ItemList,
    Question,
    ReadOptions,
    SalesFile,
    ShopFacts,
    UnreadableError,
    read_file,
)
from funanmart.reading.items.cells import weekdays_in

RUPIAH = ShopFacts("Toko Sari", money_is_whole=True, today=date(2026, 12, 20))
DOLLARS = ShopFacts("Main Street", today=date(2026, 12, 20))


def read(files, text, shop=RUPIAH, **options):
    listed = read_file(files.write(text), shop, ReadOptions(**options))
    assert isinstance(listed, ItemList)
    return listed


def facts(listed):
    """Code, name, category, stock, cost, price and supplier."""
    return [
        (
            *(item.product.code, item.product.name, "/".join(item.product.category)),
            sum(amount.quantity for amount in item.stock) if item.stock else None,
            *(item.terms.get(name) for name in ("cost", "price", "supplier")),
        )
        for item in listed.items
    ]


MOKA = """\
Internal ID Variant (Do Not Edit),Category,SKU,Items Name (Do Not Edit),\
Brand Name,Variant name,Basic - Price,\
In Stock,Track Stock,Track Alert,Stock Alert,Track Cost,Cost Amount
90011,Minuman,K1,Kopi Susu,Unbranded,Besar,18000,14,Yes,Yes,3,Yes,9000
90012,Minuman,,Teh Manis,Unbranded,,8000,0,No,No,0,No,0
"""
LOYVERSE = """\
Handle,SKU,Name,Category,Description,Sold by weight,Option 1 name,\
Option 1 value,Cost,Barcode,SKU of included item,\
Quantity of included item,Track stock,Supplier,Purchase cost,\
Available for sale [Depok],Price [Depok],In stock [Depok],\
Low stock [Depok],Available for sale [Toko Sari],Price [Toko Sari],\
In stock [Toko Sari],Low stock [Toko Sari],\
Optimal stock [Toko Sari]
beras,10001,Beras,Sembako,Pulen,Y,,,11800.00,8991234567891,,,Y,CV Tani,12000.00,\
Y,15000.00,7.000,2,Y,14000.00,36.000,5,50
kaos,10002,Kaos,Pakaian,,N,Ukuran,M,30000.00,,,,Y,Konveksi,,Y,50000.00,1.000,,Y,45000.00,-2.000,,
kaos,10003,,,,,,L,31000.00,,,,Y,,,Y,50000.00,1.000,,Y,variable,4.000,,
parsel,10004,Parsel,Hadiah,,N,,,0.00,,10001,2.000,N,,,Y,99000.00,,,Y,95000.00,,,
,,,,,,,,,,10002,1.000,,,,,,,,,,,,
"""
SQUARE = """\
Reference Handle,Token,Item Name,Variation Name,Unit and Precision,SKU,\
Description,Reporting Category,GTIN,Price,Archived,\
Default Unit Cost,Default Vendor Name,Default Vendor Code,Current Quantity Harbour,New Quantity Harbour,\
Stock Alert Enabled Harbour,Stock Alert Count Harbour,Current Quantity Main Street,New Quantity Main Street,\
Stock Alert Enabled Main Street,Stock Alert Count Main Street
#jam,AB12,Jam,Regular,,J1,Plum,Pantry,012345678905,4.50,N,2.25,Orchard Ltd,V-9,3,,Y,2,11,,Y,4
#tea,AB13,Tea,Green,,T1,,Drinks,,6.00,Y,,,,1,,N,,-1,,N,
"""
SHOPIFY_PRODUCTS = """\
Handle,Title,Body (HTML),Vendor,Product Category,Type,Option1 Name,Option1 Value,Variant SKU,Variant Grams,\
Variant Inventory Tracker,Variant Inventory Qty,Variant Price,\
Variant Compare At Price,Variant Barcode,Image Src,\
Cost per item,Status
mug,Mug,<p>Big</p>,Clay Co,Home > Kitchen,Mugs,Colour,Red,M-R,300,shopify,5,12.00,15.00,,a.jpg,4.00,active
mug,,,,,,,Blue,M-B,300,shopify,2,12.50,,,b.jpg,4.10,
mug,,,,,,,,,,,,,,,c.jpg,,
pen,Pen,,Ink Co,,Pens,Title,Default Title,P1,10,shopify,40,2.00,,,,0.80,active
"""
SHOPIFY_INVENTORY = """\
Handle,Title,Option1 Name,Option1 Value,SKU,HS Code,Location,Bin name,Incoming (not editable),\
Unavailable (not editable),Committed (not editable),Available (not editable),On hand (current),On hand (new)
mug,Mug,Colour,Red,M-R,,Warehouse,,9,0,0,70,70,
mug,Mug,Colour,Red,M-R,,Main Street,A1,9,0,1,4,5,
pen,Pen,Title,Default Title,P1,,Warehouse,,0,0,0,8,8,
pen,Pen,Title,Default Title,P1,,Main Street,,not stocked,not stocked,not stocked,not stocked,not stocked,
"""
KASIR_PINTAR = """\
kode_barang_edit,nama_barang_edit,barang_jasa_edit,show_toko_edit,\
harga_jual_edit,harga_beli_edit,minimum_stok,stok_edit,\
berat_dan_satuan,kategori,tipe_barang
Kode harus unik,Nama barang wajib diisi,0 barang 1 jasa,0 tampil,\
Harga jual tanpa titik,Harga beli tanpa titik,\
Batas stok,Jumlah stok saat ini,Berat dan satuan,Nama kategori,Tipe barang
G01,Gula 1kg,0,0,17500,15000,5,22,1 kg,Sembako,default
"""
IPOS = """\
Kode Item;Barcode;Nama Item;Jenis;Merek;Rak;Tipe Item;Konversi;Harga Pokok;Harga Jual;Satuan;Keterangan
R1;8990001112223;Rokok Kretek;ROKOK;GG;K2;INV;1;22.500;25.000;BKS;laris
R1;;Rokok Kretek;ROKOK;GG;K2;INV;10;225.000;245.000;SLOF;
"""
OWN_TABLE = """\
Laporan Stok per 18/12/2026

No;Nama Barang;Stok Awal;Masuk;Keluar;Stok Akhir;Harga Beli
MINUMAN
1;Aqua;10;24;4;30;Rp 2.750
2;Teh Botol;1.500;0;300;1.200;63.750
;Total;1.510;24;304;1.230;
"""
LAYOUTS = {
    "moka": (
        MOKA,
        RUPIAH,
        [
            ("K1", "Kopi Susu (Besar)", "Minuman", 14, 9000, 18000, None),
            ("Teh Manis", "Teh Manis", "Minuman", None, None, 8000, None),
        ],
    ),
    "loyverse": (
        LOYVERSE,
        RUPIAH,
        [
            ("10001", "Beras", "Sembako", 36, 12000, 14000, "CV Tani"),
            ("10002", "Kaos (M)", "Pakaian", -2, 30000, 45000, "Konveksi"),
            ("10003", "Kaos (L)", "Pakaian", 4, 31000, None, "Konveksi"),
            ("10004", "Parsel", "Hadiah", None, None, 95000, None),
        ],
    ),
    "square": (
        SQUARE,
        DOLLARS,
        [
            ("J1", "Jam", "Pantry", 11, 2.25, 4.5, "Orchard Ltd"),
            ("T1", "Tea (Green)", "Drinks", -1, None, 6, None),
        ],
    ),
    "shopify products": (
        SHOPIFY_PRODUCTS,
        DOLLARS,
        [
            ("M-R", "Mug (Red)", "Home/Kitchen", 5, 4, 12, "Clay Co"),
            ("M-B", "Mug (Blue)", "Home/Kitchen", 2, 4.1, 12.5, "Clay Co"),
            ("P1", "Pen", "", 40, 0.8, 2, "Ink Co"),
        ],
    ),
    "shopify inventory": (
        SHOPIFY_INVENTORY,
        DOLLARS,
        [
            ("M-R", "Mug (Red)", "", 5, None, None, None),
            ("P1", "Pen", "", None, None, None, None),
        ],
    ),
    "kasir pintar": (KASIR_PINTAR, RUPIAH, [("G01", "Gula 1kg", "Sembako", 22, 15000, 17500, None)]),
    "ipos": (IPOS, RUPIAH, [("R1", "Rokok Kretek", "ROKOK", None, 22500, 25000, None)]),
    "own table": (
        OWN_TABLE,
        RUPIAH,
        [
            ("Aqua", "Aqua", "", 30, 2750, None, None),
            ("Teh Botol", "Teh Botol", "", 1200, 63750, None, None),
        ],
    ),
}


@pytest.mark.parametrize(("text", "shop", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_tills_list_is_recognised_and_read_without_a_question(files, text, shop, expected):
    listed = read(files, text, shop)
    assert (facts(listed), listed.problems) == (expected, [])


def test_what_else_the_lists_bring(files):
    rice, _, _, hamper = read(files, LOYVERSE).items
    assert (rice.product.barcodes, rice.is_weighed) == (("8991234567891",), True)
    assert hamper.parts == {"10001": 2, "10002": 1}
    [cigarettes] = read(files, IPOS).items
    assert (cigarettes.unit, cigarettes.sizes, cigarettes.shelf) == ("bks", {"slof": 10}, "K2")
    assert [item.is_archived for item in read(files, SQUARE, DOLLARS).items] == [False, True]
    assert read(files, OWN_TABLE).stock_day == date(2026, 12, 18)


@pytest.mark.parametrize(
    "heading",
    ["Stok Akhir", "Jumlah Stok", "Stok Saat Ini", "Sisa", "Saldo Akhir", "Stok Toko", "STOK (pcs)"],
)
def test_an_owners_word_for_stock(files, heading):
    text = f"Kode;Nama Barang;Stok Awal;Masuk;Keluar;{heading};Stok Minimum\nA;Gula;9;8;7;10;2"
    assert facts(read(files, text))[0][3] == 10


@pytest.mark.parametrize(
    "text", [LOYVERSE, SQUARE, SHOPIFY_INVENTORY, "Nama;Stok Toko;Stok Gudang\nGula;3;40"]
)
def test_stores_that_are_not_named_like_the_shop_are_asked_about(files, text):
    with pytest.raises(Question) as asked:
        read(files, text, ShopFacts("Warung Ibu"))
    assert (asked.value.option, len(asked.value.choices)) == ("outlets", 3)


def test_the_answer_picks_a_store_or_adds_them_up(files):
    assert facts(read(files, LOYVERSE, outlets=("Depok",)))[0][3:6] == (7, 12000, 15000)
    assert facts(read(files, LOYVERSE, outlets=("*",)))[0][3] == 43
    assert [row[3] for row in facts(read(files, SHOPIFY_INVENTORY, outlets=("*",)))] == [75, 8]


ROWS = [
    ("A1", "Crème brûlée", 1200, 63750, 70000),
    ("A2", "Beras", 2.5, 9500, 11000),
    ("A3", "Sapu", 4, 950, 1200),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(("thousands", "decimal"), [("", "."), ("", ","), (".", ","), (",", "."), (" ", ",")])
@pytest.mark.parametrize("shop", [RUPIAH, DOLLARS], ids=["rupiah", "dollars"])
def test_any_way_of_saving_gives_the_same(files, encoding, separator, thousands, decimal, shop):
    marks, text = str.maketrans({",": thousands, ".": decimal}), io.StringIO()
    written = [
        (code, name, *(f"{number:,}".translate(marks) for number in rest)) for code, name, *rest in ROWS
    ]
    csv.writer(text, delimiter=separator).writerows(
        [("Kode", "Nama Barang", "Stok", "Harga Beli", "Harga Jual"), *written]
    )
    files.path.write_bytes(text.getvalue().encode(encoding))

    listed = read_file(files.path, shop)

    assert [(code, name, *numbers) for code, name, _, *numbers, _ in facts(listed)] == ROWS


def test_money_is_asked_about_only_where_nothing_settles_it(files):
    text = "SKU;Stock;Cost\nA;5;63.750"
    assert facts(read(files, text))[0][4] == 63750
    with pytest.raises(Question, match=r"63\.750") as asked:
        read(files, text, DOLLARS)
    assert "it is 63750" in str(asked.value.choices[1].label)
    assert facts(read(files, text, DOLLARS, decimal_mark="point"))[0][4] == 63.75


def test_units_in_the_stock_are_kept(files):
    listed = read(files, "Nama;Satuan;Stok\nRokok;;3 SLOF\nMie;;2 dus 5 pcs\nGula;KARUNG;1,5\nTeh;;habis")
    assert [(item.unit, item.stock) for item in listed.items] == [
        ("", [(3, "slof")]),
        ("", [(2, "dus"), (5, "pcs")]),
        ("karung", [(1.5, "")]),
        ("", [(0, "")]),
    ]


def test_a_bad_cell_is_named_by_its_heading_and_the_rest_of_the_row_is_taken(files):
    listed = read(
        files, "Kode;Nama;Sisa Stok;Harga Beli\nA;Gula;banyak;900\n8.99277E+12;;4;\nB;Teh;1;\nB;Teh;2;"
    )
    assert facts(listed) == [("A", "Gula", "", None, 900, None, None)]
    assert [problem.line for problem in listed.problems] == [2, 3, 4, 5]
    assert str(listed.problems[0].reason) == "“banyak” under “Sisa Stok” is not a number."


def test_a_till_that_keeps_no_stock_does_not_empty_the_shelves(files):
    listed = read(files, "Nama;Stok;Harga Jual\n" + "".join(f"Barang {n};0;500\n" for n in range(6)))
    assert not any(item.stock for item in listed.items)
    assert "keep none" in str(listed.notes[0])


@pytest.mark.parametrize(
    "text",
    [
        "Tanggal;Nama Barang;Qty;Sisa Stok;Harga Beli\n13/05/2026;Gula;2;8;900\n13/05/2026;Teh;1;4;500",
        "Tanggal;Nama Barang;Harga\n13/05/2026;Gula;900\n14/05/2026;Teh;500",
        "Tanggal;Nama Barang;Stok Awal;Keluar;Stok Akhir\n13/05/2026;Gula;9;2;7\n14/05/2026;Gula;7;1;6",
    ],
)
def test_sales_that_show_stock_or_costs_are_still_sales(files, text):
    assert isinstance(read_file(files.write(text), RUPIAH), SalesFile)


def test_a_summary_of_sales_is_not_taken_for_stock(files):
    path = files.write("Item,Category,Qty,Cost,Total\nTea,Drinks,40,2,120\nJam,Pantry,3,2,12")
    with pytest.raises(UnreadableError, match="date of each sale"):
        read_file(path, DOLLARS)
    assert facts(read_file(path, DOLLARS, sent_as="items"))[0][3] == 40


def test_sales_that_are_sent_as_a_list_are_asked_about(files):
    with pytest.raises(Question, match="looks like sales"):
        read_file(files.write("Date,Item,Qty\n2026-05-13,Tea,2"), DOLLARS, sent_as="items")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Setiap hari", []),
        ("Senin-Sabtu", [0, 1, 2, 3, 4, 5]),
        ("Sen s/d Rab, Jum'at", [0, 1, 2, 4]),
        ("Senin dan Kamis", [0, 3]),
        ("Sat to Mon", [0, 5, 6]),
        ("Mon Thu", [0, 3]),
        ("besok", None),
        ("Mon-", None),
    ],
)
def test_order_days(text, days):
    assert weekdays_in(text) == days
