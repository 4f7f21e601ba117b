"""The search and the filters that the lists and their downloads share."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from funanmart.catalog import search
from funanmart.catalog.models import ProductQuerySet
from funanmart.catalog.tree import Tree
from funanmart.purchasing.terms import NO_SUPPLIER
from funanmart.shops.models import Shop
from funanmart.ui import queries


@dataclass(frozen=True)
class Selection:
    shop: Shop
    tree: Tree
    search: str
    category: int | None
    supplier: int | None

    @staticmethod
    def from_request(request: HttpRequest, shop: Shop) -> "Selection":
        category, supplier = (queries.whole_number(request, name) for name in ("category", "supplier"))
        return Selection(shop, Tree(shop), queries.search_text(request), category, supplier)

    @property
    def narrows(self) -> bool:
        return bool(self.search or self.category or self.supplier is not None)

    def products(self) -> ProductQuerySet:
        products = search.products(self.shop, self.search).on_sale()
        if self.category:
            products = products.filter(category__in=self.tree.branch(self.category))
        if self.supplier is not None:
            products = products.filter(
                terms__supplier=None if self.supplier == NO_SUPPLIER else self.supplier
            )
        return products

    def context(self) -> dict[str, Any]:
        """For purchasing/filters.html."""
        return {
            "search": self.search,
            "category": self.category,
            "categories": self.tree.choices(),
            "supplier": self.supplier,
            "suppliers": self.shop.suppliers.values_list("pk", "name"),
        }
