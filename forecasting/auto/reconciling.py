"""Makes the forecasts of the shop, its categories and its products agree, by day and by week."""

from forecasting.arrays import Floats
from forecasting.auto import constants
from forecasting.calibration import Evidence
from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.by_cell import WEEK, Base, reconcile_days_and_weeks
from forecasting.reconciliation.joint import block_sums


def reconciled(hierarchy: Hierarchy, by_day: Floats, by_week: Floats, evidence: Evidence) -> Floats:
    """Products by days. Both forecasts are series by days, in whole weeks; of the second, only weeks count.

    A product's variance comes from its past errors. It vanishes with the forecast, so that a dead product
    or a closed day is handed nothing.
    """
    products, weight = slice(hierarchy.n_upper, None), constants.WEEKLY_ETS_WEIGHT
    mean = ((1 - weight) * by_day + weight * by_week)[products]
    noise, drift = evidence.noise[products, None], evidence.drift[products, None]
    variance = hierarchy.aggregate(noise * mean + drift * mean**2)
    variance[0] *= constants.SHOP_VARIANCE
    variance[1 : hierarchy.n_upper] *= constants.CATEGORY_VARIANCE
    weeks = Base(block_sums(by_week, WEEK), block_sums(variance, WEEK) * (1 - weight) / weight)
    return reconcile_days_and_weeks(hierarchy, Base(by_day, variance), weeks)
