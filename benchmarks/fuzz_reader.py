"""Coverage-guided fuzzing of `read_file`, starting from the files of the reader's tests.

    pip install atheris
    python benchmarks/fuzz_reader.py -max_total_time=180

Every input must give sales, an item list or a clear refusal. Any other is saved as `crash-*` in the current
folder, and ends the run. Give such a file as the argument to run it again. The options are libFuzzer's.
"""

import ast
import inspect
import io
import json
import sys
import tempfile
import warnings
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import atheris
import numpy as np
import pandas as pd  # noqa: F401 - loaded here, so that it is not instrumented
import xlsxwriter

with atheris.instrument_imports(include=["funanmart"]):
    from funanmart.reading import ALL, ReadOptions, SalesFile, ShopFacts, UnreadableError, read_file
    from funanmart.wording import Message

TESTS = Path(__file__).parent.parent / "tests" / "reading"
SHOP = ShopFacts("Toko", True, date(2026, 12, 31))
# With the commonest questions answered, more inputs reach the later steps.
OPTIONS = ReadOptions(date_order="dmy", outlets=(ALL,), old_names={ALL: "replaced"})
AS_WORKBOOK = b"\x01"  # marks CSV that is put into a workbook first, since a mutated ZIP file seldom opens


def seeds() -> Iterator[bytes]:
    """The tills' files, and every table that is written out in a test."""
    yield from (path.read_bytes() for path in (TESTS / "tills").iterdir() if path.suffix != ".json")
    for path in TESTS.glob("test_*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and "\n" in node.value:
                yield inspect.cleandoc(node.value).encode(errors="replace")
    yield AS_WORKBOOK + (TESTS / "tills" / "five-columns.csv").read_bytes()


def as_workbook(text: str) -> bytes:
    file = io.BytesIO()
    options = {
        "in_memory": True,
        "strings_to_numbers": True,
        "nan_inf_to_errors": True,
        "strings_to_urls": False,
    }
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(text.splitlines()):
            sheet.write_row(number, 0, line.split(","))
    return file.getvalue()


def check(path: Path, content: bytes) -> None:
    is_workbook = content.startswith(AS_WORKBOOK)
    path.write_bytes(as_workbook(content[1:].decode(errors="ignore")) if is_workbook else content)
    said: list[Message]
    try:
        read = read_file(path, SHOP, OPTIONS)
    except UnreadableError as error:
        said = [error.message, *(choice.label for choice in getattr(error, "choices", ()))]
    else:
        if isinstance(read, SalesFile):
            said = [*read.notes, *read.mismatches]
            assert np.isfinite(read.daily["quantity"]).all()
            assert not np.isinf(read.daily["revenue"]).any()
            assert all(product.code and product.name for product in read.products)
            assert len({product.code for product in read.products}) == len(read.products)
        else:
            said = [*read.notes, *(problem.reason for problem in read.problems)]
    for message in said:
        json.dumps(message.to_json(), allow_nan=False)  # as the database stores it
        quoted = [value for name, value in message.values.items() if f"“%({name})s”" in message.text]
        assert "" not in quoted, message


def main() -> None:
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder) / "corpus"
        corpus.mkdir()
        for number, content in enumerate(seeds()):
            (corpus / str(number)).write_bytes(content)
        has_inputs = any(not argument.startswith("-") for argument in sys.argv[1:])
        arguments = [sys.argv[0], "-timeout=30", *sys.argv[1:], *([] if has_inputs else [str(corpus)])]
        atheris.Setup(arguments, lambda content: check(Path(folder) / "upload", content))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
