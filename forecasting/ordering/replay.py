"""A shop's past weeks over again: ordering by the suggestions, and by the four-week average.

Each week's orders come from a forecast that saw only the days before it. What really sold stands in for
demand, and what the replayed shelf cannot supply is lost.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TypedDict

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Arrays, Bools, Floats
from forecasting.evaluation import backtest
from forecasting.evaluation.backtest import Origin
from forecasting.methods import METHODS
from forecasting.ordering import policy
from forecasting.ordering.outlook import WEEK, Outlook
from forecasting.problem import Problem
from forecasting.studies.preparation import FOUR_WEEKS, four_week_average

WEEKS = 13
MIN_WEEKS = 4  # that are scored
MAX_LEAD_DAYS = 14
MAX_COVER_DAYS = 365.0
HALVINGS = 16


class Score(TypedDict):
    served: float  # the share of the units demanded
    stock: float  # units on the shelves at closing time, on average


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


@dataclass(frozen=True, eq=False)
class Simulation:
    """The replayed days. An order is placed on the morning of every seventh, beginning with the first."""

    demand: Floats  # products by days
    scored: Bools  # likewise
    step: Floats  # weeks by products: orders are multiples of it
    lead_days: int

    def play(self, targets: Floats) -> Score:
        """Order up to `targets`, by week and product, less stock and open orders."""
        arriving = np.zeros((self.demand.shape[1] + self.lead_days, len(self.demand)))
        stock, served, held = np.zeros(len(self.demand)), 0.0, 0.0
        for day, (demand, scored) in enumerate(zip(self.demand.T, self.scored.T, strict=True)):
            if day % WEEK == 0:
                need = targets[day // WEEK] - stock - arriving[day:].sum(axis=0)
                # The first order fills the empty shelves at once.
                arrives = day + self.lead_days if day else 0
                arriving[arrives] += policy.in_packs(need, self.step[day // WEEK]).quantity
            sold = np.minimum(stock + arriving[day], demand)
            stock += arriving[day] - sold
            served, held = served + sold @ scored, held + stock @ scored
        wanted, days = (self.demand * self.scored).sum(), self.scored.any(axis=0).sum()
        return Score(served=float(served / wanted) if wanted else 1.0, stock=float(held / max(days, 1)))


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


def mornings(
    problem: Problem, fits: list[Arrays], method: str, lead_days: int, weeks: int = WEEKS
) -> list[Morning]:
    by_week = []
    for origin in _origins(problem, lead_days, weeks):
        forecast = pipeline.finish(METHODS[method], origin.problem, origin.fits_of(method, fits))
        past = origin.problem.history
        outlook = Outlook(origin.cut, forecast.products)
        by_week.append(
            Morning(origin, outlook, forecast.spread[past.hierarchy.n_upper :], four_week_average(past))
        )
    return by_week


def compare(weeks: Sequence[Morning], method: str, lead_days: int, service: float) -> Replay:
    first, history = weeks[0].origin, weeks[0].origin.whole.history
    targets, averages, step = np.zeros((3, len(weeks), len(history.units)))
    step += 1
    demand, scored = first.held_out(len(weeks) * WEEK)
    can_be_stocked = np.zeros_like(scored)
    for week, morning in enumerate(weeks):
        rows, cut = morning.origin.products, morning.origin.cut
        cover = policy.cover(morning.outlook, morning.spread, cut, cut + WEEK + lead_days, service)
        targets[week, rows], averages[week, rows] = cover.target, morning.average
        step[week, rows] = policy.pack_or_step(np.full(len(rows), np.nan), cover.demand.whole)
        # A new product counts from the first day on which an order of it could have arrived.
        can_be_stocked[rows, week * WEEK + lead_days :] = True
    warm_up = _warm_up_weeks(lead_days) * WEEK
    can_be_stocked[:, :warm_up] = False
    simulation = Simulation(demand, scored & can_be_stocked, step, lead_days)

    def rule(cover_days: float, rounding: float = 0.0) -> Score:
        return simulation.play(averages * cover_days - rounding * step)

    suggested = simulation.play(targets)
    # The rule gets the benefit of hindsight twice: in its days, and in rounding up or to the nearest.
    matches = filter(None, (match(partial(rule, rounding=each), suggested["served"]) for each in (0.0, 0.5)))
    matched = min(matches, key=lambda each: each["stock"], default=None)
    return Replay(
        method=method,
        first_day=str(first.first_day + timedelta(days=warm_up)),
        last_day=str(first.first_day + timedelta(days=len(weeks) * WEEK - 1)),
        weeks=len(weeks) - warm_up // WEEK,
        lead_days=lead_days,
        service=service,
        suggestions=suggested,
        rule=Matched(cover_days=WEEK + lead_days, **rule(WEEK + lead_days)),
        matched=matched,
        saving=1 - suggested["stock"] / matched["stock"] if matched and matched["stock"] else None,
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
    return Matched(cover_days=high, served=served + 1e-9, stock=stock)


def _warm_up_weeks(lead_days: int) -> int:
    """Unscored, until the first ordinary order has arrived and the opening stock has had time to go."""
    return 1 + math.ceil(max(lead_days, 1) / WEEK)


def _origins(problem: Problem, lead_days: int, weeks: int) -> list[Origin]:
    history = problem.history
    end = backtest.cuts(history, 1, held_out=1, needed=days_needed(lead_days))[0] + 1
    count = min(weeks + _warm_up_weeks(lead_days), (backtest.days_available(history) - FOUR_WEEKS) // WEEK)
    return [Origin(problem, int(cut), FOUR_WEEKS) for cut in range(end - count * WEEK, end, WEEK)]
