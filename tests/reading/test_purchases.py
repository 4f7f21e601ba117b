"""Purchase reports and delivery notes, in invented layouts after those of tills, suppliers and owners."""

import math
import random
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import pytest

from funanmart.reading import ColumnRole, Question, ReadOptions, ShopFacts, UnreadableError, read_file
from funanmart.reading.options import PURCHASE_ROLE_LABELS

RUPIAH = ShopFacts("Toko Sari", money_is_whole=True, today=date(2026, 12, 20))
DOLLARS = ShopFacts("Corner Store", today=date(2026, 12, 20))
MAY_13, MAY_14, MAY_27 = (date(2026, 5, day) for day in (13, 14, 27))
FOLDER = Path(__file__).parent
GOODS = "No,Nama Barang,Qty,Harga,Jumlah\n1,Gula,10,14.000,140.000\n2,Teh,20,4.500,90.000"


@pytest.fixture
def read(files):
    def read(content, shop=RUPIAH, remembered=None, **options):
        path = files.write(content) if isinstance(content, str | bytes) else files.workbook(content)
        return read_file(path, shop, ReadOptions(**options), sent_as="purchases", remembered=remembered)

    return read


def lines(purchases, *fields):
    every = [line for invoice in purchases.invoices for line in invoice.lines]
    return [tuple(getattr(line, field) for field in fields) for line in every]


def invoices(purchases):
    return [
        (each.supplier, each.day, each.number, [line.product.name for line in each.lines])
        for each in purchases.invoices
    ]


def reasons(purchases):
    return {problem.line: str(problem.reason) for problem in purchases.problems}


def test_printed_report_of_a_till():
    purchases = read_file(FOLDER / "tills/purchases-printed.csv", RUPIAH)
    assert invoices(purchases)[0] == (
        "CV PEMASOK A",
        date(2026, 5, 4),
        "BL-000000410-26",
        ["BERAS PULEN 5KG", "TEH CELUP 25"],
    )
    assert [invoice.total for invoice in purchases.invoices] == [2_891_200, 2_268_000, 1_537_500]
    assert lines(purchases, "quantity", "unit", "unit_cost")[::3] == [(40, "sak", 61000), (25, "sak", 61500)]
    assert purchases.invoices[0].lines[0].product == purchases.invoices[2].lines[0].product
    assert (purchases.layout.kind, purchases.problems) == ("purchases", [])


def test_cost_beside_the_selling_price():
    purchases = read_file(FOLDER / "tills/purchases-with-vendor.xlsx", RUPIAH)
    assert lines(purchases, "unit_cost", "price")[:2] == [(61000, 68000), (4700, 6000)]


def test_value_that_does_not_grow_with_the_quantity_is_the_cost():
    purchases = read_file(FOLDER / "tills/goods-in-only.csv", RUPIAH)
    assert lines(purchases, "quantity", "unit_cost") == [(20, 2100), (30, 2150), (6, 12800), (100, 450)]


def test_delivery_note_without_a_date():
    purchases = read_file(FOLDER / "lists/delivery-note.csv", RUPIAH)
    assert invoices(purchases) == [("", None, "SJ-0412", ["Beras Pulen 5kg", "Teh Celup"])]


