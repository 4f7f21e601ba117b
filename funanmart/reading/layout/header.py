"""Finds the row, or the two rows, that name a sheet's columns."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

from funanmart.reading.files.sheet import HEADER_WITHIN, Sheet
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, excerpt, padded, text_of

DAYS_OF_A_MONTH = 5  # so many numbers in a run head the days of a month
TITLE_CELLS = 16  # a fuller row is part of a table
_ESSENTIAL = {"date", "name", "quantity", "vague_quantity"}


@dataclass(frozen=True, eq=False)
class Header:
    sheet: Sheet
    line: int  # the header's last line, which is also the number of rows to skip
    cells: Row
    height: int = 1

    @cached_property
    def labels(self) -> list[str]:
        return [text_of(cell)[: words.LONGEST_HEADING] for cell in self.cells]

    @cached_property
    def titles(self) -> list[str]:
        """The texts above the header, and the sheet's name."""
        rows = (
            filled(row) for row in self.sheet.head[: self.line - 1] if len(row) - row.count("") < TITLE_CELLS
        )
        return [self.sheet.name, *(text_of(cell) for row in rows for cell in row)]

    @cached_property
    def year(self) -> int:
        return dates.year_in(self.titles)

    @cached_property
    def month(self) -> tuple[int, int] | None:
        titles = [*reversed(self.titles), f"{self.sheet.name} {self.year}"]  # "Mei", with the year in a title
        return next(filter(None, map(dates.month_in, titles)), None)

    @cached_property
    def days(self) -> dict[int, Cell]:
        """The dates across the top, by position."""
        if sum(any(map(str.isdigit, label)) for label in self.labels) < 2:
            return {}
        above = self.sheet.head[self.line - 2] if self.line > 1 else []
        return days_across(self.cells, above, self.month, self.year)

    @cached_property
    def below(self) -> list[Row]:
        """The first rows under the header, without blank rows, lone titles and repeats of the header."""
        own = self.sheet.head[self.line - self.height : self.line]
        rows = (row for row in self.sheet.head[self.line :] if row not in own and len(filled(row)) > 1)
        return [padded(row, len(self.cells)) for row in rows]

    @cached_property
    def signature(self) -> str:
        names = ["<day>" if p in self.days else words.plain(label) for p, label in enumerate(self.labels)]
        return hashlib.sha256("\n".join(names).rstrip().encode()).hexdigest()[:32]

    def label(self, position: int) -> str:
        return excerpt(self.cells[position])

    def label_or_number(self, position: int) -> str:
        return self.label(position) or f"#{position + 1}"


def filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def _spread(row: Row, width: int) -> Row:
    """A row in which each merged heading is repeated over the columns it covers."""
    spread: Row = []
    for cell in padded(row, width):
        spread.append(cell if text_of(cell) or not spread else spread[-1])
    return spread


def days_across(row: Row, above: Row, month: tuple[int, int] | None, year: int) -> dict[int, Cell]:
    """The cells of a row that are dates, or the days of a month that a title names."""
    texts = {position: text for position, cell in enumerate(row) if (text := text_of(cell))}
    numbered = {p: int(text) for p, text in texts.items() if text.isdecimal() and len(text) < 9}
    steps = [b - a for a, b in pairwise(numbered.values())]
    if not numbered:
        return {p: text for p, text in texts.items() if dates.is_written_date(text, year)}
    if steps and all(0 < abs(step) < 100 for step in steps) and all(dates.is_date(row[p]) for p in numbered):
        return {p: row[p] for p in numbered}
    if steps.count(1) >= max(DAYS_OF_A_MONTH - 1, 0.8 * len(steps)) and max(numbered.values()) <= 31:
        over = _spread(above, len(row))
        months = {p: dates.month_in(f"{text_of(over[p])} {year or ''}".strip()) or month for p in numbered}
        return {p: f"{m[0]}-{m[1]}-{numbered[p]}" if m else str(numbered[p]) for p, m in months.items()}
    return {}


@lru_cache(maxsize=4096)
def is_value(cell: Cell) -> bool:
    return numbers.parse(cell).exists or dates.is_written_date(cell)


def _joined(top: Row, bottom: Row, knows: Callable[[str], object]) -> Row:
    """One row of headings out of two."""
    width = max(len(top), len(bottom))
    days_on_top = sum(map(dates.is_written_date, top)) > 1
    cells: Row = []
    for own, group, cell in zip(padded(top, width), _spread(top, width), padded(bottom, width), strict=True):
        text = text_of(cell)
        if not text:
            cells.append(own)
        elif days_on_top and dates.is_written_date(group):
            cells.append(group if words.meanings(text).keys() & {"quantity", "vague_quantity"} else cell)
        else:
            both = f"{text_of(group)} {text}"
            cells.append(both if group != cell and len(filled(top)) > 1 and knows(both) else cell)
    return cells


