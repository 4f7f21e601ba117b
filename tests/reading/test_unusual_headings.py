"""Headings that are codes, that belong to accounts, or that are in another language."""

import pytest

from funanmart.cli import main
from funanmart.reading import ColumnRole, Question, Reason, UnreadableError


@pytest.mark.parametrize(
    "headings", ["R03,R06,M01AB", "R10,R20,S10", "Menu 1,Menu 2,Menu 3", "Teh,Cup 12,SKU 204", "101,205,307"]
)
def test_numbered_products_across(files, headings):
    units = files.units(f"Date,{headings}\n2026-05-13,2,1,4\n2026-05-14,3,0,0")
    first, second, third = headings.split(",")
    assert units == {
        ("2026-05-13", first): 2,
        ("2026-05-13", second): 1,
        ("2026-05-13", third): 4,
        ("2026-05-14", first): 3,
    }


@pytest.mark.parametrize(
    "book",
    [
        "Date,Particulars,Debit Amount,Credit Amount\n,,Inwards Qty,Outwards Qty\n1-May-26,Budi,,42",
        "Date,Particulars,Outwards Qty\n2026-05-13,Budi,4225.17\n2026-05-14,Ani,2462.60",
        "Date,Particulars,Debit,Credit\n2026-05-13,Budi,420.50,\n2026-05-14,Rent,,80",
        "Tanggal,Keterangan,Masuk,Keluar,Saldo\n2026-05-13,Listrik,,150000,9\n2026-05-14,Gaji,,500000,4",
    ],
)
def test_book_of_accounts_is_refused(files, book):
    with pytest.raises(UnreadableError, match="day book or a cash book"):
        files.read(book)


def test_sales_paid_by_debit_or_credit_card_are_no_day_book(files):
    assert files.units("Date,Description,Qty,Debit,Credit\n2026-05-13,Teh,2,5,") == {("2026-05-13", "Teh"): 2}


@pytest.mark.parametrize("code", ["", "T1"])
def test_empty_codes_do_not_hide_an_unknown_heading_for_the_name(files, code):
    with pytest.raises(Question, match="names the product") as asked:
        files.read(f"Date,Tuote,Variant,SKU,Qty\n2026-05-13,Tee,Iso,{code},2\n2026-05-13,Sokeri,,,1")
    assert [choice.value for choice in asked.value.choices] == ["2=name", "2=ignore"]
    units = files.units(columns={1: ColumnRole.NAME})
    assert units == {("2026-05-13", "Tee (Iso)"): 2, ("2026-05-13", "Sokeri"): 1}


def test_empty_codes_raise_the_question_without_quantities_too(files):
    with pytest.raises(Question, match="names the product"):
        files.read("Date,SKU,Tuote,Price\n2026-05-13,,Tee,2\n2026-05-13,,Sokeri,3")


def test_empty_codes_do_not_make_customers_the_products(files):
    with pytest.raises(Question, match="names the product"):
        files.read("Tanggal,SKU,Nama,Pesanan,Jumlah\n2026-05-13,,Budi,Teh,2")


def test_spanish_loyverse_has_its_receipts_refunds_and_money(files):
    sales = files.read("""
        Fecha,Número de recibo,Tipo de recibo,REF,Artículo,Cantidad,Ventas brutas,Ventas netas,Estado
        13/5/2026 8:10 p. m.,1-1,Venta,10001,Torta,3.000,135.00,120.00,Cerrado
        13/5/2026 8:20 p. m.,1-2,Reembolso,10001,Torta,1.000,45.00,40.00,Cerrado
        13/5/2026 8:30 p. m.,1-3,Venta,10001,Torta,5.000,225.00,225.00,Cancelado""")
    assert sales.daily[["quantity", "revenue"]].to_numpy().tolist() == [[2, 80]]
    assert sales.layout.columns[1].role is ColumnRole.RECEIPT


def test_shipping_fees_are_no_products(files):
    fees = ["Ongkir JNT VIP", "Biaya kirim Bandung", "Envío", "Express shipping", "Delivery (zone 2)"]
    goods = ["Shipping box", "Kaos gratis ongkir", "Postage stamp", "Express"]
    sales = files.read("\n".join(["Date,Item,Qty", *(f"2026-05-13,{name},1" for name in fees + goods)]))
    assert [product.name for product in sales.products] == goods
    assert sales.left_out.counts == {Reason.NOT_A_PRODUCT: 5}


FINNISH = "Päivä,Tuote,Määrä,Hinta\n13.5.2026,Tee,2,3\n14.5.2026,Sokeri,1,4"


def test_unknown_headings_are_not_taken_for_products(files):
    with pytest.raises(UnreadableError, match="headings, such as “Päivä”, are not known") as refused:
        files.read(FINNISH)
    assert "Export" not in str(refused.value)


def test_one_known_heading_does_not_make_the_others_products(files):
    with pytest.raises(UnreadableError, match="“Towar”, are not known"):
        files.read("Data,Towar,Ilość,Wartość\n13.5.2026,Sól,2,3\n13.5.2026,Mak,1,4\n14.5.2026,Mak,1,4")


def test_command_line_offers_the_columns_under_unknown_headings(files, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["preview", str(files.write(FINNISH))])
    said = f"{stopped.value.code}{capsys.readouterr().err}"
    assert "--column" in said
    assert "3: Määrä" in said


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Date,Item,Qty\n2026-05-13,Teh,", "no quantity, such as line 2"),
        ("Date,Item,Qty\n" + "2026-05-13,Teh,1\n" * 3 + ",Teh,1\n" * 3, "no date, such as line 5"),
        ("Date,Item,Qty\n" + "2026-05-13,Teh,1\n" * 3 + ",Teh,1\n" * 2 + "soon,Teh,1", "“soon” on line 7"),
        ("Date,Item,\n2026-05-13,Teh,3\n2026-05-13,Gula,2", "Is it column 3, “#3”"),
    ],
)
def test_no_message_quotes_an_empty_cell(files, text, said):
    with pytest.raises(UnreadableError, match=said):
        files.read(text)
