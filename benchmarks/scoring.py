"""What the accuracy and ablation benchmarks share: forecasts from past days, and their errors.

A product's error is divided by its typical change from one day to the next, and counts by the units that
it sold in the four weeks before.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from forecasting import pipeline
from forecasting.arrays import Floats
from forecasting.evaluation.backtest import Origin
from forecasting.methods import METHODS
from forecasting.opening import days_with_sales
from forecasting.problem import Calendar, Problem
from forecasting.uncertainty import demand_over
from funanmart.cli import promotions_file
from funanmart.reading import ALL, ReadOptions, read_sales

SAMPLE = Path(__file__).resolve().parent.parent / "funanmart" / "sample"
ORIGINS, DAYS_APART, FORTNIGHT, FOUR_WEEKS = 8, 19, 14, 28
SERVICE_LEVELS, COVER_DAYS = (0.8, 0.9, 0.95, 0.99), (3, 7, 14, 28)
ERRORS = ["total", "product", "fortnight", "pinball"]


def origins(sales: Path, country: str, promotions: Path | None = None) -> list[Origin]:
    """Each follows a day with sales, and the newest leaves a fortnight."""
    read = read_sales(sales, ReadOptions(outlets=(ALL,)))
    history, _ = read.history()
    listed = promotions_file.read(promotions, "", read, history)
    whole = Problem(history, FOUR_WEEKS, Calendar(country, promotions=listed))
    selling = np.flatnonzero(days_with_sales(history))
    ends = history.n_days - 1 - FORTNIGHT - DAYS_APART * np.arange(ORIGINS)
    return [Origin(whole, int(selling[selling <= end][-1]) + 1, FOUR_WEEKS) for end in ends]


def score(origin: Origin, method: str = "auto") -> dict[str, float]:
    forecast, past = pipeline.forecast(METHODS[method], origin.problem), origin.problem.history
    everything = origin.held_out(FOUR_WEEKS)[0]
    sold, scale = everything[origin.products], _typical_change(past.units)
    weights = past.units[:, -FOUR_WEEKS:].sum(axis=1) * (scale > 0)

    def mean(errors: Floats) -> float:
        return float(np.average(errors / np.where(scale > 0, scale, 1), weights=weights))

    miss = (sold - forecast.products[:, : sold.shape[1]])[:, :FORTNIGHT]
    shop_miss = everything[:, :FORTNIGHT].sum(axis=0) - forecast.products[:, :FORTNIGHT].sum(axis=0)
    scores = {
        "total": np.sqrt(np.mean(shop_miss**2)) / _typical_change(past.units.sum(axis=0, keepdims=True))[0],
        "product": mean(np.sqrt(np.mean(miss**2, axis=1))),
        "fortnight": mean(np.abs(miss.sum(axis=1))),
    }
    spread = forecast.spread[past.hierarchy.n_upper :]
    for days in (days for days in COVER_DAYS if days <= sold.shape[1]):
        demand = demand_over(spread, forecast.products[:, :days].sum(axis=1), days)
        for level in SERVICE_LEVELS:
            short = sold[:, :days].sum(axis=1) - demand.quantile(level)
            scores[f"{level:.0%}, {days} days"] = np.average(short <= 1e-9, weights=weights)
            if (days, level) == (FORTNIGHT, 0.95):
                scores["pinball"] = mean(np.maximum(level * short, (level - 1) * short))
    return scores


def print_table(table: pd.DataFrame, corner: str) -> None:
    print(f"| {corner} | {' | '.join(table.columns)} |\n|---|{'--:|' * len(table.columns)}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{value:.3f}' for value in row)} |")
    print()


def _typical_change(units: Floats) -> Floats:
    """The root mean square, from each series' first sale on."""
    counted = np.cumsum(units, axis=1)[:, :-1] > 0
    return np.sqrt((np.diff(units) ** 2 * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1))
