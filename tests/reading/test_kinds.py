"""What a file is taken for. The layouts are invented, after those of tills, suppliers and owners."""

import argparse
from datetime import date

import pytest

from funanmart.cli import preview
from funanmart.reading import (
    KIND_LABELS,
    READ_KINDS,
    DeclinedError,
    FileKind,
    Question,
    ReadOptions,
    Reason,
    ShopFacts,
    read_file,
    read_sales,
)
from funanmart.wording import UserError

SHOP = ShopFacts("Toko Sari", money_is_whole=True, today=date(2026, 12, 20))
LINES = (
    "Tanggal,No Transaksi,Nama Barang,Jumlah,Harga\n13/05/2026,1041,Gula,2,15000\n14/05/2026,1042,Teh,1,5000"
)
WITH_SUPPLIER = "Tanggal,Pemasok,Kode Barang,Nama Barang,Jumlah\n13/05/2026,Grosir Timur,B1,Beras,48"
PRICES = "Kode,Nama Barang,Harga\nB1,Beras,61000\nT1,Teh,4700"
COUNTS = "Kode Barang,Nama Barang,Jumlah,Satuan\nB1,Beras,40,pcs\nT1,Teh,96,pcs"
CARD = "Tanggal,Nama Barang,Masuk,Keluar,Saldo\n13/05/2026,Gula,50,,50\n14/05/2026,Gula,,2,48"

