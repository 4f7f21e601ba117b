"""The part that each day plays in the country's holidays, so that moving ones line up across years."""

from calendar import FRIDAY, MONDAY, THURSDAY
from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.arrays import Bools, Ints
from forecasting.occasions import EID, FEASTS, RAMADAN_DAYS

ORDINARY = -1
# Stretches of days that share one effect: first and last day, counted from the holiday.
HOLIDAY_PHASES = ((-1, -1), (0, 0))
LONG_WEEKENDS = {MONDAY: ((-2, -2),), THURSDAY: ((1, 3),), FRIDAY: ((1, 2),)}
FEAST_PHASES = ((-7, -4), (-3, -2), (-1, -1), (0, 0), (1, 1), (2, 3))
EID_PHASES = ((-RAMADAN_DAYS - 2, -27), (-26, -15), (-14, -8), *FEAST_PHASES, (4, 7))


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
        return np.array([phase.key in FEASTS for phase in self.phases] + [False])[self.phase]

    @staticmethod
    def from_holidays(holidays: list[tuple[date, str]], first_day: date, n_days: int) -> "HolidayPhases":
        phases: dict[Phase, int] = {}
        numbers: dict[tuple[str, int], int] = {}
        phase, holiday = np.full((2, n_days), ORDINARY)
        official = np.zeros(n_days, bool)
        claims = [
            ((day - first_day).days + offset, offset, Phase(key, first, last))
            for day, key in holidays
            for first, last in _phases(day, key)
            for offset in range(first, last + 1)
        ]
        # The last claim on a day wins: Eid over other feasts, those over holidays, the near over the far.
        claims.sort(key=lambda claim: (claim[2].key == EID, claim[2].key in FEASTS, -abs(claim[1])))
        for day, offset, part in claims:
            if 0 <= day < n_days:
                phase[day] = phases.setdefault(part, len(phases))
                if offset == 0 or (offset >= -1 and part.key in FEASTS):
                    holiday[day] = numbers.setdefault((part.key, offset), len(numbers))
                official[day] |= offset == 0
        return HolidayPhases(list(phases), phase, holiday, official)


def _phases(day: date, key: str) -> tuple[tuple[int, int], ...]:
    if key in FEASTS:
        return EID_PHASES if key == EID else FEAST_PHASES
    return HOLIDAY_PHASES + LONG_WEEKENDS.get(day.weekday(), ())
