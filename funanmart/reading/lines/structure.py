"""Tells sales from titles and totals, and gives each line what only its receipt's first line says."""

import numpy as np

from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.table import Cells, Mask, Table, carried
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import codes, numbers, words
from funanmart.reading.values.cells import Cell, text_of

PRODUCT = (ColumnRole.NAME, ColumnRole.CODE, ColumnRole.PARENT_CODE)


def any_of(table: Table, masks: list[Mask]) -> Mask:
    return np.logical_or.reduce([np.zeros(len(table.line), bool), *masks])


def has_code(table: Table) -> Mask:
    columns = table.every(ColumnRole.CODE, ColumnRole.PARENT_CODE)
    return any_of(table, [~cells.map(codes.is_blank) for cells in columns])


def pseudo_items(table: Table) -> Mask:
    name = table[ColumnRole.NAME]
    typed_in = name.map(lambda text: words.is_one_of(text, "not_product")) & ~has_code(table)
    return typed_in | name.map(words.is_fee)


def report_figures(table: Table, headings: set[str]) -> Mask:
    """Under days across the top, a row such as "Revenue" has a number for each day, as a product has."""

    def is_figure(name: str) -> bool:
        return not words.is_total(name) and (name in headings or words.is_one_of(name, "report_figure"))

    return table[ColumnRole.NAME].map(is_figure) & ~has_code(table)


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def keep_sales(table: Table, sieve: Sieve, headings: set[str], dated_by_headings: bool) -> None:
    """Drops the lines that are not sales, and fills in the products, statuses and dates given further up."""
    sieve.leave_out(table.shifted, Reason.SHIFTED, show_cells=False)
    day, quantity = table[ColumnRole.DATE], table[ColumnRole.QUANTITY]
    dated = day.map(lambda cell: _has_digit(cell) and not words.is_total(text_of(cell)))
    has_quantity = quantity.map(lambda cell: numbers.parse(cell).exists)

    # A printed report repeats its header on every page.
    holds_heading = any_of(table, [cells.map(headings.__contains__) for cells in table.every(*PRODUCT)])
    sieve.leave_out(holds_heading & ~has_quantity & (~dated | quantity.filled), Reason.HEADING, False)
    has_figures = has_quantity | table[ColumnRole.TOTAL].filled | dated
    sieve.leave_out(_totals(table, dated) & has_figures, Reason.TOTAL)

    # On a stock card, the line beside which a product is named may be a purchase, with nothing going out.
    is_stock_card = ColumnRole.MOVEMENT in table.columns
    _carry_products(table, sieve.kept, dated, has_quantity | (dated & is_stock_card))
    named = has_code(table) | ~table[ColumnRole.NAME].map(codes.is_blank)
    if ColumnRole.QUANTITY in table.columns:
        sales = sieve.kept & has_quantity & named
        # Where lines have no dates of their own, a row without a quantity may be a heading or a footer.
        lines_have_dates = not dated_by_headings and (sales & dated).sum() >= 0.1 * sales.sum()
        own_date = dated & lines_have_dates
        paid = table[ColumnRole.TOTAL].map(lambda cell: numbers.parse(cell).exists)
        heading_or_footer = ~own_date & ~quantity.filled & (~paid | dated)
        # A total may have no label, or have it in a column that is not read.
        is_below = np.arange(len(sales)) > np.flatnonzero(sales).max(initial=0)
        sieve.leave_out(~named & ~own_date & (has_quantity | (paid & is_below)), Reason.TOTAL, False)
        sieve.leave_out(~has_quantity & (~named | heading_or_footer), Reason.HEADING, show_cells=False)
        sieve.leave_out(~has_quantity & ~own_date & quantity.filled, Reason.BAD_QUANTITY, show_cells=False)
    else:
        sieve.leave_out(~named & ~dated, Reason.HEADING, show_cells=False)
        sales = sieve.kept & named

    # The first and the later lines of each receipt.
    first = _first_lines(table, sales, dated) & (sales | dated)
    later = sales & ~first
    _carry_statuses(table, first, later)
    _carry_dates(table, sales, dated, later)
    sieve.leave_out(_receipt_summaries(table, sales & first, later), Reason.LEDGER, show_cells=False)
    sieve.leave_out(~named, Reason.NO_PRODUCT)


def _totals(table: Table, dated: Mask) -> Mask:
    """The lines that are totals or subtotals. A product may have "Total" in its name too."""
    name = table[ColumnRole.NAME]
    groups = table.every(
        ColumnRole.NAME, ColumnRole.DEPARTMENT, ColumnRole.CATEGORY, ColumnRole.SUBCATEGORY, ColumnRole.OUTLET
    )
    labelled = {text: words.split(text) for text in name.values if words.mentions(text, "total")}
    known = {words.plain(text) for cells in groups for text in cells.values} if labelled else set()
    labels = words.cell_words("total") | words.cell_words("total_of")

    def totals_a_group(text: str) -> bool:
        """As "Total Drinks" and "Drinks total" do, in a file with a category "Drinks"."""
        parts = labelled.get(text, [])
        rests = [parts[cut:] for cut in (1, 2, 3) if labels.issuperset(parts[:cut])]
        rests += [parts[:-1]] if parts[-1:] == ["total"] else []
        return any(" ".join(rest) in known for rest in rests if rest)

    in_name = name.map(lambda text: text in labelled and (words.is_total(text) or totals_a_group(text)))
    code_is_label = any_of(
        table, [c.map(words.is_total) for c in table.every(ColumnRole.CODE, ColumnRole.PARENT_CODE)]
    )
    in_date = table[ColumnRole.DATE].map(lambda cell: words.is_total(text_of(cell)))
    # Where most named lines have a date, one without is a total as soon as its name begins with "Total".
    if (~dated & name.filled).sum() < 0.5 * name.filled.sum():
        in_name |= ~dated & name.map(lambda text: labelled.get(text, [""])[0] in ("total", "subtotal"))
    in_name |= _adding_up(table, name.map(labelled.__contains__) & ~in_name)
    no_real_code = ~has_code(table) | (code_is_label & ~dated)
    in_code = code_is_label & ~name.filled & (~dated | (ColumnRole.NAME in table.columns))
    return in_date | (in_name & no_real_code) | in_code


