"""Dates and numbers: each spelling, and how a column's doubts are settled."""

from datetime import date

import pytest

from funanmart.reading import Question, ReadOptions, UnreadableError
from funanmart.reading.values import numbers


def dated(*days, title=""):
    return "\n".join([title, "Date;Item;Qty", *(f"{day};Teh;1" for day in days)])


def days_of(sales):
    return [f"{day:%Y-%m-%d}" for day in sales.daily["date"]]


@pytest.mark.parametrize(
    "written",
    [
        *("2026-08-17", "2026/8/17", "2026.08.17", "20260817", "20260817235900", "2026年8月17日"),
        *("17/08/2026", "8/17/2026", "17.08.2026", "17-08-26", "8/17/26 11:59 PM", "17/08/2026 23.59.00"),
        *("17 Agustus 2026", "17-Agt-26", "17 Agu 2026 23:59 WIB", "Senin, 17 Agustus 2026", "17AUG2026"),
        *("Aug 17, 2026", "August 17th 2026 at 11:59pm", "Mon Aug 17 23:59:00 WIB 2026", "17 août 2026"),
        *("2026-08-17T23:59:00Z", "2026-08-17T00:01:00.123+07:00", "2026-08-17 23:59:00 -0800"),
        *("46251", "46251.999", "46251,5", "１７/０８/２０２６", "17 08 2026", "Sel, 17 Ags 26 09:15"),
        *("2026-08-17 23.59", "17/Aug/2026:23:59:00", "23:59 17/08/2026", "17-08-2026 - 23:59"),
    ],
)
def test_date_spelling(files, written):
    assert days_of(files.read(dated(written))) == ["2026-08-17"]


def test_one_date_settles_the_order_of_all(files):
    assert days_of(files.read(dated(*["04/05/2026"] * 1000, "13/05/2026"))) == ["2026-05-04", "2026-05-13"]
    assert days_of(files.read(dated("04/05/2026", "04/13/2026"))) == ["2026-04-05", "2026-04-13"]


def test_ambiguous_dates_are_asked_about_with_an_example(files):
    with pytest.raises(Question) as asked:
        files.read(dated("04/05/2026", "06/05/2026"))
    assert asked.value.option == "date_order"
    assert [(choice.value, str(choice.label)) for choice in asked.value.choices] == [
        ("dmy", "“04/05/2026” is 2026-05-04"),
        ("mdy", "“04/05/2026” is 2026-04-05"),
    ]
    assert days_of(files.read(date_order="mdy")) == ["2026-04-05", "2026-06-05"]


@pytest.mark.parametrize(
    ("content", "today"),
    [
        (dated("04/05/2026", title="Periode 01/05/2026 - 31/05/2026"), None),
        (dated("04/05/2026", title="1 Mei 2026 - 7 Mei 2026"), None),
        ("Date;Item;Qty;Payment date\n04/05/2026;Teh;1;20/05/2026", None),
        (dated(*(f"0{day}/05/2026" for day in range(4, 9))), None),
        ("Hari;Tanggal;Item;Qty\nSenin;04/05/2026;Teh;1", None),
        (dated("Monday, 05/04/2026"), None),
        (dated("05/04/2026", "05/11/2026"), date(2026, 5, 12)),
    ],
)
def test_neighbours_settle_the_order_and_the_owner_is_told(files, content, today):
    sales = files.read(content, today=today)
    assert days_of(sales)[0] == "2026-05-04"
    assert "It was read as 2026-05-04" in str(sales.notes[0])


def test_firsts_of_months_are_not_taken_for_a_run_of_days(files):
    with pytest.raises(Question):
        files.read(dated(*(f"0{month}/01/2026" for month in range(1, 9))))


def test_two_digit_year_first(files):
    assert days_of(files.read(dated(*(f"26-05-{day}" for day in range(13, 20)))))[0] == "2026-05-13"


def test_impossible_date_does_not_put_the_year_first(files):
    assert days_of(files.read(dated("13/02/26", "14/02/26", "31/02/26"))) == ["2026-02-13", "2026-02-14"]


def test_dates_in_both_orders_are_refused(files):
    with pytest.raises(UnreadableError, match="day first"):
        files.read(dated("13/05/2026", "05/14/2026"))


def test_dates_that_a_spreadsheet_half_converted_are_put_right(files):
    rows = [[day, "Teh", 1] for day in (date(2026, 11, 5), date(2026, 12, 5), "13/05/2026")]
    assert days_of(files.read([["Date", "Item", "Qty"], *rows])) == ["2026-05-11", "2026-05-12", "2026-05-13"]


