"""What the reader makes of an item list."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import NamedTuple

from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import ColumnRole, Layout
from funanmart.wording import Message


class Amount(NamedTuple):
    quantity: float
    unit: str = ""  # empty: the row's


@dataclass
class Item:
    """One row, or the rows about one product."""

    line: int
    product: FileProduct | None  # None: the row is about a supplier alone
    unit: str = ""  # in which its stock, cost and price are given
    sizes: dict[str, float] = field(default_factory=dict)  # of larger units, in that one
    stock: list[Amount] = field(default_factory=list)  # to be added up, as in "2 dus 5 pcs"
    counted_on: date | None = None
    # Terms of the product and of its supplier, by role. None is a cell that was emptied in our own sheet.
    terms: dict[str, float | str | list[int] | None] = field(default_factory=dict)
    parts: dict[str, float] = field(default_factory=dict)  # quantities by code
    shelf: str = ""
    is_weighed: bool = False
    is_archived: bool = False


class Problem(NamedTuple):
    """A row or a cell that was not taken."""

    line: int
    reason: Message
    product: str = ""


@dataclass(frozen=True, eq=False)
class ItemList:
    items: list[Item]
    layout: Layout
    is_own_sheet: bool = False
    stock_day: date | None = None  # as its title says
    problems: list[Problem] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    store: str = ""  # the one store whose stock this is, if the file names it
    unread: list[Message] = field(default_factory=list)  # a message for each likely column of stock or costs
    stock_time: time | None = None  # if the title that gives `stock_day` has a time too

    def heading(self, role: str) -> str:
        return next((column.header for column in self.layout.columns if column.role == role), "")

    @property
    def only_assigns_categories(self) -> bool:
        roles = {column.role for column in self.layout.columns}
        naming = {ColumnRole.IGNORE, ColumnRole.CODE, ColumnRole.BARCODE, ColumnRole.NAME}
        return bool(roles - naming) and roles - naming <= {
            ColumnRole.DEPARTMENT,
            ColumnRole.CATEGORY,
            ColumnRole.SUBCATEGORY,
        }
