"""The coming days on which the shop's past says that it will be closed."""

from datetime import timedelta

import numpy as np

from forecasting.arrays import Bools
from forecasting.auto.holiday_phases import HolidayPhases
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.opening import in_long_break, weekly_days_off


def coming_closures(history: History, closed: Bools, holidays: HolidayPhases, horizon: int) -> Bools:
    """Days of the horizon on which the shop's past says that it will be closed."""
    n_days = history.n_days
    weekday = weekdays(history.first_day, n_days + horizon)
    long_run = in_long_break(history, closed)
    regular = weekly_days_off(history, closed, on_holiday=holidays.holiday[:n_days] >= 0)
    # A holiday that fell on the weekly day off shows nothing about that holiday.
    seen = ~history.missing & ~(closed & regular[weekday[:n_days]])
    return (
        regular[weekday[n_days:]]
        | _closed_holidays(closed, seen & (holidays.in_feast[:n_days] | ~long_run), holidays)
        | _closed_every_year(history, closed & seen, horizon)
    )


def _closed_holidays(closed: Bools, seen: Bools, holidays: HolidayPhases) -> Bools:
    past, coming = np.split(holidays.holiday, [len(closed)])
    official = closed[seen & holidays.official[: len(closed)]]
    closes_on_holidays = len(official) >= 3 and official.mean() >= 0.8
    closures = np.zeros(len(coming), bool)
    for day in np.flatnonzero(coming >= 0):
        before = closed[seen & (past == coming[day])]
        unseen = closes_on_holidays and holidays.official[len(closed) + day]
        closures[day] = before[-2:].all() if len(before) else unseen
    return closures


def _closed_every_year(history: History, closed: Bools, horizon: int) -> Bools:
    """Dates that were closed in each of the last two years. Once could be chance."""
    dates = (history.days.month * 100 + history.days.day).to_numpy()
    coming = (history.next_day + timedelta(day) for day in range(horizon))
    return np.array([closed[dates == day.month * 100 + day.day][-2:].sum() == 2 for day in coming])
