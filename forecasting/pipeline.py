"""From a problem to a forecast, in three steps so that workers can share the middle one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.calibration import spread_from_history
from forecasting.events import apply_calendar, without_special_days
from forecasting.fallbacks import solver_failures
from forecasting.opening import observed
from forecasting.overrides import apply_overrides, models_figure, spread_with_overrides
from forecasting.problem import Forecast, Problem
from forecasting.promotions import Effects, Offers
from forecasting.uncertainty import with_doubt

# Solvers leave values like 0.0002 where the answer is 0. Rounded up, that would buy a pack.
DUST = 1e-3


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer, before the owner's closures and events are applied."""

    products: Floats  # products by days
    spread: Floats | None = None  # None: work it out from the history
    fallbacks: tuple[int, ...] = ()
    holidays: Floats | float = 1.0  # products by days: the factor that it holds for holidays
    holiday_doubt: Floats | float = 0.0  # by day: that factor's standard error, as a share of it
    promotions: Effects | None = None  # those that it holds, for the coming days. None: learn and apply them


class Method(Protocol):
    def split(self, problem: Problem) -> list[Arrays]:
        """Batches of series that can be fitted independently, each within seconds."""

    def fit(self, batch: Arrays) -> Arrays: ...

    def combine(self, problem: Problem, fits: list[Arrays]) -> Estimate:
        """Reconcile the fits, which come in the order of the batches."""


def split(method: Method, problem: Problem) -> list[Arrays]:
    return method.split(_as_seen_by(method, problem))


def finish(method: Method, problem: Problem, fits: list[Arrays]) -> Forecast:
    history, calendar, seen = problem.history, problem.calendar, _as_seen_by(method, problem)
    with solver_failures() as failures:
        estimate = method.combine(seen, fits)
    products, effects = estimate.products, estimate.promotions
    if effects is None:
        offers = Offers(calendar.promotions, history, problem.horizon)
        effects = offers.learn(observed(history).astype(float)).on(slice(history.n_days, None))
        products = products * effects.uplift
    products = np.maximum(products, effects.least * products.any(axis=0))
    products = apply_calendar(calendar, history.next_day, products, estimate.holidays * effects.uplift)
    own = np.where(products < DUST, 0.0, products)
    products = apply_overrides(calendar.overrides, history, own)

    spread = spread_from_history(seen.history) if estimate.spread is None else estimate.spread
    sums = history.hierarchy.aggregate
    spread = spread_with_overrides(spread, sums(own.sum(axis=1)), sums(products.sum(axis=1)))
    # Promotions go wrong each on its own, and a holiday for the whole shop at once.
    doubt = np.sqrt(sums((effects.doubt * products) ** 2) + (estimate.holiday_doubt * sums(products)) ** 2)
    return Forecast(
        history.next_day,
        products,
        with_doubt(spread, doubt),
        estimate.fallbacks,
        solver_failed=bool(failures),
        uplifts=tuple(effects.by_promotion.tolist()),
        overridden=tuple(models_figure(override, history, own) for override in calendar.overrides),
    )


def forecast(method: Method, problem: Problem) -> Forecast:
    """All three steps in this process."""
    return finish(method, problem, [method.fit(batch) for batch in split(method, problem)])


def _as_seen_by(method: Method, problem: Problem) -> Problem:
    """A method that sets `reads_special_days` gets the sales as they were."""
    return problem if getattr(method, "reads_special_days", False) else without_special_days(problem)
