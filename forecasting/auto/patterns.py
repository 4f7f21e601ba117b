"""The effects of the weekday, the time of the month and holidays, each shrunk towards the series above."""

from datetime import date

import numpy as np
import pandas as pd

from forecasting.arrays import Bools, Floats, Ints
from forecasting.auto import constants
from forecasting.auto.holiday_phases import ORDINARY, HolidayPhases
from forecasting.averages import noise_of, rate_around, ratio, shrunk_factors
from forecasting.hierarchy import Hierarchy
from forecasting.occasions import FEASTS


def weekday_factors(hierarchy: Hierarchy, sales: Floats, known: Bools, weekday: Ints) -> Floats:
    """Series by the seven weekdays, with a mean of 1. Recent weeks count most."""
    n_days = sales.shape[1]
    recency = 0.5 ** (np.arange(n_days)[::-1] / constants.WEEKDAY_HALF_LIFE)
    by_weekday = (weekday[:, None] == np.arange(7)) * recency[:, None]  # days by weekdays
    sold = (sales * known) @ by_weekday
    factors = np.ones((len(sales), 7))
    # The second round corrects the level for weeks in which some days are unknown.
    for _ in range(2):
        exposure = known * factors[:, weekday]
        usual = (rate_around(sales, exposure, 7) * known) @ by_weekday
        noise = noise_of(sales, exposure)
        shop = _shop_factors(sold[0], usual[0], noise[0], 1.0, constants.SHOP_WEEKDAY_DIFFERENCE)
        difference = _difference(hierarchy, sold, usual, noise, constants.WEEKDAY_DIFFERENCE)
        factors = np.maximum(
            shrunk_factors(hierarchy, sold, usual, noise, shop, difference), constants.MIN_FACTOR
        )
        factors /= factors.mean(axis=1, keepdims=True)
    return factors


def month_factors(sales: Floats, exposure: Floats, first_day: date, n_all: int) -> Floats:
    """The shop's rhythm around paydays, for every day past and coming. Flat unless it stands out."""
    if (exposure > 0).sum() < constants.MONTH_MIN_DAYS:
        return np.ones(n_all)
    days = pd.date_range(first_day, periods=n_all)
    # Two waves, of one and of two cycles a month. The columns are their cosines and then their sines.
    angle = 2 * np.pi * np.outer((days.day - 1) / days.days_in_month, [1, 2])
    waves = np.hstack([np.cos(angle), np.sin(angle)])
    usual = rate_around(sales, exposure, 21) * exposure
    seen = np.flatnonzero(usual > 0)
    change = np.clip(sales[seen] / usual[seen] - 1, -1, 1)
    # Neighbouring days are correlated, so the waves are fitted month by month, and their error is taken
    # from how far the months differ.
    month = (days.year * 12 + days.month).to_numpy()[seen]
    in_month = month == np.unique(month)[:, None]
    by_month = in_month @ (change[:, None] * waves[seen]) / (30.4 / 2)
    coefficients, variances = by_month.mean(axis=0), by_month.var(axis=0, ddof=1) / len(by_month)
    power = coefficients[:2] ** 2 + coefficients[2:] ** 2
    error_power = variances[:2] + variances[2:]
    trust = np.maximum(1 - 2 * ratio(error_power, power, 1.0), 0.0)
    return np.maximum(1 + waves @ (coefficients * np.tile(trust, 2)), constants.MIN_FACTOR)


def holiday_factors(
    hierarchy: Hierarchy,
    sales: Floats,
    exposure: Floats,
    ordinary: Bools,
    noise: Floats,
    holidays: HolidayPhases,
) -> Floats:
    """Series by all days: sales in each phase of a holiday against the ordinary days around it."""
    n_days = sales.shape[1]
    if not holidays.phases or ordinary[0].sum() < 7:
        return np.ones((len(sales), len(holidays.phase)))
    by_phase = (holidays.phase[:n_days, None] == np.arange(len(holidays.phases))) * 1.0
    compared = exposure * (ordinary.sum(axis=1, keepdims=True) >= 7)
    sold = (sales * (compared > 0)) @ by_phase
    usual = (rate_around(sales, exposure * ordinary, 10) * compared) @ by_phase

    # A minor holiday is expected to be like the shop's other minor holidays.
    feast = np.array([phase.key in FEASTS for phase in holidays.phases])
    offset = np.array([phase.first for phase in holidays.phases])
    alike = (offset[:, None] == offset) & ~feast[:, None] & ~feast
    expected = _shop_factors(alike @ sold[0], alike @ usual[0], noise[0], 1.0, constants.HOLIDAY_DIFFERENCE)
    difference = np.where(feast & (offset >= -7), constants.FEAST_DIFFERENCE, constants.HOLIDAY_DIFFERENCE)
    shop = _shop_factors(sold[0], usual[0], noise[0], expected, difference)
    factors = shrunk_factors(hierarchy, sold, usual, noise, shop, constants.OWN_HOLIDAY_DIFFERENCE)

    # Before a first feast, a rise that has been seen is expected to last. A slow start is not: shopping
    # that has been put off is still to come.
    for day in range(n_days, len(holidays.phase)):
        phase, before = holidays.phase[day], holidays.phase[day - 1]
        unseen_run_up = ORDINARY not in (phase, before) and offset[phase] < 0 and usual[0, phase] == 0
        same_feast = holidays.phases[phase].key == holidays.phases[before].key
        if unseen_run_up and same_feast and factors[0, before] > 1:
            factors[:, phase] = factors[:, before]
    # ORDINARY is -1, so ordinary days pick the last column, of ones.
    factors = np.column_stack([np.maximum(factors, constants.MIN_FACTOR), np.ones(len(sales))])
    return factors[:, holidays.phase]


def _shop_factors(
    sold: Floats, usual: Floats, noise: float, expected: Floats | float, difference: Floats | float
) -> Floats:
    """The total's sold / usual, shrunk towards `expected`, from which it typically lies `difference` away."""
    prior = noise / difference**2
    return expected * (sold + prior) / (usual * expected + prior)


def _difference(hierarchy: Hierarchy, sold: Floats, usual: Floats, noise: Floats, prior: float) -> float:
    """How far the series' factors lie from their parents', beyond what noise explains."""
    # Dividing by the noise makes counts whose variance by chance is their mean. Row 0 has no parent.
    parent_factors = ratio(sold, usual, 1.0)[hierarchy.parents]
    expected = (usual * parent_factors)[1:] / noise[1:, None]
    actual = sold[1:] / noise[1:, None]
    excess = (actual - expected) ** 2 - 0.6 * expected
    weight = 1 / (1 + prior**2 * expected) ** 2
    variance = ((weight * excess).sum() + 2 / prior**2) / ((weight * expected**2).sum() + 2 / prior**4)
    return float(np.sqrt(np.clip(variance, (prior / 2) ** 2, 1.0)))
