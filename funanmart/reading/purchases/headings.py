"""What a heading of purchases or of a price list means, and which row is the header."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from funanmart.reading.files.sheet import HEADER_WITHIN, Sheet
from funanmart.reading.items import columns as item_columns
from funanmart.reading.layout.header import Header, aligned, candidates, filled, is_value
from funanmart.reading.purchases.by_product import product_named_by, with_product_column
from funanmart.reading.values import units, words
from funanmart.reading.values.cells import padded, text_of

ABOUT_THE_INVOICE = {"date", "receipt", "supplier", "due_date"}
NAMING = {"name", "code", "barcode", "vague_name", "vague_code"}
QUANTITIES = {"incoming", "quantity", "ordered", "vague_quantity", "bare_unit"}
COSTS = {"unit_cost", "cost", "vague_cost"}
# Lists of the vocabulary's [item_columns] and [columns] that mean the same here.
AS_IN_A_LIST = {*NAMING, "variant", "category", "unit", "supplier", "outlet", "cost", "minimum_quantity"}
AS_IN_SALES = {"incoming", "date", "quantity", "total", "receipt", "status", "cancelled", "returned"}
RENAMED = {
    "vague_returned": "returned",
    "vague_status": "status",
    "remark": "remark",
    "price": "vague_cost",
    "vague_price": "vague_cost",
}
# These can be units of measure, but in "Unit price" and "Gross amount" they name none.
_NO_UNIT = {"unit", "units", "item", "each", "gross", "nos"}
_LEAST = r"(?:min(?:imal|imum)?\b\.?|>=?|≥|mulai|from|beli|qty|di ?atas|over)"
# "10-49", "min 10", ">= 10", "10+" and "10 dus", but not the "2" of "Harga 2".
_STEP = re.compile(
    rf"(\d+) ?(?:-|–|s/d|to) ?\d+|{_LEAST} ?(\d+)|(\d+) ?(?:\+|ke ?atas|or more)|(\d+) ?([a-z]+)"
)
_ABOVE = re.compile(r">(?!=)|di ?atas|over")


class Meaning(NamedTuple):
    kind: str  # a list in the vocabulary
    rank: int = 0  # lower is surer
    unit: str = ""  # as in "Harga/Dus"
    step: int = 0  # as in "Harga 10-49": the price holds from this quantity on


def is_unit(word: str) -> bool:
    return units.is_unit(word) or word in words.cell_words("bulk_unit")


@lru_cache(maxsize=4096)
def meaning(label: str) -> Meaning | None:
    label = label[: words.LONGEST_HEADING]
    parts = words.split(label)
    named_units = [word for word in parts if is_unit(word) and word not in _NO_UNIT]
    unit = named_units[-1] if named_units else ""
    others = [word for word in parts if word not in named_units and not word.isdigit()]
    if words.cell_words("price_step").issuperset(others) and (step := _step_in(label)):
        return Meaning("step_cost", 0, unit, step)
    is_per_pack = "/" in label or "per" in parts
    if unit and is_per_pack and words.key(" ".join(others)) <= {"quantity", "jumlah", "units"}:
        return Meaning("unit_size", 0, unit)  # "Pcs/Karton"
    if unit and not others:
        return Meaning("bare_unit", 0, unit)
    if "@" in label and words.key(label) <= {"price", "money"}:
        return Meaning("unit_cost")
    if words.key(label) == {"size"}:
        return None  # "250 ml", while a "Case size" is a number of pieces
    if parts == ["in", "stock"]:
        return None  # what the shop had before. The vocabulary sets word order aside, and has "Stock in"
    known = _listed(label) or (_listed(" ".join(others)) if others != parts else None)
    known = known or _as_elsewhere(label)
    return known and known._replace(unit=unit)


def kind_of(label: str) -> str:
    known = meaning(label)
    return known.kind if known else ""


def _step_in(label: str) -> int:
    found = _STEP.search(label.casefold())
    if words.key(label) & {"quantity", "price"} == {"quantity"} and not re.search("[-–+>≥]", label):
        return 0  # "Min Qty 2" holds the quantity for "Harga 2"
    if not found or (found[5] and not is_unit(found[5])):
        return 0
    least = int(next(filter(None, found.groups())))
    return least + 1 if _ABOVE.match(found[0]) else least


def _listed(label: str) -> Meaning | None:
    listed = words.phrases("purchase_columns")
    for key in words.keys(label):
        if key in listed:
            kind, rank = next(iter(listed[key].items()))
            return Meaning(kind, rank)
    return None


def _as_elsewhere(label: str) -> Meaning | None:
    in_a_list = item_columns.meaning(label)
    if in_a_list and in_a_list.kind in AS_IN_A_LIST:
        return Meaning(in_a_list.kind, words.LOOSE + in_a_list.rank[0])
    if words.starts_with(label, "minimum"):
        return Meaning("minimum_quantity", 2 * words.LOOSE)
    for kind, rank in words.meanings(label).items():
        if kind in AS_IN_SALES or kind in NAMING or kind in RENAMED:
            # What was received goes before what was sent, which this package's own list has.
            return Meaning(RENAMED.get(kind, kind), -1 if kind == "incoming" else words.LOOSE + rank)
    return None


def find_purchase_header(sheet: Sheet) -> Header | None:
    """The row that names a product, a quantity or a cost, and the most other things."""
    headers = [header for header in candidates(sheet, meaning) if not _joins_two_headers(header)]
    header = max([*headers, *_with_price_steps(sheet)], key=fit, default=None)
    if header and _is_grouped_by_product(header):
        header = with_product_column(header)
    return header and aligned(header, lambda label: kind_of(label) in {"name", "total", *QUANTITIES, *COSTS})


def fit(header: Header) -> tuple[bool, bool, int, int, int]:
    known = [found for label in header.labels if label and (found := meaning(label))]
    kinds = {found.kind for found in known}
    has_figures = bool(kinds & {*QUANTITIES, *COSTS, "price", "step_cost"})
    different = {(found.kind, found.unit, found.step) for found in known}
    is_a_table = bool(kinds & NAMING) or (has_figures and "date" in kinds and bool(kinds & QUANTITIES))
    return is_a_table, has_figures, len(different), -header.height, len(filled(header.cells))


def _is_grouped_by_product(header: Header) -> bool:
    kinds = set(map(kind_of, header.labels))
    if kinds & {"name", "code", "barcode"} or not (kinds & QUANTITIES and "date" in kinds):
        return False
    first_row = next(filter(filled, header.sheet.head[header.line :]), [])
    is_titled = any(words.has_phrase(title, "by_product") for title in header.titles)
    return bool(product_named_by(first_row)) and (is_titled or ("supplier" in kinds and not kinds & NAMING))


def _joins_two_headers(header: Header) -> bool:
    """A printed report may have a row of headings for its invoices, and one for their products under it."""
    if header.height == 1:
        return False
    top, bottom = header.sheet.head[header.line - 2 : header.line]
    if any(map(is_value, filled(top))):
        return True
    pairs = zip(map(text_of, top), map(text_of, bottom), strict=False)
    return any(lower and kind_of(upper) in ABOUT_THE_INVOICE for upper, lower in pairs)


def _with_price_steps(sheet: Sheet) -> Iterator[Header]:
    """A heading such as "10+" looks like a value, so `candidates` passes over its row."""
    width = max(map(len, sheet.head), default=0)
    for line, row in enumerate(sheet.head[:HEADER_WITHIN], 1):
        kinds = [kind_of(text_of(cell)) for cell in filled(row)]
        if kinds.count("step_cost") > 1 and NAMING.intersection(kinds):
            yield Header(sheet, line, padded(row, width))
