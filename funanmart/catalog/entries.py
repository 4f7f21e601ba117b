"""Which products an entry in the calendar applies to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import Q

from funanmart.catalog.models import AppliesToProducts, Product
from funanmart.catalog.product_index import merges
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Outlet, Place


class ProductsUnder:
    """Answers with positions in `products`, which are of one shop and not merged."""

    def __init__(self, products: Sequence[Product], tree: Tree) -> None:
        self._by_id = {product.pk: row for row, product in enumerate(products)}
        self._by_category: dict[int | None, list[int]] = defaultdict(list)
        for row, product in enumerate(products):
            for category in (None, *tree.path(product.category_id)):
                self._by_category[category].append(row)
        self._merges = {merge.product: merge for merge in merges(products[0].shop)} if products else {}

    def factor(self, product_id: int | None) -> float:
        """How many units of its row one of this product is. That is 1 unless it was merged."""
        return self._merges[product_id].factor if product_id in self._merges else 1.0

    def rows(self, product_id: int | None, category_id: int | None) -> tuple[int, ...]:
        """With neither, the whole shop's."""
        if product_id is None:
            return tuple(self._by_category[category_id])
        row = self._by_id.get(self._merges[product_id].into if product_id in self._merges else product_id)
        return () if row is None else (row,)

    def together(self, entries: Iterable[AppliesToProducts]) -> tuple[int, ...]:
        return tuple(
            sorted({row for each in entries for row in self.rows(each.product_id, each.category_id)})
        )


def in_force_at(place: Place) -> Q:
    """Selects an outlet's own entries and those for all outlets. For a shop, it selects all."""
    return Q(outlet=place) | Q(outlet=None) if isinstance(place, Outlet) else Q()
