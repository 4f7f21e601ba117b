"""From a shop's history to the gapless series that the studies fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, Ints
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import observed
from forecasting.reconciliation.joint import block_sums

DAY, WEEK, FOUR_WEEKS = 1, 7, 28
# AutoETS raises on fewer points.
MIN_POINTS = 7


@dataclass(frozen=True)
class Design:
    """Which products are modelled, and by which period lengths."""

    min_sale_days: int
    lengths: tuple[int, ...]


STUDY_1 = Design(10, (DAY,))
STUDY_2 = Design(1, (WEEK, FOUR_WEEKS))
STUDY_2_WITH_DAYS = Design(1, (DAY, WEEK, FOUR_WEEKS))


@dataclass(frozen=True, eq=False)
class PreparedHistory:
    """A history as one design sees it: only the products that it models, with their gaps filled."""

    history: History
    design: Design

    @cached_property
    def products(self) -> Ints:
        return np.flatnonzero((self.history.units > 0).sum(axis=1) >= self.design.min_sale_days)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return self.history.hierarchy.select(self.products)

    @cached_property
    def units(self) -> Floats:
        return filled_units(self.history)[self.products]

    @property
    def lengths(self) -> tuple[int, ...]:
        """A longer period joins in once there are enough of them to fit."""
        shortest, *longer = self.design.lengths
        return (shortest, *(length for length in longer if self.history.n_days // length >= MIN_POINTS))

    def series_in_history(self) -> Ints:
        """Each modelled series' number in the shop's whole tree."""
        whole, own = self.history.hierarchy, self.hierarchy
        numbers = np.concatenate([np.zeros(own.n_upper, np.int64), whole.n_upper + self.products])
        for series in range(own.n_series - 1, 0, -1):
            numbers[own.parents[series]] = whole.parents[numbers[series]]
        return numbers

    def weekday_shares(self) -> Floats:
        """Each of the next seven days' share of the shop's week, over the last eight weeks."""
        total = self.units.sum(axis=0, keepdims=True)[:, -8 * WEEK :]
        weeks = block_sums(total, WEEK)
        if not weeks.any():
            return np.full(WEEK, 1 / WEEK)
        return total[0, -weeks.size * WEEK :].reshape(-1, WEEK).sum(axis=0) / weeks.sum()


def filled_units(history: History) -> Floats:
    """Closed days are interpolated, as published. Other unknown cells take the mean of the days around.

    A straight line between two single days is too noisy to carry across a gap of weeks.
    """
    seen = observed(history)
    known = pd.DataFrame(np.where(seen, history.units, np.nan).T)
    unknown = history.missing | history.out_of_stock
    filled = known.interpolate(limit_direction="both")
    if unknown.any():
        around = known.rolling(FOUR_WEEKS + 1, center=True, min_periods=1).mean()
        filled = filled.mask(unknown.T, around.interpolate(limit_direction="both"))
    return np.fmax(filled.to_numpy().T, history.units)


def four_week_average(history: History) -> Floats:
    """Each product's mean sales per observed day of the last four weeks."""
    seen = observed(history)[:, -FOUR_WEEKS:]
    days = seen.sum(axis=1)
    rates = (history.units[:, -FOUR_WEEKS:] * seen).sum(axis=1) / np.maximum(days, 1)
    if days.all():
        return rates
    return np.where(days > 0, rates, filled_units(history)[:, -FOUR_WEEKS:].mean(axis=1))
