"""Every row and every column of numbers is used or has a reason, and the file's own totals are checked."""

import pytest

from funanmart.cli import main
from funanmart.reading import ColumnRole, Reason
from funanmart.reading.layout.unused_columns import Unused

HEADER = "Date,Status,Item,Qty,Total\n"
MAY_13 = "2026-05-13,Paid,Teh,20,130\n2026-05-13,Paid,Gula,10,150\n"
MAY_14 = "2026-05-14,Paid,Teh,3,19.50\n"
SALES = HEADER + MAY_13 + MAY_14


def said(files, text, **options):
    return " ".join(map(str, files.read(text, **options).mismatches))


@pytest.mark.parametrize(
    "text",
    [
        SALES + "Total,,,33,299.50",
        SALES + ",,,33,299.50",
        HEADER + "Grand total,,,33,299.50\n" + MAY_13 + MAY_14,
        HEADER + MAY_13 + ",,Subtotal,30,280\n" + MAY_14 + ",,Subtotal,3,19.50\n,,Total,33,299.50",
        SALES + ",,Subtotal,,299.50\n,,VAT,,30\n,,Total,,329.50",
        SALES + ",,Total Teh,23,149.50\n,,Total Gula,10,150",
        SALES + "2026-05-14,Void,Teh,7,45.50\nTotal,,,33,299.50",
        SALES + "2026-05-14,Void,Teh,7,45.50\nTotal,,,40,345",
        SALES + "2026-05-14,Refund,Teh,2,13\nTotal,,,31,286.50",
        SALES + "2026-05-14,Paid,Shipping,1,9\nTotal,,,34,308.50",
        SALES + ",,Total sales,299.50,",
        "Date,Item,Qty\n2026-05-13,Teh,700\n2026-05-13,Gula,500\nTotal,,1.200",
        "Date,Teh,Gula,Total\n2026-05-13,2,1,28000\n2026-05-14,3,0,19500\nTotal,5,1,47500",
    ],
)
def test_totals_that_agree_raise_nothing(files, text):
    assert said(files, text) == ""


@pytest.mark.parametrize(
    ("text", "line", "stated", "read"),
    [
        (SALES + "Total,,,45,", 5, "45 units", 33),
        (SALES + ",,,45,", 5, "45 units", 33),
        (SALES + "Total,,,33,400", 5, "an amount of 400", 299.5),
        (SALES + "31/02/2026,Paid,Teh,4,26\nTotal,,,37,", 6, "37 units", 33),
        (HEADER + MAY_13 + "2026-05-13,,All goods,30,\n" + MAY_14 + "Total,,,34,", 6, "34 units", 63),
        (HEADER + MAY_13 + ",,Subtotal,30,\n" + MAY_14 + ",,Subtotal,5,", 6, "5 units", 3),
        (HEADER + MAY_13 + ",,Subtotal,30,\n" + MAY_14 + ",,Subtotal,3,\n,,Total,50,", 7, "50 units", 33),
        ("Date,Teh,Gula,Gift card,Total\n2026-05-13,2,1,0,3\n2026-05-14,3,2,1,6", 3, "6 units", 5),
        ("Item,Qty\n13/05/2026,\nTeh,2\nTotal :,2\n14/05/2026,\nTeh,3\nTotal :,7", 7, "7 units", 3),
        ("Date,Teh,Gula\n2026-05-13,2,1\n2026-05-14,3,2\nTotal,5,9", 4, "9 units", 3),
        ("Item,13/05/2026,14/05/2026,32/05/2026,Total\nTeh,2,3,1,6\nGula,1,1,0,2", 2, "6 units", 5),
    ],
)
def test_total_that_differs_is_named_with_both_figures(files, text, line, stated, read):
    assert said(files, text).endswith(f"{line} is {stated}, but the lines that were read add up to {read}.")


def test_subtotal_that_was_counted_as_a_sale_is_noticed(files):
    text = HEADER + MAY_13 + "2026-05-13,,Semua,30,\n" + MAY_14 + "2026-05-14,,Semua,3,\nTotal,,,33,"
    assert "33 units, but the lines that were read add up to 66" in said(files, text)


def test_unlabelled_row_of_sums_under_products_across_is_no_sale(files):
    units = files.units("Date,Teh,Gula\n2026-05-13,2,1\n2026-05-14,3,2\n,5,3")
    assert (units["2026-05-14", "Teh"], sum(units.values())) == (3, 8)


def test_wrong_column_for_the_quantity_does_not_fit_price_and_amount(files):
    text = "Date,Item,Qty,Stock,Price,Total\n2026-05-13,Teh,2,40,5,10\n2026-05-13,Gula,1,25,3,3"
    assert said(files, text) == ""
    assert "such as line 2, the quantity times" in said(files, text, columns={3: ColumnRole.QUANTITY})


def test_column_that_is_skipped_among_the_days_is_a_mismatch(files):
    assert "Column 3 holds" in said(files, "Item,13/05/2026,14/O5/2026,15/05/2026\nTeh,2,3,1\nGula,1,1,2")


def test_every_column_of_numbers_is_used_or_has_a_reason(files):
    sales = files.read(
        "Date,Item,Qty,Total,Discount,Piraan,,Price,Cashier\n2026-05-13,Teh,2,9,1,7,8,5,Siti",
        columns={7: ColumnRole.IGNORE},
    )
    assert sales.unused_columns == {
        Unused.OTHER_FIGURE: ["Discount"],
        Unused.UNKNOWN: ["Piraan", "#7"],
        Unused.CHOSEN: ["Price"],
    }


def test_every_filled_row_but_the_header_is_used_or_has_a_reason(files):
    sales = files.read("""
        Laporan Penjualan

        Item,Qty,Total
        13/05/2026,,
        Teh,2,13
        Kasir:,1,
        Item,Qty,Total
        14/05/2026,,
        Gula,1,15
        Total,3,28
        End of report""")
    reasons = {row.line: Reason(row.reason.text) for row in sales.left_out.rows}
    assert (sales.lines, reasons) == (
        2,
        {**dict.fromkeys([1, 4, 6, 7, 8, 11], Reason.HEADING), 10: Reason.TOTAL},
    )


def test_command_line_reports_a_mismatch(files, capsys):
    main(["preview", str(files.write(SALES + "Total,,,45,"))])
    assert "Mismatch: The file's total on line 5 is 45 units" in capsys.readouterr().err
