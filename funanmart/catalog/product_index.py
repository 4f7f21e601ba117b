"""Which product a code, a barcode or a name means, and in what quantity.

`ProductIndex` goes from text to a product. `ProductRows` goes from stored product ids to the rows of
arrays. Both count a merged code towards the product that was kept.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from numpy.typing import ArrayLike, NDArray

from forecasting.arrays import Floats, Ints
from funanmart import database
from funanmart.catalog.models import Product
from funanmart.reading import FileProduct, name_key
from funanmart.reading.values.cells import excerpt, text_of
from funanmart.reading.values.codes import expanded
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

SEVERAL = gettext_noop("Several products are called “%(name)s”. Give the code.")
OTHER_NAME = gettext_noop("The code “%(code)s” belongs to another product than “%(name)s”.")


@lru_cache(maxsize=64)  # a row's codes are asked for several times over
def code_key(code: str) -> str:
    """The same after a spreadsheet has dropped the zeros of "007", or a person has typed it in capitals."""
    key = name_key(expanded(text_of(code)))
    return (key.lstrip("0") or "0") if key.isdecimal() else key


class ProductIndex:
    """A product is found by its exact code, or else by a barcode, or else by its code in another spelling."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    @cached_property
    def products(self) -> dict[int, Product]:
        return self.shop.products.in_bulk()

    def find(self, item: FileProduct, listed_codes: Collection[str] = ()) -> Product | None:
        """The product of a row in an item list, or None for a new one. Raises UserError if it is unclear.

        `listed_codes` are those of all the list's rows.
        """
        name = item.name if item.name != item.code or not item.code_from_file else ""
        named = self.named(name)
        if not item.code_from_file:
            if len(named) > 1:
                raise UserError(Message(SEVERAL, name=excerpt(name)))
            return named[0] if named else self._by_code.get(item.code)
        others = (self._by_other_code(code, name) for code in (item.code, *item.barcodes))
        exact = (self._by_code.get(code) for code in item.barcodes if code not in listed_codes)
        product = self._by_code.get(item.code) or next(filter(None, chain(exact, others)), None)
        if product is None:
            # A till's sales may show a barcode where its list shows a code of its own.
            return named[0] if len(named) == 1 and named[0].code not in listed_codes else None
        meant = {each.kept_id for each in named}
        if meant and product.kept_id not in meant:
            # The name says that "7" is not product 7. It may be what a spreadsheet made of "007".
            product = self._by_other_code(item.code, name)
            if product is None or product.kept_id not in meant:
                raise UserError(Message(OTHER_NAME, code=excerpt(item.code), name=excerpt(name)))
        return product

    def with_code(self, code: str, name: str = "") -> Product | None:
        """For a single code. An exact one is found without reading the whole catalogue."""
        return self.shop.products.filter(code=code).first() or self._by_other_code(code, name)

    def is_another_products(self, code: str, product: Product) -> bool:
        holders = [self._by_code.get(code), *self._by_barcode.get(code_key(code), [])]
        return any(holder and holder.pk != product.pk for holder in holders)

    def match(self, listed: Sequence[FileProduct]) -> list[Product | None]:
        """The stored product for each product of a sales file, or None for a new one.

        The file tells its products apart, so no two of them get the same stored one. An exact code wins
        over a name, since tills rename products, unless the code is known to be reused.
        """
        matches = [None if item.reuses_code else self._by_code.get(item.code) for item in listed]
        taken = {product.pk for product in matches if product}
        reused = {item.code for item in listed if item.reuses_code}
        for position, item in enumerate(listed):
            product = None if matches[position] else self._without_exact_code(item, reused)
            if product and product.pk not in taken:
                matches[position] = product
                taken.add(product.pk)
        return matches

    def under_other_name(self, item: FileProduct) -> Product | None:
        """The product that has this item's code, if a till named both and nothing else says they are one."""
        holder = self._by_code.get(item.code)
        if not (holder and holder.code_from_file and item.code_from_file):
            return None
        is_same = name_key(item.name) in _name_keys(holder) or set(item.barcodes) & set(holder.barcodes)
        return None if is_same or item.code in (item.name, holder.till_name) else holder

    def has_other_product(self, name: str, than: Product) -> bool:
        return any(product.kept_id != than.kept_id for product in self.named(name))

    def _without_exact_code(self, item: FileProduct, reused_codes: Collection[str]) -> Product | None:
        name = "" if item.code_from_file and item.name == item.code else item.name
        if item.code_from_file and not item.reuses_code and (product := self._by_other_code(item.code, name)):
            return product
        # Two real codes with one name may be two products, so a name counts only where a code is lacking.
        named = self.named(item.name)
        if len(named) != 1:
            return None
        keeps_its_code = named[0].code_from_file and named[0].code not in reused_codes
        return None if item.code_from_file and keeps_its_code else named[0]

    def _by_other_code(self, code: str, name: str) -> Product | None:
        """By barcode, or by another spelling of the code unless the names differ. None if several fit."""
        key = code_key(code)
        fitting = self._by_barcode.get(key) or [
            product
            for product in self._by_code_key.get(key, [])
            if not name or product.name == product.code or name_key(name) in _name_keys(product)
        ]
        return fitting[0] if len(fitting) == 1 else None

    def named(self, name: str) -> list[Product]:
        """A product that is merged into its namesake is no second one of that name."""
        named = self._by_name.get(name_key(name), []) if name else []
        ids = {product.pk for product in named}
        return [product for product in named if product.merged_into_id not in ids]

    @cached_property
    def _by_code(self) -> dict[str, Product]:
        return {product.code: product for product in self.products.values()}

    @cached_property
    def _by_code_key(self) -> dict[str, list[Product]]:
        return _grouped((code_key(product.code), product) for product in self.products.values())

    @cached_property
    def _by_barcode(self) -> dict[str, list[Product]]:
        products = self.products.values()
        return _grouped(
            (key, product) for product in products for key in set(map(code_key, product.barcodes))
        )

    @cached_property
    def _by_name(self) -> dict[str, list[Product]]:
        return _grouped((key, product) for product in self.products.values() for key in _name_keys(product))


