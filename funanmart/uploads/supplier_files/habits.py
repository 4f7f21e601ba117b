"""What past purchases say about the terms: each product's supplier and pack, and each supplier's days."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import F

from funanmart.catalog import change_log
from funanmart.catalog.tables import Table
from funanmart.purchasing import offers
from funanmart.purchasing.models import OrderSettings, Supplier
from funanmart.purchasing.tables import SUPPLIERS, TERMS
from funanmart.shops.models import Shop
from funanmart.uploads.supplier_files.known_goods import Bought
from funanmart.uploads.supplier_files.steps import Habit

LOOK_BACK = timedelta(days=365)
LEAST_PURCHASES, LARGEST_PACK = 2, 144  # for a pack that shows only in the quantities
# A supplier has fixed days if so many deliveries, and this share of them, came on at most so many weekdays.
LEAST_DELIVERIES, USUAL_SHARE, MOST_WEEKDAYS = 4, 0.8, 3


def of_products(shop: Shop, bought: Sequence[Bought]) -> list[Habit]:
    """`bought` is in the order of its days."""
    by_product: dict[int, list[Bought]] = defaultdict(list)
    for line in bought:
        by_product[line.product.kept_id].append(line)
    earlier = _earlier_quantities(shop)
    without_supplier = _emptied(shop, TERMS, "supplier_id")
    without_pack = _emptied(shop, TERMS, "pack_size")
    habits = []
    for product_id, lines in by_product.items():
        # Of suppliers who came equally often, the latest.
        suppliers = Counter(
            line.invoiced.supplier_id for line in reversed(lines) if line.invoiced.supplier_id
        )
        supplier_id = suppliers.most_common(1)[0][0] if suppliers else None
        theirs = [line for line in lines if line.invoiced.supplier_id == supplier_id]
        new = [_paid_quantity(line) for line in theirs if line.stored is None]
        habit = Habit(product_id=product_id)
        if product_id not in without_supplier:
            habit.supplier_id = supplier_id
        if product_id not in without_pack:
            habit.pack_size = _named_pack(theirs) or _common_pack([*earlier[product_id, supplier_id], *new])
        habits.append(habit)
    return habits


def _emptied(shop: Shop, table: Table, field: str) -> set[int]:
    """The rows in which a person has taken this value away. The next report must not put it back."""
    by_people = shop.changes.filter(cause__kind__in=(change_log.EDIT, offers.ChooseSupplier.kind))
    changes = by_people.filter(table=table.name, after__has_key=field).values_list(
        "row_id", "before", "after"
    )
    return {pk for pk, before, after in changes if before[field] and not after[field]}


def _paid_quantity(line: Bought) -> float:
    paid = [row for row in line.rows if row.unit_cost != 0]
    return sum((row.line.quantity - row.line.free) * row.size * row.product.merge_factor for row in paid)


def _named_pack(lines: list[Bought]) -> float | None:
    """The larger unit in which it was mostly bought, such as a dus."""
    sizes = Counter(row.size * row.product.merge_factor for line in lines for row in line.rows)
    size = sizes.most_common(1)[0][0]
    return size if size > 1 else None


def _common_pack(quantities: list[float]) -> float | None:
    """Purchases of 48, 24 and 72 show a pack of 24."""
    quantities = [quantity for quantity in quantities if quantity > 0]
    if len(quantities) < LEAST_PURCHASES or not all(
        float(round(each, 3)).is_integer() for each in quantities
    ):
        return None
    pack = math.gcd(*map(round, quantities))
    return float(pack) if 1 < pack <= LARGEST_PACK else None


def _earlier_quantities(shop: Shop) -> dict[tuple[int, int | None], list[float]]:
    """By product and supplier."""
    lines = shop.delivery_lines.standing().filter(
        delivery__day__gte=shop.today() - LOOK_BACK, delivery__order__from_outlet=None
    )
    paid = lines.annotate(paid=F("movement__quantity") - F("free")).exclude(unit_cost=0)
    quantities: dict[tuple[int, int | None], list[float]] = defaultdict(list)
    for product_id, supplier_id, quantity in paid.values_list(
        "movement__product", "delivery__order__supplier", "paid"
    ):
        quantities[product_id, supplier_id].append(quantity)
    return quantities


def order_weekdays(shop: Shop, bought: Sequence[Bought]) -> dict[int, list[int]]:
    """By supplier: the days on which to order, so that the goods come when they usually do.

    Only for a supplier whom the shop has neither set up nor ordered from, since "any day" may be a choice.
    """
    days: dict[int, set[date]] = defaultdict(set)
    suppliers: dict[int, Supplier] = {}
    for line in bought:
        if supplier := line.invoiced.supplier:
            suppliers[supplier.pk] = supplier
            days[supplier.pk].add(line.invoiced.day)
    recent = shop.deliveries.standing().filter(day__gte=shop.today() - LOOK_BACK)
    for supplier_id, day in recent.values_list("order__supplier", "day"):
        days[supplier_id].add(day)
    ordered_from = set(shop.orders.placed().exclude(sent_on=None).values_list("supplier", flat=True))
    left_alone = ordered_from | _emptied(shop, SUPPLIERS, "order_weekdays")
    lead_days = OrderSettings.for_shop(shop).lead_days
    found = {}
    for pk, supplier in suppliers.items():
        if pk not in left_alone and supplier.lead_days is None and (usual := _usual_weekdays(days[pk])):
            found[pk] = sorted((weekday - lead_days) % 7 for weekday in usual)
    return found


def _usual_weekdays(days: set[date]) -> list[int]:
    counts = Counter(day.weekday() for day in days)
    most = max(counts.values())
    usual = [weekday for weekday, count in counts.items() if count >= max(2, most / 2)]
    is_regular = sum(counts[weekday] for weekday in usual) >= USUAL_SHARE * len(days)
    return usual if is_regular and len(days) >= LEAST_DELIVERIES and len(usual) <= MOST_WEEKDAYS else []
