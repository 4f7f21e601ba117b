"""An invoice's discount, total and due date, from the rows under its products."""

from typing import NamedTuple

from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.columns import PurchaseColumns
from funanmart.reading.purchases.figures import Figures, percents_in
from funanmart.reading.purchases.labels import Labelled, is_percent
from funanmart.reading.purchases.rows import Block
from funanmart.reading.values.cells import Cell, text_of

TOTALS = ("total", "invoice_total", "report_total")


class Footer(NamedTuple):
    discount: float | None = None
    total: float | None = None
    due: Cell = ""


def without_report_totals(blocks: list[Block]) -> list[list[Labelled]]:
    """The footer of each block, in a report of several invoices. The report's own totals follow the last."""
    *earlier, last = (block.footer for block in blocks)
    kinds = [each.kind for each in last]
    if "report_total" in kinds:
        last = last[: kinds.index("report_total")]
    if not any(each.kind in TOTALS for footer in earlier for each in footer):
        return [*earlier, [each for each in last if each.kind == "due_date"]]
    # The last invoice's footer ends at the label at which the others end.
    final_label = next(each.label for footer in earlier for each in reversed(footer) if each.kind in TOTALS)
    repeats = max(sum(each.label == final_label for each in footer) for footer in earlier)
    ends = [place + 1 for place, each in enumerate(last) if each.label == final_label][:repeats]
    return [*earlier, last[: max(ends, default=0)]]


def read_footer(
    footer: list[Labelled], columns: PurchaseColumns, figures: Figures, lines_total: float | None
) -> Footer:
    """`lines_total` is the sum of the invoice's lines, or None if their costs are not all known."""
    discount = 0.0
    total = None
    due: Cell = ""
    is_final = False
    for each in (each for each in footer if each.values):
        cell = each.values[-1].cell
        value = figures.value(cell) or 0
        if each.kind == "due_date":
            due = cell
        elif each.kind in ("invoice_discount", "charge"):
            if each.kind == "invoice_discount":
                discount += _share_of(lines_total, cell) if is_percent(cell) else abs(value)
            if not is_final and (value or is_percent(cell)):
                total = None  # a "Total" above a discount or a tax is not yet what is to be paid
        elif each.kind in TOTALS and value > 0 and not is_final and not _counts_units(each, columns):
            total = value
            is_final = each.kind != "total"
    return Footer(discount or None, total, due)


def _counts_units(total: Labelled, columns: PurchaseColumns) -> bool:
    """As a "Total" does that has its only figure under the quantities."""
    is_under_quantities = total.values[-1].position in columns.positions[ColumnRole.QUANTITY]
    has_money = columns.has(ColumnRole.COST, ColumnRole.TOTAL)
    return total.kind != "invoice_total" and (is_under_quantities or not has_money)


def _share_of(money: float | None, percent: Cell) -> float:
    percents = percents_in(text_of(percent)) or [0]
    return round((money or 0) * percents[0] / 100, 6)
