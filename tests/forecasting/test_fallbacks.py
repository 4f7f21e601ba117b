"""A fallback is the exception, and is never silent."""

import sys
from datetime import date

import numpy as np
import pytest

from forecasting import pipeline
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import METHODS
from forecasting.problem import Problem


def forecast_by(method):
    """Twelve weeks of fast and slow sellers. One has stopped, so that a non-negative solver has work."""
    units = np.random.default_rng(0).poisson([[20], [6], [0.4], [9]], (4, 84))
    units[3, -30:] = 0
    hierarchy, _ = Hierarchy.from_paths([("a",), ("a",), ("b",), ("b",)])
    return pipeline.forecast(METHODS[method], Problem(History.of(date(2026, 1, 5), hierarchy, units), 14))


def fail(*arguments, **options):
    raise TypeError("the library has changed")


@pytest.mark.parametrize("method", ["auto", "ols-nonneg"])
def test_an_ordinary_shop_needs_no_fallback(method, caplog):
    forecast = forecast_by(method)

    assert (forecast.fallbacks, forecast.solver_failed, caplog.text) == ((), False, "")


def test_a_library_that_cannot_be_imported_is_an_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "statsforecast.models", None)

    with pytest.raises(ImportError):
        forecast_by("bottom-up")


def test_models_that_fail_are_marked_and_the_cause_is_logged(monkeypatch, caplog):
    monkeypatch.setattr("statsforecast.models.AutoETS.forecast", fail)

    assert len(forecast_by("bottom-up").fallbacks) == 7
    assert "7 series got a simple rate, the first after TypeError('the library has changed')" in caplog.text


@pytest.mark.parametrize(
    ("method", "function", "stand_in", "cause"),
    [
        ("auto", "forecasting.reconciliation.by_cell.MOST_STEPS", 1, "no convergence"),
        ("ols-nonneg", "cvxpy.Problem.solve", lambda *_, **__: None, "the solver ended as None"),
    ],
)
def test_a_solver_that_fails_is_marked_and_the_cause_is_logged(
    monkeypatch, caplog, method, function, stand_in, cause
):
    monkeypatch.setattr(function, stand_in)

    assert forecast_by(method).solver_failed
    assert cause in caplog.text
