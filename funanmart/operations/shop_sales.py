"""A shop's daily sales as CSV that the importer reads back."""

import csv
import io
import math
from collections.abc import Iterator
from functools import lru_cache

from funanmart import category_paths
from funanmart.catalog.tree import Tree
from funanmart.csv_text import as_key, as_text
from funanmart.reading import limits
from funanmart.sales import ledger
from funanmart.shops.models import Shop

HEADER = "\ufeffDate,Product code,Product name,Category,Quantity,Line total"
# Within what the importer takes, and what Excel can open.
LINES_PER_FILE = min(1_000_000, limits.MAX_LINES)
BYTES_PER_FILE = limits.MAX_FILE_BYTES // 2


def header(shop: Shop) -> bytes:
    return f"{HEADER}{',Outlet' if shop.has_outlets else ''}\r\n".encode()


def numbered_days(shop: Shop) -> Iterator[tuple[int, bytes]]:
    """Each day's lines, with the number of the file that they go in. No outlet's day is split."""
    products = _product_cells(shop)
    number, lines, size, previous = 1, 0, 0, None
    for end, (day, *arrays) in _by_outlet(shop):
        sold, units, revenue = (array.tolist() for array in arrays)
        start = day.isoformat()
        content = "".join(
            f"{start},{products[pk]},{_number(quantity)},{_number(money)}{end}\r\n"
            for pk, quantity, money in zip(sold, units, revenue, strict=True)
            if pk in products
        ).encode()
        full = lines + len(sold) > LINES_PER_FILE or size + len(content) > BYTES_PER_FILE
        if full and previous not in (None, day):
            number, lines, size = number + 1, 0, 0
        lines, size, previous = lines + len(sold), size + len(content), day
        yield number, content


def _by_outlet(shop: Shop) -> Iterator[tuple[str, ledger.StoredDay]]:
    """With what follows the amount on each of the day's lines."""
    for outlet in shop.outlets.all():
        end = f",{_cells([as_text(str(outlet))])}" if shop.has_outlets else ""
        yield from ((end, day) for day in ledger.in_force(outlet))


def _cells(texts: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(texts)
    return line.getvalue().removesuffix("\r\n")


def _product_cells(shop: Shop) -> dict[int, str]:
    """As the till knows each product, so that a new upload finds it again, and in today's category."""
    tree, cells = Tree(shop), {}
    listed = shop.products.values_list("pk", "code", "code_from_file", "till_name", "category")
    for pk, code, code_from_file, name, category in listed:
        path = category_paths.join(tree.names_down_to(category))
        cells[pk] = _cells([as_key(code) if code_from_file else "", as_text(name), as_text(path)])
    return cells


@lru_cache(maxsize=4096)
def _number(value: float) -> str:
    if math.isnan(value):
        return ""
    text = f"{value:.6f}".rstrip("0").rstrip(".")
    return f"{text}0" if text[-4:-3] == "." else text  # "1.125" could be read as over a thousand
