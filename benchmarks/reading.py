"""Time and peak memory of reading the grocery, ten times its lines, and files at and past the limits.

    python benchmarks/reading.py

Each file is read in a fresh process. Exits with an error if a target is missed.
"""

import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from importlib.resources import files
from itertools import islice
from pathlib import Path
from typing import Any

from funanmart.reading import UnreadableError, limits, read_sales

GROCERY = Path(str(files("funanmart.sample") / "grocery.csv.gz"))


def grocery_copies() -> Iterator[str]:
    """The header, then the grocery again and again: over four years, and then under new product codes."""
    header, *lines = gzip.decompress(GROCERY.read_bytes()).decode().splitlines(keepends=True)
    yield header
    for copy in range(100):
        for line in lines:
            yield f"{copy // 4}-{line.replace(',2017-', f',{2017 + copy % 4}-')}"


def within_size(lines: Iterable[str]) -> Iterator[str]:
    size = 0
    for line in lines:
        size += len(line.encode())
        if size > limits.MAX_UNPACKED_BYTES:
            return
        yield line


def widest_history() -> Iterator[str]:
    """As many lines and products as are allowed, each line on a product and day of its own."""
    yield "Date,SKU,Item,Qty\n"
    days = limits.MAX_PRODUCT_DAYS // limits.MAX_PRODUCTS
    for number in range(limits.MAX_LINES):
        day, product = (
            date(2020, 1, 1) + timedelta(number * days // limits.MAX_LINES),
            number % limits.MAX_PRODUCTS,
        )
        yield f"{day} 09:{number % 60:02},{product},Product {product},1\n"


def write(path: Path, lines: Iterable[str]) -> Path:
    with gzip.open(path, "wt", compresslevel=1, encoding="utf-8") as file:
        file.writelines(lines)
    return path


def read_here(path: Path) -> dict[str, Any]:
    start, cpu = time.perf_counter(), time.process_time()
    try:
        lines = read_sales(path).lines
    except UnreadableError:
        lines = 0
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / limits.MEGABYTE
    return {"lines": lines, "seconds": seconds, "cpu": cpu, "peak": peak}


def measure(name: str, path: Path) -> dict[str, Any]:
    done = subprocess.run([sys.executable, __file__, str(path)], capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    lines = f"{result['lines']:,}" if result["lines"] else "refused"
    print(
        f"| {name} | {lines} | {result['seconds']:.1f} | {result['cpu']:.1f} | {result['peak']:.0f} |",
        flush=True,
    )
    return result


def main() -> None:
    print("| File | Lines | Seconds | Processor seconds | Peak MB |\n|---|--:|--:|--:|--:|")
    once = measure("The grocery", GROCERY)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sales.csv.gz"
        tenfold = measure(
            "Ten times its lines", write(path, islice(grocery_copies(), 10 * once["lines"] + 1))
        )
        most = measure("Its lines, up to the limit of size", write(path, within_size(grocery_copies())))
        widest = measure("At the limits of lines and products", write(path, widest_history()))
        beyond = measure(
            "Twice the limit of lines", write(path, ["2026-05-13,Tea,1\n" * 1000] * (limits.MAX_LINES // 500))
        )
    targets = {
        "the grocery in under 5 s": once["seconds"] < 5,
        "ten times its lines in at most 12 times as long": tenfold["seconds"] <= 12 * once["seconds"],
        "ten times its lines in under 1.5 GB": tenfold["peak"] < 1500,
        "every line read at the limits": most["lines"] > 0 and widest["lines"] == limits.MAX_LINES,
        "a refusal past the limit": not beyond["lines"],
    }
    if missed := [target for target, met in targets.items() if not met]:
        raise SystemExit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(read_here(Path(sys.argv[1]))))
    else:
        main()
