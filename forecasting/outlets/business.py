"""The sales of all outlets as one history, from which the business as a whole is forecast.

Their plain sum would jump whenever an outlet opens, closes or lacks an upload, and a model would take that
for a season. So each day is scaled to what all of today's outlets would have sold on it.
"""

from datetime import date

import numpy as np

from forecasting.arrays import Bools
from forecasting.averages import ratio
from forecasting.events import special_days
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import closed_days
from forecasting.problem import Problem

SIZE_DAYS = 56  # an outlet's share of a product is that of its last so many open days
OPENING_DAYS = 91  # a new outlet's first quarter is a rush or a slow start, and does not come back
LATER_DAYS = 28  # an outlet whose sales begin so long after the others' is a new one
LEAST_SHARE = 0.1  # outlets that sell less of a product than this do not show its demand


class Business:
    """Takes one outlet at a time, so that their histories need not be in memory together."""

    def __init__(self, hierarchy: Hierarchy, first_day: date, n_days: int) -> None:
        self.hierarchy, self.first_day, self.n_days = hierarchy, first_day, n_days
        # Products by days: all sales, those of ordinary days, and what the outlets behind those usually sell.
        self._sold, self._ordinary, self._usual = np.zeros((3, hierarchy.n_products, n_days))
        self._usual_in_all = np.zeros((hierarchy.n_products, 1))
        self._any_open, self._any_known, self._any_missing = np.zeros((3, n_days), bool)

    def add(self, outlet: Problem, is_trading: bool) -> None:
        """Its history ends on the business's last day."""
        history = outlet.history
        days = slice(self.n_days - history.n_days, None)
        self._sold[:, days] += history.units
        if not is_trading:
            return
        self._any_missing[days] |= history.missing
        is_known = ~history.missing
        if days.start >= LATER_DAYS:
            is_known[: np.clip(history.n_days - SIZE_DAYS, 0, OPENING_DAYS)] = False
        is_open = is_known & ~closed_days(history)
        ordinary = is_open & ordinary_past(outlet)
        recent = ordinary & (np.cumsum(ordinary[:, ::-1], axis=1)[:, ::-1] <= SIZE_DAYS)
        usual = ratio((history.units * recent).sum(axis=1), recent.sum(axis=1) * 1.0)[:, None]
        usual += 0.01 * usual.mean() + 1e-9  # what sells nowhere today is shared by the outlets' sizes
        self._ordinary[:, days] += history.units * ordinary
        self._usual[:, days] += usual * ordinary
        self._usual_in_all += usual
        self._any_open[days] |= is_open
        self._any_known[days] |= is_known

    @property
    def as_sold(self) -> History:
        """The plain sum."""
        no_shortage = np.zeros(self._sold.shape, bool)
        return History(self.first_day, self.hierarchy, self._sold, self._any_missing, no_shortage)

    @property
    def like_for_like(self) -> History:
        share = ratio(self._usual, self._usual_in_all)
        is_unseen = (share < LEAST_SHARE) & self._any_open
        # A day without any sale would be taken for a closed one, so unseen demand has what really sold.
        units = np.where(is_unseen, self._sold, self._ordinary / np.maximum(share, LEAST_SHARE))
        # Scaling makes fractions of pieces, which would be taken for weighed goods.
        is_whole = (self._sold == self._sold.round()).all(axis=1, keepdims=True)
        units = np.where(is_whole, np.diff(units.cumsum(axis=1).round(), prepend=0), units)
        return History(self.first_day, self.hierarchy, units, ~self._any_known, is_unseen)


def ordinary_past(outlet: Problem) -> Bools:
    """Products by days: in stock, and in no event or promotion."""
    history = outlet.history
    return ~history.out_of_stock & ~special_days(outlet.calendar, history.first_day, history.units.shape)
