"""Products that sell in one season only. Out of season their level is zero, and no factor can raise that."""

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.auto import constants
from forecasting.auto.holiday_phases import HolidayPhases
from forecasting.auto.yearly import YEAR
from forecasting.averages import rate_around
from forecasting.occasions import FEASTS

QUIET_DAYS = 28
FEAST_SELLING_DAYS = 3
MIN_DAYS_OUTSIDE = 90


def returning_sales(sales: Floats, trading: Bools, holidays: HolidayPhases) -> Floats:
    """Products by coming days: what such products sold at that time before. 0 for all others."""
    n_days = len(trading)
    return np.maximum(
        _by_feast(sales, trading, holidays), _by_date(sales, trading, len(holidays.phase) - n_days)
    )


def _by_feast(sales: Floats, trading: Bools, holidays: HolidayPhases) -> Floats:
    past, coming = np.split(holidays.phase, [len(trading)])
    expected = np.zeros((len(sales), len(coming)))
    for feast in FEASTS:
        phases = [number for number, phase in enumerate(holidays.phases) if phase.key == feast]
        during = np.isin(past, phases)
        # A product launched during the latest feast has also sold only in it. So the selling days must lie
        # far enough back for the product to have had time to sell outside the feast.
        earlier = during & (np.arange(len(past)) < len(past) - MIN_DAYS_OUTSIDE)
        mostly_in_feast = sales[:, during].sum(axis=1) >= constants.FEAST_SHARE * sales.sum(axis=1)
        belongs = mostly_in_feast & (np.count_nonzero(sales[:, earlier], axis=1) >= FEAST_SELLING_DAYS)
        for phase in phases:
            days = (past == phase) & trading
            if days.any():
                expected[:, coming == phase] = (sales[:, days].mean(axis=1) * belongs)[:, None]
    return expected


def _by_date(sales: Floats, trading: Bools, horizon: int) -> Floats:
    """For products that are quiet now and were a year ago: the lower of the last two years' sales.

    A product that sold in one season only may have been discontinued, so it takes two to return.
    """
    n_days = len(trading)
    expected = np.zeros((len(sales), horizon))
    days = n_days + np.arange(min(horizon, YEAR))
    days = days[days >= 2 * YEAR]
    if len(days):
        quiet_now, quiet_then = (
            ~sales[:, end - QUIET_DAYS : end].any(axis=1) for end in (n_days, n_days - YEAR)
        )
        resting = quiet_now & quiet_then
        rates = rate_around(sales[resting], np.broadcast_to(trading, sales[resting].shape).astype(float), 1.5)
        expected[np.ix_(resting, days - n_days)] = np.minimum(
            rates[:, days - YEAR], rates[:, days - 2 * YEAR]
        )
    return expected
