"""Decides how each sheet is to be read, and which sheets hold the sales."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from funanmart.reading import refusals
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.layout import headings
from funanmart.reading.layout.amount_columns import possible_quantity
from funanmart.reading.layout.columns import Columns
from funanmart.reading.layout.header import Header, filled, find_header
from funanmart.reading.layout.product_columns import possible_names, unknown_names
from funanmart.reading.layout.roles import assign_roles
from funanmart.reading.layout.sample import examples
from funanmart.reading.options import (
    ALL,
    NO_OPTIONS,
    Choice,
    Column,
    ColumnRole,
    FileKind,
    Layout,
    Question,
    ReadOptions,
    UnreadableError,
)
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import Row, excerpt, text_of
from funanmart.reading.values.date_order import Clues
from funanmart.wording import Message, gettext_noop


@dataclass(frozen=True, eq=False)
class SheetPlan:
    header: Header
    columns: Columns
    remembered: ReadOptions

    @staticmethod
    def of(header: Header, options: ReadOptions, remembered: Mapping[str, ReadOptions]) -> "SheetPlan":
        earlier = remembered.get(header.signature, NO_OPTIONS)
        if earlier.kind not in ("", FileKind.SALES):
            earlier = NO_OPTIONS
        chosen = options.over(earlier).columns
        within = {p: ColumnRole(role) for p, role in chosen.items() if 0 <= p < len(header.cells)}
        return SheetPlan(header, assign_roles(header, within), earlier)

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @property
    def is_across(self) -> bool:
        return self.columns.has(ColumnRole.ACROSS)

    @property
    def has_date_column(self) -> bool:
        return self.columns.has(ColumnRole.DATE, ColumnRole.DAY)

    @cached_property
    def has_units_in_quantities(self) -> bool:
        """Whether quantities name units that differ in size, as "2 dus" does beside "5 pcs"."""
        quantity, sample = self.columns.first(ColumnRole.QUANTITY), self.columns.sample
        if (
            quantity is None
            or self.columns.has(ColumnRole.UNIT)
            or not sample.has_counts_with_units(quantity)
        ):
            return False
        return not all(numbers.parse(cell).exists for cell in sample.cells(quantity))

    @cached_property
    def problem(self) -> UnreadableError | None:
        """What stands in the way of reading this sheet."""
        columns = self.columns
        if not any(map(filled, self.sheet.head[self.header.line :])):
            return refusal(refusals.NO_SALES)
        if self._is_day_book():
            return refusal(refusals.DAY_BOOK)
        if not (self.has_date_column or self.is_across or headings.give_dates(columns)):
            return self._lacking(refusals.NO_DATES)
        if not columns.names_products and not (self.is_across and self.has_date_column):
            names = sorted({*possible_names(columns), *unknown_names(columns)})
            is_declined = ColumnRole.IGNORE in columns.chosen.values() and columns.product
            is_sales = columns.product or columns.has(ColumnRole.QUANTITY, ColumnRole.ACROSS)
            if names and is_sales and not is_declined:
                return self._name_question(names)
            if not columns.product:
                return self._lacking(refusals.NO_PRODUCTS)
        if not columns.chosen and all(map(self._is_repeated, (ColumnRole.NAME, ColumnRole.QUANTITY))):
            return refusal(refusals.SIDE_BY_SIDE)
        if (
            not columns.has(ColumnRole.QUANTITY, ColumnRole.ACROSS)
            and (position := possible_quantity(columns)) is not None
        ):
            return self._quantity_question(position)
        return None

    def _is_repeated(self, role: ColumnRole) -> bool:
        position = self.columns.first(role)
        return position is not None and self.header.labels.count(self.header.labels[position] or "?") > 1

    def _is_day_book(self) -> bool:
        """Accounts list customers and their bills. Tally heads the bills "Outwards Qty" as well."""
        header, columns = self.header, self.columns
        above = " ".join(
            text_of(c) for row in self.sheet.head[max(0, header.line - 2) : header.line] for c in row
        )
        return (
            all(words.mentions(above, side) for side in ("debit", "credit"))
            and any("vague_name" in meanings for meanings in columns.meanings)
            and self.has_vague_names
            and not columns.has(ColumnRole.PRICE, ColumnRole.ACROSS)
            and all(
                p not in columns.chosen and words.LOOSE in columns.meanings[p].values()
                for p in columns.positions[ColumnRole.QUANTITY]
            )
        )

    @property
    def has_vague_names(self) -> bool:
        """Under "Particulars" or "Keterangan" there may be customers and expenses as well as products."""
        columns = self.columns
        return all("vague_name" in columns.meanings[p] and p not in columns.chosen for p in columns.product)

    def _lacking(self, text: str) -> UnreadableError:
        """Another report is no help if the column is there, under a heading in another language."""
        headed = [p for p, label in enumerate(self.header.labels) if label]
        unknown = [p for p in headed if not words.is_understood(self.header.labels[p])]
        if 2 * len(unknown) > len(headed) and any(map(self.columns.sample.has_words, unknown)):
            return refusal(refusals.UNKNOWN_HEADINGS, example=self.header.label(unknown[0]))
        return refusal(text)

    def _name_question(self, positions: list[int]) -> Question:
        label, heading = gettext_noop("Column %(number)s, “%(column)s”"), self.header.label_or_number
        choices = [
            Choice(f"{p + 1}={ColumnRole.NAME}", Message(label, number=str(p + 1), column=heading(p)))
            for p in positions
        ]
        if self.columns.product:
            neither = Message(gettext_noop("None: read only the lines that have a code"))
            choices.append(Choice(f"{positions[0] + 1}={ColumnRole.IGNORE}", neither))
        return Question(Message(gettext_noop("Which column names the product?")), "columns", choices)

    def _quantity_question(self, position: int) -> Question:
        ask = gettext_noop("No column is named as the quantity. Is it column %(number)s, “%(column)s”?")
        yes = Message(gettext_noop("Yes, it is the quantity sold"))
        no = Message(gettext_noop("No, it is something else"))
        number = str(position + 1)
        otherwise = self.columns.roles.get(position, ColumnRole.IGNORE)
        choices = [Choice(f"{number}={ColumnRole.QUANTITY}", yes), Choice(f"{number}={otherwise}", no)]
        return Question(
            Message(ask, number=number, column=self.header.label_or_number(position)), "columns", choices
        )

    def layout(self, sheets: list[Sheet]) -> Layout:
        header, roles = self.header, self.columns.roles
        shown = [
            p for p, label in enumerate(header.labels) if label or p in roles or self.columns.sample.cells(p)
        ]
        columns = tuple(
            Column(p, header.label(p), roles.get(p, ColumnRole.IGNORE), self._samples(p)) for p in shown
        )
        names = tuple(sheet.name for sheet in sheets if sheet.name)
        return Layout(columns, header.signature, header.line, self.sheet.name, names)

    @cached_property
    def _sale_rows(self) -> list[Row]:
        """The first rows that are sales. Headings and footers may name customers or staff in any column."""
        quantity, day = self.columns.first(ColumnRole.QUANTITY), self.columns.first(ColumnRole.DATE)
        rows = self.header.below
        if quantity is not None:
            rows = [row for row in rows if numbers.parse(row[quantity]).exists]
        elif day is not None and self.columns.sample.has_dates(day):
            rows = [row for row in rows if dates.is_date(row[day], self.header.year)]
        if quantity is not None and day is None:
            rows = [row for row in rows if not any(map(dates.is_written_date, row))]
        return [row for row in rows if not any(text_of(cell).endswith(":") for cell in row[:50])]

    def _samples(self, position: int) -> tuple[str, ...]:
        role = self.columns.roles.get(position, ColumnRole.IGNORE)
        if role is ColumnRole.IGNORE:
            return examples(self.header.below, position)
        # The samples of a column in use are kept for good, and a remark may name a customer.
        if role is ColumnRole.MOVEMENT:
            return examples(self.header.below, position, words.movement_word)
        if role is ColumnRole.STATUS and "remark" in self.columns.meanings[position]:
            return examples(
                self._sale_rows, position, lambda text: text if words.is_bare_status(text) else ""
            )
        return examples(self._sale_rows, position)


def date_clues(plan: SheetPlan) -> Clues:
    """What a sheet's titles and other columns say about the order of day and month."""
    header, date_column = plan.header, plan.columns.first(ColumnRole.DATE)
    other_dates = [
        p for p, meanings in enumerate(plan.columns.meanings) if "date" in meanings and p != date_column
    ]
    texts = set(header.titles)
    weekdays: set[tuple[dates.Written, int]] = set()
    for row in header.below:
        beside = [text_of(dates.split_time(row[position])[0]) for position in other_dates]
        texts.update(beside)
        if (
            date_column is not None
            and (written := dates.parse(dates.split_time(row[date_column])[0]))
            and not written.order
        ):
            named = filter(str.isalpha, words.split(" ".join([text_of(row[date_column]), *beside])))
            weekdays.update((written, words.weekdays()[word]) for word in named if word in words.weekdays())
    return Clues(
        remembered=plan.remembered.date_order,
        neighbours=tuple(written for text in texts for written in dates.find(text)),
        weekdays=tuple(weekdays),
        year=header.year,
    )


