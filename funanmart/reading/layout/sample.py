"""What the first rows under a header show about each column."""

import re
from collections import defaultdict
from collections.abc import Callable
from statistics import median

from funanmart.reading.layout.header import Header, filled
from funanmart.reading.values import baskets, dates, numbers, units
from funanmart.reading.values.cells import Cell, Row, excerpt, name_key, text_of

EXAMPLES = 3
CELLS_TESTED = 100  # enough to tell what a column holds
_NUMBERING = re.compile(r"\S*\d\S*|.{0,30} #?[\d/-]+")


def examples(rows: list[Row], position: int, shown: Callable[[str], str] = str) -> tuple[str, ...]:
    """A column's first few different values, for the owner to see. `shown` may shorten or hide one."""
    found: dict[str, None] = {}
    for row in rows:
        if row[position] != "" and (text := shown(excerpt(row[position]))):
            found[text] = None
            if len(found) == EXAMPLES:
                break
    return tuple(found)


class Sample:
    def __init__(self, header: Header) -> None:
        self.rows = header.below
        self.year = header.year
        self.mark = ""

    def learn_mark(self, money: list[int]) -> None:
        """Takes the decimal mark from the columns of money, so that 2.000 beside 13000.00 is two."""
        self.mark = numbers.proven_mark(numbers.parse(cell) for p in money for cell in self.cells(p))

    def cells(self, position: int) -> list[Cell]:
        return [cell for cell in filled([row[position] for row in self.rows]) if cell != "-"]

    def texts(self, position: int) -> list[str]:
        return [text_of(cell) for cell in self.cells(position)]

    def share(self, position: int, test: Callable[[Cell], object]) -> float:
        cells = self.cells(position)[:CELLS_TESTED]
        return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0.0

    def is_blank(self, position: int) -> bool:
        return not self.cells(position)

    def has_dates(self, position: int) -> bool:
        return self.share(position, lambda cell: dates.is_date(cell, self.year)) >= 0.3

    def has_times(self, position: int) -> bool:
        return self.share(position, lambda cell: dates.time_of(cell) != dates.NO_TIME) >= 0.5

    def has_numbers(self, position: int) -> bool:
        return self.share(position, lambda cell: numbers.parse(cell).exists) >= 0.5

    def has_counts_with_units(self, position: int) -> bool:
        """As in "6 Btl" and "2 dus"."""
        return self.share(position, lambda cell: units.split_count(cell)[1]) >= 0.8

    def has_only_digits(self, position: int) -> bool:
        return self.share(position, lambda cell: text_of(cell).isdecimal()) >= 0.9

    def has_words(self, position: int) -> bool:
        return not (self.is_blank(position) or self.has_numbers(position))

    def has_baskets(self, position: int) -> bool:
        return baskets.are_counted(self.texts(position)[:CELLS_TESTED])

    def is_numbering(self, position: int) -> bool:
        """As of receipts: 1001, #1001 or INV/05/1001, but not "Beras 5kg"."""
        return self.share(position, lambda cell: _NUMBERING.fullmatch(excerpt(cell))) > 0.8

    def amounts(self, position: int) -> list[float]:
        """The column's number in every row, read as money is; NaN where there is none."""
        parsed = [numbers.parse(row[position]) for row in self.rows]
        mark = numbers.proven_mark(parsed) or self.mark or numbers.money_mark(parsed)
        return [number.value(mark) for number in parsed]

    def typical(self, position: int) -> float:
        return median([abs(amount) for amount in self.amounts(position) if abs(amount) > 0] or [0])

    def has_currency(self, position: int) -> bool:
        return self.share(position, lambda cell: numbers.parse(cell).is_money) > 0.3

    def has_whole_numbers(self, position: int) -> bool:
        return not any(amount % 1 > 0 for amount in self.amounts(position))

    def is_multiple(self, position: int, divisor: int) -> bool:
        pairs = zip(self.amounts(position), self.amounts(divisor), strict=True)
        ratios = [abs(a / b) for a, b in pairs if abs(a) > 0 and abs(b) > 0]
        whole = sum(ratio > 0.99 and abs(ratio - round(ratio)) < 0.01 for ratio in ratios)
        return whole > 0.7 * len(ratios)

    def never_repeats(self, position: int) -> bool:
        cells = self.cells(position)
        return len(set(cells)) == len(cells)

    def follows(self, position: int, key: int, usable: Callable[[str], object] = bool) -> bool:
        """Whether rows that agree in the `key` column mostly agree in this one too."""
        seen: dict[str, list[str]] = defaultdict(list)
        for row in self.rows:
            if usable(name := text_of(row[key])) and (value := text_of(row[position])):
                seen[name].append(name_key(value))
        repeated = [values for values in seen.values() if len(values) > 1]
        return 2 * sum(len(set(values)) > 1 for values in repeated) <= len(repeated)
