"""A shop's past weeks over again: ordering by the suggestions, and by the four-week average.

Each week's orders come from a forecast that saw only the days before it. What really sold stands in for
demand.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import NotRequired, TypedDict

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Arrays, Floats, Ints
from forecasting.evaluation import backtest
from forecasting.evaluation.backtest import Origin
from forecasting.methods import METHODS
from forecasting.ordering import packs, policy, selling
from forecasting.ordering.outlook import WEEK, Outlook
from forecasting.ordering.shortfall import Lot, Situation
from forecasting.ordering.simulation import Goods, Score, Shelf, Simulation
from forecasting.problem import Problem
from forecasting.studies.preparation import FOUR_WEEKS, four_week_average
from forecasting.uncertainty import WHOLE

WEEKS = 13
MIN_WEEKS = 4  # that are scored
MAX_LEAD_DAYS = 14
MAX_COVER_DAYS = 365.0
HALVINGS = 16
ROUNDINGS = (0.0, 0.5)  # up, and to the nearest pack
RULE_DAYS = [*range(4, 21), 23, 26, 30, 35, 42, 56]
HOLDING_A_YEAR = 0.25  # of the cost


class Matched(Score):
    cover_days: float


class Replay(TypedDict):
    method: str
    first_day: str  # of those scored
    last_day: str
    weeks: int
    lead_days: int
    service: float
    suggestions: Score
    rule: Matched  # with just the days that an order has to last
    matched: Matched | None  # with the days that serve the same share; None if no number of days does
    saving: float | None  # the suggestions' stock below that of the matched rule, as a share of it
    has_terms: NotRequired[bool]
    usual_margin: NotRequired[float]
    # With costs: the rule with the days that earn most, and how much more the suggestions earn.
    best_rule: NotRequired[Matched]
    gain: NotRequired[float]


def days_needed(lead_days: int = MAX_LEAD_DAYS) -> int:
    return FOUR_WEEKS + WEEK * (_warm_up_weeks(lead_days) + MIN_WEEKS)


def split(problem: Problem, method: str, lead_days: int, weeks: int = WEEKS) -> list[Arrays]:
    return [batch for origin in _origins(problem, lead_days, weeks) for batch in origin.split(method)]


def fit(batch: Arrays) -> Arrays:
    return backtest.fit_labelled(batch, METHODS[str(batch[backtest.OWNER])].fit)


@dataclass(frozen=True, eq=False)
class Morning:
    """All that is known on the morning of an order, for the products that have sold before it."""

    origin: Origin
    outlook: Outlook
    spread: Floats
    average: Floats
    risk: Floats
    sold_in_a_year: Floats


def mornings(
    problem: Problem, fits: list[Arrays], method: str, lead_days: int, weeks: int = WEEKS
) -> list[Morning]:
    by_week = []
    for origin in _origins(problem, lead_days, weeks):
        forecast = pipeline.finish(METHODS[method], origin.problem, origin.fits_of(method, fits))
        past = origin.problem.history
        outlook = Outlook(origin.cut, forecast.products)
        spread = forecast.spread[past.hierarchy.n_upper :]
        risk = policy.risk_of_never_selling(selling.days_on_sale(past), selling.days_quiet(past))
        by_week.append(
            Morning(origin, outlook, spread, four_week_average(past), risk, selling.sold_in_a_year(past))
        )
    return by_week


class Contest:
    """The ways of ordering, on one shop's replayed weeks."""

    def __init__(self, weeks: Sequence[Morning], lead_days: int, goods: Goods | None = None) -> None:
        self.weeks, first = weeks, weeks[0].origin
        demand, scored = first.held_out(len(weeks) * WEEK)
        self.goods = goods or Goods.unknown(len(demand))
        self.averages, self.packs = np.zeros((len(weeks), len(demand))), np.ones((len(weeks), len(demand)))
        can_be_stocked = np.zeros_like(scored)
        for week, morning in enumerate(weeks):
            rows = morning.origin.products
            self.averages[week, rows] = morning.average
            self.packs[week, rows] = packs.pack_or_step(self.goods.pack[rows], morning.spread[:, WHOLE] > 0)
            # A new product counts from the first day on which an order of it could have arrived.
            can_be_stocked[rows, week * WEEK + lead_days :] = True
        self.warm_up = _warm_up_weeks(lead_days) * WEEK
        can_be_stocked[:, : self.warm_up] = False
        self.simulation = Simulation(
            demand, scored & can_be_stocked, self.goods, lead_days, first.first_day.toordinal()
        )

    def suggestions(self, service: float, usual_margin: float = policy.USUAL_MARGIN) -> Score:
        return self.simulation.play(partial(self._suggest, service, usual_margin))

    def rule(self, cover_days: float, rounding: float = 0.0) -> Score:
        """Up to the four-week average times these days. A `rounding` of 0.5 is to the nearest pack.

        The days are for a weekly order with the usual lead time, and in proportion for any other.
        """
        usual_days = WEEK + self.simulation.lead_days

        def order(shelf: Shelf) -> Floats:
            pack, there = self.packs[shelf.week], shelf.stock + sum(shelf.open_orders.values())
            days = cover_days * (shelf.next_arrives - shelf.day) / usual_days
            needed = packs.at_least(self.averages[shelf.week] * days - rounding * pack - there, pack)
            return np.fmax(needed, packs.at_least(self.goods.minimum, pack) * (needed > 0)) * pack

        return self.simulation.play(order)

    def most_profitable_rule(self) -> Matched:
        tried = [
            Matched(cover_days=days, **self.rule(days, rounding))
            for days in RULE_DAYS
            for rounding in ROUNDINGS
        ]
        return max(tried, key=self.profit)

    def profit(self, score: Score) -> float:
        """The margin, less waste and the cost of holding the stock."""
        money, years = score["money"], (len(self.weeks) * WEEK - self.warm_up) / 365
        return money["margin"] - money["waste"] - HOLDING_A_YEAR * years * money["cash"]

    def _suggest(self, service: float, usual_margin: float, shelf: Shelf) -> Floats:
        morning = self.weeks[shelf.week]
        rows, start = morning.origin.products, self.weeks[0].origin.cut
        goods = Goods(*(column[rows] for column in self.goods))

        def on(day: int) -> Ints:
            return np.full(len(rows), start + day)

        def lot(quantity: Floats, day: int, fresh_on: Ints) -> Lot:
            return Lot(quantity[rows], on(day), policy.expiry(fresh_on, goods.shelf_life))

        situation = Situation(
            morning.outlook,
            morning.spread,
            lot(shelf.stock.round(packs.DECIMALS), shelf.day, start + shelf.last_delivery[rows]),
            [lot(quantity, day, on(day)) for day, quantity in sorted(shelf.open_orders.items())],
            start + shelf.arrives[rows],
            start + shelf.next_arrives[rows],
            sold_in_a_year=morning.sold_in_a_year,
        )
        stakes = policy.Stakes.from_terms(
            np.nan_to_num(goods.service, nan=service),
            policy.markup(goods.cost, goods.price),
            usual_margin,
            (shelf.next_arrives - shelf.arrives)[rows],
            morning.risk,
        )
        terms = policy.Terms(self.packs[shelf.week, rows], goods.minimum, goods.shelf_life)
        ordered = np.zeros(len(shelf.stock))
        ordered[rows] = policy.Policy(situation, terms, stakes).packs * terms.pack
        return ordered


