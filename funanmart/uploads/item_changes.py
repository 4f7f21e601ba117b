"""What an item list would change in the shop. Nothing is written here."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import DecimalField, IntegerField, Model

from funanmart.catalog import parts
from funanmart.catalog.arranging import CategoriesByName, Names
from funanmart.catalog.editing import ALREADY_MERGED
from funanmart.catalog.models import MAX_SHELF_LENGTH, Product, Status, Unit
from funanmart.catalog.product_index import ProductIndex, code_key
from funanmart.catalog.tree import Tree
from funanmart.catalog.units import Units
from funanmart.purchasing import phones, terms
from funanmart.purchasing.models import ProductTerms, Supplier
from funanmart.reading import ColumnRole, FileProduct, Item, ItemList, Problem, name_key
from funanmart.reading.items.identities import repeated
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.reading.values.cells import excerpt
from funanmart.reading.values.units import SINGLES, is_measure, unit_key
from funanmart.sales.models import Upload
from funanmart.shops.models import Role
from funanmart.ui.forms import EARLIEST_DAY, LARGEST
from funanmart.uploads.unit_questions import Sizer
from funanmart.wording import Message, UserError, gettext_noop

# The field that each kind of column fills.
PRODUCT_TERMS = {
    ColumnRole.COST: "unit_cost",
    ColumnRole.PRICE: "price",
    ColumnRole.PACK_SIZE: "pack_size",
    ColumnRole.MINIMUM_QUANTITY: "minimum_quantity",
    ColumnRole.SHELF_LIFE: "shelf_life_days",
    ColumnRole.SERVICE_LEVEL: "service_percent",
}
SUPPLIER_TERMS = {
    ColumnRole.PHONE: "phone",
    ColumnRole.LEAD_DAYS: "lead_days",
    ColumnRole.ORDER_DAYS: "order_weekdays",
    ColumnRole.MINIMUM_ORDER: "minimum_order",
}
PER_UNIT, IN_UNITS = (ColumnRole.COST, ColumnRole.PRICE), (ColumnRole.PACK_SIZE, ColumnRole.MINIMUM_QUANTITY)
USUAL_MARKUP = 1.25  # to compare a cost with a price
MAX_SUPPLIER_NAME = 100
NO_TERMS, NEW_SUPPLIER = ProductTerms(), Supplier()  # only compared with

UNKNOWN = gettext_noop("There is no product “%(product)s”, and the row has no name for a new one.")
OUT_OF_RANGE = gettext_noop("%(value)s under “%(column)s” is not between %(least)s and %(most)s.")
NO_PHONE = gettext_noop("“%(value)s” under “%(column)s” is not a phone number.")
NO_SIZE = gettext_noop("The size of one %(unit)s is not known, so numbers in that unit were not taken.")
BAD_DAY = gettext_noop("%(day)s cannot be the day of a count.")
NEWER_COUNT = gettext_noop("There is a newer count, from %(day)s.")
NO_PART = gettext_noop("There is no product “%(product)s” to make it of.")
ONLY_ADMINS = gettext_noop(
    "Only products and stock are taken from this file. For the rest, ask an admin to upload it."
)
FOUND_BY_NAME = gettext_noop(
    "Products that have another code here than in your sales, such as “%(example)s”: %(count)s. "
    "They were found by their names, and keep both codes."
)


@dataclass(frozen=True)
class StockChoice:
    day: date | None  # of the stock in rows without a day of their own. None: no stock is taken

    def to_json(self) -> str | None:
        return self.day.isoformat() if self.day else None

    @staticmethod
    def from_json(stored: str | None) -> "StockChoice":
        return StockChoice(date.fromisoformat(stored) if stored else None)


@dataclass(eq=False)
class Change:
    """What differs for one product."""

    item: Item
    product: Product  # without an id if it is new
    fields: dict[str, Any] = field(default_factory=dict)
    category: Names = ()
    terms: dict[str, Any] = field(default_factory=dict)  # the supplier by its name
    parts: list[tuple[Product, float]] | None = None
    count: float | None = None

    @property
    def is_empty(self) -> bool:
        anything = self.fields or self.category or self.terms or self.parts
        return bool(self.product.pk) and not anything and self.count is None


class Proposal:
    """Raises nothing: a row or a cell that cannot be taken is among `problems`, and the rest is taken."""

    def __init__(self, upload: Upload, listed: ItemList, stock: StockChoice) -> None:
        shop = self.shop = upload.shop
        self.listed, self.stock, self.is_admin = listed, stock, upload.sender_role >= Role.ADMIN
        self.problems, self.notes = list(listed.problems), list(listed.notes)
        self.moves_categories = listed.only_assigns_categories and self.is_admin
        self.index, self.tree = ProductIndex(shop), Tree(shop)
        self.categories = CategoriesByName(self.tree)
        self.stored_terms = shop.product_terms.in_bulk()
        self.stored_suppliers = {name_key(each.name): each for each in shop.suppliers.all()}
        self.last_counts = dict(
            shop.movements.filter(outlet=upload.outlet_id, is_last_count=True).values_list("product", "day")
        )
        self.suppliers: dict[str, dict[str, Any]] = {}  # what differs, by `name_key`; a new one has a name

        rows = self._matched_rows()
        self.sizer = Sizer(shop, (row.product for row in rows if row.product.pk), upload.unit_answers)
        for row in rows:
            self._fill(row)
        if self.is_admin:
            self._take_parts(rows)
            for item in listed.items:
                if item.product is None:
                    self._supplier(item)
        elif any(item.terms or item.parts for item in listed.items):
            self.notes.append(Message(ONLY_ADMINS))
        self.rows = rows
        self.changes = [row for row in rows if not row.is_empty]
        self.problems.sort(key=lambda problem: problem.line)

    def _matched_rows(self) -> list[Change]:
        """Of rows about one product none is taken, since nothing says which is right."""
        listed = [(item, item.product) for item in self.listed.items if item.product]
        codes = {product.code for _, product in listed}
        by_product: dict[object, list[Change]] = defaultdict(list)
        for item, product in listed:
            try:
                stored = self.index.find(product, codes)
            except UserError as error:
                self._report(item, error.message)
                continue
            if stored:
                by_product[stored.pk].append(Change(item, stored))
            elif product.code_from_file and product.name == product.code:
                self._report(item, Message(UNKNOWN, product=excerpt(product.code)))
            elif not item.is_archived:
                by_product[product.code].append(Change(item, self._new_product(product)))
        for rows in by_product.values():
            if len(rows) > 1:
                self.problems += repeated([row.item for row in rows])
        rows = [rows[0] for rows in by_product.values() if len(rows) == 1]
        if by_name := [row.product.name for row in rows if self._has_other_code(row)]:
            self.notes.append(Message(FOUND_BY_NAME, example=excerpt(by_name[0]), count=len(by_name)))
        return rows

    def _new_product(self, listed: FileProduct) -> Product:
        names = {"name": listed.name, "till_name": listed.name}
        return Product(shop_id=self.shop.pk, code=listed.code, code_from_file=listed.code_from_file, **names)

    def _has_other_code(self, row: Change) -> bool:
        listed, product = row.item.product, row.product
        if not (listed and listed.code_from_file and product.code_from_file):
            return False
        known = set(map(code_key, (product.code, *product.barcodes)))
        return known.isdisjoint(map(code_key, (listed.code, *listed.barcodes)))

    def _fill(self, row: Change) -> None:
        item, product = row.item, row.product
        units = self._units(row)
        wanted = {**self._codes(row), "unit_name": units.base, "unit_sizes": dict(units.sizes)}
        if item.shelf:
            wanted["shelf"] = item.shelf[:MAX_SHELF_LENGTH]
        if not product.unit and (item.is_weighed or is_measure(units.base)):
            wanted["unit"] = Unit.WEIGHT.value
        if item.is_archived and self.is_admin and product.status == Status.ACTIVE:
            wanted["status"] = Status.DISCONTINUED.value
        row.fields = {name: value for name, value in wanted.items() if getattr(product, name) != value}
        row.category = self._category(row)
        unsized = [unit for unit in _units_in(item) if units.size_of(unit) is None]
        for unit in unsized:
            self._report(item, Message(NO_SIZE, unit=unit))
        if item.stock and self.stock.day and not unsized:
            row.count = self._count(row, units, item.counted_on or self.stock.day)
        if item.terms and self.is_admin:
            row.terms = self._terms(row, units)

    def _codes(self, row: Change) -> dict[str, Any]:
        """A list renames nothing, since its names are often longer or shorter than those on the receipts."""
        listed, product = row.item.product, row.product
        assert listed
        wanted: dict[str, Any] = {}
        if product.name == product.code != listed.name != listed.code:  # its sales have only a code
            wanted |= {"name": listed.name, "till_name": listed.name}
        if listed.code_from_file and not product.code_from_file:
            wanted |= {"code": listed.code, "code_from_file": True}
        codes = [listed.code, *listed.barcodes] if listed.code_from_file else []
        known = set(map(code_key, (wanted.get("code", product.code), *product.barcodes)))
        new = [code for code in codes if code_key(code) not in known and not self.index.is_taken(code)]
        return wanted | {"barcodes": [*product.barcodes, *new]}

    def _category(self, row: Change) -> Names:
        """A list of categories alone moves products. Any other list only places those that have none."""
        written, product = row.item.product.category if row.item.product else (), row.product
        if not self.moves_categories:
            return written if product.category_id is None and not product.category_chosen else ()
        names = self.categories.spelled(written)
        return names if names != self.tree.names_down_to(product.category_id) else ()

    def _units(self, row: Change) -> Units:
        item, units = row.item, row.product.units
        if not (item.unit or item.sizes or any(amount.unit for amount in item.stock)):
            return units
        assert item.product
        if item.unit in item.sizes:  # a row of "slof" with a conversion of 10
            units = units.with_size(item.unit, item.sizes[item.unit])
        prices = {unit: math.nan for unit in _units_in(item) if unit not in item.sizes}
        if item.unit in prices:
            price, cost = (item.terms.get(role) for role in (ColumnRole.PRICE, ColumnRole.COST))
            prices[item.unit] = _number(price) if price else _number(cost) * USUAL_MARKUP
        stored = row.product if row.product.pk else None
        units = self.sizer.units_of(item.product, stored, units, prices, is_as_sold=False)
        in_one = 1.0 if item.unit in item.sizes else units.size_of(item.unit)
        for name, size in item.sizes.items():
            if in_one and size * in_one <= MAX_QUANTITY and unit_key(name) != unit_key(units.base):
                units = units.with_size(name, size * in_one)
        return units

    def _count(self, row: Change, units: Units, day: date) -> float | None:
        item, newest = row.item, self.last_counts.get(row.product.kept_id, day)
        count = sum(each.quantity * (units.size_of(each.unit or item.unit) or 0) for each in item.stock)
        # A till's stock falls below zero when deliveries were not entered. What a person counts does not.
        least = 0 if self.listed.is_own_sheet else -MAX_QUANTITY
        if not EARLIEST_DAY <= day <= self.shop.today():
            self._report(item, Message(BAD_DAY, day=day))
        elif day < newest:
            self._report(item, Message(NEWER_COUNT, day=newest))
        elif self._is_within(item, ColumnRole.STOCK, count, least, MAX_QUANTITY):
            return count
        return None

    def _terms(self, row: Change, units: Units) -> dict[str, Any]:
        item, product = row.item, row.product
        if product.merged_into_id:
            target = self.index.products[product.merged_into_id]
            self._report(item, Message(ALREADY_MERGED, name=product.name, target=target.name))
            return {}
        size, given = units.size_of(item.unit), dict(item.terms)
        # Beside the unit "dus", a pack of 40 says what is in that dus, and not that 40 of them are a pack.
        if item.unit and unit_key(item.unit) not in SINGLES and not is_measure(item.unit):
            given.pop(ColumnRole.PACK_SIZE, None)
        for role in (*PER_UNIT, *IN_UNITS):
            if given.get(role) and size is None:
                del given[role]
            elif given.get(role) and size:
                given[role] = _number(given[role]) * (size if role in IN_UNITS else 1 / size)
        stored = self.stored_terms.get(product.pk) or NO_TERMS
        changes = self._differences(item, given, PRODUCT_TERMS, stored)
        if ColumnRole.SUPPLIER in given:
            key = self._supplier(item)
            supplier = self.stored_suppliers.get(key)
            if (supplier and supplier.pk) != stored.supplier_id or (key and not supplier):
                changes["supplier"] = key
        return changes

    def _supplier(self, item: Item) -> str:
        """Notes what the row says about its supplier, and gives that supplier's `name_key`."""
        name = " ".join(str(item.terms.get(ColumnRole.SUPPLIER) or "")[:MAX_SUPPLIER_NAME].split())
        if key := name_key(name):
            stored = self.stored_suppliers.get(key)
            changes = self._differences(item, item.terms, SUPPLIER_TERMS, stored or NEW_SUPPLIER)
            if changes or not stored:
                self.suppliers.setdefault(key, {} if stored else {"name": name}).update(changes)
        return key

    def _differences(
        self, item: Item, given: dict[str, Any], fields: dict[ColumnRole, str], stored: Model
    ) -> dict[str, Any]:
        changes = {}
        for role, name in fields.items():
            if role not in given:
                continue
            value, column = given[role], stored._meta.get_field(name)
            if value is None:
                value = getattr(type(stored)(), name)
            elif role == ColumnRole.PHONE and not self._is_phone(value, column):
                self._report(item, Message(NO_PHONE, value=excerpt(value), column=self.listed.heading(role)))
                continue
            elif isinstance(value, float):
                if not self._is_within(item, role, value, *_bounds(column)):
                    continue
                value = terms.as_stored(Decimal(repr(value))) if isinstance(column, DecimalField) else value
                value = round(value) if isinstance(column, IntegerField) else value
            if value != getattr(stored, name):
                changes[name] = value
        return changes

    def _take_parts(self, rows: list[Change]) -> None:
        made = [row for row in rows if row.item.parts]
        in_list = {row.item.product.code: row.product for row in rows if row.item.product} if made else {}
        stored = parts.stored(self.shop) if made else {}
        for row in made:
            found = {code: in_list.get(code) or self.index.with_code(code) for code in row.item.parts}
            recipe = [(product, row.item.parts[code]) for code, product in found.items() if product]
            if missing := [code for code, product in found.items() if product is None]:
                self._report(row.item, Message(NO_PART, product=excerpt(missing[0])))
            elif {product.pk: quantity for product, quantity in recipe} != stored.get(row.product.pk):
                row.parts = recipe

    def _is_phone(self, text: str, column: Any) -> bool:
        return len(text) <= column.max_length and bool(phones.international(text, self.shop.country))

    def _is_within(self, item: Item, role: ColumnRole, value: float, least: float, most: float) -> bool:
        if not least <= value <= most:
            column = self.listed.heading(role)
            self._report(item, Message(OUT_OF_RANGE, value=value, column=column, least=least, most=most))
        return least <= value <= most

    def _report(self, item: Item, reason: Message) -> None:
        self.problems.append(Problem(item.line, reason, excerpt(item.product.name) if item.product else ""))


def _units_in(item: Item) -> list[str]:
    return list(dict.fromkeys(filter(None, [item.unit, *(amount.unit for amount in item.stock)])))


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


@cache
def _bounds(column: Any) -> tuple[float, float]:
    """What a model's field allows."""
    least = [each.limit_value for each in column.validators if isinstance(each, MinValueValidator)]
    most = [each.limit_value for each in column.validators if isinstance(each, MaxValueValidator)]
    return max([0, *least]), min([LARGEST, *most])
