"""How long uploads that touch 10,000 products take, and how long others wait to write meanwhile.

    python benchmarks/imports.py

Times each from sending the file until it is imported, without the forecast that follows.
Exits with an error if one takes more than ten seconds.
"""

import io
import sqlite3
import tempfile
import threading
import time
from contextlib import closing
from datetime import date
from pathlib import Path

from serving import item_list, serving
from visitor import Visitor

PRODUCTS, LIMIT_SECONDS = 10_000, 10


def renaming_sales() -> bytes:
    rows = (f"{date.today()},P{n:05},Product {n} baru,1" for n in range(PRODUCTS))
    return "\n".join(["Date,Product code,Product name,Quantity", *rows]).encode()


def moving_categories() -> bytes:
    return "\n".join(
        ["Code,Category", *(f"P{n:05},Zone {n % 7} > Bay {n % 50}" for n in range(PRODUCTS))]
    ).encode()


def wait_for_the_lock(database: Path, done: threading.Event, waits: list[float]) -> None:
    with closing(sqlite3.connect(database, timeout=120, isolation_level=None)) as connection:
        while not done.wait(0.05):
            began = time.perf_counter()
            connection.executescript("BEGIN IMMEDIATE; ROLLBACK")
            waits.append(time.perf_counter() - began)


def time_import(owner: Visitor, shop: str, database: Path, content: bytes) -> tuple[float, float]:
    """Seconds in all, and the longest wait for SQLite's write lock."""
    done, waits = threading.Event(), list[float]()
    watcher = threading.Thread(target=wait_for_the_lock, args=(database, done, waits))
    watcher.start()
    began = time.perf_counter()
    try:
        upload = owner.upload(shop, io.BytesIO(content))
        owner.wait_for_preview(upload)
        owner.post(f"{upload}confirm/", takes_doubted_stock="on")
        owner.wait_for(upload, lambda page: f"{upload}undo/" in page)
        seconds = time.perf_counter() - began
    finally:
        done.set()
        watcher.join()
    owner.wait_until_idle(shop)
    return seconds, max(waits)


def main() -> None:
    uploads = {
        "An item list of new products": item_list(PRODUCTS, date.today()),
        "A later list, to refresh the stock": item_list(PRODUCTS, date.today(), seed=1),
        "A list that moves every product to another category": moving_categories(),
        "Sales that rename every product": renaming_sales(),
    }
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as (owner, _):
        shop, database = owner.set_up(), Path(folder) / "funanmart.sqlite3"
        times = {name: time_import(owner, shop, database, content) for name, content in uploads.items()}
    print("| Upload | Seconds | Longest wait to write (s) |\n|---|--:|--:|")
    for name, (seconds, wait) in times.items():
        print(f"| {name} | {seconds:.1f} | {wait:.1f} |")
    if max(seconds for seconds, _ in times.values()) > LIMIT_SECONDS:
        raise SystemExit(f"An upload took more than {LIMIT_SECONDS} seconds.")


if __name__ == "__main__":
    main()
