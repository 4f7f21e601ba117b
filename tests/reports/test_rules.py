import numpy as np

from funanmart.reports import rules


def test_abc_classes_by_cumulative_share():
    value = np.array([5.0, 50, 0, 10, 30, 4, 1])  # sorted, the shares before each: 0, 50, 80, 90, 95, 99

    assert "".join(rules.abc_classes(value)) == "BACBACC"


def test_a_single_product_is_class_a_and_no_sales_is_class_c():
    assert rules.abc_classes(np.array([7.0])).tolist() == ["A"]
    assert rules.abc_classes(np.zeros(2)).tolist() == ["C", "C"]


def test_a_move_must_be_both_large_and_beyond_chance():
    before, after = np.array([[100, 160], [100, 50], [2, 6], [10_000, 11_000], [0, 9], [0, 0]], float).T

    assert rules.has_moved(before, after).tolist() == [True, True, False, False, True, False]


def test_steady_products_rarely_count_as_moved():
    before, after = np.random.default_rng(1).poisson(40, (2, 10_000)).astype(float)

    assert rules.has_moved(before, after).mean() < 0.005


def test_surplus_ignores_unknown_stock():
    assert rules.surplus(np.array([30, 5, np.nan]), np.array([10.5, 10, 0])).tolist() == [19, 0, 0]
