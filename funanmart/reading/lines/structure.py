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
    return typed_in | name.map(lambda text: words.is_one_of(text, "fee"))


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def keep_sales(table: Table, sieve: Sieve, headings: set[str], dated_by_headings: bool) -> None:
    sieve.leave_out(table.shifted, Reason.SHIFTED, show_cells=False)
    day, quantity = table[ColumnRole.DATE], table[ColumnRole.QUANTITY]
    dated = day.map(lambda cell: _has_digit(cell) and not words.is_total(text_of(cell)))
    counted = quantity.map(lambda cell: numbers.parse(cell).exists)
    repeats = any_of(table, [cells.map(headings.__contains__) for cells in table.every(*PRODUCT)])
    sieve.skip(repeats & ~counted & (~dated | quantity.filled))
    sieve.leave_out(_totals(table, dated) & (counted | table[ColumnRole.TOTAL].filled | dated), Reason.TOTAL)
    _carry_products(table, sieve.kept, dated, counted)
    named = has_code(table) | ~table[ColumnRole.NAME].map(codes.is_blank)
    if ColumnRole.QUANTITY in table.columns:
        sales = sieve.kept & counted & named
        # Where lines have no dates of their own, a row without a quantity may be a heading or a footer.
        own_date = dated & (not dated_by_headings and (sales & dated).sum() >= 0.1 * sales.sum())
        paid = table[ColumnRole.TOTAL].map(lambda cell: numbers.parse(cell).exists)
        sieve.skip(~counted & (~named | (~own_date & ~quantity.filled & (~paid | dated))))
        sieve.leave_out(~counted & ~own_date & quantity.filled, Reason.BAD_QUANTITY, show_cells=False)
    else:
        sieve.skip(~named & ~dated)
        sales = sieve.kept & named
    first = _first_lines(table, sales, dated) & (sales | dated)
    _carry_statuses(table, first, sales & ~first)
    _carry_dates(table, sales, dated, sales & ~first)
    sieve.leave_out(_receipt_summaries(table, sales & first, sales & ~first), Reason.LEDGER, show_cells=False)
    sieve.leave_out(~named, Reason.NO_PRODUCT)


def _totals(table: Table, dated: Mask) -> Mask:
    name = table[ColumnRole.NAME]
    groups = table.every(
        ColumnRole.NAME, ColumnRole.DEPARTMENT, ColumnRole.CATEGORY, ColumnRole.SUBCATEGORY, ColumnRole.OUTLET
    )
    labelled = {text: words.split(text) for text in name.values if words.mentions(text, "total")}
    known = {words.plain(text) for cells in groups for text in cells.values} if labelled else set()
    labels = words.cell_words("total") | words.cell_words("total_of")

    def totals_a_group(text: str) -> bool:
        parts = labelled.get(text, [])
        rests = [parts[cut:] for cut in (1, 2, 3) if labels.issuperset(parts[:cut])]
        rests += [parts[:-1]] if parts[-1:] == ["total"] else []
        return any(" ".join(rest) in known for rest in rests if rest)

    in_name = name.map(lambda text: text in labelled and (words.is_total(text) or totals_a_group(text)))
    code_is_label = any_of(
        table, [c.map(words.is_total) for c in table.every(ColumnRole.CODE, ColumnRole.PARENT_CODE)]
    )
    in_date = table[ColumnRole.DATE].map(lambda cell: words.is_total(text_of(cell)))
    if (~dated & name.filled).sum() < 0.5 * name.filled.sum():  # where sales have dates, it takes less
        in_name |= ~dated & name.map(lambda text: labelled.get(text, [""])[0] in ("total", "subtotal"))
    in_name |= _adding_up(table, name.map(labelled.__contains__) & ~in_name)
    alone = ~name.filled & (~dated | (ColumnRole.NAME in table.columns))
    return in_date | (in_name & (~has_code(table) | (code_is_label & ~dated))) | (code_is_label & alone)


def _adding_up(table: Table, labelled: Mask) -> Mask:
    """The lines with "total" in their name, if they sum the day's lines above them as no product would."""
    if labelled.sum() < 2:
        return np.zeros_like(labelled)
    day = table[ColumnRole.DATE].codes
    order = np.argsort(day, kind="stable")
    units = np.nan_to_num(table[ColumnRole.QUANTITY].map(lambda cell: numbers.parse(cell).value("."), float))[
        order
    ]
    ends = labelled[order]
    run = np.cumsum(np.r_[True, ends[:-1] | (np.diff(day[order]) != 0)])
    fits = np.isclose(np.bincount(run, units * ~ends)[run], units)[ends]
    several = (np.bincount(run)[run] > 2)[ends]
    return labelled & (fits.all() and several.any() and units[ends].any())


def _receipt_summaries(table: Table, first: Mask, later: Mask) -> Mask:
    """Sales registers open each receipt with its customer and its total units, and price only the items."""
    priced = table[ColumnRole.PRICE].filled
    followed = np.r_[later[1:], False]
    return first & (followed[first].all() and priced[later].all() and not priced[first].any())


def _carry_products(table: Table, kept: Mask, dated: Mask, counted: Mask) -> None:
    """For reports that name the product once, above or beside its first line."""
    named = any_of(table, [cells.filled for cells in table.every(*PRODUCT)])
    sales = kept & dated & counted
    above = (named & kept & ~counted & ~dated).any() and (sales & ~named).sum() > 0.5 * sales.sum()
    first = np.flatnonzero(sales & named)
    once = (
        len(set(table[ColumnRole.NAME].codes[first])) == len(first)
        and (sales & ~named).sum() > len(first) > 0
    )
    if above or once:
        for role in (*PRODUCT, ColumnRole.DEPARTMENT, ColumnRole.CATEGORY, ColumnRole.SUBCATEGORY):
            if role in table.columns:
                table.columns[role] = [
                    cells.carried(named & kept, sales & ~named & ~cells.filled)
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
    return first | ((receipt == 0) & dated & (sales[places].sum() > 0.9 * sales.sum()))


def _carry_statuses(table: Table, first: Mask, later: Mask) -> None:
    """A lone "Void" on a receipt's first line voids the rest only if the file gives such fields once."""

    def once(cells: Cells) -> bool:
        return not (cells.filled & later).any()

    fields = table.every(ColumnRole.DATE, ColumnRole.STATUS, ColumnRole.OUTLET)
    if first.any() and later.any() and any(once(c) and c.filled[first].mean() > 0.7 for c in fields):
        for role in {ColumnRole.STATUS, ColumnRole.OUTLET} & table.columns.keys():
            table.columns[role] = [c.carried(first, later) if once(c) else c for c in table.columns[role]]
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
    targets = blank & (once_per_day or (later if table.receipt.any() else once_per_receipt))
    table.columns[ColumnRole.DATE] = [day.carried(dated, targets)]
    table.minute = carried(table.minute, dated, targets & (table.minute < 0))
