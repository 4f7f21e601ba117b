"""Reports that give the date once, in a heading above its lines."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from funanmart.reading.layout.columns import Columns
from funanmart.reading.layout.header import filled
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, padded, text_of


class Headings:
    """Walks down a report, and knows the date and status that the last heading gave."""

    def __init__(self, columns: Columns) -> None:
        self.header = columns.header
        self.product = columns.product
        self.quantity = columns.positions[ColumnRole.QUANTITY][0]
        self.other_dates = {p for p, label in enumerate(self.header.labels) if words.is_elsewhere(label)}
        self.under_date: set[int] = set()  # where a title row says "Date", even a bare number is one
        self.is_date = lru_cache(maxsize=10_000)(dates.is_written_date)
        name = self.header.sheet.name
        self.day: Cell = name if self.is_date(name, self.header.year) else ""
        self.status = ""
        self.count_below = 0  # of headings under the header

    def lines(self, rows: Iterable[Row]) -> Iterator[tuple[int, Row]]:
        """The filled rows under the header, with their line numbers. Headings and footers come emptied."""
        for line, row in enumerate(rows, 1):
            row = padded(row, len(self.header.cells))
            has_quantity = line > self.header.line and numbers.parse(row[self.quantity]).exists
            if (day := self._day_in(row, has_quantity and any(row[p] != "" for p in self.product))) != "":
                self.day = day
                self.status = next((t for t in map(text_of, filled(row)) if _is_status(t)), "")
                self.count_below += line > self.header.line
            elif line <= self.header.line:
                self.under_date |= {p for p, c in enumerate(row) if "date" in words.meanings(text_of(c))}
            if line > self.header.line and any(row):
                labels = [cell for cell in row if isinstance(cell, str) and cell.rstrip().endswith(":")]
                is_label = not all(map(words.is_total, labels))
                yield line, [""] * len(row) if day != "" or is_label else row

    def _day_in(self, row: Row, is_sale: bool) -> Cell:
        days = []
        label = ""
        for position, cell in enumerate(row):
            if cell == "" or (is_sale and position in self.other_dates):
                continue
            serial = not is_sale and position in self.under_date and dates.is_date(cell)
            if serial or (isinstance(cell, str) and self.is_date(cell, 0 if is_sale else self.header.year)):
                about = f"{label} {text_of(cell)}"
                if not (words.mentions(about, "other_date") or words.mentions(about, "total")):
                    days.append(cell)
            label = cell if isinstance(cell, str) else ""
        if len(set(days)) > 1 and (_is_period(row) or not self.under_date):
            return ""
        return days[0] if days else ""


def _is_status(text: str) -> bool:
    return len(words.split(text)) <= 2 and words.status(text) in ("cancelled", "refund", "refunded")


def _is_period(row: Row) -> bool:
    return any(words.mentions(text_of(cell), "period") for cell in filled(row))


def give_dates(columns: Columns) -> bool:
    """Whether headings date this sheet's lines. One date above a summary of a period does not."""
    if not (columns.product and columns.has(ColumnRole.QUANTITY)):
        return False
    headings, header = Headings(columns), columns.header
    days = [
        headings.day
        for _, row in headings.lines(header.sheet.head)
        if numbers.parse(row[headings.quantity]).exists
    ]
    if not days or days[0] == "":
        return False
    if len(set(days)) > 1:
        return True
    for row in header.sheet.head[: header.line - 1]:
        texts = [text_of(cell) for cell in filled(row)]
        written = {day for text in texts for day in dates.find(text)}
        if any(map(dates.is_period, texts)) or (_is_period(row) and len(written) != 1):
            return headings.count_below > 0 or bool(headings.under_date)
    return True
