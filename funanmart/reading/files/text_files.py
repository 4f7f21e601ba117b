"""CSV with any usual separator, printed reports, and tables saved as web pages."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any, TextIO

from funanmart.reading import limits, refusals
from funanmart.reading.files import encoding, fixed_width, markup
from funanmart.reading.files.sheet import HEADER_WITHIN, Sheet
from funanmart.reading.refusals import refusal
from funanmart.reading.values import words
from funanmart.reading.values.cells import Row

SEPARATORS = ",;\t|"
SAMPLE_SIZE = 100_000
BLOCK_SIZE = 32_768
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<|MIME-Version).*?<(table|\w*:?workbook|html)", re.IGNORECASE | re.DOTALL)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def open_text(opener: Callable[[], Any], chosen: str) -> Sheet:
    start, height, non_ascii = _survey(opener)
    known = encoding.marked(start) or (chosen and encoding.checked(chosen))
    encodings = (known,) if known else encoding.candidates(non_ascii)

    def text() -> TextIO:
        return io.TextIOWrapper(opener(), encodings[0], encoding.STRAY_BYTES, newline="")

    with text() as file:
        sample = file.read(SAMPLE_SIZE)
    if not sample.strip():
        raise refusal(refusals.EMPTY)
    if len(_CONTROL.findall(sample)) > len(sample) / 50:
        raise refusal(refusals.NOT_A_TABLE)
    if _MARKUP.match(sample):
        return Sheet(partial(markup.rows, text), height, encodings=encodings)
    separator, wrapped = _dialect(sample)
    has_headings = _fit(sample, separator, wrapped)[0] > 0
    if not has_headings and (spans := fixed_width.heading_spans(sample)):
        return Sheet(partial(fixed_width.rows, text, spans), height, encodings=encodings)
    return Sheet(partial(_rows, text, separator, wrapped), height, separator=separator, encodings=encodings)


def _survey(opener: Callable[[], Any]) -> tuple[bytes, int, bytes]:
    """The first bytes, the number of lines, and some lines that are not ASCII. Refuses what is too large."""
    start, non_ascii, rest = b"", b"", b""
    size = feeds = returns = 0
    with opener() as file:
        while block := file.read(limits.MAX_LINE_BYTES):
            start = start or block[:400]
            size += len(block)
            if size > limits.MAX_UNPACKED_BYTES:
                raise refusal(refusals.TOO_LARGE_UNPACKED, limit=limits.MAX_UNPACKED_BYTES // limits.MEGABYTE)
            feeds, returns = feeds + block.count(b"\n"), returns + (0 if feeds else block.count(b"\r"))
            if max(feeds, returns) > limits.MAX_LINES + HEADER_WITHIN:
                raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LINES)
            # Cut at an ASCII sign, so that no character is cut in two.
            end = max(block.rfind(b"\n"), block.rfind(b"\r"), block.rfind(b">")) + 1
            whole, rest = (rest + block[:end], block[end:]) if end else (b"", (rest + block)[-SAMPLE_SIZE:])
            if len(non_ascii) < SAMPLE_SIZE and not whole.isascii():
                lines = (line for line in whole.replace(b"<", b"\n").splitlines() if not line.isascii())
                non_ascii += b"\n".join(islice(dict.fromkeys(lines), 500)) + b"\n"
    return start, max(feeds, returns) + 1, non_ascii + rest


def _dialect(sample: str) -> tuple[str, bool]:
    """The separator, and whether a spreadsheet has put each whole line into one quoted cell."""
    if (declared := _DECLARED_SEPARATOR.match(sample)) and declared[1] not in '"\r\n ':
        return declared[1], False
    dialects = [(separator, wrapped) for wrapped in (False, True) for separator in SEPARATORS]
    return max(dialects, key=lambda dialect: _fit(sample, *dialect))


def _fit(sample: str, separator: str, wrapped: bool) -> tuple[int, int, int]:
    """The right separator gives a row of known headings, and rows of equal width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_reader(io.StringIO(sample, newline=""), separator, wrapped), HEADER_WITHIN))
    rows = [row for row in rows if len(row) > 1]
    if not rows:
        return 0, 0, 0
    headings = max(sum(bool(words.meanings(cell)) for cell in row[:60] if cell[:1] > "9") for row in rows)
    width, count = Counter(map(len, rows)).most_common(1)[0]
    return headings if headings > 1 else 0, count, width


def _reader(lines: Iterable[str], separator: str, wrapped: bool) -> Any:
    if wrapped:
        lines = map(_only_cell, csv.reader(lines, delimiter="," if separator == ";" else ";"))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _only_cell(row: list[str]) -> str:
    if any(row[1:]):
        raise csv.Error("the line is not wrapped in one cell")
    return row[0] if row else ""


def _rows(text: Callable[[], TextIO], separator: str, wrapped: bool) -> Iterator[Row]:
    number = width = row_size = lines_read = 0

    def blocks(file: TextIO) -> Iterator[TextIO]:
        """Whole lines, many at a time, so that the size of a row is checked at no cost per line."""
        nonlocal row_size
        while block := file.read(BLOCK_SIZE):
            block += file.readline(limits.MAX_LINE_BYTES)
            row_size += len(block)
            if row_size > limits.MAX_LINE_BYTES:
                raise refusal(refusals.TOO_LONG_LINE, line=str(number + 1 + len(block.splitlines()[:-1])))
            yield io.StringIO(block, newline="")

    with text() as file:
        reader = _reader(chain.from_iterable(blocks(file)), separator, wrapped)
        try:
            for row in reader:
                number, lines_read, row_size = number + 1, lines_read + 1, 0
                if reader.line_num != lines_read:  # a quoted cell ran over several lines
                    lines_read = reader.line_num
                    if _holds_rows(row, separator, width):
                        raise refusal(refusals.OPEN_QUOTE, line=str(number))
                if len(row) > width and (width := len(row)) > limits.MAX_COLUMNS:
                    raise refusal(refusals.TOO_MANY_COLUMNS, limit=limits.MAX_COLUMNS)
                yield row
        except csv.Error:  # a cell beyond the library's size limit
            text_of_refusal = (
                refusals.OPEN_QUOTE if reader.line_num > lines_read + 1 else refusals.TOO_LONG_LINE
            )
            raise refusal(text_of_refusal, line=str(number + 1)) from None


def _holds_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines has swallowed rows of the table, and is not merely a long note."""
    return width > 1 and any(
        ("\n" in cell or "\r" in cell)
        and cell.count(separator) - cell.count(f"{separator} ") * (len(row) == width) >= width - 1
        for cell in row
    )
