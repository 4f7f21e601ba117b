"""Both studies' experiments on one shop's sales, in three steps so that workers can share the middle one."""

from collections.abc import Sequence
from datetime import timedelta
from typing import TypedDict

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.evaluation import backtest, mcb, metrics
from forecasting.evaluation.backtest import FORTNIGHT, Origin
from forecasting.evaluation.trial import PERIODS, Trial
from forecasting.hierarchy import LEVELS
from forecasting.methods import METHODS, can_handle
from forecasting.pipeline import DUST
from forecasting.problem import Problem
from forecasting.studies import base_forecasts
from forecasting.studies.base_forecasts import BaseForecasts
from forecasting.studies.method import StudyMethod
from forecasting.studies.preparation import (
    DAY,
    FOUR_WEEKS,
    MIN_POINTS,
    STUDY_1,
    STUDY_2,
    STUDY_2_WITH_DAYS,
    Design,
    PreparedHistory,
)

# The row of unreconciled forecasts, and the owner of the batches that all the studies' methods share.
BASE = "base"
DESIGNS = (STUDY_1, STUDY_2, STUDY_2_WITH_DAYS)

STUDY_METHODS = {name: method for name, method in METHODS.items() if isinstance(method, StudyMethod)}
OTHER_METHODS = [name for name in METHODS if name not in STUDY_METHODS]


class Row(TypedDict):
    name: str
    method: str | None  # what the owner can adopt; None for the base forecasts
    negative: bool
    scores: dict[str, dict[str, metrics.Scores]]  # by period, then level; means over the origins


class Table(TypedDict):
    held_out: list[tuple[str, str]]  # each origin's first and last day
    series: dict[str, int]  # by level, at the newest origin
    rows: list[Row]


class Comparison(TypedDict):
    study_1: Table | None  # None: no product had sold on ten days
    mcb: dict[str, mcb.Ranks]  # of study 1's rows, by level
    study_2: Table | None  # None: fewer days than `days_needed_for_study_2`
    ranking: Table  # every method as the shop would get it, best first by overall RMSSE
    recommended: str | None  # None: sales never varied, so there is no scale


def days_needed() -> int:
    return backtest.DAYS_NEEDED


def days_needed_for_study_2() -> int:
    return (MIN_POINTS + 1) * FOUR_WEEKS


def split(problem: Problem, origins: int = 1) -> list[Arrays]:
    """One origin is the studies' single held-out period. A short history gets fewer than were asked for."""
    batches = []
    for cut in sorted(set().union(*_cuts(problem, origins))):
        origin = Origin(problem, cut, FOUR_WEEKS)
        batches += origin.label(BASE, base_forecasts.split(_prepared_histories(origin), origin.horizon))
        batches += [batch for name in OTHER_METHODS for batch in origin.split(name)]
    return batches


def fit(batch: Arrays) -> Arrays:
    owner = str(batch[backtest.OWNER])
    return backtest.fit_labelled(batch, base_forecasts.fit if owner == BASE else METHODS[owner].fit)


def combine(problem: Problem, fits: list[Arrays], origins: int = 1) -> Comparison:
    study_1_cuts, study_2_cuts = _cuts(problem, origins)
    study_1, study_2, all_methods = [], [], []
    for cut in sorted({*study_1_cuts, *study_2_cuts}):
        origin = Origin(problem, cut, FOUR_WEEKS)
        bases = dict(
            zip(
                DESIGNS,
                base_forecasts.collect(_prepared_histories(origin), origin.fits_of(BASE, fits)),
                strict=True,
            )
        )
        forecasts = _forecasts(origin, bases, fits)
        if cut in study_1_cuts and len(bases[STUDY_1].prepared.products):
            study_1.append(_study(origin, bases[STUDY_1], FORTNIGHT, forecasts))
        if cut in study_2_cuts:
            study_2.append(_study(origin, bases[STUDY_2], FOUR_WEEKS, forecasts))
        all_methods.append(Trial(origin, bases[STUDY_2_WITH_DAYS].prepared, FORTNIGHT, [DAY]))
        for name, products in forecasts.items():
            all_methods[-1].add(name, np.where(products < DUST, 0.0, products))
    ranking = _table(all_methods)
    ranking["rows"].sort(key=_loss)
    best = ranking["rows"][0]
    return Comparison(
        study_1=_table(study_1) if study_1 else None,
        mcb=_mcb(study_1) if study_1 else {},
        study_2=_table(study_2) if study_2 else None,
        ranking=ranking,
        recommended=best["method"] if np.isfinite(_loss(best)) else None,
    )


