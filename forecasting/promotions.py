"""What promotions do to sales, learnt from the shop's earlier ones.

An offer is one product in one promotion, and its uplift is its sales as a multiple of the usual. The uplift
starts at a common belief. It is then corrected by the offers of ever narrower groups, from the whole shop
down to the offer itself, each as far as its sales bear out.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecasting.arrays import Bools, Floats, Ints, Record
from forecasting.averages import noise_of, rate_around, ratio, series_by_depth
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.problem import Promotion

NO_OFFER = -1
# The belief before any evidence: 10% off sells half as much again, and sales go with the price to the
# power of -2, which is usual for groceries on offer.
USUAL_UPLIFT, USUAL_DISCOUNT, USUAL_ELASTICITY = 1.5, 0.1, 2.0
BOLDEST_BELIEF = 3.0  # more than this has to be shown by the shop's own promotions
DEEPEST_DISCOUNT = 0.7  # a deeper one is a gift or a slip of the finger, and counts as unknown
HIGHEST_UPLIFT = 20.0  # beyond it a product hardly sells except on offer, and has no usual to multiply
# To other products, an offer shows at most this many times the belief. The rest is its own, or a bulk sale.
HIGHEST_LESSON = 4.0
NEVER_ON_THE_SHELF = 5  # if so many sales were due and none came, the goods were not there
# How far a group's uplift typically lies from that of the wider group before it, as a share.
SHOP, KIND, CATEGORY, PRODUCT, PRODUCT_AND_KIND, LATELY, OFFER = 0.5, 0.3, 0.25, 0.45, 0.3, 0.2, 0.25
# In days: of the ordinary sales that an offer is compared with, of offers, and of offers "lately".
USUAL_HALF_LIFE, HALF_LIFE, LATELY_HALF_LIFE = 21, 365, 21
# The product's own margin grows with its forecast, so it already allows for the rest of an uplift's error.
DOUBT_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Effects(Record):
    uplift: Floats  # products by days, past and coming; 1 without a promotion
    doubt: Floats  # the same: the uplift's standard error, as a share of it
    least: Floats  # the same: what a product that sells only on offer is expected to sell
    by_promotion: Floats  # the uplift of its products together

    def on(self, days: slice) -> "Effects":
        return Effects(self.uplift[:, days], self.doubt[:, days], self.least[:, days], self.by_promotion)


class Offers:
    """Where promotions overlap, a product's day counts once, for the one that is listed last."""

    def __init__(self, promotions: tuple[Promotion, ...], history: History, horizon: int) -> None:
        self.history, self.n_promotions = history, len(promotions)
        self.promotion = np.repeat(np.arange(len(promotions)), [len(each.products) for each in promotions])
        self.product = np.array([product for each in promotions for product in each.products], np.int64)
        kinds = np.unique([each.kind.casefold() for each in promotions], return_inverse=True)[1]
        self.kind = kinds[self.promotion]
        self.discount = np.array([each.discount for each in promotions], float)[self.promotion]
        days = np.array(
            [(each.first_day.toordinal(), each.last_day.toordinal()) for each in promotions], np.int64
        )
        first, last = (days.reshape(-1, 2)[self.promotion] - history.first_day.toordinal()).T
        self.age = np.maximum(history.n_days - first, 0)
        # Products by days, past and coming: the offer's number.
        self.by_day = np.full((history.hierarchy.n_products, history.n_days + horizon), NO_OFFER)
        spans = zip(self.product.tolist(), first.tolist(), last.tolist(), strict=True)
        for offer, (product, start, end) in enumerate(spans):
            self.by_day[product, max(start, 0) : max(end + 1, 0)] = offer

    @cached_property
    def past(self) -> Bools:
        """Products by past days: on offer."""
        return self.by_day[:, : self.history.n_days] != NO_OFFER

    def learn(self, exposure: Floats) -> Effects:
        """`exposure` is the calendar's factor for each product's past days, and 0 where demand is unknown."""
        if not self.n_promotions:
            return Effects(
                np.ones(self.by_day.shape),
                np.zeros(self.by_day.shape),
                np.zeros(self.by_day.shape),
                np.ones(0),
            )
        units, ordinary = self.history.units, exposure * ~self.past
        rate = rate_around(units, ordinary, USUAL_HALF_LIFE)
        noise = noise_of(units, ordinary)[self.product]
        sold, usual = self._sums(units * (exposure > 0)), self._sums(rate * exposure)
        usual[(sold == 0) & (usual >= NEVER_ON_THE_SHELF * np.maximum(noise, 1))] = 0
        estimate = self._estimate(sold * (usual > 0), usual, noise)

        in_all, as_usual, days = (
            np.bincount(self.product, each).astype(float) for each in (sold, usual, self._sums(exposure))
        )
        only_on_offer = (in_all > HIGHEST_UPLIFT * as_usual) & ordinary[: len(days)].any(axis=1)
        least = (ratio(in_all, days) * only_on_offer)[self.product]
        size = rate.mean(axis=1)[self.product] + 1e-9
        with_it, without = (
            np.bincount(self.promotion, each, self.n_promotions).astype(float)
            for each in (size * estimate.uplift, size)
        )
        return Effects(
            # NO_OFFER picks the value that is appended.
            uplift=np.append(estimate.uplift, 1.0)[self.by_day],
            doubt=np.append(DOUBT_SHARE * np.sqrt(estimate.variance), 0.0)[self.by_day],
            least=np.append(least, 0.0)[self.by_day],
            by_promotion=ratio(with_it, without, 1.0),
        )

    def _estimate(self, sold: Floats, usual: Floats, noise: Floats) -> "_Estimate":
        estimate = _Estimate(usual, noise, self._depth())
        recent, lately = (0.5 ** (self.age / days) for days in (HALF_LIFE, LATELY_HALF_LIFE))

        # What other products may learn from. To them, an offer's own product is part of the chance.
        most = HIGHEST_LESSON * usual * estimate.uplift
        shared = _Seen(np.minimum(sold, most + np.sqrt(noise * most)), recent, np.hypot(PRODUCT, OFFER))
        estimate.correct(np.zeros_like(self.kind), SHOP, shared)
        estimate.correct(self.kind, KIND, shared)
        estimate.correct_for_depth(shared)
        for categories in _categories(self.history.hierarchy):
            estimate.correct(categories[self.product], CATEGORY, shared)

        own = _Seen(sold, recent, OFFER)
        both = np.unique(self.product * self.n_promotions + self.kind, return_inverse=True)[1]
        estimate.correct(self.product, PRODUCT, own)
        estimate.correct(both, PRODUCT_AND_KIND, own)
        estimate.correct(self.product, LATELY, own._replace(recency=lately))
        estimate.correct(np.arange(len(sold)), OFFER, own._replace(recency=np.ones(len(sold))))
        # A promotion that sold less than usual met a shortage. It is no reason to order less for the next.
        estimate.uplift = np.clip(estimate.uplift, 1, HIGHEST_UPLIFT)
        return estimate

    def _sums(self, values: Floats) -> Floats:
        offers = self.by_day[:, : self.history.n_days][self.past]
        return np.bincount(offers, values[self.past], len(self.product)).astype(float)

    def _depth(self) -> Floats:
        """The logarithm of how much cheaper an offer is than with the usual discount. 0 if not known."""
        discount = np.where(self.discount <= DEEPEST_DISCOUNT, self.discount, USUAL_DISCOUNT)
        return np.log((1 - USUAL_DISCOUNT) / (1 - discount))


