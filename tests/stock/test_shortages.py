import numpy as np
import pytest

from funanmart.forecasts import history
from funanmart.forecasts.models import ForecastSettings
from funanmart.purchasing.models import OrderSettings
from funanmart.stock import shortages
from tests.support.ordering import (
    certain_shop,
    count,
    day,
    deliver,
    line,
    merge,
    product,
)
from tests.support.shops import import_lines, run_jobs, start_with_lines, steady_lines, undo, url


@pytest.fixture
def sold_out(shop):
    """Rice sold nothing on the last seven days."""
    ForecastSettings.objects.create(shop=shop, method="four-week-average")
    lines = steady_lines(day(shop, -1), 42)
    start_with_lines(
        shop, [sale for sale in lines if sale[0] != "B01" or sale[2] < day(shop, -7)], forecast=True
    )
    return shop


def empty_days(shop, code="B01"):
    sales = history.load(shop.outlet)
    cells = sales.history.out_of_stock[[each.code for each in sales.catalogue.products].index(code)]
    return (np.flatnonzero(cells) - len(cells)).tolist()


def test_a_count_of_zero_keeps_the_shortage_from_lowering_the_next_order(sold_out):
    assert line(sold_out).expected == 75

    count(sold_out, 0)
    run_jobs()

    assert empty_days(sold_out) == list(range(-7, 0))
    assert line(sold_out).expected == 100


def test_the_default_method_takes_a_shortage_for_unknown_demand_too(sold_out):
    ForecastSettings.objects.update(method="auto")

    count(sold_out, 0)
    run_jobs()

    assert line(sold_out).expected == pytest.approx(100, abs=5)


def test_a_shortage_ends_with_a_delivery_and_begins_after_the_last_sign_of_stock(sold_out):
    count(sold_out, 2, on=-7)
    count(sold_out, 0, on=-4)
    deliver(sold_out, 10, on=-2)

    assert empty_days(sold_out) == [-6, -5, -4, -3]


def test_a_sale_ends_a_shortage_and_a_corrected_count_makes_none(sold_out):
    count(sold_out, 0, "M02", on=-5)
    count(sold_out, 0)
    count(sold_out, 10)

    assert empty_days(sold_out, "M02") == empty_days(sold_out) == []


def test_counts_and_deliveries_that_reveal_no_past_shortage_start_no_forecast(sold_out):
    count(sold_out, 0)
    run_jobs()
    version = sold_out.data_version

    count(sold_out, 5, "M02")
    deliver(sold_out, 10)

    assert sold_out.data_version == version


def test_the_owner_marks_a_shortage_and_takes_it_back(sold_out, owner):
    address = url("stock:mark_shortage", sold_out, product(sold_out).pk)
    backwards = {"first_day": day(sold_out, -2), "last_day": day(sold_out, -3)}
    assert "cannot be before" in owner.post(address, backwards, follow=True).text

    for _ in range(2):
        owner.post(address, {"first_day": day(sold_out, -9), "last_day": day(sold_out, -8)})
    assert empty_days(sold_out) == [-9, -8]

    owner.post(url("stock:remove_shortage", sold_out, sold_out.shortages.get().pk))
    assert empty_days(sold_out) == []


def test_the_shortage_of_a_merged_product_counts_for_its_target(sold_out):
    shortages.mark(sold_out.outlet, product(sold_out), day(sold_out, -2), day(sold_out, -1))
    merge(sold_out, "B01", into="M02", factor=1)

    assert empty_days(sold_out, "M02") == [-2, -1]


def test_an_upload_that_sells_the_last_of_the_stock_does_not_lower_the_next_order(shop):
    certain_shop(shop, last_sale=-11)
    count(shop, 30, on=-10)
    lines = steady_lines(day(shop, -1), 10)

    upload = import_lines(
        shop, [sale for sale in lines if sale[0] != "B01" or sale[2] < day(shop, -7)], forecast=True
    )

    assert empty_days(shop) == list(range(-7, 0))
    assert (line(shop).stock, line(shop).expected) == (0, 100)

    undo(upload)
    assert empty_days(shop) == []


@pytest.mark.parametrize(
    ("counted", "delivered", "after_closing", "is_known"),
    [
        (30, 0, False, True),
        (20, 0, True, True),
        (6, 24, False, True),
        (31, 0, False, False),  # one is left
        (29, 0, False, False),  # the records are wrong
    ],
)
def test_stock_that_is_sold_to_the_last_is_a_shortage(sold_out, counted, delivered, after_closing, is_known):
    OrderSettings.objects.create(shop=sold_out, counts_after_closing=after_closing)
    count(sold_out, counted, on=-10)
    if delivered:
        deliver(sold_out, delivered, on=-10)

    assert empty_days(sold_out) == (list(range(-7, 0)) if is_known else [])


def test_a_sell_out_ends_with_a_delivery_and_outlives_the_next_count(sold_out):
    count(sold_out, 30, on=-10)
    deliver(sold_out, 10, on=-3)
    count(sold_out, 10)

    assert empty_days(sold_out) == [-7, -6, -5, -4]


def test_a_count_below_that_days_sales_is_an_empty_shelf_for_the_stock_and_the_forecast_alike(sold_out):
    count(sold_out, 6, on=-8)
    run_jobs()

    assert (line(sold_out).stock, empty_days(sold_out)) == (0, list(range(-7, 0)))
    assert line(sold_out).expected == 100
