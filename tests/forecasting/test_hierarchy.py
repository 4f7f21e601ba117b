import numpy as np

from forecasting.hierarchy import Hierarchy

UNEVEN = [("food", "rice"), ("food",), (), ("drink",)]


def test_summing_matrix_of_an_uneven_tree():
    hierarchy, categories = Hierarchy.from_paths(UNEVEN)

    assert categories == [("food",), ("food", "rice"), ("drink",)]
    assert hierarchy.summing.toarray()[:4].tolist() == [
        [1, 1, 1, 1],
        [1, 1, 0, 0],
        [1, 0, 0, 0],
        [0, 0, 0, 1],
    ]
    assert np.array_equal(hierarchy.summing.toarray()[4:], np.eye(4))
    assert hierarchy.parents.tolist() == [-1, 0, 1, 0, 2, 1, 0, 3]


def test_a_name_under_two_parents_is_two_categories():
    hierarchy, _ = Hierarchy.from_paths([("food", "other"), ("drink", "other")])

    assert hierarchy.aggregate(np.array([1.0, 10.0])).tolist() == [11, 1, 1, 10, 10, 1, 10]


def test_selecting_products_drops_emptied_categories():
    hierarchy = Hierarchy.from_paths(UNEVEN)[0].select(np.array([1, 2]))

    assert hierarchy.levels.tolist() == ["total", "category", "product", "product"]
    assert hierarchy.aggregate(np.array([1.0, 10.0])).tolist() == [11, 1, 1, 10]