def plan_of(sheet: Sheet, options: ReadOptions, remembered: Mapping[str, ReadOptions]) -> SheetPlan | None:
    header = find_header(sheet)
    return SheetPlan.of(header, options, remembered) if header else None


def is_readable(plan: SheetPlan) -> bool:
    """As it is, or once the owner has answered a question."""
    return plan.problem is None or isinstance(plan.problem, Question)


def _merit(plan: SheetPlan) -> tuple[bool, ...]:
    """The signs of a sheet of sales, the weightiest first."""
    columns = plan.columns
    return (
        is_readable(plan),
        not plan.sheet.hidden,
        words.status(plan.sheet.name) != "not_sale" and not words.mentions(plan.sheet.name, "stock_sheet"),
        bool(columns.product) or plan.is_across,
        columns.has(ColumnRole.QUANTITY, ColumnRole.ACROSS),
        plan.has_date_column or plan.is_across,
    )


def choose_plans(
    sheets: list[Sheet], options: ReadOptions, remembered: Mapping[str, ReadOptions]
) -> list[SheetPlan]:
    """The sheets that look most like sales. If none can be read, the one that comes closest."""
    if options.sheet not in ("", ALL):
        sheets = [sheet for sheet in sheets if sheet.name == options.sheet]
        if not sheets:
            raise refusal(refusals.NO_SUCH_SHEET, sheet=excerpt(options.sheet))
    plans = [plan for sheet in sheets if (plan := plan_of(sheet, replace(options, columns={}), remembered))]
    if not plans:
        raise refusal(refusals.NO_HEADER)
    best = max(plans, key=lambda plan: (_merit(plan), len(plan.columns.roles), plan.sheet.height))
    kept = [plan for plan in plans if plan.sheet.name == plan.remembered.sheet and plan.sheet.name]
    if options.sheet or not kept:
        readable = is_readable(best) or options.columns
        kept = [plan for plan in plans if _merit(plan) == _merit(best)] if readable else [best]
    if not options.columns:
        return kept
    # The owner chose columns by their positions in the sheet that was shown. Those choices apply only to
    # sheets with the same header.
    shown = kept[0] if is_readable(best) else best
    if max(options.columns) >= len(shown.header.cells):
        raise refusal(refusals.NO_SUCH_COLUMN, column=str(max(options.columns) + 1))
    alike = [plan.sheet for plan in kept if plan.header.signature == shown.header.signature]
    others = [plan for plan in kept if plan.sheet not in alike and plan.problem is None]
    return [plan for sheet in alike if (plan := plan_of(sheet, options, remembered))] + others


def sheet_question(sheets: list[Sheet]) -> Question:
    label = gettext_noop("Only the sheet “%(sheet)s”")
    choices = [Choice(sheet.name, Message(label, sheet=sheet.name)) for sheet in sheets]
    choices.append(Choice(ALL, Message(gettext_noop("All these sheets, added together"))))
    ask = gettext_noop("Several sheets have sales on the same days. Which should be read?")
    return Question(Message(ask), "sheet", choices)
