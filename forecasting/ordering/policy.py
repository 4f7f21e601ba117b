"""How much to order: each further pack is bought if it is expected to earn more than it costs.

A unit earns its margin if it is needed before the next delivery. Otherwise it costs something to hold, and
all of its cost if it spoils. The restock list, the budget and the replay all decide here.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering import packs
from forecasting.ordering.outlook import WEEK
from forecasting.ordering.shortfall import NEVER, Shortfall, Situation
from forecasting.uncertainty import demand_over

USUAL_MARGIN = 0.2  # of the price
# A customer who finds no rice buys the rest elsewhere too, so even a thin margin counts as this share
# of the usual one.
LEAST_MARGIN = 0.5
# The chance that what is left of a brand-new product never sells. It fades over its first weeks.
NEW_RISK, NEW_DAYS = 0.3, 14
# Likewise for one that has not sold for weeks, whose customers may have gone elsewhere.
ABSENT_RISK, ABSENT_DAYS = 0.15, 28
# However unsure its forecast is, an order is at most this many times a product's sales in the last year.
# A tighter limit would starve the few products that take off.
MOST_OF_A_YEAR = 4


@dataclass(frozen=True, eq=False)
class Stakes:
    """For one unit, as shares of its cost."""

    margin: Floats  # if it is needed before the next delivery
    holding: Floats  # if it is not
    service: Floats  # no unit is bought that only raises the chance of not running out beyond this

    @staticmethod
    def from_terms(
        service: Floats, markup: Floats, usual_margin: float, days_between: Ints, risk: Floats
    ) -> "Stakes":
        """The owner's service level sets the cost of holding: the one at which a product with the usual
        margin just reaches that level.

        `markup` is the margin over the cost, or NaN for the usual one. `risk` is the chance that a unit
        which is left over never sells.
        """
        usual = usual_margin / (1 - usual_margin)
        margin = np.where(np.isnan(markup), usual, np.maximum(markup, LEAST_MARGIN * usual))
        holding = usual * (1 - service) / service
        # With deliveries every day, a spare unit is held for a day before it is weighed again.
        for_these_days = holding * np.clip(days_between, 1, WEEK) / WEEK
        return Stakes(margin, for_these_days + risk, margin / (margin + holding + risk))


def markup(cost: Floats, price: Floats) -> Floats:
    """NaN unless both are known."""
    return price / np.where((cost > 0) & (price > 0), cost, np.nan) - 1


def risk_of_never_selling(days_on_sale: Floats, days_quiet: Floats) -> Floats:
    """Both are as `selling.py` gives them."""
    newness = np.nan_to_num(np.clip(1 - days_on_sale / NEW_DAYS, 0, 1))
    return np.maximum(NEW_RISK * newness**2, ABSENT_RISK * (days_quiet > ABSENT_DAYS))


@dataclass(frozen=True, eq=False)
class Terms:
    """In units, except for the shelf life. NaN is "none"."""

    pack: Floats
    minimum: Floats
    shelf_life: Floats  # days
    keep_at_least: Floats | float = np.nan
    never_above: Floats | float = np.nan


def expiry(arrives: Ints, shelf_life: Floats) -> Ints:
    return np.nan_to_num(arrives + shelf_life, nan=NEVER).astype(np.int64)


class Policy:
    """Arrays have an entry for each product."""

    def __init__(self, situation: Situation, terms: Terms, stakes: Stakes) -> None:
        arrives = np.maximum(situation.arrives, situation.first_day)
        self.situation, self.terms, self.stakes = replace(situation, arrives=arrives), terms, stakes
        self.pack, self.expires = terms.pack, expiry(arrives, terms.shelf_life)
        # What sells of this order leaves more of a fresher one for later, up to that one's expiry.
        self.last_use = self.expires
        for lot in situation.open_orders:
            overlaps = (lot.quantity > 0) & (arrives < lot.arrives) & (lot.arrives < self.expires)
            self.last_use = np.maximum(self.last_use, lot.expires * overlaps)
        self.end = self._end(np.maximum(np.minimum(situation.next_arrives, self.last_use), arrives))
        self.keeps = self.expires == NEVER
        self.shortfall = Shortfall(
            self.situation, self.end, situation.lots, np.ones_like(self.keeps), self.keeps
        )
        self.fewest = np.maximum(packs.at_least(np.nan_to_num(terms.minimum), terms.pack), 1.0)

    @cached_property
    def missing(self) -> Floats:
        """The units that reach the service level, before packs and spoilage are weighed."""
        return self.shortfall.quantile(self.stakes.service).round(packs.DECIMALS)

    @cached_property
    def worthwhile(self) -> Floats:
        """The packs that pay. Each earns less than the one before, so the last that does is searched for."""
        proven = MOST_OF_A_YEAR * np.nan_to_num(self.situation.sold_in_a_year, nan=NEVER)
        limit = np.maximum(proven, self._expected_use + 1)
        high = np.minimum(packs.at_least(self.missing, self.pack), packs.at_most(limit, self.pack))
        low = np.zeros_like(high)
        tried, rounds = high, 0
        while (is_open := low < high).any():
            pays = self.worth(tried - 1, tried, is_open) > 0
            low, high = np.where(is_open & pays, tried, low), np.where(is_open & ~pays, tried - 1, high)
            rounds += 1  # goods that keep are nearly always settled by the last pack or the one before
            tried = high if rounds == 1 else np.ceil((low + high) / 2)
        is_few = (low > 0) & (low < self.fewest)
        return np.where(is_few, self.fewest * (self.worth(0 * low, self.fewest, is_few) > 0), low)

    @cached_property
    def packs(self) -> Floats:
        """The order: what pays, within the owner's own limits."""
        chosen = self.worthwhile
        if not np.isnan(self.terms.keep_at_least).all():
            needed = packs.at_least(self.terms.keep_at_least + self._expected_use - self._supply, self.pack)
            chosen = np.fmax(chosen, np.where(needed > 0, np.maximum(needed, self.fewest), 0))
        return np.where(self.room < self.fewest, 0.0, np.minimum(chosen, self.room))

    @cached_property
    def room(self) -> Floats:
        """The packs that fit under the owner's upper limit. Infinite without one."""
        if np.isnan(self.terms.never_above).all():
            return np.full(len(self.pack), np.inf)
        return np.nan_to_num(packs.at_most(self.terms.never_above - self._supply, self.pack), nan=np.inf)

    @cached_property
    def most(self) -> Floats:
        """The packs that fit, and that are expected to sell before they spoil."""
        situation = self.situation
        sells = situation.outlook.between(situation.arrives, self.expires) - self._supply
        return np.minimum(self.room, np.where(self.keeps, np.inf, packs.at_most(sells, self.pack)))

    def worth(self, low: Floats, high: Floats, where: Bools) -> Floats:
        """What the packs from the `low`th to the `high`th are expected to earn, in costs of one unit."""
        needed, spoilt = self.fate(low, high, where)
        left_over = (high - low) * self.pack - needed
        return self.stakes.margin * needed - self.stakes.holding * left_over - spoilt

    def fate(self, low: Floats, high: Floats, where: Bools) -> tuple[Floats, Floats]:
        """How many of their units are expected to be needed before the next delivery, and to spoil."""
        first, last = low * self.pack, high * self.pack
        needed, spoils = self.shortfall.served(first, last, where), where & ~self.keeps
        if not spoils.any():
            return needed, np.zeros_like(needed)
        sold = self._until_it_spoils.served(first, last, spoils)
        if (pushes_back := spoils & (self.last_use > self.expires)).any():
            needed = np.where(pushes_back, np.minimum(needed, sold), needed)
            sold = np.where(
                pushes_back, np.minimum(sold, self._until_all_spoils.served(first, last, spoils)), sold
            )
        return needed, (last - first - np.maximum(sold, needed)) * spoils

    def target(self, where: Bools) -> Floats:
        """The stock, with open orders, that lasts until the next delivery at the service level. Else NaN."""
        situation, target = self.situation, np.full(len(where), np.nan)
        since, outlook = situation.first_day - situation.bridged_days, situation.outlook
        expected = outlook.between(situation.first_day, situation.next_arrives)
        days = np.maximum(situation.next_arrives - since, 1)
        lead, bridged = (
            np.clip(since - outlook.first_day, 0, outlook.horizon),
            situation.bridged * (expected > 0),
        )
        demand = demand_over(situation.spread[where], (expected + bridged)[where], days[where], lead[where])
        target[where] = packs.shown(demand.quantile(self.stakes.service[where]))
        return np.maximum(target - packs.shown(np.asarray(bridged, float)), 0.0).round(packs.DECIMALS)

    @cached_property
    def _until_it_spoils(self) -> Shortfall:
        """The oldest goods sell first, so what comes after this order takes none of its sales."""
        situation = self.situation
        older = [
            lot._replace(quantity=lot.quantity * (lot.arrives <= situation.arrives))
            for lot in situation.open_orders
        ]
        return Shortfall(situation, self.expires, [situation.stock, *older], ~self.keeps, self.keeps)

    @cached_property
    def _until_all_spoils(self) -> Shortfall:
        """A unit that sells in place of a fresher one, which then spoils, is as good as spoilt."""
        return Shortfall(
            self.situation, self.last_use, self.situation.lots, self.last_use > self.expires, self.keeps
        )

    @cached_property
    def _expected_use(self) -> Floats:
        return self.situation.outlook.between(self.situation.arrives, self.end)

    @cached_property
    def _supply(self) -> Floats:
        """What is expected on the shelf when the order arrives, and from open orders until the next one."""
        situation = self.situation
        return situation.left_on(situation.arrives) + situation.usable(
            situation.arrives + 1, self.end, situation.open_orders
        )

    def _end(self, end: Ints) -> Ints:
        """An open order that comes midway may cover the rest. Then the days before it are the tight ones."""
        situation = self.situation
        for lot in reversed(situation.open_orders):
            is_midway = (lot.quantity > 0) & (situation.arrives < lot.arrives) & (lot.arrives < end)
            if is_midway.any():
                later = situation.usable(lot.arrives, end, situation.open_orders)
                covers_the_rest = later >= self._high_demand(end) - self._high_demand(lot.arrives)
                end = np.where(is_midway & covers_the_rest, lot.arrives, end)
        return end

    def _high_demand(self, end: Ints) -> Floats:
        """From the order's arrival on: roughly the service level's quantile."""
        situation = self.situation
        mean = situation.outlook.between(situation.arrives, end)
        lead = np.clip(situation.arrives - situation.outlook.first_day, 0, situation.outlook.horizon)
        demand = demand_over(situation.spread, mean, np.maximum(end - situation.arrives, 1), lead)
        return mean + special.ndtri(self.stakes.service) * np.sqrt(demand.variance)
