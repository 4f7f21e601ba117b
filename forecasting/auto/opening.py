"""Which past days tell something about demand, and on which coming days the shop will be closed."""

from datetime import timedelta

import numpy as np
import pandas as pd

from forecasting.arrays import Bools, Ints
from forecasting.auto.seasons import Seasons
from forecasting.events import weekdays
from forecasting.history import History

# A day that sold less than this share of the usual is a stray sale on a closed day, or a broken export.
STRAY_SHARE = 0.05
# Where a usual day sells fewer pieces than this, a day without a sale is just a quiet day.
QUIET_SHOP_UNITS = 4
# A run this long may be a holiday or a hole in the file. It says nothing about weekdays.
LONG_RUN_DAYS = 7


def closed_days(history: History) -> Bools:
    """Past days on which the shop was closed, as far as sales can tell."""
    total = history.units.sum(axis=0)
    selling = pd.Series(np.where((total > 0) & ~history.missing, total, np.nan))
    usual = selling.rolling(29, center=True, min_periods=1).quantile(0.25).fillna(0).to_numpy()
    closed = (total <= STRAY_SHARE * usual) & ~history.missing
    if selling.count() and selling.median() < QUIET_SHOP_UNITS:
        weekday = weekdays(history.first_day, history.n_days)
        never_open = np.bincount(weekday, total, minlength=7) == 0
        # Chance alone would not leave a run, or a weekday, empty in which this many sales were due.
        due = np.mean(total > 0) * np.array([_run_lengths(closed), np.full(len(total), len(total) / 7)])
        closed &= (due[0] >= 5) | (never_open[weekday] & (due[1] >= 3))
    return closed


def coming_closures(history: History, closed: Bools, seasons: Seasons, horizon: int) -> Bools:
    """Days of the horizon on which the shop's past says that it will be closed."""
    n_days = history.n_days
    weekday = weekdays(history.first_day, n_days + horizon)
    long_run = _run_lengths(closed | history.missing) >= LONG_RUN_DAYS
    telling = ~history.missing & ~long_run & ~(closed & (seasons.holiday[:n_days] >= 0))
    regular = np.array([_usually_closed(closed[telling & (weekday[:n_days] == day)]) for day in range(7)])
    if regular.all():
        regular[:] = False
    # A holiday that fell on the weekly day off shows nothing about that holiday.
    seen = ~history.missing & ~(closed & regular[weekday[:n_days]])
    return (
        regular[weekday[n_days:]]
        | _closed_holidays(closed, seen & (seasons.in_feast[:n_days] | ~long_run), seasons)
        | _closed_every_year(history, closed & seen, horizon)
    )


def _usually_closed(closed: Bools) -> bool:
    """Closed the last two times, or three of the last four. One occasion counts if it is all there is."""
    return len(closed) > 0 and bool(closed[-2:].all() or closed[-4:].sum() >= 3)


def _closed_holidays(closed: Bools, seen: Bools, seasons: Seasons) -> Bools:
    past, coming = np.split(seasons.holiday, [len(closed)])
    official = closed[seen & seasons.official[: len(closed)]]
    closes_on_holidays = len(official) >= 3 and official.mean() >= 0.8
    closures = np.zeros(len(coming), bool)
    for day in np.flatnonzero(coming >= 0):
        before = closed[seen & (past == coming[day])]
        unseen = closes_on_holidays and seasons.official[len(closed) + day]
        closures[day] = before[-2:].all() if len(before) else unseen
    return closures


def _closed_every_year(history: History, closed: Bools, horizon: int) -> Bools:
    """Dates that were closed in each of the last two years. Once could be chance."""
    dates = (history.days.month * 100 + history.days.day).to_numpy()
    coming = (history.next_day + timedelta(day) for day in range(horizon))
    return np.array([closed[dates == day.month * 100 + day.day][-2:].sum() == 2 for day in coming])


def _run_lengths(flags: Bools) -> Ints:
    """For each flagged day, the length of the unbroken run that it is in; 0 for the others."""
    run = np.cumsum(~flags)
    return np.bincount(run, flags).astype(np.int64)[run] * flags
