"""Tells sales from titles and totals, and gives each line what only its receipt's first line says."""

import numpy as np

from funanmart.sales.reading import codes, numbers, words
from funanmart.sales.reading.cells import Cell, text_of
from funanmart.sales.reading.left_out import Reason, Sieve
from funanmart.sales.reading.options import Role
from funanmart.sales.reading.table import Cells, Mask, Table, carried

PRODUCT = (Role.NAME, Role.CODE, Role.PARENT_CODE)


def any_of(table: Table, masks: list[Mask]) -> Mask:
    return np.logical_or.reduce([np.zeros(len(table.line), bool), *masks])


def has_code(table: Table) -> Mask:
    columns = table.every(Role.CODE, Role.PARENT_CODE)
    return any_of(table, [~cells.map(codes.is_blank) for cells in columns])


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def keep_sales(table: Table, sieve: Sieve, headings: set[str]) -> None:
    sieve.leave_out(table.shifted, Reason.SHIFTED)
    dated = table[Role.DATE].map(_has_digit) & ~table[Role.DATE].map(lambda c: words.is_total(text_of(c)))
    counted = table[Role.QUANTITY].map(lambda cell: numbers.parse(cell).exists)
    repeats = any_of(table, [cells.map(headings.__contains__) for cells in table.every(*PRODUCT)])
    sieve.skip(repeats & ~counted & (~dated | table[Role.QUANTITY].filled))
    sieve.leave_out(_totals(table, dated) & (counted | table[Role.TOTAL].filled | dated), Reason.TOTAL)
    if Role.QUANTITY in table.columns:
        _carry_products(table, sieve.kept, dated, counted)
    named = has_code(table) | ~table[Role.NAME].map(codes.is_blank)
    if Role.QUANTITY in table.columns:
        sieve.skip(~counted & ~named)
        sieve.skip(~counted & ~dated & ~table[Role.TOTAL].map(lambda cell: numbers.parse(cell).exists))
        sales = sieve.kept & counted & named
    else:
        sieve.skip(~named & ~dated)
        sales = sieve.kept & named
    if (sales & dated).sum() < 0.1 * sales.sum() and Role.QUANTITY in table.columns:
        sieve.skip(dated & ~counted)  # headings of receipts, which may name the customer
    _carry_receipts(table, sales, dated)
    sieve.leave_out(~named, Reason.NO_PRODUCT)


def _totals(table: Table, dated: Mask) -> Mask:
    name = table[Role.NAME]
    groups = table.every(Role.NAME, Role.DEPARTMENT, Role.CATEGORY, Role.SUBCATEGORY, Role.OUTLET)
    labelled = {text: words.split(text) for text in name.values if words.mentions(text, "total")}
    known = {words.plain(text) for cells in groups for text in cells.values} if labelled else set()
    labels = words.cell_words("total") | words.cell_words("total_of")

    def totals_a_group(text: str) -> bool:
        parts = labelled.get(text, [])
        rests = [parts[cut:] for cut in (1, 2, 3) if labels.issuperset(parts[:cut])]
        rests += [parts[:-1]] if parts[-1:] == ["total"] else []
        return any(" ".join(rest) in known for rest in rests if rest)

    in_name = name.map(lambda text: text in labelled and (words.is_total(text) or totals_a_group(text)))
    code_is_label = any_of(table, [c.map(words.is_total) for c in table.every(Role.CODE, Role.PARENT_CODE)])
    in_date = table[Role.DATE].map(lambda cell: words.is_total(text_of(cell)))
    if (~dated & name.filled).sum() < 0.5 * name.filled.sum():  # where sales have dates, it takes less
        in_name |= ~dated & name.map(lambda text: labelled.get(text, [""])[0] in ("total", "subtotal"))
    alone = ~name.filled & (~dated | (Role.NAME in table.columns))
    return in_date | (in_name & (~has_code(table) | (code_is_label & ~dated))) | (code_is_label & alone)


def _carry_products(table: Table, kept: Mask, dated: Mask, counted: Mask) -> None:
    """For reports that name the product once, above or beside its first line."""
    named = any_of(table, [cells.filled for cells in table.every(*PRODUCT)])
    sales = kept & dated & counted
    above = (named & kept & ~counted & ~dated).any() and (sales & ~named).sum() > 0.5 * sales.sum()
    first = np.flatnonzero(sales & named)
    once = len(set(table[Role.NAME].codes[first])) == len(first) and (sales & ~named).sum() > len(first) > 0
    if above or once:
        for role in (*PRODUCT, Role.DEPARTMENT, Role.CATEGORY, Role.SUBCATEGORY):
            if role in table.columns:
                table.columns[role] = [
                    cells.carried(named & kept, sales & ~named & ~cells.filled)
                    for cells in table.columns[role]
                ]


def _carry_receipts(table: Table, sales: Mask, dated: Mask) -> None:
    day, receipt = table[Role.DATE], table.receipt
    numbered = receipt != 0
    if numbered.any():
        places = np.flatnonzero(numbered)
        first = np.zeros(len(receipt), bool)
        first[places] = np.r_[True, receipt[places[1:]] != receipt[places[:-1]]]
        first |= ~numbered & dated & ((numbered & sales).sum() > 0.9 * sales.sum())
    else:
        first = dated
    later = sales & ~first

    def on_first_lines(cells: Cells) -> bool:
        return not (cells.filled & later).any()

    shared = table.every(Role.STATUS, Role.OUTLET)
    styled = later.any() and any(
        on_first_lines(cells) and cells.filled[first].mean() > 0.9 for cells in [day, *shared] if first.any()
    )
    for role in (Role.STATUS, Role.OUTLET):
        for number, cells in enumerate(table.every(role)):
            if styled and on_first_lines(cells):
                table.columns[role][number] = cells.carried(first, later)
    if Role.OUTLET in table.columns:
        outlet = table[Role.OUTLET]
        if (sales & ~outlet.filled).sum() > (sales & outlet.filled).sum():
            table.columns[Role.OUTLET] = [outlet.carried(outlet.filled, ~outlet.filled)]

    blank = ~day.map(lambda cell: text_of(cell).strip('"-〃 ') != "")
    days = day.codes[dated]
    once_per_day = (days[1:] == days[:-1]).sum() <= 0.2 * len(days)
    often_blank = not numbered.any() and (blank & sales).sum() >= 0.1 * sales.sum()
    targets = blank & sales & (once_per_day or often_blank or (later & numbered.any()))
    table.columns[Role.DATE] = [day.carried(dated, targets)]
    table.minute = carried(table.minute, dated, targets & (table.minute < 0))
