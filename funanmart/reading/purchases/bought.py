"""Makes the lines of a purchase from one row: what came, in which unit, and at what cost."""

from dataclasses import replace
from datetime import date

from funanmart.reading import limits
from funanmart.reading.items.listing import NO_DATE, NO_NUMBER
from funanmart.reading.items.result import Amount, Problem
from funanmart.reading.lines.left_out import Reason
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases import statuses
from funanmart.reading.purchases.costs import agree, net_cost
from funanmart.reading.purchases.days import Days
from funanmart.reading.purchases.figures import Figures, is_piece, split_price, unit_and_size, units_in
from funanmart.reading.purchases.result import PurchaseLine
from funanmart.reading.purchases.rows import PurchaseRow, Walk
from funanmart.reading.values import words
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
NOTHING_CAME = gettext_noop("The quantity is 0.")
CONTRADICTION = gettext_noop(
    "Quantity times cost does not give the line's amount, so its cost was not taken."
)
PARTLY_RETURNED = gettext_noop(
    "“%(value)s” under “%(column)s” went back to the supplier, and was not subtracted."
)


class LeftOutError(Exception):
    """The row gives no line. `text` is that of the message which says why."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


class Bought:
    """For the rows of one sheet."""

    def __init__(self, walk: Walk, figures: Figures, days: Days, today: date | None) -> None:
        self.columns = walk.columns
        self.figures = figures
        self.days = days
        self.today = today
        self.statuses = statuses.Statuses(walk)
        self.has_days = any(row.fact(Role.DATE) for row in walk.rows)

    def lines(self, row: PurchaseRow, product: FileProduct) -> list[PurchaseLine]:
        """Several only if the row has units that cannot be converted. Raises LeftOutError."""
        if reason := self.statuses.reason_to_leave_out(row):
            raise LeftOutError(reason)
        self._check_day(row)
        unit, size = unit_and_size(row)
        cost_unit = split_price(row.cell(Role.COST))[1] or self.columns.unit(self.columns.first(Role.COST))
        came = self._amounts(row, Role.QUANTITY, unit or cost_unit)
        free = self._amounts(row, Role.FREE, came[0].unit if came else unit)
        self._check_quantities(row, came, free)
        unit = (came or free)[0].unit
        if (
            not cost_unit and len(row.positions[Role.QUANTITY]) > 1
        ):  # under "Dus" and "Pcs", it is the carton's
            cost_unit = self.columns.unit(row.positions[Role.QUANTITY][0])
        quantity, loose = _in_one_unit(came, unit, size)
        bonus, loose_bonus = _in_one_unit(free, unit, size)
        line = PurchaseLine(row.line, product, quantity + bonus, bonus, unit, expires_on=self._expiry(row))
        if quantity:
            line = self._with_cost(row, line, units_in(unit, cost_unit, size), size, has_loose=bool(loose))
        price = self.figures.money(row, self.columns.first(Role.PRICE))
        line = replace(
            line, unit_size=None if is_piece(unit) else size, price=price if price and price > 0 else None
        )
        other = PurchaseLine(row.line, product, expires_on=line.expires_on)
        lines = [line]
        lines += [replace(other, quantity=count, unit=name) for count, name in loose]
        lines += [replace(other, quantity=count, free=count, unit=name) for count, name in loose_bonus]
        self._report_returned(row)
        return lines

    def _check_day(self, row: PurchaseRow) -> None:
        day = self.days.bought_on(row.facts.get(Role.DATE, ""))
        if day is None and (self.has_days or self.columns.has(Role.DATE)):
            raise LeftOutError(Reason.BAD_DATE.value)
        if day and self.today and day > self.today:
            raise LeftOutError(Reason.FUTURE.value)

    def _amounts(self, row: PurchaseRow, role: Role, unit: str) -> list[Amount]:
        """Those that are not 0. One that names no unit gets that of its heading, or else `unit`."""
        amounts = []
        for position in row.positions[role]:
            counts = self.figures.counts(row.row[position])
            if counts is None and role == Role.QUANTITY:
                raise LeftOutError(Reason.BAD_QUANTITY.value)
            if counts is None and role == Role.FREE and not words.is_one_of(row.text(role), "no"):
                self.figures.report(row, position, NO_NUMBER)
            for count, own_unit in counts or ():
                if count:
                    amounts.append(Amount(count, own_unit or self.columns.unit(position) or unit))
        return amounts

    def _check_quantities(self, row: PurchaseRow, came: list[Amount], free: list[Amount]) -> None:
        counts = [amount.quantity for amount in (*came, *free)]
        money = [self.figures.value(row.cell(role)) or 0 for role in (Role.COST, Role.TOTAL)]
        if any(value < 0 for value in (*counts, *money)):
            raise LeftOutError(statuses.RETURN)
        if not sum(counts) <= limits.MAX_QUANTITY:
            raise LeftOutError(Reason.HUGE_QUANTITY.value)
        if counts:
            return
        if self._amounts(row, Role.ORDERED, ""):
            raise LeftOutError(statuses.ONLY_ORDERED)
        if self._amounts(row, Role.RETURNED, ""):
            raise LeftOutError(statuses.RETURN)
        raise LeftOutError(NOTHING_CAME if row.cells(Role.QUANTITY) else Reason.BAD_QUANTITY.value)

    def _with_cost(
        self,
        row: PurchaseRow,
        line: PurchaseLine,
        priced_units: float | None,
        size: float | None,
        has_loose: bool,
    ) -> PurchaseLine:
        """`priced_units` is how many of the unit that the cost is for make one of the line's unit."""
        cost = self.figures.money(row, self.columns.first(Role.COST))
        amount = self.figures.money(row, self.columns.first(Role.TOTAL))
        discounts = self.figures.discounts(row)
        is_free = (cost == 0 and not amount) or amount == 0 or 100 in discounts.percents
        if is_free or (not cost and not amount and self.statuses.says_free(row)):
            return replace(line, free=line.quantity)
        paid_for = line.quantity - line.free
        if has_loose:
            amount = None  # it includes the loose pieces, whose share is not known
        ordered = sum(each.quantity for each in self._amounts(row, Role.ORDERED, ""))
        if not cost or priced_units is None:
            unit_cost = amount / max(paid_for, ordered) if amount else None
            return replace(line, unit_cost=_rounded(unit_cost))
        cost *= priced_units
        if amount and ordered > 0 and agree(discounts.off(ordered * cost), amount):
            paid_for = ordered  # the amount is that of the order
        elif (
            amount
            and 0 < line.free < paid_for
            and agree(discounts.off((paid_for - line.free) * cost), amount)
        ):
            line = replace(line, quantity=paid_for)  # the quantity had the free goods in it already
            paid_for -= line.free
        # Two cartons may be priced by the piece, or 80 pieces by the carton.
        costs = (cost, cost * size, cost / size) if size and amount else (cost,)
        net_costs = (net_cost(paid_for, each, discounts, amount) for each in costs)
        unit_cost = next((each for each in net_costs if each is not None), None)
        if unit_cost is None:
            self.figures.problems.append(Problem(row.line, Message(CONTRADICTION), row.label))
        return replace(line, unit_cost=_rounded(unit_cost))

    def _expiry(self, row: PurchaseRow) -> date | None:
        if not row.cells(Role.EXPIRY) or words.is_one_of(row.text(Role.EXPIRY), "no_expiry"):
            return None
        day = self.days.expires_on(row.cell(Role.EXPIRY))
        if day is None:
            self.figures.report(row, row.positions[Role.EXPIRY][0], NO_DATE)
        return day if day and day.year >= 2000 else None  # some tills write 1899 or 1970 for no date

    def _report_returned(self, row: PurchaseRow) -> None:
        if self._amounts(row, Role.RETURNED, ""):
            self.figures.report(row, row.positions[Role.RETURNED][0], PARTLY_RETURNED)


def _in_one_unit(amounts: list[Amount], unit: str, size: float | None) -> tuple[float, list[Amount]]:
    """The sum of the amounts that can be given in `unit`, and the others."""
    total = 0.0
    others = []
    for amount in amounts:
        if factor := units_in(amount.unit, unit, size):
            total += amount.quantity * factor
        else:
            others.append(amount)
    return total, others


def _rounded(cost: float | None) -> float | None:
    rounded = round(cost or 0, 6)
    return rounded if 0 < rounded <= limits.MAX_MONEY else None
