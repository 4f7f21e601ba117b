"""What a product's past sales say about its place in the range: that it is new, slow, or has gone quiet."""

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.history import History
from forecasting.opening import days_with_sales

YEAR = 365
SETTLING_DAYS = 7  # a product that sold in the shop's first days was there before them
LAUNCH_DAYS = 3  # with a sale
BEFORE, LEAST_SALE_DAYS = 56, 6
LEAST_QUIET, MOST_QUIET = 5, 120  # open days
BY_CHANCE = 0.001


def days_on_sale(history: History) -> Floats:
    """Since the first sale. NaN for a product that is as old as the records, or that may only sell rarely."""
    sold = history.units > 0
    first = sold.argmax(axis=1)
    age = history.n_days - first
    is_newer = (first >= sold.any(axis=0).argmax() + SETTLING_DAYS) | (age < SETTLING_DAYS)
    return np.where(is_newer & (sold.sum(axis=1) >= np.minimum(age, LAUNCH_DAYS)), age, np.nan)


def sold_in_a_year(history: History) -> Floats:
    """The last year's units, scaled up if the shop's records are shorter."""
    days = ~history.missing[-YEAR:]
    return history.units[:, -YEAR:].sum(axis=1) * YEAR / max(days.sum(), 1)


def days_quiet(history: History) -> Floats:
    """Since the last sale, for a product that sold too often for such a pause to be chance. Else NaN."""
    open_days = np.flatnonzero(days_with_sales(history))[-(MOST_QUIET + BEFORE) :]
    sold = history.units[:, open_days] > 0
    if not sold.size:
        return np.full(len(sold), np.nan)
    pause = sold[:, ::-1].argmax(axis=1)
    last, position = len(open_days) - 1 - pause, np.arange(len(open_days))
    is_before = (position > last[:, None] - BEFORE) & (position <= last[:, None])
    sale_days = (sold & is_before).sum(axis=1)
    # One day is taken off, so that a product that sold every day is not certain to.
    share = np.maximum(sale_days - 1, 0) / is_before.sum(axis=1)
    is_quiet = (sale_days >= LEAST_SALE_DAYS) & (pause >= LEAST_QUIET) & (pause <= MOST_QUIET)
    is_quiet &= (1 - share) ** pause < BY_CHANCE
    sold_on_a_partial_day = history.units[:, open_days[-1] + 1 :].any(axis=1)
    return np.where(is_quiet & ~sold_on_a_partial_day, history.n_days - 1 - open_days[last], np.nan)


def without_usual_pause(units: Floats, out_of_stock: Bools) -> Bools:
    """Shortages, but for the days after a product's last sale on which it would usually not sell anyway.

    A slow seller's shelf is empty from the moment of a sale. If all days since were left out, its history
    would always end on a sale, and it would seem to be in demand.
    """
    sold, days = units > 0, np.arange(units.shape[1])
    first, last = sold.argmax(axis=1), days[-1] - sold[:, ::-1].argmax(axis=1)
    unsold = (~sold & ~out_of_stock & (days > first[:, None]) & (days < last[:, None])).sum(axis=1)
    gaps = sold.sum(axis=1) - 1
    pause = np.where(gaps > 0, unsold // np.maximum(gaps, 1), len(days))
    return out_of_stock & ~((days > last[:, None]) & (days <= (last + pause)[:, None]))
