from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecasting.ordering import policy
from forecasting.ordering.outlook import Outlook
from forecasting.uncertainty import demand_over
from tests.support.ordering import noisy_spread

WEDNESDAY = date(2026, 6, 3)
seeded = settings(derandomize=True, deadline=None, max_examples=200)


def one(value):
    return np.array([value])


@pytest.mark.parametrize(
    ("weekdays", "waits"),
    [([], (0, 10)), ([2], (0, 7)), ([0], (5, 12)), ([0, 3], (1, 5)), (range(7), (0, 1))],
)
def test_the_next_two_order_days(weekdays, waits):
    assert tuple(day - WEDNESDAY.toordinal() for day in policy.order_days(WEDNESDAY, weekdays, 10)) == waits


def test_a_forecast_goes_on_by_weekday_on_either_side_of_its_horizon():
    outlook = Outlook(100, np.array([[1.0, 2, 3, 4, 5, 6, 0, 3, 2, 3, 4, 5, 6, 0]]))

    assert outlook.between(101, 104) == 2 + 3 + 4
    assert outlook.between(112, 116) == 6 + 0 + 2 + 2
    assert outlook.between(98, 101) == 6 + 0 + 1
    assert outlook.between(100 + 700, 100 + 714) == 2 * 22
    assert outlook.between(105, 103) == 0


@pytest.mark.parametrize(
    ("stock", "day"), [(0, 0), (9.5, 0), (10, 1), (25, 2), (300, 30), (5000, np.nan), (np.nan, np.nan)]
)
def test_stock_runs_out_on_the_first_day_that_it_cannot_serve(stock, day):
    np.testing.assert_equal(Outlook(0, np.full((1, 14), 10.0)).runs_out(one(0), one(stock)), [day])


def test_safety_stock_allows_for_the_error_of_bridged_days():
    outlook, spread = Outlook(0, np.full((1, 56), 10.0)), noisy_spread()

    fresh = policy.cover(outlook, spread, 6, 16, 0.95)
    bridged = policy.cover(outlook, spread, 6, 16, 0.95, bridged_days=6, bridged=60.0)

    assert fresh.expected == bridged.expected == 100
    assert bridged.target == demand_over(spread, [160], 16).quantile(0.95) - 60
    assert 0 < fresh.safety < bridged.safety - 1


def test_the_error_of_bridged_days_cannot_take_more_than_was_left_on_the_shelf():
    outlook, spread = Outlook(0, np.full((1, 56), 10.0)), noisy_spread()
    fresh = policy.cover(outlook, spread, 6, 16, 0.95).target

    for left in (0, 1):
        assert policy.cover(outlook, spread, 6, 16, 0.95, 6, 60.0, in_doubt=left).target == fresh + left


@pytest.mark.parametrize(
    ("need", "pack", "minimum", "limit", "quantity"),
    [
        (21.6, 24, 0, np.inf, 24),
        (25, 24, 0, np.inf, 48),
        (0.1 + 0.2, 0.1, 0, np.inf, 0.3),
        (1, 6, 20, np.inf, 24),
        (0, 6, 20, np.inf, 0),
        (-5, 6, 0, np.inf, 0),
        (50, 6, 0, 29, 24),
        (50, 6, 25, 29, 0),
        (np.nan, 6, 0, np.inf, np.nan),
    ],
)
def test_from_need_to_packs(need, pack, minimum, limit, quantity):
    np.testing.assert_equal(policy.in_packs(one(need), one(pack), minimum, limit).quantity, [quantity])


@pytest.mark.parametrize(
    ("stock", "on_order", "due", "limit"),
    [(0, 0, 0, 50), (45, 0, 0, 35), (0, 30, 3, 20), (0, 30, 1, 40), (200, 0, 0, 30), (0, 200, 3, 0)],
)
def test_older_stock_sells_first_and_leaves_less_room_within_the_shelf_life(stock, on_order, due, limit):
    outlook = Outlook(0, np.full((1, 14), 10.0))

    assert policy.fresh_limit(outlook, one(0), one(3), one(5.0), one(stock), one(on_order), one(due)) == limit


@seeded
@given(
    rate=st.floats(0, 200),
    pack=st.sampled_from([0.1, 0.25, 1, 6, 24, 144]),
    minimum=st.integers(0, 100),
    shelf_life=st.sampled_from([np.nan, 1, 3, 10, 90]),
    on_order=st.integers(0, 100),
    lead=st.integers(0, 70),
    bridged=st.integers(0, 10),
    service=st.floats(0.5, 0.99),
)
def test_an_order_keeps_to_its_terms_and_more_stock_never_raises_it(
    rate, pack, minimum, shelf_life, on_order, lead, bridged, service
):
    stock = np.linspace(0, 2 * rate * (lead + 7) + 5, 60).round(2)
    same = np.ones(len(stock), np.int64)
    outlook = Outlook(0, np.full((len(stock), 56), rate))
    cover = policy.cover(
        outlook, noisy_spread(), 0, lead + 7, service, bridged, bridged * rate, in_doubt=stock
    )
    need = cover.target - stock - on_order
    limit = policy.fresh_limit(
        outlook, 0 * same, lead * same, shelf_life * same, stock, on_order * same, same
    )

    quantity = policy.in_packs(need, pack * same, minimum, limit).quantity

    np.testing.assert_allclose(quantity / pack, np.round(quantity / pack), atol=1e-6)
    assert ((quantity == 0) | (quantity >= minimum)).all()
    assert (np.diff(quantity) <= 0).all()
    if np.isnan(shelf_life):
        assert (quantity >= need - 1e-3).all()
    else:
        assert (quantity <= rate * shelf_life + 0.05 + 1e-3).all()


def test_topping_up_adds_what_sells_soonest_within_minimums_and_shelf_life():
    packing = policy.in_packs(
        np.zeros(4), np.array([1.0, 1, 6, 1]), np.array([0, 0, 12, 0]), np.array([2, np.inf, np.inf, np.inf])
    )
    terms = {"surplus": np.array([0, 0, 0, np.nan]), "rate": np.array([10.0, 1, 4, 50]), "cost": np.ones(4)}

    def topped_up(gap):
        return policy.top_up(packing, np.zeros(4), gap=gap, **terms).tolist()

    assert topped_up(4) == [2, 2, 0, 0]
    assert topped_up(10) == [2, 3, 2, 0]
    assert topped_up(1e3) == [2, 56, 56 * 4 // 6, 0]
