import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from funanmart import category_paths
from funanmart.catalog import arranging
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Role
from tests.support.catalog import category_ids, places, upload_next_week
from tests.support.shops import client_for, import_lines, make_shop, url

AWKWARD = [
    "A > B",
    "A › B",
    '"Big"',
    '12" pipe',
    "=1+1",
    "'=x",
    "-",
    "01",
    "1",
    "a;b,c",
    "<b>",
    "Total",
    "茶",
]


def preview(client, shop, content):
    content = content.encode() if isinstance(content, str) else content
    return client.post(url("catalog:sheet", shop), {"file": SimpleUploadedFile("sheet", content)})


def agree(client, shop, page):
    return client.post(url("catalog:sheet", shop), {"moves": page.context["signed_moves"]}, follow=True)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.text("a >›\"'=", min_size=1).map(str.strip).filter(bool), max_size=4))
def test_any_names_survive_as_one_cell(names):
    assert list(category_paths.split(category_paths.join(names))) == names


@pytest.mark.parametrize("kind", ["csv", "csv-semicolon", "xlsx"])
def test_the_download_restores_every_product_to_its_place(shop, admin, kind):
    for name in AWKWARD:
        top = arranging.add(shop, None, name)
        shop.products.create(code=name, name=name, category=top)
        shop.products.create(code=f"{name}2", name=name, category=arranging.add(shop, top.pk, name))
    before = dict(shop.products.values_list("code", "category"))
    content = b"".join(admin.get(url("catalog:download_sheet", shop), {"format": kind}).streaming_content)
    assert "This sheet changes nothing" in preview(admin, shop, content).text

    shop.products.update(category=None)
    agree(admin, shop, preview(admin, shop, content))

    assert dict(shop.products.values_list("code", "category")) == before
    assert shop.categories.count() == 2 * len(AWKWARD)


def test_an_edited_sheet_is_shown_first_then_applied_and_outlives_an_upload(stocked, admin):
    before, version = places(stocked), stocked.data_version
    lines = [
        "Kode Barang;Kategori",
        "B01;minuman>Panas > Manis",
        "M02;",
        "X99;Lain",
        "B01;Sembako",
        "T03;" + "x" * 201,
    ]

    page = preview(admin, stocked, "\n".join(lines))

    assert "Line 4: There is no product “X99”" in page.text
    assert "Line 5: “Beras” already has another category on line 2" in page.text
    assert "Line 6: The category" in page.text
    assert places(stocked) == before

    for _ in range(2):
        agree(admin, stocked, page)
    stocked.refresh_from_db()
    assert stocked.data_version > version
    upload_next_week(stocked)
    assert places(stocked) == {**before, "B01": "Minuman › Panas › Manis"}
    assert len(category_ids(stocked)) == stocked.categories.count() == 6


def test_codes_that_a_spreadsheet_has_damaged_are_still_found(shop, admin):
    arranging.add(shop, None, "01")
    for code, name in [("007", "Teh"), ("7", "Kopi"), ("8992771234567", "Susu")]:
        shop.products.create(code=code, name=name)

    agree(admin, shop, preview(admin, shop, "code,name,category\n7,Teh,1\n8.99277E+12,Susu,1\n"))

    assert places(shop) == {"007": "01", "7": "", "8992771234567": "01"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a table"),
        (b"code,price\nB01,5\n", "no column named “category”"),
        (b"category,price\nTeh,5\n", "needs a column named “code”"),
        (b"x" * (5 * 2**20 + 1), "larger than 5 MB"),
    ],
    ids=["empty", "pdf", "no category", "no product", "large"],
)
def test_a_wrong_file_is_refused_with_the_cause(shop, admin, content, message):
    assert message in preview(admin, shop, content).context["form"].errors["file"][0]


def test_changes_shown_for_one_shop_do_nothing_in_another(stocked, admin):
    other = make_shop("Other")

    answer = agree(client_for(other, Role.OWNER), other, preview(admin, stocked, "code,category\nB01,Lain\n"))

    assert "Nothing was changed" in answer.text
    assert not other.categories.exists()


@pytest.mark.parametrize(
    ("cell", "place"),
    [
        ('Drinks > "Bottles > 1 L"', ("Drinks", "Bottles > 1 L")),
        ("Bottles >1L", ("Bottles >1L",)),
        ('A > 12" pipe', ("A", '12" pipe')),
    ],
)
def test_a_sales_file_may_quote_a_path_as_the_downloads_do(shop, cell, place):
    import_lines(shop, [("B01", "Aqua", shop.today(), 1, cell)])

    assert Tree(shop).names_down_to(shop.products.get().category_id) == place
