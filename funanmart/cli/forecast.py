"""`funanmart forecast`: from a sales file to forecast.csv and restock.csv."""

import argparse
import gc
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from forecasting import outlets, pipeline
from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy
from forecasting.methods import DEFAULT_METHOD, METHODS, can_handle
from forecasting.occasions import unseen_feasts
from forecasting.problem import Calendar, Forecast, Problem
from forecasting.uncertainty import demand_over
from funanmart import category_paths
from funanmart.cli import promotions_file, sales_file
from funanmart.cli.values import country, day_count, probability
from funanmart.csv_text import write_csv
from funanmart.reading import ALL

NO_OUTLET = "(no outlet)"  # for lines that name none, since an empty cell means all together
Label = tuple[str, str, str]  # level, code, name


class Outcome(NamedTuple):
    outlet: tuple[str, ...]  # the last cell of its rows, or none without --by-outlet
    forecast: Forecast


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sales_file.add_arguments(parser)
    promotions_file.add_arguments(parser)
    add = parser.add_argument
    add("--output-dir", type=Path, required=True, metavar="DIR")
    add("--horizon", type=day_count, default=56, metavar="DAYS", help="days to forecast (default: 56)")
    add("--method", choices=METHODS, default=DEFAULT_METHOD, metavar="NAME", help="one of %(choices)s")
    add("--cover-days", type=day_count, default=14, metavar="DAYS", help="days of stock (default: 14)")
    add("--service-level", type=probability, default=0.95, metavar="P", help="default: 0.95")
    add("--country", type=country, default="", metavar="CODE", help="whose holidays to use, such as ID")
    add("--by-outlet", action="store_true", help="forecast each outlet, and add the column `outlet`")


def run(arguments: argparse.Namespace) -> None:
    # Reading a file makes many objects and little garbage. Looking for it slows the run.
    gc.disable()
    try:
        _write_forecast(arguments)
    finally:
        gc.freeze()
        gc.enable()


def _write_forecast(arguments: argparse.Namespace) -> None:
    if arguments.by_outlet and arguments.outlet not in ([], [ALL]):
        raise SystemExit("funanmart: --by-outlet reads every outlet, so leave out --outlet")
    sales = sales_file.read(arguments, arguments.by_outlet)
    by_outlet = [sales.history(n) for n in range(len(sales.outlets) if sales.has_outlets_apart else 1)]
    histories, categories = [history for history, _ in by_outlet], by_outlet[0][1]
    hierarchy = histories[0].hierarchy
    labels: list[Label] = [
        ("total", "", "Total"),
        *(("category", category_paths.join(path), path[-1]) for path in categories),
        *(("product", product.code, product.name) for product in sales.products),
    ]
    if not can_handle(arguments.method, hierarchy):
        raise SystemExit(
            f"funanmart: {arguments.method} cannot handle this many products; choose another --method"
        )
    horizon = max(arguments.horizon, arguments.cover_days)
    promotions = promotions_file.by_outlet(arguments.promotions, arguments.date_order, sales, histories)
    problems = [
        Problem(history, horizon, Calendar(arguments.country, promotions=own))
        for history, own in zip(histories, promotions, strict=True)
    ]
    outcomes = _forecast(arguments, sales.outlets, problems)
    longest = max(problems, key=lambda problem: problem.history.n_days)
    for note in dict.fromkeys(note for each in outcomes for note in _notes(longest, each.forecast, labels)):
        print(note, file=sys.stderr)

    arguments.output_dir.mkdir(parents=True, exist_ok=True)
    last_heading = ["outlet"] if arguments.by_outlet else []
    with (arguments.output_dir / "forecast.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["level", "code", "name", "date", "forecast", "lower", "upper", *last_heading]
        rows = (_forecast_rows(labels, hierarchy, each, arguments.horizon) for each in outcomes)
        write_csv(file, header, chain.from_iterable(rows))
    with (arguments.output_dir / "restock.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["code", "name", "expected_demand", "target_stock", *last_heading]
        rows = (_restock_rows(labels[hierarchy.n_upper :], each, arguments) for each in outcomes)
        write_csv(file, header, chain.from_iterable(rows))


def _forecast(
    arguments: argparse.Namespace, names: tuple[str, ...], problems: list[Problem]
) -> list[Outcome]:
    """All outlets together come first."""
    method = METHODS[arguments.method]
    if len(problems) == 1:
        only = pipeline.forecast(method, problems[0])
        cells = [("",), *((name,) for name in names)] if arguments.by_outlet else [()]
        return [Outcome(outlet, only) for outlet in cells]
    names = tuple(name or NO_OUTLET for name in names)
    for name, problem in zip(names, problems, strict=True):
        if outlets.is_silent(problem.history):
            text = (
                f"“{name}” has no sales in the last {outlets.SILENT_DAYS} days, so it is taken to be closed."
            )
            print(text, file=sys.stderr)
    whole_weeks = [replace(problem, horizon=7 * math.ceil(problem.horizon / 7)) for problem in problems]
    each, together = outlets.forecast(method, whole_weeks)
    return [Outcome((name,), own) for name, own in zip(("", *names), (together, *each), strict=True)]


def _notes(problem: Problem, forecast: Forecast, labels: list[Label]) -> Iterator[str]:
    if forecast.fallbacks:
        names = ", ".join(labels[series][2] for series in forecast.fallbacks[:5])
        yield f"{len(forecast.fallbacks)} series got a simple rate, as no model fitted: {names}"
    if forecast.solver_failed:
        yield "The solver that makes the forecasts add up failed, so a simpler rule was used."
    last_day = forecast.first_day + timedelta(problem.horizon - 1)
    for feast in unseen_feasts(
        problem.calendar.country, problem.history.first_day, forecast.first_day, last_day
    ):
        yield (
            f"{feast.name} is on {feast.first_day}, and the file holds no earlier one to learn from. "
            "Its peak is not in the forecast."
        )


def _forecast_rows(
    labels: list[Label], hierarchy: Hierarchy, outcome: Outcome, horizon: int
) -> Iterator[tuple[object, ...]]:
    forecast = outcome.forecast
    daily = hierarchy.aggregate(forecast.products[:, :horizon])
    lead = np.arange(daily.shape[1])
    days = [forecast.first_day + timedelta(day) for day in range(len(lead))]
    lower, upper = demand_over(forecast.spread[:, None, :], daily, 1, lead).band()
    for label, *numbers in zip(labels, daily, lower, upper, strict=True):
        for cells in zip(days, *map(_rounded, numbers), strict=True):
            yield (*label, *cells, *outcome.outlet)


def _restock_rows(
    products: list[Label], outcome: Outcome, arguments: argparse.Namespace
) -> Iterator[tuple[object, ...]]:
    expected = outcome.forecast.products[:, : arguments.cover_days].sum(axis=1)
    demand = demand_over(outcome.forecast.spread[-len(products) :], expected, arguments.cover_days)
    targets = demand.quantile(arguments.service_level)
    for (_, code, name), *numbers in zip(products, _rounded(expected), _rounded(targets), strict=True):
        yield (code, name, *numbers, *outcome.outlet)


def _rounded(values: Floats) -> list[float]:
    return np.round(values, 4).tolist()
