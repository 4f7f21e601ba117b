"""Each named method's reconciliation, on base forecasts that the test supplies."""

from datetime import date

import numpy as np
import pytest
from hierarchicalforecast.methods import BottomUp, MinTrace, TopDown
from scipy.optimize import nnls

from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.methods import METHODS
from forecasting.reconciliation.joint import block_sums
from forecasting.studies.base_forecasts import BaseForecasts
from forecasting.studies.method import StudyMethod
from forecasting.studies.preparation import PreparedHistory

STUDY_METHODS = [name for name, method in METHODS.items() if isinstance(method, StudyMethod)]
MINT_FAMILY = [name for name in STUDY_METHODS if not name.startswith("top-down")]
EVEN = [("a",), ("a",), ("a",), ("b",), ("b",)]


def random_paths(seed):
    rng = np.random.default_rng(seed)
    return [tuple(rng.integers(0, 2, rng.integers(0, 4))) for _ in range(rng.integers(1, 8))]


def random_base(name, paths, seed=0, low=-2):
    rng = np.random.default_rng(seed)
    tree = Hierarchy.from_paths(paths)[0]
    history = History.of(date(2024, 1, 1), tree, rng.uniform(1, 9, (len(paths), 196)))
    prepared = PreparedHistory(history, METHODS[name].design)
    means = {k: rng.uniform(low, 5, (tree.n_series, 28 // k)) for k in prepared.lengths}
    residuals = {
        k: tree.aggregate(rng.normal(0, 1, (len(paths), 40))) + rng.normal(0.3, 1, (tree.n_series, 40))
        for k in prepared.lengths
    }
    return BaseForecasts(prepared, means, residuals, np.zeros(tree.n_series, bool))


def reconciled(name, base):
    return METHODS[name].estimate(base, 28).products


@pytest.mark.parametrize(
    ("name", "dense"),
    [
        ("bottom-up", BottomUp()),
        ("top-down-average-proportions", TopDown("average_proportions")),
        ("top-down-proportion-averages", TopDown("proportion_averages")),
        ("top-down-forecast-proportions", TopDown("forecast_proportions")),
        ("ols", MinTrace("ols")),
        ("wls-struct", MinTrace("wls_struct")),
        ("wls-var", MinTrace("wls_var")),
        ("mint-shrink", MinTrace("mint_shrink")),
    ],
)
def test_study_1_matches_the_librarys_dense_result(name, dense):
    base = random_base(name, EVEN, low=1)
    tree = base.prepared.hierarchy
    past = tree.aggregate(base.prepared.units)
    given = {"y_insample": past}
    if isinstance(dense, MinTrace):
        given = {"y_insample": base.residuals[1], "y_hat_insample": np.zeros_like(base.residuals[1])}
    tags = {level: np.flatnonzero(tree.levels == level) for level in ("total", "category", "product")}
    expected = dense.fit_predict(S=tree.summing.toarray(), y_hat=base.means[1], tags=tags, **given)["mean"]
    assert tree.aggregate(reconciled(name, base)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", [name for name in STUDY_METHODS if "ols" in name or "wls" in name])
def test_least_squares_methods_match_a_dense_regression(name):
    base = random_base(name, [("a", "x"), ("a",), ()])
    summing, shortest = base.prepared.hierarchy.summing.toarray(), min(base.means)
    assert tuple(base.means) == ((1, 7, 28) if "daily" in name else (7, 28) if "joint" in name else (1,))
    design = np.vstack(
        [np.kron(summing, np.kron(np.eye(28 // k), np.ones(k // shortest))) for k in base.means]
    )
    variances = design.sum(axis=1) if "struct" in name else np.ones(len(design))
    if "var" in name:
        variances = np.concatenate(
            [np.repeat((e**2).mean(axis=1), 28 // k) for k, e in base.residuals.items()]
        )
    target = np.concatenate([values.ravel() for values in base.means.values()])
    solve = nnls if name.endswith("nonneg") else np.linalg.lstsq
    expected = solve(design / np.sqrt(variances)[:, None], target / np.sqrt(variances))[0]
    assert block_sums(reconciled(name, base), shortest).ravel() == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("name", ["ols", "wls-struct"])
def test_least_squares_is_exact_where_the_total_dwarfs_the_products(name):
    """An iterative solver stops when the total is near enough, and leaves the products wrong."""
    rng = np.random.default_rng(0)
    base = random_base(name, [(aisle % 7, aisle) for aisle in rng.geometric(0.03, 400)], low=0)
    summing = base.prepared.hierarchy.summing.toarray()
    base.means[1][:] = summing @ base.means[1][-400:] * rng.uniform(0.8, 1.2, base.means[1].shape)
    scale = np.sqrt(summing.sum(axis=1, keepdims=True)) if "struct" in name else 1

    expected = np.linalg.lstsq(summing / scale, base.means[1] / scale)[0]
    assert np.abs(reconciled(name, base) - expected).max() < 1e-6


def test_forecast_proportions_on_uneven_branches_and_mixed_signs():
    name = "top-down-forecast-proportions"
    base = random_base(name, [("a",), ("a",), ("a",), ()])
    base.means[1][:] = np.array([[20], [3], [1], [2], [-2.9], [1]])
    assert reconciled(name, base)[:, 0] == pytest.approx([5, 10, 0, 5])


def test_average_proportions_skip_a_day_on_which_only_rare_products_sold():
    name = "top-down-average-proportions"
    units = np.array([[1.0] * 10 + [0], [3] * 10 + [0], [0] * 10 + [1]])
    history = History.of(date(2024, 1, 1), Hierarchy.from_paths([()] * 3)[0], units)
    base = BaseForecasts(
        PreparedHistory(history, METHODS[name].design), {1: np.full((3, 28), 8.0)}, {}, np.zeros(3, bool)
    )
    assert reconciled(name, base)[:2, 0] == pytest.approx([2, 6])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", MINT_FAMILY)
def test_coherent_input_comes_back_unchanged_at_every_level_and_period(name, seed):
    base = random_base(name, random_paths(seed), seed, low=0)
    tree, shortest = base.prepared.hierarchy, min(base.means)
    products = base.means[shortest][tree.n_upper :]
    base.means.update({k: tree.aggregate(block_sums(products, k // shortest)) for k in base.means})
    days = tree.aggregate(reconciled(name, base))
    for length, expected in base.means.items():
        assert block_sums(days, length) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", [name for name in STUDY_METHODS if name.endswith("nonneg")])
def test_nonnegative_methods_stay_at_zero_where_the_plain_ones_go_below(name, seed):
    base = random_base(name, random_paths(seed), seed, low=-9)
    assert reconciled(name.removesuffix("-nonneg"), base).min() < 0
    assert reconciled(name, base).min() == 0


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", [name for name in STUDY_METHODS if name.startswith("top-down")])
def test_top_down_products_add_up_to_the_totals_forecast(name, seed):
    base = random_base(name, random_paths(seed), seed)
    assert reconciled(name, base).sum(axis=0) == pytest.approx(base.means[1][0])
