"""On which days a supplier takes an order and delivers it. Days are ordinals."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count, islice, takewhile
from typing import NamedTuple


class Dates(NamedTuple):
    order_on: int
    arrives: int
    next_order_on: int
    next_arrives: int


@dataclass(frozen=True)
class Timetable:
    lead_days: int
    days_between: int  # of orders, where any weekday will do
    weekdays: Collection[int] = ()  # none: any. Monday is 0
    closed: Sequence[tuple[int, int]] = ()  # first and last days

    def dates(self, today: int) -> Dates:
        first = self.order_day_from(today)
        second = self.order_day_after(first)
        return Dates(first, self.delivery_day(first), second, self.delivery_day(second))

    def order_day_from(self, day: int) -> int:
        weekdays = self.weekdays or range(7)
        return next(each for each in self.open_days(day) if date.fromordinal(each).weekday() in weekdays)

    def order_day_after(self, ordered_on: int) -> int:
        return self.order_day_from(ordered_on + (1 if self.weekdays else self.days_between))

    def delivery_day(self, ordered_on: int) -> int:
        """Days on which the supplier is closed bring a delivery no nearer."""
        return next(islice(self.open_days(ordered_on), self.lead_days, None))

    def open_days_between(self, first: int, end: int) -> int:
        return sum(1 for _ in takewhile(lambda day: day < end, self.open_days(first)))

    def open_days(self, since: int) -> Iterator[int]:
        return (day for day in count(since) if not any(first <= day <= last for first, last in self.closed))