TWO_INVOICES = {
    "flat": """LAPORAN PEMBELIAN
        Tanggal,No Faktur,Pemasok,Kode Barang,Nama Barang,Jumlah,Harga
        13/05/2026,F-1,CV Maju,G,Gula,10,14000
        14/05/2026,F-2,UD Jaya,M,Mie,40,2800
        13/05/2026,F-1,CV MAJU,T,Teh,20,4500
        TOTAL,,,,,70,""",
    "first row only": """Tgl;No Nota;Supplier;Barang;Banyaknya;Harga Satuan;Jumlah
        13-Mei-26;F-1;CV Maju;Gula;10;Rp14.000;Rp140.000
        ;;;Teh;20;Rp4.500;Rp90.000
        14-Mei-26;F-2;UD Jaya;Mie;40;Rp2.800;Rp112.000""",
    "ditto": """Tanggal,Faktur,Suplier,Nama Barang,Qty,Total
        13/05/2026,F-1,CV Maju,Gula,10,140000
        sda,sda,sda,Teh,20,90000
        14/05/2026,F-2,UD Jaya,Mie,40,112000""",
    "a row of its own": """Date,Invoice No,Vendor,Item,Qty,Unit Cost
        2026-05-13,F-1,CV Maju,,,
        ,,,Gula,10,14000
        ,,,Teh,20,4500
        2026-05-14,F-2,UD Jaya,,,
        ,,,Mie,40,2800""",
    "labels in one cell": """Laporan Pembelian
        Dicetak: 20/06/2026
        Kode,Nama Barang,Qty,Harga,Subtotal
        No Faktur: F-1 Tanggal: 13/05/2026 Supplier: CV Maju
        G,Gula,10,14000,140000
        Halaman 1,,,,20/06/2026
        Kode,Nama Barang,Qty,Harga,Subtotal
        T,Teh,20,4500,90000
        ,Subtotal,30,,230000
        No Faktur: F-2 Tanggal: 14/05/2026 Supplier: S02 - UD Jaya
        M,Mie,40,2800,112000""",
    "labels in blocks": """LAPORAN PEMBELIAN
        No. Faktur,:,F-1,Tanggal,:,13/05/2026
        Supplier,:,CV Maju
        Kode,Nama Barang,Qty,Harga,Total
        G,Gula,10,14000,140000
        T,Teh,20,4500,90000

        No. Faktur,:,F-2,Tanggal,:,14/05/2026
        Supplier,:,UD Jaya
        Kode,Nama Barang,Qty,Harga,Total
        M,Mie,40,2800,112000""",
    "two headers": """Laporan Pembelian
        Tanggal,No Faktur,Supplier,Total
        ,Nama Barang,Qty,Harga
        13/05/2026,F-1,CV Maju,230000
        ,Gula,10,14000
        ,Teh,20,4500
        14/05/2026,F-2,UD Jaya,112000
        ,Mie,40,2800""",
    "headings without labels": """Laporan Pembelian
        Nama Barang,Qty,Harga
        13/05/2026 - F-1 - CV Maju
        Gula,10,14000
        Teh,20,4500
        F-2,14/05/2026,UD Jaya
        Mie,40,2800""",
    "grouped by supplier": """Purchases by Vendor Detail
        ,Date,Transaction Type,Num,Product/Service,Memo/Description,Qty,Rate,Amount,Balance
        CV Maju
        ,05/13/2026,Bill,F-1,Gula,,10.00,"14,000.00","140,000.00","140,000.00"
        ,05/13/2026,Bill,F-1,Teh,,20.00,"4,500.00","90,000.00","230,000.00"
        Total for CV Maju,,,,,,30.00,,"230,000.00",
        UD Jaya
        ,05/14/2026,Bill,F-2,Mie,,40.00,"2,800.00","112,000.00","112,000.00"
        Total for UD Jaya,,,,,,40.00,,"112,000.00",""",
    "grouped by product": """Rincian Pembelian per Barang
        No Faktur,Tanggal,Pemasok,Kuantitas,Jumlah
        Gula
        F-1,13 Mei 2026,CV Maju,10,140.000
        Total Gula,,,10,140.000
        Mie
        F-2,14 Mei 2026,UD Jaya,40,112.000
        Teh
        F-1,13 Mei 2026,CV Maju,20,90.000""",
    "two rows of headings": """Pembelian
        Tanggal,No Faktur,Supplier,Barang,,Qty,Harga,
        ,,,Kode,Nama,,Beli,Jual
        13/05/2026,F-1,CV Maju,G,Gula,10,14000,15000
        13/05/2026,F-1,CV Maju,T,Teh,20,4500,5000
        14/05/2026,F-2,UD Jaya,M,Mie,40,2800,3500""",
    "accounts": """Purchase Register
        Date,Party Name,Invoice No.,Order No.,Item Name,Quantity,Price/Unit,Tax,Amount
        13/05/2026,CV Maju,F-1,77,Gula,10,14000,15400,155400
        13/05/2026,CV Maju,F-1,77,Teh,20,4500,9900,99900
        14/05/2026,UD Jaya,F-2,78,Mie,40,2800,12320,124320""",
}


