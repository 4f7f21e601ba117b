"""Forecasts across outlets, and the allocation of transfers, on arrays."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls

from forecasting import outlets, pipeline
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import METHODS
from forecasting.ordering.transfers import Position, allocate
from forecasting.outlets import crossed
from forecasting.outlets.business import Business
from forecasting.problem import Calendar, Event, Problem

END, AUTO = date(2026, 3, 2), METHODS["auto"]
seeds = st.integers(0, 10**6)


def outlet(units, calendar=None):
    units = np.array(units, float)
    tree = Hierarchy.from_paths([(row % 2,) for row in range(len(units))])[0]
    return Problem(History.of(END - timedelta(units.shape[1]), tree, units), 14, calendar or Calendar())


@settings(derandomize=True, deadline=None, max_examples=15)
@given(seeds)
def test_all_sums_hold_nothing_is_negative_and_closed_days_stay_empty(seed):
    random = np.random.default_rng(seed)
    rates = random.lognormal(0, 1.5, (3, 5, 1)) * (random.random((3, 5, 1)) < 0.8)
    closed = Calendar(events=(Event(END + timedelta(2), END + timedelta(2), 0.0),))
    problems = [
        outlet(random.poisson(own, (5, random.integers(1, 120))), closed if n == 1 else None)
        for n, own in enumerate(rates)
    ]

    each, together = outlets.forecast(AUTO, problems)

    cells = np.array([own.products for own in each])
    assert (cells >= 0).all()
    assert np.isfinite(together.spread).all()
    assert not cells[1, :, 2].any()
    assert not cells[(rates == 0)[..., 0]].any()
    tree = problems[0].history.hierarchy
    np.testing.assert_allclose(tree.aggregate(together.products), sum(map(tree.aggregate, cells)))


def test_the_crossed_solution_is_that_of_dense_non_negative_least_squares():
    random = np.random.default_rng(0)
    tree = Hierarchy.from_paths([("a",), ("a",), ("b",)])[0]
    cells, variance = random.uniform(0, 4, (2, 2, 3, 7))
    business = random.uniform(0, 3, (3, 7))
    # Written out for the cells of outlet 1 and then outlet 2: the sums of all, each outlet's, and the cells.
    one = np.array([[1, 1, 1], [1, 1, 0], [0, 0, 1]])
    both = np.tile(np.vstack([one, np.eye(3)]), 2)
    summing = np.vstack([both, np.kron(np.eye(2), one), np.eye(6)])
    mean = summing @ cells.reshape(6, 7)
    mean[:6] = both[:, :3] @ business
    spread = summing @ variance.reshape(6, 7) * np.repeat([2, 1, 2, 1], [3, 3, 6, 6])[:, None]
    design = np.vstack([np.kron(summing, np.eye(7)), np.kron(summing, np.ones(7))])
    weight = np.append(spread, 4 * spread.sum(axis=1)) ** -0.5

    dense = nnls(design * weight[:, None], np.append(mean, mean.sum(axis=1)) * weight)[0]

    assert (dense == 0).any()
    np.testing.assert_allclose(
        crossed.Crossed.of(tree, 2).reconcile(cells, variance, business).ravel(), dense, atol=0.02
    )


def test_the_business_history_shows_no_jump_when_an_outlet_opens_or_lacks_an_upload():
    old, new = outlet([[10] * 100]), outlet([[4] * 30])
    old.history.missing[80:85], old.history.units[:, 80:85] = True, 0
    business = Business(old.history.hierarchy, old.history.first_day, 100)

    for each in (old, new):
        business.add(each, is_trading=True)

    assert business.like_for_like.units.tolist() == [[14] * 100]
    assert business.as_sold.units.sum() == 950 + 120


def test_a_small_new_outlet_with_the_same_customers_gains_from_the_large_one():
    random = np.random.default_rng(1)
    rates = random.lognormal(0, 1, (60, 1))
    large, small = outlet(random.poisson(5 * rates, (60, 200))), outlet(random.poisson(rates / 3, (60, 21)))

    alone, borrowed = pipeline.forecast(AUTO, small), outlets.forecast(AUTO, [large, small])[0][1]

    assert np.abs(borrowed.products - rates / 3).sum() < 0.95 * np.abs(alone.products - rates / 3).sum()


def test_each_outlet_keeps_its_own_weekdays():
    weekend = np.array([(END - timedelta(70 - day)).weekday() >= 5 for day in range(70)])
    mall, office = outlet([np.where(weekend, 30, 10)] * 2), outlet([np.where(weekend, 0, 20)] * 2)

    at_mall, at_office = outlets.forecast(AUTO, [mall, office])[0]

    assert at_mall.products[0, :7] == pytest.approx([10] * 5 + [30] * 2, rel=0.12)
    assert at_office.products[0, :7] == pytest.approx([20] * 5 + [0] * 2, rel=0.12)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(seeds)
def test_transfers_stay_within_what_is_spare_and_needed_and_leave_nothing_undone(seed):
    random = np.random.default_rng(seed)
    shape, step = (5, 6), np.array([[1, 1, 1, 1, 0.1, 0.1]] * 5)
    is_store_room, is_counted = random.random(5) < 0.3, random.random(shape) < 0.8
    amounts = random.integers(-30, 30, shape) * step
    spare, need = np.maximum(amounts, 0), np.maximum(-amounts, 0) * ~is_store_room[:, None]

    moves = allocate(Position(spare, need, random.random(shape), is_counted, step), is_store_room)

    np.subtract.at(spare, (moves.giver, moves.product), moves.quantity)
    np.subtract.at(need, (moves.taker, moves.product), moves.quantity)
    assert min(spare.min(), need.min()) > -1e-9
    assert (is_store_room[moves.giver] | is_counted[moves.taker, moves.product]).all()
    assert not ((spare > 1e-9).any(axis=0) & (need * is_counted > 1e-9).any(axis=0)).any()
    np.testing.assert_allclose(
        moves.quantity / step[0, moves.product], (moves.quantity / step[0, moves.product]).round()
    )


def test_the_outlet_that_runs_out_first_is_served_first():
    spare, need, days_left = np.array([[[10], [0], [0]], [[0], [8], [8]], [[90], [3], [1]]], float)

    moves = allocate(Position(spare, need, days_left, spare >= 0, np.ones((3, 1))), np.zeros(3, bool))

    assert (moves.taker.tolist(), moves.quantity.tolist()) == ([1, 2], [2, 8])
