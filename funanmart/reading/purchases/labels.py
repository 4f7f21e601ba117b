"""Reads a row that is no product: "Supplier: CV Maju", "No. SJ-0412", or "Total Akhir :" before a figure."""

import re
from functools import lru_cache
from typing import NamedTuple

from funanmart.reading.purchases import headings
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, text_of

FIGURES = {"subtotal", "total", "invoice_total", "report_total", "invoice_discount", "charge"}
FIELDS = {"date", "receipt", "supplier", "supplier_code", "due_date", "outlet", "status"}
OTHER = "other"  # the kind of a label that is of no use, such as "Phone:"
LONGEST_LABEL = 4  # words
MOST_CELLS = 40  # of a row; a fuller one is no heading
LONGEST_CELL = 300
_COLON = re.compile(r"(?<!\d):|:(?!\d)")  # not that of 14:30
_GAP = re.compile(r"\s{2,}|\s\|\s")
_PERCENT = re.compile(r"\(?[\d.,]+ ?%\)?")


class Piece(NamedTuple):
    position: int
    cell: Cell
    kind: str = ""  # of a label. Empty for a value


class Labelled(NamedTuple):
    kind: str  # a list in the vocabulary. Empty for a value that has no label
    label: str
    position: int
    values: list[Piece]


@lru_cache(maxsize=4096)
def label_kind(text: str) -> str:
    """Empty for a text that is no known label."""
    text = _PERCENT.sub("", text[:LONGEST_CELL])
    if any(map(str.isdigit, text)) or len(words.split(text)) > LONGEST_LABEL:
        return ""
    listed = words.phrases("purchase_labels")
    for key in words.keys(text)[:3]:
        if key in listed:
            return next(iter(listed[key]))
    if words.is_fee(text):
        return "charge"
    known = headings.meaning(text)
    # A heading may be taken for a date by one word of it. A label such as "Date sent by fax" may not.
    is_sure = known and known.rank < 2 * words.LOOSE
    return known.kind if known and is_sure and known.kind in {*FIELDS, "invoice_discount"} else ""


def labelled_values(row: Row) -> list[Labelled]:
    """From left to right. A label has one value. That of a figure has all the numbers after it."""
    found: list[Labelled] = []
    for piece in _pieces(row):
        if piece.kind:
            found.append(Labelled(piece.kind, text_of(piece.cell), piece.position, []))
        elif found and _belongs_to(found[-1], piece):
            found[-1].values.append(piece)
        else:
            found.append(Labelled("", "", piece.position, [piece]))
    return found


def _belongs_to(labelled: Labelled, piece: Piece) -> bool:
    if labelled.kind in FIGURES:
        return numbers.parse(piece.cell).exists or is_percent(piece.cell)
    if labelled.kind == "date" and labelled.values:  # "Senin, 4 Mei 2026" in a file with commas
        return not any(dates.find(text_of(value.cell)) for value in labelled.values)
    return bool(labelled.kind) and not labelled.values


def is_percent(cell: Cell) -> bool:
    return bool(_PERCENT.fullmatch(text_of(cell)))


def _pieces(row: Row) -> list[Piece]:
    pieces = []
    cells = [(position, cell) for position, cell in enumerate(row) if text_of(cell).strip("-: ")]
    for position, cell in cells[:MOST_CELLS]:
        if not isinstance(cell, str):
            pieces.append(Piece(position, cell))
            continue
        text = re.sub(r"\s+:", ":", text_of(cell)[:LONGEST_CELL]).lstrip(": ")
        for part in _GAP.split(text):
            pieces += [Piece(position, each, kind) for each, kind in _split(part) if each]
    return pieces


def _split(text: str) -> list[tuple[str, str]]:
    """A cell's labels, each with its kind, and its values."""
    first, *later = (part.strip() for part in _COLON.split(text))
    if not later:
        return _split_without_colon(first)
    parts = _value_and_label(first) if not label_kind(first) else ("", first)
    pieces = [(parts[0], ""), (parts[1], label_kind(parts[1]))] if parts[1] else [(first, OTHER)]
    for part in later[:-1]:  # in "No: 12 Tanggal: 4 Mei", a value and the next label share a part
        value, label = _value_and_label(part)
        pieces += [(value, ""), (label, label_kind(label))] if label else [(part, OTHER)]
    return [*pieces, (later[-1], "")]


def _value_and_label(text: str) -> tuple[str, str]:
    """The longest known label at the end, and what stands before it."""
    parts = text.split()
    for start in range(max(1, len(parts) - LONGEST_LABEL), len(parts)):
        value, label = " ".join(parts[:start]), " ".join(parts[start:])
        # "Print date" is one unknown label, and not a date after the value "Print".
        is_value = any(map(str.isdigit, value)) or start > 1 or words.starts_with(value, "suppliers_title")
        if is_value and label_kind(label) in FIELDS and not words.mentions(value, "other_date"):
            return value.strip(" ,;-/"), label
    return text, ""


def _split_without_colon(text: str) -> list[tuple[str, str]]:
    if kind := label_kind(text):
        return [(text, kind)]
    parts = text.replace("#", " # ").split()
    for length in range(min(LONGEST_LABEL, len(parts) - 1), 0, -1):
        label, value = " ".join(parts[:length]), " ".join(parts[length:])
        kind = label_kind(label)
        is_date = kind in ("date", "due_date") and dates.find(value)
        is_number = kind == "receipt" and is_invoice_number(value)
        is_figure = kind in FIGURES and numbers.parse(value).exists
        if is_date or is_number or is_figure or (kind == "addressee" and label.casefold() != "to"):
            return [(label, kind), (value, "")]
    return [(text, "")]


def is_invoice_number(text: str) -> bool:
    """As "SJ-0412" and "INV/2026/05/001" are."""
    is_date = dates.is_written_date(text) and not any(map(str.isalpha, text[:1]))
    return " " not in text and any(map(str.isdigit, text)) and not is_date
