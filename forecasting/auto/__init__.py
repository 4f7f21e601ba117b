"""The default method: the mean of reconciled ETS and reconciled pooled smoothing, around a learnt calendar.

docs/default-method.md describes each step.
"""

import numpy as np

from forecasting import calibration
from forecasting.arrays import Arrays
from forecasting.auto import life_cycle, pooled, reconciling
from forecasting.auto.ets import ets_levels
from forecasting.auto.preparation import prepare
from forecasting.auto.shop_level import shop_levels
from forecasting.averages import noise_of, ratio
from forecasting.pipeline import Estimate
from forecasting.problem import Problem
from forecasting.uncertainty import WINDOWS

BATCH_SIZE = 200
# The pooled blend has a few dozen numbers to learn. More products than this add time and nothing else.
LEARNING_PRODUCTS = 500
ETS_WEIGHT = 0.3


class Auto:
    def split(self, problem: Problem) -> list[Arrays]:
        hierarchy = problem.history.hierarchy
        prepared = prepare(problem, max(-(-problem.horizon // 7) * 7, int(WINDOWS[-1])))
        sales, exposure = prepared.sales, prepared.exposure
        origins = calibration.origins_of(problem.history.n_days)
        pace = ratio(sales[0], exposure[0])
        # A day without sales in a quiet shop must still count as a day.
        floor = 0.05 * pace.mean() + 1e-9
        scale = pace.mean() + floor
        busyness = (pace + floor) / scale
        shop = shop_levels(sales[0], exposure[0], origins)

        by_sales = hierarchy.n_upper + np.argsort(-sales[hierarchy.n_upper :].sum(axis=1), kind="stable")
        sample = by_sales[:: -(-hierarchy.n_products // LEARNING_PRODUCTS)]
        shared = {
            "busyness": busyness,
            "shop": (shop + floor) / scale,
            "corrections": pooled.learn(sales[sample], exposure[sample], busyness, origins),
        }
        by_series = {
            "sales": sales,
            "exposure": exposure,
            "coming": prepared.coming,
            "uplift": prepared.uplift,
            "new": prepared.new,
        }
        shared["is_open"] = prepared.is_open
        shared["shop_level"] = shop[-1]
        return [
            shared | {name: values[start : start + BATCH_SIZE] for name, values in by_series.items()}
            for start in range(0, hierarchy.n_series, BATCH_SIZE)
        ]

    def fit(self, batch: Arrays) -> Arrays:
        sales, exposure = batch["sales"], batch["exposure"]
        origins = calibration.origins_of(sales.shape[1])
        levels, replay = pooled.forecast(
            sales, exposure, batch["busyness"], batch["shop"], origins, batch["corrections"]
        )
        ets, failed = ets_levels(sales, exposure)
        known_days = (exposure > 0).sum(axis=1)
        return calibration.evidence(replay, sales, noise_of(sales, exposure)) | {
            "pooled": levels,
            "ets": ets,
            "failed": failed,
            "stopped": life_cycle.stopped(sales, exposure),
            "young": batch["new"] & (known_days < life_cycle.NEW_DAYS),
            "seen": known_days + sales.sum(axis=1),
            **{name: batch[name] for name in ("coming", "uplift", "is_open", "shop_level")},
        }

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        hierarchy = problem.history.hierarchy
        products, days = slice(hierarchy.n_upper, None), slice(problem.horizon)
        found = {name: np.concatenate([fit[name] for fit in fits]) for name in fits[0]}
        levels, ets, coming = found["pooled"], found["ets"], found["coming"]
        levels[0] = fits[0]["shop_level"]
        alive = ~found["stopped"]
        variances = reconciling.variances_of(hierarchy, levels[:, 2] * alive, found["noise"], found["drift"])
        forecast = ETS_WEIGHT * reconciling.across_products_and_time(
            hierarchy, ets * alive[:, None], coming, variances
        )
        forecast += (1 - ETS_WEIGHT) * reconciling.across_products(
            hierarchy, levels * alive[:, None], coming, variances
        )
        factors = life_cycle.borrowing(
            hierarchy, (levels[:, 2] * alive)[products], found["young"][products], found["seen"][products]
        )
        forecast *= (factors * alive[products])[:, None] * fits[0]["is_open"]
        return Estimate(
            forecast[:, days],
            calibration.calibrate(problem.history, found),
            tuple(np.flatnonzero(found["failed"]).tolist()),
            found["uplift"][products, days],
        )
