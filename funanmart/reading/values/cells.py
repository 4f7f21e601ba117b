"""A cell's text, made safe to store."""

import hashlib
import re
import unicodedata

from funanmart.csv_text import FORMULA_STARTS

Cell = str | float  # a float is a number that a workbook stored as one, so its value is beyond doubt
Row = list[Cell]

_BREAKS = re.compile(r"[\t\n\r\v\f\x85\xa0\u2007\u2028\u2029\u202f]+")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff\ud800-\udfff]")
_AS_FORMULA = re.compile(r'="([^"]*)"')  # how some exports keep the zeros of "007"
EXCERPT_LENGTH = 80


def text_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", _BREAKS.sub(" ", cell)))
    cell = cell.strip()
    if cell[:1] == "'" and (cell[1:].lstrip().startswith(FORMULA_STARTS) or cell[1:].isdigit()):
        return cell[1:].strip()
    if cell[:1] == "=" and (formula := _AS_FORMULA.fullmatch(cell)):
        return formula[1].strip()
    return cell


def excerpt(cell: Cell) -> str:
    text = text_of(cell)
    return text if len(text) <= EXCERPT_LENGTH else text[: EXCERPT_LENGTH - 1] + "…"


def shortened(text: str, length: int) -> str:
    """At most `length` characters. Texts that differ only beyond that stay different."""
    if len(text) <= length:
        return text
    return f"{text[: length - 9]}…{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def name_key(name: str) -> str:
    """Equal for two spellings of a name that differ only in letter case, spacing or letter width."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def padded(row: Row, width: int) -> Row:
    return row if len(row) >= width else [*row, *[""] * (width - len(row))]
