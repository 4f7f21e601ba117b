"""An item list held against the records: old lists, repeated lists, jumps, and whose stock it is."""

import io
from datetime import datetime, time, timedelta

import pytest
from django.utils import timezone

from funanmart.restock import estimate
from funanmart.sales.models import FOLDER_CHANNEL, UploadState
from funanmart.stock import movements
from funanmart.uploads import flow
from tests.support import clock
from tests.support.forms import form_on
from tests.support.ordering import count, day, product, set_terms
from tests.support.shops import import_lines, start_with_lines, steady_lines, undo, url
from tests.support.uploads import accept, import_list, page_of, send, work

CODES = ("B01", "M02", "T03")


@pytest.fixture(autouse=True)
def _sales(shop):
    """Rice sells 10 a day at 12,000, oil 4 at 30,000, and tea 2 at 6,000."""
    start_with_lines(shop, steady_lines(day(shop, -1), days=14))


def stock(shop, codes=CODES):
    return estimate.on_hand(shop.outlet, [product(shop, code).pk for code in codes]).tolist()


def cost(shop):
    return shop.product_terms.filter(product=product(shop)).values_list("unit_cost", flat=True).first()


def receive(shop, quantity):
    movements.record(shop.outlet, "received", {product(shop).pk: quantity}, shop.today(), None)


def from_folder(shop, text, name="list.csv", days_old=0):
    """Gives why it waits, or None."""
    saved_at = timezone.now() - timedelta(days_old)
    file = io.BytesIO(text.encode())
    upload = flow.receive(shop, None, name, file, unattended=True, channel=FOLDER_CHANNEL, saved_at=saved_at)
    work()
    upload.refresh_from_db()
    return None if upload.state == UploadState.IMPORTED else str(flow.why_waiting(upload))


@pytest.mark.parametrize(
    ("name", "days_old"),
    [
        ("list.csv", 85),
        ("stok 27-10-2026.csv", 0),
        ("stok_2026_10_27.csv", 0),
        ("export20261027083000.csv", 0),
    ],
)
def test_an_old_list_is_not_todays_stock(shop, owner, name, days_old):
    count(shop, 60)

    assert "seems to be from 2026-10-27" in from_folder(shop, "Kode;Stok\nB01;55", name, days_old)
    accept(owner, shop.uploads.first())

    assert stock(shop, ["B01"]) == [60]


def test_a_list_that_waits_for_its_check_holds_for_the_moment_it_was_sent(shop, owner):
    upload = send(owner, shop, b"Kode;Stok\nB01;30")
    receive(shop, 48)
    clock.advance(days=1)
    import_lines(shop, steady_lines(day(shop, -1), days=1))

    accept(owner, upload)

    assert stock(shop, ["B01"]) == [30 + 48 - 10]


def test_a_list_holds_for_the_moment_at_which_the_browser_says_it_was_saved(shop, owner):
    saved_at = round(timezone.now().timestamp() * 1000)
    clock.advance(hours=1)
    receive(shop, 48)
    file = io.BytesIO(b"Kode;Stok\nB01;30")
    file.name = "list.csv"
    owner.post(url("uploads:list", shop), {"file": file, "saved_at": saved_at})
    work()

    accept(owner, shop.uploads.first())

    assert stock(shop, ["B01"]) == [78]


@pytest.mark.parametrize(("choices", "expected"), [({}, 148), ({"takes_doubted_stock": "on"}, 100)])
def test_an_old_list_that_is_sent_again_to_change_a_price_leaves_the_stock(shop, owner, choices, expected):
    listed = "Kode;Stok;Harga Beli\nB01;100;{}\nM02;40;25000\nT03;20;4000"
    import_list(owner, shop, listed.format(9000))
    import_list(owner, shop, "Kode;Stok\nM02;35")
    receive(shop, 48)

    upload = send(owner, shop, listed.format(9500).encode())
    assert "so that stock is not taken a second time" in page_of(owner, upload)
    accept(owner, upload, **choices)

    assert (stock(shop, ["B01"]), cost(shop)) == ([expected], 9500)


def test_a_new_list_in_which_most_goods_have_not_moved_is_taken(shop):
    listed = "Kode;Nama Barang;Stok\nB01;Beras;{}\n" + "".join(f"P{n};Paku {n};7\n" for n in range(20))
    from_folder(shop, listed.format(100))

    assert from_folder(shop, listed.format(90)) is None
    assert stock(shop, ["B01"]) == [90]


@pytest.mark.parametrize(
    ("choices", "expected"), [({}, [100] * 3), ({"takes_doubted_stock": "on"}, [3, 2, 1])]
)
def test_a_list_that_empties_the_shelves_waits(shop, owner, choices, expected):
    for code in CODES:
        count(shop, 100, code)

    assert "would lose most of their stock: 3" in from_folder(shop, "Kode;Stok\nB01;3\nM02;2\nT03;1")
    accept(owner, shop.uploads.first(), **choices)

    assert stock(shop) == expected


