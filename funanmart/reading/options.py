"""What the owner can tell the reader, and what the reader shows and asks in return."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

from funanmart.wording import Message, UserError, gettext_noop

ALL = "*"  # as an outlet or a sheet: every one of them
EACH = "**"  # as an outlet: every one of them, kept apart
RENAMED, REPLACED = "renamed", "replaced"  # what became of a product whose code has a new name
DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = {"point": ".", "comma": ","}


class ColumnRole(StrEnum):
    IGNORE = "ignore"
    DATE = "date"
    TIME = "time"
    DAY = "day"
    MONTH = "month"
    YEAR = "year"
    CODE = "code"
    PARENT_CODE = "parent-code"
    NAME = "name"
    VARIANT = "variant"
    DEPARTMENT = "department"
    CATEGORY = "category"
    SUBCATEGORY = "subcategory"
    QUANTITY = "quantity"
    RETURNED = "returned"
    UNIT = "unit"
    PRICE = "price"
    TOTAL = "total"
    RECEIPT = "receipt"
    STATUS = "status"
    CANCELLED = "cancelled"
    REFUNDED = "refunded"
    MOVEMENT = "movement"
    OUTLET = "outlet"
    ACROSS = "across"
    # Only in an item list.
    BARCODE = "barcode"
    STOCK = "stock"
    COST = "cost"
    SUPPLIER = "supplier"
    PACK_SIZE = "pack_size"
    MINIMUM_QUANTITY = "minimum_quantity"
    SHELF_LIFE = "shelf_life"
    SERVICE_LEVEL = "service_level"
    SHELF = "shelf"
    UNIT_SIZE = "unit_size"
    WEIGHED = "weighed"
    TRACKED = "tracked"
    ARCHIVED = "archived"
    PART_CODE = "part_code"
    PART_QUANTITY = "part_quantity"
    PHONE = "phone"
    LEAD_DAYS = "lead_days"
    ORDER_DAYS = "order_days"
    MINIMUM_ORDER = "minimum_order"
    # Only in purchases or a supplier's price list.
    DUE_DATE = "due_date"
    EXPIRY = "expiry"
    ORDERED = "ordered"
    FREE = "free"
    DISCOUNT = "discount"
    DISCOUNT_PERCENT = "discount_percent"
    INVOICE_DISCOUNT = "invoice_discount"
    INVOICE_TOTAL = "invoice_total"
    PACK_COST = "pack_cost"
    PIECE_COST = "piece_cost"
    STEP_COST = "step_cost"
    STEP_QUANTITY = "step_quantity"


class FileKind(StrEnum):
    SALES = "sales"
    ITEMS = "items"
    PURCHASES = "purchases"  # a purchase report or a delivery note
    PRICE_LIST = "price_list"  # a supplier's
    SUMMARY = "summary"  # totals for a period, per product or per day
    STOCK_CARD = "stock_card"  # changes of stock, among which the sales cannot be told


PURCHASE_KINDS = (FileKind.PURCHASES, FileKind.PRICE_LIST)
READ_KINDS = (FileKind.SALES, FileKind.ITEMS, *PURCHASE_KINDS)  # any other is recognised only to be declined
KIND_LABELS = {
    FileKind.SALES: Message(gettext_noop("Sales")),
    FileKind.ITEMS: Message(gettext_noop("A list of products, stock or suppliers")),
    FileKind.PURCHASES: Message(gettext_noop("Purchases from suppliers, or a delivery note")),
    FileKind.PRICE_LIST: Message(gettext_noop("A supplier's price list")),
    FileKind.SUMMARY: Message(gettext_noop("A summary with totals for a period")),
    FileKind.STOCK_CARD: Message(gettext_noop("A stock card, or changes of stock other than sales")),
}

ROLE_LABELS = {
    ColumnRole.IGNORE: Message(gettext_noop("Not used")),
    ColumnRole.DATE: Message(gettext_noop("Date of the sale")),
    ColumnRole.TIME: Message(gettext_noop("Time of day")),
    ColumnRole.DAY: Message(gettext_noop("Day of the month")),
    ColumnRole.MONTH: Message(gettext_noop("Month")),
    ColumnRole.YEAR: Message(gettext_noop("Year")),
    ColumnRole.CODE: Message(gettext_noop("Product code")),
    ColumnRole.PARENT_CODE: Message(gettext_noop("Code shared by a product's variants")),
    ColumnRole.NAME: Message(gettext_noop("Product name")),
    ColumnRole.VARIANT: Message(gettext_noop("Variant")),
    ColumnRole.DEPARTMENT: Message(gettext_noop("Department, above the category")),
    ColumnRole.CATEGORY: Message(gettext_noop("Category")),
    ColumnRole.SUBCATEGORY: Message(gettext_noop("Subcategory")),
    ColumnRole.QUANTITY: Message(gettext_noop("Quantity sold")),
    ColumnRole.RETURNED: Message(gettext_noop("Quantity returned")),
    ColumnRole.UNIT: Message(gettext_noop("Unit of measure")),
    ColumnRole.PRICE: Message(gettext_noop("Price of one unit")),
    ColumnRole.TOTAL: Message(gettext_noop("Amount of the line")),
    ColumnRole.RECEIPT: Message(gettext_noop("Receipt number")),
    ColumnRole.STATUS: Message(gettext_noop("Status or type of the sale")),
    ColumnRole.CANCELLED: Message(gettext_noop("Marks a cancelled sale")),
    ColumnRole.REFUNDED: Message(gettext_noop("Marks a refunded sale")),
    ColumnRole.MOVEMENT: Message(gettext_noop("Why the stock changed, on a stock card")),
    ColumnRole.OUTLET: Message(gettext_noop("Outlet")),
    ColumnRole.ACROSS: Message(gettext_noop("Quantity for the day or product in the heading")),
}
_IN_BOTH = "ignore code parent-code name variant department category subcategory unit price outlet"
ITEM_ROLE_LABELS = {
    **{ColumnRole(role): ROLE_LABELS[ColumnRole(role)] for role in _IN_BOTH.split()},
    ColumnRole.BARCODE: Message(gettext_noop("Barcode")),
    ColumnRole.STOCK: Message(gettext_noop("In stock")),
    ColumnRole.DATE: Message(gettext_noop("Day of the count")),
    ColumnRole.COST: Message(gettext_noop("Cost of one unit")),
    ColumnRole.SUPPLIER: Message(gettext_noop("Supplier")),
    ColumnRole.PACK_SIZE: Message(gettext_noop("Units in a pack")),
    ColumnRole.MINIMUM_QUANTITY: Message(gettext_noop("Fewest units in an order")),
    ColumnRole.SHELF_LIFE: Message(gettext_noop("Shelf life (days)")),
    ColumnRole.SERVICE_LEVEL: Message(gettext_noop("Service level")),
    ColumnRole.SHELF: Message(gettext_noop("Shelf")),
    ColumnRole.UNIT_SIZE: Message(gettext_noop("Base units in that unit")),
    ColumnRole.WEIGHED: Message(gettext_noop("Marks goods sold by weight")),
    ColumnRole.TRACKED: Message(gettext_noop("Says whether the till keeps its stock")),
    ColumnRole.ARCHIVED: Message(gettext_noop("Marks a product that is no longer sold")),
    ColumnRole.PART_CODE: Message(gettext_noop("Code of a product that it is made of")),
    ColumnRole.PART_QUANTITY: Message(gettext_noop("Quantity of that product")),
    ColumnRole.PHONE: Message(gettext_noop("WhatsApp number")),
    ColumnRole.LEAD_DAYS: Message(gettext_noop("Days from order to delivery")),
    ColumnRole.ORDER_DAYS: Message(gettext_noop("Takes orders on")),
    ColumnRole.MINIMUM_ORDER: Message(gettext_noop("Minimum order value")),
}
_FROM_A_SUPPLIER = "ignore supplier code barcode name variant category unit cost"
_SUPPLIER_ROLE_LABELS = {
    **{ColumnRole(role): ITEM_ROLE_LABELS[ColumnRole(role)] for role in _FROM_A_SUPPLIER.split()},
    ColumnRole.UNIT_SIZE: Message(gettext_noop("Pieces in a pack")),
    ColumnRole.DISCOUNT: Message(gettext_noop("Discount in money")),
    ColumnRole.DISCOUNT_PERCENT: Message(gettext_noop("Discount in percent")),
}
PURCHASE_ROLE_LABELS = {
    **_SUPPLIER_ROLE_LABELS,
    ColumnRole.QUANTITY: Message(gettext_noop("Quantity received")),
    ColumnRole.ORDERED: Message(gettext_noop("Quantity ordered")),
    ColumnRole.FREE: Message(gettext_noop("Free goods")),
    ColumnRole.RETURNED: ROLE_LABELS[ColumnRole.RETURNED],
    ColumnRole.TOTAL: ROLE_LABELS[ColumnRole.TOTAL],
    ColumnRole.PRICE: Message(gettext_noop("Your selling price")),
    ColumnRole.EXPIRY: Message(gettext_noop("Expiry date")),
    ColumnRole.DATE: Message(gettext_noop("Date of the purchase")),
    ColumnRole.RECEIPT: Message(gettext_noop("Invoice number")),
    ColumnRole.DUE_DATE: Message(gettext_noop("Due date")),
    ColumnRole.INVOICE_DISCOUNT: Message(gettext_noop("Discount on the whole invoice")),
    ColumnRole.INVOICE_TOTAL: Message(gettext_noop("Total of the whole invoice")),
    ColumnRole.STATUS: Message(gettext_noop("Status or type of the purchase")),
    ColumnRole.CANCELLED: Message(gettext_noop("Marks a cancelled purchase")),
    ColumnRole.OUTLET: ROLE_LABELS[ColumnRole.OUTLET],
}
PRICE_LIST_ROLE_LABELS = {
    **_SUPPLIER_ROLE_LABELS,
    ColumnRole.PACK_COST: Message(gettext_noop("Cost of a whole pack")),
    ColumnRole.PIECE_COST: Message(gettext_noop("Cost of one piece")),
    ColumnRole.MINIMUM_QUANTITY: ITEM_ROLE_LABELS[ColumnRole.MINIMUM_QUANTITY],
    ColumnRole.STEP_COST: Message(gettext_noop("Cost for a larger quantity")),
    ColumnRole.STEP_QUANTITY: Message(gettext_noop("Quantity from which that cost holds")),
    ColumnRole.DATE: Message(gettext_noop("Day from which the price holds")),
}
ROLE_LABELS_BY_KIND: dict[str, dict[ColumnRole, Message]] = {
    FileKind.ITEMS: ITEM_ROLE_LABELS,
    FileKind.PURCHASES: PURCHASE_ROLE_LABELS,
    FileKind.PRICE_LIST: PRICE_LIST_ROLE_LABELS,
}


@dataclass(frozen=True)
class ReadOptions:
    """The owner's choices. Whatever is left empty, the reader works out or asks."""

    columns: Mapping[int, ColumnRole] = field(default_factory=dict)  # by position, from 0
    date_order: str = ""  # one of DATE_ORDERS
    decimal_mark: str = ""  # a key of DECIMAL_MARKS
    outlets: tuple[str, ...] = ()  # names, (ALL,) or (EACH,)
    sheet: str = ""  # a name, or ALL
    encoding: str = ""
    kind: str = ""  # a FileKind
    old_names: Mapping[str, str] = field(default_factory=dict)  # RENAMED or REPLACED, by name or for ALL

    def answered(self, option: str, value: str) -> "ReadOptions":
        """These options with the `Choice.value` that answers a question about `Question.option`."""
        if option == "columns":
            number, _, role = value.partition("=")
            return replace(self, columns={**self.columns, int(number) - 1: ColumnRole(role)})
        if option == "old_names":
            name, _, fate = value.rpartition("=")
            return replace(self, old_names={**self.old_names, name: fate})
        change: dict[str, Any] = {option: (value,) if option == "outlets" else value}
        return replace(self, **change)

    def over(self, earlier: "ReadOptions") -> "ReadOptions":
        """These choices, and the earlier ones where these say nothing. A role moves to its new column."""
        if self.kind and self.kind != (earlier.kind or FileKind.SALES):
            return self  # those were about another kind of file
        moved = set(self.columns.values()) - {ColumnRole.IGNORE, ColumnRole.ACROSS}
        kept = {position: role for position, role in earlier.columns.items() if role not in moved}
        chosen: dict[str, Any] = {name: value for name, value in vars(self).items() if value}
        chosen |= {"columns": {**kept, **self.columns}, "old_names": {**earlier.old_names, **self.old_names}}
        return replace(earlier, **chosen)

    def to_json(self) -> dict[str, Any]:
        columns = {str(position): str(role) for position, role in self.columns.items()}
        return {**vars(self), "columns": columns, "outlets": list(self.outlets)}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "ReadOptions":
        columns = {int(position): ColumnRole(role) for position, role in stored.get("columns", {}).items()}
        return ReadOptions(**{**stored, "columns": columns, "outlets": tuple(stored.get("outlets", ()))})


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    role: ColumnRole
    samples: tuple[str, ...]  # an ignored column's may name customers or staff: never keep them for good


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    signature: str  # the same for every file with this header
    header_line: int
    sheet: str = ""  # empty for a file that is no workbook
    sheets: tuple[str, ...] = ()
    kind: str = FileKind.SALES.value

    @property
    def role_labels(self) -> dict[ColumnRole, Message]:
        return ROLE_LABELS_BY_KIND.get(self.kind, ROLE_LABELS)

    def to_json(self) -> dict[str, Any]:
        columns = [{**asdict(c), "role": str(c.role), "samples": list(c.samples)} for c in self.columns]
        return {**vars(self), "columns": columns, "sheets": list(self.sheets)}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Layout":
        columns = tuple(
            Column(c["position"], c["header"], ColumnRole(c["role"]), tuple(c["samples"]))
            for c in stored["columns"]
        )
        return Layout(**{**stored, "columns": columns, "sheets": tuple(stored["sheets"])})


class UnreadableError(UserError):
    """The file cannot be read as it is. `layout` is set once a header row was found."""

    layout: Layout | None = None


class DeclinedError(UnreadableError):
    """The file is a kind of report that is not read."""

    def __init__(self, message: Message, kind: FileKind) -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(frozen=True)
class Choice:
    value: str
    label: Message


class Question(UnreadableError):  # noqa: N818
    """The file can be read in several ways. `option` is the field of `ReadOptions` that settles it."""

    def __init__(self, message: Message, option: str, choices: list[Choice]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices

    def to_json(self) -> dict[str, Any]:
        choices = [{"value": choice.value, "label": choice.label.to_json()} for choice in self.choices]
        return {"message": self.message.to_json(), "option": self.option, "choices": choices}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Question":
        choices = [Choice(c["value"], Message.from_json(c["label"])) for c in stored["choices"]]
        return Question(Message.from_json(stored["message"]), stored["option"], choices)
