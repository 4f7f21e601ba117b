"""The ordering policy against known quantiles, its properties, and a day-by-day simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.support.policies import POISSON, decide, order
from tests.support.sweeps import seeds

seeded = settings(derandomize=True, deadline=None, max_examples=150)
LUMPY = [1, 4, *[0.2] * 6]


@pytest.mark.parametrize("service", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("cycle", [1, 7, 28])
def test_without_costs_the_order_reaches_the_service_level(service, cycle):
    target = stats.poisson.ppf(service, 10 * (3 + cycle))

    assert order(10, stock=40, cycle=cycle, service=service) == pytest.approx(target - 40, abs=1)


def test_a_good_margin_gets_more_safety_stock_and_a_thin_one_less_but_not_none():
    loss, thin, usual, good = (order(10, stock=50, markup=markup) for markup in (-0.2, 0.05, 0.25, 1))

    assert 60 < loss == thin < usual == order(10, stock=50) < good


def test_sales_that_are_lost_before_the_delivery_are_not_bought():
    assert 85 <= order(10, lead=21) <= 92
    assert order(10, lead=21, open_orders=[(100, 2)]) == order(10, lead=21)


def test_only_what_arrives_in_time_counts():
    assert order(10, stock=40, open_orders=[(120, 60)]) == order(10, stock=40)
    assert order(10, stock=40, open_orders=[(120, 2)]) == 0
    # The days up to a delivery that comes midway still have to be covered.
    assert order(10, stock=40, open_orders=[(500, 7)]) == pytest.approx(
        stats.poisson.ppf(0.95, 70) - 40, abs=1
    )


def test_days_without_uploaded_sales_need_more_safety_stock_unless_the_shelf_is_empty():
    assert order(10, stock=60, bridged_days=6) == pytest.approx(stats.poisson.ppf(0.95, 160) - 120, abs=1)
    assert order(10, bridged_days=6) == order(10)


@pytest.mark.parametrize(("limits", "units"), [({"keep_at_least": 100}, 132), ({"never_above": 80}, 36)])
def test_the_owners_limits_hold(limits, units):
    """40 are left when the order arrives, and 70 sell until the next one."""
    assert order(10, stock=70, pack=12, **limits) == units


def test_one_is_kept_of_what_hardly_sells_if_the_owner_says_so():
    assert (order(0.01, pack=12), order(0.01, pack=12, keep_at_least=1)) == (0, 12)


def test_an_unsure_forecast_orders_at_most_four_times_a_years_sales_or_what_is_expected():
    unsure = {"rate": 2, "spread": [1, 10, *[1] * 6]}

    assert order(**unsure) > 50
    assert (order(**unsure, sold_in_a_year=9), order(**unsure, sold_in_a_year=1)) == (36, 15)


TERMS = {
    "rate": st.floats(0, 200),
    "pack": st.sampled_from([1, 6, 24, 144]),
    "minimum": st.integers(0, 100),
    "open_orders": st.lists(st.tuples(st.integers(1, 300), st.integers(0, 30)), max_size=3),
    "lead": st.integers(0, 25),
    "cycle": st.sampled_from([1, 3, 7, 14]),
    "markup": st.sampled_from([np.nan, 0.05, 0.5]),
    "service": st.floats(0.5, 0.99),
    "spread": st.sampled_from([POISSON, LUMPY]),
}


@seeded
@given(life=st.sampled_from([np.nan, 1, 3, 10, 90]), bridged_days=st.sampled_from([0, 5]), **TERMS)
def test_an_order_keeps_to_its_terms_and_more_stock_never_raises_it(open_orders, **facts):
    stock = np.linspace(0, 2 * facts["rate"] * (facts["lead"] + facts["cycle"]) + 5, 60).round()

    units = order(stock=stock, open_orders=sorted(open_orders, key=lambda each: each[1]), **facts)

    assert (units % facts["pack"] == 0).all()
    assert ((units == 0) | (units >= facts["minimum"])).all()
    assert (np.diff(units) <= 0).all()


@seeded
@given(stock=st.integers(0, 300), stock_life=st.sampled_from([2, 6, 400]), **TERMS)
def test_a_longer_shelf_life_never_lowers_the_order(open_orders, **facts):
    """Of the goods that are ordered. Older goods that last longer do lower it, since fewer are missing."""
    life = np.array([*range(1, 30), 60, 180, np.nan])

    older = sorted(((units, min(day, facts["lead"])) for units, day in open_orders), key=lambda each: each[1])

    units = order(life=life, open_orders=older, **facts)

    assert (np.diff(units) >= 0).all()


def simulated_profit(units, demand, stock, open_orders, lead, life, stakes):
    """With a week until the next delivery. Goods sell oldest first, and cost 1."""
    lots = sorted([(0, stock), *((day, each) for each, day in open_orders), (lead + 0.5, units)])
    left = [np.full(len(demand), float(each)) for _, each in lots]
    end, profit = lead + 7, np.zeros(len(demand))
    for day in range(end + (life or 0) + 1):
        if day == end:
            profit -= stakes.holding[0] * sum(
                lot for (comes, _), lot in zip(lots, left, strict=True) if comes < end
            )
        wanted = demand[:, day].astype(float)
        for (comes, _), lot in zip(lots, left, strict=True):
            if life and day == int(comes) + life:
                profit -= lot
                lot[:] = 0
            if int(comes) <= day:
                sold = np.minimum(lot, wanted)
                lot -= sold
                wanted -= sold
                profit += stakes.margin[0] * sold * (day < end)
    return profit.mean()


def small_case(seed):
    random = np.random.default_rng(seed)
    rate, lead = random.choice([1, 2.3, 5, 10]), int(random.choice([0, 1, 3, 10]))
    life = [None, None, 4, 6, 9, 14][seed % 6]
    stock = round(rate * random.uniform(0, min(lead + 5, (life or 99) / 2)))
    open_orders = (
        [(round(rate * random.uniform(1, 3)), int(random.integers(lead + 9)))] if seed % 5 < 2 else []
    )
    terms = {"pack": int(random.choice([1, 1, 4, 6])), "markup": random.choice([0.25, 0.4, 0.8])}
    return rate, stock, open_orders, lead, life, terms


@pytest.mark.parametrize("seed", seeds(48, quick=12))
def test_the_choice_is_within_2_percent_of_the_best_that_brute_force_finds(seed):
    rate, stock, open_orders, lead, life, terms = small_case(seed)
    policy = decide(rate, stock, open_orders, lead, life=life or np.nan, **terms)
    demand = np.random.default_rng(seed).poisson(rate, (4000, 40))

    choices = range(0, int(rate * 12) + 13, terms["pack"])
    profits = [
        simulated_profit(units, demand, stock, open_orders, lead, life, policy.stakes) for units in choices
    ]

    assert profits[int(policy.packs[0])] >= max(profits) - 0.02 * abs(max(profits))
