"""Sets each series' spread so that the shop's past forecasts would have met demand as often as promised."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Arrays, Floats, Ints
from forecasting.averages import noise_of, ratio, sum_before
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.uncertainty import WINDOWS

MAX_ORIGINS = 48
FIRST_ORIGIN = 7
# Calibration aims at the service level that owners use most: 95%, and its normal score.
LEVEL = 0.95
SCORE = 1.645
HALF_LIFE = 180
# A typical product's drift over a fortnight. A series' own past errors outweigh it after a few weeks.
USUAL_DRIFT = 0.03
USUAL_DRIFT_WEEKS = 4
OWN_LIFE = 60
GAP = 1.0
YOUNG = 1.0
WP = 0.75
# How many periods of evidence the uncalibrated drift is worth.
PRIOR_PERIODS = 2
PRIOR_SCALE = 1.5
FUT = 1.0


@dataclass(frozen=True, eq=False)
class Replay:
    """Past forecasts beside what was sold. The last origin is today, and has no outcome yet."""

    origins: Ints  # the first day of each forecast
    sold: Floats  # series by origins by WINDOWS
    expected: Floats  # the same, over the days whose demand is known
    doubt: Floats  # series by origins: how far the models disagreed, as a variance over the level squared


def origins_of(n_days: int) -> Ints:
    """Days from which to replay forecasts: up to a year back, and on every weekday in turn."""
    step = next((step for step in (1, 2, 3, 5) if n_days <= step * MAX_ORIGINS), 8)
    return np.arange(n_days, min(FIRST_ORIGIN, n_days) - 1, -step)[:MAX_ORIGINS][::-1]


def window_sums(values: Floats, origins: Ints) -> Floats:
    """Series by origins by WINDOWS: sums from each origin on, cut off at the end of the history."""
    running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    return running[:, np.minimum(origins[:, None] + WINDOWS, values.shape[1])] - running[:, origins, None]


def evidence(replay: Replay, sales: Floats, noise: Floats) -> Arrays:
    """Per series: its drift today, and for each past forecast the multiple of it that met demand."""
    origins, expected = replay.origins, replay.expected
    noisy = noise[:, None, None] * expected
    week = list(WINDOWS).index(7)
    # Each origin may know only the weeks that had ended by then.
    age = origins[:, None] - origins - 7
    memory = (age >= 0) * 0.5 ** (np.maximum(age, 0) / OWN_LIFE) * np.diff(origins).max(initial=1) / 7
    size = np.maximum(expected, (expected + replay.sold) / 2)[..., week]
    error = ratio((replay.sold - expected)[..., week] ** 2 - noisy[..., week], size**2)
    worth = size / (size + 10 * noise[:, None])
    own = (error * worth**2) @ memory.T + USUAL_DRIFT * USUAL_DRIFT_WEEKS
    own = np.maximum(own / (worth**2 @ memory.T + USUAL_DRIFT_WEEKS), USUAL_DRIFT / 3)
    seen = sum_before(sales, 28)[:, origins - 1]
    drift = own + GAP * replay.doubt + YOUNG * noise[:, None] / (seen + 2 * noise[:, None])

    # The deviation at which a gamma's quantile just reaches the sales, by Cornish and Fisher's expansion.
    skew = (SCORE**2 - 1) / 3
    excess = np.maximum(ratio(replay.sold, expected) - 1, 0.0)
    deviation = (np.sqrt(SCORE**2 + 4 * skew * excess) - SCORE) / (2 * skew)
    needed = (deviation**2 - ratio(noise[:, None, None], expected)) / drift[..., None]
    complete = origins[:, None] + WINDOWS <= origins[-1]
    recency = 0.5 ** ((origins[-1] - origins) / HALF_LIFE)
    weight = complete * recency[:, None] * (expected > 1e-3) * ratio(seen[..., None], 1 + 0 * expected) ** WP
    return {
        "noise": noise,
        "drift": drift[:, -1],
        "needed": np.clip(needed, 0, 1e3).astype(np.float32),
        "weight": weight.astype(np.float32),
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
    return np.column_stack([whole, noise, drift])


def spread_from_history(history: History) -> Floats:
    """For a method that replays no forecasts of its own: the errors of a moving average stand in."""
    sales = history.hierarchy.aggregate(history.units) * ~history.missing
    weekday = weekdays(history.first_day, history.n_days)
    trading = sales[0] > 0
    rhythm = (np.bincount(weekday, sales[0]) / np.maximum(np.bincount(weekday, trading), 1))[weekday]
    exposure = trading * rhythm * (np.cumsum(sales, axis=1) > 0)
    exposure[history.hierarchy.n_upper :] *= ~history.out_of_stock
    sales *= exposure > 0
    origins = origins_of(history.n_days)
    fast, level, slow = (
        ratio(sum_before(sales, life), sum_before(exposure, life))[:, origins - 1] for life in (3, 10, 30)
    )
    expected = level[..., None] * window_sums(exposure, origins)
    replay = Replay(
        origins, window_sums(sales, origins), expected, doubt_among(np.stack([fast, level, slow], -1), level)
    )
    return calibrate(history, evidence(replay, sales, noise_of(sales, exposure)))


def doubt_among(levels: Floats, level: Floats) -> Floats:
    """The `doubt` of a replay, from rival levels on the last axis."""
    return np.minimum(ratio(levels.var(axis=-1), level**2), 1.0)


def _scales(needed: Floats, weight: Floats, n_days: int) -> Floats:
    scales: list[float] = []
    for column, days in enumerate(WINDOWS):
        # Without evidence of its own, a window follows the one before it.
        prior = max(scales[-1], PRIOR_SCALE * 7 / max(n_days, 7) * FUT) if days > 7 else PRIOR_SCALE
        values, weights = needed[..., column].ravel(), weight[..., column].ravel()
        if not weights.any():
            scales.append(prior)
            continue
        found = np.quantile(values, LEVEL, weights=weights.astype(float), method="inverted_cdf")
        periods = (n_days - FIRST_ORIGIN) / max(days, 7)
        scales.append(float((found * periods + prior * PRIOR_PERIODS) / (periods + PRIOR_PERIODS)))
    return np.array(scales)
