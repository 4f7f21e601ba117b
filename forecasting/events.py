"""What the owner says about days: closed weekdays, closures and events."""

from dataclasses import replace
from datetime import date

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.history import History
from forecasting.problem import Calendar, Event, Override, Problem, Promotion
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


def special_days(calendar: Calendar, first_day: date, shape: tuple[int, ...]) -> Bools:
    """Products by days: in an event, in a promotion, or under a figure of the owner's."""
    special = np.zeros(shape, bool)
    for entries in (calendar.events, calendar.promotions, calendar.overrides):
        for entry in entries:
            special[_cells(entry, first_day)] = True
    return special


def _factors(calendar: Calendar, first_day: date, shape: tuple[int, ...]) -> Floats:
    factors = np.ones(shape)
    for event in calendar.events:
        factors[_cells(event, first_day)] *= event.factor
    return factors


def _cells(entry: Event | Promotion | Override, first_day: date) -> tuple[slice | list[int], slice]:
    start, stop = (entry.first_day - first_day).days, (entry.last_day - first_day).days + 1
    products = slice(None) if entry.products is None else list(entry.products)
    return products, slice(max(start, 0), max(stop, 0))
