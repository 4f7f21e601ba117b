"""The numbers in a purchase file's cells, each read with the decimal mark of its kind."""

import math
import re

from funanmart.reading import limits
from funanmart.reading.items import marks
from funanmart.reading.items.cells import amounts_in
from funanmart.reading.items.listing import NO_NUMBER, ShopFacts
from funanmart.reading.items.result import Amount, Problem
from funanmart.reading.options import DECIMAL_MARKS, ColumnRole
from funanmart.reading.purchases.costs import Discounts, agree
from funanmart.reading.purchases.headings import is_unit
from funanmart.reading.purchases.labels import FIGURES
from funanmart.reading.purchases.rows import MONEY, Block, PurchaseRow
from funanmart.reading.values import numbers, units, words
from funanmart.reading.values.cells import Cell, excerpt, text_of
from funanmart.reading.values.numbers import Number
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
COUNTED = (Role.QUANTITY, Role.ORDERED, Role.FREE, Role.RETURNED, Role.MINIMUM_QUANTITY, Role.STEP_QUANTITY)
OTHER_MONEY = (Role.PRICE, Role.DISCOUNT, Role.INVOICE_DISCOUNT, Role.INVOICE_TOTAL)
TOO_LARGE = gettext_noop("“%(value)s” under “%(column)s” is too large to be real.")
_PER_UNIT = re.compile(r"(.*\d)(?:,-)? ?(?:/|per ) ?([^\W\d_]+)")  # "110.000/dus"
# "40", "isi 40", "40 pcs/dus" and "24 x 600 ml" give a number of pieces. "600 ml" does not.
_SIZE = re.compile(r"(?:isi |@ ?|1 ?x ?(?=\d+$|\d+ ?x))?(\d+) ?(?:$|[x×*] ?\d|([^\W\d_]+)\b)")
# "Dus (40)" and "1 karton isi 24".
_SIZED_UNIT = re.compile(r"(?:1 ?)?([^\W\d_]+)\W*(?:isi|of|x)?\W*(\d+) ?([^\W\d_]*)\W*")


class Figures:
    """A cell that should hold a number and does not is reported in `problems`."""

    def __init__(self, blocks: list[Block], shop: ShopFacts, problems: list[Problem]) -> None:
        """Raises Question if nothing shows whether 1.200 has decimals or thousands."""
        self.problems = problems
        rows = [row for block in blocks for row in block.rows]
        columns = rows[0].columns
        money = _money_cells(blocks)
        counts = [
            number
            for row in rows
            for role in COUNTED
            for cell in row.cells(role)
            for number, _ in amounts_in(cell) or ()
        ]
        pairs = [(row.cell(Role.COST), row.cell(Role.PRICE)) for row in rows]
        chosen = columns.options.decimal_mark or _mark_that_multiplies(rows)
        clues = marks.Clues(chosen, columns.header.sheet.separator, shop.money_is_whole, is_own_sheet=False)
        self.money_mark = marks.decimal_marks({Role.COST: money}, pairs, clues)[Role.COST]
        self.count_mark = self._mark_of_quantities(rows)
        if not self.count_mark:
            every = {Role.COST: money, Role.QUANTITY: counts}
            self.count_mark = marks.decimal_marks(every, pairs, clues)[Role.QUANTITY]

    def _mark_of_quantities(self, rows: list[PurchaseRow]) -> str:
        """A quantity of 1.500 at 14.000 is one and a half if the amount is 21.000."""
        fitting = set()
        for row in rows:
            quantity, cost, amount = _factors(row)
            if quantity.is_ambiguous:
                each = cost.value(self.money_mark)
                money = amount.value(self.money_mark)
                fitting |= {
                    mark for mark in DECIMAL_MARKS.values() if agree(quantity.value(mark) * each, money)
                }
        return fitting.pop() if len(fitting) == 1 else ""

    def value(self, cell: Cell) -> float | None:
        """An amount of money. None if the cell has none within the limit."""
        value = numbers.parse(split_price(cell)[0]).value(self.money_mark)
        return value if abs(value) <= limits.MAX_MONEY else None

    def money(self, row: PurchaseRow, position: int | None) -> float | None:
        cell = "" if position is None else row.row[position]
        if position is None or _is_empty(cell):
            return None
        if words.is_one_of(text_of(cell), "free_goods"):
            return 0
        value = self.value(cell)
        if value is None:
            self.report(row, position, TOO_LARGE if numbers.parse(cell).exists else NO_NUMBER)
        return value

    def counts(self, cell: Cell) -> list[Amount] | None:
        """Of "12" or "2 dus 5 pcs". Empty for an empty cell, and None for one that is no quantity."""
        if _is_empty(cell):
            return []
        written = amounts_in(cell)
        if written is None:
            return None
        return [
            Amount(numbers.parse(n).value(self.count_mark), "" if unit == "x" else unit)
            for n, unit in written
        ]

    def discounts(self, row: PurchaseRow) -> Discounts:
        percents: list[float] = []
        money = 0.0
        for role in (Role.DISCOUNT_PERCENT, Role.DISCOUNT):
            for position in row.positions[role]:
                text = text_of(row.row[position])
                if _is_empty(text):
                    continue
                is_money = role == Role.DISCOUNT or numbers.parse(text).is_money
                if is_money and "%" not in text and "+" not in text:
                    money += abs(self.money(row, position) or 0)
                elif (chain := percents_in(text)) is not None:
                    percents += chain
                else:
                    self.report(row, position, NO_NUMBER)
        return Discounts(tuple(filter(None, percents)), money)

    def report(self, row: PurchaseRow, position: int, text: str) -> None:
        column = row.columns.header.label_or_number(position)
        reason = Message(text, value=excerpt(row.row[position]), column=column)
        self.problems.append(Problem(row.line, reason, row.label))


