"""Twenty people use a shop while its forecast is made again and again: errors and response times.

    python benchmarks/load.py

Each is signed in, opens pages and saves counts, and pauses about a second between requests. Exits with an
error if any request fails.
"""

import argparse
import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests
from serving import serving, write_sales
from visitor import Visitor

DAYS = 365
PAGES = {
    "Restock list": "",
    "Search": "?q=Product+{product}",
    "Shop's forecast": "forecasts/",
    "Product's forecast": "forecasts/products/{product}/",
    "Uploads": "sales/",
    "Progress": "jobs/",
}
COUNT = "Saving a count, then the list"
Request = tuple[str, float, str]  # what, seconds, and the error if there was one


def use(visitor: Visitor, shop: str, seed: int, options: argparse.Namespace, until: float) -> list[Request]:
    choices, made = random.Random(seed), []
    while time.monotonic() < until:
        time.sleep(choices.uniform(0, 2 * options.pause))
        # In a new installation the ids start at 1. A few of the slowest products never sell.
        what, product = choices.choice([*PAGES, COUNT]), choices.randint(1, options.products // 2)
        began, error = time.monotonic(), ""
        try:
            if what == COUNT:
                visitor.post(f"{shop}restock/{product}/count/", quantity=choices.randint(1, 50))
            else:
                visitor.get(shop + PAGES[what].format(product=product))
        except requests.RequestException as failure:
            error = str(failure)
        made.append((what, time.monotonic() - began, error))
    return made


def measure(folder: Path, options: argparse.Namespace) -> tuple[list[Request], int]:
    """The requests, and the number of forecasts that were made meanwhile."""
    write_sales(folder / "sales.csv", options.products, DAYS)
    services = {"DATABASE_URL": options.database_url, "REDIS_URL": options.redis_url}
    with serving(folder / "data", **services) as (owner, _), (folder / "sales.csv").open("rb") as file:
        shop = owner.set_up()
        upload = owner.upload(shop, file)
        owner.wait_for_preview(upload)
        owner.confirm(upload)
        owner.wait_until_idle(shop)
        visitors = [Visitor(owner.base_url) for _ in range(options.users)]
        for visitor in visitors:
            visitor.sign_in()
        until, runs = time.monotonic() + options.seconds, 0
        with ThreadPoolExecutor(options.users) as pool:
            users = [pool.submit(use, one, shop, seed, options, until) for seed, one in enumerate(visitors)]
            while time.monotonic() < until:
                owner.post(f"{shop}forecasts/refresh/")
                owner.wait_until_idle(shop)
                if "did not work" in owner.get(f"{shop}jobs/").text:
                    raise SystemExit("A forecast failed.")
                runs += 1
        return [request for user in users for request in user.result()], runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--products", type=int, default=1000)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--pause", type=float, default=1, help="mean seconds between one user's requests")
    parser.add_argument("--database-url", default="", help="an empty PostgreSQL database; default: SQLite")
    parser.add_argument("--redis-url", default="")
    with tempfile.TemporaryDirectory() as folder:
        made, runs = measure(Path(folder), parser.parse_args())
    times = defaultdict(list)
    for what, seconds, _ in sorted(made):
        times[what].append(1000 * seconds)
    times["All"] = [1000 * seconds for _, seconds, _ in made]
    print("| Request | Count | Median (ms) | 95th percentile (ms) | Slowest (ms) |\n|---|--:|--:|--:|--:|")
    for what, taken in times.items():
        median, high, slowest = np.percentile(taken, [50, 95, 100])
        print(f"| {what} | {len(taken)} | {median:.0f} | {high:.0f} | {slowest:.0f} |")
    errors = [error for _, _, error in made if error]
    print(f"\nForecasts made meanwhile: {runs}. Failed requests: {len(errors)}.")
    if errors:
        raise SystemExit(errors[0])


if __name__ == "__main__":
    main()
