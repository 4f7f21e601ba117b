"""What goes into a forecast and what comes out of it."""

import json
from dataclasses import dataclass, field
from datetime import date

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
class Calendar:
    country: str = ""  # ISO 3166 alpha-2; empty for no holidays
    closed_weekdays: tuple[int, ...] = ()  # as the owner states them; Monday is 0
    events: tuple[Event, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    history: History
    horizon: int
    calendar: Calendar = field(default_factory=Calendar)

    def to_arrays(self) -> Arrays:
        history, calendar = self.history, self.calendar
        events = [[str(e.first_day), str(e.last_day), e.factor, e.products] for e in calendar.events]
        facts = [str(history.first_day), self.horizon, calendar.country, calendar.closed_weekdays, events]
        return {
            "facts": np.array(json.dumps(facts)),
            "category_parents": history.hierarchy.category_parents,
            "product_categories": history.hierarchy.product_categories,
            "units": history.units,
            "missing": history.missing,
            "out_of_stock": history.out_of_stock,
        }

    @staticmethod
    def from_arrays(arrays: Arrays) -> "Problem":
        first_day, horizon, country, closed_weekdays, listed = json.loads(str(arrays["facts"]))
        day = date.fromisoformat
        events = tuple(
            Event(day(first), day(last), factor, None if products is None else tuple(products))
            for first, last, factor, products in listed
        )
        hierarchy = Hierarchy(arrays["category_parents"], arrays["product_categories"])
        history = History(
            day(first_day), hierarchy, arrays["units"], arrays["missing"], arrays["out_of_stock"]
        )
        return Problem(history, horizon, Calendar(country, tuple(closed_weekdays), events))


@dataclass(frozen=True, eq=False)
class Forecast:
    """Only products are held. Every other series is their sum, so the numbers add up by construction."""

    first_day: date
    products: Floats  # products by days; never negative
    spread: Floats  # one row per series, for `uncertainty.demand_over`
    fallbacks: tuple[int, ...] = ()  # series whose model failed and that got a simple rate
    solver_failed: bool = False  # so negative values were set to zero, instead of the optimum being found