# By the outcome: a kind, or the choices of a question.
FILES = {
    "purchases": [
        f"LAPORAN PEMBELIAN\n{WITH_SUPPLIER}",
        f"LAPORAN PEMBELIAN\n{LINES}",
        f"Toko Sari\nRincian Faktur Pembelian\nDari 01 Mei 2026 s/d 31 Mei 2026\n{LINES}",
        f"Toko Sari - Pembelian Mei 2026\n{LINES}",
        f"Laporan: Barang Masuk\n{LINES}",
        f"L A P O R A N  P E M B E L I A N\n{LINES}",
        f"PEMBELIAN,,,2026\n{LINES}",
        f"Laporan Pembelian,Periode,01/05/2026,s/d,31/05/2026,Hal 1\n{LINES}",
        f"Nota Pembelian\nSales: Andi\n{LINES}",
        f"Catatan Kulakan\n{LINES}",
        f"Buku Belanja\n{LINES}",
        f"Toko Sari\nFaktur Pembelian\nKepada: CV Maju\n{LINES}",
        f"Laporan Total Pembelian per Barang\n{COUNTS}",
        f"SURAT JALAN\nTanggal: 13/05/2026\n{COUNTS}",
        f"PT Sinar,,,DELIVERY NOTE\n{COUNTS}",
        "Purchase Register\nDate,Party Name,Item Name,Quantity,Price/Unit,Amount\n2026-05-13,Acme,Pen,2,5,10",
        "Purchases by Vendor Detail\nDate,Type,Product/Service,Qty,Rate\n2026-05-13,Bill,Pen,20,5",
        "Tanggal,Nama Barang,Qty Masuk,Harga Beli\n13/05/2026,Gula,50,14000",
        "Date,SKU,Item,Qty Ordered,Qty Received,Unit Cost\n2026-05-13,P1,Pen,20,18,5",
        "Tanggal,Supplier,Nama Barang,Qty,Harga Beli,Total\n13/05/2026,CV A,Gula,2,14000,28000",
        "PO Number,Date,Vendor,Item,Qty\nPO-0012,2026-05-13,Acme,Pen,20",
        "Tanggal Beli,Nama Barang,Jumlah,Harga,Supplier\n13/05/2026,Gula,50,14000,CV A",
    ],
    "purchases or sales": [
        WITH_SUPPLIER,
        "Tanggal,Nama Barang,Qty,Satuan,Harga,Supplier\n13/05/2026,Mie,2,dus,110000,CV A",
        "Tanggal,Nama Barang,Qty,Harga Beli,Total\n13/05/2026,Gula,5,14000,70000",
        "Tanggal,No Faktur,Nama Barang,Qty\n13/05/2026,BL-0001,Gula,5",
        "Tanggal,Jenis,Nama Barang,Qty\n13/05/2026,Pembelian,Gula,5",
        "Tanggal,Supplier,Nama Barang,Qty,Harga,Total,Kasir\n13/05/2026,CV A,Gula,24,14000,336000,Siti",
        "Date,Item,Qty,Unit Cost,Total Cost\n2026-05-13,Pen,24,2,48",
        "Date,Particulars,Vch Type,Item,Quantity\n2026-05-13,Acme,Purchase,Pen,24",
        f"Supplier: CV Maju\n{LINES}",
        f"Belanja Mei 2026\n{LINES}",
        "Tanggal Belanja,Nama Barang,Qty,Harga\n13/05/2026,Gula,24,14000",
        "Tanggal,Nama Barang,Qty,Harga,Beli Dari\n13/05/2026,Gula,24,14000,Pasar",
        "Tanggal,Nama Barang,Qty,Expired,Harga Beli\n13/05/2026,Gula,24,12/2027,14000",
        "Purchase history\nDate,Customer,Item,Qty\n2026-05-13,Ann,Tea,2",
        f"Toko Sari\nSURAT JALAN\nKepada: Warung Bu Ani\nTanggal: 13/05/2026\n{COUNTS}",
        f"PT Sinar\nFAKTUR PENJUALAN\nTanggal: 13/05/2026\nKepada: Toko Sari\n{COUNTS}",
    ],
    "purchases or items": [
        "Kode,Nama Barang,Qty Kirim,Satuan\nB1,Beras,40,sak",
        f"Laporan Rencana Pembelian\n{COUNTS}",
        "Restock list\nItem,Stock,Order qty\nPen,2,20",
        "Tanggal,Nama Barang,Jumlah Kulakan,Harga Kulak\n13/05/2026,Gula,24,14000",
        "Date,Supplier,Product,Cases,Cost per case,Line total\n2026-05-13,Acme,Cola,3,12.50,37.50",
        f"INVOICE\nBill to: Toko Sari\n{COUNTS}",
    ],
    "price_list": [
        f"DAFTAR HARGA DISTRIBUTOR\n{PRICES}",
        f"PT Sinar Niaga\nDAFTAR HARGA\nBerlaku mulai 1 Mei 2026\n{PRICES}",
        "Wholesale Price List 2026\nSKU,Product,Case Size,Price\nP1,Pen,24,30",
        "PRICE LIST\nKode,Nama Produk,Isi,Harga Karton,HET\nB1,Mie,40,110000,3500",
    ],
    "price_list or items": [
        f"DAFTAR HARGA\n{PRICES}",
        f"Toko Sari\nDaftar Harga Grosir\nBerlaku 1 Mei 2026\n{PRICES}",
        "PT Sinar\nUpdate Harga\nNama Barang,Harga Lama,Harga Baru\nMie,2700,2800",
        "CV Maju\nDaftar Harga\nNama Barang,Harga Jual\nMie,110000",
        "Kode,Nama Barang,Isi,Harga\nB1,Mie,40,110000",
        "SKU,Description,Trade Price,RRP\nP1,Pen,3,5",
    ],
    "summary": [
        "Nama Barang,Terjual,Omzet,Modal,Laba\nBeras,120,9000000,8160000,840000",
        "Nama Barang,Kategori,Penjualan,HPP,Laba Kotor\nBeras,Sembako,9000000,8160000,840000",
        "Laporan Laba per Barang\nKode,Nama Barang,Jumlah,Total,Modal\nB1,Beras,120,9000000,8160000",
        "Nama Barang,Qty,Total,Modal,Laba\nBeras,120,9000000,8160000,840000",
        "Item name,SKU,Category,Items sold,Net sales,Cost of goods,Gross profit\nTea,1,Drinks,40,120,80,40",
        "Item Name,Item Variation,SKU,Category,Items Sold,Gross Sales\nTea,Regular,T1,Drinks,40,$120.00",
        f"Laporan Penjualan per Barang\nPeriode 01/05/2026 - 31/05/2026\n{COUNTS}",
        "Tanggal,Total Penjualan,Modal\n13/05/2026,900000,800000\n14/05/2026,500000,400000",
    ],
    "summary or items": [
        "Nama Barang,Qty,Total,Modal\nBeras,120,9000000,8160000",
        "Laporan Penjualan\nNama Barang,Terjual,Sisa Stok,Modal\nBeras,120,8,8160000",
    ],
    "stock_card": [
        "KARTU STOK\nBarang: Gula\nTanggal,Keterangan,Masuk,Keluar,Saldo\n13/05/2026,Penjualan,,2,48",
        "Kartu Stok Gula\nTanggal,No Bukti,Masuk,Keluar,Saldo\n13/05/2026,1041,,2,48",
        f"Laporan Barang Rusak\n{LINES}",
        f"Stock Transfer\n{COUNTS}",
    ],
    "stock_card or sales": [
        CARD,
        "Tanggal,Produk,Jumlah,Keterangan\n13/05/2026,Gula,20,Rusak\n14/05/2026,Teh,2,Kadaluarsa",
        f"Mutasi Stok\n{LINES}",
        f"Laporan Retur Penjualan\n{LINES}",
        "Date,Item,Qty In,Qty Out,Balance\n2026-05-13,Pen,9,2,7",
    ],
    "items or sales": [f"Stock Opname\n{LINES}"],
    "sales": [
        LINES,
        f"LAPORAN PENJUALAN\n{WITH_SUPPLIER}",
        f"Rekap Penjualan\nSupplier: Semua\n{LINES}",
        f"Supplier:,Semua\n{LINES}",
        f"Toko Jual Beli Murah\nJl. Pasar Kulakan 3\n{LINES}",
        f"Waste Not Grocer\n{LINES}",
        "Date,Item,Qty,Total,Received,Change\n2026-05-13,Tea,2,10,20,10",
        "Tanggal,Produk,Qty,Stok Masuk,Sisa Stok\n13/05/2026,Gula,2,0,8\n14/05/2026,Gula,1,5,12",
        "Order Date,Delivery Date,Product,Qty\n2026-05-13,2026-05-14,Cake,2",
        f"Riwayat Pembelian Pelanggan\n{LINES}",
        f"Laporan Penjualan\nTotal Pembelian,5000000\nKategori: Stok Lama\n{LINES}",
        "Tanggal,Nama Barang,Supplier,Qty,Harga\n13/05/2026,Gula,CV A,2,15000\n13/05/2026,Teh,CV B,1,5000",
        "Tanggal,Supplier,Nama Barang,Qty,Harga Beli,Harga Jual,Total\n"
        "13/05/2026,CV A,Gula,20,14000,15000,300000",
        "Tanggal,No Nota,Supplier,Nama Barang,Qty\n13/05/2026,1,CV A,Gula,20\n13/05/2026,1,CV B,Teh,12",
        "Tanggal,Pelanggan,Pemasok,Nama Barang,Qty\n13/05/2026,Budi,CV A,Gula,20",
        "Tanggal,Nama Barang,Qty,Harga Beli\n13/05/2026,Gula,20,14000",
        "Day,Product vendor,Product title,Net items sold,Net sales\n2026-05-13,Acme,Pen,20,100",
        "Name,Created at,Lineitem quantity,Lineitem name,Vendor\n#1001,2026-05-13 10:00,12,Pen,Acme",
        "order-id,purchase-date,product-name,quantity-purchased\n111-1,2026-05-13,Pen,2",
        "Date,PO Number,Customer,Item,Qty\n2026-05-13,A12,Cafe Blue,Pen,20",
        "Kartu Stok\nTanggal,Nama Barang,Masuk,Terjual,Saldo\n13/05/2026,Gula,50,2,48",
        "Stok Harian\nTanggal,Nama Barang,Stok Awal,Masuk,Keluar,Sisa\n13/05/2026,Gula,9,0,2,7",
        f"Ringkasan Penjualan\nTanggal: 13/05/2026\n{COUNTS}",
    ],
    "items": [
        PRICES,
        "Kode,Nama Barang,Supplier,Harga\nB1,Beras,CV A,68000",
        "Kode,Nama Barang,Supplier,Stok,Harga Beli,Tanggal Masuk\nB1,Beras,CV A,40,61000,13/05/2026",
        "Daftar Harga\nNama Barang,Harga Beli,Harga Jual,Laba\nBeras,61000,68000,7000",
        "Daftar Harga Toko Sari\nNama Barang,Harga Jual\nBeras,68000",
        "Nama Barang,Modal,Jual,Untung\nBeras,61000,68000,7000",
        "Nama Barang,Stok Awal,Pembelian,Penjualan,Stok Akhir\nBeras,10,40,20,30",
        "Laporan Mutasi Stok\nNama Barang,Awal,Masuk,Keluar,Akhir\nBeras,10,40,20,30",
        "Rekap Stok\nNama Barang,Stok Awal,Masuk,Terjual,Sisa\nBeras,10,40,20,30",
        f"Stok per 18/12/2026\n{COUNTS}",
        f"Daftar Barang\n{COUNTS}",
        "Inventory Summary\nItem,Qty,Cost,Total\nPen,40,2,80",
        "Item Name,Sales Price,Purchase Price,Sales Tax,Stock Quantity\nPen,5,3,10,40",
        "Nama Barang,Harga Jual,Harga Grosir,Isi Dus,HET\nMie,3500,3200,40,3600",
        "Nama Barang,Qty/Karton,Harga Beli\nMie,40,2800",
    ],
}


