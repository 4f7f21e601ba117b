"""What the owner says about days: closed weekdays, closures and events."""

from dataclasses import replace
from datetime import date

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.history import History
from forecasting.problem import Calendar, Problem
from forecasting.promotions import Offers


def weekdays(first_day: date, n_days: int) -> Ints:
    return (first_day.weekday() + np.arange(n_days)) % 7


def apply_calendar(calendar: Calendar, first_day: date, products: Floats, uplift: Floats) -> Floats:
    """The forecast with the owner's closures and events. Events that overlap multiply.

    `uplift` is what the forecast already holds for holidays and promotions. An event that points the same
    way is taken to be the same occasion, so the stronger of the two counts and not both.
    """
    factors = _factors(calendar, first_day, products.shape)
    both_raise = (factors > 1) & (uplift > 1)
    both_lower = (factors < 1) & (uplift < 1)
    together = np.select(
        [both_raise, both_lower], [np.maximum(factors, uplift), np.minimum(factors, uplift)], factors * uplift
    )
    factors = together / uplift
    is_open = ~np.isin(weekdays(first_day, products.shape[1]), calendar.closed_weekdays)
    return products * factors * is_open


def without_special_days(problem: Problem) -> Problem:
    """For a method without events or promotions: their days become unknown, and no higher than usual."""
    history = problem.history
    factors = past_factors(problem.calendar, history)
    ordinary = (factors == 1) & ~Offers(problem.calendar.promotions, history, 0).past
    if ordinary.all():
        return problem
    units = history.units / np.where(factors > 0, factors, 1.0)
    usual = (units * ordinary).sum(axis=1, keepdims=True) / np.maximum(ordinary.sum(axis=1, keepdims=True), 1)
    unknown = ~ordinary & (usual > 0)
    units = np.where(unknown, np.minimum(units, usual), units)
    return replace(
        problem, history=replace(history, units=units, out_of_stock=history.out_of_stock | unknown)
    )


def past_factors(calendar: Calendar, history: History) -> Floats:
    """Products by past days: how many times the usual sales the owner expected. 1 without an event."""
    return _factors(calendar, history.first_day, history.units.shape)


def _factors(calendar: Calendar, first_day: date, shape: tuple[int, ...]) -> Floats:
    factors = np.ones(shape)
    for event in calendar.events:
        start, stop = (event.first_day - first_day).days, (event.last_day - first_day).days + 1
        products = slice(None) if event.products is None else list(event.products)
        factors[products, max(start, 0) : max(stop, 0)] *= event.factor
    return factors