def candidates(sheet: Sheet, knows: Callable[[str], object]) -> Iterator[Header]:
    """Every row near the top that could be the header, alone and joined with the row above."""
    rows = sheet.head[:HEADER_WITHIN]
    width = max(map(len, sheet.head), default=0)
    for index, row in enumerate(rows):
        cells = filled(row)
        if len(cells) < 2:
            continue
        header = Header(sheet, index + 1, padded(row, width))
        values = sum(is_value(cell) and not words.is_code(text_of(cell)) for cell in cells)
        if values and not (_may_be_days(cells) and len(header.days) >= values and _heads_numbers(header)):
            if len(cells) > 4 * values and sum(bool(knows(text_of(cell))) for cell in cells) > 2:
                yield header  # with a column or two headed by a year or a rate
            elif len(cells) > 2 and _numbers_products(cells):
                yield header
            continue
        yield header
        top = rows[index - 1] if index else []
        if filled(top) and not any(numbers.parse(cell).exists for cell in top):
            yield Header(sheet, index + 1, padded(_joined(top, row, knows), width), 2)


def stacked(sheet: Sheet) -> Iterator[Header]:
    """Tally's headers of three rows: "Particulars" on the first, then "Closing Balance" over "Quantity"."""
    rows = sheet.head[:HEADER_WITHIN]
    width = max(map(len, rows), default=0)
    for index, (group, bottom) in enumerate(pairwise(rows)):
        first_cells = [text_of(row[0]) if row else "" for row in rows[max(0, index - 3) : index + 2]]
        if first_cells[-1] or first_cells[-2] or not (filled(group) and filled(bottom)):
            continue
        names = [(above, text) for above, text in enumerate(reversed(first_cells)) if text]
        if names and words.is_listed(names[0][1]) and not any(map(is_value, filled([*group, *bottom]))):
            pairs = zip(_spread(group, width), padded(bottom, width), strict=True)
            cells: Row = [f"{text_of(upper)} {text_of(lower)}".strip() for upper, lower in pairs]
            rows_above, cells[0] = names[0]
            yield Header(sheet, index + 2, cells, rows_above + 1)


def _numbers_products(cells: Row) -> bool:
    """As in "Date, 101, 102"."""
    first, *others = map(text_of, cells)
    return (
        words.key(first) == {"date"}
        and len(set(others)) == len(others)
        and not any(map(dates.is_date, others))
    )


def _may_be_days(cells: Row) -> bool:
    """A quick test that spares most rows of sales the search for days across the top."""
    values = list(filter(is_value, cells[:50]))
    days = sum(map(dates.is_date, values))
    return len(values) > 1 and (days == len(values) or (not days and len(values) >= DAYS_OF_A_MONTH))


def _heads_numbers(header: Header) -> bool:
    """Whether the row's dates stand above numbers, and so are not a sale's own dates."""
    cells = filled([row[position] for row in header.below[:30] for position in list(header.days)[:30]])
    return 2 * sum(numbers.parse(c).exists and not dates.is_date(c) for c in cells) > len(cells)


def _fit(header: Header) -> tuple[bool, int, int, int]:
    """Sorts headers: by whether they describe sales, known headings, fewer rows and then more cells."""
    ranks = [words.meanings(label) for label in header.labels if label]
    kinds = {kind for meanings in ranks for kind in meanings}
    clear = {min(meanings, key=lambda kind: kind.startswith("vague")) for meanings in ranks if meanings}
    score = sum(1 if kind.startswith("vague") else 2 for kind in clear)
    across = len(header.days) > 1
    if across:  # under dates that span several columns, the lower row says which column has the units
        lower = header.sheet.head[header.line - 1]
        score += 3 + (header.height > 1 and not any(map(is_value, filled(lower))))
    product = kinds & {"name", "code", "barcode", "vague_name", "vague_code"}
    amount = kinds & {"quantity", "net_quantity", "vague_quantity"}
    return bool(across or (product and amount)), score, -header.height, len(filled(header.cells))


def find_header(sheet: Sheet) -> Header | None:
    """The row that names most of what a sale consists of; of equals, the widest and then the first."""
    header = max(candidates(sheet, words.is_listed), key=_fit, default=None)
    return header and aligned(header, lambda label: words.meanings(label).keys() & _ESSENTIAL)


def aligned(header: Header, is_essential: Callable[[str], object]) -> Header:
    """Printed reports centre a heading over merged columns, so its values may stand one column aside."""
    cells = list(header.cells)
    half = len(header.below) / 2
    counts = [len(filled([row[position] for row in header.below])) for position in range(len(cells))]
    for position, label in enumerate(header.labels):
        if label and not counts[position] and is_essential(label):
            beside = (p for p in (position + 1, position - 1) if 0 < p < len(cells) and counts[p] > half)
            if (free := next((p for p in beside if not text_of(cells[p])), None)) is not None:
                cells[free], cells[position] = cells[position], ""
    return header if cells == header.cells else replace(header, cells=cells)
