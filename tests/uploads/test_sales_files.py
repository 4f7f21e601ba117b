"""Uploading, previewing, importing and undoing, through the pages."""

from datetime import date, timedelta

import pytest
from django.core import serializers
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from funanmart.catalog import editing
from funanmart.catalog.models import Category
from funanmart.forecasts import history
from funanmart.sales import ledger
from funanmart.sales.models import HeldChunk, SalesDay, Upload, UploadState
from funanmart.uploads import cleanup, forms
from funanmart.uploads.sales_files import storing
from funanmart.uploads.sales_files.comparison import stored_state
from tests.support.shops import csv_rows, import_lines, run_jobs, till_file, undo, url
from tests.support.uploads import accept, page_of, post, send, stored

MAY = {day: date(2026, 5, day) for day in range(1, 32)}
FIRST = [("B01", "Beras", MAY[4], 2, "Sembako"), ("B01", "Beras", MAY[5], 3, "Sembako")]
OVERLAPPING = [("B01", "Beras", MAY[5], 10, "Sembako"), ("T03", "Teh", MAY[6], 1, "Minuman", "Celup")]


def test_nothing_is_stored_before_the_owner_confirms(shop, owner):
    upload = send(owner, shop, till_file(FIRST))

    assert "4 May 2026 – 5 May 2026" in page_of(owner, upload)
    assert (upload.lines, upload.units, upload.preview["new_products"]) == (2, 5, 1)
    assert (stored(shop), shop.products.count()) == ({}, 0)

    owner.post(url("uploads:confirm", shop, upload.pk))
    owner.post(url("uploads:confirm", shop, upload.pk))  # a double click
    run_jobs()

    assert stored(shop) == {("B01", 4): 2, ("B01", 5): 3}
    assert shop.products.get().category.name == "Sembako"
    assert shop.runs.get().first_day == MAY[6]
    assert not HeldChunk.objects.exists()


def test_the_same_sales_twice_change_nothing_even_in_another_order_and_when_added(shop, owner):
    import_lines(shop, OVERLAPPING)
    again = send(owner, shop, till_file(OVERLAPPING[::-1]), "copy.csv")

    assert "already in, from sales.csv" in page_of(owner, again)
    accept(owner, again, source="new", seen=stored_state(again))
    assert stored(shop) == {("B01", 5): 10, ("T03", 6): 1}


@pytest.mark.parametrize(("source", "units"), [("", 10), ("new", 13)])
def test_overlapping_days_are_announced_then_replaced_or_added_and_undo_restores_them(
    shop, owner, source, units
):
    import_lines(shop, FIRST)
    upload = send(owner, shop, till_file(OVERLAPPING))
    assert "Days that are replaced: 1, with 10 units instead of 3." in page_of(owner, upload)
    assert "Another till or a marketplace" in page_of(owner, upload)

    accept(owner, upload, source=source)
    assert stored(shop) == {("B01", 4): 2, ("B01", 5): units, ("T03", 6): 1}

    post(owner, "uploads:undo", upload)
    assert stored(shop) == {("B01", 4): 2, ("B01", 5): 3}
    assert [product.code for product in shop.products.all()] == ["B01"]
    assert [category.name for category in Category.objects.all()] == ["Sembako"]


def test_undoing_an_earlier_upload_leaves_the_later_one(shop, owner):
    first = import_lines(shop, FIRST)
    import_lines(shop, OVERLAPPING)

    post(owner, "uploads:undo", first)

    assert stored(shop) == {("B01", 5): 10, ("T03", 6): 1}


def test_undoing_everything_removes_the_forecast_but_not_an_edited_product(shop, owner):
    upload = import_lines(shop, OVERLAPPING, forecast=True)
    editing.edit(shop, shop.products.get(code="T03"), name="Teh Sariwangi")

    owner.post(url("uploads:undo", shop, upload.pk))
    run_jobs()

    assert not shop.runs.exists()
    assert [product.name for product in shop.products.all()] == ["Teh Sariwangi"]


def test_days_that_came_in_after_the_preview_are_not_replaced_unasked(shop, owner):
    upload = send(owner, shop, till_file(OVERLAPPING))
    import_lines(shop, FIRST)

    post(owner, "uploads:confirm", upload, seen="")

    assert stored(shop) == {("B01", 4): 2, ("B01", 5): 3}
    assert "Days that are replaced: 1" in page_of(owner, upload)


def test_an_import_that_fails_halfway_stores_nothing(shop, owner, monkeypatch):
    upload = send(owner, shop, till_file(FIRST))
    monkeypatch.setattr(storing, "mark_changed", lambda *args, **kwargs: 1 / 0)

    post(owner, "uploads:confirm", upload)

    assert (SalesDay.objects.count(), shop.products.count()) == (0, 0)
    assert "Try again" in page_of(owner, upload)