@pytest.mark.parametrize("layout", TWO_INVOICES)
def test_layout_gives_its_invoices(read, layout):
    purchases = read(TWO_INVOICES[layout])
    assert invoices(purchases) == [
        ("CV Maju", MAY_13, "F-1", ["Gula", "Teh"]),
        ("UD Jaya", MAY_14, "F-2", ["Mie"]),
    ]
    assert lines(purchases, "quantity", "unit_cost") == [(10, 14000), (20, 4500), (40, 2800)]
    assert purchases.problems == []


def test_empty_supplier_is_not_the_one_above_where_each_row_names_its_own(read):
    purchases = read(
        """Tanggal,Supplier,Barang,Qty
        13/05/2026,CV Maju,Gula,1
        13/05/2026,CV Maju,Teh,1
        13/05/2026,,Telur,1
        ,CV Maju,Mie,1"""
    )
    assert invoices(purchases) == [("CV Maju", MAY_13, "", ["Gula", "Teh"]), ("", MAY_13, "", ["Telur"])]
    assert "date" in reasons(purchases)[5]


@pytest.mark.parametrize(
    ("top", "supplier", "number"),
    [
        (
            "PT Sinar Niaga\nJl. Raya 12\nSURAT JALAN\nNo: SJ/05/12\nTanggal: 13 Mei 2026\nKepada: Toko Sari",
            "PT Sinar Niaga",
            "SJ/05/12",
        ),
        ("SURAT JALAN No. 0412\nKepada Yth.\nCV Berkah Abadi\nSurabaya, 13 Mei 2026", "", "0412"),
        (
            "Sinar Jaya,,,Kepada Yth:\nTelp: 0812-555,,,CV Berkah\nNOTA NO. 88\nTgl 13/05/2026",
            "Sinar Jaya",
            "88",
        ),
        ("CV Berkah\nFAKTUR PEMBELIAN\nNo. Faktur,PB-7\nTanggal,13/05/2026", "", "PB-7"),
        ("CV Toko Sari\nSURAT JALAN\nTanggal: 13/05/2026", "", ""),
        (
            "Toko Sari\nPenerimaan Barang\nDari:,Grosir Timur,,No PO:,PO-3\nTanggal:,13/05/2026,,No SJ:,31",
            "Grosir Timur",
            "31",
        ),
        ("Acme Ltd\nINVOICE #1042\nInvoice Date: 13 May 2026\nBill To:\nBlue Foods Ltd", "Acme Ltd", "1042"),
        ("UD Jaya\nFAKTUR PENJUALAN\nNomor,Tanggal,Pelanggan\nFJ-9,13/05/2026,Bu Sari", "UD Jaya", "FJ-9"),
        (
            "Delivery Note\nSupplier:\nAcme Foods\nDate: Wednesday, 13 May 2026\nPrint date: 20 May 2026",
            "Acme Foods",
            "",
        ),
    ],
)
def test_lines_above_a_single_delivery(read, top, supplier, number):
    purchases = read(f"{top}\n\n{GOODS}\n\n,Penerima,,Pengirim\n,( Budi ),,( Andi )")
    assert invoices(purchases) == [(supplier, MAY_13, number, ["Gula", "Teh"])]
    assert purchases.problems == []


@pytest.mark.parametrize("period", ["Periode: 13/05/2026 - 27/05/2026", "Tanggal:,13/05/2026,s/d,27/05/2026"])
def test_period_is_no_day(read, period):
    purchases = read(f"Laporan Pembelian\nSupplier: Semua\n{period}\n{GOODS}")
    assert invoices(purchases) == [("", None, "", ["Gula", "Teh"])]


