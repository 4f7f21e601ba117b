"""Walks down a sheet, and tells the rows of products from the headings and totals around them."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from funanmart.reading import limits, refusals
from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.items.result import Problem
from funanmart.reading.items.rows import ItemRow
from funanmart.reading.layout.header import filled
from funanmart.reading.lines.left_out import Reason
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases import labels
from funanmart.reading.purchases.columns import PRODUCT, PurchaseColumns
from funanmart.reading.purchases.facts import IDENTIFYING, Facts, InvoiceColumns, identify_an_invoice
from funanmart.reading.purchases.invoice_headings import InvoiceHeadings
from funanmart.reading.purchases.labels import Labelled
from funanmart.reading.purchases.letterhead import Letterhead, is_firm
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, excerpt, padded, text_of

Role = ColumnRole
MONEY = (Role.COST, Role.TOTAL, Role.PACK_COST, Role.PIECE_COST, Role.STEP_COST)
NUMERIC = (Role.QUANTITY, Role.ORDERED, Role.FREE, *MONEY)
_PAGE = re.compile(r"(?:hal|halaman|page)\W*\d.{0,12}", re.IGNORECASE)
_PAGE_OF_PAGES = re.compile(r"\d{1,3} ?(/|of|dari) ?\d{1,3}")


class TidyRow(ItemRow):
    """Its cells went through `text_of` once, since each of them is asked for many times."""

    def cells(self, role: Role) -> list[Cell]:
        return [self.row[p] for p in self.positions[role] if self.row[p] not in ("", "-")]


@dataclass(frozen=True, eq=False)
class PurchaseRow(TidyRow):
    columns: PurchaseColumns
    facts: Facts  # about its invoice, wherever they stood

    def fact(self, role: Role) -> str:
        return text_of(self.facts.get(role, ""))


@dataclass
class Block:
    """Rows of products, and the totals and other labelled values under them."""

    rows: list[PurchaseRow] = field(default_factory=list)
    footer: list[Labelled] = field(default_factory=list)


class Walk:
    """Its results are `blocks` and `problems`."""

    def __init__(self, columns: PurchaseColumns, shop: ShopFacts) -> None:
        self.columns = columns
        self.header = columns.header
        self.letterhead = Letterhead(self.header, shop, columns.is_price_list)
        is_by_supplier = any(words.has_phrase(text, "by_supplier") for text in self.letterhead.texts)
        self.headings = InvoiceHeadings(columns, shop, is_by_supplier)
        self.invoice_columns = InvoiceColumns(columns)
        self.from_letterhead: Facts = {
            Role.SUPPLIER: self.letterhead.supplier,
            Role.DATE: self.letterhead.day,
        }
        self.blocks = [Block()]
        self.problems: list[Problem] = []
        self.last_product_line = 0
        self.is_after_products = False  # no further invoice has begun since the last product
        self.is_in_footer = False  # among totals, remarks and signatures
        self._walk()

    @property
    def rows(self) -> list[PurchaseRow]:
        return [row for block in self.blocks for row in block.rows]

    def _walk(self) -> None:
        header = self.header
        header_rows = [_texts(row) for row in header.sheet.head[header.line - header.height : header.line]]
        titles = self._titles(header_rows)
        for line, cells in enumerate(header.sheet.rows(), 1):
            if line > limits.MAX_LIST_ROWS:
                raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LIST_ROWS)
            texts = _texts(cells)
            if not texts or texts in header_rows or (line > header.line and _PAGE.fullmatch(texts[0])):
                continue
            tidy = [text_of(cell) if isinstance(cell, str) else cell for cell in cells]
            row = TidyRow(line, padded(tidy, len(header.cells)), self.columns.positions)
            if line > header.line and self._is_product(row):
                self._add_product(row)
            else:
                self._read_other(row, is_title=texts in titles)

    def _titles(self, header_rows: list[list[str]]) -> list[list[str]]:
        """The rows above the header, which a printed report repeats on each page."""
        head = self.header.sheet.head
        titles = list(filter(None, map(_texts, head[: self.header.line - self.header.height])))
        # If each repeat of the header has another row above it, those rows head invoices or suppliers.
        rows = filter(None, map(_texts, head))
        above_headers = [upper for upper, lower in pairwise(rows) if lower == header_rows[0]]
        heads_a_table = len(above_headers) > 1 and any(row != above_headers[0] for row in above_headers)
        return titles[:-1] if heads_a_table else titles

    def _is_product(self, row: ItemRow) -> bool:
        names = row.texts(*PRODUCT)
        figures = row.texts(*NUMERIC)
        if not names or not any(map(_has_digits, figures)):
            return False
        first = _texts(row.row)[0]
        if _heads_an_invoice(names[0], figures) or self._is_total(row, first, names):
            return False
        first_label = labels.label_kind(first.partition(":")[0])
        if names[0].endswith(":") or (first_label and ":" in first):
            return False
        has_several_numbers = sum(numbers.parse(figure).exists for figure in figures) > 1
        if first_label in {*labels.FIELDS, "addressee"} and first in names and not has_several_numbers:
            return False  # "Nota" before one number is a label. Before a quantity and a price, it is a pad
        if first_label and not any(map(str.isalpha, "".join(names))):
            return False  # the figure after "Discount" may stand in the column of codes
        has_captions_of_its_own = self.headings.captions.get(Role.DATE) not in self.columns.roles
        if has_captions_of_its_own and self.headings.under_captions(row.row):
            return False
        has_quantity = any(map(_has_digits, row.texts(Role.QUANTITY)))
        return has_quantity or not any(labels.label_kind(name) in labels.FIGURES for name in names)

    def _is_total(self, row: ItemRow, first: str, names: list[str]) -> bool:
        if _labels_a_total(names[0]) or _labels_a_total(first):
            return True
        if not words.starts_with(first, "total"):
            return False
        if first not in names:
            return True
        # "Total CV Maju" is a total, and "Total Care Mouthwash" a product.
        groups = map(text_of, (*self.invoice_columns.above.values(), *self.headings.facts.values()))
        lacks_cost = self.columns.has(Role.COST) and not row.cells(Role.COST)
        return lacks_cost or any(first.endswith(group) for group in groups)

    def _add_product(self, row: ItemRow) -> None:
        facts = self.from_letterhead | self.headings.facts
        if self.columns.has(Role.DATE) and self.headings.lines.get(Role.DATE, 0) < self.header.line:
            del facts[Role.DATE]  # beside a column of dates, one in the title is that of the report
        facts |= self.invoice_columns.read(row)
        if self.blocks[-1].footer:
            self.blocks.append(Block())
        self.blocks[-1].rows.append(PurchaseRow(row.line, row.row, row.positions, self.columns, facts))
        self.last_product_line = row.line
        self.is_after_products = True
        self.is_in_footer = False

    def _read_other(self, row: ItemRow, is_title: bool) -> None:
        if row.line > self.header.line and _is_page_foot(row.row):
            return
        found = labels.labelled_values(row.row)
        if self.headings.learn_captions(row.row, found):
            return
        facts = self.headings.labelled(found) or self.headings.under_captions(row.row)
        if self.is_after_products and not identify_an_invoice(facts):
            self.blocks[-1].footer += filter(_belongs_in_a_footer, found)
            facts.pop(Role.DUE_DATE, None)
        if row.line > self.header.line:
            self._report_fees(row.line, found)
        if facts:
            self._start_heading(row, facts)
        elif any(each.kind in labels.FIGURES or _ends_a_table(each) for each in found):
            self.is_in_footer = True
        elif not is_title and not any(each.kind for each in found):
            self._read_unlabelled(row)

    def _start_heading(self, row: ItemRow, facts: Facts) -> None:
        self.headings.start(row.line, row.row, facts, self.last_product_line)
        if identify_an_invoice(facts):
            self.invoice_columns.above = {}
            self.is_after_products = False
            self.is_in_footer = False

    def _report_fees(self, line: int, found: list[Labelled]) -> None:
        for each in found:
            is_fee = each.kind == "charge" and not words.mentions(each.label, "tax")
            if is_fee and each.values and numbers.parse(each.values[-1].cell).value(".") > 0:
                self.problems.append(Problem(line, Reason.NOT_A_PRODUCT.message, excerpt(each.label)))

    def _read_unlabelled(self, row: ItemRow) -> None:
        """A heading, the name of a group of products, or a product that lacks its name or its figures."""
        is_in_table = row.line > self.header.line
        fills_invoice_columns = is_in_table and self._fills_invoice_columns(row)
        has_expiry = dates.is_date(row.cell(Role.EXPIRY))
        if not (fills_invoice_columns or has_expiry) and (facts := self.headings.unlabelled(row.row)):
            self._start_heading(row, facts)
        elif not is_in_table:
            return
        elif row.texts(*PRODUCT):
            if fills_invoice_columns or not (self.is_in_footer or self._names_a_group(row)):
                self._add_product(row)  # it will be reported for what it lacks
        else:
            if fills_invoice_columns:
                self.invoice_columns.read(row)
            if row.cells(Role.QUANTITY) and (row.texts(Role.COST, Role.UNIT) or row.cells(Role.DATE)):
                self.problems.append(Problem(row.line, Reason.NO_PRODUCT.message))

    def _fills_invoice_columns(self, row: ItemRow) -> bool:
        day = row.cell(Role.DATE)
        if day != "" and not dates.is_date(day, self.header.year):
            return False
        return bool(row.texts(*IDENTIFYING))

    def _names_a_group(self, row: ItemRow) -> bool:
        """As "MINUMAN" does on a line of its own."""
        first, *others = _texts(row.row)
        return not others and (self.columns.is_price_list or first.isupper() or not row.cells(Role.NAME))


def _texts(row: Row) -> list[str]:
    return [text for text in map(text_of, filled(row)) if text.strip("-=_ ")]


def _has_digits(text: str) -> bool:
    return any(map(str.isnumeric, text))


@lru_cache(maxsize=8192)
def _labels_a_total(text: str) -> bool:
    return words.is_total(text) or labels.label_kind(text) in ("invoice_total", "subtotal")


def _heads_an_invoice(name: str, figures: list[str]) -> bool:
    """Beside a product's name, a date is rather a quantity such as 1/2 that a spreadsheet has changed."""
    if _is_only_a_date(name):
        return True
    return any(map(_is_only_a_date, figures)) and (labels.is_invoice_number(name) or is_firm(name))


@lru_cache(maxsize=8192)
def _is_only_a_date(text: str) -> bool:
    """A product may be named "Kalender 1 Jan 2027", or "Susu ED 12/05/27"."""
    months = words.months()
    has_other_words = any(word.isalpha() and word not in months for word in words.split(text))
    return not has_other_words and not numbers.parse(text).exists and dates.is_written_date(text)


def _belongs_in_a_footer(found: Labelled) -> bool:
    return found.kind == "report_total" or (
        bool(found.values) and found.kind in {*labels.FIGURES, "due_date"}
    )


def _ends_a_table(found: Labelled) -> bool:
    text = found.label or text_of(found.values[0].cell)
    return words.starts_with(text, "total") or words.starts_with(text, "signature")


def _is_page_foot(row: Row) -> bool:
    """Its date is the day of printing."""
    texts = _texts(row)
    if words.mentions(texts[0], "printed"):
        return True
    is_numbered = _PAGE_OF_PAGES.fullmatch(texts[-1]) or _PAGE.fullmatch(texts[-1])
    return bool(is_numbered) and not any(labels.label_kind(text.partition(":")[0]) for text in texts)