def test_a_question_is_asked_once_and_remembered_for_that_header(shop, owner):
    upload = send(owner, shop, b"Tanggal,Barang,Jumlah\n04/03/2026,Beras,1\n03/04/2026,Teh,2\n")
    assert "One question about your file" in page_of(owner, upload)

    post(owner, "uploads:answer", upload, answer="dmy")
    post(owner, "uploads:confirm", upload)
    following = send(owner, shop, b"Tanggal,Barang,Jumlah\n05/06/2026,Beras,1\n06/05/2026,Teh,2\n")

    assert ledger.period(shop) == (date(2026, 3, 4), date(2026, 4, 3))
    assert following.preview["days"] == {"2026-05-06": 2, "2026-06-05": 1}


def test_a_changed_column_is_used_and_remembered(shop, owner):
    header = b"Date,Item,Quantity,Isi\n"
    upload = send(owner, shop, header + b"2026-05-04,Beras,1,12\n")

    post(
        owner,
        "uploads:columns",
        upload,
        column_0="date",
        column_1="name",
        column_2="ignore",
        column_3="quantity",
    )
    post(owner, "uploads:confirm", upload)

    assert stored(shop) == {("Beras", 4): 12}
    following = send(owner, shop, header + b"04/05/2026,Beras,1,24\n05/04/2026,Beras,1,24\n")
    post(owner, "uploads:answer", following, answer="mdy")
    accept(owner, following)

    last = send(owner, shop, header + b"04/06/2026,Beras,1,36\n06/04/2026,Beras,1,48\n")
    assert last.preview["days"] == {"2026-04-06": 36, "2026-06-04": 48}  # both choices are kept


def test_a_refused_file_names_the_cause_and_can_be_discarded(shop, owner):
    upload = send(owner, shop, b"Product,Quantity\nBeras,3\n")
    assert upload.state == UploadState.STUCK
    assert "date" in upload.preview["refusal"]["text"]

    post(owner, "uploads:abandon", upload)

    assert (Upload.objects.count(), HeldChunk.objects.count(), shop.products.count()) == (0, 0, 0)


def test_rows_left_out_come_as_a_download_and_no_customer_is_stored(shop, owner):
    content = b"Date,Item,Qty,Customer name,Status\n"
    content += b"2026-05-04,Beras,1,Wayan,Paid\n2026-05-04,=Teh,5,Wayan,Cancelled\n"
    upload = send(owner, shop, content)
    post(owner, "uploads:confirm", upload)

    [row] = csv_rows(owner.get(url("uploads:left_out", shop, upload.pk)))

    assert (row["line"], row["product"], row["reason"]) == ("3", "'=Teh", "The sale was cancelled.")
    assert not HeldChunk.objects.exists()
    assert "Wayan" not in serializers.serialize("json", [*Upload.objects.all(), *shop.jobs.all()])


def test_a_file_over_the_limit_is_refused(shop, owner, monkeypatch):
    monkeypatch.setattr(forms, "MAX_FILE_BYTES", 2**20)

    response = owner.post(url("uploads:list", shop), {"file": SimpleUploadedFile("big.csv", b"x" * 2**21)})

    assert response.context["form"].errors["file"][0].startswith("This file is larger than 1 MB")
    assert not Upload.objects.exists()


def test_an_upload_left_for_a_day_is_deleted_with_its_file(shop, owner):
    imported = import_lines(shop, FIRST)
    send(owner, shop, till_file(OVERLAPPING))
    Upload.objects.update(created_at=timezone.now() - timedelta(hours=25))

    cleanup.abandon_old()

    assert (list(Upload.objects.all()), HeldChunk.objects.count()) == ([imported], 0)


def test_the_template_is_a_file_that_can_be_imported(shop, owner):
    template = owner.get(url("uploads:template", shop)).content

    assert send(owner, shop, template).state == UploadState.READY


def test_a_day_cut_short_is_missing_until_an_upload_completes_it(shop):
    hours = [("B01", "Beras", f"{MAY[day]} {hour:02}:15", 1) for day in range(1, 21) for hour in range(8, 21)]
    import_lines(shop, hours[:-11])
    assert history.load(shop.outlet).history.missing.tolist() == [False] * 19 + [True]

    import_lines(shop, hours[-39:])
    assert not history.load(shop.outlet).history.missing.any()


def test_a_product_is_recognised_when_one_file_has_codes_and_another_does_not(shop):
    import_lines(shop, [("", "Beras", MAY[4], 1)])
    import_lines(shop, [("B01", "Beras", MAY[5], 2), ("007", "Teh", MAY[5], 5), ("7", "Teh", MAY[5], 6)])
    import_lines(shop, [("", "BERAS", MAY[6], 3)])

    assert stored(shop) == {("B01", 4): 1, ("B01", 5): 2, ("B01", 6): 3, ("007", 5): 5, ("7", 5): 6}


def rice(units_by_day):
    return [("B01", "Beras", MAY[day], units) for day, units in units_by_day.items()]