@pytest.mark.parametrize(
    ("above", "below", "expected"),
    [
        ("Jatuh Tempo: 27/05/2026", ",,,Total,230.000", (MAY_27, None, 230_000)),
        (
            "Tempo: 14 hari",
            ",Total,30,,230.000\n,,,Diskon,10.000\n,,,PPN 11%,24.200\n,,,Total,244.200",
            (MAY_27, 10_000, 244_200),
        ),
        (
            "",
            ",,,Subtotal,230.000\n,,,Diskon,10%\n,,,Grand Total,207.000\n,,,Bayar,300.000",
            (None, 23_000, 207_000),
        ),
        ("", ",,,Total,230.000\n,,,PPN,25.300\nJatuh tempo: 27 Mei 2026", (MAY_27, None, None)),
        ("", ",Total,30,,", (None, None, None)),
        ("", "3,Diskon,1,-5.000,-5.000\nTotal Bayar: Rp 225.000", (None, 5000, 225_000)),
    ],
)
def test_due_date_discount_and_total(read, above, below, expected):
    (invoice,) = read(f"Nota Pembelian\nTanggal: 13/05/2026\n{above}\n{GOODS}\n{below}").invoices
    assert (invoice.due_on, invoice.discount, invoice.total) == expected
    assert len(invoice.lines) == 2


def test_totals_of_the_report_are_not_those_of_its_last_invoice(read):
    header = "Tanggal,Faktur,Barang,Qty,Harga,Total"
    first, second = "13/05/2026,1,Gula,1,14000,14000", "14/05/2026,2,Mie,40,2800,112000"
    each = read(f"{header}\n{first}\n,,,,Total,14000\n{second}\n,,,,Total,112000\n,,,,Grand Total,126000")
    assert [invoice.total for invoice in each.invoices] == [14000, 112000]
    once = read(f"{header}\n{first}\n{second}\n,,,,Grand Total,126000")
    assert [invoice.total for invoice in once.invoices] == [None, None]


def test_columns_about_the_whole_invoice(read):
    purchases = read(
        """Tanggal,No Faktur,Gudang,Jatuh Tempo,Barang,Qty,Harga,Diskon Faktur,Total
        13/05/2026,1,Pasar,03/06/2026,Gula,10,14000,5000,225000
        13/05/2026,1,Pasar,03/06/2026,Teh,20,4500,5000,225000
        13/05/2026,2,Pusat,,Mie,40,2800,0,112000"""
    )
    assert [(each.outlet, each.due_on, each.discount, each.total) for each in purchases.invoices] == [
        ("Pasar", date(2026, 6, 3), 5000, 225000),
        ("Pusat", None, None, 112000),
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Jumlah Pembelian,H.Beli,H.Jual", "10,14000,15000", (10, 0, "", None, 14000)),
        ("Status,Quantity,Received Qty,Unit Price", "Purchase Order,10,8,5", (8, 0, "", None, 5)),
        ("Qty,Satuan,Isi,Jumlah", "2,dus,40,80", (2, 0, "dus", 40, None)),
        ("Qty,Satuan,Total Pcs", "2,dus,80", (2, 0, "dus", None, None)),
        ("Qty,Berat,Harga,Biaya", "2,50,14000,500", (2, 0, "", None, 14000)),
        ("Qty,,Harga", "2,DUS,110000", (2, 0, "dus", None, 110000)),
        ("Order No,In Stock,Order,Unit Cost", "PO-1,4,10,14000", (10, 0, "", None, 14000)),
        ("Qty,Subtotal", "10,140000", (10, 0, "", None, 14000)),
        ("Qty,Harga Jual,Total", "10,14000,140000", (10, 0, "", None, 14000)),
        ("Qty,Harga Beli,Harga Jual", "10,140000,15000", (10, 0, "", None, 14000)),
        ("Jumlah,Harga,Jumlah", "10,14000,140000", (10, 0, "", None, 14000)),
        ("Qty,Harga,Disc %", "10,14000,10", (10, 0, "", None, 12600)),
        ("Qty,Harga,Diskon", "10,10000,10+5", (10, 0, "", None, 8550)),
        ("Qty,Harga,Disc 1,Disc 2,Total", "10,10000,10,5,85500", (10, 0, "", None, 8550)),
        ("Qty,Harga,Diskon", "10,14000,5000", (10, 0, "", None, 13500)),
        ("Qty,Harga,Diskon,Total", "10,14000,500,135000", (10, 0, "", None, 13500)),
        ("Qty,Harga,Disc %,Disc Rp,Total", "10,14000,10,14000,126000", (10, 0, "", None, 12600)),
        ("Qty,Bonus,Harga,Total", "10,1,14000,140000", (11, 1, "", None, 14000)),
        ("Qty,Bonus,Harga,Total", "11,1,14000,140000", (11, 1, "", None, 14000)),
        ("Qty,Satuan,Isi,Harga", "2,DUS,40,110000", (2, 0, "dus", 40, 110000)),
        ("Qty,Satuan,Isi,Harga", "80,pcs,40,2750", (80, 0, "pcs", None, 2750)),
        ("Qty,Satuan,Harga", "2,Dus isi 40,110000", (2, 0, "dus", 40, 110000)),
        ("Qty,Satuan,Isi,Harga/Pcs", "2,dus,40,2750", (2, 0, "dus", 40, 110000)),
        ("Qty,Satuan,Isi,Harga,Total", "2,dus,40,2750,220000", (2, 0, "dus", 40, 110000)),
        ("Qty,Kemasan,Harga", "2 dus,24 x 600 ml,48000", (2, 0, "dus", 24, 48000)),
        ("Qty,Kemasan,Harga", "2 btl,600 ml,2000", (2, 0, "btl", None, 2000)),
        ("Qty,Isi,Harga", "2 dus 10 pcs,40,110000", (2.25, 0, "dus", 40, 110000)),
        ("Isi,Dus,Pcs,Harga,Jumlah", "40,2,15,110000,261250", (2.375, 0, "dus", 40, 110000)),
        ("Qty Dus,Isi,Qty Pcs,Harga/Dus", "2,40,80,110000", (2, 0, "dus", 40, 110000)),
        ("Qty,Satuan,Harga,Total", "1.500,kg,14.000,21.000", (1.5, 0, "kg", None, 14000)),
        ("Qty,Harga,Total", "1.500,200,300.000", (1500, 0, "", None, 200)),
        ("Qty Order,Qty Terima,Harga,Total", "10,4,14000,140000", (4, 0, "", None, 14000)),
    ],
)
def test_quantity_and_cost(read, headings, cells, expected):
    purchases = read(f"Pembelian\nTanggal,Nama Barang,{headings}\n13/05/2026,Gula,{cells}")
    assert lines(purchases, "quantity", "free", "unit", "unit_size", "unit_cost") == [expected]
    assert purchases.problems == []


