"""The yearly pattern: what earlier years did around each date, trusted as far as it has repeated.

A day's factor is made from earlier years only, so past errors stay a fair guide to coming ones.
"""

import numpy as np
import pandas as pd

from forecasting.arrays import Bools, Floats
from forecasting.auto import constants
from forecasting.averages import rate_around, ratio, series_by_depth, sum_around
from forecasting.hierarchy import Hierarchy

YEAR = 365
WHOLE_WEEKS = 364
MIN_DAYS = YEAR + 7


def yearly_factors(
    hierarchy: Hierarchy, sales: Floats, exposure: Floats, noise: Floats, n_all: int
) -> Floats:
    """Series by all days, around 1 in the last weeks.

    `exposure` holds the other patterns, and is 0 on days that must not return on the same date.
    """
    n_days = sales.shape[1]
    sales = sales * (exposure > 0)
    if n_days < MIN_DAYS or not sales[0].any():
        return np.ones((len(sales), n_all))
    logs: Floats = np.empty((len(sales), n_all))
    logs[0] = _shop_pattern(sales[0], exposure[0], n_all)

    for series in series_by_depth(hierarchy):
        parents = hierarchy.parents[series]
        # Exposure that also follows the parent's sales, so that only the series' own pattern is left.
        upper_rates = rate_around(sales[: hierarchy.n_upper], exposure[: hierarchy.n_upper], 2)
        with_parent = exposure[series] * upper_rates[parents]
        usual = with_parent * rate_around(sales[series], with_parent, YEAR)
        prior = noise[series, None] / constants.OWN_SEASON_DIFFERENCE**2
        sold, due = (
            sum_around(values, constants.SEASON_DAYS / 3) + prior for values in (sales[series], usual)
        )
        own = np.log(sold / due)
        earlier = _earlier_years(own, n_all, YEAR)
        logs[series] = logs[parents] + earlier * _own_trust(own, earlier, exposure[series] > 0)[:, None]
    recent = logs[:, n_days - 28 : n_days].mean(axis=1, keepdims=True)
    return np.exp(np.clip(logs - recent, -constants.MAX_LOG_FACTOR, constants.MAX_LOG_FACTOR))


def _shop_pattern(sales: Floats, exposure: Floats, n_all: int) -> Floats:
    """In logarithms: the season, single days that stood out, and the season's own weekdays."""
    known = exposure > 0
    # In a quiet shop a single day is mostly chance, and often zero.
    floor = (0.05 * sales.sum() + known.sum()) / exposure.sum()
    logs = np.log(ratio(sales, exposure) + floor)
    season = np.zeros(len(logs))
    season[known] = pd.Series(logs[known]).rolling(constants.SEASON_DAYS, center=True, min_periods=1).median()
    season = rate_around(season, known.astype(float), 1)
    residuals = (logs - season) * known
    # A residual beyond the limit is a spike, which returns on the same date.
    limit = 3 * np.median(np.abs(residuals[known]))
    spikes = residuals * np.maximum(1 - limit**2 / np.maximum(residuals**2, 1e-12), 0)
    # The rest returns on the same weekday, averaged over five weeks with the weights 1, 2, 3, 2, 1.
    five_weeks = np.kron([1, 2, 3, 2, 1], np.eye(7)[0])[:29] / 9
    weekly = np.convolve(np.clip(residuals, -limit, limit), five_weeks, "same")

    earlier = _earlier_years(season, n_all, WHOLE_WEEKS)
    changes = _detrended(season)
    pattern = earlier * _trust(
        changes, _detrended(earlier[: len(season)]), changes, known, constants.SHOP_TRUST
    )
    for part, year, trust in (
        (spikes, YEAR, constants.SPIKE_TRUST),
        (weekly, WHOLE_WEEKS, constants.WEEKDAY_TRUST),
    ):
        part[0] = 0.0  # the first day stands in for all days before it
        earlier = _earlier_years(part, n_all, year)
        pattern += earlier * _trust(residuals, earlier[: len(residuals)], part, known, trust)
    return pattern


def _trust(now: Floats, earlier: Floats, part: Floats, known: Bools, prior_slope: float) -> float:
    """The slope of this year's values on earlier years', shrunk towards `prior_slope`."""
    prior = constants.TRUST_DAYS * np.mean(part**2) + 1e-9
    x, y = (earlier * known)[YEAR:], now[YEAR:]
    return float(np.clip((x @ y + prior * prior_slope) / (x @ x + prior), 0, 1.1))


def _own_trust(own: Floats, earlier: Floats, known: Bools) -> Floats:
    """The same for series' departures from their parents. The prior slope is that of their peers."""
    changes = _detrended(own)
    x = _detrended(earlier[:, : own.shape[1]])[:, YEAR:] * (known[:, YEAR:] & known[:, :-YEAR])
    agreement, size = (x * changes[:, YEAR:]).sum(axis=1), (x * x).sum(axis=1)
    prior = 3 * constants.TRUST_DAYS * np.mean(changes**2, axis=1) + 1e-9
    peers = (agreement.sum() + prior.mean() * constants.OWN_TRUST) / (size.sum() + prior.mean())
    return np.clip((agreement + prior * peers) / (size + prior), 0, 1.1)


def _detrended(logs: Floats) -> Floats:
    """Without the slow drift, which the level follows anyway."""
    return logs - sum_around(logs, 28) / sum_around(np.ones(logs.shape[-1]), 28)


def _earlier_years(values: Floats, n_all: int, year: int) -> Floats:
    """The mean of up to three earlier years at each date."""
    n_days = values.shape[-1]
    lags = [lag for lag in (year, 2 * year, 3 * year) if lag == year or lag + 28 <= n_days]
    return np.mean([values[..., np.clip(np.arange(n_all) - lag, 0, n_days - 1)] for lag in lags], axis=0)
