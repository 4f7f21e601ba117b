"""Orders that a shopkeeper would sign. Unless a story says otherwise, an order has to last 3 + 7 days."""

import pytest

from tests.support.api import day, sold

pytestmark = pytest.mark.slow

TEA = sold("tea", 20, -140)  # keeps the shop open


def test_a_best_seller_that_has_been_sold_out_for_weeks_gets_about_a_weeks_sales(shop):
    shop.upload(TEA + sold("rice", 10, -140, -45))
    shop.count("rice", 0)
    row = shop.row("rice")
    assert 60 <= row["order"] <= 100
    assert "gone_quiet" in row["warnings"]


def test_an_order_due_in_two_months_does_not_fill_the_shelf(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.post("products/", code="rice", supplier="Timur")
    shop.count("rice", 0)
    shop.post(
        "orders/", supplier="Timur", lines=[{"code": "rice", "quantity": 120}], sent=True, due_on=day(60)
    )
    row = shop.row("rice")
    assert 70 <= row["order"] <= 100
    assert row["order_on"] == str(day(0))


def test_sales_lost_before_a_delivery_are_not_ordered(shop):
    shop.upload(TEA + sold("gas", 10, -84))
    shop.post("suppliers/", name="Agen Gas", lead_days=21, order_weekdays=[day(0).weekday()])
    shop.post("products/", code="gas", supplier="Agen Gas")
    shop.count("gas", 0)
    assert 70 <= shop.row("gas")["order"] <= 110


@pytest.mark.parametrize("weekdays", [[day(0).weekday()], []])
def test_the_owners_cut_is_not_suggested_again(shop, weekdays):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.post("suppliers/", name="Timur", order_weekdays=weekdays)
    shop.post("products/", code="rice", supplier="Timur")
    shop.count("rice", 30)
    shop.post("orders/", supplier="Timur", lines=[{"code": "rice", "quantity": 40}], sent=True)
    assert shop.row("rice")["order"] == 0


def test_three_years_of_umbrellas(shop):
    shop.upload(sold("tea", 20, -330) + sold("umbrella", lambda n: int(n in (-300, -200, -110, -20)), -330))
    shop.post("products/", code="umbrella", pack_size=12, unit_cost=20_000, price=25_000)
    shop.count("umbrella", 0)
    row = shop.row("umbrella")
    assert (row["order"], "slow_seller" in row["warnings"]) == (0, True)


def test_a_pack_of_milk_pays_although_a_little_spoils(shop):
    shop.upload(TEA + sold("milk", lambda n: 3 if n % 7 in (2, 5) else 2, -84))
    shop.post("products/", code="milk", pack_size=12, unit_cost=8000, price=12_000, shelf_life_days=5)
    shop.count("milk", 0)
    row = shop.row("milk")
    assert (row["order"], "empty_between_deliveries" in row["warnings"]) == (12, True)


def test_bread_that_will_not_sell_in_time(shop):
    shop.upload(TEA + sold("bread", 5, -84))
    shop.post("products/", code="bread", shelf_life_days=3)
    shop.count("bread", 40)
    assert "will_spoil" in shop.row("bread")["warnings"]


def test_a_product_that_is_four_days_old_gets_a_careful_first_order(shop):
    shop.upload(TEA + sold("new", {-4: 9, -3: 15, -2: 11, -1: 12}.get, -4))
    shop.count("new", 0)
    row = shop.row("new")
    assert 47 <= row["order"] <= 120
    assert "new_product" in row["warnings"]


def test_the_order_before_a_suppliers_holiday_is_larger(shop):
    shop.upload(TEA + sold("rice", 10, -84))
    shop.post("suppliers/", name="Timur", order_weekdays=[day(0).weekday()])
    shop.post("products/", code="rice", supplier="Timur")
    shop.count("rice", 50)
    usual = shop.row("rice")["order"]

    shop.post("suppliers/", name="Timur", closed_days=[[day(5), day(11)]])

    assert 70 <= shop.row("rice")["order"] - usual <= 105
    assert shop.send("post", "suppliers/", name="Timur", closed_days=[[day(5), day(1)]]).status_code == 422
