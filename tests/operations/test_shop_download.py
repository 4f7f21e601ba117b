import csv
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from django.apps import apps

from funanmart.operations import shop_sales, shop_tables
from funanmart.reading import read_sales
from funanmart.shops.models import ApiToken, Invitation, PasswordReset, Role, User
from tests.support.everything import CUSTOMER, fill_every_table
from tests.support.shops import client_for, import_lines, make_shop, url


def downloaded(client, shop, **query):
    response = client.get(url("operations:download", shop), query)
    return zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))


def rows(archive, name):
    return list(csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig"))))


def test_every_model_leads_to_a_shop_or_is_left_out_with_a_reason():
    unreachable = [model._meta.label for model in shop_tables.models() if not shop_tables.path_to_shop(model)]
    packed = [
        field
        for model in shop_tables.models()
        for field in model._meta.fields
        if field.get_internal_type() == "BinaryField"
        and field.name not in shop_tables.COLUMNS_LEFT_OUT.get(model._meta.label_lower, ())
    ]

    assert unreachable == []
    assert packed == []  # they would silently be missing from the download
    assert set(shop_tables.LEFT_OUT) <= {
        m._meta.label_lower for m in apps.get_models(include_auto_created=True)
    }


def test_the_download_has_every_table_of_this_shop_and_no_secret(db):
    other = fill_every_table("Tetangga", username="tetangga")
    shop = fill_every_table("Toko Maju", username="sari")

    archive = downloaded(client_for(shop, Role.OWNER), shop)

    everything = b"".join(archive.read(name) for name in archive.namelist()).decode()
    assert len(archive.namelist()) == len(shop_tables.models()) + 3
    assert [name for name in archive.namelist() if not rows(archive, name)] == []
    assert other.name.lower() not in everything.lower()
    assert CUSTOMER not in everything
    secrets = [
        *User.objects.exclude(password="").values_list("password", flat=True),
        *ApiToken.objects.values_list("digest", flat=True),
        *Invitation.objects.values_list("digest", flat=True),
        *PasswordReset.objects.values_list("digest", "old_password").get(maker__shop=shop),
    ]
    assert [secret for secret in secrets if secret in everything] == []
    assert [row["code"] for row in rows(archive, "catalog/product.csv")] == ["B01", "M02", "T03", "P1"]
    assert {"user_username": "sari", "role": "Owner"}.items() <= rows(archive, "shops/membership.csv")[
        0
    ].items()
    assert rows(archive, "restock/stock-count.csv")[0]["product_name"] == "Beras"
    assert list(rows(archive, "forecast.csv")[0].values())[:4] == ["total", "", "Toko Maju", "16"]


def test_the_sales_can_be_imported_again_as_they_count_now(shop, owner, tmp_path):
    first, second = date(2025, 3, 4), date(2025, 3, 5)
    import_lines(shop, [("007", "Beras", first, 99, "Sembako", "Pokok", 1)])
    import_lines(
        shop,
        [
            ("007", "Beras", first, "1.1250", "Sembako", "Pokok", "14.5"),
            ("", 'Kopi "Ñ", 日本', first, 2, "Minuman"),
            ("007", "Beras", second, 3, "Sembako", "Pokok", 36),
            ("8992771234567", "=1+1", second, 5, "", "", 1000),
        ],
    )
    import_lines(shop, [("007", "Beras", second, 4, "Sembako", "Pokok", 48)], add=True)

    archive = downloaded(owner, shop)
    (tmp_path / "sales.csv").write_bytes(archive.read("sales.csv"))
    sales = read_sales(tmp_path / "sales.csv")

    assert [(p.code, p.category) for p in sales.products] == [
        ("007", ("Sembako", "Pokok")),
        ('Kopi "Ñ", 日本', ("Minuman",)),
        ("8992771234567", ()),
    ]
    lines = sales.daily.fillna(0).sort_values(["date", "product"])
    assert [(row.date.date(), row.product, row.quantity, row.revenue) for row in lines.itertuples()] == [
        (first, 0, 1.125, 14.5),
        (first, 1, 2, 0),
        (second, 0, 7, 84),
        (second, 2, 5, 1000),
    ]
    assert rows(archive, "sales.csv")[3]["Product name"] == "'=1+1"


def test_many_sales_come_in_several_files_of_whole_days(shop, owner, monkeypatch):
    monkeypatch.setattr(shop_sales, "LINES_PER_FILE", 5)
    import_lines(shop, [(code, code, date(2025, 3, day), 1) for day in range(1, 6) for code in "AB"])

    archive = downloaded(owner, shop)

    days = [[row["Date"][-1] for row in rows(archive, name)] for name in archive.namelist()[:3]]
    assert days == [list("1122"), list("3344"), list("55")]


def test_the_tables_can_be_workbooks(shop, owner):
    import_lines(shop, [("007", "=1+1", date(2025, 3, 4), 1)])

    book = openpyxl.load_workbook(downloaded(owner, shop, format="xlsx").open("catalog/product.xlsx"))

    product = dict(zip(*book.active.values, strict=True))
    assert (product["code"], product["name"]) == ("007", "=1+1")


@pytest.mark.parametrize("route", ["operations:data", "operations:download"])
def test_only_an_owner_of_the_shop_may_take_its_data(shop, route):
    assert client_for(shop, Role.ADMIN).get(url(route, shop)).status_code == 403
    assert client_for(make_shop("Lain"), Role.OWNER).get(url(route, shop)).status_code == 404


def test_every_released_file_is_there_with_its_columns_in_their_order(db):
    shop = fill_every_table()
    archive = downloaded(client_for(shop, Role.OWNER), shop)

    for listing in Path(__file__).with_name("releases").glob("*/download-headers.txt"):
        for name, *columns in map(str.split, listing.read_text().splitlines()):
            header = archive.read(f"{name}.csv").decode("utf-8-sig").splitlines()[0].split(",")
            assert header[: len(columns)] == columns, name
    [delivery] = rows(archive, "restock/delivery.csv")
    assert (delivery["product_code"], delivery["quantity"]) == ("B01", "51")
