"""The part that each day plays in the country's holidays, so that moving ones line up across years."""

from calendar import FRIDAY, MONDAY, THURSDAY
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from dateutil.easter import easter

from forecasting.arrays import Bools, Ints
from forecasting.auto import yearly
from forecasting.history import History
from forecasting.occasions import EID, FEASTS, RAMADAN_DAYS, Holiday, anchors

ORDINARY = -1
# Stretches of days that share one effect: first and last day, counted from the holiday.
HOLIDAY_PHASES = ((-1, -1), (0, 0))
LONG_WEEKENDS = {MONDAY: ((-2, -2),), THURSDAY: ((1, 3),), FRIDAY: ((1, 2),)}
FEAST_PHASES = ((-7, -4), (-3, -2), (-1, -1), (0, 0), (1, 1), (2, 3))
EID_PHASES = ((-RAMADAN_DAYS - 2, -27), (-26, -15), (-14, -8), *FEAST_PHASES, (4, 7))

EASTER_HOLIDAYS = {"Good Friday": -2, "Easter": 0, "Easter Monday": 1, "Ascension": 39, "Whit Monday": 50}
# They must be more unusual than this share of the same weekdays in other weeks of the year.
EASTER_STANDS_OUT = 0.95


@dataclass(frozen=True)
class Phase:
    key: str
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class HolidayPhases:
    """The arrays have one value per day, past and coming."""

    phases: list[Phase]
    phase: Ints  # a position in `phases`, or ORDINARY
    holiday: Ints  # one number for the same day of the same holiday in every year, or ORDINARY
    official: Bools  # a public holiday

    @property
    def in_feast(self) -> Bools:
        feast_phases = [number for number, phase in enumerate(self.phases) if phase.key in FEASTS]
        return np.isin(self.phase, feast_phases)

    @staticmethod
    def from_holidays(holidays: list[Holiday], first_day: date, n_days: int) -> "HolidayPhases":
        phases: dict[Phase, int] = {}
        numbers: dict[tuple[str, int], int] = {}
        phase, holiday = np.full((2, n_days), ORDINARY)
        official = np.zeros(n_days, bool)
        claims = [
            ((day - first_day).days + offset, offset, Phase(key, first, last), public)
            for day, key, public in holidays
            for first, last in _phases(day, key)
            for offset in range(first, last + 1)
        ]
        # A day can lie in phases of several holidays, and the claim sorted last wins: Eid over other
        # feasts, those over minor holidays, and a nearer holiday over a farther one.
        claims.sort(key=lambda claim: (claim[2].key == EID, claim[2].key in FEASTS, -abs(claim[1])))
        for day, offset, part, public in claims:
            if 0 <= day < n_days:
                phase[day] = phases.setdefault(part, len(phases))
                if offset == 0 or (offset >= FEAST_PHASES[0][0] and part.key in FEASTS):
                    holiday[day] = numbers.setdefault((part.key, offset), len(numbers))
                official[day] |= offset == 0 and public
        return HolidayPhases(list(phases), phase, holiday, official)


def holiday_phases(history: History, country: str, n_all: int) -> HolidayPhases:
    """For `n_all` days from the start of the history."""
    first_day, last_day = history.first_day, history.first_day + timedelta(n_all)
    holidays = anchors(country, first_day, last_day) if country else _easter_holidays(history, last_day)
    return HolidayPhases.from_holidays(holidays, first_day, n_all)


def _phases(day: date, key: str) -> tuple[tuple[int, int], ...]:
    if key in FEASTS:
        return EID_PHASES if key == EID else FEAST_PHASES
    return HOLIDAY_PHASES + LONG_WEEKENDS.get(day.weekday(), ())


def _easter_holidays(history: History, last_day: date) -> list[Holiday]:
    """For a shop without a country: the Easter holidays if its sales show them, and otherwise none.

    Fixed holidays return with the yearly pattern. These move by up to five weeks, so that pattern would
    put them on the wrong dates.
    """
    if history.n_days < yearly.MIN_DAYS:
        return []
    holidays = [
        Holiday(easter(year) + timedelta(after), key)
        for year in range(history.first_day.year, last_day.year + 1)
        for key, after in EASTER_HOLIDAYS.items()
    ]
    total = history.units.sum(axis=0)
    logs = pd.Series(np.log(total + total.mean() / 2 + 1e-9)).mask(history.missing)
    usual = logs.groupby(logs.index % 7).transform(lambda days: days.rolling(7, 1, center=True).median())
    surprise = (logs - usual).abs().fillna(0).to_numpy()
    days = np.array([(holiday.day - history.first_day).days for holiday in holidays])
    days = days[(days >= 0) & (days < history.n_days)]
    # For comparison, the same days moved on by one week, two weeks and so on, wrapping round at the end.
    in_whole_weeks = history.n_days // 7 * 7
    moved_days = (days + np.arange(7, in_whole_weeks, 7)[:, None]) % in_whole_weeks
    by_chance = np.quantile(surprise[moved_days].sum(axis=1), EASTER_STANDS_OUT)
    return holidays if surprise[days].sum() > by_chance else []
