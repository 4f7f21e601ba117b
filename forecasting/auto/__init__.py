"""The default method: a blend of reconciled ETS and reconciled pooled smoothing, around a learnt calendar.

docs/default-method.md describes each step.
"""

import math

import numpy as np

from forecasting import calibration
from forecasting.arrays import Arrays, Floats
from forecasting.auto import debuts, life_cycle, pooled, reconciling
from forecasting.auto.ets import ets_levels
from forecasting.auto.preparation import decompose
from forecasting.auto.shop_level import shop_levels
from forecasting.averages import noise_of, ratio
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
# The errors of a product out of season say nothing about its season.
RETURNING_DRIFT = 0.15
# What `combine` needs from the preparation travels with the batches, so that it is worked out once.
CARRIED = ("coming", "uplift", "is_open", "returning", "new")


class Auto:
    reads_past_events = True

    def split(self, problem: Problem) -> list[Arrays]:
        hierarchy = problem.history.hierarchy
        parts = decompose(problem, max(7 * math.ceil(problem.horizon / 7), int(WINDOWS[-1])))
        sales, exposure = parts.sales, parts.exposure
        origins = calibration.origins_of(problem.history.n_days)
        pace = ratio(sales[0], exposure[0])
        shop = shop_levels(sales[0], exposure[0], origins)
        # A day without sales in a quiet shop must still count as a day.
        floor = 0.05 * pace.mean() + 1e-9
        busyness, shop_busyness = ((values + floor) / (pace.mean() + floor) for values in (pace, shop))

        by_sales = hierarchy.n_upper + np.argsort(-sales[hierarchy.n_upper :].sum(axis=1), kind="stable")
        sample = by_sales[:: math.ceil(hierarchy.n_products / LEARNING_PRODUCTS)]
        shared = {
            "busyness": busyness,
            "shop_busyness": shop_busyness,
            "shop_level": shop[-1],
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
            sales, exposure, batch["busyness"], batch["shop_busyness"], origins, batch["corrections"]
        )
        ets, failed = ets_levels(sales, exposure)
        alive = ~life_cycle.stopped(sales, exposure)[:, None]
        return calibration.evidence(past_forecasts, sales, noise_of(sales, exposure)) | {
            "pooled": levels * alive,
            "ets": ets * alive,
            "failed": failed,
            "shrinkage": life_cycle.shrinkage_weights(sales, exposure, batch["new"]),
            **{name: batch[name] for name in (*CARRIED, "shop_level")},
        }

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        hierarchy = problem.history.hierarchy
        products, days = slice(hierarchy.n_upper, None), slice(problem.horizon)
        found = {name: np.concatenate([fit[name] for fit in fits]) for name in fits[0]}
        found["pooled"][0] = fits[0]["shop_level"]
        _weigh_debuts(problem.history, found)
        forecast = np.maximum(_reconciled(hierarchy, found), found["returning"][products])
        returning = found["returning"].any(axis=1)
        found["drift"][returning] = np.minimum(found["drift"][returning], RETURNING_DRIFT)
        return Estimate(
            (forecast * found["is_open"][products])[:, days],
            calibration.calibrate(problem.history, found),
            tuple(np.flatnonzero(found["failed"]).tolist()),
            found["uplift"][products, days],
        )


def _weigh_debuts(history: History, found: Arrays) -> None:
    """Before reconciling, or the other products would pay for what these are wrongly expected to sell."""
    products = slice(history.hierarchy.n_upper, None)
    is_open = days_with_sales(history)
    for model in ("pooled", "ets"):
        levels = found[model][products]
        levels *= debuts.factors(history.units[:, is_open], levels.mean(axis=1), found["new"][products])[
            :, None
        ]


def _reconciled(hierarchy: Hierarchy, found: Arrays) -> Floats:
    """Products by days, were the shop open on all of them."""
    products = slice(hierarchy.n_upper, None)
    levels = (1 - ETS_WEIGHT) * found["pooled"].mean(axis=1) + ETS_WEIGHT * found["ets"].mean(axis=1)
    variances = reconciling.variances_of(hierarchy, levels, found["noise"], found["drift"])
    by_ets = reconciling.across_products_and_time(hierarchy, found["ets"], found["coming"], variances)
    by_pool = reconciling.across_products(hierarchy, found["pooled"], found["coming"], variances)
    factors = life_cycle.towards_category(hierarchy, levels[products], found["shrinkage"][products])
    # Reconciliation leaves crumbs on products that no model expects to sell.
    return (ETS_WEIGHT * by_ets + (1 - ETS_WEIGHT) * by_pool) * (factors * (levels[products] > 0))[:, None]
