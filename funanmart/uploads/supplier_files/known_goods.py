"""Which of a purchase file's lines are in the records already, from an earlier file or typed by somebody.

A line is known for sure if a file with the same headings had it, with the same number and day. What was
typed, or came in another layout, is known by its invoice number, or by its quantity within three days.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.db.models import F, Q

from funanmart.catalog.models import Product
from funanmart.purchasing.delivery_checks import SAME_DELIVERY, SAME_INVOICE
from funanmart.purchasing.models import ReportedLine
from funanmart.reading import name_key
from funanmart.shops.models import Shop
from funanmart.stock.models import MovementKind
from funanmart.uploads.supplier_files.invoices import Invoiced
from funanmart.uploads.supplier_files.rows import Row

SHORTEST_UNIQUE_NUMBER = 4  # a shorter one may begin again each day


@dataclass(frozen=True)
class Stored:
    """One or more movements of a product that may be one line of an invoice."""

    movement_ids: tuple[int, ...]
    quantity: float  # in the kept product's units
    day: date
    number: str
    supplier_id: int | None
    is_reported: bool  # by a file with this layout, whose quantity, day and number these then are
    is_taken_back: bool
    factor: float  # the kept product's units in one of the first movement's


@dataclass(eq=False)
class Bought:
    """All of an invoice's rows for one product, such as the paid and the free ones."""

    invoiced: Invoiced
    rows: list[Row] = field(default_factory=list)
    stored: Stored | None = None  # None: it is new

    @property
    def product(self) -> Product:
        return self.rows[0].product

    @property
    def quantity(self) -> float:
        """In the kept product's units."""
        return round(sum(row.quantity * row.product.merge_factor for row in self.rows), 3)

    @property
    def growth(self) -> float:
        """What the till has added to this line since an earlier file had it."""
        if self.stored is None or not self.stored.is_reported:
            return 0
        return max(round(self.quantity - self.stored.quantity, 3), 0)

    @property
    def differs(self) -> bool:
        """The records have another quantity for it, and keep that."""
        return self.stored is not None and self.stored.quantity != self.quantity and not self.growth


def match(shop: Shop, invoices: Sequence[Invoiced], layout: str) -> list[Bought]:
    """No movement stands for two lines. The surest matches are made first."""
    bought: dict[tuple[Invoiced, int], Bought] = {}
    for invoiced in invoices:
        for row in invoiced.rows:
            bought.setdefault((invoiced, row.product.kept_id), Bought(invoiced)).rows.append(row)
    if not bought:
        return []
    stored = _stored(shop, invoices[0].day, invoices[-1].day, layout)
    used: set[int] = set()
    for fits in RULES:
        for line in bought.values():
            if line.stored:
                continue
            candidates = stored[line.invoiced.outlet.pk, line.product.kept_id]
            fitting = [each for each in candidates if _may_be(line, each) and fits(line, each)]
            free = [each for each in fitting if used.isdisjoint(each.movement_ids)]
            if free:
                line.stored = min(free, key=lambda each: abs(each.day - line.invoiced.day))
                used.update(line.stored.movement_ids)
    return list(bought.values())


def _may_be(line: Bought, stored: Stored) -> bool:
    """Goods that a person took back stay out, unless the file has corrected their quantity."""
    if abs(stored.day - line.invoiced.day) > SAME_INVOICE:
        return False
    suppliers = {stored.supplier_id, line.invoiced.supplier_id} - {None}
    is_guessed = not line.invoiced.invoice.supplier and stored.is_reported
    return (len(suppliers) < 2 or is_guessed) and (
        not stored.is_taken_back or stored.quantity == line.quantity
    )


def _is_on_the_same_day(line: Bought, stored: Stored) -> bool:
    """With the same number too, if they are from the same kind of file."""
    has_same_number = name_key(stored.number) == name_key(line.invoiced.invoice.number)
    return stored.day == line.invoiced.day and (has_same_number or not stored.is_reported)


def _has_the_same_number(line: Bought, stored: Stored) -> bool:
    invoice = line.invoiced.invoice
    is_telling = (
        len(invoice.number) >= SHORTEST_UNIQUE_NUMBER or not stored.is_reported or invoice.day is None
    )
    return bool(invoice.number) and is_telling and name_key(stored.number) == name_key(invoice.number)


def _is_near(line: Bought, stored: Stored) -> bool:
    return not stored.is_reported and abs(stored.day - line.invoiced.day) <= SAME_DELIVERY


Rule = Callable[[Bought, Stored], bool]


def _with_the_same_quantity(rule: Rule) -> Rule:
    return lambda line, stored: stored.quantity == line.quantity and rule(line, stored)


RULES: list[Rule] = [
    _with_the_same_quantity(_is_on_the_same_day),
    _with_the_same_quantity(_has_the_same_number),
    _with_the_same_quantity(_is_near),
    _has_the_same_number,
    _is_on_the_same_day,
]


def _stored(shop: Shop, first_day: date, last_day: date, layout: str) -> dict[tuple[int, int], list[Stored]]:
    """By outlet and kept product."""
    days = (first_day - SAME_INVOICE, last_day + SAME_INVOICE)
    goods_in = shop.movements.filter(kind=MovementKind.RECEIVED, day__range=days)
    goods_in = goods_in.filter(
        Q(taken_back_at=None) | Q(upload__isnull=False), delivery_line__delivery__order__from_outlet=None
    )
    reports = ReportedLine.objects.filter(upload__shop=shop, layout=layout, movement__day__range=days)
    columns = reports.values_list("movement", "quantity", "day", "invoice_number")
    reported = {pk: (quantity, day, number) for pk, quantity, day, number in columns}

    groups: dict[tuple[Any, ...], list[Stored]] = defaultdict(list)
    for each in goods_in.order_by("pk").values(
        *("pk", "outlet", "product", "quantity", "day", "taken_back_at"),
        merged_into=F("product__merged_into"),
        factor=F("product__merge_factor"),
        number=F("delivery_line__delivery__invoice_number"),
        supplier=F("delivery_line__delivery__order__supplier"),
    ):
        quantity, day, number = reported.get(
            each["pk"], (each["quantity"], each["day"], each["number"] or "")
        )
        is_reported, is_taken_back = each["pk"] in reported, each["taken_back_at"] is not None
        one = Stored(
            (each["pk"],),
            round(quantity * each["factor"], 3),
            day,
            number,
            each["supplier"],
            is_reported,
            is_taken_back,
            each["factor"],
        )
        key = (
            each["outlet"],
            each["merged_into"] or each["product"],
            day,
            number,
            is_reported,
            is_taken_back,
        )
        groups[*key, each["supplier"] if not is_reported or not number else None].append(one)

    found: dict[tuple[int, int], list[Stored]] = defaultdict(list)
    for (outlet_id, product_id, *_), parts in groups.items():
        found[outlet_id, product_id].append(_added_up(parts))
        # Two typed deliveries of one day may be one invoice, or two.
        if len(parts) > 1 and not parts[0].is_reported:
            found[outlet_id, product_id] += parts
    return found


def _added_up(parts: list[Stored]) -> Stored:
    ids = tuple(part.movement_ids[0] for part in parts)
    return replace(parts[0], movement_ids=ids, quantity=round(sum(part.quantity for part in parts), 3))
