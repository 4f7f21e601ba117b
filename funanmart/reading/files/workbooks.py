"""XLSX, XLS and ODS, read in a process of their own.

The workbook library holds a sheet as one full grid, so two far-apart cells in a tiny file can ask for any
amount of memory, and it ends its process when that is refused.
"""

import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO

from funanmart.reading import limits, refusals
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.refusals import refusal
from funanmart.reading.values.cells import Row, excerpt

SCRIPT = Path(__file__).with_name("workbook_process.py")
TOO_LARGE = (3, -signal.SIGABRT, -signal.SIGKILL, -signal.SIGXCPU)


def open_workbook(file: IO[bytes], stack: ExitStack) -> list[Sheet]:
    # A file without a name, so that no copy of the cells outlives this process.
    rows = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    settings = {
        "output": rows.fileno(),
        "memory": limits.MAX_WORKBOOK_MEMORY,
        "seconds": limits.MAX_WORKBOOK_SECONDS,
        "cells": limits.MAX_WORKBOOK_CELLS,
        "sheets": limits.MAX_SHEETS,
        "bytes": limits.MAX_UNPACKED_BYTES,
    }
    command = [sys.executable, "-P", str(SCRIPT), json.dumps(settings)]
    done = subprocess.run(command, stdin=file, capture_output=True, pass_fds=[rows.fileno()], check=False)
    if done.returncode:
        raise refusal(refusals.TOO_LARGE_WORKBOOK if done.returncode in TOO_LARGE else refusals.DAMAGED)
    sheets = json.loads(done.stdout)
    if not sheets:
        raise refusal(refusals.EMPTY)
    if max(sheet["width"] for sheet in sheets) > limits.MAX_COLUMNS:
        raise refusal(refusals.TOO_MANY_COLUMNS, limit=limits.MAX_COLUMNS)
    return [
        Sheet(partial(_rows, rows, s["start"], s["end"]), s["height"], excerpt(s["name"]), s["hidden"])
        for s in sheets
    ]


def _rows(file: IO[bytes], start: int, end: int) -> Iterator[Row]:
    while start < end:
        file.seek(start)
        batch = file.readline()
        start += len(batch)
        yield from json.loads(batch)
