"""Finding the products of a sales file in the catalogue, and adding those that are new."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Exists, F, Model, OuterRef, QuerySet

from funanmart import database
from funanmart.catalog.models import Category, Product, Status, TillCategory
from funanmart.catalog.product_index import ProductIndex
from funanmart.reading import FileProduct
from funanmart.reading.lines.products import stand_in_code
from funanmart.shops.models import Shop

FOLLOWED_FIELDS = [
    "code",
    "code_from_file",
    "name",
    "till_name",
    "category",
    "barcodes",
    "unit_name",
    "unit_sizes",
]


class TillFacts(NamedTuple):
    """What a file can change in a stored product."""

    pk: int
    code: str
    code_from_file: bool
    till_name: str
    category_id: int | None
    has_barcodes: bool = True
    unit_names: Sequence[str] | None = None  # its base unit's and then the others'

    @staticmethod
    def from_product(product: Product) -> "TillFacts":
        return TillFacts(
            product.pk,
            product.code,
            product.code_from_file,
            product.till_name,
            product.category_id,
            bool(product.barcodes),
            [product.unit_name, *product.unit_sizes],
        )


def take_in(
    shop: Shop, listed: Sequence[FileProduct], is_newest: bool
) -> tuple[list[Product], list[TillFacts]]:
    """The stored product for each listed one, made where missing; and those that it changed, as they were.

    What a person has chosen stays as it is, and a file of older sales brings no old name back.
    """
    categories = TillCategories(shop)
    listed, as_they_were = _free_reused_codes(shop, listed, is_newest)
    products, changed = [], []
    for item, product in zip(listed, ProductIndex(shop).match(listed), strict=True):
        if product is None:
            product = Product(shop=shop, code=item.code, code_from_file=False)
        before = TillFacts.from_product(product)
        _follow_till(product, item, categories, is_newest)
        if product.pk and TillFacts.from_product(product) != before:
            changed.append(product)
            as_they_were.setdefault(product.pk, before)
        products.append(product)
    database.insert([product for product in products if not product.pk])
    database.upsert(changed, FOLLOWED_FIELDS)
    return products, list(as_they_were.values())


def _free_reused_codes(
    shop: Shop, listed: Sequence[FileProduct], is_newest: bool
) -> tuple[Sequence[FileProduct], dict[int, TillFacts]]:
    """Of two products with one code, the older is known by its name from now on."""
    if not any(item.reuses_code for item in listed):
        return listed, {}
    index, taken = ProductIndex(shop), {item.code for item in listed}
    holders = {
        item.code: held for item in listed if item.reuses_code and (held := index.under_other_name(item))
    }
    # Another upload may have settled the code since this file was read.
    listed = [replace(item, reuses_code=item.code in holders) for item in listed]
    if not is_newest:
        return [_without_code(item, taken) if item.reuses_code else item for item in listed], {}
    taken = {item.code for item in listed if item.code_from_file} | {p.code for p in index.products.values()}
    as_they_were = {holder.pk: TillFacts.from_product(holder) for holder in holders.values()}
    for holder in holders.values():
        holder.code, holder.code_from_file = stand_in_code(holder.till_name, taken), False
    database.upsert(list(holders.values()), FOLLOWED_FIELDS)
    return listed, as_they_were


def _without_code(item: FileProduct, taken: set[str]) -> FileProduct:
    return replace(item, code=stand_in_code(item.name, taken), code_from_file=False, reuses_code=False)


def restore(shop: Shop, as_they_were: Sequence[TillFacts]) -> None:
    """Take back what `take_in` changed, but for what a person has chosen since."""
    stored = shop.products.in_bulk()
    codes = {product.code for product in stored.values()}
    pairs = [(stored[before.pk], before) for before in as_they_were if before.pk in stored]
    vacated = set()
    for product, before in pairs:
        if product.code == before.code or before.code not in codes:
            product.code, product.code_from_file = before.code, before.code_from_file
        _rename(product, before.till_name)
        if not before.has_barcodes:
            product.barcodes = []
        if before.unit_names:
            product.unit_name = product.unit_name if before.unit_names[0] else ""
            product.unit_sizes = {n: size for n, size in product.unit_sizes.items() if n in before.unit_names}
        if before.category_id is None and not product.category_chosen:
            vacated.add(product.category_id)
            product.category_id = None
    database.upsert([product for product, _ in pairs], FOLLOWED_FIELDS)
    remove_emptied(shop, vacated)


def forget(shop: Shop, product_ids: set[int]) -> None:
    """Remove products that have lost all their sales, and the till's categories that only they were in.

    A product stays if a person has edited it, or if anything such as a count or an order refers to it.
    """
    unedited = shop.products.filter(
        name=F("till_name"),
        category_chosen=False,
        status=Status.ACTIVE,
        merged_into=None,
        shelf="",
        unit_sizes={},
    )
    untouched = _unreferenced(unedited).values_list("pk", "category")
    gone = {pk: category for pk, category in untouched if pk in product_ids}
    for ids in database.batches(list(gone)):
        Product.objects.filter(pk__in=ids).delete()
    remove_emptied(shop, set(gone.values()))


def remove_emptied(shop: Shop, candidates: set[int | None]) -> None:
    """Of these categories, those that a file made and that nothing is in any more."""
    while candidates := candidates - {None}:
        empty = _unreferenced(shop.categories.all(), but=TillCategory).filter(pk__in=candidates)
        as_the_till_made = [category for category in empty if _is_as_the_till_made(category)]
        for category in as_the_till_made:
            category.till_categories.all().delete()
            category.delete()
        candidates = {category.parent_id for category in as_the_till_made}


def _is_as_the_till_made(category: Category) -> bool:
    """Neither renamed, nor moved, nor the target of a merge."""
    paths = _till_paths(category)
    return len(paths) == 1 and paths[0][-1] == category.name and paths[0][:-1] in _till_paths(category.parent)


def _till_paths(category: Category | None) -> list[list[str]]:
    return list(category.till_categories.values_list("path", flat=True)) if category else [[]]


def _unreferenced(rows: QuerySet[Any], but: type[Model] | None = None) -> QuerySet[Any]:
    for relation in rows.model._meta.get_fields(include_hidden=True):
        if relation.auto_created and relation.is_relation and relation.related_model is not but:
            referring = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
            rows = rows.exclude(Exists(referring))
    return rows


def _follow_till(product: Product, item: FileProduct, categories: "TillCategories", is_newest: bool) -> None:
    has_name = product.till_name and not (product.code_from_file and product.till_name == product.code)
    if item.code_from_file and not product.code_from_file:
        product.code, product.code_from_file = item.code, True
    product.barcodes = product.barcodes or list(item.barcodes)
    product.unit_name = product.unit_name or item.unit_name
    product.unit_sizes = item.units | product.unit_sizes
    # A file without names gives the code in their place, which is no reason to forget a real name.
    if item.name == item.code:
        _rename(product, product.till_name or item.name)
    elif is_newest or not has_name:
        _rename(product, item.name)
    if product.category_id is None and not product.category_chosen:
        product.category_id = categories.category_of(item.category)


def _rename(product: Product, till_name: str) -> None:
    if product.name == product.till_name:
        product.name = till_name
    product.till_name = till_name


class TillCategories:
    """Where the till's categories lead in the shop's tree."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.known: dict[tuple[str, ...], int | None] = {(): None}
        self.known.update(
            (tuple(path), pk) for path, pk in shop.till_categories.values_list("path", "category")
        )
        rows = shop.categories.values_list("parent", "name", "pk")
        self.by_name: dict[tuple[int | None, str], int] = {(up, name.casefold()): pk for up, name, pk in rows}

    def category_of(self, path: tuple[str, ...]) -> int | None:
        if path not in self.known:
            parent = self.category_of(path[:-1])
            place = (parent, path[-1].casefold())
            if place not in self.by_name:
                self.by_name[place] = Category.objects.create(
                    shop=self.shop, parent_id=parent, name=path[-1]
                ).pk
            self.known[path] = self.by_name[place]
            TillCategory.objects.create(shop=self.shop, path=path, category_id=self.known[path])
        return self.known[path]
