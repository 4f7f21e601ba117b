"""Products that have just arrived, and products that have stopped selling."""

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.averages import ratio
from forecasting.hierarchy import Hierarchy

# A product has stopped when it has sold nothing for this many open days, in which this many sales were due.
STOPPED_DAYS = 14
STOPPED_DUE = 10
NEW_DAYS = 28

# A debut is a new product that has sold on at most this many days. With more, its own sales are enough.
DEBUT_SELLING_DAYS = 3
# Debuts are compared within these bands of age, in open days: one sale yesterday promises more than one sale
# followed by a silent week.
AGE_STEPS = (2, 4, 8, 15)
FOLLOWING_DAYS = 14
# The models' own level counts for as much as this many earlier debuts.
PRECEDENTS = 10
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
    return (quiet_days >= STOPPED_DAYS) & (quiet_days * rate >= STOPPED_DUE)


def shrinkage_weights(sales: Floats, exposure: Floats, new: Bools) -> Floats:
    """How much of a new product's level comes from its category. A few good days outweigh the category."""
    days = (exposure > 0).sum(axis=1)
    return (new & (days < NEW_DAYS)) / (1 + days + sales.sum(axis=1))


def towards_category(hierarchy: Hierarchy, levels: Floats, shrinkage: Floats) -> Floats:
    """By product, the factor that shrinks its level towards the geometric mean of its category's levels."""
    established = (shrinkage == 0) & (levels > 0.01)
    if not established.any():
        return np.ones(len(levels))
    logs = np.log(np.maximum(levels, 1e-9))
    sums, counts = hierarchy.aggregate(logs * established), hierarchy.aggregate(established.astype(float))
    # Where a category has no established product, the one above it stands in.
    category = hierarchy.parents[hierarchy.n_upper :].copy()
    while (empty := counts[category] == 0).any():
        category[empty] = hierarchy.parents[category[empty]]
    return np.exp(shrinkage * (sums[category] / counts[category] - logs))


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
    days = first_sale[debuted, None] + np.arange(NEW_DAYS + FOLLOWING_DAYS)
    sold = units[debuted[:, None], np.minimum(days, n_days - 1)] * (days < n_days)
    units_so_far, selling_days = np.cumsum(sold, axis=1), np.cumsum(sold > 0, axis=1)
    sale_size = ratio(units_so_far, selling_days)[:, :NEW_DAYS]
    stages = _debut_stages(selling_days[:, :NEW_DAYS])
    units_after = units_so_far[:, FOLLOWING_DAYS:] - units_so_far[:, :NEW_DAYS]
    rate_after = ratio(units_after, sale_size) / FOLLOWING_DAYS
    has_outcome = days[:, FOLLOWING_DAYS:] < n_days

    age = n_days - 1 - first_sale[debuted]
    young = np.flatnonzero((age < NEW_DAYS) & new[debuted])
    stage_today = stages[young, age[young]]
    for stage in np.unique(stage_today[stage_today != NOT_A_DEBUT]):
        cases = has_outcome & (stages == stage)
        if precedents := cases.any(axis=1).sum():
            rows = young[stage_today == stage]
            usual_level = np.minimum(rate_after[cases], HIGHEST_RATE).mean() * sale_size[rows, age[rows]]
            weight = precedents / (precedents + PRECEDENTS)
            factors[debuted[rows]] = 1 - weight + weight * ratio(usual_level, levels[debuted[rows]], 1.0)
    return factors


def _debut_stages(selling_days: Ints) -> Ints:
    """One number for each pair of a band of age and the selling days so far, or NOT_A_DEBUT."""
    age_band = np.searchsorted(AGE_STEPS, np.arange(NEW_DAYS), side="right")
    stages = age_band * (DEBUT_SELLING_DAYS + 1) + selling_days
    return np.where(selling_days <= DEBUT_SELLING_DAYS, stages, NOT_A_DEBUT)
