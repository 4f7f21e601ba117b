"""Today's stock: the recorded balance, less what is expected to have sold on days that no upload covers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.outlook import WEEK, Outlook
from forecasting.ordering.packs import DECIMALS, shown
from funanmart.catalog.parts import Uses
from funanmart.catalog.product_index import ProductRows
from funanmart.forecasts import storage
from funanmart.restock import demand
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Outlet
from funanmart.stock import balance
from funanmart.stock.balance import Balance

# Beyond this many days without uploaded sales, an estimate of the stock is no better than a guess.
MAX_BRIDGED_DAYS = 28


@dataclass(frozen=True, eq=False)
class Stock:
    """By product: recorded.units − estimated = left. NaN for a product that was never counted."""

    recorded: Balance
    estimated: Floats  # sales on days that no upload covers, as far as there was stock for them
    left: Floats
    is_overdrawn: Bools  # at some point, more had gone out than was there
    bridged: Floats  # the demand forecast for those days
    bridged_days: Ints
    first_day: Ints  # whose sales are still to come: today, or tomorrow once today's are accounted for

    @property
    def needs_recount(self) -> Bools:
        return self.is_overdrawn | (self.bridged_days > MAX_BRIDGED_DAYS)

    @property
    def on_hand(self) -> Floats:
        """NaN where it is unknown or cannot be right."""
        return np.where(self.needs_recount, np.nan, self.left)


def on_hand(outlet: Outlet, product_ids: Sequence[int]) -> Floats:
    """By the current forecast, if there is one. NaN is unknown."""
    run, rows = storage.current_run(outlet), ProductRows.load(outlet.shop, product_ids)
    uses = Uses(outlet.shop, rows)
    if run is None:
        outlook = Outlook(0, np.zeros((len(product_ids), WEEK)))
    else:
        forecasts = demand.with_uses(run, storage.product_forecasts(run, product_ids), uses)
        outlook = Outlook(run.first_day.toordinal(), forecasts.daily)
    return np.where(uses.is_made, np.nan, stock_today(Coverage(outlet), rows, outlook).on_hand)


def stock_today(coverage: Coverage, products: ProductRows, outlook: Outlook) -> Stock:
    outlet = coverage.outlet
    today, recorded = outlet.shop.today().toordinal(), balance.current(outlet, products)
    after_the_sales = coverage.first_day.toordinal() + coverage.n_days if coverage.n_days else 0
    if outlet.is_store_room or outlet.is_closed:  # nothing sells there, so no day waits for an upload
        after_the_sales = today

    # The first day whose sales come off the count, and the first of them that is after the last upload.
    since = np.nan_to_num(recorded.counted_on + recorded.after_closing, nan=today).astype(np.int64)
    unseen_from = np.maximum(since, after_the_sales)
    in_gaps, gap_days = _expected_in_gaps(coverage, outlook, since, after_the_sales)
    bridged = in_gaps + outlook.between(unseen_from, today)

    # An empty shelf sells nothing, so a late delivery loses only the sales expected since it came.
    at_least, late = np.zeros((2, products.size))
    lowest = recorded.units
    for day, change in sorted(recorded.late_changes.items(), reverse=True):
        late += change
        at_least = np.maximum(at_least, late - shown(outlook.between(np.maximum(day, unseen_from), today)))
        lowest = np.minimum(lowest, recorded.units - late)

    # A later delivery must not hide that the records had gone below zero.
    is_overdrawn = lowest.round(DECIMALS) < 0
    left = np.where(is_overdrawn, recorded.units, np.maximum(recorded.units - shown(bridged), at_least))
    left = left.round(DECIMALS) + 0.0
    return Stock(
        recorded=recorded,
        estimated=(recorded.units - left).round(DECIMALS) + 0.0,
        left=left,
        is_overdrawn=is_overdrawn,
        bridged=bridged,
        bridged_days=np.maximum(today - unseen_from, 0) + gap_days,
        first_day=np.maximum(unseen_from, today),
    )


def _expected_in_gaps(coverage: Coverage, outlook: Outlook, since: Ints, end: int) -> tuple[Floats, Ints]:
    """From `since` up to `end`: the sales that uploads lack, and how many whole days they amount to."""
    days = np.arange(since.min(initial=end), end)
    shares = coverage.unseen_share(days) if len(days) else np.zeros(0)
    expected, unseen_days = np.zeros((2, len(since)))
    # The outlook of a past day is that of its weekday, so the days of one weekday are taken together.
    for weekday in np.unique(days[shares > 0] % WEEK).tolist():
        own = (shares > 0) & (days % WEEK == weekday)
        from_each_on = np.append(shares[own][::-1].cumsum()[::-1], 0.0)
        unseen = from_each_on[np.searchsorted(days[own], since)]
        expected += unseen * outlook.between(days[own][0], days[own][0] + 1)
        unseen_days += unseen
    return expected, np.ceil(unseen_days.round(DECIMALS)).astype(np.int64)
