"""Writing CSV so that a spreadsheet never takes users' text for a formula."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TextIO

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CALLS_SOMETHING = re.compile(r"\s*(=|[-+@].*[(|!])", re.DOTALL)


@lru_cache(maxsize=256)  # a series' name comes once for each of its days
def as_text(text: str) -> str:
    return f"'{text}" if text.startswith(FORMULA_STARTS) or text.lstrip().startswith(FORMULA_STARTS) else text


def as_key(code: str) -> str:
    """A code that scripts join on: changed only where a spreadsheet would run it, so "+ shot" stays."""
    return f"'{code}" if CALLS_SOMETHING.match(code) else code


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The command line's CSV: commas, decimal points, and ISO dates."""
    guards = [as_key if column == "code" else as_text for column in header]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(
        [guard(cell) if isinstance(cell, str) else cell for guard, cell in zip(guards, row, strict=True)]
        for row in rows
    )
