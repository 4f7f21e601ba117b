"""What will be left of the stock's lots when they expire, if sales are as expected."""

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.ordering.outlook import Outlook
from forecasting.ordering.shortfall import NEVER, Lot


def unsold(outlook: Outlook, first_day: Ints, lots: list[Lot]) -> list[Floats]:
    """For each lot. `lots` has every product's oldest lot first, which is the order in which they sell."""
    sold_so_far = np.zeros(outlook.size)
    left = []
    for lot in lots:
        keeps = lot.expires == NEVER
        demand = outlook.between(first_day, np.where(keeps, first_day, lot.expires))
        sold = np.where(keeps, lot.quantity, np.clip(demand - sold_so_far, 0, lot.quantity))
        sold_so_far += sold
        left.append(lot.quantity - sold)
    return left


def as_one_lot(first_day: Ints, lots: list[Lot], left: list[Floats]) -> Lot:
    """The stock with its latest expiry, less what is `left` of the lots that expire before then."""
    expires = np.zeros(len(first_day), np.int64)
    for lot in lots:
        expires = np.maximum(expires, lot.expires * (lot.quantity > 0))
    quantity = np.zeros(len(first_day))
    for lot, spoilt in zip(lots, left, strict=True):
        quantity += lot.quantity - spoilt * (lot.expires < expires)
    return Lot(quantity, first_day, np.where(expires > 0, expires, NEVER))
