"""One answer to which product a code, a barcode or a name means."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from funanmart.catalog import search
from funanmart.purchasing import drafts, merging
from tests.support.ordering import certain_shop, count, line, product, set_terms
from tests.support.shops import import_lines, steady_lines, undo, url
from tests.support.uploads import import_list, post, send, stored

MAY_4, MAY_5 = date(2026, 5, 4), date(2026, 5, 5)
BARCODE = "0089686010947"


def results(shop, text):
    return sorted(search.products(shop, text).values_list("code", flat=True))


@pytest.mark.parametrize(("first", "second"), [("00007", "7"), ("7", "00007"), ("ab-1", "AB-1")])
def test_a_code_in_another_spelling_is_the_same_product(shop, first, second):
    import_lines(shop, [(first, "Teh", MAY_4, 1)])
    import_lines(shop, [(second, "TEH", MAY_5, 2)])

    assert stored(shop) == {(first, 4): 1, (first, 5): 2}


def test_but_not_where_the_name_or_a_second_product_speaks_against_it(shop):
    import_lines(shop, [("007", "Teh", MAY_4, 1), ("08", "Gula", MAY_4, 1), ("008", "Gula", MAY_4, 1)])
    import_lines(shop, [("7", "Kopi", MAY_5, 2), ("8", "Gula", MAY_5, 2)])

    assert shop.products.count() == 5


def test_a_barcode_from_one_file_finds_the_product_in_sales_sheets_search_and_orders(shop, owner):
    post(
        owner,
        "uploads:confirm",
        send(owner, shop, f"Date,SKU,Barcode,Item,Qty\n{MAY_4},M1,{BARCODE},Mi,1\n".encode()),
    )
    order = drafts.start(shop.outlet, None)

    import_lines(shop, [(BARCODE, "Mi Goreng", MAY_5, 2)])
    import_list(owner, shop, f"barcode,count\n{BARCODE.lstrip('0')},12\n")
    owner.post(url("purchasing:add_line", shop, order.pk), {"product": BARCODE, "quantity": 5})

    assert stored(shop) == {("M1", 4): 1, ("M1", 5): 2}
    assert (shop.movements.get().product.code, order.lines.get().product.code) == ("M1", "M1")
    assert results(shop, BARCODE) == ["M1"]


def test_a_barcode_that_is_anothers_is_refused(shop, owner):
    certain_shop(shop)
    fields = {"name": "Beras", "category": "none", "status": "active", "barcodes": "123 T03"}

    page = owner.post(url("catalog:edit_product", shop, product(shop).pk), fields)

    assert "“T03” already stands for “Teh”" in page.text
    assert product(shop).barcodes == []


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("creme", ["1"]),
        ("CRÈME BRULEE", ["1"]),
        ("чай", ["2"]),
        ("strasse", ["3"]),
        ("duong", ["4"]),
        ("100%", []),
        ("0003", ["3"]),
    ],
)
def test_search_ignores_case_and_accents(shop, text, codes):
    for code, name in enumerate(["Crème Brûlée", "ЧАЙ", "Straße", "Đường"], 1):
        shop.products.create(code=code, name=name)

    assert results(shop, text) == codes


def test_an_old_code_finds_the_product_that_was_kept(shop, owner):
    certain_shop(shop)
    merging.merge(shop, product(shop, "T03").pk, product(shop).pk)

    listed = owner.get(url("restock:list", shop), {"q": "t03"}).context["lines"]

    assert [each.product.code for each in listed] == ["B01"]


def test_a_merge_carries_over_the_terms_that_the_kept_product_lacks_in_its_own_units(shop):
    certain_shop(shop)
    supplier = shop.suppliers.create(name="Grosir")
    set_terms(shop, "T03", supplier=supplier, pack_size=2, unit_cost=60_000, price=70_000, shelf_life_days=90)
    set_terms(shop, pack_size=None, shelf_life_days=30)

    merging.merge(shop, product(shop, "T03").pk, product(shop).pk, factor=24)

    kept = product(shop).terms
    assert (kept.supplier, kept.pack_size, kept.unit_cost) == (supplier, 48, Decimal(2500))
    assert (kept.price, kept.shelf_life_days) == (None, 30)


def test_the_unit_is_guessed_once_and_then_only_a_person_changes_it(shop, owner):
    yesterday = shop.today() - timedelta(days=1)
    goods = [("B01", "Beras", "", "", 10, 1000), ("C", "Cabai", "", "", 0.35, 1000)]
    import_lines(shop, [*steady_lines(yesterday, 28, goods), ("B01", "Beras", yesterday, 0.5)])
    import_lines(
        shop, steady_lines(yesterday, 14, [("B01", "Beras", "", "", 9.5, 1000), goods[1]]), forecast=True
    )
    count(shop, 60.25)
    assert dict(shop.products.values_list("code", "unit")) == {"B01": "piece", "C": "weight"}
    assert line(shop).order.is_integer()

    fields = {"name": "Beras", "category": "none", "status": "active", "unit": "weight"}
    owner.post(url("catalog:edit_product", shop, product(shop).pk), fields)

    assert line(shop).order == pytest.approx(line(shop).target - 60.25, abs=0.1)


def test_a_few_whole_kilos_do_not_settle_the_unit(shop):
    import_lines(shop, [("C", "Cabai", MAY_4, 1)])
    for day in (MAY_5, date(2026, 5, 6)):
        import_lines(shop, [("C", "Cabai", day, 0.4)])

    assert product(shop, "C").unit == "weight"


def test_renaming_every_product_and_undoing_that_need_no_slow_bulk_update(shop):
    import_lines(shop, [(f"P{n}", f"Lama barang {n}", MAY_4, 1) for n in range(300)])

    with CaptureQueriesContext(connection) as queries:
        upload = import_lines(shop, [(f"P{n}", f"Baru barang {n}", MAY_5, 1, "Rak") for n in range(300)])
        assert shop.products.filter(name__startswith="Baru", category__name="Rak").count() == 300
        undo(upload)

    assert shop.products.filter(name__startswith="Lama", category=None).count() == 300
    assert not [
        query for query in queries if "CASE WHEN" in query["sql"] and query["sql"].startswith("UPDATE")
    ]
