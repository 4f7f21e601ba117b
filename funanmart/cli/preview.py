"""`funanmart preview`: daily sales as CSV on standard output, and how they were read on standard error."""

import argparse
import io
import os
import sys
from collections import Counter
from collections.abc import Iterator

from funanmart import category_paths
from funanmart.cli import sales_file
from funanmart.csv_text import write_csv
from funanmart.reading import ColumnRole, SalesFile

LISTED_PER_REASON = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sales_file.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    sales = sales_file.read(arguments)
    print(*_account(sales), sep="\n", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        write_csv(sys.stdout, ["date", "code", "name", "category", "quantity"], _rows(sales))
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _rows(sales: SalesFile) -> Iterator[tuple[object, ...]]:
    labels = [
        (product.code, product.name, category_paths.join(product.category)) for product in sales.products
    ]
    days = sales.daily["date"].to_numpy().astype("datetime64[D]").tolist()
    for day, product, units in zip(days, sales.daily["product"], sales.daily["quantity"], strict=True):
        yield (day, *labels[product], int(units) if units.is_integer() else units)


def _account(sales: SalesFile) -> Iterator[str]:
    listed: Counter[str] = Counter()
    for row in sales.left_out.rows:
        listed[row.reason.text] += 1
        if listed[row.reason.text] <= LISTED_PER_REASON:
            cells = ", ".join(filter(None, (row.date, row.product, row.quantity)))
            sheet = f" of {row.sheet}" if len(sales.layout.sheets) > 1 else ""
            yield f"  line {row.line}{sheet}: {row.reason} {cells}".rstrip()
    used = [
        column for column in sales.layout.columns if column.role not in (ColumnRole.IGNORE, ColumnRole.ACROSS)
    ]
    yield "Columns: " + ", ".join(f"{c.position + 1}={c.role} ({c.header})" for c in used)
    days, units = sales.daily["date"], sales.daily["quantity"].sum()
    yield (
        f"From {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}. "
        f"Lines: {sales.lines}. Products: {len(sales.products)}. Units: {units:.10g}."
    )
