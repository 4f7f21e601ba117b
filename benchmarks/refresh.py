"""From uploading one more day to the fresh restock list, in a running `funanmart serve`.

    python benchmarks/refresh.py [--products 10000]

The shop is the shipped grocery, or else a year of invented sales. The time holds the upload, its preview,
the import, the forecast and the list's page, and none of the owner's own.
"""

import argparse
import csv
import gzip
import io
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from serving import serving, write_sales
from visitor import Visitor

GROCERY = Path(__file__).resolve().parent.parent / "funanmart" / "sample" / "grocery.csv.gz"
DAYS = 5  # uploaded one by one
POLL_SECONDS = 0.1


def files(text: str, date_column: int) -> list[io.BytesIO]:
    """All but the last days in one file, and then a file for each."""
    header, *lines = text.splitlines(keepends=True)
    by_day = defaultdict(list)
    for line, cells in zip(lines, csv.reader(lines), strict=True):
        by_day[cells[date_column][:10]].append(line)
    days = ["".join(by_day[day]) for day in sorted(by_day)]
    return [io.BytesIO((header + part).encode()) for part in ("".join(days[:-DAYS]), *days[-DAYS:])]


def seconds(owner: Visitor, shop: str, file: io.BytesIO) -> float:
    began = time.monotonic()
    owner.import_file(shop, file)
    if "out of date" in owner.get(shop).text:
        raise SystemExit("The restock list is not from the new forecast.")
    return time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--products", type=int)
    products = parser.parse_args().products
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if products:
            write_sales(folder / "sales.csv", products, 365)
            first, *days = files((folder / "sales.csv").read_text(), 0)
        else:
            first, *days = files(gzip.decompress(GROCERY.read_bytes()).decode(), 2)
        with serving(folder / "data") as (owner, _):
            owner.poll_seconds = POLL_SECONDS
            shop = owner.set_up()
            owner.import_file(shop, first)
            times = [seconds(owner, shop, day) for day in days]
    print(f"Median {statistics.median(times):.2f} s, of {', '.join(f'{each:.2f}' for each in times)}")


if __name__ == "__main__":
    main()
