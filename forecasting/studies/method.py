"""The studies' pipelines in the shape of a `Method`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.pipeline import Estimate
from forecasting.problem import Problem
from forecasting.studies import base_forecasts
from forecasting.studies.base_forecasts import BaseForecasts
from forecasting.studies.preparation import DAY, Design, PreparedHistory, four_week_average


@dataclass(frozen=True)
class StudyMethod:
    design: Design
    reconciler: Callable[[BaseForecasts], Floats]

    def split(self, problem: Problem) -> list[Arrays]:
        return base_forecasts.split([PreparedHistory(problem.history, self.design)], problem.horizon) or [{}]

    def fit(self, batch: Arrays) -> Arrays:
        return base_forecasts.fit(batch) if batch else {}

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        (base,) = base_forecasts.collect([PreparedHistory(problem.history, self.design)], fits)
        return self.estimate(base, problem.horizon)

    def estimate(self, base: BaseForecasts, horizon: int) -> Estimate:
        """Negative values stay. Products that the design leaves out get the four-week average."""
        prepared = base.prepared
        products = np.repeat(four_week_average(prepared.history)[:, None], horizon, axis=1)
        if len(prepared.products):
            days = self.reconciler(base)
            if prepared.lengths[0] != DAY:
                days = (days[:, :, None] * prepared.weekday_shares()).reshape(len(days), -1)
            products[prepared.products] = days[:, :horizon]
        return Estimate(products, fallbacks=tuple(sorted(prepared.series_in_history()[base.failed].tolist())))


class FourWeekAverage:
    """What a shopkeeper would do by hand, and so the mark that the other methods must beat."""

    def split(self, problem: Problem) -> list[Arrays]:
        return [{}]

    def fit(self, batch: Arrays) -> Arrays:
        return {}

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        return Estimate(np.repeat(four_week_average(problem.history)[:, None], problem.horizon, axis=1))
