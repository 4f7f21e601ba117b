"""Weighted least squares over the product tree and the time hierarchy at once.

hierarchicalforecast reconciles one dimension at a time, and its non-negative variant clips the base
forecasts first, which misses the optimum. Nothing here is dense in the number of series.
"""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from forecasting import fallbacks
from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy

# A series that never varied would get an infinite weight.
MIN_VARIANCE = 1e-6
ROUNDING = 1e-9
# Tight gaps leave less dust. Zero is always feasible, so any sign of infeasibility is a false alarm.
SOLVER_SETTINGS = {
    "max_threads": 1,
    "tol_gap_abs": 1e-11,
    "tol_gap_rel": 1e-11,
    "tol_infeas_abs": 0.0,
    "tol_infeas_rel": 0.0,
}

ByPeriod = Mapping[int, Floats]  # keyed by a period's length in days


def reconcile(
    hierarchy: Hierarchy, base: ByPeriod, variances: ByPeriod, *, nonnegative: bool = False
) -> Floats:
    """Products by shortest period, minimising the sum of (reconciled - base)² / variance.

    `base[k]` is series by periods of k days, and `variances[k]` has one value per series. Each length
    divides the next, and all cover the same days. With one length this is ordinary MinT with a diagonal W.
    """
    lengths = sorted(base)
    if any(longer % shorter for shorter, longer in pairwise(lengths)):
        raise ValueError(f"periods of {lengths} days do not nest")
    if len({length * base[length].shape[1] for length in lengths}) != 1:
        raise ValueError("the base forecasts of all period lengths must cover the same days")
    # From here on, lengths count shortest periods: steps.
    weights = {k // lengths[0]: 1 / np.maximum(variances[k], MIN_VARIANCE) for k in lengths}
    products = _unconstrained(hierarchy, {k // lengths[0]: base[k] for k in lengths}, weights)
    if not nonnegative:
        return products
    # Nothing ties one longest period to the next, so those without a negative are already optimal.
    longest = max(weights)
    steps = np.repeat(block_sums(products < -ROUNDING, longest).any(axis=0), longest)
    if steps.any():
        products[:, steps] += _least_correction(hierarchy, products[:, steps], weights)
    return np.maximum(products, 0.0)


def equal_variances(hierarchy: Hierarchy, lengths: Iterable[int]) -> dict[int, Floats]:
    """The weights of OLS."""
    return {length: np.ones(hierarchy.n_series) for length in lengths}


def structural_variances(hierarchy: Hierarchy, lengths: Iterable[int]) -> dict[int, Floats]:
    """The weights of structural WLS: the number of product-days in a cell."""
    return {length: length * hierarchy.aggregate(np.ones(hierarchy.n_products)) for length in lengths}


def residual_variances(base: ByPeriod, residuals: ByPeriod) -> dict[int, Floats]:
    """The weights of variance WLS. A model that fitted perfectly is not trusted beyond 1% of its forecast."""
    return {
        length: np.maximum(
            (errors**2).sum(axis=1) / max(errors.shape[1], 1), (0.01 * np.abs(base[length]).max(axis=1)) ** 2
        )
        for length, errors in residuals.items()
    }


def block_sums(values: np.ndarray, length: int) -> Floats:
    """Sums of `length` columns, the last of which ends on the last column. A partial first one is dropped."""
    rows, columns = values.shape
    return values[:, columns % length :].reshape(rows, columns // length, length).sum(axis=2)


def _unconstrained(hierarchy: Hierarchy, base: ByPeriod, weights: ByPeriod) -> Floats:
    """The exact joint solution, one orthogonal part of time after another.

    A path is the sum of its days' departures from their week, its weeks' departures from their four
    weeks, and its four-week means. The loss separates over these parts, and each is a problem on the
    tree alone, informed by the period lengths that are short enough to see it.
    """
    lengths = sorted(base)
    products = np.zeros((hierarchy.n_products, base[1].shape[1]))
    precision, weighted = np.zeros(hierarchy.n_series), np.zeros(base[1].shape)
    for length, longer in zip(lengths, [*lengths[1:], None], strict=True):
        precision += length * weights[length]
        weighted += weights[length][:, None] * np.repeat(base[length], length, axis=1)
        part = _block_means(weighted, length) - (_block_means(weighted, longer) if longer else 0.0)
        products += _over_tree(hierarchy, part / precision[:, None], 1 / precision)
    return products


def _block_means(values: Floats, length: int) -> Floats:
    return np.repeat(block_sums(values, length) / length, length, axis=1)


def _over_tree(hierarchy: Hierarchy, base: Floats, variances: Floats) -> Floats:
    """MinT in its projection form, whose system has a row per category and not per product."""
    n_upper = hierarchy.n_upper
    sums = hierarchy.summing[:n_upper]
    shares = sparse.diags(variances[n_upper:]) @ sums.T
    system = sparse.csc_matrix(sparse.diags(variances[:n_upper]) + sums @ shares)
    return base[n_upper:] + shares @ splu(system).solve(base[:n_upper] - sums @ base[n_upper:])


def _least_correction(hierarchy: Hierarchy, products: Floats, weights: ByPeriod) -> Floats:
    """The smallest coherent change that leaves no product negative.

    The unconstrained solution is an orthogonal projection, so the closest non-negative point to it is
    also the closest to the base forecasts.
    """
    import cvxpy as cp

    n_series, n_upper, n_steps = hierarchy.n_series, hierarchy.n_upper, products.shape[1]
    # Every series is a variable tied to its children: substituting S would make the quadratic form dense.
    children = sparse.csr_matrix(
        (np.ones(n_series - 1), (hierarchy.parents[1:], np.arange(1, n_series))), shape=(n_upper, n_series)
    )
    # In standard deviations, as variances that span many powers of ten otherwise defeat the solver.
    change = sparse.diags(weights[1] ** -0.5) @ cp.Variable((n_series, n_steps))
    loss = 0
    for length, weight in weights.items():
        blocks = sparse.kron(sparse.eye(n_steps // length), np.ones((length, 1)), format="csc")
        loss += cp.sum_squares(sparse.diags(np.sqrt(weight)) @ change @ blocks)
    constraints = [change[:n_upper] == children @ change, change[n_upper:] >= -products]
    problem = cp.Problem(cp.Minimize(loss), constraints)
    try:
        problem.solve(solver=cp.CLARABEL, **SOLVER_SETTINGS)
        outcome = f"the solver ended as {problem.status}"
    except cp.SolverError as error:
        outcome = repr(error)
    if change.value is None:
        fallbacks.solver_failed(outcome)
        return np.maximum(-products, 0.0)
    return change.value[n_upper:]
