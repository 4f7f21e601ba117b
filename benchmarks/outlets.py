"""Ten outlets by 10,000 products by a year, on PostgreSQL and Redis: seconds, memory and the restock list.

    python benchmarks/outlets.py --database-url postgres://HOST/postgres --redis-url redis://HOST/0

The account must be allowed to create databases: each size gets one of its own, which is dropped afterwards.
Every product is counted in every outlet, so that there are transfers to suggest.
"""

import argparse
import io
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

import psycopg
from scale import MEGABYTE, Figures, memory_watched, print_table, timed
from serving import item_list, serving, write_sales
from visitor import Visitor

OUTLETS, DAYS, REQUESTS = 10, 365, 7
DATABASE = "funanmart_benchmark"


@contextmanager
def new_database(url: str) -> Iterator[str]:
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {DATABASE}")
        try:
            yield urlsplit(url)._replace(path=f"/{DATABASE}").geturl()
        finally:
            server.execute(f"DROP DATABASE {DATABASE} WITH (FORCE)")


def milliseconds(owner: Visitor, path: str) -> float:
    began = time.monotonic()
    owner.get(path)
    return 1000 * (time.monotonic() - began)


def confirm(owner: Visitor, upload: str) -> None:
    owner.confirm(upload)
    owner.wait_for(upload, lambda page: f"{upload}undo/" in page)


def fill(owner: Visitor, sales: Path, products: int, figures: Figures) -> str:
    """Gives the shop's path. In a new installation the outlets' ids start at 1."""
    shop = owner.set_up()
    owner.post(f"{shop}settings/outlets/1/", name="Outlet 0", shares_stock="on")
    for number in range(1, OUTLETS):
        owner.post(f"{shop}settings/outlets/new/", name=f"Outlet {number}", shares_stock="on")
    with timed(figures, "Upload and read"), sales.open("rb") as file:
        upload = owner.upload(shop, file)
        owner.wait_for_preview(upload)
    with timed(figures, "Import"):
        confirm(owner, upload)
    for number in range(OUTLETS):
        owner.get(f"{shop}menu/?outlet={number + 1}")
        upload = owner.upload(shop, io.BytesIO(item_list(products, date.today(), number)))
        owner.wait_for_preview(upload)
        confirm(owner, upload)
    owner.wait_until_idle(shop)
    time.sleep(products / 500)  # for the job that prepares the transfers, which no page shows
    return shop


def time_forecasts(owner: Visitor, shop: str, repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.monotonic()
        owner.post(f"{shop}forecasts/refresh/")
        owner.wait_until_idle(shop)
        seconds.append(time.monotonic() - began)
        if "did not work" in owner.get(f"{shop}jobs/").text:
            raise SystemExit("A forecast failed.")
        time.sleep(seconds[-1] / 5)  # as in `fill`
    return median(seconds)


def time_pages(owner: Visitor, shop: str, figures: Figures) -> None:
    if "To move first" not in owner.get(shop).text:
        raise SystemExit("The restock list suggests no transfer.")
    for name, path in (("Restock list", ""), ("Overview", "overview/"), ("Forecasts", "forecasts/")):
        figures[f"{name} (ms)"] = median(milliseconds(owner, shop + path) for _ in range(REQUESTS))
    after_counts = []
    for quantity in range(REQUESTS):
        owner.post(
            f"{shop}stock/1/",
            kind="count",
            quantity=quantity + 1,
            confirmed=quantity + 1,
            day=date.today(),
            outlet=1,
        )
        after_counts.append(milliseconds(owner, f"{shop}?outlet=2"))
    figures["Restock list after a count in another outlet (ms)"] = median(after_counts)


def measure(folder: Path, products: int, options: argparse.Namespace) -> Figures:
    sales = folder / "sales.csv"
    figures: Figures = {"Lines (thousands)": write_sales(sales, products, DAYS, OUTLETS) / 1000}
    figures["File (MB)"] = sales.stat().st_size / MEGABYTE
    with new_database(options.database_url) as url:
        services = {"DATABASE_URL": url, "REDIS_URL": options.redis_url}
        with (
            serving(folder / "data", FUNANMART_WORKER_PROCESSES="2", **services) as (owner, pid),
            memory_watched(figures, pid),
        ):
            shop = fill(owner, sales, products, figures)
            figures["Forecast, two workers (s)"] = time_forecasts(owner, shop, options.repeats)
            time_pages(owner, shop, figures)
        with serving(folder / "data", FUNANMART_WORKER_PROCESSES="1", **services) as (owner, _):
            owner.sign_in()
            figures["Forecast, one worker (s)"] = time_forecasts(owner, shop, options.repeats)
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--database-url", required=True)
    parser.add_argument("--redis-url", required=True)
    parser.add_argument("--products", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--repeats", type=int, default=1, help="of each timed forecast")
    options, columns = parser.parse_args(), {}
    for products in options.products:
        with tempfile.TemporaryDirectory() as folder:
            columns[f"{products:,} products"] = measure(Path(folder), products, options)
    print_table(f"{OUTLETS} outlets", columns)


if __name__ == "__main__":
    main()
