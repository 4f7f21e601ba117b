"""How a file's sales and stock find their outlet."""

import io
import zipfile

import pytest

from funanmart.reading import EACH
from funanmart.sales import ledger
from funanmart.shops.models import Role
from tests.support.api import as_csv, day, sold
from tests.support.shops import client_for, url
from tests.support.sweeps import sweep
from tests.support.uploads import accept, page_of, post, send, work

PUSAT, PASAR = sold("rice", 10, -7, Outlet="Pusat"), sold("rice", 4, -7, Outlet="Pasar")


def units(shop):
    return {
        str(outlet): sum(each.units.sum() for each in ledger.in_force(outlet))
        for outlet in shop.stored.outlets.all()
    }


def sent(shop, lines, **fields):
    """Through the API, without the forecast. Gives the problems."""
    shop.send_file("sales/", as_csv(lines), **fields)
    work()
    return shop.call("get", "status/")["problems"]


@pytest.fixture
def owner(shop):
    return client_for(shop.stored, Role.OWNER)


def test_on_the_page_the_owner_is_asked_once_whether_to_keep_outlets_apart(shop, owner):
    upload = send(owner, shop.stored, as_csv(PUSAT + PASAR).encode())
    assert "each with its own stock and orders" in page_of(owner, upload)
    post(owner, "uploads:answer", upload, answer=EACH)
    assert "For Pusat, Pasar" in page_of(owner, upload)
    accept(owner, upload)

    accept(owner, send(owner, shop.stored, as_csv(sold("rice", 5, -2, Outlet="PASAR") + PUSAT).encode()))

    assert units(shop) == {"Pusat": 70, "Pasar": 5 * 4 + 2 * 5}


@pytest.mark.parametrize("source", sweep({}, slow=[{"source": "till"}]))
@pytest.mark.parametrize(
    "files",
    [[PUSAT, PASAR, PUSAT + PASAR], [PUSAT + PASAR, PASAR, PUSAT], [PUSAT, PUSAT + PASAR, PASAR]],
    ids=["apart first", "together first", "one opens"],
)
def test_files_of_one_outlet_and_of_all_neither_double_nor_replace_each_others_sales(shop, files, source):
    for lines in files:
        assert sent(shop, lines, **source) == []

    assert units(shop) == {"Pusat": 70, "Pasar": 28}
    assert shop.stored.sources.count() == 1


def test_two_outlets_that_sell_the_same_are_not_taken_for_one_file_sent_twice(shop):
    for name in ("Pusat", "Pasar"):
        sent(shop, sold("rice", 3, -7, Outlet=name))

    assert units(shop) == {"Pusat": 21, "Pasar": 21}


def test_a_file_without_outlets_waits_until_one_is_named_and_its_till_is_then_remembered(pair):
    assert sent(pair, sold("tea", 1, -3)) == ["file.csv: It is not clear which outlet these sales are from."]

    sent(pair, sold("tea", 1, -3, -2), source="kiosk", outlet="pasar")
    sent(pair, sold("tea", 1, -1), source="kiosk")

    assert units(pair) == {"Pusat": 560, "Pasar": 224 + 3}


def test_the_owner_says_which_of_the_files_outlets_had_the_sales_so_far(shop, owner):
    sent(shop, sold("rice", 4, -14, -8), source="till")
    assert sent(shop, PUSAT + PASAR, source="till") != []
    upload = shop.stored.uploads.first()
    assert "Import these sales" not in page_of(owner, upload)

    post(owner, "uploads:place", upload, place_0="new", place_1=shop.stored.outlet.pk)
    accept(owner, upload)

    assert units(shop) == {"Pasar": 56, "Pusat": 70}


def test_a_name_that_a_till_has_changed_can_be_given_to_the_same_outlet(shop, owner):
    sent(shop, sold("rice", 10, -14, -8, Outlet="Toko 1"))
    upload = send(owner, shop.stored, as_csv(PUSAT).encode())
    post(owner, "uploads:place", upload, place_0=shop.stored.outlet.pk)
    accept(owner, upload)

    sent(shop, sold("rice", 10, 0, 0, Outlet="Pusat"))

    assert units(shop) == {"Toko 1": 150}


def test_a_renamed_outlet_still_gets_its_tills_sales(pair, owner):
    owner.post(
        url("operations:outlet", pair.stored, pair.pasar.pk), {"name": "Pasar Baru", "shares_stock": "on"}
    )

    sent(pair, sold("rice", 6, 0, 0, Outlet="Pasar"), source="till")

    assert units(pair) == {"Pusat": 560, "Pasar Baru": 230}


def test_undoing_a_file_takes_its_new_outlets_along_and_a_redo_brings_them_back(shop):
    upload = shop.upload(PUSAT + PASAR)

    shop.call("delete", f"sales/{upload['id']}/")
    shop.settle()
    assert (units(shop), shop.stored.runs.count()) == ({"Pusat": 0}, 0)

    shop.post(f"sales/{upload['id']}/redo/")
    assert units(shop) == {"Pusat": 70, "Pasar": 28}


