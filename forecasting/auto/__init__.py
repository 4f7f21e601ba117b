"""The default method: a blend of reconciled ETS and reconciled pooled smoothing, around a learnt calendar.

docs/default-method.md describes each step. Throughout this package:

    level     a series' sales on an ordinary day
    exposure  what the calendar multiplies the level by on a day; 0 where the day says nothing about demand
    origin    the first day of a forecast, today's or a replayed one
    stretch   the days ahead between two of `uncertainty.WINDOWS`: day 1, days 2 to 3, days 4 to 7 and so on
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from forecasting import calibration
from forecasting.arrays import Arrays, Bools, Floats
from forecasting.auto import life_cycle, pooled, reconciling
from forecasting.auto.ets import ets_levels
from forecasting.auto.preparation import decompose
from forecasting.averages import noise_of, ratio
from forecasting.calibration import Evidence
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import days_with_sales
from forecasting.pipeline import Estimate
from forecasting.problem import Problem
from forecasting.uncertainty import WINDOWS

BATCH_SIZE = 200
# The pooled blend has about a hundred numbers to learn. More products than this add time and nothing else.
LEARNING_PRODUCTS = 500
ETS_WEIGHT = 0.35
# A seasonal product's errors out of season say nothing about its coming season, so its drift is capped.
RETURNING_DRIFT = 0.15


@dataclass(frozen=True, eq=False)
class Fit:
    """What `Auto.fit` hands to `Auto.combine`, beside the calibration's evidence. Rows are series."""

    pooled: Floats  # levels by stretches
    ets: Floats  # the level from days, and that from weeks
    failed: Bools  # ETS found no model
    shrinkage: Floats  # the weight of the category in a new product's level
    # The rest comes from the `Decomposition`. It travels with the batches so that it is worked out once.
    coming: Floats
    uplift: Floats
    is_open: Bools
    returning: Floats
    new: Bools

    def to_arrays(self) -> Arrays:
        return dict(vars(self))

    @staticmethod
    def from_arrays(arrays: Arrays) -> "Fit":
        return Fit(**{field.name: arrays[field.name] for field in fields(Fit)})


class Auto:
    reads_past_events = True

    def split(self, problem: Problem) -> list[Arrays]:
        hierarchy = problem.history.hierarchy
        parts = decompose(problem, max(7 * math.ceil(problem.horizon / 7), int(WINDOWS[-1])))
        sales, exposure = parts.sales, parts.exposure
        origins = calibration.origins_of(problem.history.n_days)
        daily_level = ratio(sales[0], exposure[0])
        forecast_level = pooled.shop_levels(sales[0], exposure[0], origins)
        # Busyness is the shop's level over its mean. It scales the exposure, and an exposure of 0 marks an
        # unknown day, so the floor keeps a day without sales above that.
        floor = 0.05 * daily_level.mean() + 1e-9
        busyness = (daily_level + floor) / (daily_level.mean() + floor)
        forecast_busyness = (forecast_level + floor) / (daily_level.mean() + floor)

        by_sales = hierarchy.n_upper + np.argsort(-sales[hierarchy.n_upper :].sum(axis=1), kind="stable")
        sample = by_sales[:: math.ceil(hierarchy.n_products / LEARNING_PRODUCTS)]
        shared = {
            "busyness": busyness,
            "forecast_busyness": forecast_busyness,
            "shop_level": forecast_level[-1],
            "corrections": pooled.learn(sales[sample], exposure[sample], busyness, origins),
        }
        return [
            shared | {name: values[start : start + BATCH_SIZE] for name, values in vars(parts).items()}
            for start in range(0, hierarchy.n_series, BATCH_SIZE)
        ]

    def fit(self, batch: Arrays) -> Arrays:
        sales, exposure = batch["sales"], batch["exposure"]
        origins = calibration.origins_of(sales.shape[1])
        levels, past_forecasts = pooled.forecast(
            sales, exposure, batch["busyness"], batch["forecast_busyness"], origins, batch["corrections"]
        )
        ets, failed = ets_levels(sales, exposure)
        alive = ~life_cycle.stopped(sales, exposure)[:, None]
        fit = Fit(
            pooled=levels * alive,
            ets=ets * alive,
            failed=failed,
            shrinkage=life_cycle.shrinkage_weights(sales, exposure, batch["new"]),
            coming=batch["coming"],
            uplift=batch["uplift"],
            is_open=batch["is_open"],
            returning=batch["returning"],
            new=batch["new"],
        )
        evidence = calibration.gather_evidence(past_forecasts, sales, noise_of(sales, exposure))
        return fit.to_arrays() | evidence.to_arrays() | {"shop_level": batch["shop_level"]}

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        hierarchy = problem.history.hierarchy
        products, days = slice(hierarchy.n_upper, None), slice(problem.horizon)
        joined = {name: np.concatenate([batch[name] for batch in fits]) for name in fits[0]}
        fit, evidence = Fit.from_arrays(joined), Evidence.from_arrays(joined)
        fit.pooled[0] = fits[0]["shop_level"]  # the total has its own model: see `pooled.shop_levels`
        _adjust_debuts(problem.history, fit)
        forecast = np.maximum(_reconciled(hierarchy, fit, evidence), fit.returning[products])
        is_returning = fit.returning.any(axis=1)
        evidence.drift[is_returning] = np.minimum(evidence.drift[is_returning], RETURNING_DRIFT)
        return Estimate(
            products=(forecast * fit.is_open[products])[:, days],
            spread=calibration.calibrate(problem.history, evidence),
            fallbacks=tuple(np.flatnonzero(fit.failed).tolist()),
            uplift=fit.uplift[products, days],
        )


def _adjust_debuts(history: History, fit: Fit) -> None:
    """Corrects, in place, the levels of new products that have hardly sold.

    This comes before reconciling, which would otherwise lower the other products to make room for them.
    """
    products = slice(history.hierarchy.n_upper, None)
    units = history.units[:, days_with_sales(history)]
    for levels in (fit.pooled, fit.ets):
        factors = life_cycle.debut_factors(units, levels[products].mean(axis=1), fit.new[products])
        levels[products] *= factors[:, None]


def _reconciled(hierarchy: Hierarchy, fit: Fit, evidence: Evidence) -> Floats:
    """Products by days, were the shop open on all of them."""
    products = slice(hierarchy.n_upper, None)
    levels = (1 - ETS_WEIGHT) * fit.pooled.mean(axis=1) + ETS_WEIGHT * fit.ets.mean(axis=1)
    variances = reconciling.variances_of(hierarchy, levels, evidence.noise, evidence.drift)
    by_ets = reconciling.across_products_and_time(hierarchy, fit.ets, fit.coming, variances)
    by_pool = reconciling.across_products(hierarchy, fit.pooled, fit.coming, variances)
    blend = ETS_WEIGHT * by_ets + (1 - ETS_WEIGHT) * by_pool
    factors = life_cycle.towards_category(hierarchy, levels[products], fit.shrinkage[products])
    # Reconciliation can give a tiny forecast to a product that neither model expects to sell. It stays at 0.
    sells = levels[products] > 0
    return blend * (factors * sells)[:, None]
