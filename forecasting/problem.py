"""What goes into a forecast and what comes out of it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.hierarchy import Hierarchy
from forecasting.history import History


@dataclass(frozen=True)
class Event:
    """Days, past or future, on which the owner expects `factor` times the usual sales. 0 is a closure."""

    first_day: date
    last_day: date
    factor: float
    products: tuple[int, ...] | None = None  # None: the whole shop


@dataclass(frozen=True)
class Promotion:
    """Days, past or planned, on which products are on offer. What that does to their sales is learnt."""

    first_day: date
    last_day: date
    products: tuple[int, ...]
    kind: str = ""  # promotions of one kind are expected to work alike
    discount: float | None = None  # off the usual price, as a share of it


@dataclass(frozen=True)
class Override:
    """The owner's own figure for what these products will sell together on these days."""

    first_day: date
    last_day: date
    products: tuple[int, ...]
    units: float


@dataclass(frozen=True)
class Calendar:
    country: str = ""  # ISO 3166 alpha-2; empty for no holidays
    closed_weekdays: tuple[int, ...] = ()  # as the owner states them; Monday is 0
    events: tuple[Event, ...] = ()
    promotions: tuple[Promotion, ...] = ()
    overrides: tuple[Override, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    history: History
    horizon: int
    calendar: Calendar = field(default_factory=Calendar)

    def to_arrays(self) -> Arrays:
        history, calendar = self.history, self.calendar
        listed = (calendar.events, calendar.promotions, calendar.overrides)
        entries = [[list(vars(entry).values()) for entry in each] for each in listed]
        facts = [history.first_day, self.horizon, calendar.country, calendar.closed_weekdays, *entries]
        return {
            "facts": np.array(json.dumps(facts, default=str)),
            "category_parents": history.hierarchy.category_parents,
            "product_categories": history.hierarchy.product_categories,
            "units": history.units,
            "missing": history.missing,
            "out_of_stock": history.out_of_stock,
        }

    @staticmethod
    def from_arrays(arrays: Arrays) -> "Problem":
        first_day, horizon, country, closed_weekdays, *listed = json.loads(str(arrays["facts"]))
        entries = [
            tuple(_entry(kind, *values) for values in each)
            for kind, each in zip((Event, Promotion, Override), listed, strict=False)
        ]
        hierarchy = Hierarchy(arrays["category_parents"], arrays["product_categories"])
        history = History(
            date.fromisoformat(first_day),
            hierarchy,
            arrays["units"],
            arrays["missing"],
            arrays["out_of_stock"],
        )
        return Problem(history, horizon, Calendar(country, tuple(closed_weekdays), *entries))


def _entry(kind: Callable[..., Any], first_day: str, last_day: str, *rest: Any) -> Any:
    values = (tuple(value) if isinstance(value, list) else value for value in rest)
    return kind(date.fromisoformat(first_day), date.fromisoformat(last_day), *values)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Only products are held. Every other series is their sum, so the numbers add up by construction."""

    first_day: date
    products: Floats  # products by days; never negative
    spread: Floats  # one row per series, for `uncertainty.demand_over`
    fallbacks: tuple[int, ...] = ()  # series whose model failed and that got a simple rate
    solver_failed: bool = False  # so the forecasts add up, but are not the optimum
    uplifts: tuple[float, ...] = ()  # by promotion: its sales, as a multiple of the usual
    overridden: tuple[float, ...] = ()  # by override: the model's own figure. NaN if it has none
