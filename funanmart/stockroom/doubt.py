"""Which products are most worth counting today."""

import numpy as np

from forecasting.arrays import Floats, Ints
from funanmart.restock.plan import Plan

PICKED = 10
# Records drift from the shelf by about this share of all that has gone in and out since the last count.
DRIFT = 0.05


def most_doubtful(plan: Plan) -> Ints:
    """The rows where a count could change the coming order by the most money."""
    recorded = plan.stock.recorded
    estimated = np.sqrt(plan.stock.bridged) + DRIFT * plan.stock.bridged
    doubt = DRIFT * (recorded.received + np.abs(recorded.sold)) + estimated
    # Stock that is far above the target needs no order, even if the records are somewhat off.
    change = np.where(plan.is_uncounted, plan.target, np.clip(doubt - plan.surplus, 0, doubt))
    at_stake = np.nan_to_num(change) * _unit_values(plan)
    at_stake[(recorded.counted_on == plan.today.toordinal()) & ~plan.is_uncounted] = 0
    rows = np.argsort(-at_stake, kind="stable")[:PICKED]
    return rows[at_stake[rows] > 0]


def _unit_values(plan: Plan) -> Floats:
    """The cost, or else the price, or else what is usual in this shop."""
    prices = np.fmin(plan.terms.unit_cost, plan.price)
    known = prices[prices > 0]
    return np.where(prices > 0, prices, np.median(known) if len(known) else 1.0)