def _money_cells(blocks: list[Block]) -> list[Cell]:
    cells = []
    for block in blocks:
        for row in block.rows:
            cells += [split_price(cell)[0] for role in (*MONEY, *OTHER_MONEY) for cell in row.cells(role)]
        cells += [each.values[-1].cell for each in block.footer if each.values and each.kind in FIGURES]
    return cells


def _factors(row: PurchaseRow) -> tuple[Number, Number, Number]:
    """The row's quantity, cost and amount."""
    quantity = numbers.parse(units.split_count(row.cell(Role.QUANTITY))[0])
    return quantity, numbers.parse(row.cell(Role.COST)), numbers.parse(row.cell(Role.TOTAL))


def _mark_that_multiplies(rows: list[PurchaseRow]) -> str:
    """A key of DECIMAL_MARKS, from rows such as 10 at 125 for 1,250. Empty if the rows do not tell."""
    telling = set()
    for quantity, cost, amount in set(map(_factors, rows)):
        fitting = [
            name
            for name, mark in DECIMAL_MARKS.items()
            if agree(quantity.value(mark) * cost.value(mark), amount.value(mark))
        ]
        if len(fitting) == 1 and not quantity.is_ambiguous:
            telling.add(fitting[0])
    return telling.pop() if len(telling) == 1 else ""


def _is_empty(cell: Cell) -> bool:
    """An accountant's format writes nothing as "Rp -"."""
    text = text_of(cell)
    return text.strip("-–— ").casefold() in ("", *words.CURRENCIES) or words.is_one_of(text, "no_number")


def percents_in(text: str) -> list[float] | None:
    """Of "5", "2,5%" or "10+5". None if these are no percentages."""
    parsed = [numbers.parse(part.strip("%() ")) for part in text.split("+")]
    # No discount is in the thousands of percent, so 2.500 is two and a half.
    percents = [min(abs(number.value(".")), abs(number.value(","))) for number in parsed]
    return percents if all(percent <= 100 for percent in percents) else None


def split_price(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit of "110.000/dus". Any other cell comes back as it is, with no unit."""
    priced = _PER_UNIT.fullmatch(text_of(cell)) if isinstance(cell, str) and len(cell) < 50 else None
    return (priced[1], units.unit_name(priced[2])) if priced else (cell, "")


def unit_and_size(row: PurchaseRow) -> tuple[str, float | None]:
    """The row's unit and the pieces in a pack, from its own columns or from a unit such as "Dus isi 40"."""
    unit = row.text(Role.UNIT).casefold()[: words.LONGEST_HEADING]
    packing = row.text(Role.UNIT_SIZE).casefold()[: words.LONGEST_HEADING]
    size = math.nan
    for text in (unit, packing):
        if (sized := _SIZED_UNIT.fullmatch(text)) and is_unit(sized[1]):
            unit = sized[1] if text == unit or not unit else unit
            size = math.nan if units.is_measure(sized[3]) else float(sized[2])
    if numbers.parse(packing).exists and not words.split(packing)[-1].isalpha():
        number = numbers.parse(packing)
        size = number.value(numbers.money_mark([number]))
    elif math.isnan(size) and (counted := _SIZE.match(packing)) and not units.is_measure(counted[2] or ""):
        size = float(counted[1])
    elif not unit and is_unit(packing):  # "Kemasan: Dus"
        unit = packing
    if numbers.parse(unit).exists:
        unit = ""
    return units.unit_name(unit), size if 1 < size <= limits.MAX_QUANTITY else None


def is_piece(unit: str) -> bool:
    return units.unit_key(unit) in units.SINGLES


def units_in(unit: str, other: str, size: float | None) -> float | None:
    """How many of `other` one `unit` is, where a pack has `size` pieces. None if that is not known."""
    if not unit or not other or units.unit_key(unit) == units.unit_key(other):
        return 1.0
    if fixed := units.fixed_size(unit, other):
        return fixed
    if size and is_piece(unit) != is_piece(other):
        return size if is_piece(other) else 1 / size
    return None
