"""Splits each series into a level, which the models follow, and the calendar's factors around it."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.auto import patterns
from forecasting.auto.cleaning import clean
from forecasting.auto.closures import coming_closures
from forecasting.auto.holiday_phases import ORDINARY, holiday_phases
from forecasting.auto.returning import returning_sales
from forecasting.auto.yearly import yearly_factors
from forecasting.averages import noise_of
from forecasting.events import past_factors, weekdays
from forecasting.opening import closed_days
from forecasting.problem import Problem


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Rows are series. Expected sales on a day are the level times that day's exposure."""

    sales: Floats  # by past days; 0 wherever the exposure is 0
    exposure: Floats  # by past days; 0 where the day says nothing about demand
    coming: Floats  # the exposure of coming days, were the shop open
    uplift: Floats  # the part of `coming` that is due to holidays
    is_open: Bools  # by coming days
    returning: Floats  # by coming days: the sales of a product that comes back for its season
    new: Bools


def decompose(problem: Problem, horizon: int) -> Decomposition:
    history, hierarchy = problem.history, problem.history.hierarchy
    n_days, n_all = history.n_days, history.n_days + horizon
    holidays = holiday_phases(history, problem.calendar.country, n_all)
    closed = closed_days(history)
    cleaned = clean(history, closed, past_factors(problem.calendar, history))
    sales, known = cleaned.sales, cleaned.known
    learnable = known & ~cleaned.in_event
    ordinary = learnable & (holidays.phase[:n_days] == ORDINARY)

    weekday = weekdays(history.first_day, n_all)
    shows_weekdays = ordinary if ordinary[0].sum() >= 28 else learnable
    rhythm = patterns.weekday_factors(hierarchy, sales, shows_weekdays, weekday[:n_days])[:, weekday]
    rhythm *= patterns.month_factors(sales[0], rhythm[0, :n_days] * ordinary[0], history.first_day, n_all)
    past_rhythm = rhythm[:, :n_days]
    noise = noise_of(sales, past_rhythm * shows_weekdays)

    # The owner may have entered a holiday as an event. Its days still show the holiday's effect, so this
    # uses all known days.
    uplift = patterns.holiday_factors(hierarchy, sales, past_rhythm * known, ordinary, noise, holidays)
    exposure = rhythm * uplift * yearly_factors(hierarchy, sales, past_rhythm * ordinary, noise, n_all)
    is_open = ~coming_closures(history, closed, holidays, horizon)
    returning = np.zeros((hierarchy.n_series, horizon))
    returning[hierarchy.n_upper :] = returning_sales(sales[hierarchy.n_upper :], known[0], holidays)
    return Decomposition(
        sales=sales * learnable,
        exposure=exposure[:, :n_days] * learnable,
        coming=exposure[:, n_days:],
        uplift=uplift[:, n_days:],
        is_open=np.tile(is_open, (hierarchy.n_series, 1)),
        returning=returning,
        new=cleaned.new,
    )
