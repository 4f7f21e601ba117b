"""A purchase file or a price list in the shop's own products, units and suppliers."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache

from funanmart import database
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import OTHER_NAME, ProductIndex
from funanmart.catalog.tables import PRODUCTS
from funanmart.catalog.units import Units
from funanmart.purchasing import offers
from funanmart.purchasing.models import Supplier
from funanmart.purchasing.tables import SUPPLIERS
from funanmart.reading import FileProduct, Invoice, Problem, PurchaseFile, PurchaseLine, name_key
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.reading.values.cells import excerpt
from funanmart.sales.models import Upload
from funanmart.uploads import new_products
from funanmart.uploads.item_lists.proposal import NO_SIZE, UNKNOWN, USUAL_MARKUP
from funanmart.uploads.unit_questions import Sizer
from funanmart.wording import Message, UserError, gettext_noop

LEGAL_FORMS = {"pt", "cv", "ud", "pd", "tbk", "toko", "ltd", "inc", "llc", "co"}
SHORTEST_BARCODE = 8
WORD = re.compile(r"[^\W\d_]{2,}")

OUT_OF_RANGE = gettext_noop("This quantity is too large or too small to be stored.")


@dataclass(eq=False)
class Row:
    line: PurchaseLine
    invoice: Invoice
    product: Product
    size: float  # base units in the line's own unit

    @cached_property
    def quantity(self) -> float:
        return round(self.line.quantity * self.size, 3)

    @property
    def free(self) -> float:
        return min(round(self.line.free * self.size, 3), self.quantity)

    @cached_property
    def unit_cost(self) -> Decimal | None:
        cost = self.line.unit_cost
        return None if cost is None else offers.cost_per_part(Decimal(repr(cost)), self.size)


class FileRows:
    """A row that cannot be taken is among `problems`. A product or a supplier to add has an id below zero."""

    def __init__(self, upload: Upload, content: PurchaseFile, adds_products: bool) -> None:
        self.shop = upload.shop
        self.adds_products = adds_products
        self.problems = list(content.problems)
        self.rows: list[Row] = []
        self.in_file: dict[str, tuple[Product, FileProduct]] = {}  # by the file's code, with the units learnt
        self.unknown: list[FileProduct] = []
        self.suppliers = {name_key(each.name): each for each in self.shop.suppliers.all()}

        lines: dict[str, list[tuple[Invoice, PurchaseLine]]] = defaultdict(list)
        for invoice in content.invoices:
            for line in invoice.lines:
                lines[line.product.code].append((invoice, line))
        index = ProductIndex(self.shop)
        products = {code: self._product(index, [line for _, line in own]) for code, own in lines.items()}
        stored = (product for product in products.values() if product and product.pk > 0)
        self.sizer = Sizer(self.shop, stored, upload.unit_answers, is_for_purchases=True)
        for code, product in products.items():
            if product:
                self._add_rows(product, lines[code])
        self.rows.sort(key=lambda row: row.line.line)

    @property
    def new_products(self) -> list[Product]:
        return [product for product, _listed in self.in_file.values() if product.pk < 0]

    @property
    def new_suppliers(self) -> list[Supplier]:
        return [supplier for supplier in self.suppliers.values() if supplier.pk < 0]

    def supplier(self, name: str) -> Supplier | None:
        """A till's "CV. Sumber Rejeki" is the shop's "Sumber Rejeki", unless several would fit."""
        name = " ".join(name.split())
        key = name_key(name)
        if not key:
            return None
        if key in self.suppliers:
            return self.suppliers[key]
        if key in self._by_former_name:
            return self._by_former_name[key]
        alike = [each for each in self.suppliers.values() if _trade_name(each.name) == _trade_name(name)]
        if len(alike) == 1 and alike[0].pk > 0:
            return alike[0]
        self.suppliers[key] = Supplier(
            pk=-len(self.suppliers) - 1, shop=self.shop, name=name, is_leftover=True
        )
        return self.suppliers[key]

    def keep_only(self, rows: list[Row], supplier_ids: Collection[int | None]) -> None:
        """So that no product or supplier is added for a row that is left out."""
        self.suppliers = {
            key: each for key, each in self.suppliers.items() if each.pk > 0 or each.pk in supplier_ids
        }
        codes = {row.line.product.code for row in rows}
        self.in_file = {code: named for code, named in self.in_file.items() if code in codes}

    def report(self, line: PurchaseLine, reason: Message) -> None:
        self.problems.append(Problem(line.line, reason, excerpt(line.product.name)))

    def imagined(self) -> Facts:
        """For a trial: the shop with the new products and suppliers."""
        facts = Facts(self.shop, is_trial=True)
        for product in self.new_products:
            facts.imagine(PRODUCTS.row(product.pk), dict(vars(product)))
        for supplier in self.new_suppliers:
            facts.imagine(SUPPLIERS.row(supplier.pk), dict(vars(supplier)))
        return facts

    def add_missing(self) -> None:
        """Store the new products and suppliers. They are leftovers until the file's step is taken."""
        for rows in (self.new_products, self.new_suppliers):
            for row in rows:
                row.pk = None
            database.insert(rows)

    @cached_property
    def _by_former_name(self) -> dict[str, Supplier]:
        """The till goes on calling a supplier what it did before the owner renamed it here."""
        by_id = {supplier.pk: supplier for supplier in self.suppliers.values()}
        renames = self.shop.changes.filter(table=SUPPLIERS.name, before__has_key="name").order_by("pk")
        former = renames.values_list("row_id", "before")
        return {name_key(before["name"]): by_id[pk] for pk, before in former if pk in by_id}

    def _product(self, index: ProductIndex, lines: list[PurchaseLine]) -> Product | None:
        listed = lines[0].product
        try:
            product = index.find(listed)
        except UserError as error:
            return self._by_name_alone(index, lines, error.message)
        if product and not _may_be(product, listed):
            if not self.adds_products:
                return self._by_name_alone(index, lines, None)
            reason = Message(OTHER_NAME, code=excerpt(listed.code), name=excerpt(listed.name))
            return self._by_name_alone(index, lines, reason)
        if product:
            return product
        self.unknown.append(listed)
        if not self.adds_products:
            return None
        if listed.code_from_file and listed.name == listed.code:
            for line in lines:
                self.report(line, Message(UNKNOWN, product=excerpt(listed.code)))
            return None
        new = new_products.unsaved(self.shop, listed)
        new.pk = -len(self.unknown)
        return new

    def _by_name_alone(
        self, index: ProductIndex, lines: list[PurchaseLine], reason: Message | None
    ) -> Product | None:
        """A supplier has codes of its own, so where a code and a name disagree, the name counts."""
        named = index.named(lines[0].product.name)
        if len(named) == 1:
            return named[0]
        if reason is None:
            self.unknown.append(lines[0].product)
        else:
            for line in lines:
                self.report(line, reason)
        return None

    def _add_rows(self, product: Product, lines: list[tuple[Invoice, PurchaseLine]]) -> None:
        units = self._units(product, [line for _, line in lines])
        rows = []
        for invoice, line in lines:
            size = units.size_of(line.unit) if line.unit else line.unit_size or 1
            if size is None:
                self.report(line, Message(NO_SIZE, unit=line.unit))
            elif line.quantity and not 0.001 <= line.quantity * size <= MAX_QUANTITY:
                self.report(line, Message(OUT_OF_RANGE))
            else:
                rows.append(Row(line, invoice, product, size))
        if rows:
            listed = rows[0].line.product
            named = [row.line.unit for row in rows if row.line.unit]
            learnt = replace(listed, unit_name=units.base if named else "", units=units.sizes_of(named))
            self.in_file[listed.code] = product, learnt
            self.rows += rows

    def _units(self, product: Product, lines: list[PurchaseLine]) -> Units:
        """The size that the file gives for a unit counts where the product and its price do not settle it."""
        prices = {
            line.unit: line.price or USUAL_MARKUP * (line.unit_cost or math.nan)
            for line in lines
            if line.unit
        }
        given = {line.unit: line.unit_size for line in lines if line.unit and line.unit_size}
        units = product.units
        if not prices:
            return units
        if product.pk < 0:
            for unit, size in given.items():
                units = units.with_size(unit, size)
        questions = self.sizer.questions
        asked_before = len(questions)
        stored = product if product.pk > 0 else None
        units = self.sizer.units_of(lines[0].product, stored, units, prices, is_as_sold=False)
        for question in questions[asked_before:]:
            if question.unit in given:
                units = units.with_size(question.unit, given[question.unit])
                questions.remove(question)
        return units


def _may_be(product: Product, listed: FileProduct) -> bool:
    """Whether a supplier's code that the shop has too is for the same goods, and not the same by chance."""
    is_a_barcode = listed.code.isdecimal() and len(listed.code) >= SHORTEST_BARCODE
    lacks_a_name = listed.name == listed.code or product.name == product.code
    own_words = set(WORD.findall(f"{product.name} {product.till_name}".casefold()))
    return is_a_barcode or lacks_a_name or bool(own_words & set(WORD.findall(listed.name.casefold())))


@lru_cache(maxsize=1024)  # each invoice's supplier is held against all the others
def _trade_name(name: str) -> tuple[str, ...]:
    words = re.findall(r"\w+", name.casefold())
    return tuple([word for word in words if word not in LEGAL_FORMS] or words)
