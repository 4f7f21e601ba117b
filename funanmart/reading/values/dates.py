"""Dates and times as they are written. A time zone is ignored: a sale stays on the day that was printed."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from funanmart.reading.values import words
from funanmart.reading.values.cells import Cell, text_of

NO_TIME = -1
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = (32_874, 73_051)  # the years 1990 to 2099, as a spreadsheet counts days
_LONGEST = 100

_ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(?::[\d.]*)?(?:Z| ?[-+][\d:]+)?")
_CLOCK = re.compile(
    r"(?:(?<=\d)T|(?<![\d:]))(\d{1,2})[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?(?: ?([ap])\.? ?m\b\.?)?"
    r"(?:Z| ?(?:GMT|UTC)? ?[-+]\d\d:?(?:\d\d)?(?![-/.\d]))?",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"(\d[-/. ]\d{2,4},? (?:pukul )?\d{1,2})\.(\d\d)(?:\.\d\d)?( ?[A-Za-z]{2,4})?$")
_NAMED_CLOCK = re.compile(r"\b(?:pukul|jam) (\d\d?)\.(\d\d)", re.IGNORECASE)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[ T_]?\d{4}|[ T_]?\d{6})?")
_MAY_NAME_MONTH = re.compile(r"[^\W\d]{3}(.*\d{4}|\W*(\d\d?\w{0,2}\W+)?\d\d\W*$)|\d{4}\W*[^\W\d]{3}")
_NUMERIC = re.compile(r"(?<![\w/.])(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?(?:\2|月) ?(\d{1,4})(?![\d/]|\.\d)")


class Written(NamedTuple):
    """The three numbers of a date as they stand, and their order if the writing itself shows it."""

    first: int
    second: int
    third: int
    order: str = ""

    def read(self, order: str) -> date | None:
        parts = dict(zip(self.order or order, self[:3], strict=True))
        year = parts["y"]
        if year < 100:
            year += 2000 if year < 69 else 1900
        with suppress(ValueError):
            return date(year, parts["m"], parts["d"]) if 1899 <= year < 2200 else None
        return None


def split_time(cell: Cell) -> tuple[Cell, int]:
    """The cell without its time of day, and that time in minutes or NO_TIME."""
    if not isinstance(cell, str):
        return (cell // 1, int(cell % 1 * 1440)) if cell % 1 > 0 else (cell, NO_TIME)
    if stamp := _ISO_STAMP.fullmatch(cell):
        return stamp[1], _minutes(stamp[2])
    text = unicodedata.normalize("NFKC", text_of(cell))[:_LONGEST]
    if serial := _SERIAL.fullmatch(text):
        return split_time(float(f"{serial[1]}.{serial[2] or 0}"))
    if compact := _COMPACT.fullmatch(text):
        return "-".join(compact.groups()), NO_TIME
    text = _DOTTED_CLOCK.sub(r"\1:\2\3", text)
    if not (clock := _CLOCK.search(text)):
        return text, NO_TIME
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
    return _CLOCK.sub(" ", text).strip(" ,"), hour * 60 + int(clock[2])


@lru_cache(maxsize=1440)
def _minutes(clock: str) -> int:
    return int(clock[:2]) * 60 + int(clock[3:])


def last_time(text: str) -> int:
    """In minutes, or NO_TIME. Of a period, as in "1 May 08:00 - 3 May 14:30", it is the end's."""
    text = _NAMED_CLOCK.sub(r"\1:\2", text[:_LONGEST])
    clocks = list(_CLOCK.finditer(text))
    return split_time(clocks[-1][0].lstrip("T") if len(clocks) > 1 else text)[1]


def time_of(cell: Cell) -> int:
    """The minutes since midnight in a column of times."""
    if isinstance(cell, str) and re.fullmatch(r"\d\d?\.\d\d(\.\d\d)?", cell):
        cell = cell.replace(".", ":")
    return split_time(cell)[1]


