"""Puts the owner's own figures in the place of the model's."""

import math

import numpy as np

from forecasting.arrays import Floats
from forecasting.history import History
from forecasting.problem import Override
from forecasting.uncertainty import FIRST_DRIFT

OWNERS_DRIFT = 0.1  # about as sure as a forecast of a fair seller


def apply_overrides(overrides: tuple[Override, ...], history: History, products: Floats) -> Floats:
    """What has sold in a period counts towards its figure, and days beyond the forecast take their share.

    The narrower of two figures holds, and the wider one shares what is left among its other cells.
    """
    shop_days = products.sum(axis=0)
    # What the model expects nothing of follows the shop's days, so that none of it falls on a closed one.
    usual_days = shop_days if shop_days.any() else np.ones(len(shop_days))
    result, settled = products.copy(), np.zeros(products.shape, bool)
    for override in sorted(overrides, key=lambda each: len(each.products) * _length(each)):
        rows, days = list(override.products), _coming_days(override, history, products.shape[1])
        free, cells = ~settled[rows, days], result[rows, days]
        left = max(_due_in_forecast(override, history, cells.shape[1]) - cells[~free].sum(), 0.0)
        shares = cells * free if (cells * free).any() else usual_days[days] * free
        if not shares.any() and cells.shape[1] == _length(override):  # an order for a day off
            shares = free * 1.0
        if shares.any():
            result[rows, days] = np.where(free, left * shares / shares.sum(), cells)
        settled[rows, days] = True
    return result


def spread_with_overrides(spread: Floats, own: Floats, final: Floats) -> Floats:
    """A series that is mostly the owner's figure is not held to the model's drift, which is for a dead one.

    `own` and `final` are each series' expected units, before and after the overrides.
    """
    spread, mostly_owners = spread.copy(), final > 2 * own
    spread[mostly_owners, FIRST_DRIFT:] = np.minimum(spread[mostly_owners, FIRST_DRIFT:], OWNERS_DRIFT)
    return spread


def models_figure(override: Override, history: History, products: Floats) -> float:
    """For the override's whole period: what has sold in it, and the forecast for the rest."""
    rows = list(override.products)
    coming = products[rows, _coming_days(override, history, products.shape[1])]
    if not coming.size:
        return math.nan
    return float(_sold(override, history) + coming.sum() * _days_left(override, history) / coming.shape[1])


def _due_in_forecast(override: Override, history: History, n_days: int) -> float:
    """A past day that no upload covers is taken to have sold its share."""
    unknown = history.missing[_past_days(override, history)].sum() * override.units / _length(override)
    return (
        (override.units - _sold(override, history) - unknown) * n_days / max(_days_left(override, history), 1)
    )


def _sold(override: Override, history: History) -> float:
    return float(history.units[list(override.products), _past_days(override, history)].sum())


def _days_left(override: Override, history: History) -> int:
    return (override.last_day - max(override.first_day, history.next_day)).days + 1


def _past_days(override: Override, history: History) -> slice:
    return slice(max((override.first_day - history.first_day).days, 0), None)


def _length(override: Override) -> int:
    return (override.last_day - override.first_day).days + 1


def _coming_days(override: Override, history: History, horizon: int) -> slice:
    start = (override.first_day - history.next_day).days
    return slice(*np.clip([start, start + _length(override)], 0, horizon))
