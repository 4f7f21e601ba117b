"""Whatever the history, the default method gives finite, non-negative numbers."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from forecasting import pipeline
from forecasting.auto import Auto
from forecasting.calibration import spread_from_history
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.problem import Calendar, Event, Problem
from forecasting.uncertainty import demand_over
from tests.support.sweeps import seeds


def awkward_problem(seed):
    random = np.random.default_rng(seed)
    n_products = int(random.choice([1, 2, 6]))
    n_days = int(random.choice([1, 2, 6, 8, 15, 40, 100, 380, 760]))
    units = random.poisson(random.choice([0.01, 0.3, 5, 4000], (n_products, 1)), (n_products, n_days))
    units = units * random.choice([0, 0.001, 1, 1, 1], (n_products, 1))
    gap = random.integers(n_days)
    units[:, gap : gap + random.choice([0, 3, 500])] = 0
    paths = [[(), ("a",), ("a", "b"), ("c",)][random.integers(4)] for _ in units]
    history = History.of(date(2023, 1, 1) + timedelta(seed * 13), Hierarchy.from_paths(paths)[0], units)
    history = replace(
        history,
        missing=random.random(n_days) < random.choice([0, 0, 0.3, 1]),
        out_of_stock=random.random(units.shape) < random.choice([0, 0, 0.5, 1], (n_products, 1)),
    )
    start = history.first_day + timedelta(int(random.integers(-5, n_days + 5)))
    event = Event(start, start + timedelta(60), random.choice([0, 0.5, 3]), (0,) if seed % 3 else None)
    calendar = Calendar(random.choice(["", "ID"]), (), (event,) * (seed % 2))
    return Problem(history, int(random.choice([1, 14, 366])), calendar)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", seeds(40, quick=10))
def test_forecasts_and_targets_are_finite_and_of_the_size_of_the_sales(seed):
    problem = awkward_problem(seed)
    history = problem.history

    forecast = pipeline.forecast(Auto(), problem)

    assert forecast.products.shape == (history.hierarchy.n_products, problem.horizon)
    assert (forecast.products >= 0).all()
    assert forecast.products.sum(axis=0).max() <= 10 * history.units.sum(axis=0).max()
    expected = history.hierarchy.aggregate(forecast.products).sum(axis=1)
    for spread in (forecast.spread, spread_from_history(history)):
        assert np.isfinite(demand_over(spread, expected, problem.horizon).quantile(0.99)).all()
