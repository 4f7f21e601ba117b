"""The supplier, day and number in the rows that head an invoice, above a table or within it."""

import re

from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.layout.header import filled
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases import letterhead
from funanmart.reading.purchases.columns import PurchaseColumns
from funanmart.reading.purchases.facts import IDENTIFYING, OF_THE_INVOICE, Facts
from funanmart.reading.purchases.labels import FIGURES, Labelled, is_invoice_number
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Cell, Row, padded, text_of

Role = ColumnRole
_BY_LABEL = {role.value: role for role in OF_THE_INVOICE if role.value not in FIGURES}
_SEPARATOR = re.compile(r" [-–—/|] ")


class InvoiceHeadings:
    """Reads such rows, and knows which of them hold at the row that a walk down the sheet has reached."""

    def __init__(self, columns: PurchaseColumns, shop: ShopFacts, is_by_supplier: bool) -> None:
        self.columns = columns
        self.shop = shop
        self.is_by_supplier = is_by_supplier  # the title says so, as "Purchases by vendor" does
        self.facts: Facts = {}
        self.lines: dict[Role, int] = {}  # on which each of the facts stood
        self.captions: dict[Role, int] = {}  # where a row such as "No., Date, Supplier" puts each field
        self.supplier_follows_at: int | None = None  # the column of a "Supplier:" with nothing beside it

    def start(self, line: int, row: Row, facts: Facts, last_product_line: int) -> None:
        """A new heading ends the earlier one of its kind, and those that stood under that one."""
        replaced = [self.lines[role] for role in IDENTIFYING if role in facts and role in self.lines]
        for role, given in list(self.lines.items()):
            if replaced and min(replaced) <= given < last_product_line:
                del self.lines[role], self.facts[role]
        facts = _status_in(row) | facts
        self.facts |= facts
        self.lines |= dict.fromkeys(facts, line)

    def learn_captions(self, row: Row, found: list[Labelled]) -> bool:
        """True if the row only names an invoice's fields, whose values follow in other rows."""
        captions = {_BY_LABEL[each.kind]: each.position for each in found if each.kind in _BY_LABEL}
        has_values = any(re.search(r"[\d:]", text_of(cell)) for cell in row)
        if has_values or Role.DATE not in captions or len(captions) < 2:
            return False
        self.captions = captions
        return True

    def under_captions(self, row: Row) -> Facts:
        """Empty unless the row has a date under the caption for one."""
        if not self.captions:
            return {}
        cells = padded(row, max(self.captions.values()) + 1)
        if not dates.is_written_date(cells[self.captions[Role.DATE]]):
            return {}
        return {role: cells[position] for role, position in self.captions.items() if text_of(cells[position])}

    def labelled(self, found: list[Labelled]) -> Facts:
        """From "No. Faktur: 12" and its like."""
        facts: Facts = {}
        awaited_at = self.supplier_follows_at
        self.supplier_follows_at = None
        for each in found:
            if not each.kind and each.position == awaited_at:
                each = each._replace(kind="supplier")
            if each.kind == "supplier" and not each.values and not words.starts_with(each.label, "signature"):
                self.supplier_follows_at = each.position
            role = _BY_LABEL.get(each.kind)
            if role and each.values and (value := self._value(role, each, found)) != "":
                facts[role] = value
        return facts

    def _value(self, role: Role, labelled: Labelled, in_row: list[Labelled]) -> Cell:
        """Empty if it is not what its label suggests, as in "Supplier: All" and "From: 1 May 2026"."""
        cell = labelled.values[-1].cell
        text = text_of(cell)
        if role == Role.DATE:
            return self._day(cell, in_row)
        if role == Role.DUE_DATE:
            return cell
        if role == Role.RECEIPT:
            is_only_a_reference = _refers(labelled) and self._has_own_number(in_row)
            return text if any(map(str.isdigit, text)) and not is_only_a_reference else ""
        if words.starts_with(text, "no_filter") or dates.is_written_date(text):
            return ""
        if role == Role.SUPPLIER:
            may_be_the_driver = words.starts_with(labelled.label, "signature") and not letterhead.is_firm(
                text
            )
            return "" if may_be_the_driver or letterhead.is_the_shop(text, self.shop) else text
        return text

    def _has_own_number(self, in_row: list[Labelled]) -> bool:
        """Whether the invoice has one in this row, or above the table."""
        if any(each.kind == "receipt" and not _refers(each) for each in in_row):
            return True
        return Role.RECEIPT in self.facts and not any(each.kind == "date" for each in in_row)

    def _day(self, cell: Cell, in_row: list[Labelled]) -> Cell:
        """Empty for a period, also one whose end is in a further cell."""
        if self.columns.is_price_list:
            return letterhead.first_day(text_of(cell))
        unlabelled = (each.values[0].cell for each in in_row if not each.kind)
        if any(map(dates.is_written_date, unlabelled)):
            return ""
        return cell if dates.is_date(cell, self.columns.header.year) else ""

    def unlabelled(self, row: Row) -> Facts:
        """From a heading such as "13/05/2026 - F-101 - CV Maju", or from a supplier's name alone."""
        texts = [part for cell in filled(row) for part in _SEPARATOR.split(text_of(cell))]
        days = [text for text in texts if dates.is_written_date(text, self.columns.header.year)]
        others = [text for text in texts if text not in days and not _is_remark(text)]
        invoice_numbers = [text for text in others if is_invoice_number(text) and not _is_money(text)]
        names = [text for text in others if not (is_invoice_number(text) or numbers.parse(text).exists)]
        names = [name for name in names if not letterhead.is_the_shop(name, self.shop)]
        firms = list(filter(letterhead.is_firm, names))
        if not days:
            is_supplier = len(texts) <= 2 and len(names) == 1 and (firms or self.is_by_supplier)
            may_head = not (self.columns.has(Role.SUPPLIER) or self.columns.is_price_list)
            return {Role.SUPPLIER: names[0]} if is_supplier and may_head else {}
        if self.columns.is_price_list or (len(days) > 1 and not invoice_numbers):
            return {}
        facts: Facts = dict(zip((Role.DATE, Role.DUE_DATE), days, strict=False))
        if invoice_numbers:
            facts[Role.RECEIPT] = max(invoice_numbers, key=len)
        if firms or (invoice_numbers and len(names) == 1):
            facts[Role.SUPPLIER] = (firms or names)[0]
        return facts


def _refers(labelled: Labelled) -> bool:
    """As "No. PO" does, on an invoice that has a number of its own."""
    return words.mentions(labelled.label, "order_number")


def _is_money(text: str) -> bool:
    return numbers.parse(text).exists and not (text.isdecimal() or words.is_code(text))


def _is_remark(text: str) -> bool:
    """As "Tunai", "Batal" and "Senin" are in an invoice's heading."""
    if is_invoice_number(text) or letterhead.is_firm(text):
        return False
    is_weekday = words.plain(text) in words.weekdays()
    return is_weekday or words.mentions(text, "paying") or bool(words.status(text)) or words.is_known(text)


def _status_in(row: Row) -> Facts:
    for text in map(text_of, filled(row)):
        if words.is_bare_status(text) or words.is_one_of(text, "cancelled_alone"):
            return {Role.STATUS: text}
    return {}