def _name_keys(product: Product) -> set[str]:
    return {name_key(text_of(name)) for name in {product.name, product.till_name}}


def _grouped(keyed: Iterable[tuple[str, Product]]) -> dict[str, list[Product]]:
    groups = defaultdict(list)
    for key, product in keyed:
        groups[key].append(product)
    return groups


class Merge(NamedTuple):
    product: int
    into: int
    factor: float  # units of `into` in one unit of `product`
    shares_stock_with: int | None = None


def merges(shop: Shop) -> list[Merge]:
    merged = shop.products.exclude(merged_into=None)
    return [
        Merge(*row) for row in merged.values_list("pk", "merged_into", "merge_factor", "shares_stock_with")
    ]


class ProductRows:
    """A row for each of these products, in their order. A code that is merged into one leads to its row."""

    def __init__(self, product_ids: Sequence[int], merged: Iterable[Merge] = ()) -> None:
        self.product_ids, self.size = list(product_ids), len(product_ids)
        row_of = {pk: row for row, pk in enumerate(product_ids)}
        self.merged = [merge for merge in merged if merge.into in row_of and merge.product not in row_of]
        self._ids = [*product_ids, *(merge.product for merge in self.merged)]
        # Position 0 stands for every id that is not among them.
        self._rows = np.array([-1, *range(self.size), *(row_of[merge.into] for merge in self.merged)])
        self._factors = np.array([0.0, *[1.0] * self.size, *(merge.factor for merge in self.merged)])
        # A table of positions by id, from just below the lowest id to just above the highest.
        self._below = min(self._ids, default=0) - 1
        self._positions = np.zeros(max(self._ids, default=0) + 2 - self._below, np.int32)
        self._positions[np.array(self._ids, np.int64) - self._below] = np.arange(1, len(self._ids) + 1)

    @staticmethod
    def load(shop: Shop, product_ids: Sequence[int]) -> "ProductRows":
        return ProductRows(product_ids, merges(shop))

    def locate(self, ids: ArrayLike) -> tuple[Ints, Floats]:
        """Each id's row, and how many of the row's units one of its own is. -1 and 0 for other products."""
        positions = self._positions.take(np.asarray(ids, dtype=np.int64) - self._below, mode="clip")
        return self._rows[positions], self._factors[positions]

    def total(self, ids: ArrayLike, quantities: Floats) -> Floats:
        """Quantities of these ids, converted and added up by row."""
        rows, factors = self.locate(ids)
        return self.add_up(rows, quantities * factors)

    def add_up(self, rows: Ints, values: Floats) -> Floats:
        """By row. The values of row -1 are dropped."""
        return np.bincount(rows + 1, values, self.size + 1)[1:].astype(np.float64)

    def among(self, records: QuerySet[Any], field: str) -> QuerySet[Any]:
        """Narrowed to these products if they are few. For many, reading the whole shop's is quicker."""
        is_few = 0 < len(self._ids) <= database.BATCH_SIZE
        return records.filter(**{f"{field}__in": self._ids}) if is_few else records

    def fetch(self, records: QuerySet[Any], *fields: str) -> list[NDArray[Any]]:
        """Of the records that are about these products: the product ids, and then an array for each field."""
        ids, *values = database.columns(self.among(records, "product"), "product", *fields)
        is_ours = self.locate(ids)[0] >= 0
        return [ids[is_ours].astype(np.int64), *(column[is_ours] for column in values)]
