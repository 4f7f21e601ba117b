"""Which columns hold units and which money. "Jumlah" and "Amount" can be either."""

from collections import defaultdict
from itertools import pairwise
from math import gcd, isclose

from funanmart.reading.layout.columns import Columns
from funanmart.reading.layout.money_columns import ROUNDING, settle_money
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import units, words
from funanmart.reading.values.cells import Cell

LEAST_MONEY = 500  # a "Jumlah" that is typically this much is rupiah, not units
MOST_UNITS = 100  # "Sales" that are typically below this may be units
FEW_UNITS = 10  # an "Amount" that is typically no more than this may be units
LONG_NUMBER = 100_000  # this much under an unknown heading is an amount or an identifier
RISING_BY_CHANCE = 5  # more numbers than this that only rise are row numbers
_HINTS = {"quantity", "jumlah", "units", "sold", "weight", "volume", "count"}


def find_amounts(columns: Columns) -> None:
    sample = columns.sample

    def numeric(position: int) -> bool:
        return sample.has_numbers(position) or sample.is_blank(position)

    columns.take(ColumnRole.PRICE, test=numeric)
    columns.take(ColumnRole.TOTAL, test=numeric)
    if columns.has_days_across:
        return
    sample.learn_mark(columns.positions[ColumnRole.PRICE] + columns.positions[ColumnRole.TOTAL])
    _find_quantity(columns)
    settle_money(columns)
    sold = columns.first(ColumnRole.QUANTITY)
    if sold is not None and "net_quantity" not in columns.meanings[sold]:
        columns.take(ColumnRole.RETURNED, test=numeric)
        columns.take(
            ColumnRole.RETURNED, "vague_returned", lambda p: numeric(p) and _is_returns(columns, p, sold)
        )
    columns.take(ColumnRole.UNIT, test=lambda p: not numeric(p))


def _find_quantity(columns: Columns) -> None:
    sample = columns.sample

    def units(position: int) -> bool:
        return sample.has_numbers(position) and not sample.has_currency(position)

    def plain(position: int) -> bool:
        return columns.rank(position, "quantity") < words.LOOSE

    for kind, test in (
        ("net_quantity", units),
        ("quantity", lambda p: plain(p) and units(p)),
        ("vague_quantity", lambda p: units(p) and not _is_money(columns, p)),
        ("quantity", units),
        # A blank or unreadable column is still the quantity: without it, each line would count as one.
        ("quantity", plain),
        ("vague_quantity", lambda p: "jumlah" in columns.key(p) and not sample.has_numbers(p)),
        ("vague_total", lambda p: units(p) and _is_count(columns, p)),
        ("vague_total", lambda p: units(p) and _is_units_sold(columns, p)),
        ("quantity", sample.is_blank),
    ):
        columns.take(ColumnRole.QUANTITY, kind, test)
    if not columns.has(ColumnRole.QUANTITY):
        columns.give(
            ColumnRole.QUANTITY, [p for p in columns.free() if units(p) and _multiplies(columns, p)][:1]
        )
    if not columns.has(ColumnRole.QUANTITY):
        columns.give(ColumnRole.QUANTITY, counts_with_units(columns)[:1])


def counts_with_units(columns: Columns) -> list[int]:
    """Columns of "100 Pcs" and "6 Btl", whatever their heading. "500 ml" is a product's size."""

    def is_counted(cell: Cell) -> bool:
        unit = units.split_count(cell)[1]
        return units.is_unit(unit) and not units.is_measure(unit)

    return [
        position
        for position in columns.free()
        if not words.is_elsewhere(columns.header.labels[position])
        and not words.has_phrase(columns.header.labels[position], "pack_heading")
        and columns.meanings[position].keys() <= {"quantity", "vague_quantity"}
        and columns.sample.has_counts_with_units(position)
        and columns.sample.share(position, is_counted) >= 0.5
    ]


def _is_money(columns: Columns, position: int) -> bool:
    sample, price = columns.sample, columns.first(ColumnRole.PRICE)
    typical = sample.typical(position)
    if price is not None and sample.typical(price) > 1 and sample.is_multiple(position, price):
        return not columns.has(ColumnRole.TOTAL) or typical >= LEAST_MONEY
    return typical >= LEAST_MONEY and (price is None or typical >= 0.5 * sample.typical(price))


def _is_count(columns: Columns, position: int) -> bool:
    """An "Amount" of a few whole units, beside a column of money."""
    sample, money = columns.sample, columns.positions[ColumnRole.PRICE] + columns.positions[ColumnRole.TOTAL]
    few = sample.typical(position) <= FEW_UNITS and sample.has_whole_numbers(position)
    return few and bool(money) and not sample.is_multiple(position, money[0])


def _is_units_sold(columns: Columns, position: int) -> bool:
    """Bare "Sales" in small whole numbers. Takings would be multiples of each product's price."""
    sample = columns.sample
    if (
        "sales" not in columns.key(position)
        or not columns.product
        or columns.has(ColumnRole.PRICE, ColumnRole.TOTAL)
    ):
        return False
    if sample.typical(position) >= MOST_UNITS or not sample.has_whole_numbers(position):
        return False
    sold = defaultdict(list)
    for row, amount in zip(sample.rows, sample.amounts(position), strict=True):
        if amount > 0:
            sold[row[columns.product[0]]].append(int(amount))
    return 2 * sum(gcd(*amounts) == 1 for amounts in sold.values()) > len(sold)


def _multiplies(columns: Columns, position: int) -> bool:
    """Whether this column times the price gives the line's amount, whatever its heading."""
    price, total = columns.first(ColumnRole.PRICE), columns.first(ColumnRole.TOTAL)
    if price is None or total is None:
        return False
    lines = zip(*map(columns.sample.amounts, (position, price, total)), strict=True)
    fits = [
        isclose(units * each, paid, rel_tol=ROUNDING)
        for units, each, paid in lines
        if units != 1 and paid > 0
    ]
    return 2 * sum(fits) > len(fits)


def _is_returns(columns: Columns, position: int, quantity: int) -> bool:
    """A bare "Returns" is usually money, unless it stands by the quantity or never exceeds it."""
    sample = columns.sample
    pairs = zip(sample.amounts(position), sample.amounts(quantity), strict=True)
    within = [abs(returned) <= sold for returned, sold in pairs if abs(returned) > 0]
    if position == quantity + 1:
        return not sample.has_currency(position) and 2 * sum(within) >= len(within)
    return bool(within) and all(within) and sample.has_whole_numbers(position)


def possible_quantity(columns: Columns) -> int | None:
    """A column of numbers that nothing else explains, in a file without a known quantity."""
    sample = columns.sample
    for position, label in enumerate(columns.header.labels):
        key = columns.key(position)
        if position in columns.roles:
            few = sample.typical(position) < MOST_UNITS and sample.has_whole_numbers(position)
            may_be_quantity = "vague_total" in columns.meanings[position] and few
        else:
            may_be_quantity = not words.is_known(label) or bool(key & _HINTS) or key == {"product"}
        if position in columns.chosen or key & {"id", "code", "number"} or not may_be_quantity:
            continue
        amounts = sample.amounts(position)
        is_rising = all(a < b for a, b in pairwise(amounts))
        counts_rows = is_rising and len(amounts) > (RISING_BY_CHANCE if key else 1)
        small = sample.has_numbers(position) and 0 < sample.typical(position) < LONG_NUMBER
        if small and not counts_rows and not sample.has_currency(position):
            return position
    return None
