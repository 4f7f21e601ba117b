"""Adds up the lines of each day, outlet and product."""

from datetime import date

import numpy as np
import pandas as pd

from forecasting.arrays import Floats
from funanmart.reading.lines.days import Days

EPOCH = date(1970, 1, 1).toordinal()
LINES_AT_ONCE = 500_000  # grouping takes several times the memory of its lines


def add_up(
    day: Days, product: np.ndarray, quantity: Floats, revenue: Floats, outlet: np.ndarray | None
) -> pd.DataFrame:
    """As `SalesFile.daily` has them."""
    n_products, n_outlets = int(product.max()) + 1, 1 if outlet is None else int(outlet.max()) + 1
    types = {
        "date": "datetime64[ns]",
        "product": "int32",
        "quantity": "f8",
        "revenue": "f8",
        "outlet": "int16",
    }
    columns, size = {name: np.empty(len(day), kind) for name, kind in types.items()}, 0
    first_day = int(day.min())
    part_of_day = (np.cumsum(np.bincount(day - first_day)) // LINES_AT_ONCE).astype(np.int16)
    part = part_of_day[day - first_day]
    for number in np.unique(part_of_day):
        lines = np.flatnonzero(part == number)
        # One number for each day, outlet and product, which // and % take apart again below.
        outlet_day = (day[lines] - EPOCH).astype(np.int64) * n_outlets + (
            0 if outlet is None else outlet[lines]
        )
        place, keys = pd.factorize(outlet_day * n_products + product[lines], sort=True)
        paid, priced = (
            np.bincount(place, each) for each in (np.nan_to_num(revenue[lines]), ~np.isnan(revenue[lines]))
        )
        rows, size = slice(size, size + len(keys)), size + len(keys)
        columns["date"][rows] = (keys // n_products // n_outlets).astype("datetime64[D]")
        columns["outlet"][rows], columns["product"][rows] = keys // n_products % n_outlets, keys % n_products
        columns["quantity"][rows] = np.bincount(place, quantity[lines]).round(6) + 0.0
        columns["revenue"][rows] = np.where(priced, paid.round(6), np.nan)
    if outlet is None:
        del columns["outlet"]
    return pd.DataFrame({name: values[:size] for name, values in columns.items()}, copy=False)
