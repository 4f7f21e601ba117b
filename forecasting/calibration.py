"""Sets each series' spread so that the shop's past forecasts would have met demand as often as promised."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats, Ints, Record
from forecasting.averages import fading, noise_before, ratio
from forecasting.events import weekdays
from forecasting.history import History
from forecasting.opening import days_with_sales
from forecasting.uncertainty import WINDOWS

MAX_ORIGINS = 48
FIRST_ORIGIN = 7
# Calibration aims at the service level that owners use most: 95%, and its normal score.
LEVEL = 0.95
SCORE = 1.645
HALF_LIFE = 365  # of past forecasts
# A steady product's drift, and the weeks of a series' own errors that this belief is worth.
USUAL_DRIFT, USUAL_DRIFT_WEEKS = 0.04, 3
OWN_HALF_LIFE = 60
DISAGREEMENT = 2.0  # the weight of the variance among a series' smoothed levels
# A level that is below its long-run mean has more room above it, by their ratio to this power.
REVERSION = 0.8
# The multiple of the drift to use without evidence, and how many periods of evidence that belief is worth.
# It fades once the history is longer than FADING_DAYS.
PRIOR_SCALE, PRIOR_PERIODS, FADING_DAYS = 1.2, 10, 90
# A few lumps mostly understate how large the next can be. So the noise beyond that of single sales counts
# this much more at first, and half as much more after FEW_SALES days with a sale.
LUMPS, FEW_SALES = 2.0, 50
# Replayed forecasts use a calendar that was learnt with hindsight. A real one is this much less sure.
UNFORESEEN_DRIFT = 0.01


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """Past forecasts beside what was sold. The last origin is today, and has no outcome yet."""

    origins: Ints  # the first day of each forecast
    sold: Floats  # series by origins by WINDOWS
    expected: Floats  # the same, over the days whose demand is known
    level: Floats  # series by origins
    smoothed: Floats  # the same, by smoothing rates with the longest memory last


@dataclass(frozen=True, eq=False)
class Evidence(Record):
    """What past forecasts show about each series' errors. Rows are series."""

    noise: Floats
    drift: Floats  # today's, before calibration
    needed: Floats  # by origins by WINDOWS: the multiple of that day's drift that would have met demand
    weight: Floats  # how much each value of `needed` counts


def origins_of(n_days: int) -> Ints:
    """Days from which to replay forecasts: up to a year back, and on every weekday in turn."""
    step = next((step for step in (1, 2, 3, 5) if n_days <= step * MAX_ORIGINS), 8)
    return np.arange(n_days, min(FIRST_ORIGIN, n_days) - 1, -step)[:MAX_ORIGINS][::-1]


def window_sums(values: Floats, origins: Ints) -> Floats:
    """Series by origins by WINDOWS: sums from each origin on, cut off at the end of the history."""
    running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    return running[:, np.minimum(origins[:, None] + WINDOWS, values.shape[1])] - running[:, origins, None]


def gather_evidence(past: PastForecasts, sales: Floats, exposure: Floats) -> Evidence:
    origins, today = past.origins, past.origins[-1]
    # Each forecast is judged by the noise that was known then. A lumpy product's next lump is a surprise.
    noise = noise_before(sales, exposure, origins)
    recent_sales = sales @ fading(today, origins, 28)
    # A level that rests on few sales is uncertain however well it has done.
    sampling_variance = 4 * noise / (recent_sales + 2 * noise)
    disagreement = np.minimum(ratio(past.smoothed.var(axis=-1), past.level**2), 1.0)
    room_above = np.clip(ratio(past.smoothed[..., -1], past.level, 1.0), 0.1, 10) ** REVERSION
    drift = (_own_drift(past, noise) + DISAGREEMENT * disagreement + sampling_variance) * room_above

    has_ended = origins[:, None] + WINDOWS <= today
    needed_drift = _drift_to_meet_demand(past, noise) * has_ended
    relevance = 0.5 ** ((today - origins) / HALF_LIFE)
    # An empty shelf loses more on a fast seller, so a forecast counts by the units that its series sells.
    weight = has_ended * relevance[:, None] * (past.expected > 1e-3) * recent_sales[..., None]
    return Evidence(
        noise=noise[:, -1],
        drift=drift[:, -1],
        needed=np.minimum(needed_drift / drift[..., None], 1e3).astype(np.float32),
        weight=weight.astype(np.float32),
    )


