"""Error measures by level. Arrays are series by periods, with NaN where a cell is not scored."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Floats

METRICS = ("mae", "rmse", "smape", "mape", "rmsse", "bias")
OVERALL = "overall"

Scores = dict[str, float | None]  # by metric; None where it is not defined


def by_level(
    levels: NDArray[np.str_], actual: Floats, forecast: Floats, scale: Floats, weights: Floats
) -> dict[str, Scores]:
    """Overall, MAE and RMSE are means over all series and the others means over the levels, as in study 1."""
    scores = {}
    for level in dict.fromkeys(levels.tolist()):
        rows = levels == level
        scores[level] = measure(actual[rows], forecast[rows], scale[rows], weights[rows])
    pooled = measure(actual, forecast, scale, weights)
    return {
        **scores,
        OVERALL: {**average(list(scores.values())), "mae": pooled["mae"], "rmse": pooled["rmse"]},
    }


def measure(actual: Floats, forecast: Floats, scale: Floats, weights: Floats) -> Scores:
    """`scale` and `weights` are for RMSSE. SMAPE, MAPE and bias are percentages."""
    error = forecast - actual
    miss, size = np.abs(error), np.abs(actual) + np.abs(forecast)
    rmse = root_mean_square(error)
    scaled = _ratio(rmse, scale)
    scores = {
        "mae": _mean(_mean(miss)),
        "rmse": _mean(rmse),
        # Forecasting nothing where nothing sold is no error.
        "smape": 100 * _mean(_mean(miss / np.where(size == 0, 1.0, size))),
        "mape": 100 * _mean(_mean(_ratio(miss, actual))),
        "rmsse": _ratio(np.nansum(weights * scaled), weights[~np.isnan(scaled)].sum()),
        "bias": 100 * _ratio(np.nansum(error), np.nansum(actual)),
    }
    return {name: None if np.isnan(value) else float(value) for name, value in scores.items()}


def root_mean_square(values: Floats) -> Floats:
    return np.sqrt(_mean(values**2))


def naive_scale(past: Floats) -> Floats:
    """Each series' typical change from one period to the next, since its first sale."""
    started = np.cumsum(past, axis=1)[:, :-1] > 0
    return root_mean_square(np.where(started, np.diff(past), np.nan))


def average(scores: Sequence[Scores]) -> Scores:
    return {metric: mean_of_defined(each[metric] for each in scores) for metric in METRICS}


def mean_of_defined(values: Iterable[float | None]) -> float | None:
    defined = [value for value in values if value is not None]
    return sum(defined) / len(defined) if defined else None


def _mean(values: Floats) -> Floats:
    """np.nanmean over the last axis, without its warning about empty rows."""
    return _ratio(np.nansum(values, axis=-1), (~np.isnan(values)).sum(axis=-1))


def _ratio(numerator: Floats | np.float64, denominator: Floats | np.float64) -> Floats:
    return numerator / np.where(denominator > 0, denominator, np.nan)
