"""A comparison as flat tables, for the command's CSV files and the page's downloads."""

from typing import NamedTuple

from forecasting.evaluation.comparison import Comparison, Table
from forecasting.evaluation.metrics import METRICS, OVERALL, mean_of_defined
from forecasting.hierarchy import LEVELS

ALL_LEVELS = (*LEVELS, OVERALL)
STUDY_2_PERIODS = ("four_weeks", "week")


class Sheet(NamedTuple):
    header: list[str]
    rows: list[list[object]]  # None where a figure is not defined


def sheets(comparison: Comparison) -> dict[str, Sheet]:
    """By file name, without the extension. A study that could not run gives sheets without rows."""
    study_1, study_2 = comparison["study_1"], comparison["study_2"]
    by_name = {
        "ranking": _by_level(comparison["ranking"], "rmsse"),
        **{f"study-1-{metric}": _by_level(study_1, metric) for metric in ("mae", "rmse", "smape")},
        "study-1-mcb": _mcb(comparison),
        "study-2-rmse": _by_level_and_period(study_2),
        "metrics": _every_metric({1: study_1, 2: study_2}),
    }
    return {
        name: Sheet(header, [list(map(_cell, row)) for row in rows])
        for name, (header, rows) in by_name.items()
    }


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return round(value, 4) if isinstance(value, float) else value


def _by_level(table: Table | None, metric: str) -> Sheet:
    sheet = Sheet(["method", *ALL_LEVELS, "negative"], [])
    for row in table["rows"] if table else []:
        figures = [row["scores"]["day"].get(level, {}).get(metric) for level in ALL_LEVELS]
        sheet.rows.append([row["name"], *figures, row["negative"]])
    return sheet


def _by_level_and_period(table: Table | None) -> Sheet:
    pairs = [(level, period) for period in STUDY_2_PERIODS for level in LEVELS]
    sheet = Sheet(["method", *("_".join(pair) for pair in pairs), OVERALL, "negative"], [])
    for row in table["rows"] if table else []:
        figures = [row["scores"][period].get(level, {}).get("rmse") for level, period in pairs]
        overall = mean_of_defined(row["scores"][period][OVERALL]["rmse"] for period in STUDY_2_PERIODS)
        sheet.rows.append([row["name"], *figures, overall, row["negative"]])
    return sheet


def _mcb(comparison: Comparison) -> Sheet:
    sheet = Sheet(["level", "method", "mean_rank", "lower", "upper", "worse_than_best"], [])
    for level, test in comparison["mcb"].items():
        half = test["critical_distance"] / 2
        for rank in test["ranks"]:
            mean = rank["mean_rank"]
            sheet.rows.append([level, rank["name"], mean, mean - half, mean + half, rank["worse_than_best"]])
    return sheet


def _every_metric(studies: dict[int, Table | None]) -> Sheet:
    rows: list[list[object]] = [
        [study, row["name"], period, level, *(scores[metric] for metric in METRICS)]
        for study, table in studies.items()
        for row in (table["rows"] if table else [])
        for period, levels in row["scores"].items()
        for level, scores in levels.items()
    ]
    return Sheet(["study", "method", "period", "level", *METRICS], rows)
