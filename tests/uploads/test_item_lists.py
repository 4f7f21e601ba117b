"""A till's item list through the pages: preview, import, refresh, undo."""

import pytest

from funanmart.catalog import parts
from funanmart.restock import estimate
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Role
from funanmart.uploads import flow
from tests.support.catalog import places
from tests.support.days import pass_days
from tests.support.ordering import count, day, product, set_terms
from tests.support.shops import client_for, start_with_lines, steady_lines
from tests.support.uploads import import_list, page_of, post, problems, send

LIST = """\
Kode Barang;Barcode;Nama Barang;Kategori;Rak;Stok Akhir;Harga Beli;Harga Jual;Supplier
B01;8991001;Beras Pandan Wangi;Lain;A1;25;9.750;12.000;Grosir Timur
T03;;Teh;Lain;A2;-3;4.500;6.000;grosir  timur
S09;;Sapu;Alat;B1;40;12.000;18.000;CV Barat
"""


@pytest.fixture(autouse=True)
def _sales(shop):
    """Rice sells 10 a day at 12,000, oil 4 at 30,000, and tea 2 at 6,000."""
    start_with_lines(shop, steady_lines(day(shop, -1), days=14))


def stock(shop, code):
    return estimate.on_hand(shop.outlet, [product(shop, code).pk])[0]


def everything(shop):
    return (
        list(shop.products.order_by("pk").values()),
        list(shop.product_terms.exclude(unit_cost=None).order_by("pk").values()),
        list(shop.suppliers.values_list("name")),
        list(shop.categories.order_by("pk").values()),
        list(shop.movements.standing().values_list("product", "quantity")),
        parts.stored(shop),
    )


def test_one_list_brings_everything_after_a_preview_that_changes_nothing(shop, owner):
    before = everything(shop)
    upload = send(owner, shop, LIST.encode())
    assert "Rp9,750" in page_of(owner, upload)
    assert everything(shop) == before

    post(owner, "uploads:confirm", upload)

    rice, broom = product(shop), product(shop, "S09")
    assert (rice.name, rice.barcodes, rice.shelf, stock(shop, "B01")) == ("Beras", ["8991001"], "A1", 25)
    assert (rice.terms.unit_cost, rice.terms.price, rice.terms.supplier.name) == (
        9750,
        12_000,
        "Grosir Timur",
    )
    assert (places(shop)["B01"], places(shop)["S09"]) == ("Sembako › Pokok", "Alat")
    assert (broom.name, stock(shop, "S09"), shop.suppliers.count()) == ("Sapu", 40, 2)
    assert product(shop, "T03").movements.get().quantity == -3
    assert Coverage(shop.outlet).n_days == 14


def test_undoing_leaves_no_trace_and_can_itself_be_undone(shop, owner):
    set_terms(shop, unit_cost=9000)
    count(shop, 70, on=-2)
    before = everything(shop)
    upload = import_list(owner, shop, LIST)

    post(owner, "uploads:undo", upload)
    assert (everything(shop), stock(shop, "B01")) == (before, 50)

    count(shop, 7, "T03")
    post(owner, "uploads:redo", upload)
    assert [stock(shop, code) for code in ("B01", "T03", "S09")] == [25, 7, 40]
    assert product(shop).terms.unit_cost == 9750


def test_undoing_keeps_what_was_changed_or_used_since(shop, owner):
    upload = import_list(owner, shop, LIST)
    set_terms(shop, unit_cost=9999)
    count(shop, 38, "S09")

    post(owner, "uploads:undo", upload)

    assert (product(shop).terms.unit_cost, product(shop).terms.price, stock(shop, "S09")) == (9999, None, 38)


def test_after_30_days_a_list_stays(shop, owner):
    upload = import_list(owner, shop, LIST)
    pass_days(31, only=[flow.IMPORT_JOB])

    post(owner, "uploads:undo", upload)

    assert "undone for 30 days" in page_of(owner, upload)
    assert product(shop).movements.standing().get().quantity == 25


