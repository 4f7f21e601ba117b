"""`funanmart compare`: from a sales file to both studies' tables and the MCB plots."""

import argparse
import sys
from pathlib import Path

from forecasting.evaluation import comparison
from forecasting.evaluation.backtest import NotEnoughHistoryError
from forecasting.evaluation.mcb import Ranks
from forecasting.evaluation.tables import sheets
from forecasting.problem import Calendar, Problem
from forecasting.studies.preparation import FOUR_WEEKS, STUDY_1
from funanmart.accuracy.mcb_plot import mcb_figure
from funanmart.cli import sales_file
from funanmart.cli.values import country
from funanmart.csv_text import write_csv
from funanmart.wording import Message, UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sales_file.add_arguments(parser)
    add = parser.add_argument
    add("--output-dir", type=Path, required=True, metavar="DIR")
    add("--origins", type=_count, default=1, metavar="N", help="cuts, a fortnight apart (default: 1)")
    add("--country", type=country, default="", metavar="CODE", help="whose holidays to use, such as ID")


def run(arguments: argparse.Namespace) -> None:
    history, _ = sales_file.read(arguments).history()
    problem = Problem(history, FOUR_WEEKS, Calendar(arguments.country))
    try:
        batches = comparison.split(problem, arguments.origins)
    except NotEnoughHistoryError as error:
        text = "comparing methods needs %(needed)s days of sales; this file has %(available)s"
        raise UserError(Message(text, needed=error.needed, available=error.available)) from None
    # Before the minutes of fitting, so that a folder that cannot be made costs none of them.
    arguments.output_dir.mkdir(parents=True, exist_ok=True)
    fits = []
    for done, batch in enumerate(batches, start=1):
        fits.append(comparison.fit(batch))
        if sys.stderr.isatty():
            print(
                f"\rFitted {done} of {len(batches)} batches",
                end="\n" * (done == len(batches)),
                file=sys.stderr,
            )
    result = comparison.combine(problem, fits, arguments.origins)

    for name, sheet in sheets(result).items():
        with (arguments.output_dir / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(file, sheet.header, sheet.rows)
    (arguments.output_dir / "study-1-mcb.html").write_text(_plots_page(result["mcb"]), encoding="utf-8")
    _summarise(result)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)


def _summarise(result: comparison.Comparison) -> None:
    studies = [
        (result["study_1"], f"a product sold on {STUDY_1.min_sale_days} days before the cut"),
        (result["study_2"], f"{comparison.days_needed_for_study_2()} days of sales"),
    ]
    for number, (table, need) in enumerate(studies, start=1):
        if table is None:
            print(f"Study {number}: not run, as it needs {need}")
        else:
            periods = ", ".join(" to ".join(days) for days in table["held_out"])
            print(f"Study {number}: {sum(table['series'].values())} series; held out {periods}")
    if result["recommended"]:
        print(f"Lowest squared error (RMSSE): {result['recommended']}")


def _plots_page(tests: dict[str, Ranks]) -> str:
    plots = [
        mcb_figure(
            test,
            names={},
            title=f"MCB test at 95%: {level} ({test['cases']} cases)",
            axis="Mean rank (lower is better)",
            as_good="Not significantly worse than the best",
            worse="Significantly worse",
        ).to_html(full_html=False, include_plotlyjs=number == 0, config={"showSendToCloud": False})
        for number, (level, test) in enumerate(tests.items())
    ]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>MCB test</title>'
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(plots)}</body></html>'
