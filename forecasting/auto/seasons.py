"""The part that each day plays in the country's holidays, so that moving ones line up across years."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.arrays import Bools, Ints
from forecasting.occasions import EID, FEASTS, RAMADAN_DAYS, anchors

ORDINARY = -1
# Stretches of days that share one effect: first and last day, counted from the holiday.
HOLIDAY_PHASES = ((-1, -1), (0, 0))
FEAST_PHASES = ((-7, -4), (-3, -2), (-1, -1), (0, 0), (1, 1), (2, 3))
EID_PHASES = ((-RAMADAN_DAYS - 2, -27), (-26, -15), (-14, -8), *FEAST_PHASES, (4, 7))


@dataclass(frozen=True)
class Phase:
    key: str
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Seasons:
    """The arrays have one value per day, past and coming."""

    phases: list[Phase]
    phase: Ints  # a position in `phases`, or ORDINARY
    holiday: Ints  # one number for the same day of the same holiday in every year, or ORDINARY
    official: Bools  # a public holiday

    @property
    def in_feast(self) -> Bools:
        return np.array([phase.key in FEASTS for phase in self.phases] + [False])[self.phase]

    @staticmethod
    def of(country: str, first_day: date, n_days: int) -> "Seasons":
        phases: dict[Phase, int] = {}
        holidays: dict[Hashable, int] = {}
        phase, holiday = np.full((2, n_days), ORDINARY)
        official = np.zeros(n_days, bool)
        claims = [
            ((day - first_day).days + offset, offset, Phase(key, first, last))
            for day, key in anchors(country, first_day, first_day + timedelta(n_days))
            for first, last in _phases(key)
            for offset in range(first, last + 1)
        ]
        # The last claim on a day wins: Eid over other feasts, those over holidays, the near over the far.
        claims.sort(key=lambda claim: (len(_phases(claim[2].key)), -abs(claim[1])))
        for day, offset, part in claims:
            if 0 <= day < n_days:
                phase[day] = phases.setdefault(part, len(phases))
                if offset >= 0:
                    holiday[day] = holidays.setdefault((part.key, offset), len(holidays))
                official[day] |= offset == 0
        return Seasons(list(phases), phase, holiday, official)


def _phases(key: str) -> tuple[tuple[int, int], ...]:
    return EID_PHASES if key == EID else FEAST_PHASES if key in FEASTS else HOLIDAY_PHASES