def outcome(path, **arguments):
    try:
        read = read_file(path, SHOP, **arguments)
    except DeclinedError as declined:
        return declined.kind
    except Question as question:
        return " or ".join(choice.value for choice in question.choices)
    return read.layout.kind


@pytest.mark.parametrize(("kind", "text"), [(kind, text) for kind, texts in FILES.items() for text in texts])
def test_file_is_taken_for_what_it_is(files, kind, text):
    assert outcome(files.write(text)) == kind


@pytest.mark.parametrize("sent_as", READ_KINDS)
@pytest.mark.parametrize("kind", ["summary", "stock_card"])
def test_other_kinds_are_declined_however_they_were_sent(files, kind, sent_as):
    assert outcome(files.write(FILES[kind][0]), sent_as=sent_as) == kind
    with pytest.raises(DeclinedError, match="xport") as declined:
        read_sales(files.path)
    assert declined.value.layout.columns


@pytest.mark.parametrize("kind", ["purchases", "price_list"])
def test_purchases_are_declined_where_only_sales_are_read(files, kind):
    with pytest.raises(DeclinedError, match="purchase") as declined:
        read_sales(files.write(FILES[kind][0]))
    assert declined.value.kind == kind


@pytest.mark.parametrize("sent_as", READ_KINDS)
@pytest.mark.parametrize("kind", READ_KINDS)
def test_file_that_was_sent_as_another_kind_is_asked_about(files, kind, sent_as):
    titled = {"sales": f"Laporan Penjualan\n{LINES}", "items": f"Daftar Barang\n{COUNTS}"}
    path = files.write(titled.get(kind) or FILES[kind][0])
    assert set(outcome(path, sent_as=sent_as).split(" or ")) == {kind, sent_as}


