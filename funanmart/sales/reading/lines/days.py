"""Checks on the days that a file covers. Days are ordinals, as `date.toordinal` gives them."""

from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from funanmart.sales.reading.values.dates import NO_TIME

Days = NDArray[np.int32]
LONG_GAP = 180
DAYS_COMPARED = 56


def strays(day: Days) -> list[int]:
    """The days that lie far from the rest and are too thin to be trading after a long closure."""
    days, lines = np.unique(day, return_counts=True)
    spells = np.split(np.arange(len(days)), np.flatnonzero(np.diff(days) > LONG_GAP) + 1)
    main = max(spells, key=lambda spell: (lines[spell].sum(), spell[0]))
    usual, main_lines = np.median(lines[main]), lines[main].sum()
    brief = [s for s in spells if s is not main and (len(s) <= 3 or lines[s].sum() < 0.01 * main_lines)]
    solid = np.delete(days, np.concatenate([np.zeros(0, int), *brief]))
    found: list[int] = []
    for spell in spells:
        gap = np.abs(solid[:, None] - days[spell[[0, -1]]]).min()
        thin = lines[spell].mean() < 0.1 * usual
        lone = gap > 300 and (lines[spell].sum() <= 2 or lines[spell].mean() < 0.25 * usual)
        # A till whose clock was reset sells a full day's goods in the year 2000.
        reset = gap > 3 * 365
        if gap and (thin or lone or reset) and (lines[spell].sum() < main_lines or gap > 10 * 365):
            found += days[spell].tolist()
    return found


def are_months(day: Days) -> bool:
    """Whether every date is the first of a month, or every date the last."""
    days = [date.fromordinal(int(ordinal)) for ordinal in np.unique(day)]
    return len(days) > 2 and any(all((d + timedelta(shift)).day == 1 for d in days) for shift in (0, 1))


def are_weeks(day: Days) -> bool:
    days = np.unique(day)
    return len(days) > 3 and not (np.diff(days) % 7).any()


def last_day_cut_short(day: Days, minute: NDArray[np.int16], today: date | None) -> bool:
    """Whether the file was exported before the last day's trading was over."""
    last = int(day.max())
    is_today = today is not None and today.toordinal() == last
    recent = (day >= last - DAYS_COMPARED) & (day < last)
    ago = last - day[recent]
    lines = np.bincount(ago, minlength=DAYS_COMPARED + 1)
    open_days = np.flatnonzero(lines)
    weekdays = open_days[open_days % 7 == 0]
    sold = int((day == last).sum())
    if len(open_days) < 3:
        return False
    times = minute[day == last]
    if (times == NO_TIME).any() or len(np.unique(minute[recent])) < 3:
        if is_today:
            return bool(sold < 0.7 * np.median(lines[weekdays if len(weekdays) else open_days]))
        return bool(len(weekdays) >= 3 and lines[weekdays].min() >= 20 and sold < 0.3 * lines[weekdays].min())
    later = np.bincount(ago[minute[recent] > times.max()], minlength=DAYS_COMPARED + 1)
    if is_today:
        return bool(later.sum() > 0.1 * lines.sum())
    # The shop may close early on this weekday, so only the same weekday tells. And in a quiet shop,
    # an afternoon without sales is chance.
    if not len(weekdays):
        return False
    missed = later[weekdays]
    return bool(
        np.median(missed / lines[weekdays]) > 0.25
        and missed.min() > 0
        and np.median(missed) >= 8
        and sold < 0.9 * np.median(lines[weekdays])
    )
