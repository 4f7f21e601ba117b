"""Cutting a history, and routing each cut's batches through the workers and back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Arrays, Bools, Floats, Ints
from forecasting.history import History
from forecasting.methods import METHODS
from forecasting.opening import observed
from forecasting.problem import Event, Problem, Promotion
from forecasting.studies.preparation import FOUR_WEEKS

FORTNIGHT = 14
DAYS_NEEDED = FOUR_WEEKS + FORTNIGHT
CUT, OWNER = "backtest_cut", "backtest_owner"


class NotEnoughHistoryError(ValueError):
    def __init__(self, needed: int, available: int) -> None:
        super().__init__(needed, available)
        self.needed, self.available = needed, available


def days_available(history: History) -> int:
    """From the first whole day with sales to the last."""
    days = _days_with_observed_sales(history)
    return int(days[-1] - days[0] + 1) if len(days) else 0


def cuts(history: History, count: int, held_out: int = FORTNIGHT, needed: int = DAYS_NEEDED) -> list[int]:
    """Up to `count` numbers of days to train on, a fortnight apart and oldest first.

    The newest leaves `held_out` days. A cut with nothing to score after it is passed over.
    """
    if days_available(history) < needed:
        raise NotEnoughHistoryError(needed, days_available(history))
    days = _days_with_observed_sales(history)
    newest, oldest = days[-1] + 1 - held_out, days[0] + needed - held_out
    candidates = range(newest, oldest - 1, -FORTNIGHT)
    scorable = [cut for cut in candidates if ((days >= cut) & (days < cut + FORTNIGHT)).any()]
    return sorted(scorable[:count])


def _days_with_observed_sales(history: History) -> Ints:
    return np.flatnonzero((observed(history) & (history.units > 0)).any(axis=0))


@dataclass(frozen=True, eq=False)
class Origin:
    """A forecast from a past day: it learns from the first `cut` days of the whole problem."""

    whole: Problem
    cut: int
    horizon: int

    @property
    def first_day(self) -> date:
        return self.whole.history.first_day + timedelta(days=self.cut)

    @cached_property
    def products(self) -> Ints:
        """Those sold before the cut. Listing one that first sold later would leak the future."""
        return np.flatnonzero(self.whole.history.units[:, : self.cut].any(axis=1))

    @cached_property
    def problem(self) -> Problem:
        """All that a method gets to see."""
        past = self.whole.history.until(self.cut)
        history = replace(
            past,
            hierarchy=past.hierarchy.select(self.products),
            units=past.units[self.products],
            out_of_stock=past.out_of_stock[self.products],
        )
        calendar = replace(
            self.whole.calendar, events=self._events(), promotions=self._promotions(), overrides=()
        )
        return Problem(history, self.horizon, calendar)

    def held_out(self, n_days: int) -> tuple[Floats, Bools]:
        """Every product's sales after the cut, and which of these cells may be scored."""
        days = slice(self.cut, self.cut + n_days)
        return self.whole.history.units[:, days], observed(self.whole.history)[:, days]

    def label(self, owner: str, batches: list[Arrays]) -> list[Arrays]:
        return [{**batch, CUT: np.array(self.cut), OWNER: np.array(owner)} for batch in batches]

    def fits_of(self, owner: str, fits: list[Arrays]) -> list[Arrays]:
        return [_unlabelled(fit) for fit in fits if fit[CUT] == self.cut and fit[OWNER] == owner]

    def split(self, method: str) -> list[Arrays]:
        return self.label(method, pipeline.split(METHODS[method], self.problem))

    def forecast(self, method: str, fits: list[Arrays]) -> Floats:
        """What the shop would have been shown."""
        return pipeline.finish(METHODS[method], self.problem, self.fits_of(method, fits)).products

    def _events(self) -> tuple[Event, ...]:
        """An event's factor may have been entered with hindsight, so events stop at the cut."""
        events = []
        for event in self.whole.calendar.events:
            listed = event.products and self._renumbered(event.products)
            if event.first_day < self.first_day and listed != ():
                last_day = min(event.last_day, self.first_day - timedelta(days=1))
                events.append(replace(event, last_day=last_day, products=listed))
        return tuple(events)

    def _promotions(self) -> tuple[Promotion, ...]:
        """Promotions are planned ahead, so those after the cut are known too."""
        renumbered = (
            replace(each, products=self._renumbered(each.products)) for each in self.whole.calendar.promotions
        )
        return tuple(each for each in renumbered if each.products)

    def _renumbered(self, products: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._numbers[product] for product in products if product in self._numbers)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {product: number for number, product in enumerate(self.products.tolist())}


def fit_labelled(batch: Arrays, fit: Callable[[Arrays], Arrays]) -> Arrays:
    return {**fit(_unlabelled(batch)), CUT: batch[CUT], OWNER: batch[OWNER]}


def _unlabelled(arrays: Arrays) -> Arrays:
    return {name: values for name, values in arrays.items() if name not in (CUT, OWNER)}