def _cuts(problem: Problem, origins: int) -> tuple[list[int], list[int]]:
    """Study 1 holds out a fortnight, and study 2 its longest period."""
    history, needed = problem.history, days_needed_for_study_2()
    study_1 = backtest.cuts(history, origins)
    if backtest.days_available(history) < needed:
        return study_1, []
    return study_1, backtest.cuts(history, origins, FOUR_WEEKS, needed)


def _prepared_histories(origin: Origin) -> list[PreparedHistory]:
    return [PreparedHistory(origin.problem.history, design) for design in DESIGNS]


def _forecasts(origin: Origin, bases: dict[Design, BaseForecasts], fits: list[Arrays]) -> dict[str, Floats]:
    return {
        **{
            name: method.estimate(bases[method.design], origin.horizon).products
            for name, method in STUDY_METHODS.items()
            if can_handle(name, origin.whole.history.hierarchy)
        },
        **{name: origin.forecast(name, fits) for name in OTHER_METHODS},
    }


def _study(origin: Origin, base: BaseForecasts, n_days: int, forecasts: dict[str, Floats]) -> Trial:
    """The base forecasts, the study's own methods, and the methods of neither study, on the same series."""
    design = base.prepared.design
    trial = Trial(origin, base.prepared, n_days, design.lengths)
    trial.add_base(BASE, base.means)
    for name, products in forecasts.items():
        if name in OTHER_METHODS or (STUDY_METHODS[name].design == STUDY_1) == (design == STUDY_1):
            trial.add(name, products)
    return trial


def _table(trials: Sequence[Trial]) -> Table:
    newest = trials[-1]
    levels = newest.prepared.hierarchy.levels.tolist()
    starts = [trial.origin.first_day for trial in trials]
    return Table(
        held_out=[(str(day), str(day + timedelta(days=newest.n_days - 1))) for day in starts],
        series={level: levels.count(level) for level in dict.fromkeys(levels)},
        rows=[
            Row(
                name=name,
                method=None if name == BASE else name,
                negative=any(name in trial.negative for trial in trials),
                scores={PERIODS[length]: _mean_scores(trials, name, length) for length in newest.lengths},
            )
            for name in newest.forecasts
        ],
    )


def _mean_scores(trials: Sequence[Trial], name: str, length: int) -> dict[str, metrics.Scores]:
    scores = [trial.scores(name, length) for trial in trials]
    # An older origin may lack a level: all its categories may have come later.
    return {level: metrics.average([each[level] for each in scores if level in each]) for level in scores[-1]}


def _mcb(trials: Sequence[Trial]) -> dict[str, mcb.Ranks]:
    tests = {}
    for level in (*LEVELS, metrics.OVERALL):
        cases = {
            name: np.concatenate([t.cases(name, level) for t in trials]) for name in trials[-1].forecasts
        }
        if ranks := mcb.rank(cases):
            tests[level] = ranks
    return tests


def _loss(row: Row) -> float:
    """A squared loss. SMAPE would reward forecasting nothing for a product that sells now and then."""
    rmsse = row["scores"][PERIODS[DAY]][metrics.OVERALL]["rmsse"]
    return np.inf if rmsse is None else rmsse