def test_a_later_list_refreshes_the_stock_and_an_older_one_loses_the_sales_since(shop, owner):
    import_list(owner, shop, "Kode;Stok\nB01;100", day=day(shop, -3))
    assert stock(shop, "B01") == 100 - 2 * 10

    import_list(owner, shop, "Kode;Stok\nB01;64")
    assert stock(shop, "B01") == 64

    import_list(owner, shop, "Kode;Stok;Harga Beli\nB01;1;900", without_stock="on")
    assert (stock(shop, "B01"), product(shop).terms.unit_cost) == (64, 900)


def test_a_choice_of_columns_is_remembered(shop, owner):
    upload = send(owner, shop, b"Kode;Harga Beli;Fisik X\nB01;900;12")
    columns = {"column_0": "code", "column_1": "cost", "column_2": "stock"}
    post(owner, "uploads:columns", upload, **columns)
    post(owner, "uploads:confirm", upload)

    import_list(owner, shop, "Kode;Harga Beli;Fisik X\nM02;900;5")

    assert (stock(shop, "B01"), stock(shop, "M02")) == (12, 5)


def test_staff_bring_products_and_stock_but_no_terms(shop):
    staff = client_for(shop, Role.STAFF)

    upload = import_list(staff, shop, LIST)

    assert "ask an admin" in page_of(staff, upload)
    assert (stock(shop, "S09"), shop.product_terms.count(), shop.suppliers.count()) == (40, 0, 0)


def test_a_product_with_another_code_is_found_by_its_name_and_keeps_both(shop, owner):
    upload = import_list(owner, shop, "Kode;Nama Barang;Stok\n1001;Beras;5")
    import_list(owner, shop, "Kode;Stok\n1001;6")

    assert "found by their names" in page_of(owner, upload)
    assert (shop.products.count(), stock(shop, "B01")) == (3, 6)


def test_three_slof_are_not_three_pieces(shop, owner):
    upload = send(owner, shop, b"Kode;Satuan;Stok;Harga Beli;Harga Jual\nT03;SLOF;3;50.000;58.000")
    assert "How many pcs in one slof?" in page_of(owner, upload)

    post(owner, "uploads:units", upload, size_0="10")
    post(owner, "uploads:confirm", upload)

    assert (stock(shop, "T03"), product(shop, "T03").terms.unit_cost) == (30, 5000)
    import_list(owner, shop, "Kode;Stok\nT03;2 slof 4 pcs")
    assert stock(shop, "T03") == 24


def test_a_unit_at_the_price_of_the_sales_is_their_unit(shop, owner):
    import_list(owner, shop, "Kode;Satuan;Isi;Stok;Harga Jual\nM02;DUS;12;3;30.500")

    oil = product(shop, "M02")
    assert (oil.unit_name, oil.terms.pack_size, stock(shop, "M02")) == ("dus", None, 3)


def test_numbers_in_a_unit_that_nobody_knows_are_not_taken(shop, owner):
    upload = send(owner, shop, b"Kode;Satuan;Stok;Supplier\nT03;BAL;3;Jaya\nB01;KG;7;Jaya")

    post(owner, "uploads:units", upload)
    post(owner, "uploads:confirm", upload)

    upload.refresh_from_db()
    assert "one bal is not known" in problems(upload)[0][1]
    assert list(shop.movements.values_list("product__code", "quantity")) == [("B01", 7)]
    assert (product(shop, "T03").terms.supplier.name, product(shop).unit_name) == ("Jaya", "kg")


def test_a_list_brings_recipes_but_no_circle(shop, owner):
    header = "SKU,Name,Cost,SKU of included item,Quantity of included item\n"
    import_list(owner, shop, header + "P1,Parsel,0,B01,2\n,,,T03,1\nP2,Paket,0,X9,1")
    recipes = {product(shop, "P1").pk: {product(shop).pk: 2, product(shop, "T03").pk: 1}}
    assert parts.stored(shop) == recipes

    upload = send(owner, shop, (header + "B01,Beras,5,P1,1").encode())
    post(owner, "uploads:confirm", upload)

    assert "cannot be made of itself" in page_of(owner, upload)
    assert parts.stored(shop) == recipes
