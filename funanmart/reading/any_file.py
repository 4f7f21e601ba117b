"""Tells sales from an item list, and reads the file as what it is."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items.columns import ABOUT_THE_SUPPLIER, ItemColumns, find_lists
from funanmart.reading.items.listing import ShopFacts, items_in
from funanmart.reading.items.result import ItemList
from funanmart.reading.layout.header import find_header
from funanmart.reading.layout.plan import SheetPlan, is_readable
from funanmart.reading.layout.roles import assign_roles
from funanmart.reading.options import ALL, NO_OPTIONS, Choice, ColumnRole, FileKind, Question, ReadOptions
from funanmart.reading.result import SalesFile
from funanmart.reading.sales import Progress, open_as_remembered, sales_in
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
BUYING = (
    Role.COST,
    Role.SUPPLIER,
    Role.PACK_SIZE,
    Role.SHELF_LIFE,
    Role.MINIMUM_QUANTITY,
    Role.SERVICE_LEVEL,
    Role.PART_CODE,
)
DESCRIBING = (Role.PRICE, Role.CATEGORY, Role.BARCODE, Role.UNIT, Role.SHELF)

KIND_LABELS = {
    FileKind.SALES: Message(gettext_noop("Sales")),
    FileKind.ITEMS: Message(gettext_noop("A list of products, stock or suppliers")),
}
LOOKS_LIKE = {
    FileKind.SALES: gettext_noop("This was sent as an item list, but it looks like sales. Which is it?"),
    FileKind.ITEMS: gettext_noop("This was sent as sales, but it looks like an item list. Which is it?"),
}


def read_file(
    path: Path,
    shop: ShopFacts,
    options: ReadOptions = NO_OPTIONS,
    *,
    sent_as: str = "",
    remembered: Mapping[str, ReadOptions] | None = None,
    outlets_apart: bool = False,
    progress: Progress | None = None,
) -> SalesFile | ItemList:
    """Raises as `read_sales` does. A file that is not the FileKind it was `sent_as` gets a question.

    With `outlets_apart`, sales of several outlets are kept apart unless something else was chosen.
    """
    remembered = remembered or {}
    with open_as_remembered(path, options, remembered) as sheets:
        kind = options.kind or _kind_of([s for s in sheets if options.sheet in ("", ALL, s.name)], remembered)
        if sent_as and kind and kind != sent_as and not options.kind:
            choices = [Choice(each.value, label) for each, label in KIND_LABELS.items()]
            raise Question(Message(LOOKS_LIKE[FileKind(kind)]), "kind", choices)
        if (kind or sent_as) == FileKind.ITEMS:
            return items_in(sheets, replace(options, kind=FileKind.ITEMS.value), remembered, shop)
        return sales_in(sheets, options, remembered, shop.today, progress, outlets_apart)


def _kind_of(sheets: list[Sheet], remembered: Mapping[str, ReadOptions]) -> str:
    """Empty if it is neither. A workbook with both is read for its sales."""
    kinds = {_kind_of_sheet(sheet, remembered) for sheet in sheets if not sheet.hidden}
    return next((kind.value for kind in FileKind if kind in kinds), "")


def _kind_of_sheet(sheet: Sheet, remembered: Mapping[str, ReadOptions]) -> str:
    header, lists = find_header(sheet), find_lists([sheet], NO_OPTIONS, {})
    if header is None or not lists:
        return ""
    for signature in (header.signature, lists[0].header.signature):
        if signature in remembered:
            return remembered[signature].kind or FileKind.SALES
    as_sales = SheetPlan(header, assign_roles(header, {}), NO_OPTIONS)
    if _is_list(lists[0], as_sales):
        return FileKind.ITEMS
    return FileKind.SALES if is_readable(as_sales) else ""


def _is_list(items: ItemColumns, as_sales: SheetPlan) -> bool:
    if items.is_own or not items.names_products:
        return items.is_own or (items.has(Role.SUPPLIER) and items.has(*ABOUT_THE_SUPPLIER))
    sold = as_sales.columns.first(Role.QUANTITY)
    if sold is not None and items.roles.get(sold) in (Role.PART_QUANTITY, *BUYING):
        sold = None  # such as "Quantity of included item"
    says_sold = sold is not None and items.roles.get(sold) != Role.STOCK
    is_dated = as_sales.has_date_column or as_sales.is_across
    if items.names_stock:
        # Sales may show what is left beside what was sold, and a stock list may be dated.
        is_one_day = items.has_a_row_per_product and not (says_sold or as_sales.is_across)
        return not is_dated or is_one_day
    # Without a word for stock, a quantity or an amount is more likely what was sold.
    if (
        sold is not None
        or as_sales.is_across
        or as_sales.columns.has(Role.RECEIPT)
        or not items.has_a_row_per_product
    ):
        return False
    return items.has(*BUYING) or (items.has(*DESCRIBING) and not is_dated)
