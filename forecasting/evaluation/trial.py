"""One origin's forecasts, lined up with what was then sold."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from forecasting.arrays import Floats
from forecasting.evaluation import metrics
from forecasting.evaluation.backtest import Origin
from forecasting.pipeline import DUST
from forecasting.reconciliation.joint import block_sums
from forecasting.studies.preparation import DAY, FOUR_WEEKS, WEEK, PreparedHistory

PERIODS = {DAY: "day", WEEK: "week", FOUR_WEEKS: "four_weeks"}


class Trial:
    """Scores the series of one design. Days and cells that were not observed count on neither side."""

    def __init__(
        self, origin: Origin, prepared: PreparedHistory, n_days: int, lengths: Sequence[int]
    ) -> None:
        self.origin, self.prepared, self.n_days, self.lengths = origin, prepared, n_days, lengths
        rows = origin.products[prepared.products]
        sold, scored = origin.held_out(n_days)
        sold, self._scored = sold[rows], scored[rows]
        self._actual = {
            length: np.where(self._sums(np.ones_like(sold), length) > 0, self._sums(sold, length), np.nan)
            for length in lengths
        }
        self.forecasts: dict[str, dict[int, Floats]] = {}
        self.negative: set[str] = set()

    def add(self, name: str, products: Floats) -> None:
        """A coherent forecast of all the origin's products by day."""
        own = products[self.prepared.products, : self.n_days]
        self.forecasts[name] = {length: self._sums(own, length) for length in self.lengths}
        if (own < -DUST).any():
            self.negative.add(name)

    def add_base(self, name: str, means: Mapping[int, Floats]) -> None:
        """Unreconciled forecasts of every series, by period length.

        They are not sums of products' days, so unscored days cannot be taken out. Each is scaled down by
        the share of its sales that usually falls on those days.
        """
        prepared = self.prepared
        weekdays = np.resize(prepared.weekday_shares(), self.n_days)
        usual = np.outer(prepared.units.mean(axis=1), weekdays + DUST)
        self.forecasts[name] = {}
        for length in self.lengths:
            own = means[length][:, : self.n_days // length]
            share = self._sums(usual, length) / prepared.hierarchy.aggregate(block_sums(usual, length))
            self.forecasts[name][length] = own * share
            if (own < -DUST).any():
                self.negative.add(name)

    def scores(self, name: str, length: int) -> dict[str, metrics.Scores]:
        forecast, levels = self.forecasts[name][length], self.prepared.hierarchy.levels
        recent = self._past[:, -FOUR_WEEKS:].sum(axis=1)
        return metrics.by_level(levels, self._actual[length], forecast, self._scales[length], recent)

    def cases(self, name: str, level: str) -> Floats:
        """The errors that MCB ranks: each series' RMSE, or each day's miss where a level has one series."""
        errors = self.forecasts[name][DAY] - self._actual[DAY]
        if level != metrics.OVERALL:
            errors = errors[self.prepared.hierarchy.levels == level]
        return np.abs(errors[0]) if len(errors) == 1 else metrics.root_mean_square(errors)

    @cached_property
    def _past(self) -> Floats:
        return self.prepared.hierarchy.aggregate(self.prepared.units)

    @cached_property
    def _scales(self) -> dict[int, Floats]:
        return {length: metrics.naive_scale(block_sums(self._past, length)) for length in self.lengths}

    def _sums(self, products: Floats, length: int) -> Floats:
        return self.prepared.hierarchy.aggregate(block_sums(products * self._scored, length))
