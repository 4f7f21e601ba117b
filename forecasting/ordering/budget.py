"""Which of the suggested packs to buy when the money does not reach: an integer program."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from forecasting.arrays import Floats, Ints

TIME_LIMIT_SECONDS = 30.0
# A product's gain is exact for up to this many packs beyond its minimum, and straight between as many
# points where there are more.
MAX_STEPS = 24
# The solver stops within this share of the best possible gain. A short list is solved exactly.
GAP, SHORT_LIST = 0.002, 30
TANGENTS = 100
SLACK = 1e-6  # money lost in adding floats
# The solver accepts 0.9999999 of a pack. If that ever breaks a limit, it tries again this far inside them.
SECOND_TRY_MARGIN = 1e-5


@dataclass(frozen=True, eq=False)
class Offer:
    """Of each product, buy no packs or from `fewest` to `most`."""

    gain: Callable[[Floats], Floats]  # in money, from these packs of each product. Each pack adds less
    pack: Floats
    fewest: Floats
    most: Floats
    unit_cost: Floats
    supplier: Ints  # a place in `minimums`
    minimums: Floats  # an order is worth at least this much, or is not placed

    def spend(self, packs: Floats) -> Floats:
        return packs * self.pack * self.unit_cost

    def spend_by_supplier(self, packs: Floats) -> Floats:
        return np.bincount(self.supplier, self.spend(packs), len(self.minimums)).astype(np.float64)

    @property
    def reachable(self) -> Floats:
        """`most`, but nothing from a supplier whose minimum is more than all that is suggested."""
        return self.most * (self.spend_by_supplier(self.most) >= self.minimums - SLACK)[self.supplier]

    def allows(self, packs: Floats, budget: float) -> bool:
        spent = self.spend_by_supplier(packs)
        ordered = np.bincount(self.supplier, packs, len(self.minimums)) > 0
        return bool(spent.sum() <= budget + SLACK and (spent >= self.minimums * ordered - SLACK).all())


@dataclass(frozen=True, eq=False)
class Choice:
    packs: Floats
    is_optimal: bool  # False: the best that was found in time


def choose(offer: Offer, budget: float, time_limit: float = TIME_LIMIT_SECONDS) -> Choice:
    if offer.allows(offer.reachable, budget):
        return Choice(offer.reachable, True)
    program = _Program(offer, budget, time.monotonic() + time_limit)
    candidates = [np.zeros_like(offer.most)]
    if len(offer.most) > SHORT_LIST:
        # Branching on suppliers is slow with thousands of packs in the program. With the suppliers settled
        # first, the answer is nearly always close enough to the bound that this step also gives.
        suppliers, bound = program.suppliers_if_packs_were_divisible()
        candidates.append(program.packs(GAP / 4, suppliers).packs)
        if offer.gain(candidates[-1]).sum() >= bound * (1 - GAP):
            return Choice(candidates[-1], True)
    whole = program.packs(GAP if len(offer.most) > SHORT_LIST else 0.0)
    return Choice(
        max([whole.packs, *candidates], key=lambda packs: offer.gain(packs).sum()), whole.is_optimal
    )


class _Program:
    """Money is in mean pack costs, so that rupiah and dollars look alike to the solver's tolerances."""

    def __init__(self, offer: Offer, budget: float, deadline: float) -> None:
        self.offer, self.budget, self.deadline = offer, budget, deadline
        pack_cost, first_gain = offer.spend(np.ones(len(offer.most))), offer.gain(offer.fewest)
        self.money = max(pack_cost.mean(), SLACK)
        self.pack_cost, self.first_gain = pack_cost / self.money, first_gain / self.money

        # The straight segments of each product's gain beyond its fewest packs.
        steps = np.arange(MAX_STEPS + 1)[:, None]
        points = offer.fewest + np.round(steps * (offer.most - offer.fewest) / MAX_STEPS)
        lengths, gains = np.diff(points, axis=0), np.diff([offer.gain(row) for row in points], axis=0)
        kept = lengths > 0
        kept[0, 0] = True  # cvxpy has no empty variables
        self.owners, self.lengths, self.gains = np.nonzero(kept)[1], lengths[kept], gains[kept] / self.money

    def packs(self, gap: float, suppliers: Floats | None = None, margin: float = 0.0) -> Choice:
        """With `suppliers` given, exactly these get an order. Never breaks a limit: at worst it is empty."""
        import cvxpy as cp

        offer, size = self.offer, len(self.offer.most)
        room = offer.most - offer.fewest
        # Gain is concave in the packs, so the solver fills a product's segments in order unasked.
        filled = cp.Variable(len(self.owners), bounds=[0, self.lengths])
        bought, extra = cp.Variable(size, boolean=True), cp.Variable(size, integer=True, bounds=[0, room])
        ordered = cp.Variable(len(offer.minimums), boolean=True) if suppliers is None else suppliers
        packs = cp.multiply(offer.fewest, bought) + extra
        spent = _sums(offer.supplier, len(offer.minimums)) @ cp.multiply(self.pack_cost, packs)
        problem = cp.Problem(
            cp.Maximize(self.first_gain @ bought + (self.gains / np.maximum(self.lengths, 1)) @ filled),
            [
                _sums(self.owners, size) @ filled == extra,
                extra <= cp.multiply(room, bought),
                bought <= ordered[offer.supplier],
                spent >= cp.multiply(offer.minimums * (1 + margin) / self.money, ordered),
                cp.sum(spent) <= self.budget * (1 - margin) / self.money,
            ],
        )
        is_optimal = self._solve(problem, gap, share_of_time=1.0 if suppliers is None else 0.75)
        if packs.value is not None and offer.allows(rounded := np.round(packs.value) + 0.0, self.budget):
            return Choice(rounded, is_optimal and not margin)
        if is_optimal and not margin:
            return self.packs(gap, suppliers, SECOND_TRY_MARGIN)
        return Choice(np.zeros(size), False)

    def suppliers_if_packs_were_divisible(self) -> tuple[Floats, float]:
        """Who would get an order, and a gain that no choice of whole packs can exceed."""
        import cvxpy as cp

        offer, size = self.offer, len(self.offer.minimums)
        costs = np.concatenate([offer.fewest * self.pack_cost, self.lengths * self.pack_cost[self.owners]])
        gains = np.concatenate([self.first_gain, self.gains])
        by_supplier = _sums(np.concatenate([offer.supplier, offer.supplier[self.owners]]), size)
        # What a supplier's goods gain for the money spent on them lies under each of these tangents.
        returns = gains / np.maximum(costs, SLACK)
        slopes = [
            0.0,
            *np.quantile(returns, np.linspace(0, 1, TANGENTS), weights=costs, method="inverted_cdf"),
        ]
        heights = np.concatenate([by_supplier @ np.maximum(gains - slope * costs, 0) for slope in slopes])
        whose = np.tile(np.arange(size), len(slopes))

        ordered, spent, gain = cp.Variable(size, boolean=True), cp.Variable(size), cp.Variable(size)
        problem = cp.Problem(
            cp.Maximize(cp.sum(gain)),
            [
                gain[whose]
                <= cp.multiply(heights, ordered[whose]) + cp.multiply(np.repeat(slopes, size), spent[whose]),
                spent >= cp.multiply(offer.minimums / self.money, ordered),
                spent <= cp.multiply(by_supplier @ costs, ordered),
                cp.sum(spent) <= self.budget / self.money,
            ],
        )
        is_optimal = self._solve(problem, GAP / 10, share_of_time=0.25)
        chosen = np.zeros(size) if ordered.value is None else np.round(ordered.value)
        bound = problem.value * self.money * (1 + GAP / 10) if is_optimal else np.inf
        return np.maximum(chosen, offer.minimums == 0), bound

    def _solve(self, problem: Any, gap: float, share_of_time: float) -> bool:
        seconds = max(self.deadline - time.monotonic(), 0.0) * share_of_time
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # said at the time limit
            problem.solve(solver="HIGHS", time_limit=seconds, mip_rel_gap=gap, mip_feasibility_tolerance=1e-8)
        return bool(problem.status == "optimal")


def _sums(groups: Ints, size: int) -> sparse.csr_array:
    columns = np.arange(len(groups))
    return sparse.csr_array((np.ones(len(groups)), (groups, columns)), shape=(size, len(groups)))
