"""What to order today: the current run, the stock and the terms put through the ordering policy."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering import policy
from forecasting.ordering.outlook import TOLERANCE, Outlook
from forecasting.uncertainty import with_units
from funanmart.catalog.models import Product, Unit
from funanmart.catalog.parts import Uses
from funanmart.catalog.product_index import ProductRows
from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.purchasing import orders, terms
from funanmart.purchasing.models import OrderSettings, OrderState
from funanmart.restock import demand, estimate
from funanmart.restock.replacement import Replacement
from funanmart.sales.coverage import Coverage


class Verdict(models.IntegerChoices):
    """Most urgent first."""

    ORDER = 0, _("Order today")
    RECOUNT = 1, _("Count again")
    LATER = 2, _("Order later")
    WOULD_SPOIL = 3, _("Would not keep")
    UNCOUNTED = 4, _("Not counted")
    NO_FORECAST = 5, _("No forecast yet")
    ORDERED = 6, _("Already ordered")
    ENOUGH = 7, _("Enough")
    MADE = 8, _("Made of other products")


class Plan:
    """Arrays with an entry for each of `product_ids`: by default, for every product that is on sale.

    Days are ordinals. Nothing is stored, so a change of stock or terms shows at once.
    """

    def __init__(self, run: Run, product_ids: Sequence[int] | None = None) -> None:
        self.run, self.shop = run, run.shop
        shop = run.shop
        if product_ids is None:
            on_sale = Product.objects.filter(shop=shop).on_sale()
            product_ids = list(on_sale.order_by("pk").values_list("pk", flat=True))
        self.product_ids = np.array(product_ids, dtype=np.int64)
        self.today, self.settings = shop.today(), OrderSettings.for_shop(shop)
        self.suppliers = {supplier.pk: supplier for supplier in shop.suppliers.all()}
        self.rows, self.terms = ProductRows.load(shop, product_ids), terms.load(shop, product_ids)

        self.own_forecasts, self.uses = storage.product_forecasts(run, product_ids), Uses(shop, self.rows)
        forecasts = demand.with_uses(run, self.own_forecasts, self.uses)
        self.has_forecast = forecasts.known
        self.outlook = Outlook(run.first_day.toordinal(), forecasts.daily)
        self.coverage = Coverage(shop)
        self.stock = estimate.stock_today(self.coverage, self.rows, self.outlook)
        self.on_hand = np.where(self.uses.is_made, np.nan, self.stock.on_hand)
        self.is_uncounted = np.isnan(self.on_hand) & ~self.uses.is_made
        self.open_orders = orders.outstanding(shop, self.rows)
        self.on_order = self.open_orders.quantity

        self.order_on, self.arrives, self.next_arrives = self._timetable()
        self.service = np.nan_to_num(self.terms.service_percent, nan=self.settings.service_percent) / 100
        first_day, usable = self.stock.first_day, ~self.stock.needs_recount
        weighed = shop.products.filter(unit=Unit.WEIGHT).values_list("pk", flat=True)
        self.cover = policy.cover(
            self.outlook,
            with_units(forecasts.spread, whole=~np.isin(self.product_ids, list(weighed))),
            first_day,
            self.next_arrives,
            self.service,
            self.stock.bridged_days * usable,
            self.stock.bridged * usable,
            self.stock.in_doubt,
        )
        self.need = (self.cover.target - self.on_hand - self.on_order).round(policy.DECIMALS) + 0.0
        self.fresh_limit = policy.fresh_limit(
            self.outlook,
            first_day,
            self.arrives,
            self.terms.shelf_life_days,
            np.nan_to_num(self.on_hand),
            self.on_order,
            self.open_orders.last_due,
        )
        self.waits_until = self._waits_until()
        pack = policy.pack_or_step(self.terms.pack_size, self.cover.demand.whole)
        minimum = np.nan_to_num(self.terms.minimum_quantity)
        self.replacement = Replacement(self.shop, self.rows, self.outlook, self.arrives, self.next_arrives)
        wanted = np.where((self.waits_until > 0) | self.uses.is_made, 0.0, self.need)
        if self.is_uncounted.any():
            blind = self.replacement.quantity(pack, minimum, self.on_order)
            wanted = np.where(self.is_uncounted, np.where(self.is_ordered, 0.0, blind), wanted)
        self.packing = policy.in_packs(wanted, pack, minimum, self.fresh_limit)
        self.to_order = np.where(self.has_forecast, self.packing.quantity, np.nan)

    @cached_property
    def quantity(self) -> Floats:
        """The order, where the stock is known."""
        return np.where(self.is_uncounted, np.nan, self.to_order)

    @cached_property
    def without_count(self) -> Floats:
        """The order, where it is not."""
        return np.where(self.is_uncounted, self.to_order, np.nan)

    @cached_property
    def is_left_out(self) -> Bools:
        """Uncounted products that sell, but too slowly for an order this time."""
        return (self.without_count == 0) & (self.outlook.usual_day > 0) & ~self.is_ordered

    @cached_property
    def is_ordered(self) -> Bools:
        """For the coming order day. Without fixed days: within the last pause between orders."""
        pauses = self.last_ordered > self.today.toordinal() - self.settings.days_between_orders
        is_for_that_day = (self.last_ordered == self.order_on) | (self.open_orders.last_due == self.arrives)
        return np.where(self._has_fixed_days, is_for_that_day, pauses)

    @cached_property
    def last_ordered(self) -> Ints:
        """0 for a product that was not ordered within the last pause between orders."""
        recent = self.shop.order_lines.filter(
            quantity__gt=0,
            order__state__in=(OrderState.SENT, OrderState.RECEIVED),
            order__sent_on__gt=self.today - timedelta(days=self.settings.days_between_orders),
        )
        ids, days = self.rows.fetch(recent, "order__sent_on")
        sent_on = np.zeros(self.rows.size, np.int64)
        np.maximum.at(sent_on, self.rows.locate(ids)[0], days)
        return sent_on

    @property
    def _has_fixed_days(self) -> Bools:
        return np.isin(
            self.terms.supplier, [pk for pk, each in self.suppliers.items() if each.order_weekdays]
        )

    @cached_property
    def states(self) -> Ints:
        cases = {
            Verdict.MADE: self.uses.is_made,
            Verdict.RECOUNT: self.stock.needs_recount,
            Verdict.UNCOUNTED: np.isnan(self.on_hand),
            Verdict.NO_FORECAST: ~self.has_forecast,
            Verdict.ORDER: self.is_suggested & (self.order_on == self.today.toordinal()),
            Verdict.LATER: self.is_suggested,
            Verdict.ORDERED: self.on_order > 0,
            # Safety stock that would spoil is no problem for the owner to solve.
            Verdict.WOULD_SPOIL: (self.packing.needed > 0) & (self.on_hand < self.cover.expected),
        }
        return np.select(list(cases.values()), [state.value for state in cases], Verdict.ENOUGH.value)

    @property
    def is_suggested(self) -> Bools:
        return self.to_order > 0

    @cached_property
    def runs_out(self) -> Floats:
        """NaN if unknown or months away. Open orders help if they are due in time and not overdue."""
        first_day, supply = self.stock.first_day, self.on_hand
        for due, quantity in self.open_orders.by_due.items():
            if due >= self.today.toordinal():
                supply = supply + quantity * (supply + TOLERANCE >= self.outlook.between(first_day, due))
        return self.outlook.runs_out(first_day, supply)

    @cached_property
    def in_drafts(self) -> Floats:
        lines = self.shop.order_lines.filter(order__state=OrderState.DRAFT)
        return self.rows.total(*self.rows.fetch(lines, "quantity"))

    def by_urgency(self) -> Ints:
        """All rows, most urgent first."""
        runs_out = np.nan_to_num(self.runs_out, nan=np.inf)
        return np.lexsort((-self.cover.expected, runs_out, self.states, ~self.is_suggested))

    def _timetable(self) -> Ints:
        suppliers, rows = np.unique(self.terms.supplier, return_inverse=True)
        days = [self.settings.timetable(self.suppliers.get(pk), self.today) for pk in suppliers.tolist()]
        return np.array(days, dtype=np.int64).reshape(-1, 3)[rows].T

    def _waits_until(self) -> Ints:
        """The day of the next order, for products ordered in the last days that will last as planned; else 0.

        Without fixed order days the period moves on every day, and each day would ask for a little more.
        """
        pause, sent_on = self.settings.days_between_orders, self.last_ordered
        waits = (sent_on > 0) & (sent_on < self.today.toordinal()) & ~self._has_fixed_days
        until = sent_on + pause + (self.arrives - self.order_on)
        lasts = self.on_hand + self.on_order >= self.outlook.between(self.stock.first_day, until)
        return np.where(waits & lasts & (self.need > 0), sent_on + pause, 0)
