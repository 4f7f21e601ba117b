"""One series' history and forecast by period: the numbers behind both its chart and its table."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from funanmart.forecasts import periods, storage
from funanmart.forecasts.models import Run, Series
from funanmart.forecasts.periods import Period, Unit

PAST_PERIODS = {Unit.DAY.value: 56, Unit.WEEK.value: 16, Unit.MONTH.value: 10}


@dataclass(frozen=True)
class Sold:
    period: Period
    units: float | None  # None: no upload covers it
    has_gap: bool


@dataclass(frozen=True)
class Expected:
    period: Period
    units: float
    lower: float
    upper: float


@dataclass(frozen=True)
class SeriesTable:
    unit: str
    past: list[Sold]
    future: list[Expected]

    @property
    def table(self) -> list[tuple[Expected, float]]:
        """Each period with its units to one decimal. Remainders are carried on, so the column adds up."""
        so_far = np.round(np.cumsum([row.units for row in self.future]), 1)
        return list(zip(self.future, np.diff(so_far, prepend=0).tolist(), strict=True))


def build(run: Run, series: Series, unit: str) -> SeriesTable:
    future = periods.divide(unit, run.first_day, run.horizon)
    numbers = periods.sums_with_band(storage.values(series.daily), storage.values(series.spread), future)
    expected = [Expected(*row) for row in zip(future, *(column.tolist() for column in numbers), strict=True)]
    return SeriesTable(unit, _past(run, series, unit)[-PAST_PERIODS[unit] :], expected)


def _past(run: Run, series: Series, unit: str) -> list[Sold]:
    daily = storage.sold(series)
    past = periods.divide(unit, run.first_day - timedelta(days=len(daily)), len(daily))
    missing = {date.fromisoformat(day) for day in run.missing_days}
    rows = []
    for period, units in zip(past, periods.sums(daily, past).tolist(), strict=True):
        gaps = sum(period.first_day + timedelta(days=day) in missing for day in range(period.days))
        rows.append(Sold(period, None if gaps == period.days and not units else units, gaps > 0))
    return rows
