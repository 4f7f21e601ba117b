"""How far off one method has been in this shop, beside the average of the last four weeks."""

from datetime import timedelta
from typing import TypedDict

import numpy as np

from forecasting.arrays import Arrays, Floats
from forecasting.evaluation import backtest
from forecasting.evaluation.backtest import FORTNIGHT, Origin
from forecasting.methods import METHODS
from forecasting.problem import Problem
from forecasting.reconciliation.joint import block_sums
from forecasting.studies.preparation import DAY, WEEK, four_week_average

ORIGINS = 4


class Share(TypedDict):
    """Of the units sold: 0.2 is 20 in every 100. None where nothing sold."""

    method: float | None
    average: float | None


class Day(TypedDict):
    """The shop's total. The figures are None on a day that was closed or is missing."""

    date: str
    actual: float | None
    method: float | None
    average: float | None


class TrackRecord(TypedDict):
    method: str
    origins: list[str]  # the first day of each fortnight that was forecast
    # Summed absolute misses, by shop_day, shop_week, product_week and product_fortnight.
    misses: dict[str, Share]
    bias: Share  # above zero: forecasts were too high
    days: list[Day]


def days_needed() -> int:
    return backtest.DAYS_NEEDED


def split(problem: Problem, method: str, origins: int = ORIGINS) -> list[Arrays]:
    return [batch for origin in _origins(problem, origins) for batch in origin.split(method)]


def fit(batch: Arrays) -> Arrays:
    return backtest.fit_labelled(batch, METHODS[str(batch[backtest.OWNER])].fit)


def combine(problem: Problem, fits: list[Arrays], method: str, origins: int = ORIGINS) -> TrackRecord:
    starts = _origins(problem, origins)
    fortnights = [_fortnight(origin, method, fits) for origin in starts]
    # `products`, `shop` and `known` each stack three tables of rows by days: actual, method and average.
    products = np.concatenate(fortnights, axis=2)
    shop = products.sum(axis=1, keepdims=True)
    # A new product counts towards the shop's sales, but there was no forecast of it to judge.
    known = np.concatenate([f[:, o.products] for f, o in zip(fortnights, starts, strict=True)], axis=1)
    sold, forecast, average = shop.sum(axis=(1, 2))
    scored = np.concatenate([origin.held_out(FORTNIGHT)[1].any(axis=0) for origin in starts])
    dates = [str(origin.first_day + timedelta(days=day)) for origin in starts for day in range(FORTNIGHT)]
    figures_by_day = np.where(scored, shop[:, 0], np.array(None)).T.tolist()
    return TrackRecord(
        method=method,
        origins=[str(origin.first_day) for origin in starts],
        misses={
            "shop_day": _misses(shop, DAY),
            "shop_week": _misses(shop, WEEK),
            "product_week": _misses(known, WEEK),
            "product_fortnight": _misses(known, FORTNIGHT),
        },
        bias=_share(forecast - sold, average - sold, sold),
        days=[
            Day(date=date, actual=figures[0], method=figures[1], average=figures[2])
            for date, figures in zip(dates, figures_by_day, strict=True)
        ],
    )


def _origins(problem: Problem, count: int) -> list[Origin]:
    return [Origin(problem, cut, FORTNIGHT) for cut in backtest.cuts(problem.history, count)]


def _fortnight(origin: Origin, method: str, fits: list[Arrays]) -> Floats:
    sold, scored = origin.held_out(FORTNIGHT)
    forecast, average = np.zeros_like(sold), np.zeros_like(sold)
    forecast[origin.products] = origin.forecast(method, fits)
    average[origin.products] = four_week_average(origin.problem.history)[:, None]
    return np.stack([sold, forecast, average]) * scored


def _misses(values: Floats, length: int) -> Share:
    sold, forecast, average = (block_sums(each, length) for each in values)
    return _share(np.abs(forecast - sold).sum(), np.abs(average - sold).sum(), sold.sum())


def _share(method: float, average: float, sold: float) -> Share:
    if not sold:
        return Share(method=None, average=None)
    return Share(method=float(method / sold), average=float(average / sold))
