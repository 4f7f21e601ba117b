"""Walks down a sheet, and gives each product's row what the headings and rows above say of its invoice."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from funanmart.reading import limits, refusals
from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.items.result import Problem
from funanmart.reading.items.rows import ItemRow
from funanmart.reading.layout.header import filled
from funanmart.reading.lines.left_out import Reason
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases import labels, letterhead
from funanmart.reading.purchases.columns import PRODUCT, PurchaseColumns
from funanmart.reading.purchases.labels import Labelled
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, excerpt, padded, text_of

Role = ColumnRole
Facts = dict[Role, Cell]
IDENTIFYING = (Role.DATE, Role.RECEIPT, Role.SUPPLIER)
OF_THE_INVOICE = (
    *IDENTIFYING,
    Role.OUTLET,
    Role.DUE_DATE,
    Role.STATUS,
    Role.INVOICE_DISCOUNT,
    Role.INVOICE_TOTAL,
)
MONEY = (Role.COST, Role.TOTAL, Role.PACK_COST, Role.PIECE_COST, Role.STEP_COST)
FIGURES = (Role.QUANTITY, Role.ORDERED, Role.FREE, *MONEY)
_BY_LABEL = {role.value: role for role in OF_THE_INVOICE}
_PAGE_NUMBER = re.compile(r"\d{1,3} ?(/|of|dari) ?\d{1,3}")
_SEPARATOR = re.compile(r" [-–—/] ")


@dataclass(frozen=True, eq=False)
class PurchaseRow(ItemRow):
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
    def __init__(self, columns: PurchaseColumns, shop: ShopFacts) -> None:
        self.columns = columns
        self.header = columns.header
        self.shop = shop
        self.letterhead = letterhead.Letterhead(self.header, shop, columns.is_price_list)
        self.blocks = [Block()]
        self.problems: list[Problem] = []
        self.headings: dict[Role, tuple[int, Cell]] = {}  # each with the line that gave it
        self.captions: dict[Role, int] = {}  # where a row such as "No., Date, Supplier" puts each field
        self.above: Facts = {}  # from the invoice's columns, in the rows above
        self.last_product_line = 0
        self.is_in_footer = False
        self.on_every_row = self._roles_on_every_row()
        self.from_letterhead: Facts = {Role.SUPPLIER: self.letterhead.supplier}
        if not columns.has(Role.DATE):
            self.from_letterhead[Role.DATE] = self.letterhead.day
        self._walk()

    @property
    def rows(self) -> list[PurchaseRow]:
        return [row for block in self.blocks for row in block.rows]

    def _walk(self) -> None:
        header = self.header
        header_rows = [_texts(row) for row in header.sheet.head[header.line - header.height : header.line]]
        titles = [_texts(row) for row in header.sheet.head[: header.line] if len(filled(row)) == 1]
        for line, row in enumerate(header.sheet.rows(), 1):
            if line > limits.MAX_LIST_ROWS:
                raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LIST_ROWS)
            texts = _texts(row)
            if not texts or texts in header_rows:
                continue
            cells = ItemRow(line, padded(row, len(header.cells)), self.columns.positions)
            if self._is_under_captions(cells):
                self._read_under_captions(cells)
            elif line > header.line and self._is_product(cells):
                self._add_product(cells)
            else:
                self._read_other(cells, is_title=line < header.line or texts in titles)

    # Products

    def _is_product(self, row: ItemRow) -> bool:
        names = row.texts(*PRODUCT)
        if not names or not any(map(_has_digits, row.texts(*FIGURES))):
            return False
        if dates.is_written_date(names[0]) or names[0].endswith(":") or self._is_total(row, names):
            return False
        first = text_of(filled(row.row)[0])
        first_label = labels.label_kind(first.partition(":")[0])
        if first_label in {*labels.FIELDS, "addressee"} and first in names:
            return False
        if first_label and (first.endswith(":") or not any(map(str.isalpha, "".join(names)))):
            return False  # the figure of "Pot. : 0" may stand in the column of codes
        has_quantity = any(map(_has_digits, row.texts(Role.QUANTITY)))
        is_figure = any(labels.label_kind(name) in labels.FIGURES for name in names)
        return has_quantity or not is_figure

    def _is_total(self, row: ItemRow, names: list[str]) -> bool:
        first = text_of(filled(row.row)[0])
        for text in (names[0], first):
            if words.is_total(text) or labels.label_kind(text) in ("invoice_total", "subtotal"):
                return True
        if not words.starts_with(first, "total"):
            return False
        # "Total CV Maju" is a total, and "Total Care Mouthwash" a product.
        known = [*self.above.values(), *(cell for _, cell in self.headings.values())]
        names_its_group = any(text_of(cell) and first.endswith(text_of(cell)) for cell in known)
        return names_its_group or (self.columns.has(Role.COST) and not row.cells(Role.COST))

    def _add_product(self, row: ItemRow) -> None:
        facts = self.from_letterhead | {role: cell for role, (_, cell) in self.headings.items()}
        if self.columns.has(Role.DATE) and self.headings.get(Role.DATE, (0,))[0] < self.header.line:
            facts.pop(Role.DATE, None)  # a date in the title is that of the report
        facts |= self._from_columns(row)
        if self.blocks[-1].footer:
            self.blocks.append(Block())
        self.blocks[-1].rows.append(PurchaseRow(row.line, row.row, row.positions, self.columns, facts))
        self.last_product_line = row.line
        self.is_in_footer = False

    def _from_columns(self, row: ItemRow) -> Facts:
        """An empty cell means "as above", if the invoice goes on or the file writes each value only once."""
        own = {role: cell for role in OF_THE_INVOICE if (cell := row.cell(role)) != ""}
        dittos = {role for role, cell in own.items() if _is_ditto(text_of(cell))}
        own = {role: cell for role, cell in own.items() if role not in dittos}
        changed = [role for role in IDENTIFYING if role in own and own[role] != self.above.get(role)]
        same_number = Role.RECEIPT in own and not changed
        is_continued = same_number or not own.keys() & set(IDENTIFYING)
        kept = {}
        for role, cell in self.above.items():
            if role in dittos or same_number:
                kept[role] = cell
            elif role in self.on_every_row and not (is_continued and Role.DATE not in self.on_every_row):
                continue
            elif not changed or self._spans_invoices(role, changed):
                kept[role] = cell
        self.above = kept | own
        return self.above

    def _spans_invoices(self, role: Role, changed: list[Role]) -> bool:
        """A day is written once for all its invoices. So is a supplier, in a report that is sorted by it."""
        if role not in (Role.SUPPLIER, Role.OUTLET):
            return role == Role.DATE
        positions = self.columns.positions
        return all(positions[role] < positions[other] for other in changed)

    def _roles_on_every_row(self) -> set[Role]:
        """Those whose value is written again on the next row of the same invoice. There, empty means none."""
        rows = [ItemRow(0, row, self.columns.positions) for row in self.columns.sample.rows]
        repeated = set()
        for upper, lower in pairwise(rows):
            if upper.texts(*IDENTIFYING) == lower.texts(*IDENTIFYING):
                repeated |= {role for role in OF_THE_INVOICE if upper.cells(role) and lower.cells(role)}
        return repeated

    # Rows between the products

    def _is_under_captions(self, row: ItemRow) -> bool:
        position = self.captions.get(Role.DATE)
        if position is None or position >= len(row.row) or not dates.is_written_date(row.row[position]):
            return False
        is_a_column_of_dates = self.columns.roles.get(position) in (Role.DATE, Role.DUE_DATE, Role.EXPIRY)
        return not (is_a_column_of_dates and row.line > self.header.line and self._is_product(row))

    def _read_under_captions(self, row: ItemRow) -> None:
        cells = padded(row.row, max(self.captions.values()) + 1)
        facts = {
            role: cells[position] for role, position in self.captions.items() if text_of(cells[position])
        }
        if not _is_page_foot(row.row):
            self._set_headings(row.line, _status_in(row.row) | facts)

    def _read_other(self, row: ItemRow, is_title: bool) -> None:
        found = labels.labelled_values(row.row)
        captions = {_BY_LABEL[each.kind]: each.position for each in found if each.kind in _BY_LABEL}
        has_values = any(_has_digits(text_of(cell)) or ":" in text_of(cell) for cell in row.row)
        if Role.DATE in captions and len(captions) > 1 and not has_values:
            self.captions = captions
            return
        facts = self._labelled_facts(found)
        is_after_products = self.last_product_line > max(
            (line for line, _ in self.headings.values()), default=0
        )
        if not facts.keys() & set(IDENTIFYING) and is_after_products:
            footer = [each for each in found if each.values and each.kind in {*labels.FIGURES, "due_date"}]
            self.blocks[-1].footer += footer
            self._report_fees(row.line, footer)
            facts.pop(Role.DUE_DATE, None)
        if any(each.kind in labels.FIGURES or words.starts_with(each.label, "signature") for each in found):
            self.is_in_footer = not facts
        if facts:
            self._set_headings(row.line, _status_in(row.row) | facts)
        elif not is_title and not any(each.kind for each in found):
            self._read_unlabelled(row)

    def _labelled_facts(self, found: list[Labelled]) -> Facts:
        facts: Facts = {}
        for each in found:
            role = _BY_LABEL.get(each.kind)
            if role is None or each.kind in labels.FIGURES or not each.values:
                continue
            cell = each.values[-1].cell
            text = text_of(cell)
            if role == Role.DATE:
                cell = self._day_in(cell, found)
            elif role != Role.DUE_DATE and (
                words.starts_with(text, "no_filter") or dates.is_written_date(text)
            ):
                cell = text if role == Role.RECEIPT and labels.is_invoice_number(text) else ""
            elif role == Role.SUPPLIER and letterhead.is_the_shop(text, self.shop):
                cell = ""
            elif role == Role.SUPPLIER and words.starts_with(each.label, "signature"):
                cell = text if letterhead.is_firm(text) else ""  # "Pengirim" may be the driver
            # "No. PO" beside "No. Faktur" only refers to the order.
            refers = role == Role.RECEIPT and words.mentions(each.label, "order_number")
            if cell != "" and not (
                refers and role in {*facts, *self.headings} and not self.last_product_line
            ):
                facts.setdefault(role, cell)
        return facts

    def _day_in(self, cell: Cell, found: list[Labelled]) -> Cell:
        """Empty for a period, also one whose end is in a further cell."""
        if self.columns.is_price_list:
            return letterhead.first_day(text_of(cell))
        further = (text_of(each.values[0].cell) for each in found if not each.kind)
        if any(map(dates.is_written_date, further)) or not dates.is_date(cell, self.header.year):
            return ""
        return cell

    def _report_fees(self, line: int, footer: list[Labelled]) -> None:
        for each in footer:
            is_fee = each.kind == "charge" and not words.mentions(each.label, "tax")
            if is_fee and numbers.parse(each.values[-1].cell).value(".") > 0:
                self.problems.append(Problem(line, Reason.NOT_A_PRODUCT.message, excerpt(each.label)))

    def _read_unlabelled(self, row: ItemRow) -> None:
        first = text_of(filled(row.row)[0])
        if words.starts_with(first, "total") or words.starts_with(first, "signature"):
            self.is_in_footer = True
            return
        if _is_page_foot(row.row):
            return
        if self._has_invoice_columns(row):
            self._from_columns(row)
            if row.cells(Role.QUANTITY) and row.cells(Role.COST):
                self.problems.append(Problem(row.line, Reason.NO_PRODUCT.message))
            elif row.texts(*PRODUCT):
                self._add_product(row)  # to be reported for what it lacks
        elif facts := self._unlabelled_facts(row):
            self._set_headings(row.line, _status_in(row.row) | facts)
        elif row.texts(*PRODUCT):
            is_group = len(filled(row.row)) == 1 and (first.isupper() or not row.cells(Role.NAME))
            if not (
                self.is_in_footer or is_group or (self.columns.is_price_list and len(filled(row.row)) == 1)
            ):
                self._add_product(row)
        elif row.cells(Role.QUANTITY) and row.texts(Role.COST, Role.UNIT):
            self.problems.append(Problem(row.line, Reason.NO_PRODUCT.message))

    def _has_invoice_columns(self, row: ItemRow) -> bool:
        """Whether the row fills the table's own columns for the day, the number or the supplier."""
        day = row.cell(Role.DATE)
        if day != "" and not dates.is_date(day, self.header.year):
            return False
        return bool(row.texts(*IDENTIFYING))

    def _unlabelled_facts(self, row: ItemRow) -> Facts:
        """From a heading such as "13/05/2026 - F-101 - CV Maju", or from a supplier's name alone."""
        texts = [part for text in _texts(row.row) for part in _SEPARATOR.split(text)]
        days = [text for text in texts if dates.is_written_date(text, self.header.year)]
        others = [text for text in texts if text not in days and not _is_remark(text)]
        names = [
            text for text in others if not labels.is_invoice_number(text) and not numbers.parse(text).exists
        ]
        firms = [name for name in names if letterhead.is_firm(name)]
        if not days:
            is_by_supplier = any(words.has_phrase(text, "by_supplier") for text in self.letterhead.texts)
            is_supplier = len(texts) <= 2 and len(names) == 1 and (firms or is_by_supplier)
            return {Role.SUPPLIER: names[0]} if is_supplier and not self.columns.has(Role.SUPPLIER) else {}
        if self.columns.is_price_list or dates.is_date(row.cell(Role.EXPIRY)):
            return {}
        facts: Facts = dict(zip((Role.DATE, Role.DUE_DATE), days, strict=False))
        invoice_numbers = [text for text in others if labels.is_invoice_number(text) and not _is_money(text)]
        if invoice_numbers:
            facts[Role.RECEIPT] = max(invoice_numbers, key=len)
        if firms or len(names) == 1:
            facts[Role.SUPPLIER] = (firms or names)[0]
        return facts

    def _set_headings(self, line: int, facts: Facts) -> None:
        """A new heading ends the earlier one of its kind, and those that stood under that one."""
        earlier = [self.headings[role][0] for role in IDENTIFYING if role in facts and role in self.headings]
        if earlier and min(earlier) < self.last_product_line:
            self.headings = {
                role: (given, cell)
                for role, (given, cell) in self.headings.items()
                if not min(earlier) <= given < self.last_product_line
            }
        self.headings |= {role: (line, cell) for role, cell in facts.items()}
        if facts.keys() & set(IDENTIFYING):
            self.above = {}
            self.is_in_footer = False


