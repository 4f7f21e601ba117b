"""The sheets that are downloaded, edited and sent back."""

from decimal import Decimal

import pytest

from funanmart.catalog import arranging
from funanmart.purchasing import terms
from funanmart.shops.models import Role
from funanmart.uploads.item_lists.preview import ListPreview
from tests.support.catalog import places
from tests.support.ordering import count, day, product, set_terms
from tests.support.shops import client_for, import_lines, start_with_lines, url
from tests.support.uploads import import_list, page_of, problems, send

PRODUCTS = {"007": "Kopi", "7": "Teh", "8992771234567": "=Gula"}


@pytest.fixture(autouse=True)
def _products(shop):
    start_with_lines(shop, [(code, name, day(shop, -1), 2) for code, name in PRODUCTS.items()])
    shop.products.create(code="-X", name="Lilin")
    shop.country = "ID"
    shop.save()


def stored(shop):
    return (
        list(shop.suppliers.values_list("name", "phone", "lead_days", "order_weekdays", "minimum_order")),
        list(shop.product_terms.order_by("pk").values_list("product", "supplier__name", *terms.FIELDS[1:])),
    )


def downloaded(client, shop, kind, file_format, headings=""):
    query = {"format": file_format, "headings": headings}
    return b"".join(client.get(url(f"uploads:download_{kind}", shop), query).streaming_content)


def counted(shop):
    return dict(shop.movements.filter(is_last_count=True).values_list("product__code", "quantity"))


@pytest.mark.parametrize(
    ("language", "file_format", "headings"),
    [("en", "csv", ""), ("en", "xlsx", "words"), ("id", "csv-semicolon", "words"), ("id", "xlsx", "")],
)
def test_suppliers_and_terms_come_back_as_they_went_out(shop, owner, language, file_format, headings):
    first = shop.suppliers.create(
        name="+Jaya", phone="+62 812 3456 7890", lead_days=0, order_weekdays=[0, 1, 4, 6]
    )
    second = shop.suppliers.create(name='Maju; "Tbk"', phone="081234567890", minimum_order=1_500_000)
    set_terms(shop, "007", supplier=first, pack_size=24, unit_cost=Decimal("1.125"), price=15_000)
    set_terms(shop, "7", supplier=second, pack_size=0.5, minimum_quantity=1000, shelf_life_days=7)
    set_terms(shop, "8992771234567", service_percent=99)
    set_terms(shop, "-X", price=1000)
    before = stored(shop)
    owner.cookies["django_language"] = language
    files = [downloaded(owner, shop, kind, file_format, headings) for kind in ("suppliers", "terms")]

    for content in files:
        upload = send(owner, shop, content)
        assert (ListPreview.of(upload).changes_something, problems(upload)) == (False, [])
    shop.product_terms.all().delete()
    shop.suppliers.all().delete()
    for content in files:
        import_list(owner, shop, content)

    assert stored(shop) == before


def test_headings_are_fixed_for_programs_and_in_the_readers_language_on_request(shop, owner):
    owner.cookies["django_language"] = "id"

    fixed, worded = (
        downloaded(owner, shop, "counts", "csv", how).decode("utf-8-sig") for how in ("", "words")
    )

    assert fixed.startswith("code,name,category,expected,count,date")
    assert worded.startswith("Kode,Nama,Kategori,Perkiraan stok,Hasil hitung,Tanggal hitung")


def test_the_count_sheet_changes_nothing_until_it_is_filled_in(shop, owner):
    count(shop, 9, "7")
    blank = downloaded(owner, shop, "counts", "csv")
    assert "This file changes nothing" in page_of(owner, send(owner, shop, blank))

    import_list(owner, shop, blank.replace(b"007,Kopi,,,", b"007,Kopi,,,12.5"))

    assert counted(shop) == {"7": 9, "007": 12.5}


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("07,,5,", "There is no product “07”"),
        ("7,Lilin,5,", "belongs to another product"),
        ("8.99277E+12,,5,", "rounded"),
        ("007,,many,", "“many” under “count” is not a number"),
        ("007,,-5,", "under “count” is not between 0 and"),
        ("007,,5,2099-01-01", "cannot be the day of a count"),
        ("007,,5,\n007,,6,", "lines 3, 4"),
    ],
)
def test_a_bad_row_is_reported_and_changes_nothing_while_the_good_one_is_taken(shop, owner, rows, reason):
    count(shop, 1, "007")

    line, said = problems(import_list(owner, shop, f"code,name,count,date\n'-X,,3,\n{rows}\n"))[0]

    assert (line, counted(shop)) == (3, {"007": 1, "-X": 3})
    assert reason in said


