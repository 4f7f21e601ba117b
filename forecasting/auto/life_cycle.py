"""Products that have stopped selling, and debuts: new ones that have sold on very few days."""

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.auto import constants
from forecasting.averages import ratio

# Debuts are compared within these bands of age, in open days: one sale yesterday promises more than one sale
# followed by a silent week.
AGE_STEPS = (2, 4, 8, 15)
FOLLOWING_DAYS = 14
# One debut that became a best seller would dominate the mean, so rates are capped at this many sales a day.
HIGHEST_RATE = 2
NOT_A_DEBUT = -1


def stopped(sales: Floats, exposure: Floats) -> Bools:
    """By series: it has been silent for longer than its earlier rate of selling days can explain."""
    # From here on, the newest day comes first.
    known, sold = exposure[:, ::-1] > 0, sales[:, ::-1] > 0
    known_days_ago = np.cumsum(known, axis=1)
    after_last_sale = np.cumsum(sold, axis=1) == 0
    quiet_days = (known_days_ago * after_last_sale).max(axis=1)
    before = known & (known_days_ago > quiet_days[:, None]) & (known_days_ago <= quiet_days[:, None] + 56)
    # These 56 days were chosen to end on a sale, so that one is not counted towards the rate.
    rate = ratio((sold & before).sum(axis=1) - 1.0, before.sum(axis=1) + 1.0)
    return (quiet_days >= constants.STOPPED_DAYS) & (quiet_days * rate >= constants.STOPPED_DUE)


def debut_factors(units: Floats, levels: Floats, new: Bools) -> Floats:
    """By product, the factor that shrinks a debut's level towards what followed like debuts in this shop.

    In one shop a first sale announces a new line. In another it is a slow seller's one sale of the year, and
    a model that starts its history there takes it for a daily one. `units` has products by open days.
    """
    n_days = units.shape[1]
    factors = np.ones(len(units))
    if n_days <= 2 * FOLLOWING_DAYS:  # no debut can have had its outcome yet
        return factors
    first_sale = (units > 0).argmax(axis=1)
    debuted = np.flatnonzero(first_sale >= FOLLOWING_DAYS)

    # Rows are now the products that debuted. Column a describes a product a days after its first sale.
    days = first_sale[debuted, None] + np.arange(constants.DEBUT_DAYS + FOLLOWING_DAYS)
    sold = units[debuted[:, None], np.minimum(days, n_days - 1)] * (days < n_days)
    units_so_far, selling_days = np.cumsum(sold, axis=1), np.cumsum(sold > 0, axis=1)
    sale_size = ratio(units_so_far, selling_days)[:, : constants.DEBUT_DAYS]
    stages = _debut_stages(selling_days[:, : constants.DEBUT_DAYS])
    units_after = units_so_far[:, FOLLOWING_DAYS:] - units_so_far[:, : constants.DEBUT_DAYS]
    rate_after = ratio(units_after, sale_size) / FOLLOWING_DAYS
    has_outcome = days[:, FOLLOWING_DAYS:] < n_days

    age = n_days - 1 - first_sale[debuted]
    young = np.flatnonzero((age < constants.DEBUT_DAYS) & new[debuted])
    stage_today = stages[young, age[young]]
    for stage in np.unique(stage_today[stage_today != NOT_A_DEBUT]):
        cases = has_outcome & (stages == stage)
        if precedents := cases.any(axis=1).sum():
            rows = young[stage_today == stage]
            usual_level = np.minimum(rate_after[cases], HIGHEST_RATE).mean() * sale_size[rows, age[rows]]
            weight = precedents / (precedents + constants.DEBUT_PRECEDENTS)
            factors[debuted[rows]] = 1 - weight + weight * ratio(usual_level, levels[debuted[rows]], 1.0)
    return factors


def _debut_stages(selling_days: Ints) -> Ints:
    """One number for each pair of a band of age and the selling days so far, or NOT_A_DEBUT."""
    age_band = np.searchsorted(AGE_STEPS, np.arange(constants.DEBUT_DAYS), side="right")
    stages = age_band * (constants.DEBUT_SELLING_DAYS + 1) + selling_days
    return np.where(selling_days <= constants.DEBUT_SELLING_DAYS, stages, NOT_A_DEBUT)
