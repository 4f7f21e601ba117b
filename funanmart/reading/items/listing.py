"""The steps from a sheet to an item list."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice

from funanmart.reading import limits, refusals
from funanmart.reading.files import encoding
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items import cells, identities, marks, stock_day, stores
from funanmart.reading.items.columns import ItemColumns, find_lists
from funanmart.reading.items.result import Amount, Item, ItemList, Problem
from funanmart.reading.items.rows import ItemRow
from funanmart.reading.items.unread import unread_columns
from funanmart.reading.layout.header import Header, filled
from funanmart.reading.options import ALL, Choice, ColumnRole, Question, ReadOptions, UnreadableError
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates, numbers, units, words
from funanmart.reading.values.cells import Cell, excerpt, padded, text_of
from funanmart.reading.values.date_order import Clues, read_dates
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
NUMBER_TERMS = (
    *(Role.COST, Role.PRICE, Role.PACK_SIZE, Role.MINIMUM_QUANTITY, Role.SHELF_LIFE, Role.SERVICE_LEVEL),
    *(Role.LEAD_DAYS, Role.MINIMUM_ORDER),
)
# So many products that all have a stock of 0 show that the till keeps none.
ALL_ZERO_FROM = 5

NO_NUMBER = gettext_noop("“%(value)s” under “%(column)s” is not a number.")
NO_DATE = gettext_noop("“%(value)s” under “%(column)s” is not a date.")
NO_WEEKDAYS = gettext_noop("“%(value)s” under “%(column)s” does not name days of the week.")
ALL_ZERO = gettext_noop("The stock is 0 for every product, so your till seems to keep none. It was not used.")


@dataclass(frozen=True)
class ShopFacts:
    """What settles doubts in a list without a question."""

    name: str = ""
    money_is_whole: bool = False
    today: date | None = None
    has_outlets: bool = False  # then `name` is that of the outlet that the list is for
    outlet_names: tuple[str, ...] = ()  # of all the shop's outlets


def items_in(
    sheets: list[Sheet],
    to_read: list[Sheet],
    options: ReadOptions,
    remembered: Mapping[str, ReadOptions],
    shop: ShopFacts,
) -> ItemList:
    """Raises `Question` if the list is ambiguous, and `UnreadableError` if it cannot be read."""
    named = [sheet for sheet in to_read if options.sheet in ("", ALL, sheet.name)]
    if not named:
        raise refusal(refusals.NO_SUCH_SHEET, sheet=excerpt(options.sheet))
    lists = find_lists(named, options, remembered)
    if not lists:
        raise refusal(refusals.NO_LIST_HEADER)
    columns = lists[0]
    try:
        if not (columns.names_products or columns.has(Role.SUPPLIER)):
            raise refusal(refusals.NO_LISTED_PRODUCTS)
        rows = [row for header in _headers_to_read(lists) for row in _rows(header, columns)]
        return _Reading(columns, rows, shop).item_list(sheets)
    except UnreadableError as error:
        error.layout = columns.layout(sheets)
        raise


def _headers_to_read(lists: list[ItemColumns]) -> list[Header]:
    """Sheets with one header may each hold a category, or each a month's stock of everything."""
    best, chosen = lists[0].header, lists[0].options.sheet
    alike = [each.header for each in lists if each.header.signature == best.signature]
    alike = [header for header in alike if header is best or (header.below and not header.sheet.hidden)]
    if len(alike) == 1 or chosen == ALL:
        return alike
    if answered := [header for header in alike if header.sheet.name == chosen]:
        return answered
    label = gettext_noop("Only the sheet “%(sheet)s”")
    choices = [Choice(header.sheet.name, Message(label, sheet=header.sheet.name)) for header in alike]
    choices.append(Choice(ALL, Message(gettext_noop("All of them: each has other products"))))
    raise Question(
        Message(gettext_noop("Several sheets list products. Which should be read?")), "sheet", choices
    )


def _rows(header: Header, columns: ItemColumns) -> Iterator[ItemRow]:
    """Without blank rows, lone titles, repeated headers, totals, and a row that explains the columns."""
    own = header.sheet.head[header.line - header.height : header.line]
    positions = {role: columns.positions(role) for role in Role}
    used = sorted(position for position, role in columns.roles.items() if role != Role.IGNORE)
    numeric = [position for role in (Role.STOCK, *NUMBER_TERMS) for position in positions[role]]
    for line, row in enumerate(islice(header.sheet.rows(), header.line, None), header.line + 1):
        if line > limits.MAX_LIST_ROWS:
            raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LIST_ROWS)
        row = padded(row, len(columns.header.cells))
        taken = filled([row[position] for position in used])
        is_title = len(filled(row)) == 1 and columns.names_products
        explains = line == header.line + 1 and sum(_is_sentence(row[position]) for position in numeric) > 1
        if not taken or is_title or explains or row in own:
            continue
        # A total's label may stand in a column that is not read, such as that of the row numbers.
        if not (_is_total(taken) or _is_total(filled(row))):
            yield ItemRow(line, row, positions)


