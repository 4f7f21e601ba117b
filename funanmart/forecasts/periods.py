"""Days summed into calendar weeks and months."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db import models
from django.utils.translation import gettext_lazy as _

from forecasting.arrays import Floats
from forecasting.uncertainty import demand_over
from funanmart.ui import formats


class Unit(models.TextChoices):
    DAY = "day", _("Daily")
    WEEK = "week", _("Weekly")
    MONTH = "month", _("Monthly")


@dataclass(frozen=True)
class Period:
    """The days from `first_day` to `last_day` of a day, week (from Monday) or month begun at `start`."""

    unit: str
    start: date
    first_day: date
    last_day: date

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    @property
    def end(self) -> date:
        return _next_start(self.unit, self.start) - timedelta(days=1)

    @property
    def is_partial(self) -> bool:
        return (self.first_day, self.last_day) != (self.start, self.end)

    @property
    def label(self) -> str:
        if self.unit == Unit.DAY:
            return formats.short_day(self.start)
        if self.unit == Unit.MONTH:
            return formats.month(self.start)
        return formats.day_range(self.start, self.end)


def divide(unit: str, first_day: date, n_days: int) -> list[Period]:
    last_day = first_day + timedelta(days=n_days - 1)
    back = {Unit.WEEK.value: first_day.weekday(), Unit.MONTH.value: first_day.day - 1}.get(unit, 0)
    start = first_day - timedelta(days=back)
    periods = []
    while start <= last_day:
        following = _next_start(unit, start)
        periods.append(
            Period(unit, start, max(start, first_day), min(following - timedelta(days=1), last_day))
        )
        start = following
    return periods


def sums(daily: Floats, periods: list[Period]) -> Floats:
    """Days are on the last axis, and begin with the first period."""
    return np.add.reduceat(daily, _offsets(periods), axis=-1)


def sums_with_band(daily: Floats, spread: Floats, periods: list[Period]) -> tuple[Floats, Floats, Floats]:
    """Expected, lower and upper. A period's band is that of its sum: narrower than its days' bands added."""
    expected = sums(daily, periods)
    days = np.array([period.days for period in periods])
    return expected, *demand_over(spread[..., None, :], expected, days, np.array(_offsets(periods))).band()


def _offsets(periods: list[Period]) -> list[int]:
    return [(period.first_day - periods[0].first_day).days for period in periods]


def _next_start(unit: str, start: date) -> date:
    if unit == Unit.MONTH:
        return (start + timedelta(days=31)).replace(day=1)
    return start + timedelta(days=7 if unit == Unit.WEEK else 1)
