import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import nnls

from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.joint import (
    block_sums,
    equal_variances,
    reconcile,
    residual_variances,
    structural_variances,
)
from tests.support.sweeps import seeds

PAIR = Hierarchy.from_paths([(), ()])[0]
LENGTHS = [(1,), (7, 28), (1, 2, 6), (1, 7)]


def random_case(seed):
    rng = np.random.default_rng(seed)
    paths = [tuple(rng.integers(0, 2, rng.integers(0, 4))) for _ in range(rng.integers(1, 9))]
    tree = Hierarchy.from_paths(paths)[0]
    lengths = LENGTHS[seed % len(LENGTHS)]
    base = {k: rng.normal(k / lengths[0], 3, (tree.n_series, 2 * lengths[-1] // k)) for k in lengths}
    return tree, base, {k: rng.lognormal(0, 1.5, tree.n_series) for k in lengths}


def textbook_regression(tree, base, variances):
    """The dense cross-temporal summing matrix and the base forecasts, both scaled by W^(-1/2)."""
    rows, targets = [], []
    for length, values in base.items():
        over_time = np.kron(np.eye(values.shape[1]), np.ones(length // min(base)))
        scale = np.repeat(variances[length] ** -0.5, values.shape[1])
        rows.append(scale[:, None] * np.kron(tree.summing.toarray(), over_time))
        targets.append(scale * values.ravel())
    return np.vstack(rows), np.concatenate(targets)


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_plain_solution_is_the_least_squares_fit(seed):
    case = random_case(seed)
    expected = np.linalg.lstsq(*textbook_regression(*case))[0]
    assert reconcile(*case).ravel() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_nonnegative_solution_is_the_constrained_optimum(seed):
    case = random_case(seed)
    products = reconcile(*case, nonnegative=True)
    assert products.min() >= 0
    assert products.ravel() == pytest.approx(nnls(*textbook_regression(*case))[0], abs=1e-3)


@pytest.mark.parametrize("seed", seeds(16, quick=4))
@pytest.mark.parametrize("nonnegative", [False, True])
def test_coherent_forecasts_come_back_unchanged(seed, nonnegative):
    tree, base, variances = random_case(seed)
    products = np.maximum(base[min(base)][tree.n_upper :], 0)
    coherent = {k: tree.aggregate(block_sums(products, k // min(base))) for k in base}
    assert reconcile(tree, coherent, variances, nonnegative=nonnegative) == pytest.approx(products, abs=1e-8)


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_the_optimum_is_found_for_large_sales_and_perfect_fits(seed):
    tree, base, variances = random_case(seed)
    rng = np.random.default_rng(seed)
    size = tree.aggregate(10 ** rng.uniform(-1, 4, tree.n_products) * (rng.random(tree.n_products) > 0.2))
    base = {k: values * size[:, None] for k, values in base.items()}
    residuals = {k: (size * (rng.random(tree.n_series) > 0.3))[:, None] for k in base}
    variances = {k: np.maximum(v, 1e-6) for k, v in residual_variances(base, residuals).items()}
    expected = nnls(*textbook_regression(tree, base, variances), maxiter=10_000)[0]
    products = reconcile(tree, base, variances, nonnegative=True)
    assert products.ravel() == pytest.approx(expected, rel=1e-4, abs=1e-2)


def test_a_solver_that_gives_up_leaves_a_clipped_forecast_and_a_warning(monkeypatch, caplog):
    monkeypatch.setattr("cvxpy.Problem.solve", lambda *args, **kwargs: None)
    base = {1: np.array([[10.0], [-6.0], [8.0]])}
    products = reconcile(PAIR, base, equal_variances(PAIR, base), nonnegative=True)
    assert products.ravel() == pytest.approx([0, 8 + 8 / 3])
    assert "optimum was not found" in caplog.text


def test_negative_base_forecasts_are_not_clipped_first():
    base = {1: np.array([[10.0], [-6.0], [8.0]])}
    products = reconcile(PAIR, base, equal_variances(PAIR, base), nonnegative=True)
    assert products.ravel() == pytest.approx([0, 9], abs=1e-6)


def test_structural_variances_count_product_days():
    assert structural_variances(PAIR, [7])[7].tolist() == [14, 7, 7]


def test_a_series_without_variance_keeps_its_forecast():
    products = reconcile(PAIR, {1: np.array([[10.0], [0.0], [4.0]])}, {1: np.array([1.0, 0.0, 1.0])})
    assert products.ravel() == pytest.approx([0, 7], abs=1e-4)


def test_blocks_end_on_the_last_day():
    assert block_sums(np.array([[1, 2, 3, 4, 5]]), 2).tolist() == [[5, 9]]


@pytest.mark.parametrize(("shapes", "message"), [({2: 3, 3: 2}, "nest"), ({1: 8, 7: 1}, "same days")])
def test_periods_that_do_not_fit_are_refused(shapes, message):
    with pytest.raises(ValueError, match=message):
        reconcile(PAIR, {k: np.ones((3, n)) for k, n in shapes.items()}, equal_variances(PAIR, shapes))


@pytest.mark.slow
def test_the_solver_is_not_loaded_when_nothing_is_negative():
    script = """
import sys, numpy as np
from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.joint import reconcile
reconcile(Hierarchy.from_paths([(), ()])[0], {1: np.ones((3, 2))}, {1: np.ones(3)}, nonnegative=True)
sys.exit("cvxpy" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
