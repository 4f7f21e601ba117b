"""What the reader makes of a purchase report, a delivery note or a supplier's price list."""

from dataclasses import dataclass, field
from datetime import date

from funanmart.reading.items.result import Problem
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import Layout
from funanmart.wording import Message


@dataclass(frozen=True)
class PurchaseLine:
    """One row. Its quantities and its money are in its own `unit`."""

    line: int
    product: FileProduct
    quantity: float = 0  # with the free goods. Above 0, except in a price list, where it is 0
    free: float = 0
    unit: str = ""
    unit_size: float | None = None  # pieces in one `unit`, if the row says, as in "Isi: 40"
    unit_cost: float | None = None  # after the row's own discount
    price: float | None = None  # the shop's selling price, if the row has that too
    expires_on: date | None = None
    # Only in a price list.
    minimum_quantity: float | None = None
    price_steps: tuple[tuple[float, float], ...] = ()  # from this quantity on, this cost. Smallest first


@dataclass(frozen=True)
class Invoice:
    """The rows that have one supplier, day, number and outlet. What the file does not say is empty."""

    lines: list[PurchaseLine]
    supplier: str = ""
    day: date | None = None
    number: str = ""
    outlet: str = ""
    due_on: date | None = None
    discount: float | None = None  # on the whole invoice, in money
    total: float | None = None  # what is to be paid, with tax and other charges


@dataclass(frozen=True, eq=False)
class PurchaseFile:
    """`layout.kind` says which of the two kinds it is. A price list has an "invoice" for each supplier."""

    invoices: list[Invoice]
    layout: Layout
    problems: list[Problem] = field(default_factory=list)  # rows and cells that were not taken
    notes: list[Message] = field(default_factory=list)
