"""A shop's past weeks over again: ordering by the suggestions, and by the four-week average.

Each week's orders come from a forecast that saw only the days before it. What really sold stands in for
demand, and what the replayed shelf cannot supply is lost. The oldest goods sell first.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Arrays, Bools, Floats, Ints
from forecasting.evaluation import backtest
from forecasting.evaluation.backtest import Origin
from forecasting.methods import METHODS
from forecasting.ordering import packs, policy, selling
from forecasting.ordering.outlook import WEEK, Outlook
from forecasting.ordering.shortfall import Lot, Situation
from forecasting.problem import Problem
from forecasting.studies.preparation import FOUR_WEEKS, four_week_average
from forecasting.uncertainty import WHOLE

WEEKS = 13
MIN_WEEKS = 4  # that are scored
MAX_LEAD_DAYS = 14
MAX_COVER_DAYS = 365.0
HALVINGS = 16


class Score(TypedDict):
    served: float  # the share of the units demanded
    stock: float  # units on the shelves at closing time, on average
    money: NotRequired["Money"]


class Money(TypedDict):
    """For the products that have a cost."""

    margin: float  # on what was sold
    margin_lost: float
    waste: float
    cash: float  # on the shelves, on average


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


class Goods(NamedTuple):
    """The shop's terms, for each product. NaN is "not known"."""

    pack: Floats
    minimum: Floats
    shelf_life: Floats
    cost: Floats
    price: Floats
    service: Floats

    @staticmethod
    def unknown(size: int) -> "Goods":
        return Goods(*np.full((len(Goods._fields), size), np.nan))


class Shelf(NamedTuple):
    """On the morning of an order."""

    week: int
    stock: Floats
    last_delivery: Ints  # days are counted from the first of the replay
    open_orders: dict[int, Floats]  # by the day on which they come
    arrives: int


Orderer = Callable[[Shelf], Floats]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The replayed days. An order is placed on the morning of every seventh, beginning with the first."""

    demand: Floats  # products by days
    scored: Bools  # likewise
    goods: Goods
    lead_days: int

    def play(self, order: Orderer) -> Score:
        size, n_days = self.demand.shape
        rows, life = np.arange(size), np.nan_to_num(self.goods.shelf_life, nan=n_days).astype(np.int64)
        coming: dict[int, Floats] = {}
        # Running totals. Whatever came `life` days ago and has not gone by now is thrown away.
        came, gone, last_delivery = np.zeros((n_days + 1, size)), np.zeros(size), np.zeros(size, np.int64)
        first_scored = np.where(self.scored.any(axis=1), self.scored.argmax(axis=1), n_days)
        served, held, wasted = np.zeros((3, size))
        for day, (demand, scored) in enumerate(zip(self.demand.T, self.scored.T, strict=True)):
            spoilt = np.maximum(came[np.maximum(day + 1 - life, 0), rows] - gone, 0.0)
            gone += spoilt
            if day % WEEK == 0:
                arrives = day + self.lead_days if day else 0  # the first order fills the shelves at once
                ordered = order(Shelf(day // WEEK, came[day] - gone, last_delivery, dict(coming), arrives))
                coming[arrives] = coming.get(arrives, 0) + ordered
            delivered = coming.pop(day, 0.0)
            came[day + 1], last_delivery = came[day] + delivered, np.where(delivered, day, last_delivery)
            sold = np.minimum(came[day + 1] - gone, demand)
            gone += sold
            served += sold * scored
            held += (came[day + 1] - gone) * scored
            wasted += spoilt * (day >= first_scored)
        return self._score(served, held / max(self.scored.any(axis=0).sum(), 1), wasted)

    def _score(self, served: Floats, stock: Floats, wasted: Floats) -> Score:
        wanted, cost = (self.demand * self.scored).sum(axis=1), self.goods.cost
        share = served.sum() / wanted.sum() if wanted.any() else 1.0
        score = Score(served=float(share), stock=float(stock.sum()))
        if not np.isnan(cost).all():
            margin = np.maximum(self.goods.price - cost, 0)
            amounts = (margin * served, margin * (wanted - served), cost * wasted, cost * stock)
            earned, lost, waste, cash = (float(np.nansum(each)) for each in amounts)
            score["money"] = Money(margin=earned, margin_lost=lost, waste=waste, cash=cash)
        return score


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
        self.simulation = Simulation(demand, scored & can_be_stocked, self.goods, lead_days)

    def suggestions(self, service: float, usual_margin: float = policy.USUAL_MARGIN) -> Score:
        return self.simulation.play(partial(self._suggest, service, usual_margin))

    def rule(self, cover_days: float, rounding: float = 0.0) -> Score:
        """Up to the four-week average times these days. A `rounding` of 0.5 is to the nearest pack."""

        def order(shelf: Shelf) -> Floats:
            pack, there = self.packs[shelf.week], shelf.stock + sum(shelf.open_orders.values())
            needed = packs.at_least(self.averages[shelf.week] * cover_days - rounding * pack - there, pack)
            return np.fmax(needed, packs.at_least(self.goods.minimum, pack) * (needed > 0)) * pack

        return self.simulation.play(order)

    def _suggest(self, service: float, usual_margin: float, shelf: Shelf) -> Floats:
        morning = self.weeks[shelf.week]
        rows, start = morning.origin.products, self.weeks[0].origin.cut
        goods = Goods(*(column[rows] for column in self.goods))

        def on(day: int) -> Ints:
            return np.full(len(rows), start + day)

        def lot(quantity: Floats, day: int, fresh_on: Ints) -> Lot:
            return Lot(quantity[rows], on(day), policy.expiry(fresh_on, goods.shelf_life))

        today = shelf.week * WEEK
        situation = Situation(
            morning.outlook,
            morning.spread,
            lot(shelf.stock.round(packs.DECIMALS), today, start + shelf.last_delivery[rows]),
            [lot(quantity, day, on(day)) for day, quantity in sorted(shelf.open_orders.items())],
            on(shelf.arrives),
            on(today + WEEK + self.simulation.lead_days),
            sold_in_a_year=morning.sold_in_a_year,
        )
        stakes = policy.Stakes.from_terms(
            np.nan_to_num(goods.service, nan=service),
            policy.markup(goods.cost, goods.price),
            usual_margin,
            np.full(len(rows), WEEK),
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
    matches = (match(partial(contest.rule, rounding=each), suggested["served"]) for each in (0.0, 0.5))
    matched = min(filter(None, matches), key=lambda each: each["stock"], default=None)
    return Replay(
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
        has_terms=not np.isnan(contest.goods[:4]).all(),
    )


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
