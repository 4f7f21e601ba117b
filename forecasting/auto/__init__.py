"""The default method."""

import numpy as np

from forecasting.arrays import Arrays
from forecasting.pipeline import Estimate
from forecasting.problem import Problem

BATCH_SIZE = 200


class Auto:
    def split(self, problem: Problem) -> list[Arrays]:
        series = problem.history.hierarchy.aggregate(problem.history.units)
        return [
            {"series": series[start : start + BATCH_SIZE], "horizon": np.array(problem.horizon)}
            for start in range(0, len(series), BATCH_SIZE)
        ]

    def fit(self, batch: Arrays) -> Arrays:
        from statsforecast.models import AutoETS

        horizon = int(batch["horizon"])
        rows = [
            AutoETS(model="ANN").forecast(y, horizon)["mean"] if len(y) > 6 else np.full(horizon, y.mean())
            for y in batch["series"]
        ]
        return {"base": np.array(rows)}

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        from hierarchicalforecast.methods import MinTraceSparse

        hierarchy = problem.history.hierarchy
        base = np.vstack([fit["base"] for fit in fits])
        coherent = MinTraceSparse("wls_struct").fit_predict(S=hierarchy.summing, y_hat=base)["mean"]
        return Estimate(coherent[hierarchy.n_upper :])