def compare(
    weeks: Sequence[Morning],
    method: str,
    lead_days: int,
    service: float,
    goods: Goods | None = None,
    usual_margin: float = policy.USUAL_MARGIN,
) -> Replay:
    contest, first = Contest(weeks, lead_days, goods), weeks[0].origin
    suggested = contest.suggestions(service, usual_margin)
    # The rule gets the benefit of hindsight twice: in its days, and in rounding up or to the nearest.
    matches = (match(partial(contest.rule, rounding=each), suggested["served"]) for each in ROUNDINGS)
    matched = min(filter(None, matches), key=lambda each: each["stock"], default=None)
    result = Replay(
        method=method,
        first_day=str(first.first_day + timedelta(days=contest.warm_up)),
        last_day=str(first.first_day + timedelta(days=len(weeks) * WEEK - 1)),
        weeks=len(weeks) - contest.warm_up // WEEK,
        lead_days=lead_days,
        service=service,
        suggestions=suggested,
        rule=Matched(cover_days=WEEK + lead_days, **contest.rule(WEEK + lead_days)),
        matched=matched,
        saving=1 - suggested["stock"] / matched["stock"] if matched and matched["stock"] else None,
        usual_margin=usual_margin,
        has_terms=not np.isnan(contest.goods).all(),
    )
    if "money" in suggested:
        result["best_rule"] = contest.most_profitable_rule()
        result["gain"] = contest.profit(suggested) - contest.profit(result["best_rule"])
    return result


def match(rule: Callable[[float], Score], served: float) -> Matched | None:
    """The fewest days of cover that serve this share."""
    served -= 1e-9
    low, high = 0.0, MAX_COVER_DAYS
    below, above = rule(low), rule(high)
    if above["served"] < served:
        return None
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if (score := rule(middle))["served"] >= served:
            high, above = middle, score
        else:
            low, below = middle, score
    # Orders are in whole units, so the share served rises in jumps and may overshoot. The rule's stock is
    # interpolated within the last jump, to the share that was asked for.
    jump = above["served"] - below["served"]
    needed = np.clip((served - below["served"]) / jump, 0, 1) if jump > 0 else 1.0
    stock = float(below["stock"] + needed * (above["stock"] - below["stock"]))
    matched = Matched(cover_days=high, **above)
    matched["served"], matched["stock"] = served + 1e-9, stock
    return matched


def _warm_up_weeks(lead_days: int) -> int:
    """Unscored, until the first ordinary order has arrived and the opening stock has had time to go."""
    return 1 + math.ceil(max(lead_days, 1) / WEEK)


def _origins(problem: Problem, lead_days: int, weeks: int) -> list[Origin]:
    history = problem.history
    end = backtest.cuts(history, 1, held_out=1, needed=days_needed(lead_days))[0] + 1
    count = min(weeks + _warm_up_weeks(lead_days), (backtest.days_available(history) - FOUR_WEEKS) // WEEK)
    return [Origin(problem, int(cut), FOUR_WEEKS) for cut in range(end - count * WEEK, end, WEEK)]
