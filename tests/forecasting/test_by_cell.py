"""The default method's reconciliation, against a general solver."""

import numpy as np
import pytest
from scipy.optimize import nnls

from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.by_cell import Base, reconcile_days_and_weeks

TREE, _ = Hierarchy.from_paths([("a", "x"), ("a", "x"), ("a",), ("b",), ()])


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_non_negative_optimum(seed):
    random = np.random.default_rng(seed)
    days = Base(random.gamma(0.5, 10, (TREE.n_series, 14)), random.uniform(0.2, 5, (TREE.n_series, 14)))
    weeks = Base(random.gamma(2, 10, (TREE.n_series, 2)), random.uniform(5, 50, (TREE.n_series, 2)))
    summing = TREE.summing.toarray()
    design = np.vstack([np.kron(summing, np.eye(14)), np.kron(summing, np.kron(np.eye(2), np.ones(7)))])
    mean, variance = (np.concatenate([a.ravel(), b.ravel()]) for a, b in zip(days, weeks, strict=True))
    optimum = nnls(design / np.sqrt(variance)[:, None], mean / np.sqrt(variance))[0]

    assert (optimum == 0).any()
    assert reconcile_days_and_weeks(TREE, days, weeks).ravel() == pytest.approx(optimum, abs=2e-3)


def test_a_day_without_variance_is_handed_nothing():
    tree, _ = Hierarchy.from_paths([()])
    open_days = np.array([[1.0] * 6 + [0]] * 2)

    products = reconcile_days_and_weeks(
        tree, Base(10 * open_days, open_days), Base(np.full((2, 1), 72.0), np.full((2, 1), 6.0))
    )

    assert products[0] == pytest.approx([11] * 6 + [0], abs=1e-3)
