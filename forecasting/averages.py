"""Averages that skip unknown days, and ratios shrunk towards those of the series above."""

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.hierarchy import Hierarchy

TINY = 1e-200


def ratio(top: Floats, bottom: Floats, otherwise: Floats | float = 0.0) -> Floats:
    return np.where(bottom > TINY, top / np.maximum(bottom, TINY), otherwise)


def sum_before(values: Floats, half_life: float) -> Floats:
    """For each day, the sum of it and the days before it, fading with distance."""
    from scipy.signal import lfilter

    return lfilter([1.0], [1.0, -(0.5 ** (1 / half_life))], values, axis=-1)


def sum_around(values: Floats, half_life: float) -> Floats:
    return sum_before(values, half_life) + sum_before(values[..., ::-1], half_life)[..., ::-1] - values


def rate_around(sales: Floats, exposure: Floats, half_life: float) -> Floats:
    """Sales per unit of exposure near each day. Days without exposure are bridged from both sides."""
    return ratio(sum_around(sales * (exposure > 0), half_life), sum_around(exposure, half_life))


def noise_of(sales: Floats, exposure: Floats) -> Floats:
    """Each series' variance per unit sold from day to day: 1 for single sales at random."""
    usual = rate_around(sales, exposure, 5) * exposure
    recency = 0.5 ** (np.arange(sales.shape[1])[::-1] / 90)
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
