"""What each part of the default method earns, and how often its targets meet demand.

    python benchmarks/ablation.py SALES=COUNTRY ...

Without arguments it takes the shipped grocery. Each part is switched off in turn. Errors are geometric
means over the shops, as ratios to the whole method's, so a part earns its place where they are above 1.
"""

import argparse
from contextlib import ExitStack
from functools import cache
from itertools import product
from multiprocessing import Pool
from pathlib import Path
from unittest.mock import patch

from funanmart.startup import configure_environment

configure_environment()

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
from scoring import ERRORS, ORIGINS, SAMPLE, origins, print_table, score  # noqa: E402

from forecasting.evaluation.backtest import Origin  # noqa: E402

WHOLE = "Nothing"
NEVER = 1e9
# For each part, the names under `forecasting` that switch it off, and their values.
PARTS: dict[str, dict[str, object]] = {
    WHOLE: {},
    "ETS": {"auto.constants.DAILY_ETS_WEIGHT": 0, "auto.constants.WEEKLY_ETS_WEIGHT": 1 / NEVER},
    "Reconciling across products": {
        "auto.constants.SHOP_VARIANCE": NEVER,
        "auto.constants.CATEGORY_VARIANCE": NEVER,
    },
    "Reconciling across time": {"auto.constants.WEEKLY_ETS_WEIGHT": 1 / NEVER},
    "Learning the blend": {"auto.constants.RIDGE": NEVER},
    "Bulk sales": {"auto.constants.BULK_MIN_UNITS": NEVER},
    "Stopped products": {"auto.constants.STOPPED_DAYS": NEVER},
    "Debuts": {"auto.constants.DEBUT_PRECEDENTS": NEVER},
    "Returning products": {"auto.returning.returning_sales": lambda *_: 0.0},
    "Paydays": {"auto.constants.MONTH_MIN_DAYS": NEVER},
    "Holidays": {"auto.holiday_phases.anchors": lambda *_: []},
    "Long weekends": {"auto.holiday_phases.LONG_WEEKENDS": {}},
    "The yearly pattern": {"auto.yearly.MIN_DAYS": NEVER},
    "Doubt on holidays": {"auto.constants.HOLIDAY_DOUBT": 0},
    "Room above a low level": {"calibration.REVERSION": 0},
    "Doubt about lumps": {"calibration.LUMPS": 0},
    "Unforeseen drift": {"calibration.UNFORESEEN_DRIFT": 0},
}


@cache
def _origins(shop: str) -> list[Origin]:
    sales, _, country = shop.partition("=")
    return origins(Path(sales), country)


def _score(shop: str, origin: int, part: str) -> dict[str, float]:
    with ExitStack() as stack:
        for name, value in PARTS[part].items():
            stack.enter_context(patch(f"forecasting.{name}", value))
        return score(_origins(shop)[origin])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shops", nargs="*", metavar="SALES=COUNTRY", default=[f"{SAMPLE}/grocery.csv.gz=US"])
    cases = list(product(parser.parse_args().shops, range(ORIGINS), PARTS))
    with Pool() as pool:
        rows = pool.starmap(_score, cases, chunksize=len(PARTS))
    index = pd.MultiIndex.from_tuples(cases, names=["shop", "origin", "part"])
    scores = pd.DataFrame(rows, index).groupby(["part", "shop"], sort=False).mean()
    whole = scores.xs(WHOLE)
    ratios = scores[ERRORS].div(whole[ERRORS], level="shop")
    means = np.exp(np.log(ratios).groupby("part", sort=False).mean())
    worst = ratios.max(axis=1).groupby("part").max()
    print_table(means.assign(**{"Largest in one shop": worst}).drop(WHOLE), "Without")
    covered = whole.drop(columns=ERRORS).agg(["mean", "min", "max"]).T
    print_table(covered, "Target")


if __name__ == "__main__":
    main()