def test_row_at_no_price_is_free_unless_no_row_has_a_price(read):
    text = "Tanggal,Barang,Qty,Harga\n13/05/2026,Mie,40,{}\n13/05/2026,Mie,2,0"
    assert lines(read(text.format(2800)), "quantity", "free", "unit_cost") == [(40, 0, 2800), (2, 2, None)]
    assert lines(read(text.format(0)), "quantity", "free", "unit_cost") == [(40, 0, None), (2, 0, None)]


def test_bonus_after_a_name_is_the_same_product(read):
    purchases = read("Tanggal,Barang,Qty,Harga\n13/05/2026,Mie,40,2800\n13/05/2026,Mie (Bonus),2,-")
    paid, free = purchases.invoices[0].lines
    assert (free.product, free.free) == (paid.product, 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Tanggal,No Faktur,Supplier,Total\n13/05/2026,1,CV A,336000", "each invoice's total"),
        ("Barang,Qty,,Barang,Qty\nGula,1,,Teh,2", "side by side"),
        ("Nama Barang,13/05/2026,14/05/2026,Jumlah\nGula,1,2,3", "quantity"),
        ("Tanggal,Barang,Qty", "no rows"),
        ("", "column names"),
    ],
)
def test_table_that_cannot_be_read_says_why(read, table, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(f"Laporan Pembelian\n{table}", kind="purchases")


def test_loose_pieces_of_an_unknown_pack_are_a_line_of_their_own(read):
    purchases = read("Tanggal,Barang,Qty,Bonus,Harga\n13/05/2026,Mie,2 dus,3 pcs,110000")
    assert lines(purchases, "quantity", "free", "unit", "unit_cost") == [
        (2, 0, "dus", 110000),
        (3, 3, "pcs", None),
    ]


def test_price_that_grows_with_the_quantity_is_the_amount(read):
    purchases = read("Tanggal,Barang,Qty,Harga\n13/05/2026,Gula,10,140000\n14/05/2026,Gula,25,355000")
    assert lines(purchases, "unit_cost") == [(14000,), (14200,)]


def test_cost_that_contradicts_the_amount_is_not_taken(read):
    purchases = read(f"Surat Jalan\n{GOODS}\n3,Mie,40,280,112.000")
    assert lines(purchases, "quantity", "unit_cost")[2] == (40, None)
    assert "does not give" in reasons(purchases)[5]


@pytest.mark.parametrize(
    ("text", "shop", "answer", "cost"),
    [
        ("Tanggal,Barang,Qty,Nilai\n13/05/2026,Gula,10,14000", RUPIAH, "4=total", 1400),
        ("Date,Item,Qty,Cost,Discount\n2026-05-13,Pen,10,4.00,5", DOLLARS, "5=discount", 3.5),
        ("Date,Item,Qty,Cost\n04/05/2026,Pen,10,4.00", DOLLARS, "dmy", 4),
        ("Date;Item;Qty;Cost\n2026-05-13;Pen;10;4.125", DOLLARS, "point", 4.125),
    ],
)
def test_doubt_is_asked_about_and_the_answer_remembered(files, read, text, shop, answer, cost):
    text = f"Purchases\n{text}"
    with pytest.raises(Question) as asked:
        read(text, shop)
    assert answer in [choice.value for choice in asked.value.choices]
    options = ReadOptions(kind="purchases").answered(asked.value.option, answer)
    assert lines(read_file(files.path, shop, options), "unit_cost") == [(cost,)]
    remembered = {asked.value.layout.signature: options}
    assert lines(read_file(files.path, shop, remembered=remembered), "unit_cost") == [(cost,)]


def test_owner_chooses_columns_with_unknown_headings(read):
    text = "Kapan,Apa,Berapa,Duit\n13/05/2026,Gula,10,140000"
    with pytest.raises(UnreadableError, match="product's name") as refused:
        read(text)
    assert refused.value.layout.role_labels == PURCHASE_ROLE_LABELS
    roles = dict(enumerate(map(ColumnRole, ["date", "name", "quantity", "total"])))
    assert lines(read(text, columns=roles), "quantity", "unit_cost") == [(10, 14000)]


def test_expiry_dates(read):
    rows = [f"13/05/2026,Susu,1,{cell}" for cell in ("03/04/2027", "02/2027", "Mei 2027", "-", "besok")]
    purchases = read("\n".join(["Tanggal,Barang,Qty,Exp. Date", *rows]))
    expected = [date(2027, 4, 3), date(2027, 2, 28), date(2027, 5, 31), None, None]
    assert [day for (day,) in lines(purchases, "expires_on")] == expected
    assert list(reasons(purchases)) == [6]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("13/05/2026,Batal,Teh,5,100", "cancelled"),
        ("13/05/2026,Draft,Teh,5,100", "draft"),
        ("13/05/2026,Dipesan,Teh,5,100", "not come"),
        ("13/05/2026,Waiting for fulfillment,Teh,5,100", "not come"),
        ("13/05/2026,Pending,Teh,5,100", "not come"),
        ("13/05/2026,Diterima sebagian,Teh,5,100", "a part"),
        ("13/05/2026,Retur Pembelian,Teh,5,100", "return"),
        ("13/05/2026,Penjualan,Teh,5,100", "not a purchase"),
        ("13/05/2026,Selesai,Teh,-5,100", "return"),
        ("13/05/2026,Selesai,Teh,(5),100", "return"),
        ("13/05/2027,Selesai,Teh,5,100", "future"),
        ("kemarin,Selesai,Teh,5,100", "date"),
        ("13/05/2026,Selesai,Ongkos kirim,1,100", "fee"),
        ("13/05/2026,Selesai,Ongkir,,100", "fee"),
        ("13/05/2026,Selesai,Teh,banyak,100", "quantity"),
        ("13/05/2026,Selesai,Teh,,", "quantity"),
        ("13/05/2026,Selesai,Teh,0,100", "quantity"),
        ("13/05/2026,Selesai,Teh,8992771234567,100", "too large"),
        ("13/05/2026,Selesai,,5,100", "no product"),
    ],
)
def test_row_is_left_out_with_its_reason(read, row, reason):
    purchases = read(f"Pembelian\nTanggal,Status,Barang,Qty,Harga\n13/05/2026,Selesai,Gula,10,14000\n{row}")
    assert invoices(purchases) == [("", MAY_13, "", ["Gula"])]
    assert reason in reasons(purchases)[4]


