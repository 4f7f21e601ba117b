"""From a problem to a forecast, in three steps so that workers can share the middle one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.calibration import spread_from_history
from forecasting.events import apply_calendar
from forecasting.problem import Forecast, Problem

# Solvers leave values like 0.0002 where the answer is 0. Rounded up, that would buy a pack.
DUST = 1e-3


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer, before the owner's closures and events are applied."""

    products: Floats  # products by days
    spread: Floats | None = None  # None: work it out from the history
    fallbacks: tuple[int, ...] = ()
    uplift: Floats | None = None  # products by days: the factor that it holds for holidays and seasons


class Method(Protocol):
    def split(self, problem: Problem) -> list[Arrays]:
        """Batches of series that can be fitted independently, each within seconds."""

    def fit(self, batch: Arrays) -> Arrays: ...

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        """Reconcile the fits, which come in the order of the batches."""


def finish(method: Method, problem: Problem, fits: list[Arrays]) -> Forecast:
    estimate = method.combine(problem, fits)
    products = apply_calendar(problem.calendar, problem.history.next_day, estimate.products, estimate.uplift)
    products = np.where(products < DUST, 0.0, products)
    spread = spread_from_history(problem.history) if estimate.spread is None else estimate.spread
    return Forecast(problem.history.next_day, products, spread, estimate.fallbacks)


def forecast(method: Method, problem: Problem) -> Forecast:
    """All three steps in this process."""
    return finish(method, problem, [method.fit(batch) for batch in method.split(problem)])
