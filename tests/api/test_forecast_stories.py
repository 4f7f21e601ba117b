"""What the forecast makes of promotions and of odd units."""

import pytest

from tests.support.api import day, sold


def test_one_product_in_grams_does_not_close_the_shop(shop):
    shop.upload(sold("rice", 10, -70) + sold("meat", lambda n: 3000 * (n % 7 != 0), -70))

    assert shop.forecast("rice") == pytest.approx([10] * 14, abs=1)


def test_a_promotion_is_learnt_from_earlier_ones_and_the_order_covers_it(shop):
    weeks = [(-70, -64), (-35, -29), (-7, -1), (7, 13)]
    shop.upload(
        sold("tea", 20, -140) + sold("oil", lambda n: 30 if any(a <= n <= b for a, b in weeks) else 10, -112)
    )
    shop.count("oil", 30)
    ids = [shop.post("promotions/", code="oil", first_day=day(a), last_day=day(b))["id"] for a, b in weeks]
    assert shop.post("promotions/", code="oil", first_day=day(7), last_day=day(13))["id"] == ids[-1]

    assert shop.forecast("oil") == pytest.approx([10] * 7 + [30] * 7, rel=0.1)
    assert [row["uplift"] for row in shop.rows("promotions/", code="oil")] == pytest.approx([3] * 4, abs=0.2)
    # The order has to last from the third day to the tenth: four ordinary days and three of the promotion.
    assert 130 <= shop.row("oil")["order"] <= 210

    shop.call("delete", f"promotions/{ids[-1]}/")
    assert 70 <= shop.row("oil")["order"] <= 100


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"code": "none"}, "no product"),
        ({"last_day": "2001-01-01"}, "before the first"),
        ({"price": -1}, "price"),
    ],
)
def test_a_promotion_that_makes_no_sense_is_refused_with_its_cause(shop, fields, cause):
    shop.post("products/", code="oil")

    answer = shop.send(
        "post", "promotions/", **{"code": "oil", "first_day": day(0), "last_day": day(1), **fields}
    )

    assert 400 <= answer.status_code < 500
    assert cause in answer.json()["detail"]