def test_remembered_choices_settle_only_real_doubt(files):
    signature = files.read(dated("2026-05-04")).layout.signature
    remembered = {signature: ReadOptions(date_order="mdy", decimal_mark="comma")}
    assert files.units("Date;Item;Qty\n04/05/2026;Teh;1.250", remembered=remembered) == {
        ("2026-04-05", "Teh"): 1250
    }
    proven = "Date;Item;Qty\n04/05/2026;Teh;1.250\n13/05/2026;Teh;0.5"
    assert files.units(proven, remembered=remembered) == {
        ("2026-05-04", "Teh"): 1.25,
        ("2026-05-13", "Teh"): 0.5,
    }


@pytest.mark.parametrize(
    ("written", "value"),
    {
        **{"1,5": 1.5, "0.250": 0.25, ",5": 0.5, "1.277.500": 1277500, "1,277.50": 1277.5, "1 234,5": 1234.5},
        **{"1'234.5": 1234.5, "1,23,456": 123456, "Rp. 6.500,-": 6500, "-$3.65": -3.65, "$-3.65": -3.65},
        **{"(2)": -2, "2-": -2, "−2": -2, "+2": 2, "2e+00": 2, "2 pcs": 2, "x2": 2, "1,5kg": 1.5, "２": 2},
        **{"1/2": 0.5, "1½": 1.5, "IDR 1.500.000": 1500000, "12,50 €": 12.5, "'-2": -2, "1234.567": 1234.567},
    }.items(),
)
def test_number_spelling(written, value):
    assert numbers.parse(written).value(",") == value


@pytest.mark.parametrize(
    "written", ["", "-", "NaN", "inf", "#N/A", "about 2", "2 dozen", "250 g", "10%", "1.2.3", "2-3", "9e999"]
)
def test_not_a_number(written):
    assert not numbers.parse(written).exists


@pytest.mark.parametrize(
    ("lines", "units"),
    [
        (["1.000;;", "1,5;;"], 1001.5),
        (["1.000;;", "0.5;;"], 1.5),
        (["1.000;;", "2.000;;", "35.000;;"], 38),
        (["1.000;;Rp 1.500.000", "2;;Rp 3.000"], 1002),
        (["1.250;Rp 20.000;Rp 25.000", "100;Rp 20.000;Rp 2.000.000"], 101.25),
        (["1.000;1500;1500000", "2.000;1500;3000000", "3.000;1500;4500000"], 6000),
        (["1.248;;Rp 1.872.000", "2;;Rp 3.000"], 1250),
        (["1,255;;", "2;;"], 3.255),
    ],
)
def test_decimal_mark_comes_from_the_column_and_its_neighbours(files, lines, units):
    content = "\n".join(["Date;Item;Qty;Price;Total", *(f"2026-05-13;Teh;{line}" for line in lines)])
    assert files.units(content) == {("2026-05-13", "Teh"): units}


def test_ambiguous_quantity_is_asked_about(files):
    with pytest.raises(Question, match=r"1\.200") as asked:
        files.read("Date;Item;Qty\n2026-05-13;Teh;1.200\n2026-05-13;Teh;2")
    assert asked.value.option == "decimal_mark"
    assert files.units(decimal_mark="point") == {("2026-05-13", "Teh"): 3.2}
    assert files.units(decimal_mark="comma") == {("2026-05-13", "Teh"): 1202}


def test_a_workbooks_own_number_is_never_in_doubt(files):
    assert files.units([["Date", "Item", "Qty"], ["2026-05-13", "Teh", 1.125]]) == {
        ("2026-05-13", "Teh"): 1.125
    }


def test_a_receipts_total_is_not_its_first_lines_revenue(files):
    sales = files.read("""
        Name,Created at,Total,Lineitem name,Lineitem quantity,Lineitem price
        #1,2026-05-13,17,Teh,2,2.50
        #1,2026-05-13,,Gula,1,12""")
    assert sales.daily["revenue"].tolist() == [5, 12]


def test_revenue_is_net_of_refunds_and_returns(files):
    sales = files.read("""
        Tanggal;Produk;Tipe;Qty;Qty Retur;Harga;Subtotal
        2026-05-13;Teh;Penjualan;4;1;6.500;24.000
        2026-05-13;Teh;Retur;1;0;6.500;6.000
        2026-05-13;Gula;Penjualan;2;0;15.000;
        2026-05-13;Kopi;Penjualan;1;0;;""")
    assert sales.daily["quantity"].tolist() == [2, 2, 1]
    assert sales.daily["revenue"].fillna(-1).tolist() == [12_000, 30_000, -1]
