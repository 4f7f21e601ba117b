"""From upload to restock list through `funanmart serve`: seconds, peak memory and disk.

    python benchmarks/scale.py

Runs a tenth of the products with two worker processes, to show the growth, and then all of them with
two processes and with one. Each run has a new installation.
"""

import argparse
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from serving import FUNANMART, environment, serving, write_sales

MEGABYTE = 2**20
Figures = dict[str, float]


@contextmanager
def timed(figures: Figures, name: str) -> Iterator[None]:
    began = time.monotonic()
    yield
    figures[f"{name} (s)"] = time.monotonic() - began


@contextmanager
def memory_watched(figures: Figures, pid: int) -> Iterator[None]:
    """Resident memory, five times a second. The sum counts shared libraries once for each process."""
    samples: list[list[int]] = []
    stop = threading.Event()

    def watch() -> None:
        top = psutil.Process(pid)
        while not stop.wait(0.2):
            with suppress(psutil.NoSuchProcess):
                samples.append([one.memory_info().rss for one in (top, *top.children(recursive=True))])

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    yield
    stop.set()
    watcher.join()
    figures["Peak of the largest process (MB)"] = max(map(max, samples)) / MEGABYTE
    figures["Peak of all processes (MB)"] = max(map(sum, samples)) / MEGABYTE


def measure(folder: Path, products: int, days: int, processes: int) -> Figures:
    sales, data_dir = folder / "sales.csv", folder / "data"
    figures: Figures = {"Lines (thousands)": write_sales(sales, products, days) / 1000}
    with serving(data_dir, FUNANMART_WORKER_PROCESSES=str(processes)) as (owner, pid):
        shop = owner.set_up()
        with memory_watched(figures, pid):
            with timed(figures, "Upload to restock list"):
                with timed(figures, "- upload and read"), sales.open("rb") as file:
                    upload = owner.upload(shop, file)
                    owner.wait_until_idle(shop)
                with timed(figures, "- import"):
                    owner.confirm(upload)
                    owner.wait_for(upload, lambda page: f"{upload}undo/" in page)
                with timed(figures, "- forecast"):
                    owner.wait_until_idle(shop)
                with timed(figures, "- restock list"):
                    if "Product " not in owner.get(shop).text:
                        raise SystemExit("The restock list shows no product.")
            with timed(figures, "Forecast again"):
                owner.post(f"{shop}forecasts/refresh/")
                owner.wait_until_idle(shop)
            with timed(figures, "Download of the shop"):
                owner.get(f"{shop}settings/data/download/")
        with timed(figures, "Backup"):
            command = [*FUNANMART, "backup", str(folder / "backup.zip")]
            subprocess.run(command, env=environment(data_dir), stdout=subprocess.DEVNULL, check=True)
    figures["Database with two runs (MB)"] = (data_dir / "funanmart.sqlite3").stat().st_size / MEGABYTE
    figures["Backup (MB)"] = (folder / "backup.zip").stat().st_size / MEGABYTE
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--products", type=int, default=10_000)
    parser.add_argument("--days", type=int, default=730)
    size = parser.parse_args()
    columns = {}
    for products, processes in ((size.products // 10, 2), (size.products, 2), (size.products, 1)):
        with tempfile.TemporaryDirectory() as folder:
            title = f"{products:,} products, {processes} × worker"
            columns[title] = measure(Path(folder), products, size.days, processes)
    print_table(f"{size.days} days", columns)


def print_table(title: str, columns: dict[str, Figures]) -> None:
    print(f"| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name in next(iter(columns.values())):
        print(f"| {name} | {' | '.join(f'{figures[name]:,.1f}' for figures in columns.values())} |")


if __name__ == "__main__":
    main()
