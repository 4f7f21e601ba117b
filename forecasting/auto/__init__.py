"""The default method: pooled smoothing and ETS around a learnt calendar, reconciled across products and time.

docs/default-method.md describes each step. Throughout this package:

    level     a series' sales on an ordinary day
    exposure  what the calendar multiplies the level by on a day; 0 where the day says nothing about demand
    origin    the first day of a forecast, today's or a replayed one
    stretch   the days ahead between two of `uncertainty.WINDOWS`: day 1, days 2 to 3, days 4 to 7 and so on
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from forecasting import calibration
from forecasting.arrays import Arrays, Floats, Record
from forecasting.auto import constants, ets, life_cycle, pooled, reconciling
from forecasting.auto.preparation import Coming, Days, Past, decompose
from forecasting.calibration import Evidence
from forecasting.history import History
from forecasting.opening import days_with_sales
from forecasting.pipeline import Estimate
from forecasting.problem import Problem
from forecasting.promotions import Effects
from forecasting.uncertainty import NOISE
from forecasting.units import unit_sizes

BATCH_SIZE = 2000  # series, which take under a second to fit


@dataclass(frozen=True, eq=False)
class Levels(Record):
    """Rows are series."""

    pooled: Floats  # by stretches
    ets: Floats  # from days, and from weeks


class Auto:
    reads_special_days = True

    def split(self, problem: Problem) -> list[Arrays]:
        hierarchy = problem.history.hierarchy
        history = _in_pieces(problem.history, unit_sizes(problem.history.units))
        past, coming, days, promotions = decompose(
            history, problem.calendar, 7 * math.ceil(problem.horizon / 7)
        )
        pool = pooled.learn(past.sales, past.exposure, hierarchy.n_upper).to_arrays()
        rows = [slice(start, start + BATCH_SIZE) for start in range(0, hierarchy.n_series, BATCH_SIZE)]
        batches = [pool | past.rows(chosen).to_arrays() | coming.rows(chosen).to_arrays() for chosen in rows]
        batches[0] |= days.to_arrays() | promotions.to_arrays()
        return batches

    def fit(self, batch: Arrays) -> Arrays:
        past = Past.from_arrays(batch)
        blended, replayed = pooled.forecast(past.sales, past.exposure, pooled.Pool.from_arrays(batch))
        alive = ~life_cycle.stopped(past.sales, past.exposure)[:, None]
        levels = Levels(blended * alive, ets.ets_levels(past.sales, past.exposure) * alive)
        evidence = calibration.gather_evidence(replayed, past.sales, past.exposure)
        # All but the past travels on to `combine`, so that it is worked out once.
        onward = {name: batch[name] for name in batch.keys() - past.to_arrays().keys()}
        return onward | levels.to_arrays() | evidence.to_arrays()

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        history, hierarchy = problem.history, problem.history.hierarchy
        products, wanted = slice(hierarchy.n_upper, None), slice(problem.horizon)
        levels, coming, evidence = (
            Levels.from_arrays(*fits),
            Coming.from_arrays(*fits),
            Evidence.from_arrays(*fits),
        )
        days = Days.from_arrays(fits[0])
        levels.pooled[0] = pooled.Pool.from_arrays(fits[0]).total
        sizes = unit_sizes(history.units)
        _adjust_debuts(_in_pieces(history, sizes), levels, coming)

        weight = constants.DAILY_ETS_WEIGHT
        daily = (1 - weight) * pooled.by_day(levels.pooled, len(days.is_open)) + weight * levels.ets[:, :1]
        weekly = levels.ets[:, 1:]
        forecast = reconciling.reconciled(
            hierarchy, daily * coming.exposure, weekly * coming.exposure, evidence
        )
        promotions = Effects.from_arrays(fits[0])
        forecast = np.maximum(forecast, coming.returning[products] * promotions.uplift) * days.is_open

        is_returning = coming.returning.any(axis=1)
        evidence.drift[is_returning] = np.minimum(evidence.drift[is_returning], constants.RETURNING_DRIFT)
        spread = calibration.calibrate(history, evidence)
        sold = history.units.sum(axis=1) + 1e-9
        spread[:, NOISE] *= hierarchy.aggregate(sold * sizes) / hierarchy.aggregate(sold)
        return Estimate(
            products=forecast[:, wanted] * sizes[:, None],
            spread=spread,
            holidays=coming.holidays[products, wanted],
            holiday_doubt=np.where(days.in_holiday[wanted], constants.HOLIDAY_DOUBT, 0.0),
            promotions=replace(promotions, least=promotions.least * sizes[:, None]).on(wanted),
        )


def _in_pieces(history: History, sizes: Floats) -> History:
    """So that a product in grams does not set the weekdays and the level of the whole shop."""
    return replace(history, units=history.units / sizes[:, None])


def _adjust_debuts(history: History, levels: Levels, coming: Coming) -> None:
    """Corrects, in place, the levels of new products that have hardly sold.

    This comes before reconciling, which would otherwise lower the other products to make room for them.
    """
    products = slice(history.hierarchy.n_upper, None)
    units = history.units[:, days_with_sales(history)]
    for each in (levels.pooled, levels.ets):
        each[products] *= life_cycle.debut_factors(units, each[products].mean(axis=1), coming.new[products])[
            :, None
        ]
