"""The Accuracy page's replay on any sales files, as a Markdown table.

python benchmarks/replay.py SALES[:COUNTRY] ... [--weeks N] [--lead-days N]
"""

import argparse
from pathlib import Path

from forecasting.methods import DEFAULT_METHOD
from forecasting.ordering import replay
from forecasting.problem import Calendar, Problem
from funanmart.cli.replay import SERVICE_LEVELS
from funanmart.reading import ALL, ReadOptions, read_sales

HEADER = [
    *("Shop", "Service level", "Served", "Stock", "Plain rule: served", "Plain rule: stock"),
    *("Matched rule: days", "Matched rule: stock", "Less stock"),
]


def cells(shop: str, result: replay.Replay) -> list[str]:
    matched, saving = result["matched"], result["saving"]
    return [
        shop,
        f"{result['service']:.0%}",
        *(f"{result['suggestions']['served']:.1%}", f"{result['suggestions']['stock']:,.0f}"),
        *(f"{result['rule']['served']:.1%}", f"{result['rule']['stock']:,.0f}"),
        *((f"{matched['cover_days']:.1f}", f"{matched['stock']:,.0f}") if matched else ("none", "–")),
        "–" if saving is None else f"{saving:.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", nargs="+")
    parser.add_argument("--weeks", type=int, default=replay.WEEKS)
    parser.add_argument("--lead-days", type=int, default=3, choices=range(replay.MAX_LEAD_DAYS + 1))
    arguments = parser.parse_args()
    design = (DEFAULT_METHOD, arguments.lead_days, arguments.weeks)

    print(f"| {' | '.join(HEADER)} |\n|---|{'--:|' * (len(HEADER) - 1)}")
    for given in arguments.sales:
        name, _, country = given.partition(":")
        path = Path(name)
        problem = Problem(read_sales(path, ReadOptions(outlets=(ALL,))).history()[0], 1, Calendar(country))
        fits = [replay.fit(batch) for batch in replay.split(problem, *design)]
        weeks = replay.mornings(problem, fits, *design)
        for service in SERVICE_LEVELS:
            result = replay.compare(weeks, DEFAULT_METHOD, arguments.lead_days, service)
            print(f"| {' | '.join(cells(path.name.partition('.')[0], result))} |", flush=True)


if __name__ == "__main__":
    main()
