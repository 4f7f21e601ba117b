"""The distribution of demand over a period. Bands and stock targets both come from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from forecasting.arrays import Bools, Floats
from forecasting.history import History

BAND = (0.1, 0.9)


@dataclass(frozen=True, eq=False)
class Demand:
    """One distribution per cell; the arrays have one shape."""

    mean: Floats
    variance: Floats
    whole: Bools  # sold by the piece, not by weight

    def quantile(self, probability: ArrayLike) -> Floats:
        """The least stock that meets demand with this probability."""
        shape, scale = self._gamma()
        level = np.where(self.mean > 0, special.gammaincinv(shape, probability) * scale, 0.0)
        return np.where(self.whole, np.round(level), level)

    def expected_sales(self, stock: ArrayLike) -> Floats:
        """The mean of min(demand, stock)."""
        shape, scale = self._gamma()
        scaled = np.asarray(stock) / scale
        sales = self.mean * special.gammainc(shape + 1, scaled) + stock * special.gammaincc(shape, scaled)
        return np.where(self.mean > 0, sales, 0.0)

    def band(self) -> tuple[Floats, Floats]:
        """Where eight outcomes in ten fall. It always contains the mean."""
        return np.minimum(self.quantile(BAND[0]), self.mean), np.maximum(self.quantile(BAND[1]), self.mean)

    def _gamma(self) -> tuple[Floats, Floats]:
        mean, variance = np.maximum(self.mean, 1e-9), np.maximum(self.variance, 1e-9)
        return mean**2 / variance, variance / mean


def demand_over(spread: Floats, expected: ArrayLike, days: ArrayLike, lead: ArrayLike = 0) -> Demand:
    """Demand over `days` days that begin `lead` days into the forecast, whose sum is `expected`.

    `spread` holds a series' parameters on its last axis; the other axes broadcast with the rest.
    """
    mean = np.asarray(expected, dtype=np.float64)
    variance = spread[..., 0] * mean + spread[..., 1] * mean**2
    return Demand(*np.broadcast_arrays(mean, variance, spread[..., 2] > 0))


def spread_from_history(history: History) -> Floats:
    series = history.hierarchy.aggregate(history.units[:, -56:])
    dispersion = np.maximum(series.var(axis=1) / np.maximum(series.mean(axis=1), 1e-9), 1.0)
    whole = (series == np.round(series)).all(axis=1)
    return np.column_stack([dispersion, np.full(len(series), 0.03), whole])
