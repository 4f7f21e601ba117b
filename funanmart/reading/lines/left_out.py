"""The lines that do not count as sales, and why."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from funanmart.reading import limits
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.values.cells import excerpt
from funanmart.wording import Message, gettext_noop


class Reason(Enum):
    SHIFTED = gettext_noop("The line has more cells than there are columns.")
    HEADING = gettext_noop("The line is a title, a heading or a remark.")
    TOTAL = gettext_noop("The line is a total or a subtotal.")
    FIGURE = gettext_noop("The line is a figure of the report, such as revenue or profit, not a product.")
    NO_PRODUCT = gettext_noop("The line names no product.")
    LEDGER = gettext_noop("The line is a payment or a receipt's summary, not a product.")
    NOT_A_PRODUCT = gettext_noop("The line is a fee, a discount or a typed-in amount, not a product.")
    CANCELLED = gettext_noop("The sale was cancelled.")
    UNPAID = gettext_noop("The order has not been paid yet.")
    REFUNDED = gettext_noop("The sale was refunded in full.")
    NOT_A_SALE = gettext_noop("The line is a purchase or another change of stock, not a sale.")
    OTHER_OUTLET = gettext_noop("The sale is from another outlet.")
    BAD_DATE = gettext_noop("The date is missing or cannot be read.")
    BAD_QUANTITY = gettext_noop("The quantity is missing or is not a number.")
    HUGE_QUANTITY = gettext_noop("The quantity is too large to be real.")
    FUTURE = gettext_noop("The date is in the future.")
    STRAY_DATE = gettext_noop("The date is far from all the others.")

    @property
    def message(self) -> Message:
        return Message(self.value)


_REASONS = list(Reason)


@dataclass(frozen=True)
class LeftOutRow:
    """Only these three cells are kept: the others may be about customers or staff."""

    line: int  # as a spreadsheet numbers it
    reason: Message
    date: str
    product: str
    quantity: str
    sheet: str = ""


@dataclass(frozen=True)
class LeftOut:
    rows: list[LeftOutRow] = field(default_factory=list)  # up to MAX_LEFT_OUT_ROWS for each reason
    counts: dict[Reason, int] = field(default_factory=dict)

    @property
    def total(self) -> int:
        return sum(self.counts.values())


class Sieve:
    """Which lines of a table still count. Each line is left out once, for the first reason found."""

    def __init__(self, table: Table, sheets: list[str]) -> None:
        self.table = table
        self.sheets = sheets
        self.kept: Mask = np.ones(len(table.line), bool)
        self.reasons = np.zeros(len(table.line), np.int8)  # places in _REASONS
        self.rows: list[tuple[int, LeftOutRow]] = []
        self.counts: dict[Reason, int] = {}

    def because(self, *reasons: Reason) -> Mask:
        return ~self.kept & np.isin(self.reasons, [_REASONS.index(reason) for reason in reasons])

    def leave_out(self, lines: Mask, reason: Reason, show_cells: bool = True) -> None:
        """Cells are not shown for lines that do not follow the columns: they could hold anything."""
        dropped = np.flatnonzero(lines & self.kept)
        self.kept[dropped], self.reasons[dropped] = False, _REASONS.index(reason)
        table = self.table
        day, quantity = table[ColumnRole.DATE], table[ColumnRole.QUANTITY]
        products = table.every(ColumnRole.NAME, ColumnRole.CODE, ColumnRole.PARENT_CODE)
        for index in dropped[: self._room_after_counting(reason, len(dropped))]:
            product = next((cells.at(index) for cells in products if cells.at(index)), "")
            cells = (day.at(index), product, quantity.at(index)) if show_cells else ("", "", "")
            self._list(table.sheet[index], table.line[index], reason, *map(excerpt, cells))

    def leave_out_titles(self, sheet: int, lines: list[int]) -> None:
        """For the rows above a header, which are not in the table."""
        for line in lines[: self._room_after_counting(Reason.HEADING, len(lines))]:
            self._list(sheet, line, Reason.HEADING, "", "", "")

    def _room_after_counting(self, reason: Reason, count: int) -> int:
        before = self.counts.get(reason, 0)
        if count:
            self.counts[reason] = before + count
        return max(0, limits.MAX_LEFT_OUT_ROWS - before)

    def _list(self, sheet: int, line: int, reason: Reason, date: str, product: str, units: str) -> None:
        self.rows.append(
            (sheet, LeftOutRow(int(line), reason.message, date, product, units, self.sheets[sheet]))
        )

    def left_out(self) -> LeftOut:
        in_order = sorted(self.rows, key=lambda pair: (pair[0], pair[1].line))
        return LeftOut([row for _, row in in_order], self.counts)
