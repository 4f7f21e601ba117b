"""A file of sales held against the stored days: what goes in, what waits, and what the page offers."""

import io
from datetime import date, timedelta

import pytest

from funanmart.forecasts import history
from funanmart.sales.coverage import Coverage
from funanmart.sales.models import FOLDER_CHANNEL, UploadState
from funanmart.shops.models import Role
from funanmart.uploads import flow
from tests.support import clock
from tests.support.days import pass_days
from tests.support.forms import form_on
from tests.support.shops import client_for, import_lines, till_file, undo, url
from tests.support.snapshots import snapshot
from tests.support.uploads import accept, page_of, send, stored, work

MAY = {number: date(2026, 5, number) for number in range(1, 32)}
NO_FORECAST = [flow.IMPORT_JOB]


def rice(units_by_day, code="B01"):
    return [(code, f"Barang {code}", MAY[day], units) for day, units in units_by_day.items()]


def days(first, last, units=10):
    return dict.fromkeys(range(first, last + 1), units)


def sold(shop):
    by_day = {}
    for (_, day), units in stored(shop).items():
        by_day[day] = by_day.get(day, 0) + units
    return by_day


def from_folder(shop, content):
    """Gives why it waits, or None."""
    upload = flow.receive(
        shop, None, "sales.csv", io.BytesIO(content), unattended=True, channel=FOLDER_CHANNEL
    )
    work()
    upload = shop.uploads.filter(pk=upload.pk, state=UploadState.READY).first()
    return upload and str(flow.why_waiting(upload))


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (rice(days(1, 10, 2)), "This file has 20 units where 100 are stored"),
        (rice(days(6, 12, 30)), "This file has 150 units where 50 are stored"),
        (rice(days(6, 12, 11), "T03"), "This file has 55 units where 50 are stored"),
        (rice({10: 30}, "T03"), "This file has other sales on 2026-05-10"),
        (rice(days(1, 4) | days(6, 10)), "This file has other sales on 2026-05-05"),
        (rice({10: 4, 11: 10}), "all of 2026-05-10, or only the rest"),
    ],
    ids=[
        "smaller",
        "larger",
        "about as large, other goods",
        "one larger day",
        "a day is lacking",
        "half a day",
    ],
)
def test_a_file_that_disagrees_waits_and_its_preview_loses_nothing(shop, owner, lines, reason):
    import_lines(shop, rice(days(1, 10)))
    before = stored(shop)

    assert reason in from_folder(shop, till_file(lines))
    assert stored(shop) == before

    accept(owner, shop.uploads.first())
    assert {key: units for key, units in stored(shop).items() if key[1] <= 10} == before


@pytest.mark.parametrize(
    "in_file",
    [days(11, 12), days(5, 12), days(5, 9) | {10: 25, 11: 10}, {10: 25}, days(1, 10) | {4: 8}],
    ids=["new days", "overlap", "the last day in full", "the last day alone", "a small correction"],
)
def test_an_ordinary_export_goes_in_by_itself(shop, in_file):
    import_lines(shop, rice(days(1, 10)))

    assert from_folder(shop, till_file(rice(in_file))) is None
    assert sold(shop) == days(1, 10) | in_file


def test_an_export_that_starts_at_three_does_not_halve_its_first_day(shop):
    hours = [("B01", "Beras", f"{MAY[day]} {hour:02}:15", 1) for day in range(1, 21) for hour in range(8, 21)]
    import_lines(shop, hours[: 15 * 13])

    assert from_folder(shop, till_file(hours[9 * 13 + 7 :])) is None
    assert sold(shop) == days(1, 20, 13)


def test_the_days_that_were_kept_count_once_the_upload_they_were_kept_for_is_undone(shop, owner):
    first = import_lines(shop, rice(days(1, 5)))
    second = send(owner, shop, till_file(rice(days(1, 5, 3))))
    accept(owner, second)
    assert "Nothing was taken from this file." in page_of(owner, second)
    assert "Changed nothing" in owner.get(url("uploads:list", shop)).text

    undo(first)

    assert sold(shop) == days(1, 5, 3)


def test_a_marketplaces_first_file_is_not_filed_under_the_till(shop, owner):
    import_lines(shop, rice(days(1, 5)))
    orders = "Order date,SKU,Item,Qty\n" + "".join(f"{MAY[n]},B01,Barang B01,3\n" for n in (6, 7))

    assert "which till or marketplace" in from_folder(shop, orders.encode())
    accept(owner, shop.uploads.first())
    assert from_folder(shop, till_file(rice(days(4, 8)))) is None

    assert sold(shop) == days(1, 8) | {6: 13, 7: 13}


@pytest.mark.parametrize("cancelled_day", [5, 9], ids=["inside the file", "after its last sale"])
def test_a_day_whose_only_order_was_cancelled_goes_and_comes_back_with_an_undo(shop, cancelled_day):
    def export(cancelled):
        rows = (
            f"{MAY[n]},B01,Beras,{n},{'Cancelled' if n == cancelled else 'Completed'}\n"
            for n in (1, 3, 5, 7, 9)
        )
        return ("Date,SKU,Item,Qty,Status\n" + "".join(rows)).encode()

    from_folder(shop, export(None))

    assert from_folder(shop, export(cancelled_day)) is None
    assert sorted(sold(shop)) == [day for day in (1, 3, 5, 7, 9) if day != cancelled_day]
    undo(shop.uploads.first())
    assert sorted(sold(shop)) == [1, 3, 5, 7, 9]


