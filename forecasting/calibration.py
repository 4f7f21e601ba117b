"""Sets each series' spread so that the shop's past forecasts would have met demand as often as promised."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Arrays, Floats, Ints
from forecasting.averages import noise_of, ratio, sum_before
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.opening import days_with_sales
from forecasting.uncertainty import WINDOWS

MAX_ORIGINS = 48
FIRST_ORIGIN = 7
# Calibration aims at the service level that owners use most: 95%, and its normal score.
LEVEL = 0.95
SCORE = 1.645
HALF_LIFE = 365
# A typical product's drift. A series' own recent errors count beside it.
USUAL_DRIFT = 0.07
USUAL_DRIFT_WEEKS = 6
OWN_HALF_LIFE = 30
# The multiple of the drift to use without evidence, and how many periods of evidence that belief is worth.
PRIOR_SCALE = 2.0
PRIOR_PERIODS = 4
FADING_DAYS = 90
# Forecasts made at least this many days ago faced the season that is now ahead.
SAME_SEASON = 340
# No drift is below this share of what the shop's worst shortfall in that season called for.
LAST_YEAR_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """Past forecasts beside what was sold. The last origin is today, and has no outcome yet."""

    origins: Ints  # the first day of each forecast
    sold: Floats  # series by origins by WINDOWS
    expected: Floats  # the same, over the days whose demand is known
    ensemble_variance: Floats  # series by origins


def origins_of(n_days: int) -> Ints:
    """Days from which to replay forecasts: up to a year back, and on every weekday in turn."""
    step = next((step for step in (1, 2, 3, 5) if n_days <= step * MAX_ORIGINS), 8)
    return np.arange(n_days, min(FIRST_ORIGIN, n_days) - 1, -step)[:MAX_ORIGINS][::-1]


def window_sums(values: Floats, origins: Ints) -> Floats:
    """Series by origins by WINDOWS: sums from each origin on, cut off at the end of the history."""
    running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    return running[:, np.minimum(origins[:, None] + WINDOWS, values.shape[1])] - running[:, origins, None]


def evidence(past: PastForecasts, sales: Floats, noise: Floats) -> Arrays:
    """Per series: its drift today, and for each past forecast the multiple of it that met demand."""
    origins, expected = past.origins, past.expected
    seen = sum_before(sales, 28)[:, origins - 1]
    # A level that rests on few sales is uncertain however well it has done.
    thin = 4 * noise[:, None] / (seen + 2 * noise[:, None])
    drift = _own_drift(past, noise) + past.ensemble_variance + thin

    # The deviation at which a gamma's quantile just reaches the sales, by Cornish and Fisher's expansion.
    skew = (SCORE**2 - 1) / 3
    excess = np.maximum(ratio(past.sold, expected) - 1, 0.0)
    deviation = (np.sqrt(SCORE**2 + 4 * skew * excess) - SCORE) / (2 * skew)
    complete = origins[:, None] + WINDOWS <= origins[-1]
    needed = np.maximum(deviation**2 - ratio(noise[:, None, None], expected), 0.0) * complete
    age = origins[-1] - origins
    same_season = (age >= SAME_SEASON) & (origins[-1] > 365)
    relevance = 0.5 ** (age / HALF_LIFE) + same_season
    # By units sold, as a shop's empty shelves are.
    weight = complete * relevance[:, None] * (expected > 1e-3) * seen[..., None]
    return {
        "noise": noise,
        "drift": drift[:, -1],
        "needed": np.minimum(needed / drift[..., None], 1e3).astype(np.float32),
        "weight": weight.astype(np.float32),
        # A young shop's first forecasts missed for want of history, and not because of the season.
        "needed_last_year": needed[:, same_season & (origins >= 28)].max(axis=1, initial=0.0),
    }


def calibrate(history: History, found: Arrays) -> Floats:
    """Every series' spread, from the `evidence` of them all."""
    hierarchy = history.hierarchy
    weighed = np.count_nonzero(np.abs(history.units - np.round(history.units)) > 1e-6, axis=1)
    whole = hierarchy.aggregate(weighed.astype(float)) == 0
    # One or two sales say little about noise, and pieces are rarely steadier than chance.
    days_sold = (hierarchy.aggregate(history.units) > 0).sum(axis=1)
    noise = (found["noise"] * days_sold + np.maximum(found["noise"], 1.0)) / (days_sold + 1)
    drift = np.empty((hierarchy.n_series, len(WINDOWS)))
    for group in (slice(hierarchy.n_upper), slice(hierarchy.n_upper, None)):
        scales = _scales(found["needed"][group], found["weight"][group], min(history.n_days, 365))
        drift[group] = found["drift"][group, None] * scales
    # A season that took the whole shop by surprise last year may start a week early this year.
    return np.column_stack([whole, noise, np.maximum(drift, LAST_YEAR_SHARE * found["needed_last_year"][0])])