def test_lines_without_an_outlet_are_asked_about_and_not_lost(shop, owner):
    sent(shop, PUSAT + PASAR + sold("tea", 1, -2, Outlet=""))
    upload = shop.stored.uploads.get()
    assert "Lines without an outlet are from" in page_of(owner, upload)

    first = shop.stored.outlet.pk
    post(owner, "uploads:place", upload, place_0=first, place_1="new", place_2=first)
    accept(owner, upload)

    assert units(shop) == {"Pusat": 72, "Pasar": 28}


def test_a_column_with_too_many_outlets_is_refused(shop):
    [problem] = sent(shop, [line for n in range(51) for line in sold("rice", 1, -2, Outlet=f"Kasir {n}")])

    assert "names 51 outlets" in problem
    assert shop.stored.outlets.count() == 1


def test_a_tills_item_list_gives_each_outlet_its_own_column_of_stock(pair):
    listed = (
        "SKU,Name,Cost,Price [Pusat],In stock [Pusat],Price [Pasar],In stock [Pasar]\nrice,Rice,5,9,70,8,3\n"
    )

    for name in ("Pusat", "Pasar"):
        pair.send_file("items/", listed, outlet=name)

    assert [pair.rows("stock/", outlet=name)[0]["stock"] for name in ("Pusat", "Pasar")] == [70, 3]
    [rice] = pair.rows("products/")
    assert (rice["unit_cost"], rice["price"]) == (5, None)


def test_stock_without_an_outlet_waits_and_costs_do_not(pair):
    pair.send_file("items/", "SKU,Name,Cost\nrice,Rice,5\n")
    pair.settle()
    pair.send_file("items/", f"SKU,Name,Stock,Counted on\nrice,Rice,5,{day(0)}\n")

    assert "which outlet this stock is in" in pair.work()["problems"][0]
    assert not pair.stored.movements.exists()


def test_the_shops_download_names_the_outlets_and_reads_back_into_a_new_shop(pair, owner):
    content = b"".join(owner.get(url("operations:download", pair.stored)).streaming_content)
    other = type(pair)(type(pair.stored).objects.create(name="Baru", currency="IDR", time_zone="UTC"))

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        other.send_file("sales/", archive.read("sales.csv").decode())
        assert len(archive.read("forecasts/forecast-settings.csv").splitlines()) <= 2
    work()

    assert units(other) == {"Pusat": 560, "Pasar": 224}


def varied(outlet, more=0):
    return sold("rice", lambda n: more - n, -7, Outlet=outlet)


def test_a_script_whose_till_renames_its_outlet_waits_instead_of_doubling_the_sales(shop):
    sent(shop, varied("Toko Sari"), source="till")

    assert "seems to have these sales already" in sent(shop, varied("Toko Sari Jaya"), source="till")[0]
    assert units(shop) == {"Toko Sari": 28}


def test_splitting_outlets_that_were_added_together_is_warned_of(shop, owner):
    upload = send(owner, shop.stored, as_csv(PUSAT + PASAR).encode())
    post(owner, "uploads:answer", upload, answer="*")
    accept(owner, upload)
    for name in ("Pusat", "Pasar"):
        owner.post(url("operations:new_outlet", shop.stored), {"name": name})

    assert sent(shop, PUSAT + PASAR) != []
    assert "added these outlets together" in page_of(owner, shop.stored.uploads.first())
    assert sum(units(shop).values()) == 98


def test_a_file_of_all_outlets_replaces_what_each_outlets_own_till_had_sent(shop):
    for lines, source in ((PUSAT, "a"), (PASAR, "b"), (PUSAT + PASAR, "a")):
        sent(shop, lines, source=source)

    assert units(shop) == {"Pusat": 70, "Pasar": 28}


def test_a_second_shops_file_does_not_take_the_place_of_sales_that_named_no_outlet(shop):
    sent(shop, sold("rice", 10, -7), source="till")

    assert sent(shop, PASAR, source="till") != []
    assert units(shop) == {"Toko Sari": 70}


def test_undoing_a_file_that_was_placed_wrongly_forgets_its_name(shop, owner):
    sent(shop, PUSAT, source="till")
    upload = send(owner, shop.stored, as_csv(PASAR).encode())
    post(owner, "uploads:place", upload, place_0=shop.stored.outlet.pk)
    accept(owner, upload)
    post(owner, "uploads:undo", upload)

    sent(shop, PASAR, source="till")

    assert units(shop) == {"Pusat": 70, "Pasar": 28}


def test_a_thin_day_is_kept_only_in_the_outlet_that_has_it(shop, owner):
    sent(shop, PUSAT + PASAR[:-1])
    upload = send(
        owner, shop.stored, as_csv(PUSAT[:-1] + sold("rice", 2, -1, Outlet="Pusat") + PASAR).encode()
    )

    accept(owner, upload)

    assert units(shop) == {"Pusat": 70, "Pasar": 28}


def test_a_script_can_say_which_outlet_an_unknown_name_is(pair):
    sent(pair, sold("rice", 6, 0, 0, Outlet="Toko 2"), source="till", outlet="Pasar")

    assert units(pair) == {"Pusat": 560, "Pasar": 230}