def test_a_day_that_was_dated_wrong_goes_when_the_owner_says_to_replace(shop, owner):
    import_lines(shop, rice({1: 10, 2: 10, 5: 10}))
    upload = send(owner, shop, till_file(rice({1: 10, 3: 10, 5: 10})))

    accept(owner, upload, source=f"{shop.sources.get().pk}:replace")

    assert sold(shop) == {1: 10, 3: 10, 5: 10}
    assert "Days that lose their sales, since this file has none on them: 1, with 10 units." in page_of(
        owner, upload
    )


def test_a_half_day_is_completed_without_times(shop, owner):
    import_lines(shop, rice(days(1, 9) | {10: 6}))
    upload = send(owner, shop, till_file(rice({10: 4, 11: 10})))
    assert "only the rest of 10 May" in page_of(owner, upload)

    accept(owner, upload, source=f"{shop.sources.get().pk}:rest")

    assert sold(shop) == days(1, 11)


def test_a_choice_to_replace_is_not_applied_to_sales_that_came_in_after_the_preview(shop, owner):
    import_lines(shop, rice(days(1, 5)))
    upload = send(owner, shop, till_file(rice(days(1, 7, 2))))
    seen = owner.get(upload.get_absolute_url()).context["form"].stored_state
    import_lines(shop, rice(days(6, 7)))

    accept(owner, upload, source=f"{shop.sources.get().pk}:replace", seen=seen)

    assert sold(shop) == days(1, 7)
    assert "Check again." in owner.get(f"{upload.get_absolute_url()}?importing", follow=True).text


def test_uploading_days_that_were_called_closed_withdraws_that_answer_until_it_is_undone(shop, owner):
    import_lines(shop, rice(days(1, 5)))
    import_lines(shop, rice(days(9, 12)))
    owner.post(url("sales:answer_gap", shop), {"first_day": MAY[6], "last_day": MAY[8], "answer": "closed"})

    def is_in_calendar():
        return bool(owner.get(url("forecasts:events", shop)).context["page"].object_list)

    upload = import_lines(shop, rice(days(6, 7)))
    assert not is_in_calendar()
    assert [(gap.first_day, gap.last_day) for gap in Coverage(shop.outlet).gaps()] == [(MAY[8], MAY[8])]

    undo(upload)
    assert (is_in_calendar(), Coverage(shop.outlet).gaps()) == (True, [])


def test_replaced_days_are_dropped_once_no_undo_can_bring_them_back(shop, owner):
    def export(units):
        today = clock.today()
        return import_lines(shop, [("B01", "Beras", today - timedelta(back), units) for back in range(1, 21)])

    export(10)
    second = export(11)
    pass_days(29, NO_FORECAST)
    third = import_lines(shop, [("B01", "Beras", second.last_day, 12)])
    assert shop.sales_days.count() == 41
    units_before = history.load(shop.outlet).history.units.tolist()

    pass_days(2, NO_FORECAST)

    assert shop.sales_days.count() == 21
    assert history.load(shop.outlet).history.units.tolist() == units_before
    assert "do not come back" in page_of(owner, second)
    undo(third)
    assert set(sold(shop).values()) == {11}


def test_import_on_a_discarded_preview_says_so(shop, owner):
    upload = send(owner, shop, till_file(rice(days(1, 2))))
    flow.abandon(upload)
    before = snapshot(shop)

    page = owner.post(url("uploads:confirm", shop, upload.pk), follow=True)

    assert "That file has been discarded" in page.text
    assert snapshot(shop) == before


def test_choosing_columns_shows_values_of_unused_ones_until_the_file_is_imported(shop, owner):
    upload = send(owner, shop, b"Date,Item,Qty,Xyz\n2026-05-04,Beras,1,Wayan\n")
    assert "Wayan" in page_of(owner, upload)

    accept(owner, upload)

    assert "Wayan" not in str(snapshot(shop))


def test_staff_of_one_outlet_see_why_their_file_of_another_waits_but_not_its_figures(shop):
    shop.outlets.update(name="Pusat")
    pasar = shop.outlets.create(name="Pasar")
    header = "Date,Outlet,Item,Qty\n"
    from_folder(shop, f"{header}2026-05-04,Pusat,Beras,777\n".encode())
    staff = client_for(shop, Role.STAFF)
    staff.user.memberships.update(outlet_ids=[pasar.pk])

    page = page_of(staff, send(staff, shop, f"{header}2026-05-04,Pusat,Beras,1\n".encode()))

    assert "where you do not work" in page
    assert "777" not in page


@pytest.mark.parametrize(
    "content",
    [
        "KARTU STOK\nTanggal,Nama Barang,Masuk,Keluar,Saldo\n2026-05-04,Beras,9,0,9\n2026-05-05,Beras,0,2,7",
        "LAPORAN BARANG RUSAK\nTanggal,Nama Barang,Qty\n2026-05-04,Beras,3\n2026-05-05,Teh,3",
    ],
    ids=["in question", "declined"],
)
def test_reading_a_file_again_does_not_make_it_sales_unless_the_owner_says_so(shop, owner, content):
    upload = send(owner, shop, content.encode())

    def read_again(**typed):
        form_on(owner, upload.get_absolute_url(), url("uploads:columns", shop, upload.pk)).send(**typed)
        work()
        return shop.uploads.get().state

    assert read_again() == UploadState.STUCK
    assert read_again(kind="sales") == UploadState.READY


def test_an_answer_about_days_that_have_been_uploaded_meanwhile_says_that_it_was_not_saved(shop, owner):
    import_lines(shop, rice(days(1, 12)))
    answer = {"first_day": MAY[6], "last_day": MAY[8], "answer": "closed"}

    page = owner.post(url("sales:answer_gap", shop), answer, follow=True)

    assert ("was not saved" in page.text, shop.closures.count()) == (True, 0)
