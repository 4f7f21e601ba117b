"""Sales become demand: without closed days, shortages, bulk sales, promotions and the owner's events."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.auto import constants
from forecasting.averages import rate_around, ratio
from forecasting.history import History


@dataclass(frozen=True, eq=False)
class Cleaned:
    """Every series by past days."""

    sales: Floats  # 0 where not known
    known: Bools
    in_event: Bools  # sales are real, but the owner says that they were not ordinary
    new: Bools  # by series: first sold after the history began
    promoted: Bools  # products by days: unknown only for being on offer
    beyond_usual: Floats  # what those days sold above the usual sales that stand in for them


def clean(history: History, closed: Bools, event_factors: Floats, on_offer: Bools) -> Cleaned:
    hierarchy = history.hierarchy
    trading = ~closed & ~history.missing
    if not trading.any():
        trading = np.ones(history.n_days, bool)
    start = _first_days(history.units, trading)
    on_sale = trading & (np.arange(history.n_days) >= start[:, None])
    known = on_sale & ~history.out_of_stock & (event_factors > 0)
    # A product that was nearly always short has too few known days. What it sold in shortages then counts.
    hardly_known = known.sum(axis=1) < constants.MIN_KNOWN_DAYS
    known |= on_sale & (history.units > 0) & hardly_known[:, None]
    # Likewise, a product that was nearly always on offer keeps those days.
    has_ordinary_days = (known & ~on_offer).sum(axis=1, keepdims=True) >= constants.MIN_KNOWN_DAYS
    promoted = known & on_offer & has_ordinary_days
    known &= ~promoted
    sales = _without_bulk(history.units * known, known)

    # The sums above a product need a value for its unknown days too.
    unknown = on_sale & ~known
    if unknown.any():
        usual = _usual(sales, known)
        usual *= _busyness(sales, usual * known).mean(axis=0)
        sales = np.where(unknown, np.maximum(usual, history.units * ~on_offer), sales)
    promoted &= event_factors == 1

    # From here on, rows are all series and not only products.
    with_events = hierarchy.aggregate(sales)
    without_events = hierarchy.aggregate(ratio(sales, event_factors, sales))
    upper = slice(hierarchy.n_upper)
    has_begun = np.arange(history.n_days) >= _first_days(with_events[upper], trading)[:, None]
    has_known_product = hierarchy.aggregate(known.astype(float))[upper] > 0
    known = np.vstack([trading & has_begun & has_known_product, known])

    # A series is in an event if all its products are. A sum is also in one that moves it by over a tenth.
    in_event = hierarchy.aggregate((event_factors == 1) * 1.0) == 0
    in_event[upper] |= (np.abs(with_events - without_events) > 0.1 * without_events)[upper]
    # Where that leaves too few ordinary days, the event's days are used, divided by the owner's factor.
    in_event &= (known & ~in_event).sum(axis=1, keepdims=True) >= constants.MIN_KNOWN_DAYS
    new = np.concatenate([np.zeros(hierarchy.n_upper, bool), start > 0])
    beyond_usual = hierarchy.aggregate((history.units - sales) * promoted)
    every = np.where(in_event, with_events, without_events) * known
    return Cleaned(every, known, in_event, new, promoted, beyond_usual)


def _first_days(units: Floats, trading: Bools) -> Ints:
    """The day on which each series begins: that of its first sale if it is new, and otherwise day 0.

    A slow seller can go weeks without a sale by chance, so a late first sale alone does not make it new.
    """
    sold = units > 0
    first_sale, selling_days = sold.argmax(axis=1), sold.sum(axis=1)
    days_before: Ints = (np.cumsum(trading) - trading)[first_sale]
    days_since = trading.sum() - days_before
    due_before = days_before * selling_days / (days_since + 7)
    # A product that has sold nearly every day since, and in quantity, is new even after a short wait.
    steady = (days_before > 0) & (selling_days > 0.9 * days_since) & (units.sum(axis=1) >= 10)
    return np.where((due_before >= constants.NEW_AFTER_DUE_SALES) | steady, first_sale, 0)


def _usual(sales: Floats, known: Bools) -> Floats:
    return rate_around(sales, known.astype(float), constants.USUAL_HALF_LIFE)


def _busyness(sales: Floats, usual: Floats) -> Floats:
    """Products by days: how the rest of the shop sold, against its usual."""
    return ratio(sales.sum(axis=0) - sales + 1, usual.sum(axis=0) - usual + 1)


def _without_bulk(sales: Floats, known: Bools) -> Floats:
    """A day far above all of the product's others, and not busy for the shop, becomes a usual selling day."""
    usual = _usual(sales, known)
    relative = sales / np.maximum(_busyness(sales, usual * known), 1.0)
    products, days = np.nonzero((relative >= constants.BULK_MIN_UNITS) & (relative > 2 * usual))
    # A row for each of these suspects: the product's sales on the other days nearby, smallest first.
    padded = np.pad(sales, ((0, 0), (constants.BULK_WINDOW, constants.BULK_WINDOW)))
    offsets = np.delete(np.arange(2 * constants.BULK_WINDOW + 1), constants.BULK_WINDOW)
    others = np.sort(padded[products[:, None], days[:, None] + offsets], axis=1)
    # With no other sale that near, its second-best day ever stands in.
    alone = others[:, -1] == 0
    if alone.any():
        others[alone, -1] = _second_best(sales, products[alone], days[alone])
    best, second_best = others[:, -1], others[:, -2]
    reference = np.where(second_best > 0, second_best, best)
    bulk = (reference > 0) & (relative[products, days] > constants.BULK_TIMES * reference)

    usual_days = others[bulk] * (others[bulk] <= reference[bulk, None])
    typical = usual_days.sum(axis=1) / (usual_days > 0).sum(axis=1)
    by_the_piece = (usual_days == np.round(usual_days)).all(axis=1)
    # Where bulk sales keep coming, they are part of the demand, and only their size is held back.
    recurring = np.bincount(products[bulk], minlength=len(sales))[products[bulk]] > 1
    typical = np.where(recurring, constants.BULK_TIMES * reference[bulk], typical)
    sales = sales.copy()
    sales[products[bulk], days[bulk]] = np.where(by_the_piece, np.round(typical), typical)
    return sales


def _second_best(sales: Floats, products: Ints, days: Ints) -> Floats:
    """Each product's second-best day ever.

    A product that sold only once has none. If that sale is over a week old, the shop's median stands in.
    """
    second = np.sort(np.pad(sales[products], ((0, 0), (1, 0))), axis=1)[:, -2]
    once = (second == 0) & (days < sales.shape[1] - constants.MIN_KNOWN_DAYS)
    return np.where(once, np.median(sales[sales > 0]), second)