def parse(cell: Cell, year: int = 0) -> Written | None:
    """The one date in a cell that has no time. `year` completes a date such as "4 May"."""
    if not isinstance(cell, str):
        if _SERIALS[0] <= cell < _SERIALS[1]:
            day = _SERIAL_ZERO + timedelta(days=int(cell))
            return Written(day.year, day.month, day.day, "ymd")
        return parse(split_time(text_of(cell))[0]) if _COMPACT.fullmatch(text_of(cell)) else None
    in_cell = find(cell)
    if not in_cell and year:
        short = re.fullmatch(r"\d\d?([-/.])\d\d?", cell)
        in_cell = find(f"{cell}{short[1] if short else ' '}{year}")
    # A period, such as "1 May 2026 - 31 May 2026", is not a date.
    return in_cell[0] if len(set(in_cell)) == 1 and not is_period(cell) else None


def find(text: str) -> list[Written]:
    """Every date in a text."""
    if len(text) > _LONGEST or not any(map(str.isdigit, text)):
        return []
    in_text = [
        Written(int(a), int(b), int(c), "ymd" if len(a) == 4 else "")
        for a, _, b, c in _NUMERIC.findall(text)
        if len(a) == 4 or (len(a) <= 2 and len(c) in (2, 4))
    ]
    if not in_text and re.fullmatch(r"\d\d? \d\d? \d{4}", text):
        return find(text.replace(" ", "/"))
    in_text = in_text or _with_month_names(text)
    return [
        written for written in in_text if written.read("dmy") or written.read("mdy") or written.read("ymd")
    ]


def _month_marked(text: str) -> str:
    """The numbers and months of a text, as in "4 M5 2026"; any other word becomes a question mark."""
    months = words.months()
    parts = (word for word in words.split(text) if word not in ("st", "nd", "rd", "th", "de", "of", "er"))
    return " ".join(w if w.isdecimal() else f"M{months[w]}" if w in months else "?" for w in parts)


def _with_month_names(text: str) -> list[Written]:
    if not _MAY_NAME_MONTH.search(text):
        return []
    marked = _month_marked(text)
    for order, pattern in (
        ("dmy", r"\b(\d\d?) M(\d+) (\d{4})\b"),
        ("mdy", r"M(\d+) (\d\d?) (?:\? )?(\d{4})\b"),
        ("ymd", r"\b(\d{4}) M(\d+) (\d\d?)\b"),
        ("dmy", r"\b(\d\d?) M(\d+) (\d\d)\b"),
        ("mdy", r"M(\d+) (\d\d?) (\d\d)\b"),
    ):
        if matches := re.findall(pattern, marked):
            return [Written(int(a), int(b), int(c), order) for a, b, c in matches]
    return []


def is_period(text: str) -> bool:
    """Whether the text spans days, as "1 - 31 Mei 2026" and "01/05/2026 s/d 31/05/2026" do."""
    if len(set(find(text))) > 1:
        return True
    shortened = r"(?<![\w/.-])\d\d? (M\d+ )?(\? ){0,2}\d\d? M\d+ \d{4}|M\d+ \d\d? (\? )?(M\d+ )?\d\d? \d{4}"
    return any(map(str.isalpha, text)) and bool(re.search(shortened, _month_marked(text)))


def is_date(cell: Cell, year: int = 0) -> bool:
    return parse(split_time(cell)[0], year) is not None


def is_written_date(cell: Cell, year: int = 0) -> bool:
    """As `is_date`, but a bare number does not count: it could as well be a price."""
    day = split_time(cell)[0]
    return isinstance(day, str) and not text_of(cell).isdigit() and parse(day, year) is not None


def month_in(text: str) -> tuple[int, int] | None:
    """The year and month that a title names, as in "Penjualan Mei 2026"."""
    if "20" not in text:
        return None
    text = text[:_LONGEST]
    named = {(int(y), int(m)) for m, y in re.findall(r"M(\d+) (?:\? )?(20\d\d)\b", _month_marked(text))}
    if numeric := re.fullmatch(r"(20\d\d)-(0[1-9]|1[0-2])(?:-01)?", text):
        named.add((int(numeric[1]), int(numeric[2])))
    return named.pop() if len(named) == 1 else None


def year_in(texts: list[str]) -> int:
    """The one year that these titles name, or 0."""
    years = {year for text in texts for year in re.findall(r"(?<!\d)20\d\d(?!\d)", text)}
    return int(years.pop()) if len(years) == 1 else 0
