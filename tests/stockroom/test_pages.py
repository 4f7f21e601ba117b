"""The shop floor. Rice sells 10 a day, oil 4 and tea 2, and sales are in up to yesterday."""

import pytest

from funanmart.stock import movements
from tests.support.ordering import certain_shop, count, day, line, product, set_terms
from tests.support.shops import csv_rows, url


@pytest.fixture(autouse=True)
def _sales(shop):
    certain_shop(shop)


def move(shop, kind, quantity, on, code="B01"):
    return movements.record(shop.outlet, kind, {product(shop, code).pk: quantity}, day(shop, on), None)[0]


def test_a_code_a_barcode_or_a_single_result_leads_straight_to_the_product(shop, owner):
    shop.products.filter(code="B01").update(barcodes=["8991001"])
    shop.products.create(code="B012", name="Beras Merah")

    def find(text):
        return owner.get(url("stockroom:search", shop), {"q": text})

    assert {find(text).url for text in ("B01", "08991001")} == {
        url("stockroom:product", shop, product(shop).pk)
    }
    assert find("merah").url == url("stockroom:product", shop, product(shop, "B012").pk)
    assert len(find("beras").context["rows"]) == 2
    assert "products/new/?q=77" in find("77").text


def test_the_history_has_the_balance_after_every_movement(shop, owner):
    move(shop, "received", 9, -9)
    count(shop, 100, on=-6)
    move(shop, "received", 24, -3)
    movements.take_back(shop, [move(shop, "waste", 50, -3).pk], None)
    move(shop, "waste", 4, -3)
    count(shop, 55)
    move(shop, "returned", 5, 0)

    entries = owner.get(url("stockroom:product", shop, product(shop).pk)).context["page"]

    assert [(each.movement.quantity if each.movement else -each.sold, each.left) for each in entries][
        ::-1
    ] == [*[(9, None), (100, 100), (-30, 70), (24, 94), (4, 90), (50, None), (-30, 60), (55, 55), (5, 50)]]
    assert line(shop).stock == 50


@pytest.mark.parametrize("route", ["stockroom:product", "stockroom:save_count", "restock:count"])
def test_a_count_far_from_the_expected_stock_asks_once(shop, owner, route):
    count(shop, 130, on=-1)

    def send(quantity, confirmed=""):
        fields = {"kind": "count", "day": shop.today(), "quantity": quantity, "confirmed": confirmed}
        return owner.post(url(route, shop, product(shop).pk), fields, headers={"HX-Request": "true"})

    assert "About 120 were expected. Is 3 right?" in send("3").text
    send("1200", confirmed="3")
    assert line(shop).stock == 120
    send("3", confirmed="3")
    assert line(shop).stock == 3
    send("9")
    assert line(shop).stock == 9


def test_counting_goes_by_shelf(shop, owner):
    shop.products.exclude(code="M02").update(shelf="A1")

    rows = owner.get(url("stockroom:count", shop), {"shelf": "A1"}).context["rows"]

    assert {each.code for each, _ in rows} == {"B01", "T03"}


def test_todays_counts_are_those_that_could_change_an_order(shop, owner):
    count(shop, 2000, on=-20)  # far more than needed, whatever has gone astray
    count(shop, 120, "M02", on=-20)  # about what is needed

    def picked():
        return {
            each.code
            for each, _ in owner.get(url("stockroom:count", shop), {"show": "today"}).context["rows"]
        }

    assert picked() == {"M02", "T03"}
    count(shop, 3, "T03")
    assert picked() == {"M02"}


def test_losses_are_waste_and_what_counts_find_missing_at_cost(shop, owner):
    set_terms(shop, unit_cost=1000)
    count(shop, 200, on=-10)
    move(shop, "waste", 4, -8)
    move(shop, "returned", 6, -7)
    count(shop, 133, on=-5)  # 140 were expected
    count(shop, 85)  # 83 were expected
    count(shop, 1, "M02", on=-5)
    count(shop, 30, "M02")  # a delivery was not recorded

    rows = csv_rows(owner.get(url("reports:listing", shop, "losses"), {"download": 1}))

    assert rows == [{"code": "B01", "name": "Beras", "wasted": "4", "missing": "5", "value": "9000"}]


def test_sales_that_are_not_uploaded_yet_are_no_loss(shop, owner):
    shop.sales_days.filter(date__gt=day(shop, -4)).delete()
    shop.uploads.update(last_day=day(shop, -4))
    count(shop, 200, on=-10)
    count(shop, 100)

    assert csv_rows(owner.get(url("reports:listing", shop, "losses"), {"download": 1})) == []
