"""Makes the lines of a supplier's price list: each product's pack, cost, minimum and price steps."""

import re
from collections import defaultdict
from dataclasses import replace
from math import isclose

from funanmart.reading import limits
from funanmart.reading.items.identities import REPEATED
from funanmart.reading.items.listing import NO_NUMBER
from funanmart.reading.items.result import Problem
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.bought import LeftOutError
from funanmart.reading.purchases.figures import Figures, is_piece, split_price, unit_and_size, units_in
from funanmart.reading.purchases.result import PurchaseLine
from funanmart.reading.purchases.rows import PurchaseRow
from funanmart.reading.values import units
from funanmart.reading.values.cells import excerpt, text_of
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
ROUNDING = 0.0005  # of a piece's price, where it was worked out from that of the pack
NO_PRICE = gettext_noop("The line has no price.")
_RANGE = re.compile(r"(?:>=|≥|min\.?)? ?(\d+) ?(?:\+|(?:-|–|s/d|to) ?\d+)? ?([^\W\d_]*)", re.IGNORECASE)


class Offer:
    """One row of a price list. Its line is for the whole pack wherever the row gives the pack's size."""

    def __init__(self, row: PurchaseRow, figures: Figures) -> None:
        self.row = row
        self.columns = row.columns
        self.figures = figures
        self.discounts = figures.discounts(row)
        self.unit, self.size = unit_and_size(row)
        self.priced_unit = self.unit  # the one in which the row gives its costs and quantities
        self.priced_units = 1.0  # so many of that make one `unit`

    def line(self, product: FileProduct) -> PurchaseLine:
        """Raises LeftOutError."""
        cost = self._base_cost()
        steps = self._steps()
        minimum = self._quantity(self.columns.first(Role.MINIMUM_QUANTITY))
        if cost is None and not steps:
            raise LeftOutError(NO_PRICE)
        if cost is None:  # the first step is the plain price, and says what the least order is
            least, cost = steps.pop(0)
            minimum = minimum or (least if least > 1 else None)
        if not 0 < cost <= limits.MAX_MONEY:
            raise LeftOutError(NO_PRICE)
        return PurchaseLine(
            self.row.line,
            product,
            unit=self.unit,
            unit_size=self.size,
            unit_cost=cost,
            minimum_quantity=minimum,
            price_steps=tuple(step for step in steps if 0 < step[1] <= limits.MAX_MONEY and step[1] != cost),
        )

    def _cost(self, position: int | None) -> float | None:
        cost = self.figures.money(self.row, position)
        return self.discounts.off(cost) if cost and cost > 0 else None

    def _base_cost(self) -> float | None:
        """Of one `unit`. Also settles which unit that is."""
        columns = self.columns
        pack, piece, plain = map(columns.first, (Role.PACK_COST, Role.PIECE_COST, Role.COST))
        pack_cost, piece_cost, cost = map(self._cost, (pack, piece, plain))
        if pack_cost and piece_cost and not self.size:
            pieces = round(pack_cost / piece_cost)
            if 1 < pieces <= limits.MAX_QUANTITY and isclose(
                pieces * piece_cost, pack_cost, rel_tol=ROUNDING
            ):
                self.size = float(pieces)
        pack_name = split_price(self.row.cell(Role.PACK_COST))[1] or columns.unit(pack)
        pack_name = pack_name or columns.unit(columns.first(Role.UNIT_SIZE))
        if is_piece(pack_name):  # "Isi (pcs)"
            pack_name = ""
        if not pack_name and not is_piece(self.unit):
            pack_name = self.unit
        if pack_cost and (self.size or not piece_cost):
            self.unit = self.priced_unit = pack_name
            return round(pack_cost, 6)
        if piece_cost:
            cost = piece_cost
            self.priced_unit = columns.unit(piece) or units.PIECE
        else:
            step_unit = columns.unit(columns.first(Role.STEP_COST)) if cost is None else ""
            self.priced_unit = split_price(self.row.cell(Role.COST))[1] or self.unit or step_unit
        self.unit = self.priced_unit
        if self.size and is_piece(self.priced_unit):
            self.unit = pack_name
            self.priced_units = self.size
        elif units.is_measure(self.priced_unit):
            self.size = None
        return cost and round(cost * self.priced_units, 6)

    def _steps(self) -> list[tuple[float, float]]:
        steps = {}
        quantity_columns = iter(self.row.positions[Role.STEP_QUANTITY])
        for position in self.row.positions[Role.STEP_COST]:
            heading = self.columns.meanings[position]
            if heading and heading.step:
                quantity = self._in_unit(heading.step, self.columns.unit(position))
            else:
                quantity = self._quantity(next(quantity_columns, None))
            cost = self._cost(position)
            if quantity and cost:
                steps[quantity] = round(cost * self.priced_units, 6)
        return sorted(steps.items())

    def _quantity(self, position: int | None) -> float | None:
        """Of a cell such as "5", "2 dus", "10+" or "10-49"."""
        if position is None:
            return None
        cell = self.row.row[position]
        if found := _RANGE.fullmatch(text_of(cell)):
            cell = f"{found[1]} {found[2]}"
        counts = self.figures.counts(cell)
        if counts is None:
            self.figures.report(self.row, position, NO_NUMBER)
        if not counts:
            return None
        return self._in_unit(counts[0].quantity, counts[0].unit or self.columns.unit(position))

    def _in_unit(self, quantity: float, unit: str) -> float | None:
        unit = unit or self.priced_unit
        if self.size and unit:  # the line is for the pack, which may have no name
            factor = 1 / self.size if is_piece(unit) else units_in(unit, self.unit, self.size)
        else:
            factor = units_in(unit, self.unit, None)
        return quantity * factor if factor and 0 < quantity * factor <= limits.MAX_QUANTITY else None


def join_repeats(lines: list[PurchaseLine], problems: list[Problem]) -> list[PurchaseLine]:
    """One line for each product and unit of a supplier. Rows with different minimums are its price steps."""
    groups = defaultdict(list)
    for line in lines:
        groups[line.product.code, units.unit_key(line.unit), line.unit_size].append(line)
    joined = []
    for group in groups.values():
        steps = sorted({(line.minimum_quantity or 1, line.unit_cost or 0) for line in group})
        first = min(group, key=lambda line: line.minimum_quantity or 1)
        if len(steps) == 1:
            joined.append(first)
        elif len(dict(steps)) == len(steps):
            joined.append(replace(first, price_steps=tuple(steps[1:])))
        else:
            reason = Message(REPEATED, lines=", ".join(str(line.line) for line in group[:10]))
            problems += [Problem(line.line, reason, excerpt(line.product.name)) for line in group]
    return joined
