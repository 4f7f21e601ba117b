"""A limited sum to spend: the suggestions as an offer to choose from, and the stored answer."""

import hashlib
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from django.db import transaction

from forecasting.arrays import Floats
from forecasting.ordering import budget
from funanmart.forecasts.models import Run
from funanmart.purchasing.models import Order
from funanmart.restock import drafting
from funanmart.restock.models import BudgetPlan
from funanmart.restock.transfers import plan_for
from funanmart.shops.models import Outlet


class Reason(StrEnum):
    """Why a product gets less than was suggested."""

    NONE = ""
    MONEY = "money"
    MINIMUM = "minimum"  # its supplier's minimum is out of reach, whatever the budget
    UNPRICED = "unpriced"


@dataclass(frozen=True)
class Entry:
    """One suggested product. A BudgetPlan's `lines` are these."""

    product: int
    supplier: int
    suggested: float
    chosen: float
    spend: float
    extra: float  # the part of it that only serves to reach the supplier's minimum
    saved: float  # the cost of what was left out
    lost: float  # the margin that it was expected to bring
    protected: float
    is_guess: bool  # its cost comes from the usual margin
    reason: str


class Candidates:
    """What a budget chooses from: the suggestions, filled up where they are below a supplier's minimum."""

    def __init__(self, outlet: Outlet, run: Run, with_later: bool) -> None:
        plan = self.plan = plan_for(outlet, run)
        cost_share = 1 - plan.settings.margin_percent / 100
        price, policy = plan.price, plan.policy
        cost = np.where(np.isnan(plan.terms.unit_cost), price * cost_share, plan.terms.unit_cost)

        is_due = with_later | plan.is_due
        packs = np.where(plan.is_suggested & is_due, plan.packs, 0.0)
        self.suppliers = np.unique(plan.terms.supplier[packs > 0])
        known = (plan.suppliers.get(pk) for pk in self.suppliers.tolist())
        self.minimums = np.array([float(each.minimum_order or 0) if each else 0.0 for each in known])
        for supplier, minimum in zip(self.suppliers, self.minimums, strict=True):
            own = plan.terms.supplier == supplier
            gap = minimum - np.nansum((packs * policy.pack * cost)[own])
            if gap > 0:
                packs = drafting.fill_up(plan, packs, cost * own, gap)

        rows = self.rows = np.flatnonzero(packs)
        self.most, self.cost = packs[rows], cost[rows]
        self.price = np.where(np.isnan(price), cost / cost_share, price)[rows]

    @property
    def basis(self) -> str:
        """Changes with anything that could make an answer break a pack, a minimum or the budget."""
        plan = self.plan
        by_product = (
            plan.product_ids,
            plan.terms.supplier,
            plan.to_order,
            plan.policy.pack,
            plan.policy.fewest,
        )
        parts = [*(column[self.rows] for column in by_product), self.most, self.cost, self.minimums]
        return hashlib.sha256(np.nan_to_num(np.concatenate(parts), nan=-1).tobytes()).hexdigest()

    def offer(self) -> budget.Offer:
        plan, rows = self.plan, self.rows
        priced = ~np.isnan(self.cost)
        return budget.Offer(
            self.gain,
            plan.policy.pack[rows],
            plan.policy.fewest[rows] * priced,
            self.most * priced,
            np.nan_to_num(self.cost),
            np.searchsorted(self.suppliers, plan.terms.supplier[rows]),
            self.minimums,
        )

    def gain(self, packs: Floats) -> Floats:
        """The margin on the sales that these packs are expected to save, less the cost of what spoils."""
        every = np.zeros(self.plan.rows.size)
        every[self.rows] = packs
        needed, spoilt = self.plan.policy.fate(0 * every, every, every > 0)
        margin = np.maximum(self.price - self.cost, 0)
        return np.nan_to_num(margin * needed[self.rows] - self.cost * spoilt[self.rows])


def work_out(outlet: Outlet, run: Run, amount: float, with_later: bool) -> dict[str, Any]:
    """The fields of a BudgetPlan. Loads cvxpy, so only workers call it."""
    candidates = Candidates(outlet, run, with_later)
    plan, rows, offer = candidates.plan, candidates.rows, candidates.offer()
    choice = budget.choose(offer, amount)
    suggested = plan.packs[rows]
    needed = np.minimum(suggested, offer.most)
    kept = np.minimum(needed, choice.packs)
    reasons = np.select(
        [choice.packs >= suggested, np.isnan(candidates.cost), offer.reachable == 0],
        [Reason.NONE.value, Reason.UNPRICED.value, Reason.MINIMUM.value],
        Reason.MONEY.value,
    )
    columns = (
        plan.product_ids[rows],
        plan.terms.supplier[rows],
        plan.to_order[rows],
        (choice.packs * offer.pack).round(3),
        offer.spend(choice.packs),
        offer.spend(choice.packs - kept),
        offer.spend(needed - kept),
        offer.gain(needed) - offer.gain(kept),
        offer.gain(choice.packs),
        np.isnan(plan.terms.unit_cost[rows]),
        reasons,
    )
    entries = [vars(Entry(*values)) for values in zip(*(column.tolist() for column in columns), strict=True)]
    return {"basis": candidates.basis, "is_optimal": choice.is_optimal, "lines": entries}


def entries(answer: BudgetPlan) -> list[Entry]:
    return [Entry(**line) for line in answer.lines]


@transaction.atomic
def make_drafts(run: Run, answer: BudgetPlan) -> list[Order] | None:
    """They replace these suppliers' drafts. None if the suggestions have changed since the answer."""
    run.shop.lock()
    candidates = Candidates(answer.outlet, run, answer.with_later)
    if candidates.basis != answer.basis:
        return None
    quantities = np.full(len(candidates.plan.product_ids), np.nan)
    quantities[candidates.rows] = [entry.chosen for entry in entries(answer)]
    scope = np.isin(candidates.plan.terms.supplier, candidates.suppliers)
    return drafting.fill(candidates.plan, quantities, scope, chosen=True)
