"""ETS on each series' days and on its weeks, after the calendar's factors are taken out."""

import warnings
from collections.abc import Callable

import numpy as np

from forecasting import fallbacks
from forecasting.arrays import Bools, Floats

DAYS = 112
WEEKS = 52
# statsforecast needs seven points, and with so few its smoothing rate is chance.
MIN_POINTS = 10
RECENT_DAYS = 28
# A product that sells on fewer of its days than this is fitted by the week only: its days add nothing.
SLOW_SHARE = 1 / 3


def ets_levels(sales: Floats, exposure: Floats) -> tuple[Floats, Bools]:
    """Series by two: the level per day from daily and from weekly ETS. Also which series failed to fit."""
    # The functions behind AutoETS. Its own module also loads all of statsmodels, which is slow.
    # Imported before any `try`: a broken installation is an error, not a series that no model fits.
    from statsforecast.ets import ets_f, forecast_ets

    def smooth(values: Floats) -> float:
        return float(forecast_ets(ets_f(values, 1, model="ANN", damped=False), 1)["mean"][0])

    levels, failed, errors = np.zeros((len(sales), 2)), np.zeros(len(sales), bool), []
    for row, known in enumerate(exposure > 0):
        sold, exposed = sales[row, known], exposure[row, known]
        if not sold.any():
            continue
        weeks = min(len(sold) // 7, WEEKS)
        in_whole_weeks = slice(len(sold) - 7 * weeks, None)
        weekly = [values[in_whole_weeks].reshape(weeks, 7).sum(axis=1) for values in (sold, exposed)]
        daily = sold[-DAYS:], exposed[-DAYS:]
        try:
            if weeks < MIN_POINTS:
                levels[row] = _level(smooth, *daily)
            elif np.mean(sold[-DAYS:] > 0) < SLOW_SHARE:
                levels[row] = _level(smooth, *weekly)
            else:
                levels[row] = _level(smooth, *daily), _level(smooth, *weekly)
        except Exception as error:  # statsforecast raises plain Exception when no model fits
            errors.append(error)
            levels[row], failed[row] = sold[-RECENT_DAYS:].sum() / exposed[-RECENT_DAYS:].sum(), True
    fallbacks.models_failed(errors)
    return levels, failed


def _level(smooth: Callable[[Floats], float], sold: Floats, exposed: Floats) -> float:
    if len(sold) < MIN_POINTS or np.count_nonzero(sold) < 3:
        return float(sold.sum() / exposed.sum())
    # On a day with little exposure, one stray sale divided by it would look like a boom. So a day's
    # departure from the mean rate is divided by at least half the mean exposure.
    rate = sold.sum() / exposed.sum()
    adjusted = rate + (sold - rate * exposed) / np.maximum(exposed, exposed.mean() / 2)
    with warnings.catch_warnings(action="ignore"):
        level = smooth(adjusted)
    if not np.isfinite(level):
        raise ArithmeticError("ETS gave no number")
    return max(level, 0.0)
