"""Cells that only an item list has: a stock with its units, and the days for ordering."""

import re

from funanmart.reading.values import numbers, words
from funanmart.reading.values.cells import Cell, text_of
from funanmart.reading.values.units import unit_name

# By their first three letters, in English and Indonesian.
WEEKDAYS = [
    ("mon", "sen"),
    ("tue", "sel"),
    ("wed", "rab"),
    ("thu", "kam"),
    ("fri", "jum"),
    ("sat", "sab"),
    ("sun", "min"),
]
_DAY_NUMBERS = {start: number for number, starts in enumerate(WEEKDAYS) for start in starts}
_UP_TO = re.compile(r"\s*(?:[-–—]|\bs[/.]?d\b\.?|\b(?:sampai|hingga|to)\b)\s*")
_BETWEEN = re.compile(r"[\s,;/&+]+")
_WITH_UNIT = re.compile(r"(-?\d[\d.,]*) ?([^\W\d_]+)\.?[ ,+]*")
LONGEST_STOCK = 60  # characters


def amounts_in(cell: Cell) -> list[tuple[Cell, str]] | None:
    """The numbers in "12", "3 SLOF" or "2 dus 5 pcs", each with its unit. None if it is no quantity."""
    if not isinstance(cell, str):
        return [(cell, "")]
    text = text_of(cell)
    if words.is_one_of(text, "sold_out"):
        return [(0.0, "")]
    if len(text) <= LONGEST_STOCK and not _WITH_UNIT.sub("", text):
        amounts: list[tuple[Cell, str]] = [
            (number, unit_name(unit)) for number, unit in _WITH_UNIT.findall(text)
        ]
    else:
        amounts = [(text, "")]
    parsed = [numbers.parse(number) for number, _ in amounts]
    return amounts if all(number.exists and not number.is_money for number in parsed) else None


def weekdays_in(text: str) -> list[int] | None:
    """Monday is 0. Empty for any day, and None if these are no weekdays."""
    if words.is_one_of(text, "any_day"):
        return []
    days: set[int] = set()
    for part in _BETWEEN.split(_UP_TO.sub("-", text.casefold()).strip()):
        if part in ("", "dan", "and", "setiap", "tiap", "every", "hari"):
            continue
        ends = [_DAY_NUMBERS[name[:3]] for name in part.split("-") if name[:3] in _DAY_NUMBERS]
        if len(ends) != part.count("-") + 1 or len(ends) > 2:
            return None
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return sorted(days) or None
