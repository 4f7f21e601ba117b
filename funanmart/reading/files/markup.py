"""Tables in HTML or in Excel's XML format of 2003. Many tills save these under the name .xls."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from html.parser import HTMLParser
from typing import TextIO

from funanmart.reading import limits, refusals
from funanmart.reading.refusals import refusal
from funanmart.reading.values import numbers
from funanmart.reading.values.cells import Cell, Row, padded

ROW_TAGS, CELL_TAGS = ("tr", "row"), ("td", "th", "cell")


def rows(text: Callable[[], TextIO]) -> Iterator[Row]:
    parser = _Tables()
    with text() as file:
        while block := file.read(16_384):
            try:
                parser.feed(block)
            except AssertionError:  # how the library reports a broken declaration
                raise refusal(refusals.DAMAGED) from None
            if len(parser.rawdata) + len(parser.text) > limits.MAX_LINE_BYTES:
                raise refusal(refusals.TOO_LONG_LINE, line=str(parser.count + 1))
            yield from parser.finished
            parser.finished.clear()
    parser.end_row()
    yield from parser.finished


def _count(attributes: dict[str, str], name: str, default: int) -> int:
    value = attributes.get(name, "")
    return int(value) if value.isdecimal() and len(value) < 8 else default


class _Tables(HTMLParser):
    """Every table of the page, one below the other. Text between tables becomes a row of one cell."""

    def __init__(self) -> None:
        super().__init__()
        self.finished: list[Row] = []
        self.count = 0
        self.text = ""
        self.row: Row = []
        self.cell: dict[str, str] | None = None  # the attributes of the open cell
        self.spanning: dict[int, tuple[Cell, int]] = {}  # by column: a cell and the last row it reaches
        self.skipping = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag in ("script", "style", "title", "xml", "comment", "documentproperties", "worksheetoptions"):
            self.skipping = self.skipping or tag
        elif tag in CELL_TAGS:
            self.end_cell()
            self.cell, self.text = attributes, ""
        elif tag == "data" and self.cell is not None:
            self.cell |= attributes
        elif tag in ROW_TAGS or (self.cell is None and not self.row):
            self.end_row()
        elif tag in ("br", "p", "div"):
            self.text += " "

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == self.skipping:
            self.skipping = ""
        elif tag in CELL_TAGS:
            self.end_cell()
        elif tag in (*ROW_TAGS, "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        if not self.skipping:
            self.text += data

    def end_cell(self) -> None:
        if self.cell is None:
            return
        text = " ".join(self.text.split())
        value: Cell = text
        if self.cell.get("type") == "Number" or self.cell.get("num"):
            with suppress(ValueError):
                value = float(self.cell.get("num") or text)
        self._widen(_count(self.cell, "index", 1) - 1)
        self._take_spanning()
        start = len(self.row)
        self.row.append(value)
        self._widen(start + _count(self.cell, "colspan", 1) + _count(self.cell, "mergeacross", 0))
        if below := _count(self.cell, "rowspan", 1) - 1 + _count(self.cell, "mergedown", 0):
            self.spanning |= dict.fromkeys(range(start, len(self.row)), ("", self.count + below))
            if not numbers.parse(value).exists:  # an amount that is repeated would add up
                self.spanning[start] = (value, self.count + below)
        self.cell, self.text = None, ""

    def _widen(self, width: int) -> None:
        if width > limits.MAX_COLUMNS:
            raise refusal(refusals.TOO_MANY_COLUMNS, limit=limits.MAX_COLUMNS)
        self.row = padded(self.row, width)

    def _take_spanning(self) -> None:
        while (above := self.spanning.get(len(self.row))) and above[1] >= self.count:
            self.row.append(above[0])

    def end_row(self) -> None:
        self.end_cell()
        if self.row:
            self._take_spanning()
        if self.row or self.text.strip():
            self.finished.append(self.row or [" ".join(self.text.split())])
            self.count += 1
        self.row, self.text = [], ""
