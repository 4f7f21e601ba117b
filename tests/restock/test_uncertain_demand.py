"""The list's use of a forecast's uncertainty, which the shop of the other tests has none of."""

import math

import numpy as np
import pytest

from forecasting.uncertainty import FIRST_DOUBT, NOISE, WHOLE
from funanmart.catalog import parts
from funanmart.forecasts.storage import current_run
from funanmart.purchasing.models import OrderSettings
from tests.support import clock
from tests.support.ordering import certain_shop, count, line, product
from tests.support.shops import STEADY

Z_95 = 1.645


def sells_by_chance(shop, *codes, **facts):
    """The variance of their demand is its mean, as for customers who come one by one."""
    OrderSettings.objects.filter(shop=shop).update(service_percent=95)
    spread = np.zeros(FIRST_DOUBT, "<f8")
    spread[[WHOLE, NOISE]] = 1
    ids = [product(shop, code).pk for code in codes]
    current_run(shop).series.filter(level="product", subject_id__in=ids).update(
        spread=spread.tobytes(), **facts
    )


def test_the_safety_stock_is_that_of_the_days_up_to_the_next_delivery(shop):
    certain_shop(shop)
    sells_by_chance(shop, "B01")
    count(shop, 50)

    assert line(shop).order == pytest.approx(100 + Z_95 * math.sqrt(100) - 50, abs=1.5)


def test_days_without_an_upload_add_their_doubt_to_the_safety_stock(shop):
    certain_shop(shop)
    sells_by_chance(shop, "B01")
    count(shop, 260)
    clock.advance(days=20)

    assert line(shop).stock == 60
    assert line(shop).order == pytest.approx(100 + Z_95 * math.sqrt(200 + 100) - 60, abs=1.5)


def test_a_part_that_goes_in_dozens_needs_more_safety_stock_than_one_sold_singly(shop):
    """Ten trays of 12 eggs a day vary by 12 times as many eggs as they do trays."""
    certain_shop(shop, products=[*STEADY, ("H", "Nampan", "", "", 10, 1)])
    sells_by_chance(shop, "H")
    egg = shop.products.create(code="E", name="Telur")
    parts.change(shop, {product(shop, "H").pk: {egg.pk: 12}})
    count(shop, 600, "E")

    assert line(shop, "E").order == pytest.approx(1200 + Z_95 * 12 * math.sqrt(100) - 600, abs=10)


@pytest.mark.parametrize("facts", [{"days_on_sale": 1}, {"days_quiet": 40}], ids=["new", "absent"])
def test_a_product_that_may_never_sell_gets_less_safety_stock(shop, facts):
    """A leftover unit then costs about as much as a sold one earns, so the order stays near the mean."""
    certain_shop(shop)
    sells_by_chance(shop, "B01", **facts)
    count(shop, 50)

    assert 45 <= line(shop).order <= 56
