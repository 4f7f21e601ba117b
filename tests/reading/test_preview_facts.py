"""What the reader tells about a file besides its sales, and the choices it takes."""

import json
from datetime import date, timedelta

import pytest

from funanmart.reading import (
    ROLE_LABELS,
    ColumnRole,
    Layout,
    Question,
    ReadOptions,
    Reason,
    UnreadableError,
    limits,
    read_sales,
    template_file,
)
from funanmart.reading.options import ROLE_LABELS_BY_KIND

SHOPS = """
    Outlet,Date,Customer,Item,Qty,Status,Cashier
    North,2026-05-13,Budi,Teh,2,Paid,Siti
    South,2026-05-13,Budi,Teh,3,Paid,Siti

    North,2026-05-13,Budi,Gula,9,Void,Siti
    North,31/02/2026,Budi,Kopi,1,Paid,Siti
    North,2026-05-13,Budi,Susu,#REF!,Paid,Siti
    North,2026-05-13,Budi,Susu,8992771234567,Paid,Siti
    North,2026-05-13,Budi, Jr,Susu,1,Paid,Siti
    North,2026-05-20,Budi,Mie,1,Paid,Siti"""


def through_json(value):
    return json.loads(json.dumps(value.to_json()))


def test_several_outlets_are_a_question(files):
    with pytest.raises(Question) as asked:
        files.read(SHOPS)
    question = Question.from_json(through_json(asked.value))
    teas = [
        files.units_of(read_sales(files.path, ReadOptions().answered(question.option, choice.value)))
        for choice in question.choices[1:]
    ]
    apart = read_sales(files.path, ReadOptions().answered(question.option, question.choices[0].value))
    assert [apart.table("quantity", outlet)[0, 0] for outlet in (0, 1)] == [2, 3]
    assert [units["2026-05-13", "Teh"] for units in teas] == [2, 3, 5]
    assert files.read(remembered={asked.value.layout.signature: ReadOptions(outlets=("South",))}).lines == 1


def test_rows_left_out_have_line_and_reason(files):
    sales = files.read(SHOPS, outlets=("north",), today=date(2026, 5, 14))
    assert [(row.line, row.reason.text, row.product, row.quantity) for row in sales.left_out.rows] == [
        (3, Reason.OTHER_OUTLET.value, "Teh", "3"),
        (5, Reason.CANCELLED.value, "Gula", "9"),
        (6, Reason.BAD_DATE.value, "Kopi", "1"),
        (7, Reason.BAD_QUANTITY.value, "Susu", "#REF!"),
        (8, Reason.HUGE_QUANTITY.value, "Susu", "8992771234567"),
        (9, Reason.SHIFTED.value, "", ""),
        (10, Reason.FUTURE.value, "Mie", "1"),
    ]
    assert (sales.lines, sales.left_out.total, sales.outlets) == (1, 7, ("North",))


def test_rows_left_out_are_bounded_but_all_counted(files):
    sales = files.read("Date,Item,Status\n2026-05-13,Teh,Paid\n" + "2026-05-13,Teh,Void\n" * 1500)
    assert (len(sales.left_out.rows), sales.left_out.total) == (limits.MAX_LEFT_OUT_ROWS, 1500)


@pytest.mark.parametrize(
    "content",
    [
        SHOPS,
        "Item,Qty,Total\n13/05/2026,Budi,\nKasir: Siti,,\nTeh,2,13\nBudi,Siti,\n14/05/2026,,\nTeh,1,6",
        "Date,Item,Qty\n2026-05-13,Budi,\n,Teh,2\n2026-05-14,Siti,\n,Teh,1",
        "Tanggal,Nama,Produk,Qty,Catatan\n2026-05-13,Budi,Teh,2,Siti\n2026-05-13,Budi,Teh,2,Batal",
    ],
)
def test_nothing_about_customers_or_staff_is_kept(files, content):
    sales = files.read(content, outlets=("*",))
    used = [column for column in sales.layout.columns if column.role != ColumnRole.IGNORE]
    kept = repr((used, sales.left_out, sales.products, sales.notes))
    assert "Teh" in kept
    assert "Budi" not in kept
    assert "Siti" not in kept


