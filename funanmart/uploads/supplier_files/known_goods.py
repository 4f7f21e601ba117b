"""Which of a purchase file's lines are in the records already, from an earlier file or typed by somebody.

A line is known for sure if a file with the same headings had it, with the same number and day. What was
typed, or came in another layout, is known by its invoice number, or by its quantity within three days.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import attrgetter

from funanmart.catalog.models import Product
from funanmart.purchasing import offers
from funanmart.purchasing.delivery_checks import SAME_DELIVERY, SAME_INVOICE
from funanmart.shops.models import Shop
from funanmart.uploads.supplier_files import stored_goods
from funanmart.uploads.supplier_files.invoices import Invoiced
from funanmart.uploads.supplier_files.rows import Row
from funanmart.uploads.supplier_files.stored_goods import Stored

SHORTEST_UNIQUE_NUMBER = 4  # a shorter one may begin again each day
SAME_COST = 0.005  # costs that differ by less than this share were only rounded differently


@dataclass(eq=False)
class Bought:
    """All of an invoice's rows for one product, such as the paid and the free ones.

    Quantities and money are in the kept product's units.
    """

    invoiced: Invoiced
    rows: list[Row]
    stored: Stored | None = None  # None: it is new

    @property
    def product(self) -> Product:
        return self.rows[0].product

    @cached_property
    def quantity(self) -> float:
        return round(sum(row.quantity * row.product.merge_factor for row in self.rows), 3)

    @property
    def free(self) -> float:
        return sum(row.free * row.product.merge_factor for row in self.rows)

    @property
    def unit_cost(self) -> Decimal | None:
        """Of the last row that has one."""
        for row in reversed(self.rows):
            if cost := row.unit_cost:
                return offers.cost_per_part(cost, row.product.merge_factor)
        return None

    @property
    def growth(self) -> float:
        """What the till has added to this line since an earlier file had it."""
        if self.stored is None or not self.stored.is_reported:
            return 0
        return max(round(self.quantity - self.stored.quantity, 3), 0)

    @property
    def has_other_quantity(self) -> bool:
        """Than the records, which keep theirs."""
        return self.stored is not None and self.stored.quantity != self.quantity and not self.growth

    @cached_property
    def has_other_cost(self) -> bool:
        """Than the records, which may have none."""
        if self.stored is None or self.stored.has_taken_back or not (cost := self.unit_cost):
            return False
        return not math.isclose(cost, self.stored.unit_cost or 0, rel_tol=SAME_COST)


Rule = Callable[[Bought, Stored], bool]


def match(shop: Shop, invoices: Sequence[Invoiced], layout: str) -> list[Bought]:
    """`invoices` are in the order of their days. No movement stands for two lines."""
    lines = _lines_of(invoices)
    if not lines:
        return []
    stored = stored_goods.load(shop, invoices[0].day - SAME_INVOICE, invoices[-1].day + SAME_INVOICE, layout)
    candidates = {
        line: _around(line, stored[line.invoiced.outlet.pk, line.product.kept_id]) for line in lines
    }
    used: set[int] = set()  # movements

    def match_by(fits: Rule) -> None:
        for line in lines:
            if line.stored:
                continue
            unused = (each for each in candidates[line] if used.isdisjoint(each.movement_ids))
            if fitting := [each for each in unused if fits(line, each)]:
                line.stored = _closest(line, fitting)
                used.update(line.stored.movement_ids)

    for rule in _rules():
        match_by(rule)
    # A sheet that has only what is new lacks the earlier invoices too, and has corrected none of them.
    if any(line.stored and line.stored.is_reported for line in lines):
        match_by(_all_of(_has_the_same_quantity, _corrected_in(invoices)))
    return lines


def _lines_of(invoices: Sequence[Invoiced]) -> list[Bought]:
    rows: dict[tuple[Invoiced, int], list[Row]] = defaultdict(list)
    for invoiced in invoices:
        for row in invoiced.rows:
            rows[invoiced, row.product.kept_id].append(row)
    return [Bought(invoiced, own) for (invoiced, _product_id), own in rows.items()]


def _around(line: Bought, by_day: list[Stored]) -> list[Stored]:
    """Goods that a person took back stay out, unless the file has corrected their quantity."""
    first = bisect_left(by_day, line.invoiced.day - SAME_INVOICE, key=attrgetter("day"))
    end = bisect_right(by_day, line.invoiced.day + SAME_INVOICE, key=attrgetter("day"))
    return [each for each in by_day[first:end] if not each.has_taken_back or each.quantity == line.quantity]


def _closest(line: Bought, fitting: list[Stored]) -> Stored:
    """By day, and then by quantity."""
    day = line.invoiced.day
    return min(fitting, key=lambda each: (abs(each.day - day), abs(each.quantity - line.quantity)))


def _rules() -> list[Rule]:
    """The surest first."""
    return [
        _all_of(_has_the_same_quantity, _is_on_the_same_day, _may_be_from_its_supplier),
        _all_of(_has_the_same_quantity, _has_the_same_number, _may_be_from_its_supplier),
        _all_of(_has_the_same_quantity, _is_near, _may_be_from_its_supplier),
        _all_of(_has_the_same_number, _may_be_from_its_supplier),
        _all_of(_is_on_the_same_day, _may_be_from_its_supplier),
        # The same invoice, under another supplier's name.
        _all_of(_has_the_same_quantity, _is_on_the_same_day, _has_the_same_number),
    ]


def _all_of(*rules: Rule) -> Rule:
    return lambda line, stored: all(rule(line, stored) for rule in rules)


def _has_the_same_quantity(line: Bought, stored: Stored) -> bool:
    return stored.quantity == line.quantity


def _may_be_from_its_supplier(line: Bought, stored: Stored) -> bool:
    """A guess at the supplier may come out differently for the same file."""
    suppliers = {stored.supplier_id, line.invoiced.supplier_id} - {None}
    return len(suppliers) < 2 or (line.invoiced.is_supplier_guessed and stored.is_reported)


def _is_on_the_same_day(line: Bought, stored: Stored) -> bool:
    """With the same number too, if they are from the same kind of file."""
    has_same_number = stored.number_key == line.invoiced.number_key
    return stored.day == line.invoiced.day and (has_same_number or not stored.is_reported)


def _has_the_same_number(line: Bought, stored: Stored) -> bool:
    invoice = line.invoiced.invoice
    if not invoice.number or stored.number_key != line.invoiced.number_key:
        return False
    return len(invoice.number) >= SHORTEST_UNIQUE_NUMBER or not stored.is_reported or invoice.day is None


def _is_near(line: Bought, stored: Stored) -> bool:
    return not stored.is_reported and abs(stored.day - line.invoiced.day) <= SAME_DELIVERY


def _corrected_in(invoices: Sequence[Invoiced]) -> Rule:
    """A report of several days lacks an invoice that an earlier one had, and has one like it instead.

    The two differ in just one of the supplier, the number and the day.
    """
    first_day, last_day = invoices[0].day, invoices[-1].day
    listed = {(each.supplier_id, each.number_key, each.day) for each in invoices}

    def is_corrected(line: Bought, stored: Stored) -> bool:
        is_covered = first_day < last_day and first_day <= stored.day <= last_day
        old = (stored.supplier_id, stored.number_key, stored.day)
        if not stored.is_reported or not is_covered or old in listed:
            return False
        new = (line.invoiced.supplier_id, line.invoiced.number_key, line.invoiced.day)
        return sum(before != after for before, after in zip(old, new, strict=True)) == 1

    return is_corrected
