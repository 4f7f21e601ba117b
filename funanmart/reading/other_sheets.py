"""Reads sheets other than sales, such as stock counts and supplier terms, as tolerantly as sales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Literal

from funanmart.reading import limits, refusals
from funanmart.reading.files import encoding
from funanmart.reading.files.opening import open_sheets
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.layout.header import Header, candidates, filled
from funanmart.reading.options import DECIMAL_MARKS, NO_OPTIONS, ReadOptions
from funanmart.reading.refusals import refusal
from funanmart.reading.values import codes, dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, excerpt, padded, shortened, text_of
from funanmart.reading.values.date_order import Clues, read_dates
from funanmart.wording import Message, gettext_noop

Value = str | float | date | None
MAX_TEXT_LENGTH = 2_000

MISSING = gettext_noop("The cell under “%(column)s” is empty.")
PROBLEMS = {
    "text": gettext_noop("“%(value)s” under “%(column)s” is a code that a spreadsheet has rounded."),
    "number": gettext_noop("“%(value)s” under “%(column)s” is not a number."),
    "date": gettext_noop("“%(value)s” under “%(column)s” is not a date."),
}


@dataclass(frozen=True)
class Field:
    name: str
    # Best first. Case, word order and the words that vocabulary.toml equates need no entries of their own:
    # "Product code" also finds "KODE BARANG".
    headers: Sequence[str]
    kind: Literal["text", "number", "date"] = "text"
    required: bool = False  # the column must exist, and an empty cell in it is a problem


@dataclass(frozen=True)
class SheetRow:
    line: int
    values: dict[str, Value]  # for every field: None where the cell is absent, empty or unreadable
    problems: dict[str, Message]  # by field


@dataclass(frozen=True)
class SheetFile:
    rows: list[SheetRow]
    headers: dict[str, str]  # by field, for the columns that the file has
    notes: list[Message]


def read_sheet(path: Path, fields: Sequence[Field], options: ReadOptions = NO_OPTIONS) -> SheetFile:
    """Of `options`, the sheet, encoding, date order and decimal mark apply. Raises as `read_sales` does."""
    with open_sheets(path, options.encoding) as sheets:
        header, positions = _find(sheets, fields, options.sheet)
        rows = _rows(header, list(positions.values()))
    encoding.settle(header.sheet.encodings, (cell for row in rows.values() for cell in row))
    result = SheetFile(
        [SheetRow(line, dict.fromkeys(field.name for field in fields), {}) for line in rows],
        {name: header.label(position) for name, position in positions.items()},
        [],
    )
    columns = {name: [row[place] for row in rows.values()] for place, name in enumerate(positions)}
    present = [field for field in fields if field.name in positions]
    amounts = {cell for field in present if field.kind == "number" for cell in columns[field.name]}
    neighbours = numbers.proven_mark(map(numbers.parse, amounts))
    for field in present:
        cells = list(dict.fromkeys(columns[field.name]))
        values = dict(
            zip(cells, _values(field, cells, header, options, neighbours, result.notes), strict=True)
        )
        column = result.headers[field.name]
        for row, cell in zip(result.rows, columns[field.name], strict=True):
            row.values[field.name] = values[cell]
            if values[cell] is None and text_of(cell) not in ("", "-"):
                row.problems[field.name] = Message(PROBLEMS[field.kind], value=excerpt(cell), column=column)
            elif values[cell] is None and field.required:
                row.problems[field.name] = Message(MISSING, column=column)
    return result


def _find(sheets: list[Sheet], fields: Sequence[Field], name: str) -> tuple[Header, dict[str, int]]:
    sheets = [sheet for sheet in sheets if not name or sheet.name == name]
    if not sheets:
        raise refusal(refusals.NO_SUCH_SHEET, sheet=excerpt(name))
    wanted = {words.key(text) for field in fields for text in field.headers}
    headers = [
        (header, _positions(header, fields))
        for sheet in sheets
        for header in [*candidates(sheet, lambda text: words.key(text) in wanted), *_lone_heading(sheet)]
    ]

    def merit(candidate: tuple[Header, dict[str, int]]) -> tuple[int, ...]:
        header, positions = candidate
        required = sum(field.required for field in fields if field.name in positions)
        return required, len(positions), not header.sheet.hidden, -header.height

    best = max(headers, key=merit, default=None)
    for field in fields:
        if field.required and (best is None or field.name not in best[1]):
            raise refusal(refusals.MISSING_COLUMN, column=field.headers[0])
    if best is None or not best[1]:
        raise refusal(refusals.MISSING_COLUMN, column=fields[0].headers[0])
    return best


def _lone_heading(sheet: Sheet) -> list[Header]:
    return [Header(sheet, 1, sheet.head[0])] if sheet.head and len(filled(sheet.head[0])) == 1 else []


def _positions(header: Header, fields: Sequence[Field]) -> dict[str, int]:
    """Each field's column: the closest spellings first, and then the earliest synonyms."""
    spellings = [[words.plain(label), *words.keys(label)] if label else [] for label in header.labels]
    matches = sorted(
        (closeness > 2, rank, closeness, position, field.name)
        for field in fields
        for rank, text in enumerate(field.headers)
        for wanted in (words.plain(text), words.key(text))
        for position, ways in enumerate(spellings)
        for closeness, way in enumerate(ways)
        if way and way == wanted
    )
    positions: dict[str, int] = {}
    for *_, position, name in matches:
        if name not in positions and position not in positions.values():
            positions[name] = position
    return positions


def _rows(header: Header, positions: list[int]) -> dict[int, Row]:
    """The wanted cells by line, without blank rows, repeated headers and totals."""
    rows = {}
    own = header.sheet.head[header.line - header.height : header.line]
    for line, row in enumerate(islice(header.sheet.rows(), header.line, None), header.line + 1):
        cells = [padded(row, len(header.cells))[position] for position in positions]
        texts = [text_of(cell) for cell in filled(cells) if not numbers.parse(cell).exists]
        first = text_of(cells[positions.index(min(positions))])
        is_total = len(texts) == 1 and words.is_total(texts[0]) and first in ("", texts[0])
        if filled(cells) and row not in own and not is_total:
            rows[line] = cells
        if len(rows) > limits.MAX_SHEET_ROWS:
            raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_SHEET_ROWS)
    return rows


def _values(
    field: Field,
    cells: list[Cell],
    header: Header,
    options: ReadOptions,
    neighbours: str,
    notes: list[Message],
) -> Sequence[Value]:
    if field.kind == "text":
        texts = [codes.expanded(text_of(cell)) for cell in cells]
        return [shortened(t, MAX_TEXT_LENGTH) if t and not codes.is_rounded(t) else None for t in texts]
    if field.kind == "date":
        titles = tuple(written for title in header.titles for written in dates.find(title))
        clues = Clues(options.date_order, neighbours=titles, year=header.year)
        return read_dates([dates.split_time(cell)[0] for cell in cells], clues, notes)
    parsed = [numbers.parse(cell) for cell in cells]
    doubtful = [number for number in parsed if number.is_ambiguous]
    mark = numbers.proven_mark(parsed) or DECIMAL_MARKS.get(options.decimal_mark) or neighbours
    if not mark and any(number.is_money for number in parsed):
        mark = numbers.money_mark(parsed)
    if doubtful and not (mark := mark or numbers.likely_mark(doubtful, header.sheet.separator)):
        raise numbers.mark_question(cells[parsed.index(doubtful[0])])
    return [None if math.isnan(value := number.value(mark)) else value for number in parsed]
