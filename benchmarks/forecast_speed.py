"""Times `funanmart forecast` beside a baseline command, and on ten times the products.

    python benchmarks/forecast_speed.py --baseline "python paper_pipeline.py"

Each command runs as a whole process with the arguments SALES --horizon 14 --output-dir DIR. Run it on an
idle machine. It exits with 1 if a target is missed.
"""

import argparse
import csv
import gzip
import os
import platform
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SAMPLE = Path(__file__).resolve().parent.parent / "funanmart" / "sample" / "grocery.csv.gz"
FUNANMART = [sys.executable, "-m", "funanmart", "forecast"]
TIMES_THE_PRODUCTS = 10


@dataclass(frozen=True)
class Timing:
    wall: float
    cpu: float
    megabytes: float  # the peak of the largest process


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--baseline", type=shlex.split, metavar="COMMAND", help="the command to compare with")
    parser.add_argument("--repeats", type=int, default=3, help="the median counts (default: 3)")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = {"funanmart": (FUNANMART, SAMPLE), "ten times the products": (FUNANMART, enlarge(folder))}
        if arguments.baseline:
            runs["baseline"] = (arguments.baseline, SAMPLE)
        # Taking turns spreads any change in the machine's speed over all commands.
        rounds = [
            {name: measure(*run, folder) for name, run in runs.items()} for _ in range(arguments.repeats)
        ]
    timings = {name: median([one[name] for one in rounds]) for name in runs}

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Run | Wall time, s | CPU time, s | Peak memory, MB |\n|---|---|---|---|")
    for name, timing in timings.items():
        print(f"| {name} | {timing.wall:.1f} | {timing.cpu:.1f} | {timing.megabytes:.0f} |")
    ours, large = timings["funanmart"], timings["ten times the products"]
    checks = [
        ("peak memory, MB", ours.megabytes, 1000.0),
        ("ten times the products, times the wall time", large.wall / ours.wall, 12),
        ("ten times the products, peak memory, MB", large.megabytes, 3000),
    ]
    if arguments.baseline:
        checks.append(("share of the baseline's wall time", ours.wall / timings["baseline"].wall, 0.1))
    print()
    for name, value, limit in checks:
        print(f"{name}: {value:.2f}, at most {limit:g}: {'met' if value <= limit else 'MISSED'}")
    sys.exit(any(value > limit for _, value, limit in checks))


def enlarge(folder: Path) -> Path:
    """The sample with each product copied under new codes and names.

    Streamed, because a child's peak memory starts from what this process holds.
    """
    path = folder / "large.csv.gz"
    with gzip.open(SAMPLE, "rt", encoding="utf-8") as source, gzip.open(path, "wt", 1, "utf-8") as target:
        lines, writer = csv.reader(source), csv.writer(target, lineterminator="\n")
        writer.writerow(next(lines))
        for code, name, *rest in lines:
            writer.writerows(
                [f"{code}-{copy}", f"{name} {copy}", *rest] for copy in range(TIMES_THE_PRODUCTS)
            )
    return path


def measure(command: list[str], sales: Path, folder: Path) -> Timing:
    began = time.perf_counter()
    process = subprocess.Popen([*command, str(sales), "--horizon", "14", "--output-dir", str(folder / "out")])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{shlex.join(command)} exited with {process.returncode}")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Timing(
        time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6
    )


def median(timings: list[Timing]) -> Timing:
    return Timing(
        statistics.median(timing.wall for timing in timings),
        statistics.median(timing.cpu for timing in timings),
        max(timing.megabytes for timing in timings),
    )


if __name__ == "__main__":
    main()
