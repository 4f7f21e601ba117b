"""The steps from a file's sheets to its invoices."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from funanmart.reading import limits, refusals
from funanmart.reading.files import encoding
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.items.result import Problem
from funanmart.reading.layout.header import Header
from funanmart.reading.lines.left_out import Reason
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import (
    ALL,
    NO_OPTIONS,
    Choice,
    ColumnRole,
    Question,
    ReadOptions,
    UnreadableError,
)
from funanmart.reading.purchases import footers, identities, offered
from funanmart.reading.purchases.bought import Bought, LeftOutError
from funanmart.reading.purchases.columns import PRODUCT, PurchaseColumns
from funanmart.reading.purchases.days import Days
from funanmart.reading.purchases.facts import IDENTIFYING
from funanmart.reading.purchases.figures import Figures
from funanmart.reading.purchases.headings import find_purchase_header, fit
from funanmart.reading.purchases.labels import Labelled, label_kind
from funanmart.reading.purchases.money_columns import assign_money
from funanmart.reading.purchases.result import Invoice, PurchaseFile, PurchaseLine
from funanmart.reading.purchases.rows import MONEY, PurchaseRow, Walk
from funanmart.reading.refusals import refusal
from funanmart.reading.values import codes, dates
from funanmart.reading.values.cells import excerpt, name_key, shortened
from funanmart.reading.values.date_order import Clues
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
_SUPPLIER_CODE = re.compile(r"^[A-Z]{0,4}[-.]?\d{2,} - (?=\S)")  # as in "S01 - CV Maju"
OTHER_SHEET = gettext_noop("The sheet “%(sheet)s” has other headings, and was not read.")
WHICH_SHEET = gettext_noop("Several sheets have the same lines. Which should be read?")


def purchases_in(
    sheets: list[Sheet],
    to_read: list[Sheet],
    options: ReadOptions,
    remembered: Mapping[str, ReadOptions],
    shop: ShopFacts,
) -> PurchaseFile:
    """`options.kind` says which of the two kinds it is. Raises `Question` and `UnreadableError`."""
    notes: list[Message] = []
    headers = _headers(to_read, options.sheet, notes)
    earlier = remembered.get(headers[0].signature, NO_OPTIONS)
    if earlier.kind != options.kind:
        earlier = NO_OPTIONS
    choices = options.over(earlier)
    if earlier.sheet and not options.sheet:
        headers = [header for header in headers if header.sheet.name == earlier.sheet] or headers
    columns = PurchaseColumns(headers[0], choices)
    try:
        _assign_roles(columns, shop, notes)
        walks = [Walk(columns, shop), *(Walk(columns.for_sheet(header), shop) for header in headers[1:])]
        if choices.sheet != ALL:
            _ask_if_sheets_overlap(walks)
        titles = tuple(written for title in headers[0].titles for written in dates.find(title))
        clues = Clues(options.date_order, earlier.date_order, titles, year=headers[0].year, today=shop.today)
        reading = _Reading(walks, shop, clues, notes)
        invoices = reading.invoices()
    except UnreadableError as error:
        error.layout = columns.layout(sheets)
        raise
    problems = sorted(reading.problems, key=lambda problem: problem.line)
    return PurchaseFile(invoices, columns.layout(sheets), problems, notes)


def _headers(sheets: list[Sheet], chosen: str, notes: list[Message]) -> list[Header]:
    """The likeliest header, and those like it on other sheets, as of further months or suppliers."""
    named = [sheet for sheet in sheets if chosen in ("", ALL, sheet.name)]
    if not named:
        raise refusal(refusals.NO_SUCH_SHEET, sheet=excerpt(chosen))
    headers = list(filter(None, map(find_purchase_header, named)))
    if not headers:
        raise refusal(refusals.NO_PURCHASE_HEADER)
    headers = [header for header in headers if not header.sheet.hidden] or headers
    best = max(headers, key=lambda header: (bool(header.below), fit(header)))
    others = [header for header in headers if header is not best and header.below]
    for header in others:
        if header.signature != best.signature and all(fit(header)[:2]):
            notes.append(Message(OTHER_SHEET, sheet=excerpt(header.sheet.name)))
    return [best, *(header for header in others if header.signature == best.signature)]


def _assign_roles(columns: PurchaseColumns, shop: ShopFacts, notes: list[Message]) -> None:
    if not columns.has(*PRODUCT):
        raise refusal(refusals.NO_PURCHASED_PRODUCTS)
    labels = columns.header.labels
    if not columns.chosen and any(labels.count(labels[p]) > 1 for p in columns.positions[Role.NAME]):
        raise refusal(refusals.SIDE_BY_SIDE)
    # With days across the top, the only column of quantities is their sum, which has no day.
    has_days_across = len(columns.header.days) > 1 and not columns.chosen
    if not columns.is_price_list and (has_days_across or not columns.has(Role.QUANTITY)):
        raise refusal(refusals.NO_PURCHASED_QUANTITIES)
    assign_money(columns, shop.money_is_whole, notes)
    if columns.is_price_list and not columns.has(*MONEY):
        raise refusal(refusals.NO_OFFERED_PRICES if columns.header.below else refusals.NO_ITEMS)


def _ask_if_sheets_overlap(walks: list[Walk]) -> None:
    """A copy of a sheet would double its purchases, and last month's price list contradict this month's."""
    seen: set[tuple[str, ...]] = set()
    for walk in walks:
        telling = (Role.SUPPLIER,) if walk.columns.is_price_list else IDENTIFYING
        lines = {(*map(row.fact, telling), *row.texts(*PRODUCT, Role.QUANTITY)) for row in walk.rows}
        if 2 * len(lines & seen) > len(lines):
            names = [each.header.sheet.name for each in walks]
            label = gettext_noop("Only the sheet “%(sheet)s”")
            choices = [Choice(name, Message(label, sheet=name)) for name in names]
            choices.append(Choice(ALL, Message(gettext_noop("All of them, added together"))))
            raise Question(Message(WHICH_SHEET), "sheet", choices)
        seen |= lines


class _InvoiceKey(NamedTuple):
    supplier: str
    day: date | None = None
    number: str = ""
    outlet: str = ""


@dataclass
class _Draft:
    """An invoice whose rows are still being read."""

    rows: list[PurchaseRow] = field(default_factory=list)  # also those that are left out
    lines: list[PurchaseLine] = field(default_factory=list)
    footer: list[Labelled] = field(default_factory=list)

    @property
    def lines_total(self) -> float | None:
        paid = [line for line in self.lines if line.quantity > line.free]
        if any(line.unit_cost is None for line in paid):
            return None
        return sum((line.quantity - line.free) * (line.unit_cost or 0) for line in paid)


class _Reading:
    def __init__(self, walks: list[Walk], shop: ShopFacts, clues: Clues, notes: list[Message]) -> None:
        self.walks = [walk for walk in walks if walk.rows]
        if not self.walks:
            raise refusal(refusals.NO_ITEMS)
        self.columns = walks[0].columns
        self.shop = shop
        self.notes = notes
        self.problems = [problem for walk in walks for problem in walk.problems]
        self.rows = [row for walk in walks for row in walk.rows]
        texts = (text for row in self.rows for text in (*row.used(), *row.facts.values()))
        encoding.settle(self.columns.header.sheet.encodings, texts)
        blocks = [block for walk in self.walks for block in walk.blocks]
        self.figures = Figures(blocks, shop, self.problems)
        self.days = Days(blocks, clues, notes)
        self.spellings: dict[str, str] = {}
        self.drafts: dict[_InvoiceKey, _Draft] = defaultdict(_Draft)

    def invoices(self) -> list[Invoice]:
        goods = [row for row in self.rows if identities.names_a_product(row) and not identities.is_fee(row)]
        old_names = self.columns.options.old_names
        products = identities.identify(goods, self.figures, self.days, old_names, self.notes)
        for walk in self.walks:
            self._read_lines(walk, products)
            self._share_out_footers(walk)
        finish = self._price_list if self.columns.is_price_list else self._invoice
        invoices = [finish(key, draft) for key, draft in self.drafts.items()]
        return [invoice for invoice in invoices if invoice.lines]

    def _read_lines(self, walk: Walk, products: dict[PurchaseRow, FileProduct]) -> None:
        bought = (
            None if self.columns.is_price_list else Bought(walk, self.figures, self.days, self.shop.today)
        )
        for row in walk.rows:
            draft = self.drafts[self._key(row)]
            draft.rows.append(row)
            if row not in products:
                reason = Reason.NOT_A_PRODUCT if identities.is_fee(row) else Reason.NO_PRODUCT
                self.problems.append(Problem(row.line, reason.message, row.label))
                continue
            try:
                if bought:
                    draft.lines += bought.lines(row, products[row])
                else:
                    draft.lines.append(offered.Offer(row, self.figures).line(products[row]))
            except LeftOutError as error:
                self.problems.append(Problem(row.line, Message(error.text), row.label))

    def _key(self, row: PurchaseRow) -> _InvoiceKey:
        supplier = self._text(row, Role.SUPPLIER)
        if self.columns.is_price_list:
            return _InvoiceKey(supplier)
        return _InvoiceKey(
            supplier, self._day(row), self._text(row, Role.RECEIPT), self._text(row, Role.OUTLET)
        )

    def _day(self, row: PurchaseRow) -> date | None:
        return self.days.bought_on(row.facts.get(Role.DATE, ""))

    def _text(self, row: PurchaseRow, role: Role) -> str:
        """In its first spelling, so that "CV Maju" and "CV MAJU" are one supplier."""
        text = row.fact(role)
        if role == Role.SUPPLIER:
            text = _SUPPLIER_CODE.sub("", text)
        text = shortened(text, limits.MAX_INVOICE_TEXT_LENGTH)
        return "" if codes.is_blank(text) else self.spellings.setdefault(name_key(text), text)

    def _share_out_footers(self, walk: Walk) -> None:
        """A total under the rows of several invoices is that of none of them."""
        keys = [set(map(self._key, block.rows)) for block in walk.blocks]
        if len(set().union(*keys)) > 1:
            block_footers = footers.without_report_totals(walk.blocks)
        else:
            block_footers = [block.footer for block in walk.blocks]
        for block_keys, footer in zip(keys, block_footers, strict=True):
            if len(block_keys) == 1:
                self.drafts[block_keys.pop()].footer += footer

    def _price_list(self, key: _InvoiceKey, draft: _Draft) -> Invoice:
        day = max(filter(None, map(self._day, draft.rows)), default=None)
        return Invoice(offered.join_repeats(draft.lines, self.problems), key.supplier, day)

    def _invoice(self, key: _InvoiceKey, draft: _Draft) -> Invoice:
        footer = footers.read_footer(draft.footer, self.columns, self.figures, draft.lines_total)
        due_cells = [footer.due, *(row.facts.get(Role.DUE_DATE, "") for row in draft.rows)]
        due_days = (self.days.due_on(cell, key.day) for cell in due_cells if cell != "")
        return Invoice(
            draft.lines,
            *key,
            due_on=next(filter(None, due_days), None),
            discount=footer.discount
            or self._figure(draft, Role.INVOICE_DISCOUNT)
            or self._discount_rows(draft),
            total=footer.total or self._figure(draft, Role.INVOICE_TOTAL),
        )

    def _discount_rows(self, draft: _Draft) -> float | None:
        """The sum of the rows that have "Discount" in place of a product."""
        rows = [row for row in draft.rows if label_kind(row.text(Role.NAME)) == "invoice_discount"]
        values = (self.figures.value(row.cell(Role.TOTAL) or row.cell(Role.COST)) for row in rows)
        return sum(abs(value or 0) for value in values) or None

    def _figure(self, draft: _Draft, role: Role) -> float | None:
        """The invoice's one figure in that column. None if its rows disagree."""
        values = {abs(self.figures.value(row.facts.get(role, "")) or 0) for row in draft.rows} - {0}
        return values.pop() if len(values) == 1 else None
