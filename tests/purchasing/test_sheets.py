from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.purchasing import terms
from funanmart.restock import estimate
from funanmart.shops.models import Role
from tests.support.ordering import count, day, product, set_terms
from tests.support.shops import client_for, import_lines, make_shop, url

APPS = {"counts": "restock", "terms": "purchasing", "suppliers": "purchasing"}
PRODUCTS = {"007": "Kopi", "7": "Teh", "8992771234567": "=Gula"}


@pytest.fixture(autouse=True)
def _products(shop):
    import_lines(shop, [(code, name, day(shop, -1), 2) for code, name in PRODUCTS.items()])
    shop.products.create(code="-X", name="Lilin")
    shop.country = "ID"
    shop.save()


def upload(client, shop, kind, content, **more):
    file = SimpleUploadedFile("sheet", content.encode() if isinstance(content, str) else content)
    return client.post(url(f"{APPS[kind]}:{kind}_sheet", shop), {"file": file, **more})


def downloaded(client, shop, kind, file_format):
    return b"".join(
        client.get(url(f"{APPS[kind]}:download_{kind}", shop), {"format": file_format}).streaming_content
    )


def stored(shop):
    return (
        list(shop.suppliers.values_list("name", "phone", "lead_days", "order_weekdays", "minimum_order")),
        list(shop.product_terms.order_by("pk").values_list("product", "supplier__name", *terms.FIELDS[1:])),
    )


def counted(shop):
    return dict(shop.movements.filter(is_last_count=True).values_list("product__code", "quantity"))


@pytest.mark.parametrize(
    ("language", "file_format"), [("en", "csv"), ("id", "csv-semicolon"), ("id", "xlsx")]
)
def test_suppliers_and_terms_come_back_as_they_went_out(shop, owner, language, file_format):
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
    files = {kind: downloaded(owner, shop, kind, file_format) for kind in ("suppliers", "terms")}

    for kind, content in files.items():
        outcome = upload(owner, shop, kind, content).context["outcome"]
        assert (outcome.saved, outcome.refused) == (0, [])
    shop.product_terms.all().delete()
    shop.suppliers.all().delete()
    for kind, content in files.items():
        upload(owner, shop, kind, content)

    assert stored(shop) == before


def test_the_count_sheet_changes_nothing_until_it_is_filled_in(shop, owner):
    count(shop, 9, "7")
    blank = downloaded(owner, shop, "counts", "csv").decode()
    assert upload(owner, shop, "counts", blank).context["outcome"].unchanged == 4

    upload(owner, shop, "counts", blank.replace("007,Kopi,,,", "007,Kopi,,,12.5"))

    assert counted(shop) == {"7": 9, "007": 12.5}


def test_a_tills_stock_report_in_indonesian(shop, owner):
    report = (
        f"Laporan Stok\n\nNama Barang;Kode Barang;Stok;Tanggal\nKopi;007;1.200;{day(shop, -1)}\nTeh;;2,5;\n"
    )

    upload(owner, shop, "counts", report)

    assert estimate.on_hand(shop, [product(shop, code).pk for code in ("007", "7")]).tolist() == [1198, 2.5]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("07,,5,", "There is no product “07”"),
        ("7,Lilin,5,", "belongs to another product"),
        ("8.99277E+12,,5,", "rounded"),
        ("007,,many,", "not a number"),
        ("007,,-5,", "count: "),
        ("007,,5,2099-01-01", "date"),
        ("007,,5,2020-01-01", "There is a newer count"),
        ("007,,5,\n007,,6,", "lines 3, 4"),
    ],
)
def test_a_bad_row_is_reported_and_changes_nothing_while_the_good_one_is_taken(shop, owner, rows, reason):
    count(shop, 1, "007")

    page = upload(owner, shop, "counts", f"code,name,count,date\n'-X,,3,\n{rows}\n")

    line, said = page.context["outcome"].refused[0]
    assert (line, counted(shop)) == (3, {"007": 1, "-X": 3})
    assert reason in said