def test_a_count_that_is_older_than_the_last_leaves_the_stock_and_says_so(shop, owner):
    count(shop, 1, "007")

    upload = import_list(owner, shop, "code,name,count,date\n'-X,,3,\n007,,5,2020-01-01\n")

    assert counted(shop) == {"007": 1, "-X": 3}
    assert "keep a count which is newer than this list: 1" in page_of(owner, upload)


def test_a_price_list_changes_only_its_columns(shop, owner):
    set_terms(shop, "007", shelf_life_days=30, unit_cost=12_000)
    set_terms(shop, "7", unit_cost=800)

    upload = import_list(
        owner, shop, "Kode;Pemasok;Harga Beli;Isi\n007;Sumber  Rejeki;Rp 12.500;12\n7;;0;-3\n"
    )

    assert stored(shop)[1] == [
        (product(shop, "007").pk, "Sumber Rejeki", 12, None, 12_500, None, 30, None),
        (product(shop, "7").pk, None, None, None, 800, None, None, None),
    ]
    assert [line for line, _ in problems(upload)] == [3]


def test_order_days_are_read_in_the_apps_own_words(shop, owner):
    rows = "A;Senin, Kamis;\nB;Setiap hari;\nC;Senin-Sabtu;\nD;besok;12"

    upload = import_list(owner, shop, f"Pemasok;Hari pesan;No WA\n{rows}")

    assert [days for *_, days, _ in stored(shop)[0]] == [[0, 3], [], [0, 1, 2, 3, 4, 5], []]
    assert [reason for _, reason in problems(upload)] == [
        "“besok” under “Hari pesan” does not name days of the week.",
        "“12” under “No WA” is not a phone number.",
    ]


AWKWARD = ["A > B", "A › B", '"Big"', '12" pipe', "=1+1", "'=x", "01", "1", "a;b,c", "<b>", "Total", "茶"]


@pytest.mark.parametrize("file_format", ["csv", "csv-semicolon", "xlsx"])
def test_the_category_sheet_restores_every_product_to_its_place(shop, owner, file_format):
    for name in AWKWARD:
        top = arranging.add(shop, None, name)
        shop.products.create(code=name, name=name, category=top)
        shop.products.create(code=f"{name}2", name=name, category=arranging.add(shop, top.pk, name))
    before = dict(shop.products.values_list("code", "category"))
    content = downloaded(owner, shop, "categories", file_format)
    assert not ListPreview.of(send(owner, shop, content)).changes_something

    shop.products.update(category=None)
    import_list(owner, shop, content)

    assert dict(shop.products.values_list("code", "category")) == before
    assert shop.categories.count() == 2 * len(AWKWARD)


def test_a_list_of_categories_moves_products_for_good_but_not_for_staff(shop, owner):
    import_list(owner, shop, "Kode Barang;Kategori\n007;Minuman\n7;Minuman")
    moving = "Kode Barang;Kategori\n007;minuman>Panas > Manis\n7;"

    import_list(client_for(shop, Role.STAFF), shop, moving)
    assert places(shop)["007"] == "Minuman"
    import_list(owner, shop, moving)
    import_lines(shop, [("007", "Kopi", day(shop, 0), 1, "Lain")])

    assert (places(shop)["007"], places(shop)["7"]) == ("Minuman › Panas › Manis", "Minuman")


def test_codes_that_a_spreadsheet_has_damaged_are_still_found(shop, owner):
    arranging.add(shop, None, "01")

    import_list(owner, shop, "code,name,category\n7,Kopi,1\n8.99277E+12,'=Gula,1\n")

    assert places(shop) == {"007": "01", "7": "", "8992771234567": "01", "-X": ""}