def _texts(row: Row) -> list[str]:
    return [text for text in map(text_of, filled(row)) if text.strip("-=_ ")]


def _has_digits(text: str) -> bool:
    return any(map(str.isnumeric, text))


def _is_ditto(text: str) -> bool:
    return not text.strip("\"“”'〃,") or words.is_one_of(text, "ditto")


def _is_money(text: str) -> bool:
    return numbers.parse(text).exists and not text.isdecimal()


def _is_remark(text: str) -> bool:
    """As "Tunai", "Batal" and "Senin" are in an invoice's heading."""
    is_weekday = words.plain(text) in words.weekdays()
    return is_weekday or words.mentions(text, "paying") or bool(words.status(text)) or words.is_known(text)


def _status_in(row: Row) -> Facts:
    statuses = [
        text for text in _texts(row) if words.is_bare_status(text) or words.is_one_of(text, "cancelled_alone")
    ]
    return {Role.STATUS: statuses[0]} if statuses else {}


def _is_page_foot(row: Row) -> bool:
    """Its date is the day of printing."""
    texts = _texts(row)
    if any(words.starts_with(text, "page") or words.mentions(text, "printed") for text in texts):
        return True
    return len(texts) > 1 and bool(_PAGE_NUMBER.fullmatch(texts[-1]))
