"""Numbers as people and tills write them, and which mark a column uses for decimals."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from funanmart.reading.options import Choice, Question
from funanmart.reading.values import words
from funanmart.reading.values.cells import Cell, excerpt, text_of
from funanmart.wording import Message, gettext_noop

OTHER_MARK = {".": ",", ",": "."}
_LONGEST = 40  # characters
_LARGEST = 1e18  # sums of anything larger could overflow
_PARTS = re.compile(r"(\D*?)([.,]?\d(?:[\d.,' ’]*\d)?(?:e[-+]?\d{1,3})?)(\D*)")
_FRACTION = re.compile(r"(?:(\d+) )?([1-7])[/⁄]([2348])")
_GLUED_FRACTION = re.compile(r"(?<=\d)(?=[¼½¾])")
_NOTATION = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ’]\d{{2,3}})*[{group}' ’]\d{{3}})([{mark}]\d+)?(e.*)?")
    for mark, group in OTHER_MARK.items()
}
_GROUPING = {mark: str.maketrans(mark, ".", f"{group}' ’") for mark, group in OTHER_MARK.items()}


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN where it cannot be."""

    point: float = math.nan
    comma: float = math.nan
    is_money: bool = False

    @property
    def exists(self) -> bool:
        return not (math.isnan(self.point) and math.isnan(self.comma))

    @property
    def is_ambiguous(self) -> bool:
        return abs(self.point - self.comma) > 0

    def value(self, mark: str) -> float:
        """A number that can be read only one way, such as 1,5, is read that way whatever the mark."""
        first, second = (self.comma, self.point) if mark == "," else (self.point, self.comma)
        return second if math.isnan(first) else first


@lru_cache(maxsize=4096, typed=True)  # quantities and prices repeat
def parse(cell: Cell) -> Number:
    if not isinstance(cell, str):
        return Number(cell, cell) if math.isfinite(cell) else Number()
    text = text_of(cell).lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _GLUED_FRACTION.sub(" ", text)).replace("−", "-")
    if len(text) > _LONGEST:
        return Number()
    if fraction := _FRACTION.fullmatch(text):
        value = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        return Number(value, value)
    text = text.removesuffix(",-").removesuffix(".-").replace("rp.", "rp")
    if not (parts := _PARTS.fullmatch(text)):
        return Number()
    before, digits, after = parts.groups()
    is_money = _is_money(before, after) if before or after else False
    if is_money is None:
        return Number()
    sign = -1 if "-" in before or after.strip() == "-" or ("(" in before and ")" in after) else 1
    return Number(sign * _read(digits, "."), sign * _read(digits, ","), is_money)


def _is_money(before: str, after: str) -> bool | None:
    """Whether the text around the digits is a currency; None if it is neither that nor a unit."""
    after = after.replace("/", " ", 1) if words.plain(after) in words.UNITS else after  # 72.00/kg
    signs = [c for c in before + after if not c.isalpha() and c not in " +-()@.×"]
    around = set(words.split(f"{before} {after}"))
    if any(unicodedata.category(c) != "Sc" for c in signs) or around - words.CURRENCIES - words.UNITS:
        return None
    return bool(signs or around & words.CURRENCIES)


def _read(digits: str, mark: str) -> float:
    if not _NOTATION[mark].fullmatch(digits):
        return math.nan
    value = float(digits.translate(_GROUPING[mark]))
    return value if value < _LARGEST else math.nan


def proven_mark(numbers: Iterable[Number]) -> str:
    """The decimal mark that these numbers prove, or "" if they prove neither or both."""
    marks = {
        "," if math.isnan(n.point) else "."
        for n in numbers
        if math.isnan(n.point) != math.isnan(n.comma)  # as for 1,5 or 1.277.500
    }
    return marks.pop() if len(marks) == 1 else ""


def money_mark(numbers: Iterable[Number]) -> str:
    """Money seldom has three decimals, so in 6.500 the point separates thousands."""
    numbers = list(numbers)
    doubtful = next((n for n in numbers if n.is_ambiguous), None)
    return proven_mark(numbers) or (OTHER_MARK[written_mark(doubtful)] if doubtful else "")


def written_mark(ambiguous: Number) -> str:
    return "." if abs(ambiguous.point) < abs(ambiguous.comma) else ","


def likely_mark(ambiguous: list[Number], separator: str) -> str:
    """The decimal mark that goes with a CSV file's separator, unless the numbers look like thousands."""
    marks = set(map(written_mark, ambiguous))
    if marks == {","} and separator == ";":
        return ","
    if marks == {"."} and separator == "," and all(n.comma % 10 for n in ambiguous):
        return "."
    return ""


def mark_question(example: Cell) -> Question:
    number, text = parse(example), excerpt(example)
    choices = []
    for name, value in (("point", number.point), ("comma", number.comma)):
        if abs(value) < 1000:
            label = gettext_noop("“%(example)s” has decimals: it is about %(value)s")
        else:
            label = gettext_noop("“%(example)s” is in the thousands: it is %(value)s")
        choices.append(Choice(name, Message(label, example=text, value=str(round(value)))))
    ask = gettext_noop("Does the mark in “%(example)s” separate decimals or thousands?")
    return Question(Message(ask, example=text), "decimal_mark", choices)
