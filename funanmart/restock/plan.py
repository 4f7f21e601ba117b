"""What to order today: the current run, the stock and the terms put through the ordering policy."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.outlook import TOLERANCE, Outlook
from forecasting.ordering.packs import DECIMALS, pack_or_step, shown
from forecasting.ordering.policy import Policy, Stakes, Terms, expiry, markup, risk_of_never_selling
from forecasting.ordering.shortfall import NEVER, Lot, Situation
from forecasting.ordering.timetable import Timetable
from forecasting.uncertainty import with_units
from funanmart.catalog.models import Product, Unit
from funanmart.catalog.parts import Uses
from funanmart.catalog.product_index import ProductRows
from funanmart.forecasts.models import Run
from funanmart.purchasing import orders, terms
from funanmart.purchasing.models import MAX_LEAD_DAYS, OrderSettings, OrderState
from funanmart.restock import demand, estimate, expiring, replacement, waiting
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Outlet

OVERDUE_DAYS, FAR_AHEAD = 7, 10_000
URGENT_DAYS = 2  # of stock, left when an order placed today would arrive


class Verdict(models.IntegerChoices):
    """Most urgent first."""

    ORDER = 0, _("Order today")
    MOVE = 1, _("From another outlet")
    RECOUNT = 2, _("Count again")
    LATER = 3, _("Order later")
    STORE_ROOM = 4, _("Waits for the store room")
    WOULD_SPOIL = 5, _("Would not keep")
    UNCOUNTED = 6, _("Not counted")
    NO_FORECAST = 7, _("No forecast yet")
    NEXT_TIME = 8, _("With the next order")
    SKIPPED = 9, _("Skipped this time")
    AT_LIMIT = 10, _("At your limit")
    SLOW = 11, _("Slow seller")
    ORDERED = 12, _("Already ordered")
    ENOUGH = 13, _("Enough")
    MADE = 14, _("Made of other products")


@dataclass(frozen=True, eq=False)
class Sharing:
    """What the other outlets mean for each product. `transfers.py` works it out."""

    incoming: Floats  # suggested transfers
    outgoing: Floats
    spare_elsewhere: Floats  # for a store room: what the outlets that it supplies still have too much
    is_bought_elsewhere: Bools  # a store room buys it for this outlet, or this store room does not keep it


class Plan:
    """Arrays with an entry for each of `product_ids`: by default, for every product that is on sale.

    Days are ordinals. Nothing is stored, so a change of stock or terms shows at once. This is the outlet on
    its own: `transfers.plan_for` gives the plan that allows for the others.
    """

    def __init__(self, outlet: Outlet, run: Run, product_ids: Sequence[int] | None = None) -> None:
        shop = outlet.shop
        self.outlet, self.run, self.shop = outlet, run, shop
        if product_ids is None:
            on_sale = Product.objects.filter(shop=shop).on_sale()
            product_ids = list(on_sale.order_by("pk").values_list("pk", flat=True))
        self.product_ids = np.array(product_ids, dtype=np.int64)
        self.today, self.settings = shop.today(), OrderSettings.for_shop(shop)
        self.suppliers = {supplier.pk: supplier for supplier in shop.suppliers.all()}
        self.rows, self.terms = ProductRows.load(shop, product_ids), terms.load(outlet, product_ids)

        self.uses, nothing = Uses(shop, self.rows), np.zeros(self.rows.size)
        self.sharing = Sharing(nothing, nothing, nothing, np.full(self.rows.size, outlet.is_closed))
        self.forecasts = demand.forecasts_for(outlet, run, product_ids, self.uses)
        self.has_forecast = self.forecasts.known
        self.outlook = Outlook(run.first_day.toordinal(), self.forecasts.daily)
        self.price = np.where(np.isnan(self.terms.price), self.forecasts.price, self.terms.price)

        self.coverage = Coverage(outlet)
        self.stock = estimate.stock_today(self.coverage, self.rows, self.outlook)
        self.on_hand = np.where(self.uses.is_made, np.nan, self.stock.on_hand)
        self.is_uncounted = np.isnan(self.on_hand) & ~self.uses.is_made
        self.open_orders = orders.outstanding(outlet, self.rows)
        self.on_order = self.open_orders.quantity
        self.order_on, self.arrives, self.next_order_on, self.next_arrives = self._dates()

    def with_sharing(self, sharing: Sharing) -> "Plan":
        """A copy that keeps what has been loaded, and works out the rest anew."""
        plan = copy(self)
        for name, member in vars(Plan).items():
            if isinstance(member, cached_property):
                vars(plan).pop(name, None)
        plan.sharing = sharing
        return plan

    @cached_property
    def is_whole(self) -> Bools:
        """Sold by the piece."""
        weighed = self.rows.among(self.shop.products.filter(unit=Unit.WEIGHT), "pk")
        return ~np.isin(self.product_ids, list(weighed.values_list("pk", flat=True)))

    @property
    def stock_expires(self) -> Ints:
        return self._lots[0].expires

    @property
    def life_after_transfer(self) -> Floats:
        """Goods are moved while at least half of their shelf life is left. NaN for those that keep."""
        return np.ceil(self.terms.shelf_life_days / 2)

    @property
    def after_transfers(self) -> Floats:
        """The stock, once the suggested ones are made. A store room can count on the outlets' surplus too."""
        return self.on_hand + self.sharing.incoming - self.sharing.outgoing + self.sharing.spare_elsewhere

    @cached_property
    def policy(self) -> Policy:
        """A product without a count is taken to have none, and `packs` then limits its order."""
        own, is_known, whole = self.terms, ~np.isnan(self.on_hand), self.is_whole
        spoils_early = np.nan_to_num(self.on_hand) - self._lots[0].quantity
        stock = self._lots[0]._replace(
            quantity=np.maximum(np.nan_to_num(self.after_transfers) - spoils_early, 0)
        )
        moved_in = expiry(stock.arrives, self.life_after_transfer)
        stock = stock._replace(expires=np.where(self.sharing.incoming > 0, moved_in, stock.expires))
        situation = Situation(
            self.outlook,
            with_units(self.forecasts.spread, whole),
            stock,
            self._lots[1:],
            self.arrives,
            self.next_arrives,
            shown(self.stock.bridged) * is_known,
            self.stock.bridged_days * is_known,
            self.forecasts.sold_in_a_year,
        )
        stakes = Stakes.from_terms(
            np.nan_to_num(own.service_percent, nan=self.settings.service_percent) / 100,
            markup(own.unit_cost, self.price),
            self.settings.margin_percent / 100,
            self.next_arrives - self.arrives,
            self.risk,
        )
        pack = pack_or_step(own.pack_size, whole)
        limits = (np.where(is_known, own.keep_at_least, np.nan), own.never_above)
        return Policy(situation, Terms(pack, own.minimum_quantity, own.shelf_life_days, *limits), stakes)

    @cached_property
    def risk(self) -> Floats:
        return risk_of_never_selling(self.forecasts.days_on_sale, self.forecasts.days_quiet)

    @cached_property
    def packs(self) -> Floats:
        """NaN without a forecast."""
        chosen = self.policy.packs
        if self.is_uncounted.any():
            blind = replacement.packs_for(self.outlet, self.rows, self.policy, self.on_order)
            chosen = np.where(self.is_uncounted, np.minimum(chosen, blind), chosen)
        is_not_bought = self.is_skipped | self.uses.is_made | self.sharing.is_bought_elsewhere
        chosen = np.where((self.waits_until > 0) | is_not_bought, 0.0, chosen)
        return np.where(self.has_forecast, chosen, np.nan)

    @cached_property
    def to_order(self) -> Floats:
        return (self.packs * self.policy.pack).round(DECIMALS)

    @cached_property
    def quantity(self) -> Floats:
        """The order, where the stock is known."""
        return np.where(self.is_uncounted, np.nan, self.to_order)

    @cached_property
    def without_count(self) -> Floats:
        """The order, where it is not."""
        return np.where(self.is_uncounted, self.to_order, np.nan)

    @property
    def is_suggested(self) -> Bools:
        return self.packs > 0

    @property
    def is_due(self) -> Bools:
        """Whether today is its supplier's order day."""
        return self.order_on == self.today.toordinal()

    @cached_property
    def expected(self) -> Floats:
        """From today until the delivery after this order's."""
        return shown(self.outlook.between(self.stock.first_day, self.next_arrives))

    @cached_property
    def target(self) -> Floats:
        """For a few products, `policy.target` is quicker."""
        return self.policy.target(np.ones(self.rows.size, bool))

    @property
    def surplus(self) -> Floats:
        """Stock and open orders beyond the target."""
        return self.after_transfers + self.on_order - self.target

    @cached_property
    def waits_until(self) -> Ints:
        """The next order day, for a product that is not ordered again before it; else 0."""
        waits = waiting.after_orders(self.outlet, self.settings, self.rows, self.terms.supplier)
        until = np.minimum(waits.until, self.next_order_on)
        may_go_sooner = (until > 0) & ~waits.is_firm & ~self.is_uncounted
        if not may_go_sooner.any():
            return until
        left = self.policy.situation.left_on(self.arrives)
        runs_out_now = left < self.outlook.between(self.arrives, self.arrives + URGENT_DAYS)
        lost = self.outlook.between(self.arrives, self.arrives + until - self.order_on) - left
        return np.where(may_go_sooner & runs_out_now & (lost >= 1), 0, until)

    @cached_property
    def is_skipped(self) -> Bools:
        ids, days = self.rows.fetch(self.outlet.product_terms.filter(skip_until__gt=self.today), "skip_until")
        until = np.zeros(self.rows.size, np.int64)
        until[self.rows.locate(ids)[0]] = days
        return self.order_on < until

    @cached_property
    def is_left_out(self) -> Bools:
        """Uncounted products that sell, but too slowly for an order this time."""
        by_choice = (self.waits_until > 0) | self.is_skipped | self.sharing.is_bought_elsewhere
        return (self.without_count == 0) & (self.outlook.usual_day > 0) & ~by_choice

    @cached_property
    def states(self) -> Ints:
        decided = self.policy
        # An empty shelf is never "enough", even if nothing is expected to sell.
        stock = self.on_hand + self.sharing.spare_elsewhere
        is_short = ((decided.missing > 0) & (stock < self.expected)) | (stock == 0)
        cases = {
            Verdict.MADE: self.uses.is_made,
            Verdict.RECOUNT: self.stock.needs_recount,
            Verdict.UNCOUNTED: self.is_uncounted,
            Verdict.NO_FORECAST: ~self.has_forecast,
            Verdict.ORDER: self.is_suggested & self.is_due,
            Verdict.LATER: self.is_suggested,
            Verdict.MOVE: self.sharing.incoming > 0,
            Verdict.ORDERED: self.on_order > 0,
            Verdict.SKIPPED: self.is_skipped,
            Verdict.STORE_ROOM: self.sharing.is_bought_elsewhere & (decided.missing > 0),
            Verdict.NEXT_TIME: decided.packs > 0,
            Verdict.AT_LIMIT: decided.worthwhile > 0,
            Verdict.WOULD_SPOIL: is_short & ~decided.keeps & (decided.missing > 0),
            Verdict.SLOW: is_short,
        }
        return np.select(list(cases.values()), [state.value for state in cases], Verdict.ENOUGH.value)

    @cached_property
    def will_spoil(self) -> Floats:
        """Whole units of the stock that are not expected to sell before they expire."""
        return self.expiring.total_unsold.round()

    @cached_property
    def expiring(self) -> expiring.Expiring:
        life = self.terms.shelf_life_days
        has_sold = (self.forecasts.sold_in_a_year > 0) | (self.outlook.usual_day > 0)
        return expiring.load(
            self.outlet, self.rows, self.on_hand, life, self.outlook, self.stock.first_day, has_sold
        )

    @cached_property
    def empty_days(self) -> Ints:
        """Between two deliveries, because the goods do not keep for that long."""
        gap = self.next_arrives - self.arrives - self.terms.shelf_life_days
        return np.maximum(np.nan_to_num(gap), 0).astype(np.int64) * (self.outlook.usual_day > 0)

    @cached_property
    def runs_out(self) -> Floats:
        """NaN if unknown or months away. Open orders help if they are due in time and not overdue."""
        first_day, today = self.stock.first_day, self.today.toordinal()
        supply = self.on_hand - self.expiring.total_unsold + self.sharing.spare_elsewhere
        for lot, (_units, due) in zip(self._lots[1:], self.open_orders.deliveries, strict=True):
            is_in_time = (due >= today) & (supply + TOLERANCE >= self.outlook.between(first_day, due))
            supply = supply + np.minimum(lot.quantity, self._sells_in_time(lot)) * is_in_time
        return self.outlook.runs_out(first_day, supply)

    @cached_property
    def in_drafts(self) -> Floats:
        lines = orders.lines_of(self.outlet).filter(order__state=OrderState.DRAFT)
        return self.rows.total(*self.rows.fetch(lines, "quantity"))

    def by_urgency(self) -> Ints:
        """All rows, most urgent first."""
        runs_out = np.nan_to_num(self.runs_out, nan=np.inf)
        is_later = ~(self.is_suggested & self.is_due) & (self.sharing.incoming == 0)
        return np.lexsort((-self.expected, runs_out, self.states, ~self.is_suggested, is_later))

    @cached_property
    def _lots(self) -> list[Lot]:
        """The stock, and the open orders.

        An overdue order is taken to come today, and after a week, not to come. Without a count none is
        relied on, since it may have come and sold unrecorded.
        """
        first_day, life = self.stock.first_day, self.terms.shelf_life_days
        lots = [self.expiring.stock]
        for units, due in self.open_orders.deliveries:
            is_doubtful = (due < first_day - OVERDUE_DAYS) | self.is_uncounted
            arrives = np.where(is_doubtful, first_day + FAR_AHEAD, np.maximum(due, first_day))
            lots.append(Lot(units, arrives, expiry(arrives, life)))
        return lots

    def _sells_in_time(self, lot: Lot) -> Floats:
        keeps = lot.expires == NEVER
        return np.where(keeps, np.inf, self.outlook.between(lot.arrives, lot.expires))

    def timetable_of(self, row: int) -> Timetable:
        days = self.terms.lead_days[row]
        supplier = self.suppliers.get(self.terms.supplier[row])
        return self.settings.timetable(supplier, None if np.isnan(days) else int(days))

    def _dates(self) -> Ints:
        lead_days = np.nan_to_num(self.terms.lead_days, nan=-1).astype(np.int64)
        # One number for each pair of a supplier and a product's own days, since few pairs differ.
        pairs = self.terms.supplier * (MAX_LEAD_DAYS + 2) + lead_days
        _pairs, examples, rows = np.unique(pairs, return_index=True, return_inverse=True)
        timetables = (self.timetable_of(row) for row in examples.tolist())
        days = [timetable.dates(self.today.toordinal()) for timetable in timetables]
        return np.array(days, dtype=np.int64).reshape(-1, 4)[rows].T
