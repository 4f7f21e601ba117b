"""What the scale and load benchmarks share: invented sales, and a `funanmart serve` of their own."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from visitor import Visitor

PATIENCE_SECONDS = 1800
WEEKDAY_LEVELS = (0.9, 0.85, 0.9, 0.95, 1.05, 1.25, 1.1)
FUNANMART = [sys.executable, "-m", "funanmart"]


def write_sales(path: Path, products: int, days: int, outlets: int = 1) -> int:
    """A few fast sellers and many slow ones, up to yesterday. Gives the number of lines."""
    random = np.random.default_rng(1)
    rates = random.lognormal(-1.2, 1.3, products)
    names = [f"P{n:05},Product {n},Aisle {n % 20},Shelf {n % 20}-{n // 20 % 10}" for n in range(products)]
    lines = 0
    with path.open("w") as file:
        file.write(
            "Date,Product code,Product name,Category,Subcategory,Quantity,Line total"
            + ",Outlet" * (outlets > 1)
            + "\n"
        )
        for back in range(days, 0, -1):
            day = date.today() - timedelta(days=back)
            season = 1 + 0.15 * np.sin(2 * np.pi * day.toordinal() / 365.25)
            for end in [f",Outlet {n}" for n in range(outlets)] if outlets > 1 else [""]:
                units = random.poisson(rates * season * WEEKDAY_LEVELS[day.weekday()]).tolist()
                sold = np.flatnonzero(units).tolist()
                file.writelines(
                    f"{day},{names[n]},{units[n]},{units[n] * (2 + n % 30) * 500}{end}\n" for n in sold
                )
                lines += len(sold)
    return lines


def item_list(products: int, counted: date, seed: int = 0) -> bytes:
    """For the products of `write_sales`, each with a barcode, a cost, a stock and one of twenty suppliers."""
    header = "Code,Barcode,Name,Category,Supplier,Pack size,Cost,Stock,Counted on"
    rows = (
        f"P{n:05},899{n:010},Product {n},Aisle {n % 20},"
        f"Supplier {n % 20},6,{(2 + n % 30) * 400},{(n + 7 * seed) % 40},{counted}"
        for n in range(products)
    )
    return "\n".join([header, *rows]).encode()


def environment(data_dir: Path, **variables: str) -> dict[str, str]:
    """Never the caller's own installation."""
    apart = {"DATABASE_URL": "", "REDIS_URL": "", "FUNANMART_DATA_DIR": str(data_dir)}
    return {**os.environ, **apart, "FUNANMART_LOG_LEVEL": "warning", **variables}


@contextmanager
def serving(data_dir: Path, **variables: str) -> Iterator[tuple[Visitor, int]]:
    """A visitor and the server's process id, once a worker is up."""
    command = [*FUNANMART, "serve", "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment(data_dir, **variables)
    ) as server:
        try:
            address = server.stdout and re.search(r"http://[^/]+", server.stdout.readline())
            if not address:
                raise SystemExit("funanmart serve did not start")
            visitor = Visitor(address[0], PATIENCE_SECONDS)
            visitor.wait_until_healthy()
            yield visitor, server.pid
        finally:
            server.terminate()
