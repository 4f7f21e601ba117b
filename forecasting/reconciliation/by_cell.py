"""Non-negative weighted least squares across products and time, with a variance for every series and day.

`joint.reconcile` has one variance per series, which lets it separate the problem. That spreads a correction
evenly over the days, though one of them may be a promotion and another all but closed.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from forecasting import fallbacks
from forecasting.arrays import Floats
from forecasting.reconciliation.joint import block_sums

WEEK = 7
TOLERANCE = 1e-5
MOST_STEPS = 1000


class Structure(Protocol):
    """Which series are sums of which. The sums come first, and then the series that they are made of."""

    @property
    def n_upper(self) -> int: ...

    @property
    def summing(self) -> sparse.csr_matrix: ...


class Base(NamedTuple):
    """Series by periods."""

    mean: Floats
    variance: Floats


def reconcile_days_and_weeks(
    structure: Structure, days: Base, weeks: Base, tolerance: float = TOLERANCE
) -> Floats:
    """Products by days, never negative, that minimise the sum of (reconciled - base)² / variance.

    Every sum, of products or of a week's days, gets a Lagrange multiplier. A product's day is then its base
    plus its variance times the multipliers of its sums, or zero if that is negative. Nesterov's accelerated
    gradient finds them, in a few dozen steps if a sum's variance is near that of its parts together.
    """
    n_upper, summing = structure.n_upper, structure.summing
    sharing = summing.T.tocsr()
    base, variance = days.mean[n_upper:], days.variance[n_upper:]

    def in_one_row(by_day: Floats, by_week: Floats) -> Floats:
        return np.concatenate([by_day[:n_upper].ravel(), by_week.ravel()])

    def sums_of(products: Floats) -> Floats:
        series = summing @ products
        return in_one_row(series, block_sums(series, WEEK))

    def correction(multipliers: Floats) -> Floats:
        by_day, by_week = np.split(multipliers, [days.mean[:n_upper].size])
        by_series = np.repeat(by_week.reshape(weeks.mean.shape), WEEK, axis=1)
        by_series[:n_upper] += by_day.reshape(n_upper, -1)
        return variance * (sharing @ by_series)

    wanted, slack = in_one_row(days.mean, weeks.mean), in_one_row(days.variance, weeks.variance)
    # Gershgorin's bound on the curvature sets each multiplier's step. A sum without variance cannot move.
    curvature = slack + sums_of(correction(np.ones(len(wanted))))
    moves = curvature > 0
    step = np.divide(1, curvature, out=np.zeros(len(wanted)), where=moves)
    conditioning = np.sqrt((slack * step)[moves].min(initial=1.0))
    momentum = (1 - conditioning) / (1 + conditioning)
    allowed = np.where(moves, tolerance * (np.abs(wanted) + np.sqrt(curvature)), np.inf)

    multipliers = previous = np.zeros(len(wanted))
    for _ in range(MOST_STEPS):
        ahead = multipliers + momentum * (multipliers - previous)
        products = np.maximum(base + correction(ahead), 0.0)
        gap = wanted - sums_of(products) - slack * ahead
        if (np.abs(gap) <= allowed).all():
            return products
        previous, multipliers = multipliers, ahead + step * gap
    fallbacks.solver_failed(f"no convergence in {MOST_STEPS} steps")
    return np.maximum(base, 0.0)
