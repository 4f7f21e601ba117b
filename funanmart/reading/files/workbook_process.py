"""The script that workbooks.py runs: a workbook on standard input becomes batches of rows as JSON lines.

It prints where each sheet starts and ends, and imports nothing of the project, to start quickly.
"""

import json
import os
import re
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time
from itertools import islice
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

TOO_LARGE = 3
AMOUNT = re.compile(r"\D{0,4}[\d.,]+")


def _cell(value: object) -> str | float:
    if type(value) is int:
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, datetime | time):
        return str(value.replace(microsecond=0))
    return str(value)


def _rows(sheet: CalamineSheet) -> Iterator[list[str | float]]:
    """Text and dates merged down several rows are repeated in each. Amounts are not: they would add up."""
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if bottom > top:
            merged.setdefault(top, []).append((left, bottom))
    repeated: dict[int, tuple[str, int]] = {}
    width = sheet.end[1] + 1 if sheet.end else 0
    for number, values in enumerate(sheet.iter_rows()):
        row: list[Any] = [""] * (width - len(values))  # the library leaves out empty columns on the left
        row += [value if type(value) in (str, float) else _cell(value) for value in values]
        for column, (text, bottom) in repeated.items():
            if number <= bottom:
                row[column] = text
        for column, bottom in merged.get(number, ()):
            if column < width and isinstance(row[column], str) and not AMOUNT.fullmatch(row[column]):
                repeated[column] = (row[column], bottom)
        yield row


def main(settings: dict[str, int]) -> None:
    for limit, most in (
        (resource.RLIMIT_AS, settings["memory"]),
        (resource.RLIMIT_CPU, settings["seconds"]),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # a lower limit is in force, or the system has none
            resource.setrlimit(limit, (most, most))
    sys.stdin.buffer.seek(0)
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    if len(book.sheet_names) > settings["sheets"]:
        raise MemoryError
    index, cells = [], 0
    with os.fdopen(settings["output"], "wb") as output:
        for number, about in enumerate(book.sheets_metadata):
            if about.typ != SheetTypeEnum.WorkSheet or not (sheet := book.get_sheet_by_index(number)).end:
                continue
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            cells += height * width
            if cells > settings["cells"]:
                raise MemoryError
            start, rows = output.tell(), _rows(sheet)
            while batch := list(islice(rows, 200)):
                output.write(json.dumps(batch).encode() + b"\n")
                if output.tell() > settings["bytes"]:
                    raise MemoryError
            hidden = about.visible != SheetVisibleEnum.Visible
            place = {"start": start, "end": output.tell(), "height": height, "width": width}
            index.append({"name": about.name, "hidden": hidden, **place})
    print(json.dumps(index))


if __name__ == "__main__":
    try:
        main(json.loads(sys.argv[1]))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except CalamineError as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error).lower() else 1)
