"""What the commands that work on an installation's data have in common."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from funanmart.startup import start_django


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help="where everything is kept")


@contextmanager
def opened(data_dir: Path | None = None) -> Iterator[None]:
    """Load Django, and put a failure of the database in one line."""
    if data_dir:
        os.environ["FUNANMART_DATA_DIR"] = str(data_dir.resolve())
    start_django()
    from django.db import Error, connection

    try:
        yield
    except Error as error:
        place = connection.settings_dict["NAME"] if connection.vendor == "sqlite" else "DATABASE_URL"
        cause = str(error).partition("\n")[0]
        raise SystemExit(f"funanmart: cannot use the database at {place}: {cause}") from None
