"""`funanmart forecast`: from a sales file to forecast.csv and restock.csv."""

import argparse
import gc
import sys
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from forecasting import pipeline
from forecasting.arrays import Floats
from forecasting.methods import DEFAULT_METHOD, METHODS, can_handle
from forecasting.occasions import unseen_feasts
from forecasting.problem import Calendar, Forecast, Problem
from forecasting.uncertainty import demand_over
from funanmart import category_paths
from funanmart.cli import promotions_file, sales_file
from funanmart.cli.values import country, day_count, probability
from funanmart.csv_text import write_csv

Label = tuple[str, str, str]  # level, code, name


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


def run(arguments: argparse.Namespace) -> None:
    # Reading a file makes many objects and little garbage. Looking for it slows the run.
    gc.disable()
    try:
        _write_forecast(arguments)
    finally:
        gc.freeze()
        gc.enable()


def _write_forecast(arguments: argparse.Namespace) -> None:
    sales = sales_file.read(arguments)
    history, categories = sales.history()
    labels: list[Label] = [
        ("total", "", "Total"),
        *(("category", category_paths.join(path), path[-1]) for path in categories),
        *(("product", product.code, product.name) for product in sales.products),
    ]
    if not can_handle(arguments.method, history.hierarchy):
        raise SystemExit(
            f"funanmart: {arguments.method} cannot handle this many products; choose another --method"
        )
    promotions = promotions_file.read(arguments.promotions, arguments.date_order, sales, history)
    calendar = Calendar(arguments.country, promotions=promotions)
    problem = Problem(history, max(arguments.horizon, arguments.cover_days), calendar)
    forecast = pipeline.forecast(METHODS[arguments.method], problem)
    for note in _notes(problem, forecast, labels):
        print(note, file=sys.stderr)

    daily = history.hierarchy.aggregate(forecast.products[:, : arguments.horizon])
    expected = forecast.products[:, : arguments.cover_days].sum(axis=1)
    demand = demand_over(forecast.spread[history.hierarchy.n_upper :], expected, arguments.cover_days)
    targets = zip(
        sales.products, _rounded(expected), _rounded(demand.quantile(arguments.service_level)), strict=True
    )

    arguments.output_dir.mkdir(parents=True, exist_ok=True)
    with (arguments.output_dir / "forecast.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["level", "code", "name", "date", "forecast", "lower", "upper"]
        write_csv(file, header, _forecast_rows(labels, forecast, daily))
    with (arguments.output_dir / "restock.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["code", "name", "expected_demand", "target_stock"]
        write_csv(file, header, ((product.code, product.name, *numbers) for product, *numbers in targets))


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


def _forecast_rows(labels: list[Label], forecast: Forecast, daily: Floats) -> Iterator[tuple[object, ...]]:
    lead = np.arange(daily.shape[1])
    days = [forecast.first_day + timedelta(day) for day in range(len(lead))]
    lower, upper = demand_over(forecast.spread[:, None, :], daily, 1, lead).band()
    for label, *numbers in zip(labels, daily, lower, upper, strict=True):
        for cells in zip(days, *map(_rounded, numbers), strict=True):
            yield (*label, *cells)


def _rounded(values: Floats) -> list[float]:
    return np.round(values, 4).tolist()
