"""Small shops in which the right answer is plain. An order has to last 3 + 7 days."""

import pytest

from tests.support.api import day, sold

pytestmark = pytest.mark.slow

TEA = sold("tea", 20, -140)  # keeps the shop open


def test_steady_seller(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.count("rice", 25)
    assert 70 <= shop.row("rice")["order"] <= 110


def test_purchases_waste_and_returns(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.count("rice", 50, on=-3)
    shop.post("movements/", code="rice", kind="received", quantity=24, date=day(-2))
    shop.post("movements/", code="rice", kind="returned", quantity=5, date=day(-2))
    waste = shop.post("movements/", code="rice", kind="waste", quantity=4, date=day(-1))
    assert shop.row("rice")["stock"] == 35
    shop.call("delete", f"movements/{waste['id']}/")
    assert shop.row("rice")["stock"] == 39


def test_two_forgotten_uploads_are_not_closed_days(shop):
    shop.upload(sold("rice", 10, -84, -16))
    for first, last in ((-15, -14), (-12, -7), (-5, -1)):
        shop.upload(sold("rice", 10, first, last))
    shop.count("rice", 200, on=-15)
    assert 9 <= min(shop.forecast("rice")) <= 11
    assert 47 <= shop.row("rice")["stock"] <= 53


def test_one_till_does_not_replace_another(shop):
    shop.upload(sold("rice", 10, -56, -8), source="front")
    shop.upload(sold("rice", 7, -56), source="back")
    shop.upload(sold("rice", 10, -28), source="front")
    assert 16 <= shop.forecast("rice")[0] <= 18


def test_a_changed_barcode_keeps_its_supplier_and_is_counted_once(shop):
    shop.upload(TEA + sold("old", 10, -56, -6) + sold("new", 10, -5))
    shop.post("suppliers/", name="Grosir Timur")
    shop.post("products/", code="old", supplier="Grosir Timur", pack_size=24)
    shop.count("old", 130, on=-10)
    shop.count("new", 30)
    shop.post("products/merge/", code="old", into="new")
    row = shop.row("new")
    assert row["stock"] == 30
    assert row["supplier"] == "Grosir Timur", "the supplier is lost"


def test_one_half_sale_does_not_make_weighed_goods(shop):
    shop.upload(TEA + sold("rice", lambda n: 10.5 if n == -130 else 9 + n % 3, -140))
    shop.count("rice", 20.0)
    order = shop.row("rice")["order"]
    assert order > 0
    assert order == int(order)


def test_a_count_below_that_days_sales_still_shows_an_empty_shelf(shop):
    shop.upload(TEA + sold("rice", 10, -84, -20))
    shop.count("rice", 6, on=-20)
    assert 60 <= shop.row("rice")["order"] <= 160
