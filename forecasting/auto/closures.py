"""The coming days on which the shop's past says that it will be closed."""

from datetime import timedelta

import numpy as np

from forecasting.arrays import Bools
from forecasting.auto.holiday_phases import HolidayPhases
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.opening import in_long_break, weekly_days_off


def coming_closures(history: History, closed: Bools, holidays: HolidayPhases, horizon: int) -> Bools:
    n_days = history.n_days
    weekday = weekdays(history.first_day, n_days + horizon)
    days_off = weekly_days_off(history, closed, on_holiday=holidays.holiday[:n_days] >= 0)
    # If the shop was closed on its weekly day off, that says nothing about the date or a holiday on it.
    informative = ~history.missing & ~(closed & days_off[weekday[:n_days]])
    # Nor does a long break say anything about a minor holiday within it. A feast may be the break's cause.
    shows_holiday = informative & (holidays.in_feast[:n_days] | ~in_long_break(history, closed))
    return (
        days_off[weekday[n_days:]]
        | _closed_holidays(closed, shows_holiday, holidays)
        | _closed_every_year(history, closed & informative, horizon)
    )


def _closed_holidays(closed: Bools, informative: Bools, holidays: HolidayPhases) -> Bools:
    """Holidays that were closed the last two times, or the only time. An unseen one follows the others."""
    n_days = len(closed)
    past, coming = np.split(holidays.holiday, [n_days])
    on_official_days = closed[informative & holidays.official[:n_days]]
    closes_on_holidays = len(on_official_days) >= 3 and on_official_days.mean() >= 0.8
    closures = np.zeros(len(coming), bool)
    for day in np.flatnonzero(coming >= 0):
        earlier_times = closed[informative & (past == coming[day])]
        if len(earlier_times):
            closures[day] = earlier_times[-2:].all()
        else:
            closures[day] = closes_on_holidays and holidays.official[n_days + day]
    return closures


def _closed_every_year(history: History, closed: Bools, horizon: int) -> Bools:
    """Dates that were closed in each of the last two years. Once could be chance."""
    dates = (history.days.month * 100 + history.days.day).to_numpy()
    coming = (history.next_day + timedelta(day) for day in range(horizon))
    return np.array([closed[dates == day.month * 100 + day.day][-2:].sum() == 2 for day in coming])
