"""The search and the filters that the lists and their downloads share."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from funanmart.catalog import search
from funanmart.catalog.models import ProductQuerySet
from funanmart.catalog.tree import Tree
from funanmart.purchasing.terms import NO_SUPPLIER, bought_from
from funanmart.shops.models import Place, shop_of
from funanmart.ui import queries


@dataclass(frozen=True)
class Selection:
    place: Place  # whose suppliers count
    tree: Tree
    search: str
    category: int | None
    supplier: int | None

    @staticmethod
    def from_request(request: HttpRequest, place: Place) -> "Selection":
        category, supplier = (queries.whole_number(request, name) for name in ("category", "supplier"))
        return Selection(place, Tree(shop_of(place)), queries.search_text(request), category, supplier)

    @property
    def narrows(self) -> bool:
        return bool(self.search or self.category or self.supplier is not None)

    def products(self) -> ProductQuerySet:
        products = search.products(shop_of(self.place), self.search).on_sale()
        if self.category:
            products = products.filter(category__in=self.tree.branch(self.category))
        if self.supplier is not None:
            products = products.filter(
                bought_from(self.place, None if self.supplier == NO_SUPPLIER else self.supplier)
            )
        return products

    def context(self) -> dict[str, Any]:
        """For purchasing/filters.html."""
        return {
            "search": self.search,
            "category": self.category,
            "categories": self.tree.choices(),
            "supplier": self.supplier,
            "suppliers": shop_of(self.place).suppliers.values_list("pk", "name"),
        }
