"""From what the till recorded to what can be learnt from."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.averages import rate_around, ratio
from forecasting.history import History

# A product counts as new if this many selling days were due before its first sale.
NEW_AFTER_DUE_SALES = 3
# A bulk sale is this many times the product's second-best other day within BULK_WINDOW days.
BULK_TIMES = 3
BULK_WINDOW = 56
BULK_MIN_UNITS = 8
MIN_KNOWN_DAYS = 7


@dataclass(frozen=True, eq=False)
class Cleaned:
    """Every series by past days."""

    sales: Floats  # 0 where not known
    known: Bools
    in_event: Bools  # sales are real, but the owner says that they were not ordinary
    new: Bools  # by series: first sold after the history began


def clean(history: History, closed: Bools, event_factors: Floats) -> Cleaned:
    hierarchy = history.hierarchy
    trading = ~closed & ~history.missing
    if not trading.any():
        trading = np.ones(history.n_days, bool)
    start = _first_days(history.units, trading)
    on_sale = trading & (np.arange(history.n_days) >= start[:, None])
    known = on_sale & ~history.out_of_stock & (event_factors > 0)
    # With next to nothing else to go by, what sold during a shortage is the best floor there is.
    known |= on_sale & (history.units > 0) & (known.sum(axis=1) < MIN_KNOWN_DAYS)[:, None]
    sales = _without_bulk(history.units * known, known)

    # The sums above a product need a value for its unknown days too.
    unknown = on_sale & ~known
    if unknown.any():
        usual = rate_around(sales, known.astype(float), 14) * _busyness(sales, known).mean(axis=0)
        sales = np.where(unknown, np.maximum(usual, history.units), sales)
    summed = hierarchy.aggregate(sales)
    upper = summed[: hierarchy.n_upper]
    upper_known = trading & (np.arange(history.n_days) >= _first_days(upper, trading)[:, None])
    known = np.vstack(
        [upper_known & (hierarchy.aggregate(known.astype(float))[: hierarchy.n_upper] > 0), known]
    )

    # An event for some products counts for the series above them if it moves these by a tenth or more.
    ordinary = hierarchy.aggregate(ratio(sales, event_factors, sales))
    in_event = np.abs(summed - ordinary) > 0.1 * ordinary
    in_event[hierarchy.n_upper :] = False
    in_event |= hierarchy.aggregate((event_factors == 1) * 1.0) == 0
    few = (known & ~in_event).sum(axis=1, keepdims=True) < MIN_KNOWN_DAYS
    in_event &= ~few
    new = np.concatenate([np.zeros(hierarchy.n_upper, bool), start > 0])
    return Cleaned(np.where(in_event, summed, ordinary) * known, known, in_event, new)


def _first_days(units: Floats, trading: Bools) -> Ints:
    """The first sale, or day 0 for a slow seller whose wait for it is what chance would give."""
    sold = units > 0
    first = sold.argmax(axis=1)
    waited: Ints = (np.cumsum(trading) - trading)[first]
    due = waited * sold.sum(axis=1) / (trading.sum() - waited + 7)
    # A product that sells in quantity would not have waited by chance either.
    steady = (waited > 0) & (sold.sum(axis=1) > 0.9 * (trading.sum() - waited)) & (units.sum(axis=1) >= 10)
    return np.where((due >= NEW_AFTER_DUE_SALES) | steady, first, 0)


def _busyness(sales: Floats, known: Bools) -> Floats:
    """Products by days: how the rest of the shop sold, against its usual."""
    usual = rate_around(sales, known.astype(float), 14) * known
    return ratio(sales.sum(axis=0) - sales + 1, usual.sum(axis=0) - usual + 1)


def _without_bulk(sales: Floats, known: Bools) -> Floats:
    """A day far above all of the product's others, and not busy for the shop, becomes a usual selling day."""
    relative = sales / np.maximum(_busyness(sales, known), 1.0)
    products, days = np.nonzero(
        (relative >= BULK_MIN_UNITS) & (relative > 2 * rate_around(sales, known.astype(float), 28))
    )
    padded = np.pad(sales, ((0, 0), (BULK_WINDOW, BULK_WINDOW)))
    offsets = np.delete(np.arange(2 * BULK_WINDOW + 1), BULK_WINDOW)
    others = np.sort(padded[products[:, None], days[:, None] + offsets], axis=1)
    # With no other sale that near, its second-best day ever stands in.
    alone = others[:, -1] == 0
    if alone.any():
        others[alone, -1] = _second_best(sales, products[alone], days[alone])
    reference = np.where(others[:, -2] > 0, others[:, -2], others[:, -1])
    bulk = (reference > 0) & (relative[products, days] > BULK_TIMES * reference)
    smaller = others[bulk] * (others[bulk] <= reference[bulk, None])
    sales = sales.copy()
    typical = smaller.sum(axis=1) / (smaller > 0).sum(axis=1)
    whole = (smaller == np.round(smaller)).all(axis=1)
    sales[products[bulk], days[bulk]] = np.where(whole, np.round(typical), typical)
    return sales


def _second_best(sales: Floats, products: Ints, days: Ints) -> Floats:
    """For a product sold only once, the shop's usual sale, once a week has shown that no more follow."""
    second = np.sort(np.pad(sales[products], ((0, 0), (1, 0))), axis=1)[:, -2]
    once = (second == 0) & (days < sales.shape[1] - MIN_KNOWN_DAYS)
    return np.where(once, np.median(sales[sales > 0]), second)