def calibrate(history: History, evidence: Evidence) -> Floats:
    """Every series' spread, in the columns that `uncertainty` describes."""
    hierarchy = history.hierarchy
    fractional_days = np.count_nonzero(np.abs(history.units - np.round(history.units)) > 1e-6, axis=1)
    by_the_piece = hierarchy.aggregate(fractional_days.astype(float)) == 0
    # One or two sales say little about noise, so a noise below that of chance (1) is shrunk towards it.
    days_sold = (hierarchy.aggregate(history.units) > 0).sum(axis=1)
    noise = (evidence.noise * days_sold + np.maximum(evidence.noise, 1.0)) / (days_sold + 1)
    noise += np.maximum(noise - 1, 0) * LUMPS * FEW_SALES / (days_sold + FEW_SALES)
    drift = np.empty((hierarchy.n_series, len(WINDOWS)))
    sums, products = slice(hierarchy.n_upper), slice(hierarchy.n_upper, None)
    for group in (sums, products):
        scales = _scales(evidence.needed[group], evidence.weight[group], min(history.n_days, 365))
        drift[group] = evidence.drift[group, None] * scales + UNFORESEEN_DRIFT
    return np.column_stack([by_the_piece, noise, drift])


def spread_from_history(history: History) -> Floats:
    """For a method that replays no forecasts of its own: the errors of a moving average stand in."""
    sales = history.hierarchy.aggregate(history.units) * ~history.missing
    weekday = weekdays(history.first_day, history.n_days)
    trading = days_with_sales(history)
    weekday_means = np.bincount(weekday, sales[0]) / np.maximum(np.bincount(weekday, trading), 1)
    since_first_sale = np.cumsum(sales, axis=1) > 0
    exposure = trading * weekday_means[weekday] * since_first_sale
    exposure[history.hierarchy.n_upper :] *= ~history.out_of_stock
    sales *= exposure > 0
    origins = origins_of(history.n_days)
    memories = (fading(history.n_days, origins, life) for life in (3, 10, 30))
    smoothed = np.stack([ratio(sales @ each, exposure @ each) for each in memories], axis=-1)
    level = smoothed[..., 1]
    expected = level[..., None] * window_sums(exposure, origins)
    past = PastForecasts(origins, window_sums(sales, origins), expected, level, smoothed)
    return calibrate(history, gather_evidence(past, sales, exposure))


def _drift_to_meet_demand(past: PastForecasts, noise: Floats) -> Floats:
    """Series by origins by WINDOWS: the least drift whose quantile at LEVEL reaches what was sold."""
    excess = np.maximum(ratio(past.sold, past.expected) - 1, 0.0)
    # By Cornish and Fisher's expansion, the quantile of a gamma with the relative deviation d exceeds its
    # mean by the share SCORE * d + skew * d². This solves that for d.
    skew = (SCORE**2 - 1) / 3
    deviation = (np.sqrt(SCORE**2 + 4 * skew * excess) - SCORE) / (2 * skew)
    return np.maximum(deviation**2 - ratio(noise[..., None], past.expected), 0.0)


def _own_drift(past: PastForecasts, noise: Floats) -> Floats:
    """Series by origins: the relative variance of recent weeks' errors, beyond noise."""
    week = list(WINDOWS).index(7)
    sold, expected = past.sold[..., week], past.expected[..., week]
    size = np.maximum(expected, (expected + sold) / 2)
    error = ratio((sold - expected) ** 2 - noise * expected, size**2)
    reliability = (size / (size + 10 * noise)) ** 2
    # Origins by weeks. An origin may use only the weeks that had ended by then. Where origins are less
    # than seven days apart their weeks overlap, so each counts for only that part of a week.
    age = past.origins[:, None] - past.origins - 7
    days_apart = np.diff(past.origins).max(initial=1)
    memory = (age >= 0) * 0.5 ** (np.abs(age) / OWN_HALF_LIFE) * days_apart / 7
    summed = (error * reliability) @ memory.T + USUAL_DRIFT * USUAL_DRIFT_WEEKS
    return np.maximum(summed / (reliability @ memory.T + USUAL_DRIFT_WEEKS), USUAL_DRIFT / 3)


def _scales(needed: Floats, weight: Floats, n_days: int) -> Floats:
    """By window, the multiple of the drift that would have met demand in LEVEL of the cases."""
    scales: list[float] = []
    for column, days in enumerate(WINDOWS):
        # The prior falls as the history grows. A history holds few long windows, so a window's prior is
        # at least the scale of the next shorter one.
        prior = max([PRIOR_SCALE * min(FADING_DAYS / n_days, 1) ** 2, *scales[-1:]])
        values, weights = needed[..., column].ravel(), weight[..., column].ravel()
        if not weights.any():
            scales.append(prior)
            continue
        # Most forecasts needed no drift at all. As one case, they are quicker to sort.
        short = values > 0
        cases, counts = np.append(values[short], 0), np.append(weights[short], weights[~short].sum())
        quantile = np.quantile(cases, LEVEL, weights=counts.astype(float), method="inverted_cdf")
        periods = (n_days - FIRST_ORIGIN) / max(days, 7)
        scales.append(float((quantile * periods + prior * PRIOR_PERIODS) / (periods + PRIOR_PERIODS)))
    return np.array(scales)
