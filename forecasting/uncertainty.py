"""The distribution of demand over a period. Bands and stock targets both come from it.

A series' `spread` is one row of floats:

    0       1 if it is sold by the piece, 0 if by weight
    1       noise: variance per unit sold, which averages out over a long period
    2 to 7  drift: the variance of the level's error as a share of the level squared, over the
            first 1, 3, 7, 14, 28 and 56 days
    8 on    doubt: the standard error, in units, that holidays and promotions add. It is summed up to the
            morning of each day of the forecast, and left out where the forecast has no such days

Demand has a gamma distribution with variance = noise * mean + drift * mean² + doubt². Pieces are that gamma
rounded up or down at random, which keeps the mean. Unlike a negative binomial, this also fits a standing
order that varies less than chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from forecasting.arrays import Bools, Floats

BAND = (0.1, 0.9)
WINDOWS = np.array([1, 3, 7, 14, 28, 56])
# Past the longest window, drift grows with this power of the days.
DRIFT_GROWTH = 0.3
# Beyond this a gamma only piles up at zero, and its upper quantiles fall.
MAX_DRIFT = 2.0
ROUNDING = 1e-9
# The columns of a spread.
WHOLE, NOISE, FIRST_DRIFT, FIRST_DOUBT = 0, 1, 2, 2 + len(WINDOWS)


@dataclass(frozen=True, eq=False)
class Demand:
    """One distribution per cell; the arrays have one shape."""

    mean: Floats
    variance: Floats
    whole: Bools  # sold by the piece, not by weight

    def __getitem__(self, cells: Bools) -> "Demand":
        return Demand(self.mean[cells], self.variance[cells], self.whole[cells])

    def cdf(self, stock: Floats) -> Floats:
        """The probability that this stock meets demand."""
        shape, scale = self._gamma()
        pieces = np.floor(stock)
        exceeded = self._gamma_sales(pieces + 1) - self._gamma_sales(pieces)
        weighed = ~self.whole
        exceeded[weighed] = special.gammaincc(shape[weighed], (stock / scale)[weighed])
        return np.where(self.mean > 0, 1 - exceeded, 1.0)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The least stock that meets demand with this probability."""
        shape, scale = self._gamma()
        level = special.gammaincinv(shape, probability) * scale
        # Rounding moves demand by less than one piece, so only two counts are candidates.
        pieces = np.floor(level)
        exceeded = self._gamma_sales(pieces + 1) - self._gamma_sales(pieces)
        pieces = pieces + (1 - exceeded < np.asarray(probability) - ROUNDING)
        return np.where(self.mean > 0, np.where(self.whole, pieces, level), 0.0)

    def expected_sales(self, stock: ArrayLike) -> Floats:
        """The mean of min(demand, stock)."""
        stock = np.maximum(stock, 0.0)
        below = np.where(self.whole, np.floor(stock), stock)
        sales = self._gamma_sales(below)
        if (below != stock).any():
            sales = sales + (stock - below) * (self._gamma_sales(below + 1) - sales)
        return np.where(self.mean > 0, sales, 0.0)

    def band(self) -> tuple[Floats, Floats]:
        """Where eight outcomes in ten fall. It always contains the mean."""
        return np.minimum(self.quantile(BAND[0]), self.mean), np.maximum(self.quantile(BAND[1]), self.mean)

    def _gamma(self) -> tuple[Floats, Floats]:
        mean = np.maximum(self.mean, ROUNDING)
        # Rounding at random adds a variance of its own: 1/6, or the mean when that is tiny.
        rounding = -np.expm1(-6 * mean) / 6 * self.whole
        variance = np.maximum(self.variance - rounding, 1e-4 * mean**2)
        return mean**2 / variance, variance / mean

    def _gamma_sales(self, stock: Floats) -> Floats:
        shape, scale = self._gamma()
        scaled = stock / scale
        # P(shape + 1, x) follows from P(shape, x), which saves the costlier of the two calls.
        step = np.exp(special.xlogy(shape, scaled) - scaled - special.gammaln(shape + 1))
        below = special.gammainc(shape, scaled)
        return self.mean * (below - step) + stock * (1 - below)


def demand_over(spread: Floats, expected: ArrayLike, days: ArrayLike, lead: ArrayLike = 0) -> Demand:
    """Demand over `days` days that begin `lead` days into the forecast, whose sum is `expected`.

    `spread` holds a series' parameters on its last axis; the other axes broadcast with the rest.
    """
    mean = np.asarray(expected, dtype=np.float64)
    # A period that begins later has a less certain level. A random walk's variance after `lead` days equals
    # that of its mean over three times as many, so the drift is also read at that longer window.
    reach = np.asarray(days) + 3 * np.asarray(lead)
    drift = np.maximum(_drift(spread, np.asarray(days)), _drift(spread, reach))
    variance = spread[..., NOISE] * mean + np.minimum(drift, MAX_DRIFT) * mean**2
    if spread.shape[-1] > FIRST_DOUBT:
        variance = variance + (_doubt_before(spread, np.add(lead, days)) - _doubt_before(spread, lead)) ** 2
    return Demand(*np.broadcast_arrays(mean, variance, spread[..., WHOLE] > 0))


def with_units(spread: Floats, whole: Bools) -> Floats:
    """These series' spread, where it is known which are sold by the piece and need not be guessed."""
    return np.column_stack([whole, spread[:, 1:]])


def with_doubt(spread: Floats, doubt: Floats) -> Floats:
    """`doubt` is series by days."""
    doubtful_days = np.flatnonzero(doubt.any(axis=0))
    if not len(doubtful_days):
        return spread
    return np.column_stack(
        [spread, np.zeros(len(spread)), np.cumsum(doubt[:, : doubtful_days[-1] + 1], axis=1)]
    )


def summed_doubt(spreads: Sequence[Floats]) -> Floats:
    """Series by days, of several forecasts with the same series."""
    doubts = [np.diff(spread[:, FIRST_DOUBT:]) for spread in spreads]
    total = np.zeros((len(spreads[0]), max(doubt.shape[1] for doubt in doubts)))
    for doubt in doubts:
        total[:, : doubt.shape[1]] += doubt
    return total


def _doubt_before(spread: Floats, day: ArrayLike) -> Floats:
    column = np.minimum(FIRST_DOUBT + np.asarray(day).astype(np.int64), spread.shape[-1] - 1)
    return spread[(*np.indices(spread.shape[:-1], sparse=True), column)]


def _drift(spread: Floats, days: np.ndarray) -> Floats:
    days = np.maximum(days, 1)
    interpolated = sum(
        spread[..., FIRST_DRIFT + column] * np.interp(np.log(days), np.log(WINDOWS), unit)
        for column, unit in enumerate(np.eye(len(WINDOWS)))
    )
    return interpolated * np.maximum(days / WINDOWS[-1], 1.0) ** DRIFT_GROWTH
