"""What an item list says, in the shop's own products and units. Nothing is written here."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import DecimalField, IntegerField, Model

from funanmart.catalog.arranging import CategoriesByName, Names
from funanmart.catalog.editing import ALREADY_MERGED
from funanmart.catalog.facts import NEW_CATEGORY
from funanmart.catalog.models import MAX_SHELF_LENGTH, Product
from funanmart.catalog.parts import BAD_QUANTITY
from funanmart.catalog.product_index import ProductIndex, code_key
from funanmart.catalog.tables import Values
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
from funanmart.uploads import new_products
from funanmart.uploads.item_lists.step import FieldKey, ListedProduct, ListStep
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

UNKNOWN = gettext_noop("There is no product “%(product)s”, and the row has no name for a new one.")
OUT_OF_RANGE = gettext_noop("%(value)s under “%(column)s” is not between %(least)s and %(most)s.")
NO_PHONE = gettext_noop("“%(value)s” under “%(column)s” is not a phone number.")
NO_SIZE = gettext_noop("The size of one %(unit)s is not known, so numbers in that unit were not taken.")
BAD_DAY = gettext_noop("%(day)s cannot be the day of a count.")
NO_PART = gettext_noop("There is no product “%(product)s” to make it of.")
ONLY_ADMINS = gettext_noop(
    "Only products and stock are taken from this file. For the rest, ask an admin to upload it."
)
FOUND_BY_NAME = gettext_noop(
    "Products that have another code here than in your sales, such as “%(example)s”: %(count)s. "
    "They were found by their names, and keep both codes."
)


@dataclass(eq=False)
class Row:
    """What the list says about one product."""

    item: Item
    product: Product
    in_file: FileProduct
    moves_to: Names = ()
    terms: Values = field(default_factory=dict)
    supplier_key: str | None = None  # a `name_key`. Empty: it has no supplier. None: the list does not say
    parts: list[tuple[Product, float]] = field(default_factory=list)
    count: float | None = None

    @property
    def is_new(self) -> bool:
        return self.product.pk < 0


class Proposal:
    """Raises nothing: a row or a cell that cannot be taken is among `problems`, and the rest is taken.

    A product or a supplier that the list would add has an id below zero.
    """

    def __init__(self, upload: Upload, listed: ItemList) -> None:
        shop = self.shop = upload.shop
        self.listed = listed
        self.is_admin = upload.sender_role >= Role.ADMIN
        self.problems = list(listed.problems)
        self.notes = list(listed.notes)
        self.moves_categories = listed.only_assigns_categories and self.is_admin
        self.index = ProductIndex(shop)
        self.categories = CategoriesByName(Tree(shop))
        self.suppliers = {name_key(each.name): each for each in shop.suppliers.all()}
        self.supplier_terms: dict[str, Values] = {}  # for each supplier that the list names, by `name_key`

        self.rows = self._matched_rows()
        stored = (row.product for row in self.rows if not row.is_new)
        self.sizer = Sizer(shop, stored, upload.unit_answers)
        for row in self.rows:
            self._fill(row)
        if self.is_admin:
            self._take_parts()
            for item in listed.items:
                if item.product is None:
                    self._supplier(item)
        elif any(item.terms or item.parts for item in listed.items):
            self.notes.append(Message(ONLY_ADMINS))
        self.problems.sort(key=lambda problem: problem.line)

    def step(self, left_out: list[FieldKey]) -> ListStep:
        """With the ids that its products, suppliers and categories have by now."""
        suppliers = {self.suppliers[key].pk: values for key, values in self.supplier_terms.items()}
        products = [self._listed_product(row) for row in self.rows]
        return ListStep.model_construct(products=products, suppliers=suppliers, left_out=left_out)

    def _listed_product(self, row: Row) -> ListedProduct:
        own_terms = dict(row.terms)
        if row.supplier_key is not None:
            own_terms["supplier_id"] = self.suppliers[row.supplier_key].pk if row.supplier_key else None
        return ListedProduct.model_construct(
            id=row.product.pk,
            in_file=row.in_file,
            shelf=row.item.shelf[:MAX_SHELF_LENGTH],
            is_weighed=row.item.is_weighed,
            is_archived=row.item.is_archived and self.is_admin,
            moves_to=self.categories.ids.get(row.moves_to, NEW_CATEGORY) if row.moves_to else None,
            terms=own_terms,
            recipe=[(part.pk, quantity) for part, quantity in row.parts],
        )

    def _matched_rows(self) -> list[Row]:
        """Of rows about one product none is taken, since nothing says which is right."""
        listed = [(item, item.product) for item in self.listed.items if item.product]
        codes = {product.code for _, product in listed}
        by_product: dict[object, list[Row]] = defaultdict(list)
        for item, product in listed:
            try:
                stored = self.index.find(product, codes)
            except UserError as error:
                self._report(item, error.message)
                continue
            if stored:
                by_product[stored.pk].append(Row(item, stored, product))
            elif product.code_from_file and product.name == product.code:
                self._report(item, Message(UNKNOWN, product=excerpt(product.code)))
            elif not item.is_archived:
                new = new_products.unsaved(self.shop, product)
                new.pk = -len(by_product) - 1
                by_product[product.code].append(Row(item, new, product))
        for rows in by_product.values():
            if len(rows) > 1:
                self.problems += repeated([row.item for row in rows])
        rows = [rows[0] for rows in by_product.values() if len(rows) == 1]
        if by_name := [row.product.name for row in rows if self._has_other_code(row)]:
            self.notes.append(Message(FOUND_BY_NAME, example=excerpt(by_name[0]), count=len(by_name)))
        return rows

    def _has_other_code(self, row: Row) -> bool:
        listed, product = row.item.product, row.product
        if not (listed and listed.code_from_file and product.code_from_file):
            return False
        known = set(map(code_key, (product.code, *product.barcodes)))
        return known.isdisjoint(map(code_key, (listed.code, *listed.barcodes)))

    def _fill(self, row: Row) -> None:
        item = row.item
        units = self._units(row)
        named_units = [*_units_in(item), *item.sizes]
        codes = [row.in_file.code, *row.in_file.barcodes] if row.in_file.code_from_file else []
        row.in_file = replace(
            row.in_file,
            barcodes=tuple(code for code in codes if not self.index.is_another_products(code, row.product)),
            unit_name=units.base if named_units else "",
            units=units.sizes_of(named_units),
        )
        if self.moves_categories:
            row.moves_to = self.categories.spelled(row.in_file.category)
        unsized = [unit for unit in _units_in(item) if units.size_of(unit) is None]
        for unit in unsized:
            self._report(item, Message(NO_SIZE, unit=unit))
        if item.stock and not unsized:
            row.count = self._count(item, units)
        if item.terms and self.is_admin:
            self._take_terms(row, units)

    def _units(self, row: Row) -> Units:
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
        stored = None if row.is_new else row.product
        units = self.sizer.units_of(item.product, stored, units, prices, is_as_sold=False)
        in_one = 1.0 if item.unit in item.sizes else units.size_of(item.unit)
        for name, size in item.sizes.items():
            if in_one and size * in_one <= MAX_QUANTITY and unit_key(name) != unit_key(units.base):
                units = units.with_size(name, size * in_one)
        return units

    def _count(self, item: Item, units: Units) -> float | None:
        count = sum(each.quantity * (units.size_of(each.unit or item.unit) or 0) for each in item.stock)
        # A till's stock falls below zero when deliveries were not entered. What a person counts does not.
        least = 0 if self.listed.is_own_sheet else -MAX_QUANTITY
        if item.counted_on and not EARLIEST_DAY <= item.counted_on <= self.shop.today():
            self._report(item, Message(BAD_DAY, day=item.counted_on))
        elif self._is_within(item, ColumnRole.STOCK, count, least, MAX_QUANTITY):
            return count
        return None

    def _take_terms(self, row: Row, units: Units) -> None:
        item, product = row.item, row.product
        if product.merged_into_id:  # the step leaves its terms out for as long as that merge stands
            target = self.index.products[product.merged_into_id]
            self._report(item, Message(ALREADY_MERGED, name=product.name, target=target.name))
        size, given = units.size_of(item.unit), dict(item.terms)
        # Beside the unit "dus", a pack of 40 says what is in that dus, and not that 40 of them are a pack.
        if item.unit and unit_key(item.unit) not in SINGLES and not is_measure(item.unit):
            given.pop(ColumnRole.PACK_SIZE, None)
        for role in (*PER_UNIT, *IN_UNITS):
            if given.get(role) and size is None:
                del given[role]
            elif given.get(role) and size:
                given[role] = _number(given[role]) * (size if role in IN_UNITS else 1 / size)
        row.terms = self._values(item, given, PRODUCT_TERMS, ProductTerms)
        if ColumnRole.SUPPLIER in given:
            row.supplier_key = self._supplier(item)

    def _supplier(self, item: Item) -> str:
        """Notes what the row says about its supplier, and gives that supplier's `name_key`."""
        name = " ".join(str(item.terms.get(ColumnRole.SUPPLIER) or "")[:MAX_SUPPLIER_NAME].split())
        key = name_key(name)
        if not key:
            return ""
        if key not in self.suppliers:
            self.suppliers[key] = Supplier(
                pk=-len(self.suppliers) - 1, shop=self.shop, name=name, is_leftover=True
            )
        values = self._values(item, item.terms, SUPPLIER_TERMS, Supplier)
        self.supplier_terms.setdefault(key, {}).update(values)
        return key

    def _values(
        self, item: Item, given: dict[str, Any], fields: dict[ColumnRole, str], model: type[Model]
    ) -> Values:
        """As the model's fields take them."""
        values = {}
        for role, name in fields.items():
            if role not in given:
                continue
            value = given[role]
            column: Any = model._meta.get_field(name)
            if value is None:
                value = column.get_default()
            elif role == ColumnRole.PHONE and not self._is_phone(value, column):
                self._report(item, Message(NO_PHONE, value=excerpt(value), column=self.listed.heading(role)))
                continue
            elif isinstance(value, float):
                if not self._is_within(item, role, value, *_bounds(column)):
                    continue
                value = terms.as_stored(Decimal(repr(value))) if isinstance(column, DecimalField) else value
                value = round(value) if isinstance(column, IntegerField) else value
            values[name] = value
        return values

    def _take_parts(self) -> None:
        in_list = {row.in_file.code: row.product for row in self.rows}
        for row in (row for row in self.rows if row.item.parts):
            found = {code: in_list.get(code) or self.index.with_code(code) for code in row.item.parts}
            recipe = [(product, row.item.parts[code]) for code, product in found.items() if product]
            if missing := [code for code, product in found.items() if product is None]:
                self._report(row.item, Message(NO_PART, product=excerpt(missing[0])))
            elif all(0 < quantity <= MAX_QUANTITY for _, quantity in recipe):
                row.parts = recipe
            else:
                self._report(row.item, Message(BAD_QUANTITY, most=MAX_QUANTITY))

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
