"""The studies' choices of P. Each takes base forecasts and gives products by the shortest period."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from forecasting.arrays import Floats
from forecasting.pipeline import DUST
from forecasting.reconciliation import joint, tree
from forecasting.studies.base_forecasts import BaseForecasts
from forecasting.studies.preparation import DAY

Weights = Literal["ols", "wls_struct", "wls_var"]


def bottom_up(base: BaseForecasts) -> Floats:
    return tree.bottom_up(base.prepared.hierarchy, base.means[DAY])


def average_proportions(base: BaseForecasts) -> Floats:
    prepared = base.prepared
    return tree.top_down_by_history(
        prepared.hierarchy, base.means[DAY], prepared.units, "average_proportions"
    )


def proportion_averages(base: BaseForecasts) -> Floats:
    prepared = base.prepared
    return tree.top_down_by_history(
        prepared.hierarchy, base.means[DAY], prepared.units, "proportion_averages"
    )


def forecast_proportions(base: BaseForecasts) -> Floats:
    return tree.top_down_by_forecasts(base.prepared.hierarchy, base.means[DAY])


def mint_shrink(base: BaseForecasts) -> Floats:
    return tree.mint_shrink(base.prepared.hierarchy, base.means[DAY], base.residuals[DAY])


@dataclass(frozen=True)
class LeastSquares:
    """The exact optimum. The library's sparse solver stops short of it, and takes one period length only."""

    weights: Weights
    nonnegative: bool = False

    def __call__(self, base: BaseForecasts) -> Floats:
        hierarchy = base.prepared.hierarchy
        products = joint.reconcile(hierarchy, base.means, self._variances(base), nonnegative=self.nonnegative)
        return np.where(products < DUST, 0.0, products) if self.nonnegative else products

    def _variances(self, base: BaseForecasts) -> dict[int, Floats]:
        if self.weights == "ols":
            return joint.equal_variances(base.prepared.hierarchy, base.means)
        if self.weights == "wls_struct":
            return joint.structural_variances(base.prepared.hierarchy, base.means)
        return joint.residual_variances(base.means, base.residuals)