def test_a_price_list_changes_only_its_columns_and_a_bad_row_adds_no_supplier(shop, owner):
    set_terms(shop, "007", shelf_life_days=30, unit_cost=1)
    price_list = "Kode;Pemasok;Harga Beli;Isi\n007;Sumber  Rejeki;Rp 12.500;12\n7;Lain;900;0\n"

    page = upload(owner, shop, "terms", price_list)

    assert stored(shop)[1] == [(product(shop, "007").pk, "Sumber Rejeki", 12, None, 12_500, None, 30, None)]
    assert shop.suppliers.count() == 1
    assert [line for line, _ in page.context["outcome"].refused] == [3]


def test_order_days_are_read_in_either_language_and_a_range_is_refused(shop, owner):
    page = upload(owner, shop, "suppliers", "Pemasok;Hari pesan\nA;Senin, Kamis\nB;friday\nC;Mon-Fri\n")

    assert dict(shop.suppliers.values_list("name", "order_weekdays")) == {"A": [0, 3], "B": [4]}
    assert [line for line, _ in page.context["outcome"].refused] == [4]


@pytest.mark.parametrize(
    "content", ["code,colour\n007,red\n", "count\n5\n", b"\x89PNG\r\n\x1a\n\x00\x00\x00"]
)
def test_a_file_that_is_no_count_sheet_is_refused(shop, owner, content):
    assert "Nothing has changed." in upload(owner, shop, "counts", content).text
    assert not counted(shop)


def test_a_doubtful_number_is_asked_about(shop, owner):
    sheet = "code\tcount\n007\t1.200\n"
    assert 'name="decimal_mark"' in upload(owner, shop, "counts", sheet).text

    upload(owner, shop, "counts", sheet, decimal_mark="comma")

    assert counted(shop) == {"007": 1200}


def test_staff_upload_counts_but_not_terms(shop):
    staff = client_for(shop, Role.STAFF)

    assert upload(staff, shop, "terms", "code,price\n007,5\n").status_code == 403
    assert upload(staff, shop, "counts", "code,count\n007,5\n").context["outcome"].saved == 1


def test_terms_are_changed_for_the_ticked_products_or_for_all_that_fit(shop, owner):
    supplier, address = shop.suppliers.create(name="Jaya"), url("purchasing:terms", shop)
    set_terms(shop, "007", price=5, shelf_life_days=9)

    owner.post(address, {"product": [product(shop, "7").pk], "pack_size": "12"})
    owner.post(f"{address}?q=kopi", {"all": "", "supplier": supplier.pk, "emptied": ["price"]})
    foreign = owner.post(address, {"all": "", "supplier": make_shop("Lain").suppliers.create(name="X").pk})

    assert foreign.context["form"].errors
    assert set(
        shop.product_terms.values_list("product__code", "supplier", "pack_size", "price", "shelf_life_days")
    ) == {
        ("007", supplier.pk, None, None, 9),
        ("7", None, 12, None, None),
    }


def test_one_supplier_and_one_products_terms_are_edited_in_forms(shop, owner):
    fields = {"name": "Jaya", "phone": "0812 3456 7890", "order_weekdays": [3, 0], "minimum_order": "250,000"}
    owner.post(url("purchasing:new_supplier", shop), fields)
    assert "already a supplier" in owner.post(url("purchasing:new_supplier", shop), {"name": "JAYA"}).text
    assert (
        "not a phone number"
        in owner.post(url("purchasing:new_supplier", shop), {"name": "B", "phone": "12"}).text
    )
    kopi = product(shop, "007").pk
    owner.post(
        url("purchasing:product_terms", shop, kopi),
        {"supplier": shop.suppliers.get().pk, "unit_cost": "833.3333"},
    )

    assert stored(shop) == (
        [("Jaya", "0812 3456 7890", None, [0, 3], 250_000)],
        [(kopi, "Jaya", None, None, Decimal("833.333"), None, None, None)],
    )
