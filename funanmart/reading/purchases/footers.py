"""An invoice's discount, total and due date, from the rows under its products."""

from typing import NamedTuple

from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.figures import Figures, percents_in
from funanmart.reading.purchases.labels import Labelled, is_percent
from funanmart.reading.purchases.rows import Block
from funanmart.reading.values.cells import Cell, text_of

# With discounts, tax and other charges, an invoice's total is within these multiples of its lines.
LEAST_TOTAL, MOST_TOTAL = 0.5, 1.5


class Footer(NamedTuple):
    discount: float | None = None
    total: float | None = None
    due: Cell = ""


def own_footers(blocks: list[Block]) -> list[list[Labelled]]:
    """For each block of a sheet, without the report's own totals that follow those of its last invoice."""
    footers = []
    for block in blocks:
        kinds = [each.kind for each in block.footer]
        is_followed = "report_total" in kinds and len(blocks) > 1
        footers.append(block.footer[: kinds.index("report_total")] if is_followed else block.footer)
    if len(footers) > 1:
        longest = max(map(len, footers[:-1]))
        usual = {each.kind for footer in footers[:-1] for each in footer}
        has_further_totals = any(each.kind in ("total", "invoice_total") for each in footers[-1][:longest])
        if has_further_totals and usual:
            footers[-1] = footers[-1][:longest]
    return footers


def read_footer(block: Block, footer: list[Labelled], figures: Figures, lines_total: float | None) -> Footer:
    """`lines_total` is the sum of the invoice's lines, or None if their costs are not all known."""
    not_money = {p for role in (ColumnRole.QUANTITY, ColumnRole.FREE) for p in block.rows[0].positions[role]}
    has_money = block.rows[0].columns.has(ColumnRole.COST, ColumnRole.TOTAL)
    discounts = []
    total = None
    due: Cell = ""
    is_final = False
    for each in footer:
        last = each.values[-1]
        value = figures.value(last.cell)
        if each.kind == "due_date":
            due = each.values[0].cell
        elif each.kind in ("invoice_discount", "charge"):
            if each.kind == "invoice_discount":
                discounts.append(_discount(last.cell, value, lines_total))
            if not is_final and (value or is_percent(last.cell)):
                total = None  # a "Total" above a discount or a tax is not yet what is to be paid
        elif each.kind != "subtotal" and value and value > 0:
            counts_units = each.kind == "total" and (last.position in not_money or not has_money)
            fits = not lines_total or LEAST_TOTAL < value / (lines_total or 1) < MOST_TOTAL or not is_final
            if fits and not counts_units and (each.kind != "total" or not is_final):
                total = value
                is_final = each.kind != "total"
    return Footer(sum(discounts) or None, total, due)


def _discount(cell: Cell, value: float | None, lines_total: float | None) -> float:
    if not is_percent(cell):
        return abs(value or 0)
    percents = percents_in(text_of(cell)) or [0]
    return round((lines_total or 0) * percents[0] / 100, 6)
