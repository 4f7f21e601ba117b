"""Sets each series' spread so that the shop's past forecasts would have met demand as often as promised."""

from dataclasses import dataclass, fields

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


@dataclass(frozen=True, eq=False)
class Evidence:
    """What past forecasts show about each series' errors. Rows are series."""

    noise: Floats
    drift: Floats  # today's, before calibration
    needed: Floats  # by origins by WINDOWS: the multiple of that day's drift that would have met demand
    weight: Floats  # how much each value of `needed` counts
    needed_last_year: Floats  # by WINDOWS: the largest drift that the season ahead called for last year

    def to_arrays(self) -> Arrays:
        return dict(vars(self))

    @staticmethod
    def from_arrays(arrays: Arrays) -> "Evidence":
        return Evidence(**{field.name: arrays[field.name] for field in fields(Evidence)})


def origins_of(n_days: int) -> Ints:
    """Days from which to replay forecasts: up to a year back, and on every weekday in turn."""
    step = next((step for step in (1, 2, 3, 5) if n_days <= step * MAX_ORIGINS), 8)
    return np.arange(n_days, min(FIRST_ORIGIN, n_days) - 1, -step)[:MAX_ORIGINS][::-1]


def window_sums(values: Floats, origins: Ints) -> Floats:
    """Series by origins by WINDOWS: sums from each origin on, cut off at the end of the history."""
    running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    return running[:, np.minimum(origins[:, None] + WINDOWS, values.shape[1])] - running[:, origins, None]


def gather_evidence(past: PastForecasts, sales: Floats, noise: Floats) -> Evidence:
    origins, today = past.origins, past.origins[-1]
    recent_sales = sum_before(sales, 28)[:, origins - 1]
    # A level that rests on few sales is uncertain however well it has done.
    sampling_variance = 4 * noise[:, None] / (recent_sales + 2 * noise[:, None])
    drift = _own_drift(past, noise) + past.ensemble_variance + sampling_variance

    has_ended = origins[:, None] + WINDOWS <= today
    needed_drift = _drift_to_meet_demand(past, noise) * has_ended
    age = today - origins
    same_season = (age >= SAME_SEASON) & (today > 365)
    relevance = 0.5 ** (age / HALF_LIFE) + same_season
    # An empty shelf loses more on a fast seller, so a forecast counts by the units that its series sells.
    weight = has_ended * relevance[:, None] * (past.expected > 1e-3) * recent_sales[..., None]
    return Evidence(
        noise=noise,
        drift=drift[:, -1],
        needed=np.minimum(needed_drift / drift[..., None], 1e3).astype(np.float32),
        weight=weight.astype(np.float32),
        # A shop's first four weeks are left out: those forecasts missed for want of history.
        needed_last_year=needed_drift[:, same_season & (origins >= 28)].max(axis=1, initial=0.0),
    )


def calibrate(history: History, evidence: Evidence) -> Floats:
    """Every series' spread, in the columns that `uncertainty` describes."""
    hierarchy = history.hierarchy
    fractional_days = np.count_nonzero(np.abs(history.units - np.round(history.units)) > 1e-6, axis=1)
    by_the_piece = hierarchy.aggregate(fractional_days.astype(float)) == 0
    # One or two sales say little about noise, so a noise below that of chance (1) is shrunk towards it.
    days_sold = (hierarchy.aggregate(history.units) > 0).sum(axis=1)
    noise = (evidence.noise * days_sold + np.maximum(evidence.noise, 1.0)) / (days_sold + 1)
    drift = np.empty((hierarchy.n_series, len(WINDOWS)))
    sums, products = slice(hierarchy.n_upper), slice(hierarchy.n_upper, None)
    for group in (sums, products):
        scales = _scales(evidence.needed[group], evidence.weight[group], min(history.n_days, 365))
        drift[group] = evidence.drift[group, None] * scales
    # A season that surprised the whole shop last year may do so again, so it sets a floor for every series.
    floor = LAST_YEAR_SHARE * evidence.needed_last_year[0]
    return np.column_stack([by_the_piece, noise, np.maximum(drift, floor)])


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
    fast, level, slow = (
        ratio(sum_before(sales, life), sum_before(exposure, life))[:, origins - 1] for life in (3, 10, 30)
    )
    expected = level[..., None] * window_sums(exposure, origins)
    variance = ensemble_variance(np.stack([fast, level, slow], -1), level)
    past = PastForecasts(origins, window_sums(sales, origins), expected, variance)
    return calibrate(history, gather_evidence(past, sales, noise_of(sales, exposure)))


def ensemble_variance(levels: Floats, level: Floats) -> Floats:
    """How far the models' levels, on the last axis, disagree: their variance over `level` squared."""
    return np.minimum(ratio(levels.var(axis=-1), level**2), 1.0)


def _drift_to_meet_demand(past: PastForecasts, noise: Floats) -> Floats:
    """Series by origins by WINDOWS: the least drift whose quantile at LEVEL reaches what was sold."""
    excess = np.maximum(ratio(past.sold, past.expected) - 1, 0.0)
    # By Cornish and Fisher's expansion, the quantile of a gamma with the relative deviation d exceeds its
    # mean by the share SCORE * d + skew * d². This solves that for d.
    skew = (SCORE**2 - 1) / 3
    deviation = (np.sqrt(SCORE**2 + 4 * skew * excess) - SCORE) / (2 * skew)
    return np.maximum(deviation**2 - ratio(noise[:, None, None], past.expected), 0.0)


def _own_drift(past: PastForecasts, noise: Floats) -> Floats:
    """Series by origins: the relative variance of recent weeks' errors, beyond noise."""
    week = list(WINDOWS).index(7)
    sold, expected = past.sold[..., week], past.expected[..., week]
    size = np.maximum(expected, (expected + sold) / 2)
    error = ratio((sold - expected) ** 2 - noise[:, None] * expected, size**2)
    reliability = (size / (size + 10 * noise[:, None])) ** 2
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
        quantile = np.quantile(values, LEVEL, weights=weights.astype(float), method="inverted_cdf")
        periods = (n_days - FIRST_ORIGIN) / max(days, 7)
        scales.append(float((quantile * periods + prior * PRIOR_PERIODS) / (periods + PRIOR_PERIODS)))
    return np.array(scales)
