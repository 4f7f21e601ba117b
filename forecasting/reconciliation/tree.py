"""Reconciliation over the product tree alone. Each function gives products by days."""

from typing import Literal

import numpy as np

from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy


def bottom_up(hierarchy: Hierarchy, base: Floats) -> Floats:
    from hierarchicalforecast.methods import BottomUpSparse

    return BottomUpSparse().fit_predict(S=hierarchy.summing, y_hat=base)["mean"][hierarchy.n_upper :]


def top_down_by_history(
    hierarchy: Hierarchy,
    base: Floats,
    units: Floats,
    method: Literal["average_proportions", "proportion_averages"],
) -> Floats:
    from hierarchicalforecast.methods import TopDownSparse

    # One day without sales would turn every average proportion into NaN.
    past = hierarchy.aggregate(units[:, units.any(axis=0)])
    coherent = TopDownSparse(method).fit_predict(S=hierarchy.summing, y_hat=base, y_insample=past, tags=None)
    return coherent["mean"][hierarchy.n_upper :]


def top_down_by_forecasts(hierarchy: Hierarchy, base: Floats) -> Floats:
    """The library needs even branches, and its shares explode where siblings' forecasts differ in sign."""
    parents = hierarchy.parents[1:]
    claims = np.maximum(base[1:], 0.0)
    among_siblings = np.zeros((hierarchy.n_upper, base.shape[1]))
    np.add.at(among_siblings, parents, claims)
    even = np.ones_like(claims) / np.bincount(parents)[parents, None]
    shares = np.divide(claims, among_siblings[parents], out=even, where=among_siblings[parents] > 0)
    coherent = np.vstack([base[:1], shares])
    for series, parent in enumerate(parents, start=1):
        coherent[series] *= coherent[parent]
    return coherent[hierarchy.n_upper :]


def mint_shrink(hierarchy: Hierarchy, base: Floats, residuals: Floats) -> Floats:
    """The one reconciler that holds dense matrices of series by series."""
    from hierarchicalforecast.methods import MinTrace

    # The library refuses residuals that sum to zero. It centres them, so a shift changes nothing.
    shifted = residuals - residuals.mean(axis=1, keepdims=True) + 1
    coherent = MinTrace("mint_shrink").fit_predict(
        S=hierarchy.summing.toarray(), y_hat=base, y_insample=shifted, y_hat_insample=np.zeros_like(shifted)
    )
    return coherent["mean"][hierarchy.n_upper :]
