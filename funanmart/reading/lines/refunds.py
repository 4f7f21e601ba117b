"""Refunds and voids, in whichever way the till writes them."""

import re
from functools import partial

import numpy as np
import pandas as pd

from forecasting.arrays import Floats
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.products import LEVELS
from funanmart.reading.lines.statuses import marked
from funanmart.reading.lines.table import Cells, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import words
from funanmart.wording import Message, gettext_noop

_REFUND_FOR = re.compile(r"(?:\w+ )?refund for: ?(?P<receipt>\S+) - (?P<name>.+)", re.IGNORECASE)


def name_refunded_products(table: Table) -> None:
    """Moka calls a refund "Full Refund for: RECEIPT - ITEM", and leaves the rest of the product blank."""
    names = table[ColumnRole.NAME]
    is_refund = names.map(_REFUND_FOR.fullmatch)
    if not is_refund.any():
        return
    refunds = [_REFUND_FOR.fullmatch(text) for text in names.values]
    receipt = np.array([hash(each["receipt"]) if each else 0 for each in refunds])[names.codes]
    receipt = np.where(is_refund & np.isin(receipt, table.receipt), receipt, table.receipt)
    bare = [each["name"] if each else text for each, text in zip(refunds, names.values, strict=True)]
    names = Cells.of(bare, names.codes)
    table.columns[ColumnRole.NAME][0] = names
    table.columns.setdefault(ColumnRole.STATUS, []).append(Cells(is_refund.astype(np.int32), ["", "refund"]))

    # The sale is the receipt's line of that name. Of several variants, it is the one with the same amount.
    amount = table[ColumnRole.TOTAL].map(lambda cell: hash(str(cell).strip("-()")), np.int64)
    line = pd.Series(np.arange(len(is_refund)))
    sales = line.where(~is_refund)
    same_amount = sales.groupby([names.codes, receipt, amount]).transform("first")
    sale = same_amount.fillna(sales.groupby([names.codes, receipt]).transform("first")).fillna(line)
    for cells in table.every(ColumnRole.CODE, ColumnRole.PARENT_CODE, ColumnRole.VARIANT, *LEVELS):
        blank = is_refund & ~cells.filled
        cells.codes[blank] = cells.codes[sale.to_numpy(np.intp)[blank]]


def signed(table: Table, sieve: Sieve, quantity: Floats, money: Floats, notes: list[Message]) -> Floats:
    """The quantities with refunds negative. Sales that were undone are left out.

    A `refund` is a line that takes a sale back. `refunded` marks the sale that was taken back, unless the
    marked lines are negative: then they are second lines, and the sale stands beside them.
    """
    cancelled, refund, refunded = (marked(table, s) & sieve.kept for s in ("cancelled", "refund", "refunded"))
    paid_back = sieve.kept & (money < 0) & (quantity > 0)
    unmarked = sieve.kept & ~(cancelled | refund | refunded) & (quantity > 0)
    if (unmarked & paid_back).sum() > (unmarked & ~paid_back).sum():
        paid_back[:] = False  # accounts may write every sale as a negative amount
    for lines, reason in ((cancelled, Reason.CANCELLED), (refund | refunded, Reason.REFUNDED)):
        # Something given for nothing, such as a bag, has no amount to show which way it went.
        free = lines & (np.nan_to_num(money) == 0) & (quantity > 0) & (lines & paid_back).any()
        if (lines & (money > 0)).any():
            sieve.leave_out(free, reason)  # the mark is on the sale and on its refund alike
        else:
            paid_back |= free
    quantity = np.where(paid_back, -quantity, quantity)
    negative = quantity < 0
    # Some tills void a sale by adding a negative line, and leave the sale standing. If every void is
    # negative, they are kept so that the two cancel out; only a voided refund is left out.
    voids_are_negative = not (cancelled & ~negative).any()
    sieve.leave_out(cancelled & refund if voids_are_negative else cancelled, Reason.CANCELLED)
    for cells in table.every(ColumnRole.STATUS):
        sieve.leave_out(cells.map(partial(words.is_one_of, kind="unpaid")), Reason.UNPAID)
    if not ((refund | refunded) & negative & sieve.kept).any():  # so only the marks tell
        has_returned_units = table[ColumnRole.RETURNED].map(lambda cell: str(cell).strip("0.,- ") != "")
        refund &= sieve.kept & ~has_returned_units
        if not refund.any():
            taken_back = np.isin(table.receipt, table.receipt[negative & sieve.kept & (table.receipt != 0)])
            sieve.leave_out(refunded & ~has_returned_units & ~taken_back, Reason.REFUNDED)
        quantity, paid_back = np.where(refund, -quantity, quantity), paid_back | refund
    if count := int((paid_back & sieve.kept).sum()):
        text = gettext_noop("Lines marked as refunds, which were subtracted from the sales: %(count)s.")
        notes.append(Message(text, count=count))
    return quantity
