from itertools import product

import numpy as np
import pytest

from forecasting.ordering import budget
from forecasting.uncertainty import Demand
from tests.support.sweeps import seeds


def random_offer(random, size, most_packs, money=1.0):
    mean = random.uniform(2, 40, size)
    demand = Demand(mean, mean * random.uniform(1, 4, size), random.random(size) < 0.7)
    fewest = random.choice([1.0, 1, 2], size)
    most = fewest + random.integers(0, most_packs, size)
    pack, cost = random.choice([0.5, 1, 6, 12], size), random.uniform(0.2, 9, size).round(2) * money
    supplier = random.integers(3, size=size)
    minimums = np.bincount(supplier, most * pack * cost, 3) * random.choice([0, 0.3, 0.7, 1.1], 3)
    margin = cost * random.choice([0, 0.1, 0.3, 0.6], size)
    position = np.floor(mean * random.random(size))

    def gain(packs):
        return margin * (demand.expected_sales(position + packs * pack) - demand.expected_sales(position))

    return budget.Offer(gain, pack, fewest, most, cost, supplier, minimums)


def keeps_the_limits(offer, packs, amount):
    spend = packs * offer.pack * offer.unit_cost
    by_supplier = [spend[offer.supplier == number].sum() for number in range(len(offer.minimums))]
    minimums_met = all(
        not spent or spent >= least - 1e-6 for spent, least in zip(by_supplier, offer.minimums, strict=True)
    )
    return minimums_met and spend.sum() <= amount + 1e-6


def test_a_worked_example_in_which_the_best_margin_per_rupiah_is_not_the_answer():
    ones, cost, margin = np.ones(3), np.array([60.0, 50, 50]), np.array([30.0, 20, 21])

    def chosen(minimums):
        offer = budget.Offer(
            lambda packs: margin * packs, ones, ones, ones, cost, np.array([0, 1, 1]), np.array(minimums)
        )
        return budget.choose(offer, 100).packs.tolist()

    assert chosen([0, 100]) == [0, 1, 1]
    assert chosen([0, 101]) == [1, 0, 0]


@pytest.mark.parametrize("seed", seeds(30, quick=8))
def test_the_choice_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    offer = random_offer(random, int(random.integers(1, 6)), 4, money=[1, 10_000][seed % 2])
    amount = offer.spend(offer.most).sum() * random.uniform(0.1, 1.1)
    options = [[0, *np.arange(low, high + 1)] for low, high in zip(offer.fewest, offer.most, strict=True)]
    allowed = np.array(
        [packs for packs in product(*options) if keeps_the_limits(offer, np.array(packs), amount)]
    )

    choice = budget.choose(offer, amount)

    assert choice.is_optimal
    assert choice.packs.tolist() in allowed.tolist()
    assert offer.gain(choice.packs).sum() == pytest.approx(offer.gain(allowed).sum(axis=1).max(), rel=1e-6)


@pytest.mark.parametrize("seed", seeds(8, quick=2))
def test_no_choice_breaks_a_pack_a_minimum_or_the_budget(seed):
    random = np.random.default_rng(seed)
    offer = random_offer(random, 50, 60, money=[1, 10_000][seed % 2])
    amount = offer.spend(offer.most).sum() * random.uniform(0.05, 0.6)

    packs = budget.choose(offer, amount).packs

    assert (packs == packs.round()).all()
    assert ((packs == 0) | ((packs >= offer.fewest) & (packs <= offer.most))).all()
    assert keeps_the_limits(offer, packs, amount)


@pytest.mark.parametrize("seed", range(3))
def test_settling_the_suppliers_first_loses_no_more_than_the_gap(seed, monkeypatch):
    offer = random_offer(np.random.default_rng(seed), 60, 6)
    amount = offer.spend(offer.most).sum() * 0.4
    quick = budget.choose(offer, amount)

    monkeypatch.setattr(budget, "SHORT_LIST", 60)
    best = offer.gain(budget.choose(offer, amount).packs).sum()

    assert 0.998 * best <= offer.gain(quick.packs).sum() <= best + 1e-6


def test_a_solver_that_gets_no_time_keeps_the_limits_and_says_so():
    offer = random_offer(np.random.default_rng(1), 200, 20)
    amount = offer.spend(offer.most).sum() / 4

    choice = budget.choose(offer, amount, time_limit=0.0)

    assert not choice.is_optimal
    assert keeps_the_limits(offer, choice.packs, amount)
