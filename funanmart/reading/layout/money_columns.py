"""Which column is the price of one unit and which the amount of the line. Headings often mislead."""

from collections import defaultdict
from itertools import pairwise
from math import isclose

from funanmart.reading.layout.columns import Columns
from funanmart.reading.options import ColumnRole

ROUNDING = 0.02  # the share by which two amounts may differ and still be the same
LEAST_REPEATS = 3  # fewer neighbouring lines have equal amounts by chance


def settle_money(columns: Columns) -> None:
    """Once the quantity is known, corrects what the headings suggested by what the values show."""
    if (total := columns.guessed(ColumnRole.TOTAL)) is not None and _is_per_receipt(columns, total):
        columns.release(total)
    for kind in ("total", "vague_total"):
        columns.take(
            ColumnRole.TOTAL,
            kind,
            lambda p: columns.sample.has_numbers(p) and not _is_per_receipt(columns, p),
        )
    for role, other in ((ColumnRole.PRICE, ColumnRole.TOTAL), (ColumnRole.TOTAL, ColumnRole.PRICE)):
        if (position := columns.guessed(role)) is not None and _behaves_as(columns, position) is other:
            columns.release(position)
            if not columns.has(other):
                columns.give(other, [position])
    if not columns.has(ColumnRole.TOTAL):
        columns.take(ColumnRole.PRICE, "vague_price", columns.sample.has_numbers)


def _behaves_as(columns: Columns, position: int) -> ColumnRole | None:
    """When more of a product is sold, its price stays the same and its amount grows in step."""
    quantity, sample = columns.first(ColumnRole.QUANTITY), columns.sample
    if quantity is None or not columns.product:
        return None
    product = columns.product + columns.positions[ColumnRole.VARIANT]
    sold = defaultdict(list)
    for row, units, money in zip(
        sample.rows, sample.amounts(quantity), sample.amounts(position), strict=True
    ):
        if units > 0 and money > 0:
            sold[tuple(row[p] for p in product)].append((units, money))
    growths = [
        (units / units_before, money / money_before)
        for lines in sold.values()
        for (units_before, money_before), (units, money) in pairwise(lines)
        if not isclose(units, units_before, rel_tol=2 * ROUNDING)
    ]
    if 2 * sum(money == 1 for _, money in growths) > len(growths):
        return ColumnRole.PRICE
    if 2 * sum(isclose(units, money, rel_tol=ROUNDING) for units, money in growths) > len(growths):
        return ColumnRole.TOTAL
    return None


def _is_per_receipt(columns: Columns, position: int) -> bool:
    """Whether the amount is blank on a receipt's later lines, or the same on all of them."""
    receipt, rows = columns.first(ColumnRole.RECEIPT), columns.sample.rows
    if receipt is None or not columns.product:
        return False
    product = columns.product[0]
    sales = [row for row in rows if row[product] != ""]
    amounts = [
        (above[position], row[position])
        for above, row in pairwise(sales)
        if row[receipt] in ("", above[receipt]) and row[product] != above[product]
    ]
    if all(own == "" for _, own in amounts):
        return bool(amounts)
    # In a shop with one price for everything, the lines' own amounts are all equal too.
    varied = len(set(amounts)) > 1
    return len(amounts) >= LEAST_REPEATS and varied and all(above == own for above, own in amounts)
