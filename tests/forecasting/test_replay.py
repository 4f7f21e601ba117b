from datetime import date

import numpy as np
import pytest

from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import AVERAGE, DEFAULT_METHOD
from forecasting.ordering import replay
from forecasting.ordering.simulation import Goods, Simulation
from forecasting.problem import Problem


def mornings(units, method=AVERAGE, weeks=4):
    hierarchy = Hierarchy.from_paths([("All",)] * len(units))[0]
    problem = Problem(History.of(date(2026, 1, 5), hierarchy, units), 1)
    fits = [replay.fit(batch) for batch in replay.split(problem, method, 3, weeks)]
    return replay.mornings(problem, fits, method, 3, weeks)


def steady_season(target, **terms):
    """Ten a day, ordered up to the target. The third week counts; its order arrives on its fourth day."""
    goods = Goods.unknown(1)._replace(**{name: np.array([value], float) for name, value in terms.items()})
    simulation = Simulation(np.full((1, 21), 10.0), np.arange(21)[None] >= 14, goods, lead_days=3)
    return simulation.play(
        lambda shelf: np.maximum(target - shelf.stock - sum(shelf.open_orders.values()), 0)
    )


def test_a_supplier_that_comes_twice_a_week_needs_less_stock():
    # Mondays and Thursdays, delivered the next day. The days close with 10 40 30 20 40 30 20.
    score = steady_season(60, lead_days=1, order_days=0b1001)

    assert score == {"served": 1, "stock": pytest.approx(190 / 7)}


def test_a_week_in_money():
    # Week 2 opens empty and gets 100 on its fourth day, which keep 5 days. Week 3 opens with 60 of them,
    # sells 10 and throws 50 away. It orders 40, and closes with 50 0 0 30 20 10 0.
    assert steady_season(100, shelf_life=5, cost=4, price=7) == {
        "served": 5 / 7,
        "stock": 110 / 7,
        "money": {"margin": 50 * 3, "margin_lost": 20 * 3, "waste": 50 * 4, "cash": 4 * 110 / 7},
    }


def test_a_week_worked_out_on_paper():
    # Closing stock: 20 10 0, and after a delivery of 70: 60 50 40 30.
    assert steady_season(100) == {"served": 1, "stock": 30}
    # Week 2 opens with 10, orders 70 and ends with 30. Week 3 orders 50: 20 10 0 40 30 20 10.
    assert steady_season(80) == {"served": 1, "stock": pytest.approx(130 / 7)}
    # Week 3 opens empty and orders 30, which sell on three of its days: 0 0 0 20 10 0 0.
    assert steady_season(30) == pytest.approx({"served": 3 / 7, "stock": 30 / 7})


def test_the_rule_is_tuned_to_just_the_share_that_it_has_to_match():
    def rule(days):
        whole = min(int(days), 20)
        return {"served": whole / 25, "stock": 10.0 * whole}

    assert replay.match(rule, 0.5) == pytest.approx({"cover_days": 13, "served": 0.5, "stock": 125}, abs=0.01)
    assert replay.match(rule, 0.9) is None


def test_with_steady_sales_the_plain_rule_serves_all_and_the_suggestions_save_nothing():
    result = replay.compare(mornings(np.full((2, 84), 10.0)), AVERAGE, 3, 0.95)

    assert result["rule"] == {"cover_days": 10, "served": 1, "stock": 60}
    assert result["suggestions"]["served"] == 1
    assert result["saving"] <= 0
    assert (result["first_day"], result["last_day"], result["weeks"]) == ("2026-03-02", "2026-03-29", 4)


def test_no_order_knows_of_sales_after_its_morning():
    units = np.random.default_rng(0).poisson(6, (3, 70)).astype(float)
    units[2] = 0
    changed = units.copy()
    changed[:, -7:] += 50

    for before, after in zip(
        mornings(units, DEFAULT_METHOD, 1), mornings(changed, DEFAULT_METHOD, 1), strict=True
    ):
        assert before.origin.products.tolist() == after.origin.products.tolist() == [0, 1]
        np.testing.assert_array_equal(before.outlook.between(0, 999), after.outlook.between(0, 999))
        np.testing.assert_array_equal(before.spread, after.spread)
        np.testing.assert_array_equal(before.average, after.average)


def test_a_new_product_counts_against_neither_side_until_it_could_have_been_ordered():
    units = np.full((2, 84), 10.0)
    units[1, :-5] = 0

    result = replay.compare(mornings(units), AVERAGE, 3, 0.95)

    assert result["suggestions"]["served"] == result["rule"]["served"] == 1
