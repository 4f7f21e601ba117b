"""Keeps the sales of a stock card, and leaves out every other change of stock."""

import numpy as np

from forecasting.arrays import Floats
from funanmart.reading.lines.left_out import Reason, Sieve
from funanmart.reading.lines.structure import any_of
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import numbers
from funanmart.reading.values.words import Movement


def _marked(table: Table, movement: Movement) -> Mask:
    columns = table.every(ColumnRole.MOVEMENT)
    return any_of(table, [cells.map(lambda kind: kind == movement) for cells in columns])


def keep_sold(table: Table, sieve: Sieve, names_the_sales: bool) -> None:
    """On a card that names its sales, a row with an unknown reason is none. On any other card it is one."""
    if ColumnRole.MOVEMENT not in table.columns:
        return
    is_other = _marked(table, Movement.OTHER)
    if names_the_sales:
        is_other |= ~(_marked(table, Movement.SALE) | _marked(table, Movement.CUSTOMER_RETURN))
    if ColumnRole.QUANTITY in table.columns:  # nothing went out on a row that only has goods coming in
        is_other |= table[ColumnRole.QUANTITY].map(_is_nothing)
    sieve.leave_out(is_other, Reason.NOT_A_SALE)


def _is_nothing(cell: str | float) -> bool:
    return cell in ("", "-") or numbers.parse(cell).value(".") == 0


def as_sold(table: Table, kept: Mask, quantity: Floats) -> Floats:
    """A card may write a sale of two as -2, and a customer's return of two as 2."""
    if ColumnRole.MOVEMENT not in table.columns:
        return quantity
    is_return = _marked(table, Movement.CUSTOMER_RETURN)
    sales = quantity[kept & ~is_return]
    if (sales < 0).sum() > (sales > 0).sum():
        quantity = -quantity
    return np.where(is_return, -np.abs(quantity), quantity)
