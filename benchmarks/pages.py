"""How long every page takes, with the sample and with 10,000 products.

    python benchmarks/pages.py

Follows the links from the restock list, as the owner, and asks for each kind of page seven times.
Exits with an error if a median is over its limit.
"""

import argparse
import html
import io
import re
import statistics
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import urljoin

from serving import item_list, serving, write_sales
from visitor import Visitor

REPEATS = 7
DAYS = 365
SAMPLE_LIMIT_MS, LARGE_LIMIT_MS = 200, 500


def open_sample(owner: Visitor) -> str:
    shop = owner.post("/sample/").url.removeprefix(owner.base_url)
    owner.wait_until_idle(shop)
    owner.post(f"{shop}accuracy/check/")
    owner.wait_for(f"{shop}accuracy/", lambda page: "data-polls" not in page)
    return shop


def fill_large_shop(owner: Visitor, shop: str, folder: Path, products: int) -> None:
    """Every product has a cost, one of twenty suppliers and a count from two weeks ago."""
    write_sales(folder / "sales.csv", products, DAYS)
    with (folder / "sales.csv").open("rb") as file:
        owner.import_file(shop, file)
    counted = date.today() - timedelta(days=14)
    owner.import_file(shop, io.BytesIO(item_list(products, counted)))
    if not any(row["order"] not in ("", "0") for row in owner.table(f"{shop}restock/download/")):
        raise SystemExit("The counts did not go in.")


def time_pages(owner: Visitor, shop: str) -> dict[str, float]:
    """Median milliseconds by address, with ids and query values taken out."""
    medians: dict[str, float] = {}
    pending, seen = [shop], set()
    for path in pending:
        kind = re.sub(r"=[^&]*", "", re.sub(r"/\d+/", "/N/", path.removeprefix(shop[:-1])))
        if kind in seen or "download" in kind or kind.count("&"):
            continue
        seen.add(kind)
        page = owner.get(path)
        if page.headers["Content-Type"].startswith("text/html"):
            medians[kind] = statistics.median(milliseconds(owner, path) for _ in range(REPEATS))
            links = (urljoin(path, html.unescape(link)) for link in re.findall(r'href="([^"#]+)', page.text))
            pending.extend(link for link in links if link.startswith(shop))
    return medians


def milliseconds(owner: Visitor, path: str) -> float:
    began = time.perf_counter()
    owner.get(path)
    return 1000 * (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--products", type=int, default=10_000)
    products = parser.parse_args().products
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder) / "data") as (owner, _):
        shop = owner.set_up()
        sample = time_pages(owner, open_sample(owner))
        fill_large_shop(owner, shop, Path(folder), products)
        large = time_pages(owner, shop)
    print(f"| Page | Sample (ms) | {products:,} products (ms) |\n|---|--:|--:|")
    for kind in sorted(sample | large, key=lambda kind: -large.get(kind, sample.get(kind, 0))):
        cells = (f"{times[kind]:.0f}" if kind in times else "" for times in (sample, large))
        print(f"| `{kind}` | {' | '.join(cells)} |")
    if max(sample.values()) > SAMPLE_LIMIT_MS or max(large.values()) > LARGE_LIMIT_MS:
        raise SystemExit(f"A page is over {SAMPLE_LIMIT_MS} ms or {LARGE_LIMIT_MS} ms.")


if __name__ == "__main__":
    main()
