"""Exports that come late, out of order or beside another till's, and ordinary ones that must not wait."""

import io
from collections import Counter
from datetime import date, timedelta

import pytest
from django.utils import timezone

from funanmart.sales.models import FOLDER_CHANNEL, UploadState
from funanmart.uploads import flow
from funanmart.uploads.previews import Preview
from tests.support.shops import import_lines, till_file, undo, url
from tests.support.uploads import accept, import_list, page_of, send, stored, work

MAY = {number: date(2026, 5, number) for number in range(1, 32)}


def days(first, last, units=10):
    return dict.fromkeys(range(first, last + 1), units)


def rice(units_by_day):
    return [("B01", "Beras", MAY[day], units) for day, units in units_by_day.items()]


def hourly(day, first_hour=8, last_hour=20, units=1):
    return [("B01", "Beras", f"{MAY[day]} {hour:02}:15", units) for hour in range(first_hour, last_hour + 1)]


def sold(shop):
    by_day = Counter()
    for (_, day), units in stored(shop).items():
        by_day[day] += units
    return dict(by_day)


def drop(shop, lines, hours_old=0, **facts):
    """Into the watched folder, unless `facts` say otherwise. Gives why it waits, or None."""
    content = lines if isinstance(lines, bytes) else till_file(lines)
    facts = facts or {"channel": FOLDER_CHANNEL, "saved_at": timezone.now() - timedelta(hours=hours_old)}
    upload = flow.receive(shop, None, "sales.csv", io.BytesIO(content), unattended=True, **facts)
    work()
    upload = shop.uploads.filter(pk=upload.pk, state=UploadState.READY).first()
    return upload and str(flow.why_waiting(upload))


def with_a_void_each_day(units_by_day):
    rows = (
        f"{MAY[day]},B01,Beras,1,{status}\n"
        for day, units in units_by_day.items()
        for status in ["Cancelled", *["Completed"] * units]
    )
    return ("Date,SKU,Item,Qty,Status\n" + "".join(rows)).encode()


def test_a_void_on_each_day_does_not_let_a_second_till_replace_the_first(shop):
    drop(shop, with_a_void_each_day(days(1, 5, 20)))

    assert "20 units where 100 are stored" in drop(shop, with_a_void_each_day(days(1, 5, 4)))
    assert sold(shop) == days(1, 5, 20)


def test_a_void_on_its_first_day_does_not_let_a_file_halve_that_day(shop):
    drop(shop, with_a_void_each_day(days(1, 5, 20)))

    assert drop(shop, with_a_void_each_day({3: 8} | days(4, 6, 20))) is None
    assert sold(shop) == days(1, 6, 20)


def test_a_large_cancelled_order_explains_its_days_loss(shop):
    export = "Date,SKU,Item,Qty,Status\n2026-05-01,B01,Beras,1,Completed\n2026-05-13,B01,Beras,60,{}\n"
    drop(shop, export.format("Completed").encode())

    assert drop(shop, export.format("Cancelled").encode()) is None
    assert sold(shop) == {1: 1}


def test_a_larger_tills_day_does_not_pass_for_the_completion_of_a_smaller_ones(shop):
    drop(shop, hourly(4))

    assert "39 units against 13" in drop(shop, hourly(4, units=3))
    assert sold(shop) == {4: 13}


def test_a_day_that_is_exported_again_an_hour_later_goes_in(shop):
    drop(shop, hourly(4, 8, 9))

    assert drop(shop, hourly(4, 8, 10)) is None
    assert sold(shop) == {4: 3}


@pytest.mark.parametrize("last_hour", [10, 14], ids=["a short morning", "a long morning"])
def test_a_morning_that_comes_after_its_afternoon_completes_the_day(shop, owner, last_hour):
    drop(shop, hourly(4, last_hour + 1) + hourly(5))

    assert drop(shop, hourly(3) + hourly(4, 8, last_hour)) is None
    assert sold(shop) == days(3, 5, 13)

    morning = shop.uploads.first()
    undo(morning)
    owner.post(url("uploads:redo", shop, morning.pk))
    assert sold(shop) == days(3, 5, 13)


def test_an_older_export_adds_its_days_and_takes_back_no_correction(shop):
    drop(shop, rice(days(3, 12) | {5: 8}))

    assert drop(shop, rice(days(1, 10)), hours_old=48) is None
    assert sold(shop) == days(1, 12) | {5: 8}


def test_the_owner_can_prefer_an_older_export(shop, owner):
    drop(shop, rice(days(1, 12) | {5: 8}))
    upload = flow.receive(
        shop,
        None,
        "old.csv",
        io.BytesIO(till_file(rice(days(1, 10)))),
        saved_at=timezone.now() - timedelta(2),
    )
    work()
    assert "is older than" in page_of(owner, upload)

    accept(owner, upload, source=f"{shop.sources.get().pk}:replace")

    assert sold(shop) == days(1, 12)


def test_a_late_refund_does_not_hold_up_the_export_that_completes_a_day(shop):
    drop(shop, [line for day in range(1, 15) for line in hourly(day)] + hourly(15, 8, 9))

    assert drop(shop, hourly(14, 8, 19) + hourly(15) + hourly(16)) is None
    assert (sold(shop)[15], sold(shop)[16]) == (13, 13)


def test_a_late_refund_without_times_is_not_taken_for_half_a_day(shop):
    def shelf(day, first_units=3):
        return [(f"P{n}", f"Paku {n}", MAY[day], 3 if n else first_units) for n in range(10)]

    drop(shop, shelf(3) + shelf(4))

    assert drop(shop, shelf(4, first_units=2) + shelf(5)) is None
    assert sold(shop) == {3: 30, 4: 30, 5: 30}


def test_a_conflict_that_the_owner_has_settled_does_not_hold_up_the_next_export(shop, owner):
    drop(shop, rice(days(1, 10)))
    assert drop(shop, rice(days(1, 4) | days(6, 11)))
    accept(owner, shop.uploads.first())

    assert drop(shop, rice(days(1, 4) | days(6, 12))) is None
    assert sold(shop) == days(1, 12)
    assert drop(shop, rice(days(1, 4) | days(7, 13)))


def test_one_wrong_date_in_a_named_sources_file_does_not_empty_the_weeks_between(shop):
    drop(shop, rice(days(1, 28)), source_name="Kasir")

    assert drop(shop, rice({1: 10} | days(29, 31)), source_name="Kasir") is None
    assert sold(shop) == days(1, 31)
    assert Preview.of(shop.uploads.first()).omissions


def test_a_preview_in_a_unit_that_the_product_no_longer_has_is_read_again(shop, owner):
    upload = send(owner, shop, f"Date,Code,Name,Qty,Unit\n{MAY[1]},M1,Mi,2,dus\n".encode())
    import_list(owner, shop, "Kode;Nama;Satuan;Stok\nM1;Mi;pcs;80\n")

    accept(owner, upload)

    assert (stored(shop), "how much one dus" in str(flow.why_waiting(upload))) == ({}, True)


def test_a_file_that_corrects_only_a_product_is_not_said_to_have_changed_nothing(shop, owner):
    import_lines(shop, rice(days(1, 3)))
    upload = send(owner, shop, till_file([*rice({1: 10, 3: 10}), ("T03", "Teh", MAY[2], 10)]))

    accept(owner, upload)

    assert (stored(shop)["T03", 2], upload.status) == (10, "Imported")
