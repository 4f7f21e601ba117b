"""A file whose own total contradicts what was read."""

import io

from funanmart.sales.models import UploadState
from funanmart.uploads import flow
from tests.support.uploads import page_of, post, send, stored, work

FILE = b"Date,Item,Qty,Discount\n2026-05-04,Teh,2,0\n2026-05-05,Teh,3,1\nTotal,,9,1"
MISMATCH = "total on line 4 is 9 units, but the lines that were read add up to 5."


def test_preview_shows_it_and_the_owner_may_import_all_the_same(shop, owner):
    upload = send(owner, shop, FILE)
    page = page_of(owner, upload)
    assert page.index(MISMATCH) < page.index("Import these sales")
    assert "<strong>Discount</strong>: It is another figure" in page

    post(owner, "uploads:confirm", upload)
    assert stored(shop) == {("Teh", 4): 2, ("Teh", 5): 3}


def test_unattended_file_waits(shop):
    upload = flow.receive(shop, None, "sales.csv", io.BytesIO(FILE), unattended=True)
    work()
    upload.refresh_from_db()
    assert (upload.state, stored(shop)) == (UploadState.READY, {})
    assert MISMATCH in str(flow.why_waiting(upload))
