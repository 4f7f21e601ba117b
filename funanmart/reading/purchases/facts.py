"""What is known of a row's invoice, and what an empty cell in one of the invoice's columns means."""

from itertools import pairwise

from funanmart.reading.items.rows import ItemRow
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.columns import PurchaseColumns
from funanmart.reading.values import words
from funanmart.reading.values.cells import Cell, text_of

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


def identify_an_invoice(facts: Facts) -> bool:
    return any(role in facts for role in IDENTIFYING)


class InvoiceColumns:
    """Many files give the day, the number and the supplier only on an invoice's first row."""

    def __init__(self, columns: PurchaseColumns) -> None:
        self.positions = columns.positions
        self.above: Facts = {}
        # Where a value is written again on an invoice's next row, an empty cell means that there is none.
        self.on_every_row: set[Role] = set()
        rows = [ItemRow(0, row, self.positions) for row in columns.sample.rows]
        for upper, lower in pairwise(rows):
            if upper.texts(*IDENTIFYING) == lower.texts(*IDENTIFYING):
                self.on_every_row |= {
                    role for role in OF_THE_INVOICE if upper.cells(role) and lower.cells(role)
                }

    def read(self, row: ItemRow) -> Facts:
        """The row's own cells, and those from above that still hold. Rows must come in their order."""
        written = {role: row.cell(role) for role in OF_THE_INVOICE if row.cells(role)}
        dittos = {role for role, cell in written.items() if _is_ditto(text_of(cell))}
        facts = {role: cell for role, cell in written.items() if role not in dittos}
        changed = [role for role in IDENTIFYING if role in facts and facts[role] != self.above.get(role)]
        is_same_invoice = Role.RECEIPT in facts and not changed
        still_holding = {
            role: cell
            for role, cell in self.above.items()
            if is_same_invoice or role in dittos or self._holds(role, changed)
        }
        self.above = still_holding | facts
        return self.above

    def _holds(self, role: Role, changed: list[Role]) -> bool:
        """A day is written once for all its invoices. So is a supplier, in a report that is sorted by it."""
        if role in self.on_every_row:
            return False
        if role in (Role.SUPPLIER, Role.OUTLET):
            return all(self.positions[role] < self.positions[other] for other in changed)
        return role == Role.DATE or not changed


def _is_ditto(text: str) -> bool:
    return not text.strip("\"“”'〃,") or words.is_one_of(text, "ditto")
