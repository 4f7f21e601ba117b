"""The arguments that every command which reads a sales file shares."""

import argparse
import sys
from pathlib import Path

from funanmart.sales.reading import SalesFile, read_sales


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sales", type=Path, metavar="SALES", help="the till's export")


def read(arguments: argparse.Namespace) -> SalesFile:
    sales = read_sales(arguments.sales)
    for note in sales.notes:
        print(note, file=sys.stderr)
    return sales
