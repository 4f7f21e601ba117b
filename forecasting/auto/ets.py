"""ETS(A,N,N) on each series' days and on its weeks, with the calendar's factors as known exposure.

The studies' methods use statsforecast. Here that would take longer to import than all the rest takes to run,
and it fits one series at a time and cannot skip a day.
"""

import numpy as np

from forecasting.arrays import Floats
from forecasting.auto import constants
from forecasting.averages import ratio
from forecasting.reconciliation.joint import block_sums

# The smoothing rates that are tried. A week's rate is higher than a day's for the same memory.
DAILY_RATES = np.array([0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.35, 0.6])
WEEKLY_RATES = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.55, 0.8, 0.95])


def ets_levels(sales: Floats, exposure: Floats) -> Floats:
    """Series by two: the level from days and that from weeks, both in units a day."""
    days = [values[:, -constants.ETS_DAYS :] for values in (sales, exposure)]
    weeks = [block_sums(values, 7)[:, -constants.ETS_WEEKS :] for values in (sales, exposure)]
    from_days, from_weeks = smooth(days[0], days[1], DAILY_RATES), smooth(weeks[0], weeks[1], WEEKLY_RATES)
    selling_days, known_days = (np.count_nonzero(values, axis=1) for values in days)
    has_weeks = np.count_nonzero(weeks[1], axis=1) >= constants.ETS_MIN_WEEKS
    is_slow = selling_days <= constants.SLOW_SHARE * known_days
    # After a long shortage, neither may reach back to a known day.
    overall = ratio(sales.sum(axis=1), exposure.sum(axis=1))
    from_days = np.where(has_weeks & is_slow, from_weeks, np.where(known_days > 0, from_days, overall))
    return np.column_stack([from_days, np.where(has_weeks, from_weeks, from_days)])


def smooth(sales: Floats, exposure: Floats, rates: Floats) -> Floats:
    """Each series' last level: the mean over these smoothing rates, weighted by their likelihoods."""
    known = exposure > 0
    n_known = known.sum(axis=1)
    # In a period with little exposure, one stray sale would look like a boom. So an error is divided by at
    # least half the usual exposure.
    usual = ratio(exposure.sum(axis=1), n_known.astype(float))
    gain = ratio(known.astype(float), np.maximum(exposure, usual[:, None] / 2))
    # The first level is a backcast: the same smoothing, run from the end to the start.
    position = np.cumsum(known, axis=1) - 1
    backwards = (np.exp(np.log1p(-rate) * position) for rate in rates)
    level = np.array([ratio((sales * each).sum(axis=1), (exposure * each).sum(axis=1)) for each in backwards])
    squares = np.zeros(level.shape)  # rates by series, as the level is
    for sold, exposed in zip((sales * gain).T, (exposure * gain).T, strict=True):
        error = sold - exposed * level
        squares += error**2
        level += rates[:, None] * error
    log_likelihood = -n_known / 2 * np.log(squares + 1e-12)
    return np.average(level, axis=0, weights=np.exp(log_likelihood - log_likelihood.max(axis=0)))