def _adding_up(table: Table, labelled: Mask) -> Mask:
    """The lines with "total" in their name, if they sum the day's lines above them as no product would."""
    if labelled.sum() < 2:
        return np.zeros_like(labelled)
    day = table[ColumnRole.DATE].codes
    order = np.argsort(day, kind="stable")
    quantities = table[ColumnRole.QUANTITY].map(lambda cell: numbers.parse(cell).value("."), float)
    units, is_label = np.nan_to_num(quantities)[order], labelled[order]
    # A group of lines ends with a labelled line or with its day.
    starts_group = np.r_[True, is_label[:-1] | (np.diff(day[order]) != 0)]
    group = np.cumsum(starts_group)
    sum_of_others = np.bincount(group, units * ~is_label)[group]
    all_add_up = np.isclose(sum_of_others, units)[is_label].all()
    sums_several = (np.bincount(group)[group] > 2)[is_label].any()
    return labelled & (all_add_up and sums_several and units[is_label].any())


def _receipt_summaries(table: Table, first: Mask, later: Mask) -> Mask:
    """Sales registers open each receipt with its customer and its total units, and price only the items."""
    priced = table[ColumnRole.PRICE].filled
    followed = np.r_[later[1:], False]
    return first & (followed[first].all() and priced[later].all() and not priced[first].any())


def _carry_products(table: Table, kept: Mask, dated: Mask, has_quantity: Mask) -> None:
    """For reports that name the product once, above or beside its first line."""
    named = any_of(table, [cells.filled for cells in table.every(*PRODUCT)])
    sales = kept & dated & has_quantity
    unnamed_sales = sales & ~named
    has_title_rows = (named & kept & ~has_quantity & ~dated).any()
    named_above = has_title_rows and unnamed_sales.sum() > 0.5 * sales.sum()
    names = table[ColumnRole.NAME].codes[sales & named]
    named_beside_first = len(set(names)) == len(names) and unnamed_sales.sum() > len(names) > 0
    if named_above or named_beside_first:
        for role in (*PRODUCT, ColumnRole.DEPARTMENT, ColumnRole.CATEGORY, ColumnRole.SUBCATEGORY):
            if role in table.columns:
                table.columns[role] = [
                    cells.carried(named & kept, unnamed_sales & ~cells.filled)
                    for cells in table.columns[role]
                ]


def _first_lines(table: Table, sales: Mask, dated: Mask) -> Mask:
    """The lines that start a receipt: those with a new number or, failing that, with a date."""
    receipt = table.receipt
    places = np.flatnonzero(receipt)
    if not len(places):
        return dated
    first = np.zeros(len(receipt), bool)
    first[places] = np.r_[True, receipt[places[1:]] != receipt[places[:-1]]]
    # Where nearly every sale carries its number, a dated line without one is a receipt of its own.
    nearly_all_numbered = sales[places].sum() > 0.9 * sales.sum()
    return first | ((receipt == 0) & dated & nearly_all_numbered)


def _carry_statuses(table: Table, first: Mask, later: Mask) -> None:
    """Some files give a receipt's date, status and outlet on its first line only.

    In those, a "Void" there holds for the later lines too. In any other file it voids that one line.
    """

    def only_on_first(cells: Cells) -> bool:
        return not (cells.filled & later).any()

    fields = table.every(ColumnRole.DATE, ColumnRole.STATUS, ColumnRole.OUTLET)
    if first.any() and later.any() and any(only_on_first(c) and c.filled[first].mean() > 0.7 for c in fields):
        for role in {ColumnRole.STATUS, ColumnRole.OUTLET} & table.columns.keys():
            table.columns[role] = [
                c.carried(first, later) if only_on_first(c) else c for c in table.columns[role]
            ]
    outlet = table[ColumnRole.OUTLET]
    if outlet.filled.any() and outlet.filled.mean() < 0.5:
        table.columns[ColumnRole.OUTLET] = [outlet.carried(outlet.filled, ~outlet.filled)]


def _carry_dates(table: Table, sales: Mask, dated: Mask, later: Mask) -> None:
    """A blank date means "as above" where the file gives dates once; elsewhere it is missing."""
    day = table[ColumnRole.DATE]
    blank = sales & day.map(lambda cell: not text_of(cell).strip('"-〃 '))
    if not (blank.any() and dated.any()):
        return
    days = day.codes[dated]
    once_per_day = (days[1:] == days[:-1]).sum() <= 0.2 * len(days)
    # Blanks that only follow the last date are more likely a summary under the table.
    once_per_receipt = blank[: np.flatnonzero(dated)[-1]].sum() >= 0.1 * sales.sum()
    if once_per_day:
        targets = blank
    elif table.receipt.any():
        targets = blank & later
    else:
        targets = blank & once_per_receipt
    table.columns[ColumnRole.DATE] = [day.carried(dated, targets)]
    table.minute = carried(table.minute, dated, targets & (table.minute < 0))
