"""The same sales, in the many layouts that tills and people give them."""

from datetime import date, datetime

import pytest

from funanmart.reading import ColumnRole, Question, UnreadableError

SALES = {("2026-05-13", "Teh"): 2, ("2026-05-13", "Gula"): 1, ("2026-05-14", "Teh"): 3}

LAYOUTS = {
    "glued and snake-case headings": """
        INVOICEDATE,StockCode,Description,quantityOrdered,unit_price,CustomerID
        5/13/2026 8:26,T1,Teh,2,2.55,17850
        5/13/2026 8:26,G1,Gula,1,3.39,17850
        5/14/2026 9:00,T1,Teh,3,2.55,13047""",
    "French, with an index column": """
        ,date,time,ticket_number,article,Quantity,unit_price
        0,2026-05-13,08:38,150040.0,Teh,2.0,"0,90 €"
        1,2026-05-13,08:38,150040.0,Gula,1.0,"1,20 €"
        4,2026-05-14,09:14,150041.0,Teh,3.0,"0,90 €\"""",
    "Jumlah is money beside Qty": """
        Tgl;Nama Barang;Qty;Harga;Jumlah
        13/05/2026;Teh;2;6.500;13.000
        13/05/2026;Gula;1;15.000;15.000
        14/05/2026;Teh;3;6.500;19.500""",
    "Jumlah twice": """
        Tanggal;Barang;Jumlah;Harga;Jumlah
        13/05/2026;Teh;2;6.500;13.000
        13/05/2026;Gula;1;15.000;15.000
        14/05/2026;Teh;3;6.500;19.500""",
    "Jumlah is money and there is only a price": """
        Tanggal;Barang;Harga;Jumlah
        13/05/2026;Teh;6.500;13.000
        13/05/2026;Gula;15.000;15.000
        14/05/2026;Teh;6.500;19.500""",
    "Jumlah with three decimals": """
        Tanggal,Barang,Jumlah,Total
        13/05/2026,Teh,2.000,13000.00
        13/05/2026,Gula,1.000,15000.00
        14/05/2026,Teh,3.000,19500.00""",
    "Amount is units beside a price": """
        Date,Item,Amount,Price
        2026-05-13,Teh,2,6.50
        2026-05-13,Gula,1,1.20
        2026-05-14,Teh,3,6.50""",
    "stock and purchases beside the sales": """
        Tanggal,Nama Barang,Stok Awal,Qty Masuk,Qty Keluar,Sisa
        13-05-2026,Teh,10,5,2,13
        13-05-2026,Gula,9,0,1,8
        14-05-2026,Teh,13,0,3,10""",
    "other dates before the sale's": """
        Ship Date,Tanggal Lahir,Due Date,Order Date,Customer Name,Product Name,Quantity
        2026-05-20,1990-01-01,2026-06-01,2026-05-13,Budi,Teh,2
        2026-05-20,1990-01-01,2026-06-01,2026-05-13,Budi,Gula,1
        2026-05-21,1985-01-01,2026-06-01,2026-05-14,Ani,Teh,3""",
    "a date under an unknown heading": """
        Kapan,Produk,Qty
        2026-05-13,Teh,2
        2026-05-13,Gula,1
        2026-05-14,Teh,3""",
    "day, month and year apart": """
        Tanggal,Bulan,Tahun,Produk,Terjual
        13,Mei,2026,Teh,2
        13,Mei,2026,Gula,1
        14,5,2026,Teh,3""",
    "the month only in the title": """
        Penjualan Mei 2026
        Tgl,Barang,Banyaknya
        13,Teh,2
        ,Gula,1
        14,Teh,3""",
    "the date on a day's first line": """
        Hari,Tanggal,Nama,Jumlah
        Rabu,13/5/26,Teh,2 pcs
        ,,Gula,1 kg
        ,,Total,3
        Kamis,14/5/26,Teh,3 pcs
        ,,Total,3""",
    "receipt fields on the first line": """
        No Nota,Waktu,Status,Produk,Qty
        A1,13 Mei 2026 09.15,Lunas,Teh,2
        ,,,Gula,1
        A2,13 Mei 2026 10.00,Dibatalkan,Teh,7
        ,,,Gula,7
        A3,14 Mei 2026 11.30,Lunas,Teh,3""",
    "receipt fields on a line of their own": """
        Date,Receipt No,Status,Item,Qty,Total
        2026-05-13,1,Paid,,,28000
        ,,,Teh,2,13000
        ,,,Gula,1,15000
        2026-05-13,2,Void,,,6500
        ,,,Teh,1,6500
        2026-05-14,3,Paid,,,19500
        ,,,Teh,3,19500""",
    "one line voided, not its receipt": """
        Order #,Order Date,Item Selection Id,Item Id,Menu Item,Menu,Qty,Void?
        1,5/13/26 9:15 AM,901,11,Teh,Food,5,true
        1,5/13/26 9:15 AM,902,11,Teh,Food,2,false
        1,5/13/26 9:15 AM,903,12,Gula,Food,1,false
        2,5/14/26 1:05 PM,904,11,Teh,Food,3,false""",
    "a void that takes back a line": """
        Date,Item,Qty,Type
        2026-05-13,Teh,3,Sale
        2026-05-13,Teh,-1,Void
        2026-05-13,Gula,1,Sale
        2026-05-14,Teh,3,Sale""",
    "refunds as positive lines": """
        Date,Type,Description,Quantity,Price (Gross)
        "13 May 2026, 09:15",Sale,Teh,3,7.50
        "13 May 2026, 09:15",Sale,Gula,1,1.20
        "13 May 2026, 10:15",Refund,Teh,1,2.50
        "14 May 2026, 09:15",Sale,Teh,3,7.50""",
    "refunds told only by their amount": """
        Date,Item,Qty,Net Sales
        2026-05-13,Teh,3,$7.50
        2026-05-13,Gula,1,$1.20
        2026-05-13,Teh,1,($2.50)
        2026-05-14,Teh,3,$7.50""",
    "a sale marked as refunded": """
        Line Item Date,Item Name,Item Revenue,Refunded
        13-May-2026 09:15 AM EDT,Teh,2.50,FALSE
        13-May-2026 09:15 AM EDT,Teh,2.50,FALSE
        13-May-2026 09:15 AM EDT,Gula,1.20,FALSE
        13-May-2026 09:20 AM EDT,Gula,1.20,TRUE
        14-May-2026 09:15 AM EDT,Teh,2.50,FALSE
        14-May-2026 09:15 AM EDT,Teh,2.50,FALSE
        14-May-2026 09:15 AM EDT,Teh,2.50,FALSE""",
    "returned units, under a row of explanations": """
        Order ID,Order Status,Seller SKU,Product Name,Variation,Quantity,Sku Quantity of return,Created Time
        Order ID.,Order status.,Seller sku.,Product name.,Variation,Sold.,Returned.,Time.
        571,Completed,T1,Teh,Default,4,2,13/05/2026 09:15:00
        571,Completed,G1,Gula,Default,1,0,13/05/2026 09:15:00
        572,Canceled,T1,Teh,Default,9,9,14/05/2026 09:15:00
        573,Shipped,T1,Teh,Default,3,0,14/05/2026 09:15:00""",
    "a status that only mentions returns": """
        Waktu Pesanan Dibuat,Status Pesanan,Nama Produk,Jumlah
        2026-05-13 09:15,"Pesanan diterima, namun Pembeli masih dapat mengajukan pengembalian",Teh,2
        2026-05-13 09:15,partially_refunded,Gula,1
        2026-05-14 09:15,Not cancelled,Teh,3""",
    "purchases among the sales": """
        Tanggal,Jenis,Barang,Jumlah
        2026-05-13,Masuk,Teh,50
        2026-05-13,Keluar,Teh,2
        2026-05-13,Keluar,Gula,1
        2026-05-14,Keluar,Teh,3""",
    "a purchase that is the customer's": """
        Date,Type,Name,Quantity
        2026-05-13,Purchase,Teh,2
        2026-05-13,Purchase,Gula,1
        2026-05-14,Purchase,Teh,3""",
    "paths as headings": """
        Order Ref,Order Date,Customer/Name,Order Lines/Product,Order Lines/Quantity
        Shop/0001,2026-05-13 09:15:00,Budi,Teh,2.00
        ,,,Gula,1.00
        Shop/0002,2026-05-14 09:15:00,Ani,Teh,3.00""",
    "grouped by product": """
        Sales by Product/Service Detail
        "May 1-31, 2026"
        ,Date,Transaction Type,Num,Customer,Memo/Description,Qty,Sales Price,Amount
        Gula,,,,,,,,
        ,05/13/2026,Invoice,1001,Budi,,1.00,1.20,1.20
        Total for Gula,,,,,,1.00,,$1.20
        Teh,,,,,,,,
        ,05/13/2026,Invoice,1001,Budi,Gift,2.00,2.50,5.00
        ,05/14/2026,Sales Receipt,1002,Ani,,3.00,2.50,7.50
        Total for Teh,,,,,,5.00,,$12.50
        TOTAL,,,,,,6.00,,$13.70""",
    "a date above each day's lines": """
        Laporan Penjualan,,
        Dicetak: 20/05/2026,,
        Nama Barang,Qty,Total
        "Rabu, 13 Mei 2026",,
        Teh,2,13000
        Gula,1,15000
        Subtotal 13 Mei 2026,3,28000
        Tanggal: 14/05/2026,,
        Teh,3,19500
        Grand Total,6,47500""",
    "a table for each day": """
        Tanggal,13/05/2026
        Produk,Jumlah
        Teh,2
        Gula,1

        Tanggal,14/05/2026
        Produk,Jumlah
        Teh,3""",
    "pages with repeated headers and a pivot's subtotals": """
        Date,Product,Qty
        2026-05-13,Teh,2
        2026-05-13,Teh Total,2
        Page 1 of 2,,
        Date,Product,Qty
        2026-05-13,Gula,1
        2026-05-13 Total,,3
        2026-05-14,Teh,3
        Total,,6
        Printed by Budi""",
    "a header of two rows": """
        Tanggal,Barang,,Retur,,Penjualan,
        ,Kode,Nama,Qty,Rp,Qty,Rp
        2026-05-13,T1,Teh,1,6500,3,19500
        2026-05-13,G1,Gula,0,0,1,15000
        2026-05-14,T1,Teh,0,0,3,19500""",
    "days of the month across": """
        REKAP PENJUALAN MEI 2026
        No,Nama Barang,Harga,11,12,13,14,15,Jumlah
        1,Teh,6500,,-,2,3,0,5
        2,Gula,15000,,,1,,,1
        ,TOTAL,,0,0,3,3,0,6""",
    "dates across, with units and money under each": """
        Produk,13/05/2026,,14/05/2026,
        ,Qty,Rp,Qty,Rp
        Teh,2,13000,3,19500
        Gula,1,15000,,""",
    "dates across, with no heading over the names": """
        ,2026-05-13,2026-05-14,Grand Total
        Teh,2,3,5
        Gula,1,,1
        Grand Total,3,3,6""",
    "products across, with a total": """
        Tanggal,Hari,Teh,Gula,Total
        13/05/2026,Rabu,2,1,3
        14/05/2026,Kamis,3,,3
        Total,,5,1,6""",
    "a summary under the table": """
        Date,Item,Qty
        2026-05-13,Teh,2
        2026-05-13,Gula,1
        2026-05-14,Teh,3

        ,Teh,5
        ,Gula,1""",
    "headings beside their values": """
        Tanggal,,Nama Barang,,Qty,
        13/05/2026,,,Teh,,2
        13/05/2026,,,Gula,,1
        14/05/2026,,,Teh,,3""",
    "a name beside a few remarks": """
        No,Tanggal,Nama,Jumlah,Keterangan
        1,13/05/2026,Teh,2,
        2,13/05/2026,Gula,1,ganti retur kemarin
        3,13/05/2026,Gula,4,Batal
        4,14/05/2026,Teh,3,""",
    "a word for the goods": """
        Tanggal,Nama Pasien,Kode Obat,Nama Obat,Jumlah
        13/05/2026,Budi,T,Teh,2
        13/05/2026,Budi,G,Gula,1
        14/05/2026,Ani,T,Teh,3""",
    "a refund that was cancelled": """
        Date,Receipt type,Item,Quantity,Status
        2026-05-13,Sale,Teh,2,Closed
        2026-05-13,Refund,Teh,-1,Cancelled
        2026-05-13,Sale,Gula,1,Closed
        2026-05-14,Sale,Teh,3,Closed""",
    "headings that differ only in word order": """
        Order Date,Item #,Item Total,Item Name,Quantity (- Refund)
        2026-05-13,1,5,Teh,2
        2026-05-13,2,4,Gula,1
        2026-05-14,1,7,Teh,3""",
    "a quantity only for weighed goods": """
        Date,Item,Per Unit Quantity,Item Total
        2026-05-13,Teh,,2.50
        2026-05-13,Teh,,2.50
        2026-05-13,Gula,,1.20
        2026-05-14,Teh,3,7.50""",
    "grouped by product, with bare totals": """
        ,Nomor #,Tanggal,Keterangan,Kuantitas
        Teh,,,,
        ,SI.1,13 Mei 2026,,2
        ,SI.2,14 Mei 2026,,3
        ,,,,5
        Gula,,,,
        ,SI.1,13 Mei 2026,,1
        ,,,,1""",
    "the receipt's header above the lines' header": """
        No Transaksi,Tanggal,Dept.,Kode Pel.,Nama Pelanggan,,,
        No.,Kd. Item,Nama Item,Jml,Satuan,Harga,Pot. %,Total
        0001/KSR,13/05/2026,UTM,UMUM,Budi,,,
        1,T1,Teh,2,PCS,6500,0,13000
        2,G1,Gula,1,PCS,15000,0,15000
        Pot. :,0,Pajak :,0,Biaya :,0,Total Akhir :,28000
        0002/KSR,14/05/2026,UTM,UMUM,Budi,,,
        1,T1,Teh,3,PCS,6500,0,19500""",
    "an order's status on its first line, and rows below": """
        Name,Financial Status,Created at,Lineitem name,Lineitem quantity
        #1,paid,2026-05-13,Teh,2
        #1,,2026-05-13,Gula,1
        #2,voided,2026-05-13,Teh,7
        #2,,2026-05-13,Gula,7
        #3,paid,2026-05-14,Teh,3
        Total,,,,20
        End of report""",
    "each line in one quoted cell": '''
        "Date,Item,Qty"
        "2026-05-13,Teh,2"
        "2026-05-13,""Gula"",1"
        "2026-05-14,Teh,3"''',
    "a declared separator": """
        sep=^
        Date^Item^Qty
        2026-05-13^Teh^2
        2026-05-13^Gula^1
        2026-05-14^Teh^3""",
    "a web page saved as a workbook": """
        <html><head><style>td { color: red }</style></head><body><h1>Laporan</h1>
        <table><tr><th>Tanggal<th>Nama<br>Barang<th>Qty
        <tr><td rowspan=2>13/05/2026</td><td><b>Teh</b></td><td>2</td></tr>
        <tr><td>Gula&nbsp;</td><td>1</td></tr>
        <tr><td>14/05/2026</td><td>Teh</td><td x:num="3">3,000</td></tr>
        <tr><td colspan="2">Total</td><td>6</td></tr></table></body></html>""",
    "Excel's XML of 2003": """
        <?xml version="1.0"?><Workbook xmlns:ss="urn:x"><Worksheet ss:Name="A"><Table>
        <Row><Cell><Data ss:Type="String">Date</Data></Cell><Cell><Data>Note</Data></Cell>
        <Cell><Data>Item</Data></Cell><Cell><Data>Qty</Data></Cell></Row>
        <Row><Cell><Data ss:Type="DateTime">2026-05-13T09:15:00.000</Data></Cell>
        <Cell ss:Index="3"><Data>Teh</Data></Cell><Cell><Data ss:Type="Number">2.000</Data></Cell></Row>
        <Row><Cell><Data>2026-05-13</Data></Cell><Cell/>
        <Cell><Data>Gula</Data></Cell><Cell><Data>1</Data></Cell></Row>
        <Row><Cell><Data>2026-05-14</Data></Cell><Cell/>
        <Cell><Data>Teh</Data></Cell><Cell><Data>3</Data></Cell></Row>
        </Table></Worksheet></Workbook>""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_gives_the_same_sales(files, layout):
    sales = files.read(LAYOUTS[layout])
    assert (files.units_of(sales), sales.mismatches) == (SALES, [])


REFUSED = {
    "date of each sale": "Periode: 1 - 31 Mei 2026\nTanggal: 31/05/2026\nProduk,Qty\nTeh,2\nGula,1",
    "not a summary": "Printed 31/05/2026\nProduct,Qty\nTeh,2\nGula,1",
    "This is a summary": "Date,Gross sales,Cash,QRIS,Net sales\n2026-05-13,9,5,4,9\n2026-05-14,8,4,4,8",
    "totals per receipt": "Tanggal,No Nota,Nama,Total\n2026-05-13,1,Budi,9000\n2026-05-14,2,Ani,8000",
    "no quantities": "Date,Product,Net sales\n2026-05-13,Teh,13000\n2026-05-14,Teh,19500",
    "whole receipts in one cell": 'Date,Items,Qty\n2026-05-13,"Teh x 2, Gula",3\n2026-05-14,"Gula, Teh",2',
    "monthly totals": "Month,Date,Item,Qty\n1,2026-01-01,Teh,60\n2,2026-02-01,Teh,55\n3,2026-03-01,Teh,70",
    "a day, a month and a year": "Produk,1,2,3,4,5\nTeh,1,2,0,1,3",
    "names its columns": "2026-05-13,Teh,2\n2026-05-14,Teh,3",
    "such as “2 x Teh”": "Date,Item\n2026-05-13,2 x Teh\n2026-05-13,Gula",
    "amounts of money": "Produk,13/05/2026,14/05/2026\nTeh,13000,19500\nGula,15000,0",
    "side by side": "Date,Item,Qty,,Date,Item,Qty\n2026-05-13,Teh,2,,2026-06-13,Teh,3",
    "“Piraan”": "Date,Item,Piraan\n2026-05-13,Teh,250\n2026-05-14,Teh,300",
    "“Päivä”, are not known": "Päivä,Tuote,Määrä\n13.5.2026,101,2\n13.5.2026,102,1\n13.5.2026,103,1",
    "no sales": "Date,Item,Qty\n",
    "“a few” on line 2": "Date,Item,Qty\n2026-05-13,Teh,a few",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_report_without_daily_units_is_refused(files, cause):
    with pytest.raises(UnreadableError, match=cause):
        files.read(REFUSED[cause])


def test_unknown_column_of_small_numbers_is_asked_about(files):
    with pytest.raises(Question, match="Piraan") as asked:
        files.read("Date,Item,Piraan\n2026-05-13,Teh,2\n2026-05-13,Gula,1\n2026-05-14,Teh,3")
    assert [choice.value for choice in asked.value.choices] == ["3=quantity", "3=ignore"]
    assert files.units(columns={2: ColumnRole.QUANTITY}) == SALES
    assert files.units(columns={2: ColumnRole.IGNORE}) == dict.fromkeys(SALES, 1)


def test_two_columns_that_could_name_the_product_are_asked_about(files):
    with pytest.raises(Question, match="names the product") as asked:
        files.read("Tanggal,Nama,Pesanan,Jumlah\n2026-05-13,Budi,Teh,2")
    assert [choice.value for choice in asked.value.choices] == ["2=name", "3=name"]
    assert files.units(columns={2: ColumnRole.NAME}) == {("2026-05-13", "Teh"): 2}


def test_months_stacked_below_each_other(files):
    days = ["Barang", 1, 2, 3, 4, 5]
    rows = [["Mei 2026"], days, ["Teh", 2], [], ["Juni 2026"], days, ["Teh", None, 3]]
    assert files.units(rows) == {("2026-05-01", "Teh"): 2, ("2026-06-02", "Teh"): 3}


def test_merged_cells_apply_to_each_of_their_rows(files):
    def merge(book):
        book.worksheets()[0].merge_range("C3:C4", "Kopi", book.add_format())

    day = date(2026, 5, 13)
    rows = [
        [],
        [None, "Date", "Item", "Variant", "Qty"],
        [None, day, None, "S", 1],
        [None, day, None, "L", 2],
    ]
    files.workbook(rows, merge)
    assert files.units() == {("2026-05-13", "Kopi (S)"): 1, ("2026-05-13", "Kopi (L)"): 2}


HEADER = ["Tanggal", "Produk", "Qty"]
FIRST = [HEADER, [datetime(2026, 5, 13, 9), "Teh", 2], [datetime(2026, 5, 13, 23, 59, 59), "Gula", 1]]
SECOND = [HEADER, [date(2026, 5, 14), "Teh", 3]]


def test_sales_sheet_is_found_among_others(files):
    summary = [["Produk", "Qty", "Total"], ["Teh", 5, 32500]]
    book = {"Info": [["Toko"]], "Ringkasan": summary, "Pembelian": SECOND, "Rincian": FIRST + SECOND[1:]}
    sales = files.read(book)
    assert (sales.layout.sheet, files.units_of(sales)) == ("Rincian", SALES)


def test_sheets_for_different_days_are_read_together(files):
    assert files.units({"A": FIRST, "B": SECOND}) == SALES
    by_name = {"13 Mei 2026": [row[1:] for row in FIRST], "14 Mei 2026": [row[1:] for row in SECOND]}
    assert files.units(by_name) == SALES


def test_a_sheet_for_each_month(files):
    def month(units):
        return [["Penjualan 2026"], ["Barang", 1, 2, 3, 4, 5], ["Teh", *units]]

    sales = files.read({"Mei": month([2]), "Juni": month([0, 3]), "Catatan": [["Harga naik"]]})
    assert files.units_of(sales) == {("2026-05-01", "Teh"): 2, ("2026-06-02", "Teh"): 3}
    assert "read from: Mei, Juni." in str(sales.notes[0])


def test_sheets_that_overlap_are_asked_about(files):
    with pytest.raises(Question) as asked:
        files.read({"All": FIRST + SECOND[1:], "Budi": SECOND})
    assert [choice.value for choice in asked.value.choices] == ["All", "Budi", "*"]
    assert files.units(sheet="All") == SALES
    assert files.units(sheet="*") == {**SALES, ("2026-05-14", "Teh"): 6}
    with pytest.raises(UnreadableError, match="no sheet named “Ani”"):
        files.read(sheet="Ani")
