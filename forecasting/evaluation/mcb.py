"""Multiple comparisons with the best: Nemenyi's test on mean ranks."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from forecasting.arrays import Floats

CONFIDENCE = 0.95
# Errors that agree this far are a tie: the rest is the solvers' noise.
DECIMALS = 3


class Rank(TypedDict):
    name: str
    mean_rank: float
    worse_than_best: bool


class Ranks(TypedDict):
    """A method's interval is its mean rank plus or minus half the critical distance."""

    cases: int
    critical_distance: float
    ranks: list[Rank]  # best first


def critical_distance(n_methods: int, n_cases: int) -> float:
    from scipy.stats import studentized_range

    quantile = studentized_range.ppf(CONFIDENCE, n_methods, np.inf)
    return float(quantile * np.sqrt(n_methods * (n_methods + 1) / (12 * n_cases)))


def rank(errors: Mapping[str, Floats]) -> Ranks | None:
    """From each method's error in each case. Cases that are NaN are left out; None if that is all of them."""
    from scipy.stats import rankdata

    table = np.column_stack(list(errors.values()))
    table = table[~np.isnan(table).any(axis=1)]
    if not len(table):
        return None
    means = rankdata(table.round(DECIMALS), axis=1).mean(axis=0)
    distance = critical_distance(len(errors), len(table))
    ranks = [
        Rank(name=name, mean_rank=float(mean), worse_than_best=bool(mean - means.min() > distance))
        for name, mean in zip(errors, means, strict=True)
    ]
    return Ranks(
        cases=len(table), critical_distance=distance, ranks=sorted(ranks, key=lambda r: r["mean_rank"])
    )