def spread_from_history(history: History) -> Floats:
    """For a method that replays no forecasts of its own: the errors of a moving average stand in."""
    sales = history.hierarchy.aggregate(history.units) * ~history.missing
    weekday = weekdays(history.first_day, history.n_days)
    trading = days_with_sales(history)
    rhythm = (np.bincount(weekday, sales[0]) / np.maximum(np.bincount(weekday, trading), 1))[weekday]
    exposure = trading * rhythm * (np.cumsum(sales, axis=1) > 0)
    exposure[history.hierarchy.n_upper :] *= ~history.out_of_stock
    sales *= exposure > 0
    origins = origins_of(history.n_days)
    fast, level, slow = (
        ratio(sum_before(sales, life), sum_before(exposure, life))[:, origins - 1] for life in (3, 10, 30)
    )
    expected = level[..., None] * window_sums(exposure, origins)
    past = PastForecasts(
        origins,
        window_sums(sales, origins),
        expected,
        ensemble_variance(np.stack([fast, level, slow], -1), level),
    )
    return calibrate(history, evidence(past, sales, noise_of(sales, exposure)))


def ensemble_variance(levels: Floats, level: Floats) -> Floats:
    """How far the models' levels, on the last axis, disagree: their variance over `level` squared."""
    return np.minimum(ratio(levels.var(axis=-1), level**2), 1.0)


def _own_drift(past: PastForecasts, noise: Floats) -> Floats:
    """Series by origins: the relative variance of recent weeks' errors, beyond noise."""
    week = list(WINDOWS).index(7)
    sold, expected = past.sold[..., week], past.expected[..., week]
    size = np.maximum(expected, (expected + sold) / 2)
    error = ratio((sold - expected) ** 2 - noise[:, None] * expected, size**2)
    worth = (size / (size + 10 * noise[:, None])) ** 2
    # Each origin may know only the weeks that had ended by then. Weeks that overlap share their weight.
    age = past.origins[:, None] - past.origins - 7
    memory = (age >= 0) * 0.5 ** (np.abs(age) / OWN_HALF_LIFE) * np.diff(past.origins).max(initial=1) / 7
    summed = (error * worth) @ memory.T + USUAL_DRIFT * USUAL_DRIFT_WEEKS
    return np.maximum(summed / (worth @ memory.T + USUAL_DRIFT_WEEKS), USUAL_DRIFT / 3)


def _scales(needed: Floats, weight: Floats, n_days: int) -> Floats:
    scales: list[float] = []
    for column, days in enumerate(WINDOWS):
        # The belief fades as the history grows. Long windows are few, so they lean on the one before.
        prior = max([PRIOR_SCALE * min(FADING_DAYS / n_days, 1) ** 2, *scales[-1:]])
        values, weights = needed[..., column].ravel(), weight[..., column].ravel()
        if not weights.any():
            scales.append(prior)
            continue
        quantile = np.quantile(values, LEVEL, weights=weights.astype(float), method="inverted_cdf")
        periods = (n_days - FIRST_ORIGIN) / max(days, 7)
        scales.append(float((quantile * periods + prior * PRIOR_PERIODS) / (periods + PRIOR_PERIODS)))
    return np.array(scales)
