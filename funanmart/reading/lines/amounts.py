"""The quantity and the money of each line."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats
from funanmart.reading.lines.table import Cells, Mask, Table
from funanmart.reading.options import DECIMAL_MARKS, ColumnRole
from funanmart.reading.values import numbers, words
from funanmart.reading.values.cells import excerpt
from funanmart.reading.values.numbers import Number
from funanmart.wording import Message, gettext_noop

MOST_LINES = 0.7  # the share that must fit a reading; discounts and weighed goods spoil the rest
LEAST_PAID, MOST_PAID = 0.3, 1.5  # of quantity times price, after discounts or with tax
ROUND_THOUSANDS = 50  # 1.200 and 1.250 may be thousands, but 1.255 looks like a weight


@dataclass(frozen=True)
class MarkClues:
    chosen: str  # keys of DECIMAL_MARKS
    remembered: str
    separator: str


class NumberColumn:
    def __init__(self, cells: Cells, kept: Mask) -> None:
        self.cells = cells
        self.parsed = [numbers.parse(cell) for cell in cells.values]
        self.used: dict[int, Number] = {c: self.parsed[c] for c in cells.used(kept) if self.parsed[c].exists}

    def read(self, mark: str) -> Floats:
        if len(self.parsed) == 1:  # a blank column, which need not take memory
            return np.broadcast_to(np.nan, self.cells.codes.shape)
        return np.array([number.value(mark) for number in self.parsed])[self.cells.codes]


class Amounts:
    def __init__(self, table: Table, kept: Mask, clues: MarkClues, notes: list[Message]) -> None:
        self.kept, self.clues, self.notes = kept, clues, notes
        price, total = (
            NumberColumn(table[ColumnRole.PRICE], kept),
            NumberColumn(table[ColumnRole.TOTAL], kept),
        )
        self.money = [*price.used.values(), *total.used.values()]
        mark = numbers.money_mark(self.money)
        self.price = price.read(numbers.proven_mark(price.used.values()) or mark)
        self.total = total.read(numbers.proven_mark(total.used.values()) or mark)
        self.mark = "."
        self.one_each = False
        self.quantity = self._quantity(table)

    def revenue(self, quantity: Floats) -> Floats:
        """Money follows the quantity where that was turned into a refund or reduced by returns."""
        total, changed = self.total.copy(), np.flatnonzero((quantity != self.quantity) & (self.quantity != 0))
        total[changed] *= quantity[changed] / self.quantity[changed]
        total[quantity < 0] = -np.abs(total[quantity < 0])
        unstated = np.isnan(total)
        total[unstated] = np.abs(self.price[unstated]) * quantity[unstated]
        return total

    def returned(self, table: Table) -> Floats | float:
        if ColumnRole.RETURNED not in table.columns:
            return 0.0
        returned = np.abs(np.nan_to_num(NumberColumn(table[ColumnRole.RETURNED], self.kept).read(self.mark)))
        # A column that was blank at the top of the file may turn out to say "Yes".
        whole = table[ColumnRole.RETURNED].map(lambda cell: words.is_one_of(str(cell), "yes"))
        returned[whole] = self.quantity[whole]
        returned[~(self.quantity >= 0)] = 0
        if returned[self.kept].sum() > np.nansum(np.abs(self.quantity[self.kept])):
            text = gettext_noop("The column of returns adds up to more than was sold, so it was not used.")
            self.notes.append(Message(text))
            return 0.0
        if count := np.count_nonzero(returned[self.kept]):
            text = gettext_noop("Lines with returned units, which were subtracted: %(count)s.")
            self.notes.append(Message(text, count=int(count)))
        return returned

    def _quantity(self, table: Table) -> Floats:
        if ColumnRole.QUANTITY not in table.columns:
            return self._without_quantities()
        column = NumberColumn(table[ColumnRole.QUANTITY], self.kept)
        self.mark = self._mark(column)
        quantity = column.read(self.mark)
        # Some tills fill in the quantity only for goods that are weighed.
        blank = ~column.cells.filled & ~(np.isnan(self.total) & np.isnan(self.price))
        if (blank & self.kept).sum() > 0.5 * self.kept.sum():
            return np.where(blank, self._without_quantities(), quantity)
        return quantity

    def _units_paid(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(np.abs(self.price) > 0, self.total / np.abs(self.price), np.nan)

    def _without_quantities(self) -> Floats:
        paid = self._units_paid()
        known = paid[self.kept & ~np.isnan(paid)]
        whole = np.abs(known - np.round(known)) < 0.01
        self.one_each = not (len(known) and whole.mean() > MOST_LINES and (np.abs(known) > 1.5).any())
        if self.one_each:
            self.notes.append(Message(gettext_noop("Each line without a quantity counts as one unit.")))
            return np.where((self.total < 0) | (self.price < 0), -1.0, 1.0)
        text = gettext_noop("Quantities were worked out by dividing each line's amount by its price.")
        self.notes.append(Message(text))
        return np.round(paid, 3)

    def _mark(self, column: NumberColumn) -> str:
        """The quantity's decimal mark: from its own values, else from the best of the other evidence."""
        quantities = list(column.used.values())
        ambiguous = {code: number for code, number in column.used.items() if number.is_ambiguous}
        if (mark := numbers.proven_mark(quantities)) or not ambiguous:
            return mark
        if mark := DECIMAL_MARKS.get(self.clues.chosen) or self._mark_that_adds_up(column):
            return mark
        code, number = next(iter(ambiguous.items()))
        written, mark = numbers.written_mark(number), numbers.proven_mark(self.money)
        # If every quantity looks like 1.000 or 35.000, these are decimals: no shop sells only by thousands.
        if len(ambiguous) == len(quantities) and (len(quantities) > 2 or (self.kept.sum() > 2 and not mark)):
            mark = written
        # Prices such as 6.500 only suggest a mark, so the quantities must be round as well.
        if not any(max(abs(n.point), abs(n.comma)) % ROUND_THOUSANDS for n in ambiguous.values()):
            mark = mark or numbers.money_mark(self.money)
        mark = mark or DECIMAL_MARKS.get(self.clues.remembered, "")
        mark = mark or numbers.likely_mark(list(ambiguous.values()), self.clues.separator)
        example = column.cells.values[code]
        if not mark:
            raise numbers.mark_question(example)
        if mark == written:
            text = gettext_noop(
                "In quantities such as “%(example)s”, the mark was read as separating decimals."
            )
        else:
            text = gettext_noop(
                "In quantities such as “%(example)s”, the mark was read as separating thousands."
            )
        self.notes.append(Message(text, example=excerpt(example)))
        return mark

    def _mark_that_adds_up(self, column: NumberColumn) -> str:
        """The mark under which quantity times price comes near the line's amount, discounts allowed for."""
        point, comma = np.abs(column.read(".")), np.abs(column.read(","))
        paid = np.abs(self._units_paid())
        lines = self.kept & (np.abs(point - comma) > 0) & (paid > 0)
        for mark, quantity in ((".", point), (",", comma)):
            ratio = paid[lines] / quantity[lines]
            if len(ratio) and ((ratio > LEAST_PAID) & (ratio < MOST_PAID)).mean() > MOST_LINES:
                return mark
        return ""
