from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.db.models import F

from funanmart.operations import backup, daily, restoring
from funanmart.sales.models import HeldChunk, Upload
from funanmart.shops.models import Role
from tests.support.catalog import places
from tests.support.shops import client_for, import_lines, make_shop, till_file, undo, url
from tests.support.uploads import page_of, post, send, stored

MAY = {day: date(2026, 5, day) for day in range(1, 32)}
FIRST = [("B01", "Beras", MAY[4], 2, "Sembako", "Pokok", 5000), ("", "Teh", MAY[5], 3, "Minuman")]


def test_undoing_a_shops_whole_history_can_be_undone(shop, owner):
    upload = import_lines(shop, FIRST)
    before = stored(shop), places(shop)
    post(owner, "uploads:undo", upload)
    assert (stored(shop), places(shop)) == ({}, {})
    assert "Bring it back" in page_of(owner, upload)

    for _ in range(2):
        post(owner, "uploads:redo", upload)

    assert (stored(shop), places(shop)) == before
    assert not HeldChunk.objects.exists()


def test_an_upload_that_is_brought_back_does_not_replace_a_later_correction(shop, owner):
    first = import_lines(shop, FIRST)
    import_lines(shop, [("B01", "Beras", MAY[4], 9)])

    post(owner, "uploads:undo", first)
    post(owner, "uploads:redo", first)

    assert stored(shop) == {("B01", 4): 9, ("Teh", 5): 3}


def test_sales_that_were_uploaded_again_are_not_brought_back_on_top(shop, owner):
    first = import_lines(shop, FIRST)
    undo(first)
    import_lines(shop, FIRST, add=True)

    page = owner.post(url("uploads:redo", shop, first.pk), follow=True)

    assert "already in" in page.text
    assert stored(shop) == {("B01", 4): 2, ("Teh", 5): 3}


@pytest.mark.parametrize(("days", "is_kept"), [(29, True), (31, False)])
def test_undone_sales_are_kept_for_thirty_days(shop, owner, days, is_kept):
    upload = import_lines(shop, FIRST)
    undo(upload)
    Upload.objects.update(undone_at=F("undone_at") - timedelta(days=days))

    daily.run()
    assert HeldChunk.objects.exists() == is_kept
    page = owner.post(url("uploads:redo", shop, upload.pk), follow=True)

    assert (bool(stored(shop)), "no longer kept" in page.text) == (is_kept, not is_kept)


def test_staff_undo_only_their_own_uploads_of_the_last_day(shop):
    staff, history = client_for(shop, Role.STAFF), import_lines(shop, FIRST)
    own, old = (send(staff, shop, till_file([("B01", "Beras", MAY[day], 1)])) for day in (6, 7))
    for upload in (own, old):
        post(staff, "uploads:confirm", upload)
    Upload.objects.filter(pk=old.pk).update(imported_at=F("imported_at") - timedelta(hours=25))

    answers = [staff.post(url("uploads:undo", shop, each.pk)).status_code for each in (history, old, own)]

    assert answers == [403, 403, 302]
    assert stored(shop) == {("B01", 4): 2, ("Teh", 5): 3, ("B01", 7): 1}
    assert "ask an admin" in page_of(staff, history)


def test_an_undone_upload_can_be_brought_back_after_a_restore(transactional_db, tmp_path):
    shop = make_shop()
    upload = import_lines(shop, FIRST)
    undo(upload)
    path = backup.save(tmp_path)
    call_command("flush", interactive=False, verbosity=0)
    restoring.restore(path, replace=False)

    post(client_for(shop, Role.OWNER), "uploads:redo", upload)

    assert stored(shop) == {("B01", 4): 2, ("Teh", 5): 3}
