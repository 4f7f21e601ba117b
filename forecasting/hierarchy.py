"""The product tree and its summing matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from forecasting.arrays import Floats, Ints

TOP = -1
LEVELS = ("total", "category", "product")

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """A tree of any depth. Series are numbered: the total, then the categories, then the products.

    Both arrays hold a category's number, or TOP for what hangs directly under the total.
    A category comes after its parent and has at least one product below it.
    """

    category_parents: Ints
    product_categories: Ints

    @staticmethod
    def from_paths(paths: Sequence[tuple[Key, ...]]) -> tuple["Hierarchy", list[tuple[Key, ...]]]:
        """Build the tree from each product's categories, top first. Also gives each category's path."""
        numbers: dict[tuple[Key, ...], int] = {(): TOP}
        for path in paths:
            for depth in range(1, len(path) + 1):
                numbers.setdefault(path[:depth], len(numbers) - 1)
        categories = list(numbers)[1:]
        parents = np.array([numbers[path[:-1]] for path in categories], dtype=np.int64)
        return Hierarchy(parents, np.array([numbers[path] for path in paths], dtype=np.int64)), categories

    @property
    def n_products(self) -> int:
        return len(self.product_categories)

    @property
    def n_upper(self) -> int:
        """The number of series above the products, which is also the first product's series number."""
        return 1 + len(self.category_parents)

    @property
    def n_series(self) -> int:
        return self.n_upper + self.n_products

    @cached_property
    def levels(self) -> NDArray[np.str_]:
        return np.repeat(LEVELS, [1, self.n_upper - 1, self.n_products])

    @cached_property
    def parents(self) -> Ints:
        """Each series' parent as a series number; TOP for the total."""
        return np.concatenate([[TOP], self.category_parents + 1, self.product_categories + 1])

    @cached_property
    def summing(self) -> sparse.csr_matrix:
        """S: series by products, 1 where the product counts towards the series."""
        rows, columns = [], []
        products = np.arange(self.n_products)
        series = products + self.n_upper
        while True:
            rows.append(series)
            columns.append(products)
            below_total = series > 0
            if not below_total.any():
                break
            series, products = self.parents[series[below_total]], products[below_total]
        cells = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_matrix((np.ones(len(cells[0])), cells), shape=(self.n_series, self.n_products))

    def aggregate(self, products: Floats) -> Floats:
        """Every series' values from the products' values."""
        return np.asarray(self.summing @ products)

    def select(self, products: Ints) -> "Hierarchy":
        """The tree of these products alone, without the categories that they leave empty."""
        return Hierarchy.from_paths([self._path(self.product_categories[p]) for p in products])[0]

    def _path(self, category: int) -> tuple[int, ...]:
        return () if category == TOP else (*self._path(self.category_parents[category]), int(category))
