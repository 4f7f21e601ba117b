"""The steps from a file to daily sales."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.arrays import Floats
from funanmart.reading import limits, refusals
from funanmart.reading.files import encoding
from funanmart.reading.files.opening import open_sheets
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.layout import movement_columns, unused_columns
from funanmart.reading.layout.amount_columns import LEAST_MONEY
from funanmart.reading.layout.header import candidates, filled
from funanmart.reading.layout.plan import SheetPlan, choose_plans, date_clues, sheet_question
from funanmart.reading.layout.unused_columns import Unused
from funanmart.reading.lines import baskets, days, movements, products, refunds, statuses, totals
from funanmart.reading.lines.amounts import Amounts, MarkClues
from funanmart.reading.lines.daily import add_up
from funanmart.reading.lines.days import Days
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.shapes import batches
from funanmart.reading.lines.structure import keep_sales, pseudo_items, report_figures
from funanmart.reading.lines.table import Mask, Table, TableBuilder
from funanmart.reading.options import ALL, EACH, NO_OPTIONS, ColumnRole, Layout, ReadOptions, UnreadableError
from funanmart.reading.refusals import refusal
from funanmart.reading.result import ByUnit, SalesFile
from funanmart.reading.values import numbers, words
from funanmart.reading.values.cells import excerpt
from funanmart.reading.values.date_order import read_dates
from funanmart.wording import Message, gettext_noop

Progress = Callable[[float], object]
UNREADABLE_SHARE = 0.3  # of the lines; with more, the file is misunderstood rather than flawed
SEVERAL_UNITS = 1.9  # times a product's smallest amount: two units, with a little discount
RUPIAH, SMALLEST_COIN = 2000, 50  # numbers typically this large and this round are money, not units
COLLECTING, PROGRESS_STEP = 0.9, 0.02  # shares of the whole reading
UNREADABLE = {
    ColumnRole.DATE: (Reason.BAD_DATE, refusals.BAD_DATES, refusals.EMPTY_DATES),
    ColumnRole.QUANTITY: (Reason.BAD_QUANTITY, refusals.BAD_QUANTITIES, refusals.EMPTY_QUANTITIES),
}


@contextmanager
def open_as_remembered(
    path: Path, options: ReadOptions, remembered: Mapping[str, ReadOptions]
) -> Iterator[list[Sheet]]:
    """Where several encodings fit, in the one that the owner chose for an earlier file with this header."""
    with open_sheets(path, options.encoding) as sheets:
        fitting = sheets[0].encodings if sheets else ()
        headers = candidates(sheets[0], words.is_listed) if len(fitting) > 1 and remembered else ()
        chosen = (remembered.get(header.signature, NO_OPTIONS).encoding for header in headers)
        earlier = next((name for name in chosen if name in fitting), "")
        if not earlier:
            yield sheets
            return
    with open_sheets(path, earlier) as sheets:
        yield sheets


def sales_in(
    sheets: list[Sheet],
    to_read: list[Sheet],
    options: ReadOptions,
    remembered: Mapping[str, ReadOptions],
    today: date | None,
    progress: Progress | None,
    outlets_apart: bool = False,
) -> SalesFile:
    report = progress or (lambda fraction: None)
    plans = choose_plans(to_read, options, remembered)
    layout = plans[0].layout(sheets)
    if outlets_apart and not (options.outlets or plans[0].remembered.outlets):
        options = replace(options, outlets=(EACH,))
    try:
        sales = _Reading(plans, _collect(plans, report), options, today).sales(layout)
    except UnreadableError as error:
        error.layout = layout
        raise
    report(1.0)
    return sales


def _collect(plans: list[SheetPlan], report: Progress) -> Table:
    for plan in plans:
        if plan.problem:
            raise plan.problem
    builder = TableBuilder()
    reported, done, height = 0.0, 0, sum(plan.sheet.height for plan in plans)
    for number, plan in enumerate(plans):
        for batch in batches(plan):
            fraction = COLLECTING * min(1.0, (done + batch.lines[-1]) / height)
            builder.add(batch, number)
            if fraction >= reported + PROGRESS_STEP:
                report(reported := fraction)
        done += plan.sheet.height
    return baskets.split(builder.finish())


class _Reading:
    def __init__(
        self, plans: list[SheetPlan], table: Table, options: ReadOptions, today: date | None
    ) -> None:
        self.plans, self.plan = plans, plans[0]
        self.table, self.options, self.today = table, options, today
        self.sieve = Sieve(table, [plan.sheet.name for plan in plans])
        self.notes: list[Message] = []
        self.one_each = False
        for number, plan in enumerate(plans):
            above = plan.sheet.head[: plan.header.line - plan.header.height]
            self.sieve.leave_out_titles(number, [line for line, row in enumerate(above, 1) if filled(row)])

    def sales(self, layout: Layout) -> SalesFile:
        table, sieve, kept = self.table, self.sieve, self.sieve.kept
        texts = table.every(
            ColumnRole.NAME, ColumnRole.CODE, ColumnRole.VARIANT, *products.LEVELS, ColumnRole.OUTLET
        )
        encoding.settle(self.plan.sheet.encodings, (text for cells in texts for text in cells.values))
        refunds.name_refunded_products(table)
        statuses.keep_product_lines(table, sieve)
        headings = {label for plan in self.plans for label in plan.header.labels if label}
        if self.plan.is_across and not self.plan.has_date_column:
            sieve.leave_out(report_figures(table, headings), Reason.FIGURE)
        keep_sales(table, sieve, headings, not (self.plan.has_date_column or self.plan.is_across))
        names_the_sales = any(movement_columns.name_the_sales(plan.columns) for plan in self.plans)
        movements.keep_sold(table, sieve, names_the_sales)
        sieve.leave_out(pseudo_items(table), Reason.NOT_A_PRODUCT)
        self._require_lines()
        day = self._days()
        outlets = statuses.keep_outlets(table, sieve, self.options.outlets, self.plan.remembered.outlets)
        amounts, quantity = self._amounts(day)
        revenue = amounts.revenue(quantity)
        self._keep_period(day)
        self._check_sheets(day, layout)
        accounts = self._account(amounts, quantity)
        cancelled_days = self._cancelled_days(day, outlets)
        del amounts  # in a large file, each of its arrays is 100 MB
        day, minute, quantity, revenue = day[kept], table.minute[kept], quantity[kept], revenue[kept]
        outlet = None if outlets.by_line is None else outlets.by_line[kept]

        file_products, ways, way = self._identify(day, quantity, revenue)
        product = np.array([each.product for each in ways], np.int32)[way]
        baskets.refuse_uncounted(file_products, ColumnRole.QUANTITY in table.columns)
        _require_few_enough_days(day, len(file_products))
        daily = add_up(day, product, quantity, revenue, outlet)
        has_units = any(each.unit for each in ways)

        summary = self.one_each and self._is_summary(len(daily), revenue, product)
        if summary or (self.plan.is_across and self._is_money(quantity)):
            raise refusal(refusals.NO_QUANTITIES)
        if self._is_cash_book(quantity):
            raise refusal(refusals.DAY_BOOK)
        if not (daily["quantity"] > 0).any():
            raise refusal(refusals.ALL_LEFT_OUT)
        cut_short = days.last_day_cut_short(day, minute, self.today)
        self._note_shape(day, cut_short)
        return SalesFile(
            file_products,
            daily,
            int(kept.sum()),
            cut_short,
            self.notes,
            layout,
            sieve.left_out(),
            outlets.names,
            *days.first_and_last_minute(day, minute),
            *accounts,
            by_unit=ByUnit(ways, add_up(day, way, quantity, revenue, outlet)) if has_units else None,
            cancelled_days=cancelled_days,
            first_day_starts_late=days.first_day_starts_late(day, minute),
        )

    def _cancelled_days(self, day: Days, outlets: statuses.Outlets) -> frozenset[tuple[date, int]]:
        lines = self.sieve.because(Reason.CANCELLED, Reason.REFUNDED, Reason.UNPAID)
        if self.today is not None:
            lines &= day <= self.today.toordinal()
        if not lines.any():
            return frozenset()
        lines &= np.isin(day, days.near(day[lines], day[self.sieve.kept]))
        outlet = np.zeros(lines.sum(), int) if outlets.by_line is None else outlets.by_line[lines]
        pairs = set(zip(day[lines].tolist(), outlet.tolist(), strict=True))
        return frozenset((date.fromordinal(ordinal), position) for ordinal, position in pairs)

    def _identify(self, day: Days, quantity: Floats, revenue: Floats) -> products.Identified:
        price = np.divide(revenue, quantity, out=np.full(len(day), np.nan), where=(quantity * revenue > 0))
        old_names = self.options.over(self.plan.remembered).old_names
        return products.identify(self.table, self.sieve.kept, day, price, old_names, self.notes)

    def _account(self, amounts: Amounts, quantity: Floats) -> tuple[dict[Unused, list[str]], list[Message]]:
        """The columns of numbers that were not read, and where the file contradicts what was."""
        head = ColumnRole.NAME if self.plan.has_date_column else ColumnRole.DATE
        across = head if self.plan.is_across else None
        mismatches = totals.mismatches(self.table, self.sieve, amounts, quantity, across)
        headings: dict[Unused, dict[str, None]] = {}
        for plan in self.plans:
            unused = unused_columns.unused_columns(plan, self.table.columns)
            mismatches = mismatches or unused_columns.mismatches(plan, unused)
            for position, why in unused.items():
                headings.setdefault(why, {})[plan.header.label_or_number(position)] = None
        return {why: list(own) for why, own in headings.items()}, mismatches

    def _require_lines(self) -> None:
        if not self.sieve.kept.any():
            has_lines = self.sieve.counts.keys() - {Reason.HEADING}
            raise refusal(refusals.ALL_LEFT_OUT if has_lines else refusals.NO_SALES)

    def _leave_out_unreadable(self, lines: Mask, role: ColumnRole) -> None:
        reason, if_written, if_empty = UNREADABLE[role]
        bad, count = np.flatnonzero(lines & self.sieve.kept), self.sieve.kept.sum()
        if len(bad) and (len(bad) == count or len(bad) > max(2, UNREADABLE_SHARE * count)):
            first = bad[self.table[role].filled[bad].argmax()]
            example = excerpt(self.table[role].at(first))
            raise refusal(
                if_written if example else if_empty, line=str(self.table.line[first]), example=example
            )
        self.sieve.leave_out(lines, reason)

    def _days(self) -> Days:
        """Each line's day, or 0."""
        cells = self.table[ColumnRole.DATE]
        has_times = bool((self.table.minute > 0).any())
        clues = replace(
            date_clues(self.plan), chosen=self.options.date_order, today=self.today, has_times=has_times
        )
        used = cells.used(self.sieve.kept)
        ordinals = np.zeros(len(cells.values), np.int32)
        parsed = read_dates([cells.values[code] for code in used], clues, self.notes)
        ordinals[used] = [day.toordinal() if day else 0 for day in parsed]
        return ordinals[cells.codes]

    def _amounts(self, day: Days) -> tuple[Amounts, Floats]:
        table, sieve = self.table, self.sieve
        clues = MarkClues(
            self.options.decimal_mark, self.plan.remembered.decimal_mark, self.plan.sheet.separator
        )
        amounts = Amounts(table, sieve.kept, clues, self.notes)
        self.one_each = ColumnRole.QUANTITY not in table.columns and amounts.one_each
        money = np.where(np.isnan(amounts.total), amounts.price, amounts.total)
        sold = movements.as_sold(table, sieve.kept, amounts.quantity)
        quantity = refunds.signed(table, sieve, sold, money, self.notes)
        self._require_lines()
        self._leave_out_unreadable(day == 0, ColumnRole.DATE)
        if (table[ColumnRole.QUANTITY].filled & sieve.kept).any():
            sieve.leave_out(np.isnan(quantity) & ~table[ColumnRole.QUANTITY].filled, Reason.BAD_QUANTITY)
        self._leave_out_unreadable(np.isnan(quantity), ColumnRole.QUANTITY)
        sieve.leave_out(np.abs(quantity) > limits.MAX_QUANTITY, Reason.HUGE_QUANTITY)
        return amounts, quantity - amounts.returned(table)

    def _keep_period(self, day: Days) -> None:
        if self.today is not None:
            self.sieve.leave_out(day > self.today.toordinal(), Reason.FUTURE)
        self._require_lines()
        if strays := days.strays(day[self.sieve.kept]):
            self.sieve.leave_out(np.isin(day, strays), Reason.STRAY_DATE)
            text = gettext_noop("Dates far from all the others, such as %(date)s, were left out as mistakes.")
            self.notes.append(Message(text, date=date.fromordinal(strays[0])))
        if days.are_months(day[self.sieve.kept]) and not (self.table.minute > 0).any():
            raise refusal(refusals.MONTHLY)

    def _check_sheets(self, day: Days, layout: Layout) -> None:
        """Sheets for different periods are read together. Sheets that overlap may repeat each other."""
        if len(layout.sheets) < 2:
            return
        sheets = [plan.sheet for plan in self.plans]
        lines = [day[self.sieve.kept & (self.table.sheet == number)] for number in range(len(sheets))]
        each = np.concatenate([np.unique(own) for own in lines])
        if len(set(each)) < len(each) and ALL not in (self.options.sheet, self.plan.remembered.sheet):
            raise sheet_question(sheets)
        text = gettext_noop("The workbook has several sheets. Sales were read from: %(sheets)s.")
        self.notes.append(Message(text, sheets=", ".join(sheet.name for sheet in sheets)))

    def _is_summary(self, product_days: int, revenue: Floats, product: np.ndarray) -> bool:
        """Whether lines without quantities are a day's takings per product, rather than one unit each."""
        if ColumnRole.TOTAL not in self.table.columns or ColumnRole.PRICE in self.table.columns:
            return False
        amounts = pd.Series(np.abs(revenue)).replace(0, np.nan).groupby(product)
        multiples = (amounts.transform("max") > SEVERAL_UNITS * amounts.transform("min")).mean() > 0.5
        receipts = self.table.receipt.any() or (self.table.minute > 0).any()
        return bool(multiples or (product_days == len(product) and not receipts))

    def _is_cash_book(self, quantity: Floats) -> bool:
        """Whether the "Keluar" beside a "Keterangan" is the only money there is, rather than units."""
        columns = self.plan.columns
        if columns.guessed(ColumnRole.QUANTITY) is None or columns.has(ColumnRole.PRICE, ColumnRole.TOTAL):
            return False
        has_cents = np.median(quantity) >= LEAST_MONEY and (quantity % 1 > 0).mean() > 0.5
        return self.plan.has_vague_names and bool(has_cents or self._is_money(quantity))

    def _is_money(self, quantity: Floats) -> bool:
        """Whether the numbers that were taken for units are takings."""
        if self.table[ColumnRole.QUANTITY].map(lambda cell: numbers.parse(cell).is_money).mean() > 0.5:
            return True
        return bool(np.median(quantity) >= RUPIAH and (quantity % SMALLEST_COIN == 0).mean() > 0.9)

    def _note_shape(self, day: Days, cut_short: bool) -> None:
        last = date.fromordinal(int(day.max()))
        if self.plan.is_across and self.plan.has_date_column:
            self.notes.append(
                Message(gettext_noop("Each column of numbers was read as one product's units."))
            )
        if not (self.plan.is_across or self.plan.has_date_column) and day.min() == day.max():
            text = gettext_noop("The lines have no dates of their own, so all were put on %(date)s.")
            self.notes.append(Message(text, date=last))
        date_column = self.plan.columns.guessed(ColumnRole.DATE)
        if date_column is not None and words.has_phrase(self.plan.header.labels[date_column], "delivered"):
            text = gettext_noop("The file has no date of sale, so each sale was put on its day of delivery.")
            self.notes.append(Message(text))
        if days.are_weeks(day):
            text = gettext_noop(
                "All the dates fall on one day of the week. If these are weekly totals, export sales by day."
            )
            self.notes.append(Message(text))
        if cut_short:
            text = gettext_noop(
                "The last day, %(date)s, looks incomplete. The forecast does not learn from it."
            )
            self.notes.append(Message(text, date=last))


def _require_few_enough_days(day: Days, n_products: int) -> None:
    first, last = int(day.min()), int(day.max())
    most_days = min(limits.MAX_DAYS, limits.MAX_PRODUCT_DAYS // n_products)
    if last - first >= most_days:
        period = {"first": date.fromordinal(first), "last": date.fromordinal(last)}
        raise refusal(refusals.TOO_MANY_DAYS, limit=most_days, **period)