@pytest.mark.parametrize(
    ("sent_as", "text", "expected"),
    [
        ("purchases", LINES, "purchases"),
        ("purchases", COUNTS, "purchases"),
        ("purchases", WITH_SUPPLIER, "purchases"),
        ("purchases", f"FAKTUR PENJUALAN\nTanggal: 13/05/2026\nKepada: Toko Sari\n{COUNTS}", "purchases"),
        ("purchases", "Tanggal,Produk,Terjual\n13/05/2026,Gula,2", "sales or purchases"),
        ("purchases", "Tanggal,Kasir,Produk,Qty\n13/05/2026,Siti,Gula,2", "sales or purchases"),
        ("purchases", "Date,Customer,Item,Qty\n2026-05-13,Ann,Tea,2", "sales or purchases"),
        ("purchases", "Nama Barang,Stok\nGula,2", "items or purchases"),
        ("purchases", CARD, "stock_card or sales or purchases"),
        ("price_list", PRICES, "price_list"),
        ("price_list", f"DAFTAR HARGA\n{PRICES}", "price_list"),
        ("price_list", "Nama Barang,Harga Beli,Harga Jual\nGula,14000,15000", "items or price_list"),
        ("price_list", "Nama Barang,Stok,Harga\nGula,4,15000", "items or price_list"),
        ("price_list", LINES, "sales or price_list"),
    ],
)
def test_plain_table_is_what_it_was_sent_as(files, sent_as, text, expected):
    assert outcome(files.write(text), sent_as=sent_as) == expected


def test_command_line_takes_the_owners_word(files, capsys):
    parser = argparse.ArgumentParser()
    preview.add_arguments(parser)
    path = str(files.write(WITH_SUPPLIER))
    with pytest.raises(UserError, match="--kind sales"):
        preview.run(parser.parse_args([path]))
    preview.run(parser.parse_args([path, "--kind", "sales"]))
    printed = capsys.readouterr()
    assert "2026-05-13,B1,Beras,,48" in printed.out
    assert "Grosir Timur" not in printed.out + printed.err


def test_every_kind_has_a_label():
    assert set(KIND_LABELS) == set(FileKind)


def test_the_owners_answer_wins(files):
    assert outcome(files.write(WITH_SUPPLIER), options=ReadOptions(kind="purchases")) == "purchases"
    assert files.units(f"LAPORAN PEMBELIAN\n{WITH_SUPPLIER}", kind="sales") == {("2026-05-13", "Beras"): 48}
    assert outcome(files.write(f"SURAT JALAN\n{COUNTS}"), options=ReadOptions(kind="items")) == "items"