@pytest.mark.parametrize(
    ("choices", "edges"),
    [
        ({}, (10, 10)),
        ({"replace_day": ["2026-05-04"]}, (4, 10)),
        ({"source": "new"}, (14, 13)),
    ],
)
def test_a_day_of_which_the_file_has_only_a_part_stays_unless_the_owner_says_otherwise(
    shop, owner, choices, edges
):
    import_lines(shop, rice({3: 10, 4: 10, 5: 10, 6: 10, 7: 10}))
    upload = send(owner, shop, till_file(rice({4: 4, 5: 10, 6: 3})))
    assert 'name="replace_day" value="2026-05-04">' in page_of(owner, upload)
    assert "only part of that day (3 of 10 units)" in page_of(owner, upload)

    accept(owner, upload, **choices)

    assert (stored(shop)["B01", 4], stored(shop)["B01", 6]) == edges


@pytest.mark.parametrize("correction", [{4: 8}, {4: 8, 5: 8, 6: 8}])
def test_a_file_with_less_on_every_day_is_a_correction(shop, owner, correction):
    import_lines(shop, rice({4: 10, 5: 10, 6: 10}))

    upload = send(owner, shop, till_file(rice(correction)))
    assert 'name="replace_day"' not in page_of(owner, upload)

    accept(owner, upload, source=f"{shop.sources.get().pk}:replace")

    assert [stored(shop)["B01", day] for day in correction] == [8] * len(correction)


def test_a_stored_day_is_kept_by_default_when_the_file_stops_early_on_it(shop, owner):
    hours = [("B01", "Beras", f"{MAY[day]} {hour:02}:15", 1) for day in range(1, 21) for hour in range(8, 21)]
    import_lines(shop, hours)

    accept(owner, send(owner, shop, till_file(hours[:-11])))

    assert stored(shop)["B01", 20] == 13
    assert not history.load(shop.outlet).history.missing.any()


def test_a_file_that_may_go_on_from_a_day_cut_short_says_so(shop, owner):
    hours = [("B01", "Beras", f"{MAY[day]} {hour:02}:15", 1) for day in range(1, 23) for hour in range(8, 21)]
    import_lines(shop, hours[:-37])

    assert "20 May 2026 is completed: 11 units are added to its 2." in page_of(
        owner, send(owner, shop, till_file(hours[-37:]))
    )


def test_a_file_whose_days_were_replaced_can_be_imported_again(shop, owner):
    import_lines(shop, FIRST)
    import_lines(shop, OVERLAPPING)

    accept(owner, send(owner, shop, till_file(FIRST)), replace_day="2026-05-05")

    assert stored(shop) == {("B01", 4): 2, ("B01", 5): 3, ("T03", 6): 1}


def test_a_file_of_the_wrong_year_is_flagged_and_does_not_stretch_the_history(shop, owner):
    import_lines(shop, FIRST)
    assert "Check that the year" not in page_of(owner, send(owner, shop, till_file(OVERLAPPING)))
    upload = send(owner, shop, till_file([("B01", "Beras", date(2016, 5, 6), 2)]))
    assert "Check that the year" in page_of(owner, upload)

    post(owner, "uploads:confirm", upload)

    assert (ledger.period(shop)[0].year, history.load(shop.outlet).history.n_days) == (2016, 2)


def test_older_sales_give_a_name_to_a_bare_code_but_bring_no_old_name_back(shop):
    import_lines(shop, [("B01", "Beras Super", MAY[20], 1), ("T03", "", MAY[20], 1)])
    import_lines(shop, [("B01", "Beras", MAY[4], 1), ("T03", "Teh", MAY[4], 1)])

    assert dict(shop.products.values_list("code", "name")) == {"B01": "Beras Super", "T03": "Teh"}


def test_undo_restores_names_codes_and_categories_unless_a_later_file_agrees(shop):
    import_lines(shop, [("B01", "Beras", MAY[4], 1), ("", "Teh", MAY[4], 1), ("G1", "Gula", MAY[4], 1)])
    wrong = import_lines(
        shop,
        [("B01", "Beras Besi", MAY[5], 1, "Besi"), ("X9", "Teh", MAY[5], 1), ("G1", "Gula Aren", MAY[5], 1)],
    )
    import_lines(shop, [("G1", "Gula Aren", MAY[6], 1)])

    undo(wrong)

    assert set(shop.products.values_list("code", "code_from_file", "name", "category")) == {
        ("B01", True, "Beras", None),
        ("Teh", False, "Teh", None),
        ("G1", True, "Gula Aren", None),
    }
    assert not shop.categories.exists()


def test_a_changed_code_is_pointed_out_and_once_merged_the_name_finds_the_product(shop, owner):
    import_lines(shop, [("T03", "Teh", MAY[4], 1)])
    upload = import_lines(shop, [("899", "Teh", MAY[5], 2)])
    assert "already have, such as “Teh”: 1." in page_of(owner, upload)

    shop.products.filter(code="T03").update(merged_into=shop.products.get(code="899"))
    import_lines(shop, [("", "Teh", MAY[6], 3)])

    assert (stored(shop)["899", 6], shop.products.count()) == (3, 2)
