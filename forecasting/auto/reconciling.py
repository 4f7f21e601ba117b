"""Makes the forecasts of the shop, its categories and its products agree."""

import numpy as np

from forecasting import fallbacks
from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.joint import block_sums, reconcile
from forecasting.uncertainty import WINDOWS

# The error variance of a sum, as a multiple of its products' summed variances. The error that the
# whole shop shares is left out: it is in every forecast alike, so it gives no reason to prefer one.
SHOP_VARIANCE = 0.5
CATEGORY_VARIANCE = 2.0


def variances_of(hierarchy: Hierarchy, levels: Floats, noise: Floats, drift: Floats) -> Floats:
    """Each series' daily error variance. It vanishes with the level, so dead products are handed nothing."""
    products = (noise * levels + drift * levels**2)[hierarchy.n_upper :]
    variances = hierarchy.aggregate(products / max(products.mean(), 1e-12) + 1e-5)
    variances[0] *= SHOP_VARIANCE
    variances[1 : hierarchy.n_upper] *= CATEGORY_VARIANCE
    return variances


def across_products_and_time(
    hierarchy: Hierarchy, levels: Floats, coming: Floats, variances: Floats
) -> Floats:
    """Products by days, from every series' daily and weekly ETS level. `coming` covers whole weeks."""
    base = {1: levels[:, :1] * coming, 7: levels[:, 1:] * block_sums(coming, 7)}
    return np.maximum(reconcile(hierarchy, base, {1: variances, 7: 7 * variances}), 0.0)


def across_products(hierarchy: Hierarchy, levels: Floats, coming: Floats, variances: Floats) -> Floats:
    """Products by days, from every series' pooled level in each stretch of days."""
    starts = np.concatenate([[0], WINDOWS[:-1]])
    exposure = np.column_stack([coming[:, a:b].mean(axis=1) for a, b in zip(starts, WINDOWS, strict=True)])
    products = slice(hierarchy.n_upper, None)
    levels = _min_trace(hierarchy, levels * exposure, variances) / exposure[products]
    middles = (starts + WINDOWS - 1) / 2
    # Stretches by days: a day's level lies on the straight line between the middles of two stretches.
    days = np.arange(coming.shape[1])
    interpolation = np.array([np.interp(days, middles, row) for row in np.eye(len(WINDOWS))])
    return levels @ interpolation * coming[products]


def _min_trace(hierarchy: Hierarchy, base: Floats, variances: Floats) -> Floats:
    from hierarchicalforecast.methods import MinTraceSparse

    # The library takes variances only as residuals, and its tolerances assume numbers near 1.
    residuals = np.sqrt(variances / 2)[:, None] * [-1.0, 1.0]
    unit = max(base[0].mean(), 1e-12) / hierarchy.n_products
    # Its non-negative solver is direct. The plain one iterates, and stalls on variances this far apart.
    solver = MinTraceSparse("wls_var", nonnegative=True)
    try:
        coherent = solver.fit_predict(
            S=hierarchy.summing, y_hat=base / unit, y_insample=residuals, y_hat_insample=0 * residuals
        )
    except Exception as error:  # a plain Exception, whenever the solver ends a hair outside its tolerance
        fallbacks.solver_failed(repr(error))
        return np.maximum(reconcile(hierarchy, {1: base}, {1: variances}), 0.0)
    return coherent["mean"][hierarchy.n_upper :] * unit
