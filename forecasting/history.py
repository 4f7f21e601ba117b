"""What a shop sold, day by day."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.arrays import Bools, Floats
from forecasting.hierarchy import Hierarchy


@dataclass(frozen=True, eq=False)
class History:
    """Units by product and day, with every calendar day present.

    A day on which nothing sold and that is not `missing` is a day on which the shop was closed.
    """

    first_day: date
    hierarchy: Hierarchy
    units: Floats  # products by days; net of refunds and never negative
    missing: Bools  # by day: no upload covers it, or only a part of it
    out_of_stock: Bools  # products by days: demand is unknown, and sales are only a floor

    @staticmethod
    def of(first_day: date, hierarchy: Hierarchy, units: Floats) -> "History":
        """A history without gaps or shortages. A day with more refunds than sales counts as zero."""
        units = np.maximum(np.asarray(units, dtype=np.float64), 0.0)
        return History(
            first_day, hierarchy, units, np.zeros(units.shape[1], bool), np.zeros(units.shape, bool)
        )

    @property
    def n_days(self) -> int:
        return self.units.shape[1]

    @property
    def next_day(self) -> date:
        """The first day to forecast."""
        return self.first_day + timedelta(days=self.n_days)

    @property
    def days(self) -> pd.DatetimeIndex:
        return pd.date_range(self.first_day, periods=self.n_days)

    def until(self, n_days: int) -> "History":
        """The first `n_days` days."""
        return History(
            self.first_day,
            self.hierarchy,
            self.units[:, :n_days],
            self.missing[:n_days],
            self.out_of_stock[:, :n_days],
        )
