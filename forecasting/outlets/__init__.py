"""Forecasts for several outlets, which add up over outlets, categories and days.

Each outlet is forecast on its own, and so is the business as a whole. Those are the slow steps, and workers
can share them. `reconcile` then makes them agree. docs/outlets.md gives the method.

All problems have the same products and tree, end on the same day, and have a horizon of whole weeks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Bools, Floats, Record
from forecasting.auto import Auto
from forecasting.averages import fading
from forecasting.events import special_days
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from forecasting.opening import closed_days
from forecasting.outlets import borrowing
from forecasting.outlets.business import Business, ordinary_past
from forecasting.outlets.crossed import Crossed
from forecasting.pipeline import DUST, Method
from forecasting.problem import Calendar, Forecast, Problem
from forecasting.reconciliation.by_cell import WEEK
from forecasting.uncertainty import FIRST_DOUBT, FIRST_DRIFT, NOISE, WINDOWS, summed_doubt, with_doubt
from forecasting.units import unit_sizes

SILENT_DAYS = 28  # an outlet that has sold nothing for so long, while others have, is taken to be closed
FORTNIGHT = FIRST_DRIFT + list(WINDOWS).index(14)


@dataclass(frozen=True, eq=False)
class OutletBase(Record):
    """An outlet's own forecast, with what reconciling needs to know of it. Rows are products."""

    products: Floats  # by days
    held: Bools  # by days: closed, or set by the owner's calendar, and so not to be changed
    noise: Floats
    drift: Floats
    recent_sales: Floats
    recent_days: Floats


@dataclass(frozen=True, eq=False)
class BusinessBase(Record):
    """The forecast for all outlets on ordinary days. Rows are products."""

    products: Floats  # by days
    sizes: Floats  # as `units.unit_sizes` gives them


def is_silent(history: History) -> bool:
    return not history.units[:, -SILENT_DAYS:].any()


def forecast_outlet(method: Method, outlet: Problem, is_trading: bool) -> tuple[Forecast, OutletBase]:
    history, calendar = outlet.history, outlet.calendar
    own = pipeline.forecast(method, outlet) if is_trading else _nothing(outlet)
    held = special_days(calendar, history.next_day, own.products.shape) | ~own.products.any(axis=0)
    ordinary = ordinary_past(outlet) & ~history.missing & ~closed_days(history)
    recency = fading(history.n_days, np.array([history.n_days]), borrowing.HALF_LIFE)[:, 0]
    spread = own.spread[history.hierarchy.n_upper :]
    return own, OutletBase(
        own.products,
        held & is_trading,
        spread[:, NOISE],
        spread[:, FORTNIGHT],
        (history.units * ordinary) @ recency,
        ordinary @ recency,
    )


def forecast_business(
    method: Method, business: Business, horizon: int, country: str
) -> tuple[Forecast, BusinessBase]:
    problem = Problem(business.like_for_like, horizon, Calendar(country))
    own = pipeline.forecast(method, problem) if problem.history.units.any() else _nothing(problem)
    return own, BusinessBase(own.products, unit_sizes(problem.history.units))


def reconcile(
    method: Method, tree: Hierarchy, outlets: Sequence[OutletBase], business: BusinessBase
) -> Floats:
    """Outlets by products by days, never negative. The studies' methods leave each outlet to itself."""
    cells = np.array([outlet.products for outlet in outlets])
    if not isinstance(method, Auto):
        return cells
    held, noise, drift, sold, days = (
        np.array([getattr(outlet, name) for outlet in outlets])
        for name in ("held", "noise", "drift", "recent_sales", "recent_days")
    )
    # In pieces, so that a product in grams does not rule the sums.
    sizes = business.sizes[:, None]
    cells /= sizes
    noise, free = noise / business.sizes, ~held & (cells > 0)
    shares = borrowing.Shares(cells, free, sold / business.sizes, days, noise)
    crossed = Crossed.of(tree, len(outlets))
    # No sum spans two weeks, so each is solved by itself, which keeps the arrays small.
    for start in range(0, cells.shape[2], WEEK):
        week = slice(start, start + WEEK)
        own = shares.blend(cells[..., week], free[..., week], week)
        variance = (noise[..., None] * own + drift[..., None] * own**2) * free[..., week]
        # The business's forecast knows nothing of one outlet's closure or promotion, nor of a day on which
        # it was closed as a whole but an outlet is not.
        is_mute = held[..., week].any(axis=0) | ~business.products[:, week].any(axis=0)
        together = np.where(is_mute, own.sum(axis=0), business.products[:, week] / sizes)
        cells[..., week] = crossed.reconcile(own, variance, together)
    cells *= sizes
    cells[cells < DUST] = 0
    return cells


def business_spread(own: Floats, outlets: Sequence[Floats]) -> Floats:
    """The business's own spread, with the doubt of its outlets, since they alone know of promotions."""
    return with_doubt(own[:, :FIRST_DOUBT], summed_doubt(outlets))


def forecast(method: Method, outlets: Sequence[Problem]) -> tuple[list[Forecast], Forecast]:
    """Every step in this process. Gives each outlet's forecast, and their sum."""
    longest = max(outlets, key=lambda outlet: outlet.history.n_days)
    history = longest.history
    business, alone, bases = Business(history.hierarchy, history.first_day, history.n_days), [], []
    for outlet in outlets:
        is_trading = not is_silent(outlet.history)
        business.add(outlet, is_trading)
        own, base = forecast_outlet(method, outlet, is_trading)
        alone.append(own)
        bases.append(base)
    whole, together = forecast_business(method, business, longest.horizon, longest.calendar.country)
    cells = reconcile(method, history.hierarchy, bases, together)
    spread = business_spread(whole.spread, [own.spread for own in alone])
    each = [replace(own, products=products) for own, products in zip(alone, cells, strict=True)]
    return each, replace(whole, products=cells.sum(axis=0), spread=spread)


def _nothing(problem: Problem) -> Forecast:
    hierarchy, calendar = problem.history.hierarchy, problem.calendar
    spread = np.zeros((hierarchy.n_series, FIRST_DOUBT))
    spread[:, :FIRST_DRIFT] = 1
    return Forecast(
        problem.history.next_day,
        np.zeros((hierarchy.n_products, problem.horizon)),
        spread,
        uplifts=(np.nan,) * len(calendar.promotions),
        overridden=(np.nan,) * len(calendar.overrides),
    )
