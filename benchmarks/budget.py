"""Time to choose within a budget, on seeded shops of 1,000 and 10,000 suggested products.

    python benchmarks/budget.py

Exits with an error if 1,000 products take more than five seconds, or if a limit is broken.
"""

import importlib
import sys
import time

import numpy as np

from forecasting.arrays import Floats
from forecasting.ordering import budget, packs
from forecasting.uncertainty import Demand

TARGET_SECONDS = 5
SUPPLIERS = 20


def invented_offer(size: int, seed: int) -> budget.Offer:
    """Every product needs an order, and the minimums are a third to two thirds of what is suggested."""
    random = np.random.default_rng(seed)
    mean = random.lognormal(2.5, 1.1, size)
    demand = Demand(mean, 2 * mean + 0.05 * mean**2, np.ones(size, bool))
    position, pack = np.floor(mean * random.uniform(0, 0.8, size)), random.choice([1.0, 6, 12, 24], size)
    need = np.maximum(demand.quantile(0.95) - position, 1)
    fewest = random.choice([1.0, 1, 1, 3], size)
    most = np.maximum(packs.at_least(need, pack), fewest)
    cost, supplier = random.lognormal(9, 0.8, size).round(-2), random.integers(SUPPLIERS, size=size)
    minimums = np.bincount(supplier, most * pack * cost) * random.uniform(1 / 3, 2 / 3, SUPPLIERS)
    margin = cost * random.uniform(0.05, 0.4, size)

    def gain(bought: Floats) -> Floats:
        return margin * (demand.expected_sales(position + bought * pack) - demand.expected_sales(position))

    return budget.Offer(gain, pack, fewest, most, cost, supplier, minimums)


def main() -> int:
    importlib.import_module("cvxpy")  # a worker loads it once
    failed = False
    print("| Products | Budget | Seconds | Margin protected | Solved |\n|--:|--:|--:|--:|---|")
    for size in (1_000, 10_000):
        offer = invented_offer(size, seed=size)
        for share in (0.1, 0.4, 0.8):
            amount = share * offer.spend(offer.most).sum()
            started = time.perf_counter()
            choice = budget.choose(offer, amount)
            seconds = time.perf_counter() - started
            protected = offer.gain(choice.packs).sum() / offer.gain(offer.most).sum()
            outcome = "yes" if choice.is_optimal else "stopped at the time limit"
            print(f"| {size:,} | {share:.0%} | {seconds:.1f} | {protected:.1%} | {outcome} |", flush=True)
            failed |= not offer.allows(choice.packs, amount) or (size == 1_000 and seconds > TARGET_SECONDS)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
