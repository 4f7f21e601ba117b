"""Holds what was read against the file's own totals: of a row, of a group of lines, and of the whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Floats
from funanmart.reading.lines.amounts import LEAST_PAID, MOST_PAID, Amounts
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.structure import pseudo_items
from funanmart.reading.lines.table import ROW_TOTAL, Cells, Mask, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import numbers
from funanmart.wording import Message, gettext_noop

UNITS_DIFFER = gettext_noop(
    "The file's total on line %(line)s is %(stated)s units, but the lines that were read add up to %(read)s."
)
MONEY_DIFFERS = gettext_noop(
    "The file's total on line %(line)s is an amount of %(stated)s, "
    "but the lines that were read add up to %(read)s."
)
PRICES_DIFFER = gettext_noop(
    "On most lines, such as line %(line)s, the quantity times the price is far from the line's amount. "
    "Check which column is what."
)
# A till's total may or may not take in these lines. Any other line that was left out is missing from ours.
MAY_BE_IN_A_TOTAL = (
    (Reason.OTHER_OUTLET, Reason.FUTURE, Reason.STRAY_DATE, Reason.NOT_A_PRODUCT),
    (Reason.UNPAID, Reason.REFUNDED),
    (Reason.CANCELLED, Reason.NOT_A_SALE),
    (Reason.LEDGER,),
)
BEFORE_TAX = 0.75  # the least share of a receipt's total that its subtotal has
MONEY_ROUNDING = 0.001  # as a share of the total

Places = NDArray[np.intp]


class Figure(NamedTuple):
    """The units or the money of every line."""

    cells: Cells
    written: Floats
    counted: Floats  # with refunds and returns taken off


def mismatches(
    table: Table, sieve: Sieve, amounts: Amounts, quantity: Floats, across: ColumnRole | None
) -> list[Message]:
    """At most one message of each kind. `across` is the role that the headings across the top have."""
    found = [*_row_totals(table, sieve, amounts), *_line_amounts(table, sieve, amounts)]
    if sieve.because(Reason.TOTAL).any():
        units = Figure(table[ColumnRole.QUANTITY], amounts.quantity, quantity)
        money = Figure(table[ColumnRole.TOTAL], amounts.total, amounts.revenue(quantity))
        groups = _Groups(table, sieve, across, [units, money])
        found += [
            *groups.differing(units, UNITS_DIFFER, 1),
            *groups.differing(money, MONEY_DIFFERS, BEFORE_TAX),
        ]
    return found


def _readings(cells: Cells, lines: Places) -> Floats:
    """By either decimal mark: a total may be the only number that is long enough to have a mark."""
    codes, places = np.unique(cells.codes[lines], return_inverse=True)
    parsed = [numbers.parse(cells.values[code]) for code in codes]
    return np.array([[number.value(mark) for number in parsed] for mark in ".,"])[:, places]


def _rounding(values: Floats) -> float:
    """A total of weights may be shown without its decimals."""
    return 0.51 if (np.nan_to_num(values) % 1).any() else 0.001


def _row_totals(table: Table, sieve: Sieve, amounts: Amounts) -> Iterator[Message]:
    """For rows that became several lines: days or products across the top, and baskets."""
    if ROW_TOTAL not in table.columns:
        return
    starts = np.flatnonzero(np.r_[True, (np.diff(table.line) != 0) | (np.diff(table.sheet) != 0)])
    read = np.add.reduceat(np.nan_to_num(amounts.quantity), starts)
    stated = _readings(table[ROW_TOTAL], starts)
    differs = (np.abs(stated - read) > _rounding(amounts.quantity)).all(axis=0)
    for row in np.flatnonzero(differs & np.logical_or.reduceat(sieve.kept, starts))[:1]:
        yield _message(UNITS_DIFFER, table.line[starts[row]], stated[:, row], read[row])


def _line_amounts(table: Table, sieve: Sieve, amounts: Amounts) -> Iterator[Message]:
    with np.errstate(divide="ignore", invalid="ignore"):
        paid = np.abs(amounts.total / (amounts.price * amounts.quantity))
    priced = sieve.kept & np.isfinite(paid) & (paid > 0)
    far = priced & ((paid < LEAST_PAID) | (paid > MOST_PAID))
    if 2 * far.sum() > priced.sum():
        yield Message(PRICES_DIFFER, line=str(table.line[far.argmax()]))


def _message(text: str, line: int, readings: Floats, read: float) -> Message:
    stated = min(readings, key=lambda reading: abs(reading - read))
    shown = [int(value) if value % 1 == 0 else float(value) for value in np.round([stated, read], 3)]
    return Message(text, line=str(line), stated=shown[0], read=shown[1])


class _Groups:
    """A total sums the lines from itself back, or on, to another total, a heading, a day or a sheet's end."""

    def __init__(self, table: Table, sieve: Sieve, across: ColumnRole | None, figures: list[Figure]) -> None:
        # With days or products across the top, a row of totals sums each column.
        column = table[across].codes if across else np.zeros(len(table.line), np.int32)
        order = np.argsort(column, kind="stable")
        self.table, self.order, self.kept = table, order, sieve.kept
        is_total = sieve.because(Reason.TOTAL)
        self.totals = np.flatnonzero(is_total[order])
        self.lines = order[self.totals]
        new_part = np.r_[True, (np.diff(column[order]) != 0) | (np.diff(table.sheet[order]) != 0)]
        self.parts = np.flatnonzero(np.r_[new_part, True])
        new_day = np.r_[True, np.diff(table[ColumnRole.DATE].codes[order]) != 0] & (across is None)
        is_edge = new_part | new_day | sieve.because(Reason.TOTAL, Reason.HEADING)[order]
        self.edges = np.flatnonzero(np.r_[is_edge, True])
        # Totals with no sale between them, such as a subtotal and the total after tax, are judged together.
        self.block = np.cumsum(new_part | self.kept[order])[self.totals]
        self.figures = figures
        self.covers: list[Mask] = [sieve.kept, sieve.kept | (pseudo_items(table) & ~is_total)]
        for reasons in MAY_BE_IN_A_TOTAL:
            if (lines := sieve.because(*reasons)).any():
                self.covers.append(self.covers[-1] | lines)

    def differing(self, figure: Figure, text: str, least_share: float) -> Iterator[Message]:
        stated = np.nan_to_num(_readings(figure.cells, self.lines))
        block, size = self.block, np.abs(stated).max(axis=0)
        largest = np.zeros(block.max() + 1)
        np.maximum.at(largest, block, size)
        # Totals by category under a table add up only together.
        together = np.array([np.bincount(block, reading)[block] for reading in stated])
        fits = self._are_sums(stated) & (size >= least_share * largest[block]) | self._are_sums(together)
        wrong = (np.bincount(block, fits) == 0)[block] & (size == largest[block]) & (size > 0)
        for total in np.flatnonzero(wrong)[:1]:
            read = min(
                self._likely_sums(figure, total), key=lambda each: np.abs(stated[:, total] - each).min()
            )
            yield _message(text, self.table.line[self.lines[total]], stated[:, total], read)

    def _likely_sums(self, figure: Figure, total: int) -> list[float]:
        """Of the lines since the total before it, or of all lines if it may be the grand total."""
        running, place = self._running(figure.counted, self.kept), self.totals[total]
        part = np.searchsorted(self.parts, place, "right")
        first, last = self.parts[part - 1], self.parts[part]
        before = max([first, *self.totals[self.block < self.block[total]][-1:]])
        group, whole = running[place] - running[before], running[last] - running[first]
        if (self.block == self.block[total]).sum() > 1:
            return [group, whole]
        return [group or whole]

    def _running(self, values: Floats, lines: Mask) -> Floats:
        return np.r_[0, np.cumsum(np.where(lines, np.nan_to_num(values), 0)[self.order])]

    def _are_sums(self, stated: Floats) -> Mask:
        """Of units or of money, whichever column they are in: a footer does not keep to the columns."""
        fits = np.zeros(stated.shape, bool)
        for figure, share in zip(self.figures, (0, MONEY_ROUNDING), strict=True):
            slack = _rounding(figure.written[self.kept]) + share * np.abs(stated)
            for running in (
                self._running(v, c) for v in (figure.written, figure.counted) for c in self.covers
            ):
                edges = np.sort(running[self.edges])
                for wanted in (running[self.totals] - stated, running[self.totals] + stated):
                    fits |= np.searchsorted(edges, wanted - slack) < np.searchsorted(edges, wanted + slack)
        return (fits & (stated != 0)).any(axis=0)