def test_memory_settles_a_doubt_but_hides_no_title(files):
    signature = files.read(WITH_SUPPLIER, kind="sales").layout.signature
    as_sales, as_purchases = ({signature: ReadOptions(kind=kind)} for kind in ("sales", "purchases"))
    assert outcome(files.path, remembered=as_sales) == "sales"
    assert outcome(files.path, remembered=as_purchases) == "purchases"
    assert outcome(files.write(f"LAPORAN PEMBELIAN\n{WITH_SUPPLIER}"), remembered=as_sales) == "purchases"
    assert outcome(files.write(f"LAPORAN PENJUALAN\n{WITH_SUPPLIER}"), remembered=as_purchases) == "sales"


def test_purchases_beside_the_sales_in_a_workbook_are_not_read(files):
    header = ["Tanggal", "Nama Barang", "Jumlah"]
    bought = [header, ["14/05/2026", "Gula", 50]]
    book = {"A": [["Laporan Pembelian"], *bought], "B": [header, ["13/05/2026", "Gula", 2]]}
    assert files.units(book) == files.units(book, kind="sales") == {("2026-05-13", "Gula"): 2}
    assert outcome(files.workbook({"Pembelian": bought})) == "purchases"


def test_total_cost_is_never_the_cost_of_one(files):
    path = files.write("Nama Barang,Stok,Harga Jual,Modal\nBeras,120,75000,8160000\nTeh,10,6000,47000")
    listed = read_file(path, SHOP)
    assert [item.terms for item in listed.items] == [{"price": 75000}, {"price": 6000}]
    assert "“Modal”" in str(listed.unread[0])


@pytest.mark.parametrize(
    "reason",
    [
        "Rusak",
        "Kadaluarsa",
        "Penyesuaian",
        "Retur ke supplier",
        "Transfer ke cabang",
        "Pembelian",
        "Untuk Budi",
    ],
)
@pytest.mark.parametrize("title", ["", "KARTU STOK\n"])
def test_stock_card_is_read_for_its_sales_only(files, title, reason):
    sales = files.read(
        f"{title}Tanggal,Nama Barang,Keterangan,Masuk,Keluar,Saldo\n13/05/2026,Gula,Pembelian,50,,50\n"
        f"13/05/2026,Gula,Penjualan ke Budi,,2,48\n14/05/2026,Gula,Penjualan,,3,45\n"
        f"14/05/2026,Gula,{reason},,9,36"
    )
    assert files.units_of(sales) == {("2026-05-13", "Gula"): 2, ("2026-05-14", "Gula"): 3}
    assert sales.left_out.counts[Reason.NOT_A_SALE] == 2
    assert "Budi" not in repr(sales.layout)


def test_card_with_a_column_for_sales_is_read_for_that_one(files):
    text = "Tanggal,Produk,Stok Awal,Stok Masuk,Stok Keluar,Penjualan,Stok Akhir\n13/05/2026,Gula,10,5,4,2,9"
    assert files.units(text) == {("2026-05-13", "Gula"): 2}


def test_counts_keep_their_units(files):
    sales = files.read("Date,Item,Qty\n2026-05-13,Tea,2 dus\n2026-05-13,Tea,5 pcs")
    assert {way.unit for way in sales.by_unit.ways} == {"dus", "pcs"}


def test_card_that_writes_sales_below_zero(files):
    units = files.units(
        """Date,Item,Reason,Quantity,Stock after
        2026-05-13,Tea,Receive #PO1,50,50
        2026-05-13,Tea,Sale #1-1001,-3,47
        2026-05-13,Tea,Refund #1-1002,1,48
        2026-05-14,Tea,Loss #SA1,-9,39
        2026-05-14,Tea,Sale #1-1003,-1,38"""
    )
    assert units == {("2026-05-13", "Tea"): 2, ("2026-05-14", "Tea"): 1}


def test_card_that_only_names_its_losses_is_asked_about_and_then_leaves_them_out(files):
    text = "Tanggal,Nama Barang,Masuk,Keluar,Saldo,Ket\n13/05/2026,Gula,,2,48,\n14/05/2026,Gula,,9,39,rusak"
    assert outcome(files.write(text)) == "stock_card or sales"
    assert files.units(kind="sales") == {("2026-05-13", "Gula"): 2}


def test_remarks_in_a_book_of_sales_do_not_make_it_a_stock_card(files):
    text = "Tanggal,Produk,Qty,Catatan\n13/05/2026,Gula,2,dijual murah\n14/05/2026,Teh,4,dus rusak"
    assert sum(files.units(text).values()) == 6
