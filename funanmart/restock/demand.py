"""What is expected to go out of each product's stock: its own sales, and its use as a part of others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecasting.uncertainty import FIRST_DOUBT, NOISE
from funanmart.catalog.parts import Uses
from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.forecasts.storage import ProductForecasts
from funanmart.shops.models import Outlet


def run_for(outlet: Outlet) -> Run | None:
    """What goes out of a store room is what the others sell."""
    return storage.current_run(outlet.shop if outlet.is_store_room else outlet)


def forecasts_for(outlet: Outlet, run: Run, product_ids: Sequence[int], uses: Uses) -> ProductForecasts:
    """For a store room, without the outlets that it does not supply."""
    forecasts = with_uses(run, storage.product_forecasts(run, product_ids), uses)
    for other in outlet.shop.outlets.filter(shares_stock=False) if outlet.is_store_room else ():
        if apart := storage.current_run(other):
            theirs = with_uses(apart, storage.product_forecasts(apart, product_ids), uses).daily
            forecasts = replace(forecasts, daily=np.maximum(forecasts.daily - theirs, 0).round(6))
    return forecasts


def with_uses(run: Run, own: ProductForecasts, uses: Uses) -> ProductForecasts:
    if not uses:
        return own
    wholes = storage.product_forecasts(run, uses.wholes.product_ids)
    used = uses.quantity[:, None] * wholes.daily[uses.whole_row]
    daily = own.daily.copy()
    np.add.at(daily, uses.row, used)

    # The spread is the mean of the sources' spreads, weighted by their units. A part goes in lumps of its
    # quantity, which multiplies the noise per unit.
    spreads = wholes.spread[uses.whole_row]
    spreads[:, NOISE] *= uses.quantity
    weighted = own.spread * own.daily.sum(axis=1, keepdims=True)
    np.add.at(weighted, uses.row, spreads * used.sum(axis=1, keepdims=True))
    total, spread = daily.sum(axis=1, keepdims=True), own.spread.copy()
    shared = slice(NOISE, FIRST_DOUBT)
    np.divide(weighted[:, shared], total, out=spread[:, shared], where=total > 0)
    # Doubt is in units, so it adds up.
    np.add.at(spread[:, FIRST_DOUBT:], uses.row, uses.quantity[:, None] * spreads[:, FIRST_DOUBT:])

    known = own.known.copy()
    known[uses.row[wholes.known[uses.whole_row]]] = True
    a_year = np.where(known & ~own.known, 0.0, own.sold_in_a_year) + uses.used_up(wholes.sold_in_a_year)
    return replace(own, daily=daily, spread=spread, known=known, sold_in_a_year=a_year)
