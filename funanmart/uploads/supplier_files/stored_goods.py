"""The goods in that are in the records, grouped in every way in which they may be a line of an invoice."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import F, Q

from funanmart.purchasing.models import ReportedLine
from funanmart.reading import name_key
from funanmart.shops.models import Shop
from funanmart.stock.models import MovementKind

Where = tuple[int, int]  # the ids of an outlet and of a kept product


@dataclass(frozen=True)
class Entry:
    """One movement. Quantities and money are in the kept product's units."""

    movement_id: int
    where: Where
    factor: float  # the kept product's units in one of the movement's
    quantity: float
    free: float
    unit_cost: float | None
    day: date
    number: str
    supplier_id: int | None
    is_reported: bool  # by a file with this layout, whose quantity, day and number these then are
    is_taken_back: bool


class Stored:
    """One or more entries of one product, day and invoice number."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.day = entries[0].day
        self.number = entries[0].number
        self.is_reported = entries[0].is_reported
        self.movement_ids = frozenset(each.movement_id for each in entries)
        self.quantity = round(sum(each.quantity for each in entries), 3)
        self.free = sum(each.free for each in entries)
        self.supplier_id = next((each.supplier_id for each in entries if each.supplier_id), None)
        self.has_taken_back = any(each.is_taken_back for each in entries)

    @cached_property
    def number_key(self) -> str:
        return name_key(self.number)

    @property
    def unit_cost(self) -> float | None:
        """Of the last entry that was charged for."""
        charged = [each.unit_cost for each in self.entries if each.unit_cost and each.free < each.quantity]
        return charged[-1] if charged else None


def load(shop: Shop, first_day: date, last_day: date, layout: str) -> dict[Where, list[Stored]]:
    """Each list is in the order of its days."""
    groups: dict[tuple[date, Where, str, bool], list[Entry]] = defaultdict(list)
    for entry in _entries(shop, first_day, last_day, layout):
        groups[entry.day, entry.where, entry.number, entry.is_reported].append(entry)
    found: dict[Where, list[Stored]] = defaultdict(list)
    for _key, entries in sorted(groups.items()):
        selections = [entries] if len(entries) == 1 else _selections(entries)
        found[entries[0].where] += [Stored(each) for each in selections if each]
    return found


def _selections(entries: list[Entry]) -> Iterator[list[Entry]]:
    """Those of one day's entries that may together be one line. Some are empty."""
    for supplier_id in dict.fromkeys(each.supplier_id for each in entries):
        theirs = [each for each in entries if each.supplier_id == supplier_id]
        yield from _with_and_without_taken_back(theirs)
        # Goods in that were typed have no supplier, and the rest of their line has one.
        with_unnamed = [each for each in entries if each.supplier_id in (supplier_id, None)]
        if with_unnamed != theirs:
            yield from _with_and_without_taken_back(with_unnamed)
    if not entries[0].is_reported:  # two typed deliveries of one day may be one invoice, or two
        yield from ([each] for each in entries)


def _with_and_without_taken_back(entries: list[Entry]) -> Iterator[list[Entry]]:
    yield entries
    if any(each.is_taken_back for each in entries):
        yield [each for each in entries if not each.is_taken_back]
        yield [each for each in entries if each.is_taken_back]


def _entries(shop: Shop, first_day: date, last_day: date, layout: str) -> Iterator[Entry]:
    """Without transfers, and without what was typed and taken back."""
    days = (first_day, last_day)
    reports = ReportedLine.objects.filter(upload__shop=shop, layout=layout, movement__day__range=days)
    columns = reports.values_list("movement", "quantity", "day", "invoice_number")
    reported = {pk: (quantity, day, number) for pk, quantity, day, number in columns}

    goods_in = shop.movements.filter(
        Q(taken_back_at=None) | Q(upload__isnull=False),
        kind=MovementKind.RECEIVED,
        day__range=days,
        delivery_line__delivery__order__from_outlet=None,
    )
    rows = goods_in.order_by("pk").values(
        *("pk", "outlet", "product", "quantity", "day", "taken_back_at"),
        merged_into=F("product__merged_into"),
        factor=F("product__merge_factor"),
        free=F("delivery_line__free"),
        unit_cost=F("delivery_line__unit_cost"),
        number=F("delivery_line__delivery__invoice_number"),
        supplier=F("delivery_line__delivery__order__supplier"),
    )
    for row in rows:
        as_entered = row["quantity"], row["day"], row["number"] or ""
        quantity, day, number = reported.get(row["pk"], as_entered)
        factor = row["factor"]
        yield Entry(
            movement_id=row["pk"],
            where=(row["outlet"], row["merged_into"] or row["product"]),
            factor=factor,
            quantity=quantity * factor,
            free=(row["free"] or 0) * factor,
            unit_cost=float(row["unit_cost"]) / factor if row["unit_cost"] else None,
            day=day,
            number=number,
            supplier_id=row["supplier"],
            is_reported=row["pk"] in reported,
            is_taken_back=row["taken_back_at"] is not None,
        )