def test_columns_can_be_assigned_when_none_is_recognised(files):
    with pytest.raises(UnreadableError) as refused:
        files.read("Myynti\nPäivä;Tuote;Määrä\n13.5.2026;Tee;2\n14.5.2026;Tee;3")
    layout = Layout.from_json(through_json(refused.value.layout))
    assert layout == refused.value.layout
    assert [(column.header, column.samples) for column in layout.columns[1:]] == [
        ("Tuote", ("Tee",)),
        ("Määrä", ("2", "3")),
    ]

    chosen = ReadOptions({1: ColumnRole.NAME, 2: ColumnRole.QUANTITY}, outlets=("*",))
    remembered = {layout.signature: ReadOptions.from_json(through_json(chosen))}
    assert remembered[layout.signature] == chosen
    next_week = files.read("PÄIVÄ,TUOTE,MÄÄRÄ\n20.5.2026,Tee,4", remembered=remembered)
    assert files.units_of(next_week) == {("2026-05-20", "Tee"): 4}
    assert next_week.layout.columns[1].samples == ("Tee",)


def test_a_chosen_column_replaces_the_detected_one(files):
    files.write("Date,Item,Qty,Packed\n2026-05-13,Teh,2,5")
    assert files.units(columns={3: ColumnRole.QUANTITY}) == {("2026-05-13", "Teh"): 5}
    with pytest.raises(UnreadableError, match="no column 9"):
        files.read(columns={8: ColumnRole.QUANTITY})


def test_every_role_has_a_label():
    assert set(ROLE_LABELS).union(*ROLE_LABELS_BY_KIND.values()) == set(ColumnRole)


def trading(days, hours=range(8, 20), first=date(2026, 3, 2)):
    """Two lines an hour on each of these days."""
    return [f"{first + timedelta(day)} {hour}:{m},Teh" for day in days for hour in hours for m in (10, 40)]


def read_lines(files, lines, **options):
    return files.read("\n".join(["Date,Item", *lines]), **options)


def test_last_day_that_stops_at_noon_is_cut_short(files):
    sales = read_lines(files, trading(range(28)) + trading([28], range(8, 12)))
    assert sales.last_day_cut_short
    assert sales.history()[0].missing.tolist() == [False] * 28 + [True]


def test_weak_or_short_weekday_is_not_cut_short(files):
    mornings = [line for day in range(29) for line in trading([day], range(8, 20 if day % 7 else 12))]
    assert not read_lines(files, mornings).last_day_cut_short
    assert not read_lines(files, trading(range(28)) + trading([28], (8, 19))).last_day_cut_short


@pytest.mark.parametrize(
    ("hours", "today", "cut"), [(2, None, True), (6, None, False), (6, date(2026, 3, 30), True)]
)
def test_without_times_only_a_very_thin_day_or_today_is_cut_short(files, hours, today, cut):
    lines = [f"{line[:10]},Teh" for line in trading(range(28)) + trading([28], range(hours))]
    assert read_lines(files, lines, today=today).last_day_cut_short is cut


@pytest.mark.parametrize(
    "strays",
    [["2062-03-05,Teh"], ["2025-03-05,Teh"], ["1970-01-01,Teh"], trading([0], first=date(2000, 1, 1))],
)
def test_stray_dates_do_not_stretch_the_history(files, strays):
    sales = read_lines(files, strays + trading(range(14)))
    assert sales.left_out.counts == {Reason.STRAY_DATE: len(strays)}
    assert sales.history()[0].n_days == 14


def test_trading_days_beyond_a_long_closure_are_kept(files):
    assert read_lines(files, trading([0, *range(400, 430), 900])).history()[0].n_days == 901


def test_progress_rises_to_one(files):
    fractions = []
    read_sales(files.write("\n".join(["Date,Item", *trading(range(100))])), progress=fractions.append)
    assert len(fractions) > 2
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


@pytest.mark.parametrize("language", ["en", "id"])
def test_template_reads_with_every_column_in_use(files, language):
    sales = files.read(template_file(language))
    assert sales.daily["quantity"].tolist() == [2, 3]
    assert (
        " ".join(column.role for column in sales.layout.columns) == "date code name category quantity total"
    )
