"""What a product's first few sales are worth, judged by what followed such sales in this shop before.

In one shop a first sale announces a new line. In another it is a slow seller's one sale of the year, and a
model that starts its history there takes it for a daily one.
"""

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.auto.life_cycle import NEW_DAYS
from forecasting.averages import ratio

MOST_SELLING_DAYS = 3  # with more, a product's own sales speak for it
AGE_STEPS = (2, 4, 8, 15)  # in open days: a first sale says more on the next day than after a silent week
FOLLOWING_DAYS = 14
# The models' own level counts for this many earlier products.
PRECEDENTS = 10
# One product that took off must not speak for all: at most this many of its first sales a day.
HIGHEST_RATE = 2


def factors(units: Floats, levels: Floats, new: Bools) -> Floats:
    """By product, what its level is multiplied by. `units` has products by open days."""
    n_days = units.shape[1]
    if n_days <= 2 * FOLLOWING_DAYS:  # no debut can have had its outcome yet
        return np.ones(len(units))
    first = (units > 0).argmax(axis=1)
    debuted = np.flatnonzero(first >= FOLLOWING_DAYS)
    days = first[debuted, None] + np.arange(NEW_DAYS + FOLLOWING_DAYS)
    sold = units[debuted[:, None], np.minimum(days, n_days - 1)] * (days < n_days)

    # Column a describes the product at the end of its day a.
    so_far, selling_days = (np.cumsum(values, axis=1) for values in (sold, sold > 0))
    size = ratio(so_far, selling_days)[:, :NEW_DAYS]
    state = _state(selling_days[:, :NEW_DAYS])
    followed = ratio(so_far[:, FOLLOWING_DAYS:] - so_far[:, :NEW_DAYS], size) / FOLLOWING_DAYS
    has_outcome = days[:, FOLLOWING_DAYS:] < n_days

    age = n_days - 1 - first[debuted]
    young = np.flatnonzero((age < NEW_DAYS) & new[debuted])
    now = state[young, age[young]]
    found = np.ones(len(units))
    for each in np.unique(now[now >= 0]):
        cases = has_outcome & (state == each)
        if precedents := cases.any(axis=1).sum():
            rows = young[now == each]
            usual = np.minimum(followed[cases], HIGHEST_RATE).mean() * size[rows, age[rows]]
            trust = precedents / (precedents + PRECEDENTS)
            found[debuted[rows]] = 1 - trust + trust * ratio(usual, levels[debuted[rows]], 1.0)
    return found


def _state(selling_days: Ints) -> Ints:
    """One number for each pair of age and selling days so far; -1 where the product has proved itself."""
    age = np.searchsorted(AGE_STEPS, np.arange(NEW_DAYS), side="right")
    return np.where(selling_days <= MOST_SELLING_DAYS, age * (MOST_SELLING_DAYS + 1) + selling_days, -1)
