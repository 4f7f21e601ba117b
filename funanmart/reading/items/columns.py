"""Finds an item list's header, and gives its columns their roles."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from operator import mul
from typing import NamedTuple

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items import own_sheets
from funanmart.reading.layout.description import describe
from funanmart.reading.layout.header import Header, candidates, stacked
from funanmart.reading.layout.sample import Sample
from funanmart.reading.options import (
    ITEM_ROLE_LABELS,
    NO_OPTIONS,
    ColumnRole,
    FileKind,
    Layout,
    ReadOptions,
)
from funanmart.reading.values import words
from funanmart.reading.values.cells import excerpt, name_key

Role = ColumnRole
ABOUT_THE_SUPPLIER = (Role.PHONE, Role.LEAD_DAYS, Role.ORDER_DAYS, Role.MINIMUM_ORDER)
# Of these every column is taken. Of any other role, the best.
REPEATED = (Role.CODE, Role.BARCODE, Role.VARIANT, Role.UNIT, Role.UNIT_SIZE, Role.COST)
# Headings that mean the same in a list as in a file of sales.
AS_IN_SALES = {
    *("code", "barcode", "vague_code", "name", "vague_name", "variant", "unit", "price", "outlet"),
    *("department", "category", "subcategory"),
}
LEAST_COST_SHARE, MOST_COST_SHARE = 0.4, 1.05  # of what the goods sell for
SEVERAL = 3  # units; for fewer, a total is too near the cost of one to tell them apart
_AMOUNT_WORDS = {"quantity", "jumlah", "total", "product", "units"}
_REMARKS = re.compile(r"\((do not edit|not editable)\)|_edit$", re.IGNORECASE)
_STORE = re.compile(r"(.+?)\s*\[(.+)\]")


class Meaning(NamedTuple):
    kind: str  # a list in the vocabulary
    rank: tuple[int, int]  # lower is surer
    store: str = ""


@lru_cache(maxsize=4096)
def meaning(label: str) -> Meaning | None:
    if label in own_sheets.ROLES and label not in ("Kode", "Code", "Nama", "Name"):
        return Meaning(own_sheets.ROLES[label].value, (-1, 0))
    text, store = _REMARKS.sub("", label), ""
    if bracketed := _STORE.fullmatch(text):
        text, store = bracketed.groups()
    listed = words.phrases("item_columns")
    for closeness, key in enumerate(words.keys(text)):
        # The number in "Satuan 2" and "Option1 Value" only counts the columns.
        if kinds := listed.get(frozenset(word for word in key if not word.isdigit())):
            kind, rank = next(iter(kinds.items()))
            return Meaning(kind, (rank, closeness), store)
    # A word for stock stays one beside "Quantity": "Current stock quantity", "Jumlah sisa barang".
    if "stock" in (kinds := listed.get(words.key(text) - _AMOUNT_WORDS, {})):
        return Meaning("stock", (kinds["stock"], words.LOOSE), store)
    for kind, rank in words.meanings(text).items():
        if kind in AS_IN_SALES and rank < words.LOOSE:
            return Meaning(kind, (words.LOOSE + rank, 0), store)
    return _of_a_store(text)


def _of_a_store(text: str) -> Meaning | None:
    """Such as "Current Quantity Main Street" and "Stok Gudang"."""
    for kind, beginnings in words.table("item_columns_of_a_store").items():
        for beginning in beginnings.split(", "):
            rest = text[len(beginning) :]
            if text.casefold().startswith(beginning) and rest[:1] in (" ", "_"):
                store = rest.strip(" _-:()")
                # Only a till writes "Current Quantity", and then whatever follows is a store's name.
                if beginning != "current quantity" and words.mentions(store, "no_place"):
                    return None
                return Meaning(kind, (2 * words.LOOSE, 0), store)
    return None


class ItemColumns:
    """`stock` and `price` keep a column for each store, until `stores.py` has chosen among them."""

    def __init__(self, header: Header, options: ReadOptions = NO_OPTIONS) -> None:
        self.header, self.options, self.sample = header, options, Sample(header)
        self.meanings = [meaning(label) if label else None for label in header.labels]
        self.is_own = own_sheets.is_own(header.labels)
        self.chosen = {
            position: role
            for position, role in options.columns.items()
            if position < len(header.cells) and role in ITEM_ROLE_LABELS
        }
        self.roles = dict(sorted(self.chosen.items()))
        for role in ITEM_ROLE_LABELS:
            self._take(role, role.name.lower())
        if any(words.has_phrase(label, "opening") for label in header.labels):
            self._take(Role.STOCK, "closing_stock")
        self.names_stock = self.has(Role.STOCK)
        self._take_vague()
        self._find_shared_codes()
        self._find_unit_sizes()
        self.total_cost = next(filter(self._is_total_cost, self.positions(Role.COST)), None)
        if self.total_cost is not None:
            del self.roles[self.total_cost]

    def positions(self, role: Role) -> list[int]:
        """Best first."""
        return [position for position, own in self.roles.items() if own == role]

    def has(self, *roles: Role) -> bool:
        return any(role in roles for role in self.roles.values())

    def gives(self, role: Role) -> bool:
        """A column that is there but empty gives nothing."""
        return not all(map(self.sample.is_blank, self.positions(role)))

    def store(self, position: int) -> str:
        known = self.meanings[position]
        return excerpt(known.store) if known else ""

    @property
    def names_products(self) -> bool:
        return self.has(Role.CODE, Role.BARCODE, Role.NAME)

    @cached_property
    def has_a_row_per_product(self) -> bool:
        """Judged by the first rows. A list may repeat a product for each store, unit or variant."""
        telling = (Role.CODE, Role.BARCODE, Role.NAME, Role.PARENT_CODE, Role.VARIANT, Role.UNIT, Role.OUTLET)
        positions = [position for position, role in self.roles.items() if role in telling]
        rows = [tuple(name_key(str(row[p])) for p in positions) for row in self.sample.rows]
        rows = list(filter(any, rows))
        return len(set(rows)) >= 0.8 * len(rows)

    def layout(self, sheets: Iterable[Sheet]) -> Layout:
        return describe(self.header, self.sample, self.roles, sheets, FileKind.ITEMS.value)

    def _take(self, role: Role, kind: str) -> None:
        """Gives the role to the best free column with such a heading, unless a column has it."""
        if self.has(role) and role != Role.IGNORE:
            return
        headed = sorted(
            (self.sample.is_blank(position), known.rank, position)
            for position, known in enumerate(self.meanings)
            if known and known.kind == kind and position not in self.roles
        )
        positions = [position for *_, position in headed]
        if role in (Role.STOCK, Role.PRICE) and positions and self.store(positions[0]):
            positions = sorted(filter(self.store, positions))
        elif role in (Role.UNIT, Role.UNIT_SIZE, Role.VARIANT):
            positions.sort()
        elif role not in REPEATED:
            positions = positions[:1]
        self.roles |= dict.fromkeys(positions, role)

    def _guessed(self, role: Role) -> list[int]:
        return [position for position in self.positions(role) if position not in self.chosen]

    def _varies_within(self, position: int, group: int) -> bool:
        """Whether some rows that agree in the `group` column differ in this one."""
        pairs = {(row[group], row[position]) for row in self.sample.rows if row[group] and row[position]}
        return len(pairs) > len({value for value, _ in pairs})

    def _find_shared_codes(self) -> None:
        """Shopee's "Kode Produk" is the same for all of a product's variants, so it identifies none."""
        variants = self.positions(Role.VARIANT)
        for position in self._guessed(Role.CODE):
            has_another_code = len(self.positions(Role.CODE)) > 1
            if has_another_code and any(self._varies_within(variant, position) for variant in variants):
                self.roles[position] = Role.PARENT_CODE

    def _find_unit_sizes(self) -> None:
        """With a row for each of a product's units, "Isi" is the size of the row's own unit."""
        unit_columns, products = self.positions(Role.UNIT), self.positions(Role.NAME)
        if len(unit_columns) != 1 or not products or self.has(Role.UNIT_SIZE) or self.is_own:
            return
        for position in self._guessed(Role.PACK_SIZE):
            has_row_per_unit = all(self._varies_within(p, products[0]) for p in (*unit_columns, position))
            if has_row_per_unit and 1 in self.sample.amounts(position):
                self.roles[position] = Role.UNIT_SIZE

    def _is_total_cost(self, position: int) -> bool:
        """Whether a "Modal" or "HPP" is that of all the row's units: near their amount, or their price."""
        if position in self.chosen or self.is_own:
            return False
        amounts = self.sample.amounts
        as_in_sales = [words.meanings(label).keys() for label in self.header.labels]
        counts = [p for p, kinds in enumerate(as_in_sales) if kinds & {"quantity", "vague_quantity"}]
        totals = [amounts(p) for p, kinds in enumerate(as_in_sales) if "total" in kinds]
        for units in map(amounts, counts + self.positions(Role.STOCK)[:1]):
            at_prices = [list(map(mul, units, amounts(p))) for p in self.positions(Role.PRICE)[:1]]
            for worth in totals + at_prices:
                rows = zip(units, amounts(position), worth, strict=True)
                shares = [
                    cost / money for count, cost, money in rows if count >= SEVERAL and min(cost, money) > 0
                ]
                if sum(LEAST_COST_SHARE < share < MOST_COST_SHARE for share in shares) > 0.7 * len(shares):
                    return True
        return False

    def _take_vague(self) -> None:
        self._take(Role.NAME, "vague_name")
        about_products = self.has(Role.BARCODE, Role.STOCK, Role.COST, Role.PRICE, Role.PACK_SIZE)
        if self.has(*ABOUT_THE_SUPPLIER) and not about_products and not self.has(Role.CODE):
            # A list of suppliers, in which "Name" is the supplier's.
            for position in self.positions(Role.NAME):
                if position not in self.chosen:
                    self.roles[position] = Role.IGNORE if self.has(Role.SUPPLIER) else Role.SUPPLIER
            self._take(Role.MINIMUM_ORDER, "vague_minimum")
            return
        self._take(Role.CODE, "vague_code")
        self._take(Role.CATEGORY, "vague_category")
        self._take(Role.STOCK, "vague_stock")
        self._take(Role.STOCK, "closing_stock")
        if not self.has(Role.STOCK):  # beside the stock it is the level at which the till warns
            self._take(Role.MINIMUM_QUANTITY, "vague_minimum")


def find_lists(
    sheets: Iterable[Sheet], options: ReadOptions, remembered: Mapping[str, ReadOptions]
) -> list[ItemColumns]:
    """For each sheet that has a header, the likeliest first."""
    headers = (
        max([*candidates(sheet, meaning), *stacked(sheet)], key=_fit, default=None) for sheet in sheets
    )
    lists = []
    for header in sorted(filter(None, headers), key=_fit, reverse=True):
        earlier = remembered.get(header.signature, NO_OPTIONS)
        lists.append(
            ItemColumns(header, options.over(earlier) if earlier.kind == FileKind.ITEMS else options)
        )
    return lists


def _fit(header: Header) -> tuple[bool, bool, bool, int, int, int]:
    kinds = {known.kind for label in header.labels if label and (known := meaning(label))}
    names_rows = bool(kinds & {"code", "barcode", "name", "vague_code", "supplier"})
    may_name_rows = names_rows or "vague_name" in kinds
    return (
        names_rows,
        not header.sheet.hidden,
        may_name_rows,
        len(kinds),
        -header.height,
        sum(map(bool, header.labels)),
    )
