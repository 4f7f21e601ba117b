"""Headings and statuses that suggest one thing while the values say another."""

import pytest

from funanmart.reading import Question, Reason, UnreadableError

# Receipt, day, product, units and price.
LINES = [
    (1, 13, "Teh", 2, 6500),
    (1, 13, "Gula", 1, 15000),
    (2, 14, "Teh", 3, 6500),
    (2, 14, "Gula", 2, 15000),
    (3, 15, "Teh", 1, 6500),
    (3, 15, "Gula", 4, 15000),
]
UNITS = {(f"2026-05-{day}", name): units for _, day, name, units, _ in LINES}
RECEIPT_TOTALS = {1: 28_000, 2: 49_500, 3: 66_500}
REVENUE = 144_000


def table(headings, cells, repeats=1):
    rows = [
        f"2026-05-{day},{name},"
        + cells.format(
            receipt=receipt, units=units, price=price, amount=units * price, whole=RECEIPT_TOTALS[receipt]
        )
        for receipt, day, name, units, price in LINES
    ]
    return "\n".join([f"Date,{headings}", *rows * repeats])


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Item,Qty,Item price", "{units},{amount}"),
        ("Item,Qty,Jual", "{units},{price}"),
        ("Item,Qty,Item Cost", "{units},{price}"),
        ("Item,Qty,Item Cost,Net sales", "{units},100,{amount}"),
        ("Item,Qty,Order No,Total,Price", "{units},{receipt},{whole},{price}"),
        ("Item,Qty,Order No,Total,Jumlah", "{units},{receipt},{whole},{amount}"),
        ("Item,Qty,Sales inc. VAT", "{units},{amount}"),
        ("Item,Jumlah,Harga/Pcs", "{units},{price}"),
        ("Menu,Jumlah Porsi,Harga per Porsi", "{units},{price}"),
        ("Item,Berat,Harga/kg,Total", "{units},{price},{amount}"),
        ("Item,Quantity,Rate", "{units} Nos,{price}.00/Nos"),
        ("Product Variant,Qty,Total", "{units},{amount}"),
        ("Product line,Qty,Total", "{units},{amount}"),
        ("Descripción,Uds.,Coste,Importe", "{units},100,{amount}"),
        ("Désignation,Qté,Prix d'achat,Prix unitaire TTC", "{units},100,{price}"),
        ("Artikelbezeichnung,Anzahl,Gesamtpreis", "{units},{amount}"),
        ("Nama Produk,Kuantiti,Harga Seunit (RM)", "{units},{price}"),
    ],
)
def test_units_and_revenue_are_found(files, headings, cells):
    sales = files.read(table(headings, cells))
    assert (files.units_of(sales), sales.daily["revenue"].sum()) == (UNITS, REVENUE)


@pytest.mark.parametrize("heading", ["Cost of goods", "Product cost", "Harga beli"])
def test_cost_is_not_revenue(files, heading):
    assert files.read(table(f"Item,Qty,{heading}", "{units},{price}")).daily["revenue"].isna().all()


def test_bare_sales_are_units_unless_they_are_multiples_of_a_price(files):
    assert files.units(table("Item,Sales", "{units}")) == UNITS
    with pytest.raises(Question, match="Sales"):
        files.read("Date,Item,Sales\n2026-05-13,Teh,6\n2026-05-14,Teh,9")


def test_product_line_beside_a_code_is_its_category(files):
    sales = files.read("Date,SKU,Product Line,Qty\n2026-05-13,T1,Drinks,2\n2026-05-13,K1,Drinks,1")
    assert [(p.name, p.category) for p in sales.products] == [("T1", ("Drinks",)), ("K1", ("Drinks",))]


@pytest.mark.parametrize(
    ("heading", "usual", "last", "change"),
    [
        ("Type", "Order", "Refund", -1),
        ("Typ", "Verkauf", "Rückerstattung", -1),
        ("Keterangan", "", "Batal", 0),
        ("Refunded", "", "Yes", 0),
        ("Refund status", "", "Refunded", 0),
        ("Refund status", "", "Rejected", 1),
        ("Belegart", "Verkauf", "Retoure", -1),
        ("Void reason", "", "Wrong item", 0),
        ("Storniert", "nein", "ja", 0),
        ("Status", "CLOSED", "SAVED", 0),
        ("Status", "Selesai", "Dibatalkan oleh sistem karena pembeli tidak membayar tepat waktu", 0),
        ("Line type", "Item", "Modifier", 0),
        ("Status Pesanan", "Selesai", "Belum Bayar", 0),
        ("Status Pembayaran", "Lunas", "Belum Bayar", 1),
    ],
)
def test_status_far_down_the_file_is_heeded(files, heading, usual, last, change):
    text = table(f"Item,Qty,{heading}", "{units}," + usual, repeats=100) + f"\n2026-05-15,Teh,1,{last}"
    assert files.units(text)["2026-05-15", "Teh"] == 100 + change


def test_status_under_an_unlisted_heading(files):
    text = table("Item,Qty,Fulfillment Status", "{units},done") + "\n2026-05-15,Teh,9,Cancelled"
    assert files.units(text) == UNITS


def test_fee_with_a_code_is_no_product(files):
    sales = files.read("Date,SKU,Item,Qty\n2026-05-13,T1,Teh,2\n2026-05-13,POST,POSTAGE,1")
    assert sales.left_out.counts == {Reason.NOT_A_PRODUCT: 1}


def test_total_with_an_unknown_label_is_told_by_its_sum(files):
    text = """
        Date,Item,Qty
        2026-05-13,Teh,2
        2026-05-13,Gula,1
        2026-05-13,{0},3
        2026-05-14,Teh,4
        2026-05-14,{0},{1}"""
    assert files.read(text.format("Total Pagi", 4)).left_out.counts == {Reason.TOTAL: 2}
    assert files.units(text.format("Total Care", 1))["2026-05-13", "Total Care"] == 3


def test_customer_line_of_a_sales_register_is_no_product(files):
    register = """
        Date,Particulars,Voucher No.,Quantity,Rate,Value
        13-May-26,Budi,1,3 Nos,,28000
        ,Teh,,2 Nos,6500.00/Nos,13000
        ,Gula,,1 Nos,15000.00/Nos,15000"""
    assert files.units(register) == {("2026-05-13", "Teh"): 2, ("2026-05-13", "Gula"): 1}


def test_lettered_products_across(files):
    units = files.units("Date,Product A,Product B\n2026-05-13,2,1")
    assert units == {("2026-05-13", "Product A"): 2, ("2026-05-13", "Product B"): 1}


def test_sum_beside_products_across_is_not_the_quantity(files):
    units = files.units("Tanggal,Teh,Gula,Jumlah\n2026-05-13,2,1,3\n2026-05-14,3,,3")
    assert units == {("2026-05-13", "Teh"): 2, ("2026-05-13", "Gula"): 1, ("2026-05-14", "Teh"): 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Tanggal,Jumlah Transaksi,Produk Terjual\n2026-05-13,20,45\n2026-05-14,30,61", "a summary"),
        ("Date,Receipt,Items,Qty\n2026-05-13,1,2,3\n2026-05-13,2,1,1", "name or code"),
        ("Date,Item\n2026-05-13,Teh x2\n2026-05-13,Gula", "no quantity"),
        ("Week starting,Item,Qty\n2026-05-04,Teh,20\n2026-05-11,Teh,30", "date of each sale"),
    ],
)
def test_summary_that_resembles_sales_is_refused(files, text, cause):
    with pytest.raises(UnreadableError, match=cause):
        files.read(text)
