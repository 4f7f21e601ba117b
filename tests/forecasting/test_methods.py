import subprocess
import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecasting import pipeline
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import AVERAGE, DEFAULT_METHOD, DESCRIPTIONS, METHODS
from forecasting.problem import Problem
from forecasting.studies import base_forecasts
from forecasting.studies.preparation import (
    STUDY_1,
    STUDY_2,
    STUDY_2_WITH_DAYS,
    PreparedHistory,
    filled_units,
    four_week_average,
)

NAMES = [name for name in METHODS if name != DEFAULT_METHOD]


def shop(units, paths=None):
    units = np.array(units, dtype=float)
    return History.of(date(2024, 1, 1), Hierarchy.from_paths(paths or [()] * len(units))[0], units)


def estimate(name, history, horizon):
    method, problem = METHODS[name], Problem(history, horizon)
    return method.combine(problem, [method.fit(batch) for batch in method.split(problem)])


def test_every_method_has_its_own_description():
    assert list(DESCRIPTIONS) == list(METHODS)
    assert len(set(DESCRIPTIONS.values())) == len(METHODS)


@pytest.mark.slow
def test_importing_the_registry_and_the_backtests_loads_no_model_library():
    heavy = {"statsforecast", "hierarchicalforecast", "cvxpy", "scipy.stats"}
    script = f"import sys, forecasting.evaluation.tables; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("n_days", "horizon"), [(1, 1), (5, 30), (12, 9), (200, 31)])
def test_steady_sales_are_carried_on(name, n_days, horizon):
    history = shop(np.outer([3, 0, 0.5, 8], np.ones(n_days)), [("a", "x"), ("b",), ("a",), ()])
    expected = np.outer([3, 0, 0.5, 8], np.ones(horizon))
    assert estimate(name, history, horizon).products == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_a_shop_without_sales_gets_zeros(name):
    assert not estimate(name, shop(np.zeros((2, 30))), 3).products.any()


@pytest.mark.parametrize("name", NAMES)
def test_a_live_forecast_is_never_negative(name):
    falling, once, stopped = np.arange(21, 0, -1), np.eye(21)[3], np.repeat([2, 2, 0], 7)
    history = shop([falling, once, stopped], [("a",), ("a",), ("b",)])
    products = pipeline.forecast(METHODS[name], Problem(history, 17)).products
    assert products.shape == (3, 17)
    assert (products >= 0).all()


def test_a_product_sold_on_fewer_than_ten_days_gets_a_simple_rate():
    history = shop([[1] * 28, [0] * 19 + [7] * 9, [0] * 18 + [7] * 10])
    assert PreparedHistory(history, STUDY_1).products.tolist() == [0, 2]
    assert estimate("ols-nonneg", history, 2).products[1] == pytest.approx(63 / 28)


def test_failed_fits_are_listed_by_their_number_in_the_whole_tree():
    # Three weeks are too few for a weekly model. The product never sold takes category "a" out with it.
    history = shop([[0] * 21, [2] * 21], [("a",), ("b", "x")])
    assert estimate("joint-ols", history, 7).fallbacks == (0, 2, 3, 5)
    assert estimate("ols", history, 7).fallbacks == ()


def test_a_model_that_raises_falls_back_to_the_rate(monkeypatch):
    monkeypatch.setattr("statsforecast.models.AutoETS.forecast", lambda *args, **kwargs: 1 / 0)
    result = estimate("bottom-up", shop([[1, 3] * 14]), 2)
    assert (result.products.tolist(), result.fallbacks) == ([[2, 2]], (0, 1))


def test_closed_days_are_interpolated_as_pandas_does_by_time():
    history = shop([[0, 2, 0, 0, 8, 0, 0], [0, 1, 0, 0, 1, 4, 0]])
    frame = pd.DataFrame(history.units.T, index=history.days)
    frame[frame.sum(axis=1) == 0] = np.nan
    expected = frame.interpolate("time", limit_direction="both").to_numpy().T
    assert filled_units(history) == pytest.approx(expected)


@pytest.mark.parametrize("name", [AVERAGE, "ols-nonneg", "joint-wls-var", "joint-daily-ols"])
def test_missing_days_and_empty_shelves_are_not_zeros(name):
    history = shop(np.full((2, 70), 4))
    history.units[0, 35:], history.out_of_stock[0, 35:] = 0, True
    history.units[:, -3:], history.missing[-3:] = 1, True
    assert estimate(name, history, 7).products == pytest.approx(4, abs=0.01)


def test_sales_on_a_day_that_ran_out_are_a_floor():
    history = replace(shop([[1, 9, 1]]), out_of_stock=np.array([[False, True, False]]))
    assert filled_units(history).tolist() == [[1, 9, 1]]


def test_the_four_week_average_leaves_out_closed_and_older_days():
    assert four_week_average(shop([[50] + [2, 4, 6, 0] * 7])).tolist() == [4]


def test_weeks_are_spread_over_days_by_the_shops_weekdays():
    history = shop([([1, 2, 3, 4, 5, 6, 7] * 9)[:59]])
    assert estimate("joint-ols", history, 8).products[0] == pytest.approx([4, 5, 6, 7, 1, 2, 3, 4], abs=1e-3)


@pytest.mark.parametrize(("n_days", "lengths"), [(48, (1,)), (49, (1, 7)), (196, (1, 7, 28))])
def test_a_longer_period_joins_once_there_are_seven_of_them(n_days, lengths):
    assert PreparedHistory(shop([[1] * n_days]), STUDY_2_WITH_DAYS).lengths == lengths


def test_designs_share_their_fits():
    history = shop([[1] * 49, [2] * 49, np.eye(49)[0]])
    designs = [PreparedHistory(history, design) for design in (STUDY_1, STUDY_2, STUDY_2_WITH_DAYS)]
    sizes = {int(batch["length"]): len(batch["days"]) for batch in base_forecasts.split(designs, 7)}
    assert sizes == {1: 5, 7: 4}  # three products and the total; by day also the total without the rare one
