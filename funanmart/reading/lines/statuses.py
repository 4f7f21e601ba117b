"""What the status, type and outlet columns say about each line."""

from functools import partial

import numpy as np

from forecasting.arrays import Floats
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.structure import any_of
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ALL, Choice, ColumnRole, Question
from funanmart.reading.values import words
from funanmart.reading.values.cells import excerpt, name_key
from funanmart.wording import Message, gettext_noop

MOST_OUTLETS_OFFERED = 100


def marked(table: Table, status: str) -> Mask:
    return any_of(
        table, [c.map(lambda text: words.status(text) == status) for c in table.every(ColumnRole.STATUS)]
    )


def keep_product_lines(table: Table, sieve: Sieve) -> None:
    for cells in table.every(ColumnRole.STATUS):
        if cells.map(partial(words.is_one_of, kind="product_line")).any():
            sieve.leave_out(cells.map(partial(words.is_one_of, kind="other_line")), Reason.LEDGER, False)
        if cells.map(partial(words.mentions, kind="sale")).any():
            sieve.leave_out(cells.map(lambda text: words.status(text) == "not_sale"), Reason.NOT_A_SALE)


def signed(table: Table, sieve: Sieve, quantity: Floats, notes: list[Message]) -> Floats:
    """The quantities with refunds negative. Sales that were undone are left out.

    A `refund` is a line that takes a sale back. `refunded` marks the sale that was taken back.
    """
    cancelled, refund, refunded = (marked(table, s) & sieve.kept for s in ("cancelled", "refund", "refunded"))
    negative = quantity < 0
    # Some tills void a sale by adding a negative line, and leave the sale standing. If every void is
    # negative, they are kept so that the two cancel out; only a voided refund is left out.
    voids_are_negative = not (cancelled & ~negative).any()
    sieve.leave_out(cancelled & refund if voids_are_negative else cancelled, Reason.CANCELLED)
    for cells in table.every(ColumnRole.STATUS):
        sieve.leave_out(cells.map(partial(words.is_one_of, kind="unpaid")), Reason.UNPAID)
    if ((refund | refunded) & negative & sieve.kept).any():
        return quantity  # the till writes its refunds as negative lines, so the signs are right already
    has_returned_units = table[ColumnRole.RETURNED].map(lambda cell: str(cell).strip("0.,- ") != "")
    refund &= sieve.kept & ~has_returned_units
    if not refund.any():
        taken_back = table.receipt[negative & sieve.kept & (table.receipt != 0)]
        sieve.leave_out(refunded & ~has_returned_units & ~np.isin(table.receipt, taken_back), Reason.REFUNDED)
        return quantity
    text = gettext_noop("Lines marked as refunds, which were subtracted from the sales: %(count)s.")
    notes.append(Message(text, count=int(refund.sum())))
    return np.where(refund, -quantity, quantity)


def keep_outlets(
    table: Table, sieve: Sieve, chosen: tuple[str, ...], remembered: tuple[str, ...]
) -> tuple[str, ...]:
    """Leaves out the outlets that were not chosen, and returns the names of those that count."""
    cells = table[ColumnRole.OUTLET]
    outlets = {
        name_key(excerpt(cells.values[code])): excerpt(cells.values[code]) for code in cells.used(sieve.kept)
    }
    if not outlets or (len(outlets) == 1 and not chosen) or ALL in (chosen or remembered):
        return tuple(outlets.values())
    wanted = {name_key(name) for name in chosen or remembered}
    if not wanted or not wanted <= outlets.keys():
        label = gettext_noop("Only “%(outlet)s”")
        names = sorted(outlets.values())[:MOST_OUTLETS_OFFERED]
        choices = [Choice(name, Message(label, outlet=name)) for name in names]
        choices.append(Choice(ALL, Message(gettext_noop("All outlets, added together"))))
        ask = gettext_noop("Which outlet's sales should be read? Outlets in the file: %(count)s.")
        raise Question(Message(ask, count=len(outlets)), "outlets", choices)
    sieve.leave_out(cells.map(lambda name: name_key(excerpt(name)) not in wanted), Reason.OTHER_OUTLET)
    return tuple(name for key, name in outlets.items() if key in wanted)
