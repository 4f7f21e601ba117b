"""The default forecast's errors on the shipped grocery, as ratios to another method's.

    python benchmarks/accuracy.py [--baseline ols-nonneg]

The baseline is the four-week average unless another is named. It gets no promotions. `ols-nonneg` is the
best method of the first study, and takes some minutes.
"""

import argparse
from functools import partial
from multiprocessing import Pool

from funanmart.startup import configure_environment

configure_environment()

import pandas as pd  # noqa: E402
from scoring import ERRORS, SAMPLE, origins, print_table, score  # noqa: E402

from forecasting.methods import AVERAGE, METHODS  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--baseline", choices=METHODS, default=AVERAGE, metavar="METHOD")
    method = parser.parse_args().baseline
    plain = origins(SAMPLE / "grocery.csv.gz", "US")
    promoted = origins(SAMPLE / "grocery.csv.gz", "US", SAMPLE / "grocery-promotions.csv.gz")
    runs = {method: (method, plain), "auto": ("auto", plain), "auto with the promotions": ("auto", promoted)}
    with Pool() as pool:
        rows = {
            name: pd.DataFrame(pool.map(partial(score, method=each), cuts)).mean()
            for name, (each, cuts) in runs.items()
        }
    scores = pd.DataFrame(rows).T
    print_table(
        (scores[ERRORS] / scores.loc[method, ERRORS]).assign(covered=scores["95%, 14 days"]), "Method"
    )


if __name__ == "__main__":
    main()