class _Seen(NamedTuple):
    """What the offers sold, as evidence for a group."""

    sold: Floats
    recency: Floats
    scatter: float  # of an offer's uplift around the group's, as a share


class _Estimate:
    """Every offer's uplift, and its variance as a share of it squared."""

    def __init__(self, usual: Floats, noise: Floats, depth: Floats) -> None:
        self.usual, self.noise, self.depth = usual, noise, depth
        self.uplift = np.minimum(USUAL_UPLIFT * np.exp(USUAL_ELASTICITY * depth), BOLDEST_BELIEF)
        self.variance = np.zeros(len(usual))

    def correct(self, group: Ints, difference: float, seen: _Seen) -> None:
        sold, due = (np.bincount(group, values)[group] for values in self._as_counts(seen))
        prior = difference**-2
        self.uplift = self.uplift * (sold + prior) / (due + prior)
        self.variance = 1 / (1 / (self.variance + difference**2) + due)

    def correct_for_depth(self, seen: _Seen) -> None:
        """One Newton step for the shop's elasticity, which is believed to lie within about 1 of the usual."""
        sold, due = self._as_counts(seen)
        if due.any():
            depth = self.depth - np.average(self.depth, weights=due)
            step = depth @ (sold - due) / (depth**2 @ due + 1)
            self.uplift = self.uplift * np.exp(np.clip(step, -USUAL_ELASTICITY, USUAL_ELASTICITY) * depth)

    def _as_counts(self, seen: _Seen) -> tuple[Floats, Floats]:
        """What sold and what was due, scaled like counts. However large, an offer is only one example."""
        due = self.usual * self.uplift
        # A product that never varied would make its tiniest due look like an exact one.
        weight = seen.recency / (np.maximum(self.noise, 0.1) + seen.scatter**2 * due)
        return weight * seen.sold, weight * due


def _categories(hierarchy: Hierarchy) -> list[Ints]:
    """For each step up the tree, every product's category there. The widest come first."""
    above = [np.arange(hierarchy.n_upper, hierarchy.n_series)]
    for _ in series_by_depth(hierarchy)[1:]:
        above.append(np.maximum(hierarchy.parents[above[-1]], 0))
    return above[:0:-1]
