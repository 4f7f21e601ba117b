"""What one sheet shows about its kind. Each sign is a fact; `verdicts.py` weighs them."""

from collections.abc import Callable, Mapping
from functools import cached_property
from math import isclose

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items.columns import ABOUT_THE_SUPPLIER, ItemColumns, find_lists
from funanmart.reading.kinds.titles import Title, title_of, title_texts
from funanmart.reading.layout import movement_columns
from funanmart.reading.layout.amount_columns import LEAST_MONEY
from funanmart.reading.layout.header import Header
from funanmart.reading.layout.money_columns import ROUNDING
from funanmart.reading.layout.plan import SheetPlan, is_readable, plan_of
from funanmart.reading.options import ColumnRole, FileKind, Layout, ReadOptions
from funanmart.reading.values import dates, words
from funanmart.reading.values.cells import text_of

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
MOST = 0.7  # of the rows
BASKET_UNITS = 3  # a customer typically takes no more of one product


class Signs:
    """The sheet is looked at twice: `plan` has its columns as sales, and `items` as an item list."""

    def __init__(self, plan: SheetPlan, items: ItemColumns) -> None:
        self.plan = plan
        self.items = items
        self.columns = plan.columns
        self.sample = plan.columns.sample
        self.labels = plan.header.labels

    @staticmethod
    def of(sheet: Sheet, options: ReadOptions, remembered: Mapping[str, ReadOptions]) -> "Signs | None":
        """None for a sheet without a header."""
        lists = find_lists([sheet], ReadOptions(), remembered)
        if not lists:
            return None
        plan = plan_of(sheet, options, remembered) or SheetPlan.of(lists[0].header, options, remembered)
        return Signs(plan, lists[0])

    @property
    def header(self) -> Header:
        return self.items.header if self.shape == FileKind.ITEMS else self.plan.header

    def layout(self, sheets: list[Sheet]) -> Layout:
        return self.items.layout(sheets) if self.shape == FileKind.ITEMS else self.plan.layout(sheets)

    # Titles

    @cached_property
    def title_texts(self) -> list[str]:
        return title_texts(min(self.plan.header, self.items.header, key=lambda header: header.line))

    @cached_property
    def titles(self) -> set[Title]:
        return set(filter(None, map(title_of, self.title_texts)))

    def titles_have(self, word_list: str) -> bool:
        return any(words.has_phrase(text, word_list) for text in self.title_texts)

    @property
    def is_one_invoice(self) -> bool:
        """A supplier heads its invoice "Sales invoice", and to the shop it is a purchase."""
        if self.is_dated or not self.columns.product:
            return False
        below = self.plan.sheet.head[self.plan.header.line :]
        if sum(any(map(dates.is_written_date, row)) for row in below) > 1:
            return False
        if self.titles_have("addressee"):
            return True
        is_report = self.titles_have("report_of_many")
        return not is_report and any(words.starts_with(text, "invoice_title") for text in self.title_texts)

    # The shape of the table

    @property
    def is_dated(self) -> bool:
        return self.plan.has_date_column or self.plan.is_across

    @property
    def has_any_dates(self) -> bool:
        """Also under a heading such as "Date received", which is not taken for the day of a sale."""
        shares = (self.sample.share(position, dates.is_written_date) for position in range(len(self.labels)))
        return self.is_dated or any(share > MOST for share in shares)

    @cached_property
    def shape(self) -> FileKind | None:
        """Whether the table could be read as sales or as an item list, whatever it is about."""
        if self._is_list():
            return FileKind.ITEMS
        return FileKind.SALES if is_readable(self.plan) else None

    def _is_list(self) -> bool:
        items = self.items
        if items.is_own or not items.names_products:
            return items.is_own or (items.has(Role.SUPPLIER) and items.has(*ABOUT_THE_SUPPLIER))
        if Role.QUANTITY in self.columns.chosen.values():
            return False
        sold = self.columns.first(Role.QUANTITY)
        if sold is not None and items.roles.get(sold) in (Role.PART_QUANTITY, Role.UNIT_SIZE, *BUYING):
            sold = None  # such as "Quantity of included item"
        says_sold = sold is not None and items.roles.get(sold) != Role.STOCK
        is_one_day = items.has_a_row_per_product and not (says_sold or self.plan.is_across)
        if items.names_stock:
            # Sales may show what is left beside what was sold, and a stock list may be dated.
            return not self.is_dated or is_one_day
        if self.titles == {Title.ITEMS} and is_one_day and not self.is_dated:
            return True
        # Without a word for stock, a quantity or an amount is more likely what was sold.
        if sold is not None or self.plan.is_across or self.columns.has(Role.RECEIPT):
            return False
        if not items.has_a_row_per_product:
            return False
        return items.has(*BUYING) or (items.has(*DESCRIBING) and not self.is_dated)

    @property
    def is_stock_list(self) -> bool:
        return self.shape == FileKind.ITEMS and self.items.names_stock

    def headed(self, word_list: str) -> list[int]:
        """The columns with values whose heading has one of these words or phrases."""
        positions = [p for p, label in enumerate(self.labels) if words.has_phrase(label, word_list)]
        return [position for position in positions if not self.sample.is_blank(position)]

    def _meaning(self, word_list: str) -> list[int]:
        """The columns of numbers with a heading from that list of the vocabulary's [columns]."""
        positions = [p for p, meanings in enumerate(self.columns.meanings) if word_list in meanings]
        return [position for position in positions if self.sample.has_numbers(position)]

    def _item_column(self, role: Role) -> int | None:
        positions = [p for p in self.items.positions(role) if not self.items.sample.is_blank(p)]
        return next(iter(positions), None)

    def _on_most_rows(self, test: Callable[..., bool], *positions: int | None) -> bool:
        """Of the rows that have a number above 0 in each of these columns."""
        if None in positions:
            return False
        columns = [self.sample.amounts(position) for position in positions if position is not None]
        rows = [row for row in zip(*columns, strict=True) if all(amount > 0 for amount in row)]
        return sum(test(*row) for row in rows) > MOST * len(rows)

    # Selling

    @cached_property
    def sold_figures(self) -> list[int]:
        """Columns such as "Items sold" and "Revenue". A "Sales price" is none."""
        positions = [p for p in self.headed("sold_figure") if self.sample.has_numbers(p)]
        return [p for p in positions if not words.has_phrase(self.labels[p], "no_sold_figure")]

    @property
    def says_selling(self) -> bool:
        if self.sold_figures or self.headed("customer") or self.headed("selling_heading"):
            return True
        if any(self.sample.share(p, _says_sale) > MOST for p in range(len(self.labels))):
            return True
        price = self.columns.first(Role.PRICE)
        if price is None or "sales" not in self.columns.key(price):
            return False
        # A purchase report may show the selling price too, but then beside the cost.
        return self._item_column(Role.COST) is None or self._amount_is_at(price)

    @property
    def may_be_from_the_till(self) -> bool:
        """Also by signs too weak to outweigh those of purchases, such as a cashier or goods going out."""
        return self.says_selling or bool(self.headed("cashier") or self.headed("goods_out"))

    @property
    def has_selling_price(self) -> bool:
        labels = (self.items.header.labels[position] for position in self.items.positions(Role.PRICE))
        return any("sales" in words.key(label) for label in labels)

    def _amount_is_at(self, price: int | None) -> bool:
        def multiplies(units: float, each: float, amount: float) -> bool:
            return isclose(units * each, amount, rel_tol=ROUNDING)

        quantity = self.columns.first(Role.QUANTITY)
        return self._on_most_rows(multiplies, quantity, price, self.columns.first(Role.TOTAL))

    # Buying

    @property
    def counts_only_goods_in(self) -> bool:
        """As "Qty received" does, with no column for what went out."""
        incoming = next(iter(self._meaning("incoming")), None)
        if incoming is None or not self.columns.product or self.headed("goods_out") or self.sold_figures:
            return False
        quantity = self.columns.first(Role.QUANTITY)
        if quantity is None:  # a bare "Received" may be the customer's money
            return len(self.columns.key(incoming)) > 1 or self.sample.typical(incoming) < LEAST_MONEY
        # Beside the quantity ordered, it is nearly the same. Beside the quantity sold, it is mostly 0.
        pairs = zip(self.sample.amounts(incoming), self.sample.amounts(quantity), strict=True)
        fits = [0 < came <= ordered for came, ordered in pairs if ordered > 0]
        return 2 * sum(fits) > len(fits)

    @property
    def has_purchase_headings(self) -> bool:
        """A day of delivery is one only if there is no other date: shops deliver to customers too."""
        day = self.columns.first(Role.DATE)
        return bool(self.headed("purchase_heading")) or day in self.headed("delivered")

    @property
    def is_titled_shopping(self) -> bool:
        """As in "Belanja Mei 2026". But a shop's name may begin with that word too."""
        return any(words.starts_with(text, "shopping") for text in self.title_texts)

    @property
    def has_expiry_and_only_costs(self) -> bool:
        has_only_costs = self._item_column(Role.COST) is not None and not self.columns.has(Role.PRICE)
        return has_only_costs and bool(self.headed("expiry_heading"))

    @property
    def has_dated_amounts(self) -> bool:
        """An item list may name suppliers and dates, but has no amount for each line."""
        return self.is_dated and bool(self.headed("supplier") and self._meaning("total"))

    @property
    def amounts_are_at_cost(self) -> bool:
        if not self.columns.has(Role.PRICE, Role.TOTAL):
            return bool(self.headed("cost_amount"))
        at_cost = self._amount_is_at(self._item_column(Role.COST))
        return at_cost and not self._amount_is_at(self.columns.first(Role.PRICE))

    @property
    def names_supplier(self) -> bool:
        """As the other party of each line. A sales report may merely say who supplies the product."""
        supplier = next(iter(self.headed("supplier")), None)
        if supplier is None:
            return self._names_supplier_above()
        receipt = self.columns.first(Role.RECEIPT)
        if receipt is not None and not self.sample.follows(supplier, receipt):
            return False  # one receipt has several suppliers' goods
        describes_product = supplier > min(self.columns.product, default=0)
        day = self.columns.first(Role.DATE)
        has_times = self.columns.has(Role.TIME) or (day is not None and self.sample.has_times(day))
        return not (self._has_retail_quantities() and (describes_product or has_times))

    def _names_supplier_above(self) -> bool:
        """As "Supplier: CV Maju" does, and the filter "Supplier: All" does not."""
        for row in self.plan.sheet.head[: self.plan.header.line - 1]:
            text = " ".join(map(text_of, row[:50]))
            if words.has_phrase(text, "supplier") and not words.mentions(text, "no_filter"):
                return True
        return False

    def _has_retail_quantities(self) -> bool:
        quantity = self.columns.first(Role.QUANTITY)
        if quantity is None:
            return True
        in_bulk = any(
            self.sample.share(position, lambda cell: words.mentions(text_of(cell), "bulk_unit")) > 0.5
            for position in (quantity, *self.columns.positions[Role.UNIT])
        )
        return self.sample.typical(quantity) <= BASKET_UNITS and not in_bulk

    @property
    def lines_say_purchase(self) -> bool:
        """By their numbers, such as PO-0412, or by a column that says "Goods in" on each of them."""
        for position in self._other_than_products:
            is_number = self.columns.key(position) & {"order", "number", "reference"}
            if is_number and self.sample.share(position, _is_purchase_number) > MOST:
                return True
        # In English, a "Purchase" of one or two is as often the customer's.
        in_bulk = not self._has_retail_quantities()
        return self._every_line_says("purchase_line") or (in_bulk and self._every_line_says("any_purchase"))

    @property
    def _other_than_products(self) -> list[int]:
        return [position for position in range(len(self.labels)) if position not in self.columns.product]

    def _every_line_says(self, word_list: str) -> bool:
        for position in self._other_than_products:
            texts = self.sample.texts(position)
            is_full = len(texts) > MOST * len(self.sample.rows)
            if is_full and all(words.is_one_of(text, word_list) for text in texts):
                return True
        return False

    # Totals

    @property
    def cost_is_a_total(self) -> bool:
        """As a "Modal" of 8,160,000 is beside 120 sold for 9,000,000."""
        return self.items.total_cost is not None

    @property
    def has_profit_on_amounts(self) -> bool:
        return bool(self.headed("profit") and self._meaning("total"))

    @property
    def is_takings_per_day(self) -> bool:
        day = self.columns.first(Role.DATE)
        if day is None or self.columns.product or self.columns.has(Role.RECEIPT):
            return False
        return self.sample.never_repeats(day) and bool(self.sold_figures or self._meaning("total"))

    # Stock cards

    @property
    def is_running_balance(self) -> bool:
        """In, out and balance. An owner's daily sheet, in which "out" is sold, has an opening stock too."""
        has_balance = bool(self.headed("balance")) and not self.headed("opening")
        return has_balance and movement_columns.has_in_and_out(self.columns)

    @property
    def is_titled_sales_returns(self) -> bool:
        """A report of nothing but returns has the headings of sales, and would replace the real ones."""
        return self.titles_have("sales_return_title")

    @property
    def lines_say_losses(self) -> bool:
        """As in a book of what was broken or had expired."""
        return self._every_line_says("loss")

    @property
    def says_which_rows_are_sales(self) -> bool:
        quantity = self.columns.first(Role.QUANTITY)
        return quantity in self.sold_figures or movement_columns.name_the_sales(self.columns)

    @property
    def has_movements_for_names(self) -> bool:
        """The card of one product names it in the title, and has "Sale" or "Purchase" as description."""
        name = self.columns.first(Role.NAME)
        if name is None or not self.plan.has_vague_names:
            return False
        return self.sample.share(name, lambda cell: words.movement(text_of(cell))) > MOST


def _says_sale(cell: str | float) -> bool:
    return words.is_one_of(text_of(cell), "sale_movement")


def _is_purchase_number(cell: str | float) -> bool:
    return words.mentions(text_of(cell), "purchase_number")
