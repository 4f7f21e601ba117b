"""The days of a purchase file: of each invoice, of its payment, and of each product's expiry."""

import re
from calendar import monthrange
from dataclasses import replace
from datetime import date, timedelta

from funanmart.reading.options import DATE_ORDERS, ColumnRole
from funanmart.reading.purchases.rows import Block
from funanmart.reading.values import dates
from funanmart.reading.values.cells import Cell, text_of
from funanmart.reading.values.date_order import Clues, read_dates
from funanmart.wording import Message

Role = ColumnRole
_DAYS_OF_CREDIT = re.compile(r"(?:net |tempo |kredit |n/)?(\d{1,3}) ?(?:hari|hr|days?)?", re.IGNORECASE)
_MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])[-/.](?:20)?(\d\d)")


class Days:
    def __init__(self, blocks: list[Block], clues: Clues, notes: list[Message]) -> None:
        """Raises Question if nothing shows which number is the day and which the month."""
        rows = [row for block in blocks for row in block.rows]
        bought = _without_times([row.facts.get(Role.DATE, "") for row in rows])
        later = [row.facts.get(Role.DUE_DATE, "") for row in rows]
        later += [each.values[0].cell for block in blocks for each in block.footer if each.kind == "due_date"]
        later += [row.cell(Role.EXPIRY) for row in rows]
        later = _without_times(later)
        neighbours = (*clues.neighbours, *filter(None, map(dates.parse, later)))
        days = read_dates(bought, replace(clues, neighbours=neighbours), notes)
        # Due dates and expiry dates lie in the future, and are written in the same order as the others.
        written = [dates.parse(cell, clues.year) for cell in bought]
        pairs = [(each, day) for each, day in zip(written, days, strict=True) if each]
        orders = [order for order in DATE_ORDERS if all(each.read(order) == day for each, day in pairs)]
        chosen = orders[0] if len(orders) == 1 else clues.chosen
        later_days = read_dates(later, replace(clues, chosen=chosen, today=None, year=0), notes)
        self._bought = dict(zip(bought, days, strict=True))
        self._later = dict(zip(later, later_days, strict=True))

    def bought_on(self, cell: Cell) -> date | None:
        return self._bought.get(dates.split_time(cell)[0])

    def due_on(self, cell: Cell, bought_on: date | None) -> date | None:
        """From a date, or from days of credit such as "14 hari"."""
        if credit := _DAYS_OF_CREDIT.fullmatch(text_of(cell)):
            return bought_on and bought_on + timedelta(days=int(credit[1]))
        day = self._later.get(dates.split_time(cell)[0])
        return None if day and bought_on and day < bought_on else day

    def expires_on(self, cell: Cell) -> date | None:
        """Goods marked "05/2027" keep until the end of that month."""
        if day := self._later.get(dates.split_time(cell)[0]):
            return day
        text = text_of(cell)
        numeric = _MONTH_AND_YEAR.fullmatch(text)
        month = (2000 + int(numeric[2]), int(numeric[1])) if numeric else dates.month_in(text)
        return date(*month, monthrange(*month)[1]) if month else None


def _without_times(cells: list[Cell]) -> list[Cell]:
    return list(dict.fromkeys(dates.split_time(cell)[0] for cell in dict.fromkeys(cells) if cell != ""))
