"""Checks on the days that a file covers. Days are ordinals, as `date.toordinal` gives them."""

from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from funanmart.reading.values.dates import NO_TIME

Days = NDArray[np.int32]
LONG_GAP = 180  # days without sales that split a file into spells
BRIEF_DAYS, BRIEF_SHARE = 3, 0.01  # a spell of so few days, or such a share of the lines, may be a mistake
WRONG_YEAR_GAP = 300  # a mistyped year lands about this far off, or further
RESET_GAP = 3 * 365  # a till whose clock was reset sells a full day's goods in the year 2000
IMPOSSIBLE_GAP = 10 * 365  # no history is this long, so even a spell as large as the main one goes
THIN, LONE = 0.1, 0.25  # of a usual day's lines: too few for trading after a closure, or in a wrong year

DAYS_COMPARED = 56  # eight of each weekday
LEAST_DAYS = 3  # to know what a usual day is
SHORT_TODAY = 0.7  # of a usual day's lines; today is likely to be unfinished, so little is needed
SHORT_EARLIER, BUSY_DAY = 0.3, 20  # without times, only a very thin day in a busy shop is a sign
STILL_TO_COME_TODAY, STILL_TO_COME = 0.1, 0.25  # the share of lines that usually come later in the day
LEAST_MISSED = 8  # lines; in a quiet shop, an afternoon without sales is chance
FULL_DAY = 0.9  # of a usual day's lines
LATE_START, VERY_LATE_START = 60, 120  # minutes after the usual first sale


def strays(day: Days) -> list[int]:
    """The days that lie far from the rest and are too thin to be trading after a long closure."""
    days, lines = np.unique(day, return_counts=True)
    spells = np.split(np.arange(len(days)), np.flatnonzero(np.diff(days) > LONG_GAP) + 1)
    main = max(spells, key=lambda spell: (lines[spell].sum(), spell[0]))
    usual, main_lines = np.median(lines[main]), lines[main].sum()
    others = [spell for spell in spells if spell is not main]
    brief = [s for s in others if len(s) <= BRIEF_DAYS or lines[s].sum() < BRIEF_SHARE * main_lines]
    trusted_days = np.delete(days, np.concatenate([np.zeros(0, int), *brief]))
    stray_days: list[int] = []
    for spell in brief:
        gap = np.abs(trusted_days[:, None] - days[spell[[0, -1]]]).min()
        thin = lines[spell].mean() < THIN * usual
        lone = gap > WRONG_YEAR_GAP and (lines[spell].sum() <= 2 or lines[spell].mean() < LONE * usual)
        if (thin or lone or gap > RESET_GAP) and (lines[spell].sum() < main_lines or gap > IMPOSSIBLE_GAP):
            stray_days += days[spell].tolist()
    return stray_days


def near(candidates: Days, counted: Days) -> list[int]:
    """Those of the candidates that are within half a year of a counted day, and so are no mistakes."""
    counted = np.unique(counted)
    return [int(day) for day in np.unique(candidates) if np.abs(counted - day).min() <= LONG_GAP]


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
    # `lines` and `later` count lines by days before the last.
    lines = np.bincount(ago, minlength=DAYS_COMPARED + 1)
    open_days = np.flatnonzero(lines)
    same_weekday = open_days[open_days % 7 == 0]
    last_lines = int((day == last).sum())
    if len(open_days) < LEAST_DAYS:
        return False
    times = minute[day == last]
    lacks_times = (times == NO_TIME).any() or len(np.unique(minute[recent])) < 3
    if lacks_times:
        if is_today:
            return bool(
                last_lines < SHORT_TODAY * np.median(lines[same_weekday if len(same_weekday) else open_days])
            )
        quietest = lines[same_weekday].min() if len(same_weekday) >= LEAST_DAYS else 0
        return bool(quietest >= BUSY_DAY and last_lines < SHORT_EARLIER * quietest)
    later = np.bincount(ago[minute[recent] > times.max()], minlength=DAYS_COMPARED + 1)
    if is_today:
        return bool(later.sum() > STILL_TO_COME_TODAY * lines.sum())
    # The shop may close early on this weekday, so only the same weekday tells.
    if not len(same_weekday):
        return False
    missed = later[same_weekday]
    return bool(
        np.median(missed / lines[same_weekday]) > STILL_TO_COME
        and missed.min() > 0
        and np.median(missed) >= LEAST_MISSED
        and last_lines < FULL_DAY * np.median(lines[same_weekday])
    )


def first_day_starts_late(day: Days, minute: NDArray[np.int16]) -> bool:
    """Whether the file was exported from the middle of its first day."""
    first = int(day.min())
    times = minute[day == first]
    following = (day > first) & (day <= first + DAYS_COMPARED) & (minute != NO_TIME)
    if (times == NO_TIME).any() or not following.any():
        return False
    days_later, minute = day[following] - first, minute[following]
    compared = np.unique(days_later)
    # The shop may open late on this weekday, so the same weekday tells best.
    same_weekday = compared[compared % 7 == 0]
    if len(same_weekday) > 1:
        compared = same_weekday
    start = int(times.min())
    openings = np.array([minute[days_later == each].min() for each in compared])
    missed = np.array([(minute[days_later == each] < start).sum() for each in compared])
    if np.median(missed) >= LEAST_MISSED:
        return bool(start - np.median(openings) >= LATE_START)
    # In a quiet shop the first sale comes at any hour, so nearly every other day must begin far earlier.
    return bool(missed.sum() >= LEAST_DAYS and start - np.quantile(openings, 0.9) >= VERY_LATE_START)


def first_and_last_minute(day: Days, minute: NDArray[np.int16]) -> tuple[int | None, int | None]:
    """When the first day's sales begin and the last day's end. None where the lines have no real times."""
    if (minute == NO_TIME).any() or minute.min() == minute.max():
        return None, None
    return int(minute[day == day.min()].min()), int(minute[day == day.max()].max())
