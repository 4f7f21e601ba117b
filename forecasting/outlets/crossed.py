"""Reconciles the crossed structure: every product and category, in each outlet and in all together."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy
from forecasting.reconciliation.by_cell import WEEK, Base, reconcile_days_and_weeks
from forecasting.reconciliation.joint import block_sums

# A sum's error variance, as a multiple of its cells' together. A product in all outlets has 1. The others
# are reconciled with their products already, and so bring less news. So do the weeks.
SUM_VARIANCE, WEEK_VARIANCE = 2.0, 4.0
TOLERANCE = 1e-3  # only the cells are kept, so the sums hold exactly however early the solver stops


@dataclass(frozen=True, eq=False)
class Crossed:
    """Series are numbered: the business's tree, each outlet's total and categories, and then the cells.

    A cell is one product in one outlet.
    """

    tree: Hierarchy
    summing: sparse.csr_matrix
    n_upper: int

    @staticmethod
    def of(tree: Hierarchy, n_outlets: int) -> "Crossed":
        blocks = [
            sparse.kron(np.ones((1, n_outlets)), tree.summing, "csr"),
            sparse.kron(sparse.identity(n_outlets), tree.summing[: tree.n_upper], "csr"),
            sparse.identity(n_outlets * tree.n_products),
        ]
        return Crossed(tree, sparse.vstack(blocks, "csr"), tree.n_series + n_outlets * tree.n_upper)

    def reconcile(self, cells: Floats, variance: Floats, business: Floats) -> Floats:
        """One week. The first two are outlets by products by days, and `business` is products by days."""
        tree = self.tree
        mean, variance = (self.summing @ each.reshape(-1, WEEK) for each in (cells, variance))
        mean[: tree.n_series] = tree.aggregate(business)
        variance[: tree.n_upper] *= SUM_VARIANCE
        variance[tree.n_series : self.n_upper] *= SUM_VARIANCE
        weeks = Base(block_sums(mean, WEEK), WEEK_VARIANCE * block_sums(variance, WEEK))
        return reconcile_days_and_weeks(self, Base(mean, variance), weeks, TOLERANCE).reshape(cells.shape)
