"""Reports that were printed to a text file, with spaces to keep their columns in line."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TextIO

from funanmart.reading import limits, refusals
from funanmart.reading.files.sheet import HEADER_WITHIN
from funanmart.reading.refusals import refusal
from funanmart.reading.values import words
from funanmart.reading.values.cells import Row

Span = tuple[int, int]  # the first character, and the one after the last
_CELL = re.compile(r"\S+(?: \S+)*")  # two spaces end it
_WORD = re.compile(r"\S+")
_RULE = re.compile(r"[-=_+*\s]*")
MOST_COLUMNS = 60


def heading_spans(sample: str) -> list[Span]:
    """Where the headings stand, on the line with the most known ones. Empty if no line has two."""
    best: list[Span] = []
    most_known = 1
    lines = sample.splitlines()
    for number, line in enumerate(lines[:HEADER_WITHIN], 1):
        if any(separator in line for separator in ",;\t|"):
            continue
        cells = list(islice(_CELL.finditer(line), MOST_COLUMNS))
        known = sum(bool(words.meanings(cell[0])) or words.is_known(cell[0]) for cell in cells)
        if known > most_known and _are_spaced(lines[number : number + HEADER_WITHIN]):
            best, most_known = [cell.span() for cell in cells], known
    return best


def _are_spaced(lines: list[str]) -> bool:
    """False for the rows of a CSV file whose title happens to have two spaces in it."""
    filled = [line.strip() for line in lines if not _RULE.fullmatch(line)]
    return 2 * sum("  " in line for line in filled) > len(filled)


def rows(text: Callable[[], TextIO], spans: list[Span]) -> Iterator[Row]:
    with text() as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.MAX_LINE_BYTES), ""), 1):
            if len(line) == limits.MAX_LINE_BYTES:
                raise refusal(refusals.TOO_LONG_LINE, line=str(number))
            yield [] if _RULE.fullmatch(line) else _cut(line.expandtabs(), spans)


def _cut(line: str, spans: list[Span]) -> Row:
    """Each cell goes under the heading that it overlaps most, or else the nearest."""
    cells = list(_CELL.finditer(line))
    if len(cells) == 1:  # a title, which runs across the columns
        return [cells[0][0]]
    columns: list[list[str]] = [[] for _ in spans]
    for cell in cells:
        # A value that fills its column is only one space from the next, so those two are parted by word.
        is_several = sum(_overlap(cell.span(), span) > 0 for span in spans) > 1
        for piece in _WORD.finditer(line, *cell.span()) if is_several else [cell]:
            overlaps = [_overlap(piece.span(), span) for span in spans]
            position = overlaps.index(max(overlaps))
            if is_several and overlaps[position] <= 0:  # a later word of a long name
                position = max(sum(start <= piece.start() for start, _ in spans) - 1, 0)
            columns[position].append(piece[0])
    return [" ".join(pieces) for pieces in columns]


def _overlap(one: Span, other: Span) -> int:
    """In characters. Below zero, it is the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])
