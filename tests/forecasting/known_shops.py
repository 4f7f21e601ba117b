"""Shops whose true demand is known, for the tests of the default method."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from forecasting import pipeline
from forecasting.auto import Auto
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.problem import Calendar, Problem
from forecasting.uncertainty import demand_over

MONDAY = date(2024, 1, 1)


def steady(rates, n_days):
    return np.repeat(np.array(rates, float)[:, None], n_days, axis=1)


def by_chance(rates, seed=0):
    return np.random.default_rng(seed).poisson(rates).astype(float)


def history_of(units, first_day=MONDAY, paths=None, **facts):
    hierarchy, _ = Hierarchy.from_paths(paths or [()] * len(units))
    return replace(History.of(first_day, hierarchy, units), **facts)


def forecast_of(history, horizon=14, method=None, **calendar):
    if not isinstance(history, History):
        history = history_of(history)
    return pipeline.forecast(method or Auto(), Problem(history, horizon, Calendar(**calendar)))


def targets_of(forecast, days=14, service_level=0.95):
    expected = forecast.products[:, :days].sum(axis=1)
    return demand_over(forecast.spread[-len(expected) :], expected, days).quantile(service_level)


def day(number):
    return MONDAY + timedelta(number)