def test_unpaid_bill_has_come_but_an_order_has_not(read):
    bills = read("Date,Status,Item,Qty\n2026-05-13,Paid,Pen,2\n2026-05-14,Open,Ink,3")
    assert lines(bills, "quantity") == [(2,), (3,)]
    counted = read("Date,Item,Qty Ordered,Qty Received\n2026-05-13,Pen,20,18\n2026-05-13,Ink,5,0")
    assert lines(counted, "quantity") == [(18,)]
    assert "not come" in reasons(counted)[3]
    order = read(f"PURCHASE ORDER\nTanggal: 13/05/2026\n{GOODS}")
    assert (order.invoices, len(order.problems)) == ([], 2)


def test_quantity_that_became_a_date_starts_no_invoice(read):
    purchases = read("Surat Jalan\nTanggal: 13/05/2026\nBarang,Qty\nGula,1\nTelur,2026-02-01\nTeh,2")
    assert invoices(purchases) == [("", MAY_13, "", ["Gula", "Teh"])]
    assert "quantity" in reasons(purchases)[5]


def test_status_in_a_heading_holds_for_that_invoice_only(read):
    purchases = read(
        "Barang,Qty\nFaktur: 1,Tanggal: 13/05/2026,BATAL\nGula,1\nFaktur: 2,Tanggal: 14/05/2026\nTeh,2"
    )
    assert invoices(purchases) == [("", MAY_14, "2", ["Teh"])]


