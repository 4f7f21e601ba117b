"""An outlet's recent sales, forecast and stock side by side, as arrays with an entry per product."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Bools, Floats
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import closed_days
from forecasting.ordering.outlook import Outlook
from funanmart.catalog.models import Product, Status
from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.purchasing import terms
from funanmart.purchasing.terms import Terms
from funanmart.reports import rules
from funanmart.restock.plan import Plan
from funanmart.sales import ledger
from funanmart.sales.coverage import Coverage
from funanmart.sales.prices import RECENT_DAYS, selling_prices
from funanmart.shops.models import Outlet

WEEK = 7
FOUR_WEEKS = 28
LOOK_BACK = RECENT_DAYS  # twelve weeks
SOON = WEEK
STANDSTILL = 8 * WEEK  # without a sale, for stock to be dead; and of sales, for stock to be too much
LEAST_TRADING_DAYS = 24  # among those: four weeks with a weekly day off
# With fewer priced units than this, sums of money would mislead.
LEAST_PRICED_SHARE = 0.8


@dataclass(frozen=True)
class Span:
    first_day: date
    last_day: date

    @staticmethod
    def ending(last_day: date, days: int) -> "Span":
        return Span(last_day - timedelta(days=days - 1), last_day)

    @staticmethod
    def coming_in(run: Run) -> "Span":
        """Four weeks from today, unless the sales are so old that the forecast does not reach that far."""
        start = max(run.shop.today(), run.first_day)
        if (run.last_day - start).days + 1 < FOUR_WEEKS:
            start = run.first_day
        return Span(start, start + timedelta(days=FOUR_WEEKS - 1))


class Analysis:
    def __init__(self, outlet: Outlet, run: Run) -> None:
        self.outlet, self.run, self.shop = outlet, run, outlet.shop
        self.seller = run.outlet or self.shop  # a store room's stock is held against what the others sell
        counted = Product.objects.filter(shop=self.shop).counted().order_by("pk")
        rows = list(counted.values_list("pk", "category", "status"))
        self.ids = [pk for pk, _, _ in rows]
        self.categories = np.array([category or 0 for _, category, _ in rows], dtype=np.int64)
        self.on_sale = np.array([status == Status.ACTIVE for _, _, status in rows], dtype=bool)

        first_sale, last_sale = ledger.period(self.seller) or (run.last_sales_day, run.last_sales_day)
        self.n_days = min((last_sale - first_sale).days + 1, LOOK_BACK)
        self.past = Span.ending(last_sale, self.n_days)
        self.recent = Span.ending(last_sale, min(self.n_days, FOUR_WEEKS))
        self.coming = Span.coming_in(run)

    @cached_property
    def sales(self) -> ledger.SalesTable:
        return ledger.read(self.seller, self.ids, self.past.first_day, self.past.last_day)

    @cached_property
    def trading(self) -> Bools:
        """The days that were uploaded whole, and on which the shop was open."""
        missing = Coverage(self.outlet).missing(self.past.first_day, self.past.last_day)
        units = self.sales.units
        whole_shop = History.of(self.past.first_day, Hierarchy.from_paths([()] * len(units))[0], units)
        return ~missing & ~closed_days(replace(whole_shop, missing=missing))

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.outlet, self.run, self.ids)

    @cached_property
    def terms(self) -> Terms:
        # The plan has them, but is not worth making for them alone.
        return self.plan.terms if "plan" in vars(self) else terms.load(self.outlet, self.ids)

    @cached_property
    def prices(self) -> Floats:
        """NaN for a product that was set none and has not sold lately: it adds next to nothing."""
        return selling_prices(self.seller, self.ids, self.terms.price, self.sales)

    @cached_property
    def has_money(self) -> bool:
        sold = np.maximum(self.sales.units.sum(axis=1), 0)
        return bool(sold.any() and sold[~np.isnan(self.prices)].sum() >= LEAST_PRICED_SHARE * sold.sum())

    @cached_property
    def takings(self) -> Floats:
        """By product and day: what the till says, and the price for units that it gives no amount for."""
        unpriced = self.sales.units - self.sales.priced_units
        return self.sales.revenue + unpriced * np.nan_to_num(self.prices)[:, None]

    @cached_property
    def sold(self) -> Floats:
        return self.sales.units[:, -FOUR_WEEKS:].sum(axis=1)

    @cached_property
    def sold_value(self) -> Floats:
        return self.takings[:, -FOUR_WEEKS:].sum(axis=1)

    @cached_property
    def expected(self) -> Floats:
        return self.expected_from(self.coming.first_day, FOUR_WEEKS)

    def expected_from(self, first_day: date, days: int) -> Floats:
        return self.sales_outlook.between(first_day.toordinal(), first_day.toordinal() + days)

    @cached_property
    def sales_outlook(self) -> Outlook:
        """Without what goes into other products, which is in their sales already."""
        plan = self.plan
        if not plan.uses:
            return plan.outlook
        return Outlook(plan.outlook.first_day, storage.product_forecasts(self.run, self.ids).daily)

    @cached_property
    def expected_value(self) -> Floats:
        return self.expected * self.prices

    @cached_property
    def compared_weeks(self) -> int:
        """The last weeks are held against as many before them: four, or fewer in a young shop."""
        return min(self.n_days // (2 * WEEK), FOUR_WEEKS // WEEK)

    @cached_property
    def before_and_after(self) -> tuple[Floats, Floats]:
        """Units in the two periods. A day that is missing or closed in one is left out of the other too."""
        days = self.compared_weeks * WEEK
        after = np.arange(self.n_days - days, self.n_days)
        after = after[self.trading[after] & self.trading[after - days]]
        return self.sales.units[:, after - days].sum(axis=1), self.sales.units[:, after].sum(axis=1)

    @cached_property
    def weight(self) -> Floats:
        """What the ABC classes rank by."""
        return (self.takings if self.has_money else self.sales.units).sum(axis=1)

    @cached_property
    def classes(self) -> NDArray[np.str_]:
        return rules.abc_classes(self.weight)

    @cached_property
    def runs_out_soon(self) -> Bools:
        return self.on_sale & (self.plan.runs_out <= self.shop.today().toordinal() + SOON)

    @cached_property
    def is_dead(self) -> Bools:
        long_enough = self.trading[-STANDSTILL:].sum() >= LEAST_TRADING_DAYS
        unsold = ~(self.sales.units[:, -STANDSTILL:] > 0).any(axis=1)
        if uses := self.plan.uses:
            since = self.past.last_day - timedelta(days=STANDSTILL - 1)
            wholes = ledger.read(self.seller, uses.wholes.product_ids, since, self.past.last_day)
            unsold &= uses.used_up(wholes.units.sum(axis=1)) <= 0
        return long_enough & unsold & (self.plan.on_hand > 0)

    @cached_property
    def surplus(self) -> Floats:
        """Beyond eight weeks of sales, and beyond what the restock list itself asks for."""
        today = self.shop.today().toordinal()
        sales = self.plan.outlook.between(today, today + STANDSTILL)
        enough = np.fmax(sales, self.plan.policy.target(self.plan.on_hand >= sales + 1))
        return np.where(self.is_dead | ~self.plan.has_forecast, 0, rules.surplus(self.plan.on_hand, enough))

    def at_cost(self, units: Floats) -> Floats:
        """NaN for a product without a unit cost."""
        return units * self.terms.unit_cost
