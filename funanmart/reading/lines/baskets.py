"""Files with a whole receipt in one cell: split where every item has a count, and otherwise refused."""

import re

import numpy as np

from funanmart.reading import limits, refusals
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.lines.table import ROW_TOTAL, Cells, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.refusals import refusal
from funanmart.reading.values import baskets, numbers, words
from funanmart.reading.values.cells import excerpt

NAMES_TESTED = 200
# What holds for every item of a receipt. Its amount and its codes cannot be shared among them.
SHARED = (ColumnRole.DATE, ColumnRole.STATUS, ColumnRole.OUTLET, ColumnRole.NAME, ColumnRole.QUANTITY)
BASKET_SHARE = 0.2  # of the names; beside a column of quantities, it takes twice as many
_LIST = re.compile(r",\s+|,(?=\D)|\s*[;|]\s*|\s\+\s")
_COUNT = re.compile(r"^\d+ x |( x \d+)$")


def split(table: Table) -> Table:
    """With a line for each item. The receipt's own quantity is kept, to check the counts against."""
    names, quantity = table[ColumnRole.NAME], table[ColumnRole.QUANTITY]
    tested = [name for name in names.values[1:NAMES_TESTED] if not words.is_total(name)]
    # Some tills leave out the count of a lone item. Only a column of quantities makes that safe to read.
    has_lone_items = quantity.filled.any() and any(len(baskets.parse(name)) > 1 for name in tested)
    if not baskets.are_counted(tested, BASKET_SHARE if has_lone_items else baskets.COUNTED_SHARE):
        return table
    items = [baskets.parse(name) for name in names.values]
    has_several = any(len(own) > 1 for own in items)
    if not has_several and _are_multipacks(table, items):
        return table
    sizes = np.array([len(own) or 1 for own in items])
    if sizes[names.codes].sum() > limits.MAX_LINES:
        raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LINES)
    row = np.repeat(np.arange(len(names.codes)), sizes[names.codes])
    # Each new line's place among all the items: its basket's first item, plus its place in the basket.
    item = (np.cumsum(sizes) - sizes)[names.codes[row]] + np.arange(len(row)) - np.searchsorted(row, row)
    pairs = [pair for name, own in zip(names.values, items, strict=True) for pair in own or [(name, "")]]

    # A row that is no basket, such as a total, keeps its quantity. A negative row takes all its items back.
    is_item = np.array([bool(own) for own in items])[names.codes[row]]
    is_back = quantity.map(_is_negative) | table[ColumnRole.TOTAL].map(_is_negative)
    counts = [*(units for _, units in pairs), *(units and f"-{units.lstrip('-')}" for _, units in pairs)]
    own_count = np.where(is_item, item + len(pairs) * is_back[row], len(counts) + quantity.codes[row])
    columns = {
        role: [Cells(cells.codes[row], cells.values) for cells in own]
        for role, own in table.columns.items()
        if role in SHARED or not has_several
    }
    columns[ColumnRole.NAME] = [Cells.of([name for name, _ in pairs], item)]
    columns[ColumnRole.QUANTITY] = [Cells.of([*counts, *quantity.values], own_count)]
    columns[ROW_TOTAL] = [Cells(quantity.codes[row], quantity.values)]
    return Table(
        table.line[row], table.sheet[row], table.minute[row], table.receipt[row], table.shifted[row], columns
    )


def _is_negative(cell: str | float) -> bool:
    return numbers.parse(cell).value(".") < 0


def _are_multipacks(table: Table, items: list[list[tuple[str, str]]]) -> bool:
    """As "6 x Cola" is beside a quantity of 2."""
    counts = np.array([numbers.parse(own[0][1]).value(".") if own else np.nan for own in items])
    sold = np.abs(table[ColumnRole.QUANTITY].map(lambda cell: numbers.parse(cell).value("."), float))
    differs = (np.abs(counts[table[ColumnRole.NAME].codes]) != sold)[sold > 1]
    return bool(2 * differs.sum() > len(differs))


def refuse_uncounted(products: list[FileProduct], has_quantity: bool) -> None:
    """Refuses cells such as "Rice, Tea". In "Coffee, Large" the second part is never a product itself."""
    if any(product.code_from_file for product in products):
        return
    lists = {
        product.name: [_COUNT.sub("", words.plain(part)) for part in _LIST.split(product.name)]
        for product in products
    }
    leading = {parts[0] for parts in lists.values()}
    found = {name for name, parts in lists.items() if leading.intersection(filter(None, parts[1:]))}
    if not has_quantity:
        found.update(filter(baskets.parse, lists))
    if len(found) >= BASKET_SHARE * (2 if has_quantity else 1) * len(lists):
        raise refusal(refusals.BASKETS, example=excerpt(min(found)))
