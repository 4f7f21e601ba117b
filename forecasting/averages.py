"""Averages that skip unknown days, and ratios shrunk towards those of the series above."""

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.hierarchy import Hierarchy

TINY = 1e-200
OVERFLOW_HALF_LIVES = 800  # doubling more often than this would leave the range of a float


def ratio(top: Floats, bottom: Floats, otherwise: Floats | float = 0.0) -> Floats:
    result = np.empty(np.broadcast_shapes(np.shape(top), np.shape(bottom)))
    result[...] = otherwise
    return np.divide(top, bottom, out=result, where=bottom > TINY)


def sum_before(values: Floats, half_life: float) -> Floats:
    """For each day, the sum of it and the days before it, fading with distance."""
    # scipy.signal.lfilter does the same, but takes longer to import than a whole forecast takes to make.
    sums, carried = np.empty(values.shape), np.zeros(1)
    chunk = int(OVERFLOW_HALF_LIVES * half_life)
    for start in range(0, values.shape[-1], chunk):
        part = sums[..., start : start + chunk]
        growth = 2 ** (np.arange(1, part.shape[-1] + 1) / half_life)
        np.multiply(values[..., start : start + chunk], growth, out=part)
        part[..., :1] += carried
        np.cumsum(part, axis=-1, out=part)
        part /= growth
        carried = part[..., -1:]
    return sums


def sum_around(values: Floats, half_life: float) -> Floats:
    return sum_before(values, half_life) + sum_before(values[..., ::-1], half_life)[..., ::-1] - values


def rate_around(sales: Floats, exposure: Floats, half_life: float) -> Floats:
    """Sales per unit of exposure near each day. Days without exposure are bridged from both sides."""
    return ratio(sum_around(sales * (exposure > 0), half_life), sum_around(exposure, half_life))


def fading(n_days: int, origins: Ints, half_life: float) -> Floats:
    """Days by origins: a day's weight as seen from each origin. 0 for the days that were still to come."""
    age = origins - 1 - np.arange(n_days)[:, None]
    # Weights that have faded to almost nothing become 0, since a processor is slow with tinier numbers.
    return np.where(
        (age >= 0) & (age < OVERFLOW_HALF_LIVES * half_life), 0.5 ** (np.abs(age) / half_life), 0.0
    )


def noise_of(sales: Floats, exposure: Floats) -> Floats:
    """Each series' variance per unit sold from day to day: 1 for single sales at random."""
    return noise_before(sales, exposure, np.array([sales.shape[1]]))[:, 0]


def noise_before(sales: Floats, exposure: Floats, origins: Ints) -> Floats:
    """Series by origins: the noise that the days before each origin showed."""
    usual = rate_around(sales, exposure, 5) * exposure
    recency = fading(sales.shape[1], origins, 90)
    squares = ((sales - usual) ** 2 * (exposure > 0)) @ recency
    # Each day is part of its own average, which hides about a tenth of the variance.
    return np.maximum(1.1 * ratio(squares, usual @ recency, 1.0), 1e-3)


def series_by_depth(hierarchy: Hierarchy) -> list[Ints]:
    """The series below the total, grouped by depth, top first."""
    by_depth = []
    series = np.flatnonzero(hierarchy.parents == 0)
    while len(series):
        by_depth.append(series)
        series = np.flatnonzero(np.isin(hierarchy.parents, series))
    return by_depth


def shrunk_factors(
    hierarchy: Hierarchy, sold: Floats, usual: Floats, noise: Floats, shop: Floats, difference: float
) -> Floats:
    """sold / usual, series by groups of days, shrunk towards the parent's factor where sales are few.

    `shop` holds the total's factors, `noise` is each series' variance per unit sold, and `difference`
    is how far a series' true factor typically lies from its parent's, as a share.
    """
    factors = np.empty(sold.shape)
    factors[0] = shop
    for series in series_by_depth(hierarchy):
        above = factors[hierarchy.parents[series]]
        prior = noise[series, None] / difference**2
        factors[series] = above * (sold[series] + prior) / (usual[series] * above + prior)
    return factors