@pytest.mark.parametrize(("choices", "expected"), [({}, 9000), ({"takes_jumps": "on"}, 216_000)])
def test_a_cartons_cost_waits_and_the_rest_of_its_list_is_taken(shop, owner, choices, expected):
    set_terms(shop, unit_cost=9000)

    assert "far from yours, such as that of “Beras”: 1" in from_folder(
        shop, "Kode;Stok;Harga Beli\nB01;5;216000"
    )
    upload = shop.uploads.first()
    assert "Rp9,000 → Rp216,000" in page_of(owner, upload)
    accept(owner, upload, **choices)
    assert (cost(shop), stock(shop, ["B01"])) == (expected, [5])

    undo(upload)
    owner.post(url("uploads:redo", shop, upload.pk))
    assert cost(shop) == expected


def test_a_first_cost_far_above_the_price_is_left_out_and_said(shop, owner):
    upload = import_list(owner, shop, "Kode;Stok;Harga Beli\nB01;5;8160000")

    after = owner.get(f"{upload.get_absolute_url()}?importing", follow=True).text

    assert (cost(shop), stock(shop, ["B01"])) == (None, [5])
    assert "Costs, prices and terms in this list that are not taken: 1." in after


@pytest.mark.parametrize(("choices", "expected"), [({}, 9900), ({"takes_older": "on"}, 9000)])
def test_a_cost_that_is_newer_than_the_list_stays(shop, owner, choices, expected):
    upload = send(owner, shop, f"Stok per {day(shop, -3)}\nKode;Stok;Harga Beli\nB01;50;9000".encode())
    set_terms(shop, unit_cost=9900)
    # This preview did not show the newer cost, so no choice on it overwrites that.
    accept(owner, upload, **choices)
    assert cost(shop) == 9900

    again = send(owner, shop, f"Stok per {day(shop, -3)}\nKode;Stok;Harga Beli\nB01;51;9000".encode())
    assert "changed after this list was made" in page_of(owner, again)
    accept(owner, again, **choices)
    assert cost(shop) == expected


def test_a_list_with_an_unread_column_of_stock_waits_once_and_says_so(shop, owner):
    listed = "Kode;Nama Barang;Harga Beli;Sisa Fisik Skrg\nB01;Beras;{};12"

    assert "Sisa Fisik Skrg" in from_folder(shop, listed.format(9000))
    accept(owner, shop.uploads.first())

    assert from_folder(shop, listed.format(9100)) is None
    assert "Sisa Fisik Skrg" in page_of(owner, shop.uploads.first())


def test_a_list_of_which_nothing_can_be_taken_waits(shop):
    assert from_folder(shop, "Kode;Stok\nX1;5\nX2;7") == "Nothing in this list can be taken."


def test_a_list_that_names_another_outlet_goes_there_unless_the_owner_says_otherwise(shop, owner):
    shop.outlets.update(name="Pusat")
    pusat, pasar = shop.outlets.get(), shop.outlets.create(name="Pasar")

    def stock_goes_to(store, **choices):
        owner.get(url("uploads:list", shop), {"outlet": pusat.pk})
        upload = send(owner, shop, f"Kode;Outlet;Stok\nB01;{store};{shop.uploads.count()}".encode())
        accept(owner, upload, **choices)
        return [movement.outlet for movement in upload.movements.all()]

    assert stock_goes_to("Pasar") == [pasar]
    assert stock_goes_to("Cabang Utara") == []
    assert stock_goes_to("Cabang Utara", stock_outlet=pusat.pk) == [pusat]
    assert stock_goes_to("Cabang Utara") == [pusat]


def test_the_day_of_a_list_that_only_seems_old_can_be_corrected(shop, owner):
    count(shop, 60)
    upload = send(owner, shop, b"Kode;Stok\nB01;55", "stok 27-10-2026.csv")

    form = form_on(owner, upload.get_absolute_url(), url("uploads:confirm", shop, upload.pk))
    form.send(day=shop.today())
    work()

    assert stock(shop, ["B01"]) == [55]


@pytest.mark.parametrize(("saved_hour", "expected"), [(7, 30 - 10), (21, 30)])
def test_yesterdays_list_is_its_closing_stock_unless_it_was_saved_in_the_morning(shop, saved_hour, expected):
    saved_at = datetime.combine(day(shop, -1), time(saved_hour), shop.zone)

    from_folder(shop, "Kode;Stok\nB01;30", days_old=(timezone.now() - saved_at) / timedelta(days=1))

    assert stock(shop, ["B01"]) == [expected]


def test_an_old_list_that_is_sent_again_to_change_one_cost_leaves_a_newer_one(shop, owner):
    listed = "Kode;Stok;Harga Beli\nB01;100;9000\nM02;40;{}\nT03;20;4000"
    import_list(owner, shop, listed.format(25000))
    receive(shop, 48)
    set_terms(shop, unit_cost=9900)

    import_list(owner, shop, listed.format(26000))

    assert dict(shop.product_terms.values_list("product__code", "unit_cost")) == {
        "B01": 9900,
        "M02": 26000,
        "T03": 4000,
    }


def test_a_cost_that_the_owner_has_declined_does_not_hold_up_the_next_list(shop, owner):
    set_terms(shop, unit_cost=9000)
    assert from_folder(shop, "Kode;Stok;Harga Beli\nB01;5;216000")
    accept(owner, shop.uploads.first())

    assert from_folder(shop, "Kode;Stok;Harga Beli\nB01;6;216000") is None
    assert (cost(shop), stock(shop, ["B01"])) == (9000, [6])
    assert from_folder(shop, "Kode;Stok;Harga Beli\nB01;7;20000")
