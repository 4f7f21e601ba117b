"""`funanmart replay`: how a sales file's last weeks would have gone with the suggestions."""

import argparse
from pathlib import Path

from forecasting.evaluation.backtest import NotEnoughHistoryError
from forecasting.methods import DEFAULT_METHOD
from forecasting.ordering import replay
from forecasting.problem import Calendar, Problem
from funanmart.cli import promotions_file, sales_file
from funanmart.cli.values import country
from funanmart.csv_text import write_csv
from funanmart.wording import Message, UserError

SERVICE_LEVELS = (0.9, 0.95, 0.98)
HEADER = ["service_level", "served", "stock", "rule_stock", "less_stock"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sales_file.add_arguments(parser)
    promotions_file.add_arguments(parser)
    add, days = parser.add_argument, range(replay.MAX_LEAD_DAYS + 1)
    add("--output-dir", type=Path, required=True, metavar="DIR")
    add("--country", type=country, default="", metavar="CODE", help="whose holidays to use, such as ID")
    add(
        "--lead-days",
        type=int,
        default=3,
        choices=days,
        metavar="N",
        help="from order to delivery (default: 3)",
    )


def run(arguments: argparse.Namespace) -> None:
    sales = sales_file.read(arguments)
    history, _ = sales.history()
    promotions = promotions_file.read(arguments.promotions, arguments.date_order, sales, history)
    calendar = Calendar(arguments.country, promotions=promotions)
    problem, lead_days = Problem(history, 1, calendar), arguments.lead_days
    try:
        batches = replay.split(problem, DEFAULT_METHOD, lead_days)
    except NotEnoughHistoryError as error:
        text = "a replay needs %(needed)s days of sales; this file has %(available)s"
        raise UserError(Message(text, needed=error.needed, available=error.available)) from None
    arguments.output_dir.mkdir(parents=True, exist_ok=True)
    weeks = replay.mornings(problem, [replay.fit(batch) for batch in batches], DEFAULT_METHOD, lead_days)
    rows = [_row(replay.compare(weeks, DEFAULT_METHOD, lead_days, service)) for service in SERVICE_LEVELS]
    with (arguments.output_dir / "replay.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(file, HEADER, rows)


def _row(result: replay.Replay) -> list[object]:
    """The last two are empty if no number of days lets the rule serve as much."""
    own, matched = result["suggestions"], result["matched"]
    numbers = (result["service"], own["served"], own["stock"], matched and matched["stock"], result["saving"])
    return [round(number, 4) if isinstance(number, float) else "" for number in numbers]
