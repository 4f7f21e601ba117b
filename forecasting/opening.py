"""Whether the shop was open on a day, as far as its sales can tell."""

import numpy as np
import pandas as pd

from forecasting.arrays import Bools, Ints
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.units import unit_sizes

# A day that sold less than this share of the usual is a stray sale on a closed day, or a broken export.
STRAY_SHARE = 0.05
# Where a usual day sells fewer pieces than this, a day without a sale is just a quiet day.
QUIET_SHOP_UNITS = 4
# A run this long may be a holiday or a hole in the file. It says nothing about weekdays.
LONG_RUN_DAYS = 7


def days_with_sales(history: History) -> Bools:
    """By day: an upload covers the whole day, and something sold on it.

    This is not the opposite of `closed_days`. A closed day can have a stray sale, and a quiet shop can be
    open without any.
    """
    return history.units.any(axis=0) & ~history.missing


def observed(history: History) -> Bools:
    """Products by days: where sales show demand, on a whole open day with stock on the shelf."""
    return days_with_sales(history) & ~history.out_of_stock


def closed_days(history: History) -> Bools:
    """Past days on which the shop was closed, as far as sales can tell."""
    total = 1 / unit_sizes(history.units) @ history.units
    selling = pd.Series(np.where(days_with_sales(history), total, np.nan))
    slow_day = selling.rolling(29, center=True, min_periods=1).quantile(0.25).fillna(0).to_numpy()
    closed = (total <= STRAY_SHARE * slow_day) & ~history.missing
    if selling.count() and selling.median() < QUIET_SHOP_UNITS:
        # A quiet shop has empty days by chance. They count as closed only in a run in which five days
        # with sales were due, or on a weekday that has never sold although three were due.
        selling_share = np.mean(total > 0)
        weekday = weekdays(history.first_day, history.n_days)
        never_sold = np.bincount(weekday, total, minlength=7) == 0
        due_in_run = selling_share * _run_lengths(closed)
        due_on_weekday = selling_share * (history.n_days / 7)
        closed &= (due_in_run >= 5) | (never_sold[weekday] & (due_on_weekday >= 3))
    return closed


def weekly_days_off(history: History, closed: Bools, on_holiday: Bools | bool = False) -> Bools:
    """By weekday, from Monday: whether the shop is usually closed on it.

    Days that are missing, in a long break, or closed for a holiday say nothing about their weekday.
    """
    weekday = weekdays(history.first_day, history.n_days)
    informative = ~history.missing & ~in_long_break(history, closed) & ~(closed & on_holiday)
    days_off = np.array([_usually_closed(closed[informative & (weekday == day)]) for day in range(7)])
    return days_off & ~days_off.all()


def in_long_break(history: History, closed: Bools) -> Bools:
    return _run_lengths(closed | history.missing) >= LONG_RUN_DAYS


def _usually_closed(closed: Bools) -> bool:
    """Closed the last two times, or three of the last four. One occasion counts if it is all there is."""
    return len(closed) > 0 and bool(closed[-2:].all() or closed[-4:].sum() >= 3)


def _run_lengths(flags: Bools) -> Ints:
    """For each flagged day, the length of the unbroken run that it is in; 0 for the others."""
    run = np.cumsum(~flags)
    return np.bincount(run, flags).astype(np.int64)[run] * flags
