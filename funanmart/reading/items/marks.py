"""Whether 63.750 has decimals or thousands, in each column of an item list."""

from dataclasses import dataclass

from funanmart.reading.options import DECIMAL_MARKS, ColumnRole
from funanmart.reading.values import numbers
from funanmart.reading.values.cells import Cell
from funanmart.reading.values.numbers import Number

MONEY = (ColumnRole.COST, ColumnRole.PRICE, ColumnRole.MINIMUM_ORDER)
# A cost is within these multiples of its price. A misread mark puts it a thousand times off.
LEAST_COST, MOST_COST = 0.03, 30


@dataclass(frozen=True)
class Clues:
    chosen: str  # a key of DECIMAL_MARKS
    separator: str
    money_is_whole: bool  # the shop's currency has no cents
    is_own_sheet: bool


def decimal_marks(
    cells: dict[ColumnRole, list[Cell]], costs_and_prices: list[tuple[Cell, Cell]], clues: Clues
) -> dict[ColumnRole, str]:
    """By role, from the numbers in its columns. Raises Question."""
    parsed = {role: {cell: numbers.parse(cell) for cell in dict.fromkeys(own)} for role, own in cells.items()}
    every = [number for own in parsed.values() for number in own.values()]
    money = [number for role in MONEY for number in parsed.get(role, {}).values()]
    chosen, proven = DECIMAL_MARKS.get(clues.chosen, ""), numbers.proven_mark(every)
    # A till may write money one way and quantities another. Our own sheets do not.
    of_money = numbers.proven_mark(every if clues.is_own_sheet else money)
    of_money = of_money or chosen or _suggested_by_money(money, costs_and_prices, clues)
    marks = {}
    for role, own in parsed.items():
        doubtful = {cell: number for cell, number in own.items() if number.is_ambiguous}
        mark = numbers.proven_mark(own.values())
        if doubtful and not mark:
            if role in MONEY:
                mark = of_money or proven
            else:
                mark = chosen or proven or _padded_with_zeros(list(own.values())) or of_money
            mark = mark or numbers.likely_mark(list(doubtful.values()), clues.separator)
            if not mark:
                raise numbers.mark_question(next(iter(doubtful)))
        marks[role] = mark
    return marks


def _suggested_by_money(money: list[Number], costs_and_prices: list[tuple[Cell, Cell]], clues: Clues) -> str:
    doubtful = [number for number in money if number.is_ambiguous]
    if not doubtful:
        return ""
    if mark := _mark_that_gives_a_margin(costs_and_prices):
        return mark
    # Our own sheet has costs such as 833.333, from a carton's price divided by its pieces.
    if clues.is_own_sheet and (mark := numbers.likely_mark(doubtful, clues.separator)):
        return mark
    return numbers.money_mark(money) if clues.money_is_whole or any(n.is_money for n in money) else ""


def _mark_that_gives_a_margin(costs_and_prices: list[tuple[Cell, Cell]]) -> str:
    """From rows such as a cost of 950 beside a price of 1.200."""
    pairs = [(numbers.parse(cost), numbers.parse(price)) for cost, price in set(costs_and_prices)]
    telling = [(cost, price) for cost, price in pairs if cost.is_ambiguous != price.is_ambiguous]
    fits = {
        mark: sum(
            LEAST_COST * price.value(mark) < cost.value(mark) < MOST_COST * price.value(mark)
            for cost, price in telling
        )
        for mark in DECIMAL_MARKS.values()
    }
    return next((mark for mark, count in fits.items() if count > 2 * fits[numbers.OTHER_MARK[mark]]), "")


def _padded_with_zeros(quantities: list[Number]) -> str:
    """If every quantity looks like 36.000, these are decimals: no shop stocks only by the thousand."""
    written = [number for number in quantities if number.exists]
    if len(written) > 2 and all(number.is_ambiguous for number in written):
        return numbers.written_mark(written[0])
    return ""
