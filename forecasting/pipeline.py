"""From a problem to a forecast, in three steps so that workers can share the middle one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.calibration import spread_from_history
from forecasting.events import apply_calendar, without_past_events
from forecasting.fallbacks import solver_failures
from forecasting.problem import Forecast, Problem

# Solvers leave values like 0.0002 where the answer is 0. Rounded up, that would buy a pack.
DUST = 1e-3


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer, before the owner's closures and events are applied."""

    products: Floats  # products by days
    spread: Floats | None = None  # None: work it out from the history
    fallbacks: tuple[int, ...] = ()
    uplift: Floats | None = None  # products by days: the factor that it holds for holidays


class Method(Protocol):
    def split(self, problem: Problem) -> list[Arrays]:
        """Batches of series that can be fitted independently, each within seconds."""

    def fit(self, batch: Arrays) -> Arrays: ...

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        """Reconcile the fits, which come in the order of the batches."""


def split(method: Method, problem: Problem) -> list[Arrays]:
    return method.split(_as_seen_by(method, problem))


def finish(method: Method, problem: Problem, fits: list[Arrays]) -> Forecast:
    problem = _as_seen_by(method, problem)
    history = problem.history
    with solver_failures() as failures:
        estimate = method.combine(problem, fits)
    products = apply_calendar(problem.calendar, history.next_day, estimate.products, estimate.uplift)
    spread = spread_from_history(history) if estimate.spread is None else estimate.spread
    products = np.where(products < DUST, 0.0, products)
    return Forecast(history.next_day, products, spread, estimate.fallbacks, solver_failed=bool(failures))


def forecast(method: Method, problem: Problem) -> Forecast:
    """All three steps in this process."""
    return finish(method, problem, [method.fit(batch) for batch in split(method, problem)])


def _as_seen_by(method: Method, problem: Problem) -> Problem:
    """A method that sets `reads_past_events` gets the sales as they were."""
    return problem if getattr(method, "reads_past_events", False) else without_past_events(problem)