def test_rows_about_one_product_share_it(read):
    purchases = read(
        """Tanggal,Kode,Barang,Qty
        14/05/2026,G1,Gula Pasir 1kg,1
        13/05/2026,G1,Gula Pasir,1
        13/05/2026,,GULA PASIR,1
        13/05/2026,,Total Care Mouthwash,1"""
    )
    *sugar, other = (product for (product,) in lines(purchases, "product"))
    assert sugar[0] == sugar[1] == sugar[2]
    assert (sugar[0].name, other.name) == ("Gula Pasir 1kg", "Total Care Mouthwash")


def test_sheets_of_a_workbook(read):
    header = ["Tanggal", "Nama Barang", "Qty"]
    may, june = ([header, [datetime(2026, month, 4), "Gula", month]] for month in (5, 6))
    assert lines(read({"Mei": may, "Juni": june}), "quantity") == [(5,), (6,)]
    assert lines(read({"Penjualan": may, "Pembelian": june}), "quantity") == [(6,)]
    with pytest.raises(Question, match="same lines"):
        read({"Mei": may, "Salinan": may})
    assert lines(read({"Mei": may, "Salinan": may}, sheet="Mei"), "quantity") == [(5,)]


def test_limits(read):
    purchases = read(
        f"Pembelian\nTanggal,Faktur,Supplier,Barang,Qty,Harga\n13/05/2026,{'1' * 150},{'A' * 150},Gula,1,9e15"
    )
    (invoice,) = purchases.invoices
    assert (len(invoice.supplier), len(invoice.number), invoice.lines[0].unit_cost) == (100, 100, None)


@pytest.mark.parametrize("kind", ["purchases", "price_list"])
def test_damaged_file_gives_sound_lines_or_a_message(read, kind):
    generator = random.Random(5)
    scraps = [
        "",
        "0",
        "-1",
        "1e99",
        "Total",
        ":",
        "Diskon",
        "5%",
        "2 dus",
        "31/02/2026",
        "Tanggal",
        "\n",
        "½",
        "²",
    ]
    for text in list(TWO_INVOICES.values()) * 8:
        cells = text.split(",")
        for _ in range(3):
            cells[generator.randrange(len(cells))] = generator.choice(scraps)
        roles = {generator.randrange(8): generator.choice(list(ColumnRole))}
        with suppress(UnreadableError):
            purchases = read(",".join(cells), kind=kind, columns=roles)
            for quantity, free, cost in lines(purchases, "quantity", "free", "unit_cost"):
                assert 0 <= free <= quantity < math.inf
                assert (quantity > 0) == (kind == "purchases")
                assert cost is None or 0 < cost < math.inf
