"""The sheets that are downloaded to be filled in. They come back as any item list does."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from funanmart import category_paths
from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.database import known
from funanmart.purchasing import terms
from funanmart.restock import estimate
from funanmart.shops.models import Outlet, Role, Shop

Rows = Sequence[Sequence[object]]


class Sheet(NamedTuple):
    header: list[str]  # keys of `reading.items.own_sheets.HEADINGS`
    rows: Callable[[Outlet], Rows]  # only the counts differ between outlets
    least_to_upload: Role


def _counts(outlet: Outlet) -> Rows:
    shop = outlet.shop
    products, tree = _on_sale(shop), Tree(shop)
    expected = estimate.on_hand(outlet, [product.pk for product in products])
    return [
        (product.code, product.name, tree.full_name(product.category_id), known(units), None, None)
        for product, units in zip(products, expected, strict=True)
    ]


def _terms(shop: Shop) -> Rows:
    stored = {
        pk: row for pk, *row in shop.product_terms.values_list("pk", "supplier__name", *terms.FIELDS[1:])
    }
    blank = [None] * len(terms.FIELDS)
    return [(product.code, product.name, *stored.get(product.pk, blank)) for product in _on_sale(shop)]


def _suppliers(shop: Shop) -> Rows:
    return [
        (each.name, each.phone, each.lead_days, " ".join(each.weekday_names), each.minimum_order)
        for each in shop.suppliers.all()
    ]


def _categories(shop: Shop) -> Rows:
    tree = Tree(shop)
    products = shop.products.filter(merged_into=None).values_list("code", "name", "category")
    listed = [
        (code, name, category_paths.join(tree.names_down_to(category))) for code, name, category in products
    ]
    return sorted(listed, key=lambda row: (row[2].casefold(), row[1].casefold()))


def _on_sale(shop: Shop) -> list[Product]:
    return list(Product.objects.filter(shop=shop).on_sale().by_category())


SHEETS = {
    "counts": Sheet(["code", "name", "category", "expected", "count", "date"], _counts, Role.STAFF),
    "terms": Sheet(["code", "name", *terms.FIELDS], lambda outlet: _terms(outlet.shop), Role.ADMIN),
    "suppliers": Sheet(
        ["supplier", "phone", "lead_days", "order_days", "minimum_order"],
        lambda outlet: _suppliers(outlet.shop),
        Role.ADMIN,
    ),
    "categories": Sheet(["code", "name", "category"], lambda outlet: _categories(outlet.shop), Role.ADMIN),
}
