"""Expected sales between any two days, also where the forecast does not reach."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.arrays import Floats, Ints

WEEK = 7
USUAL_WEEKS = 4
LOOK_AHEAD = 120
TOLERANCE = 1e-6


class Outlook:
    """Outside its horizon, a forecast goes on with the mean weekdays of its last four weeks."""

    def __init__(self, first_day: int, daily: Floats) -> None:
        self.first_day = first_day
        self.size, self.horizon = daily.shape
        weeks = min(USUAL_WEEKS, self.horizon // WEEK)
        if not weeks:
            raise ValueError("A forecast of at least a week is needed.")
        usual = daily[:, -weeks * WEEK :].reshape(self.size, weeks, WEEK).mean(axis=1)
        self._sums, self._usual_sums = (np.pad(a.cumsum(axis=1), ((0, 0), (1, 0))) for a in (daily, usual))

    @property
    def usual_day(self) -> Floats:
        return self._usual_sums[:, WEEK] / WEEK

    def between(self, first_day: ArrayLike, end: ArrayLike) -> Floats:
        """From `first_day` up to, but without, `end`."""
        return np.maximum(self._before(end) - self._before(first_day), 0.0)

    def runs_out(self, first_day: Ints, stock: Floats) -> Floats:
        """The first day whose demand is not met in full. NaN for unknown stock, or beyond LOOK_AHEAD days."""
        limit = self._before(first_day) + stock + TOLERANCE
        low, high = first_day, first_day + LOOK_AHEAD
        lasts = ~(self._before(high) > limit)
        for _ in range(LOOK_AHEAD.bit_length()):
            middle = (low + high) // 2
            is_short = self._before(middle) > limit
            low, high = np.where(is_short, low, middle), np.where(is_short, middle, high)
        return np.where(lasts, np.nan, low)

    def _before(self, day: ArrayLike) -> Floats:
        rows = np.arange(self.size)
        offset = np.asarray(day, dtype=np.int64) - self.first_day
        inside = np.minimum(np.maximum(offset, 0), self.horizon)
        if (inside == offset).all():
            return self._sums[rows, inside]

        def usual(days: Ints) -> Floats:
            weeks, rest = np.divmod(days - self.horizon, WEEK)
            return weeks * self._usual_sums[:, WEEK] + self._usual_sums[rows, rest]

        return self._sums[rows, inside] + (usual(offset) - usual(inside))
