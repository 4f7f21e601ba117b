"""The sample shop's replay in money: the policy, the first release's policy, and the rule at its best.

    python benchmarks/profit.py

Uses the sample's invented packs, costs and shelf lives. Exits with an error unless the policy earns most.
"""

import os
import tempfile
from functools import partial

import numpy as np

from forecasting.arrays import Floats
from forecasting.methods import DEFAULT_METHOD
from forecasting.ordering import packs, replay
from forecasting.ordering.simulation import Goods, Score, Shelf
from forecasting.problem import Problem
from forecasting.uncertainty import demand_over

LEAD_DAYS, SERVICE = 3, 0.95


def sample_shop() -> tuple[Problem, Goods]:
    """In a data folder of its own."""
    from funanmart.startup import start_django

    start_django()
    from funanmart.accuracy.tasks import ReplayOrders
    from funanmart.forecasts import history, inputs
    from funanmart.forecasts.models import ForecastSettings
    from funanmart.jobs import queue, runner
    from funanmart.operations import schema
    from funanmart.shops.models import Shop

    schema.migrate()
    shop = Shop.objects.create(name="Sample", currency="USD", time_zone="UTC")
    queue.enqueue(shop, "sample")
    runner.run_next()
    sales = history.load(shop.outlet)
    assert sales
    problem = inputs.gather(sales, ForecastSettings.for_shop(shop)).problem
    return problem, Goods(*ReplayOrders().more_arrays(sales)["goods"])


def as_first_released(contest: replay.Contest, shelf: Shelf) -> Floats:
    """Up to the service level's quantile, in packs, and cut to what is expected to sell in time."""
    morning, ordered = contest.weeks[shelf.week], np.zeros(len(shelf.stock))
    rows, start, between = morning.origin.products, contest.weeks[0].origin.cut, morning.outlook.between
    today, arrives, end = start + shelf.day, start + shelf.arrives[rows], start + shelf.next_arrives[rows]
    stock, pack, life = shelf.stock[rows], contest.packs[shelf.week, rows], contest.goods.shelf_life[rows]
    demand = demand_over(morning.spread, between(today, end), end - today, today - morning.origin.cut)
    on_order, days = (
        sum(shelf.open_orders.values(), 0 * shelf.stock)[rows],
        np.nan_to_num(life).astype(np.int64),
    )
    older = np.maximum(
        np.minimum(stock, between(today, today + days)) + on_order - between(today, arrives), 0
    )
    most = np.where(np.isnan(life), np.inf, packs.at_most(between(arrives, arrives + days) - older, pack))
    ordered[rows] = np.minimum(packs.at_least(demand.quantile(SERVICE) - stock - on_order, pack), most) * pack
    return ordered


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            FUNANMART_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="", FUNANMART_LOG_LEVEL="warning"
        )
        problem, goods = sample_shop()
    fits = [replay.fit(batch) for batch in replay.split(problem, DEFAULT_METHOD, LEAD_DAYS)]
    contest = replay.Contest(replay.mornings(problem, fits, DEFAULT_METHOD, LEAD_DAYS), LEAD_DAYS, goods)
    best = contest.most_profitable_rule()
    scores: dict[str, Score] = {
        "The policy": contest.suggestions(SERVICE),
        "The first release's policy": contest.simulation.play(partial(as_first_released, contest)),
        f"The rule at its best, {best['cover_days']} days": best,
    }
    print("| Ordering by | Served | Margin | Waste | Cash on the shelves | Margin less waste and holding |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, score in scores.items():
        money = score["money"]
        amounts = (money["margin"], money["waste"], money["cash"], contest.profit(score))
        print(f"| {name} | {score['served']:.1%} | {' | '.join(f'{amount:,.0f}' for amount in amounts)} |")
    if max(scores, key=lambda name: contest.profit(scores[name])) != "The policy":
        raise SystemExit("The policy does not earn most.")


if __name__ == "__main__":
    main()