def _is_sentence(cell: Cell) -> bool:
    return (
        len(words.split(text_of(cell))) > 1
        and cells.amounts_in(cell) is None
        and not numbers.parse(cell).exists
    )


def _is_total(taken: list[Cell]) -> bool:
    return words.is_total(text_of(taken[0])) and all(numbers.parse(cell).exists for cell in taken[1:])


class _Reading:
    def __init__(self, columns: ItemColumns, rows: list[ItemRow], shop: ShopFacts) -> None:
        self.columns, self.options, self.rows, self.shop = columns, columns.options, rows, shop
        self.problems: list[Problem] = []
        self.notes: list[Message] = []
        self.marks: dict[Role, str] = {}

    def item_list(self, sheets: list[Sheet]) -> ItemList:
        if not self.rows:
            raise refusal(refusals.NO_ITEMS)
        encoding.settle(
            self.columns.header.sheet.encodings, (cell for row in self.rows for cell in row.used())
        )
        store = self._store_among(self._keep_this_store())
        self.marks = self._decimal_marks()
        days = self._days()
        items: list[Item] = []
        for row, product in identities.identify(self.rows, self.columns, self.problems):
            if product or not self.columns.names_products:
                items.append(self._item(row, Item(row.line, product), days))
            if items and row.text(Role.PART_CODE):  # further parts follow in rows of their own
                items[-1].parts[row.text(Role.PART_CODE)] = self._number(row, Role.PART_QUANTITY) or 1.0
        items = identities.join_repeats(items, self.problems, adds_stores=self.columns.has(Role.OUTLET))
        if not self.columns.is_own and drop_stock_if_all_zero(items):
            self.notes.append(Message(ALL_ZERO))
        day, time = stock_day.in_titles(self.columns.header.titles, self.shop.today)
        return ItemList(
            items,
            self.columns.layout(sheets),
            self.columns.is_own,
            day,
            self.problems,
            self.notes,
            store=store,
            unread=unread_columns(self.columns),
            stock_time=time,
        )

    def _store_among(self, places: list[str]) -> str:
        """The one store among the places whose stock was taken. If they name none, the title may."""
        header, outlet_names = self.columns.header, self.shop.outlet_names
        heading = " ".join(header.labels[position] for position in self.columns.positions(Role.OUTLET))
        named = [place for place in places if stores.is_store(place, heading or "outlet", outlet_names)]
        if len(named) == len(places) == 1:
            return named[0]
        return stores.in_title(header, outlet_names)

    def _keep_this_store(self) -> list[str]:
        """Drops the rows and columns of other stores, and returns the places that are left."""
        columns = self.columns
        in_columns = [columns.store(p) for p in columns.positions(Role.STOCK) if p not in columns.chosen]
        in_rows = [excerpt(row.text(Role.OUTLET)) for row in self.rows]
        every = list(dict.fromkeys(filter(None, [*in_columns, *in_rows])))
        # Where no product is in two places and none is an outlet, "Location" says where it lies in the shop.
        names_outlets = stores.outlets_among(every, self.shop.outlet_names)
        if not (any(in_columns) or names_outlets or identities.any_repeats(self.rows)):
            return every
        ours = stores.choose(every, self.options.outlets, self.shop.name, self.shop.outlet_names)
        if len(ours) < len(every):
            self.notes.append(Message(gettext_noop("The stock is that of “%(store)s”."), store=ours[0]))
        self.rows = [row for row, store in zip(self.rows, in_rows, strict=True) if not store or store in ours]
        for role in (Role.STOCK, Role.PRICE):
            positions = columns.positions(role)
            others = [p for p in positions if p not in columns.chosen and columns.store(p) not in ("", *ours)]
            if role == Role.PRICE and self.shop.has_outlets and len(every) > 1:
                # A price would hold in all outlets. Without one, each has that of its own sales.
                others = [p for p in positions if columns.store(p)]
            elif len(others) == len(positions):
                continue
            if others:
                for position in others:
                    del columns.roles[position]
                self.rows[0].positions[role] = columns.positions(role)  # all rows share it
        return ours

    def _decimal_marks(self) -> dict[Role, str]:
        written: dict[Role, list[Cell]] = defaultdict(list)
        for row in self.rows:
            for role in (*NUMBER_TERMS, Role.UNIT_SIZE, Role.PART_QUANTITY):
                written[role] += row.cells(role)
            written[Role.STOCK] += [
                number for cell in row.cells(Role.STOCK) for number, _ in cells.amounts_in(cell) or ()
            ]
        pairs = [(row.cell(Role.COST), row.cell(Role.PRICE)) for row in self.rows]
        separator = self.columns.header.sheet.separator
        clues = marks.Clues(
            self.options.decimal_mark, separator, self.shop.money_is_whole, self.columns.is_own
        )
        return marks.decimal_marks(written, pairs, clues)

    def _days(self) -> dict[Cell, date | None]:
        header = self.columns.header
        written = list({cell for row in self.rows for cell in row.cells(Role.DATE)})
        titles = tuple(each for title in header.titles for each in dates.find(title))
        clues = Clues(self.options.date_order, neighbours=titles, year=header.year, today=self.shop.today)
        return dict(
            zip(
                written, read_dates([dates.split_time(c)[0] for c in written], clues, self.notes), strict=True
            )
        )

    def _item(self, row: ItemRow, item: Item, days: dict[Cell, date | None]) -> Item:
        item.shelf, item.is_weighed = row.text(Role.SHELF), words.is_one_of(row.text(Role.WEIGHED), "yes")
        item.is_archived = any(words.is_one_of(row.text(Role.ARCHIVED), kind) for kind in ("yes", "archived"))
        self._read_units(row, item)
        self._read_terms(row, item)
        if not words.is_one_of(row.text(Role.TRACKED), "no"):
            item.stock = [amount for cell in row.cells(Role.STOCK) for amount in self._amounts(row, cell)]
        if item.stock and row.cells(Role.DATE):
            item.counted_on = days[row.cell(Role.DATE)]
            if item.counted_on is None:
                self._report(row, Role.DATE, NO_DATE)
                item.stock = []
        return item

    def _read_units(self, row: ItemRow, item: Item) -> None:
        """The sizes belong to the last units: "Satuan 1, Satuan 2, Konversi 2" gives none for the first."""
        names = [units.unit_name(text_of(row.row[position])) for position in row.positions[Role.UNIT]]
        sizes = [
            numbers.parse(row.row[position]).value(self.marks[Role.UNIT_SIZE])
            for position in row.positions[Role.UNIT_SIZE]
        ]
        item.unit = names[0] if names and not numbers.parse(names[0]).exists and names[0] != "-" else ""
        item.sizes = {
            name: size
            for name, size in zip(names[::-1], sizes[::-1], strict=False)
            if name and size > 0 and size != 1
        }
        for position in row.positions[Role.PACK_SIZE]:  # "Isi per dus"
            named = list(filter(units.is_unit, words.split(self.columns.header.labels[position])[1:]))
            size = numbers.parse(row.row[position]).value(self.marks[Role.PACK_SIZE])
            if named and size > 1 and not self.columns.is_own:
                item.sizes.setdefault(named[-1], size)

    def _read_terms(self, row: ItemRow, item: Item) -> None:
        for role in (*NUMBER_TERMS, Role.SUPPLIER, Role.PHONE, Role.ORDER_DAYS):
            value: float | str | list[int] | None = row.text(role)
            if not value:
                if self.columns.is_own and row.positions[role]:
                    item.terms[role.value] = None
                continue
            if role in NUMBER_TERMS:
                value = self._number(row, role)
            elif role == Role.ORDER_DAYS and (value := cells.weekdays_in(row.text(role))) is None:
                self._report(row, role, NO_WEEKDAYS)
            if value is not None:
                item.terms[role.value] = value

    def _number(self, row: ItemRow, role: Role) -> float | None:
        """Of the role's first column that has one. A till writes 0 for what nobody filled in."""
        for cell in row.cells(role):
            value = numbers.parse(cell).value(self.marks[role])
            if math.isnan(value):
                if not words.is_one_of(text_of(cell), "no_number"):
                    self._report(row, role, NO_NUMBER, cell)
            elif value or self.columns.is_own or role == Role.LEAD_DAYS:
                return value
        return None

    def _amounts(self, row: ItemRow, cell: Cell) -> list[Amount]:
        amounts = cells.amounts_in(cell)
        if amounts is None and not words.is_one_of(text_of(cell), "no_number"):
            self._report(row, Role.STOCK, NO_NUMBER, cell)
        return [
            Amount(numbers.parse(number).value(self.marks[Role.STOCK]), unit)
            for number, unit in amounts or ()
        ]

    def _report(self, row: ItemRow, role: Role, text: str, cell: Cell | None = None) -> None:
        cell = row.cell(role) if cell is None else cell
        position = next(position for position in row.positions[role] if row.row[position] == cell)
        reason = Message(text, value=excerpt(cell), column=self.columns.header.label_or_number(position))
        self.problems.append(Problem(row.line, reason, row.label))


def drop_stock_if_all_zero(items: list[Item]) -> bool:
    """True if it did."""
    stocked = [item for item in items if item.stock]
    is_all_zero = not any(amount.quantity for item in stocked for amount in item.stock)
    if not is_all_zero or len(stocked) < ALL_ZERO_FROM:
        return False
    for item in stocked:
        item.stock = []
    return True
