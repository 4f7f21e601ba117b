"""Guessing from its sales whether a product is sold by the piece or by weight."""

from datetime import date, timedelta

import numpy as np

from funanmart.catalog.models import Unit
from funanmart.catalog.product_index import ProductRows
from funanmart.sales import ledger
from funanmart.shops.models import Shop

# Half a loaf is sold now and then, but weighed goods seldom add up to a whole number.
WEIGHED_SHARE, LEAST_WEIGHED_DAYS = 0.1, 2
# One kilo on each of a few days does not show yet that a product is sold by the piece.
LEAST_PIECE_DAYS = 10
LOOK_BACK = timedelta(days=90)


def guess(shop: Shop, product_ids: list[int], since: date) -> dict[int, str]:
    """The unit of each of these products whose sales, from about this day on, show it."""
    rows = ProductRows(product_ids)
    days_sold, days_with_fraction = np.zeros((2, rows.size))
    for _, units in ledger.units_by_day(shop, rows, since - LOOK_BACK):
        days_sold += units > 0
        days_with_fraction += np.abs(units - units.round()) > 1e-6
    is_weighed = days_with_fraction >= np.maximum(WEIGHED_SHARE * days_sold, LEAST_WEIGHED_DAYS)
    is_piece = ~is_weighed & (days_sold >= LEAST_PIECE_DAYS)
    ids = np.array(product_ids)
    pieces = dict.fromkeys(ids[is_piece].tolist(), Unit.PIECE.value)
    return pieces | dict.fromkeys(ids[is_weighed].tolist(), Unit.WEIGHT.value)
