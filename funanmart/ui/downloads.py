"""Tables as downloads. Text stays text in every format."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice

import xlsxwriter
from django.http import FileResponse, HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from funanmart.csv_text import as_text
from funanmart.ui import formats, queries

Row = Sequence[object]

FORMATS = {
    "csv": _("CSV for Excel in English (commas)"),
    "csv-semicolon": _("CSV for Excel in Indonesian (semicolons)"),
    "xlsx": _("Excel workbook (keeps long barcodes whole)"),
}
DECIMALS = 4
ROWS_PER_CHUNK = 2000
ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header


def default_format() -> str:
    """The CSV that Excel expects in the reader's language."""
    return "csv-semicolon" if formats.decimal_mark() == "," else "csv"


def download(
    request: HttpRequest, name: str, header: Sequence[str], rows: Iterable[Row]
) -> StreamingHttpResponse:
    """Answer in the format of `?format=`."""
    chosen = queries.choice(request, "format", FORMATS, default_format())
    if chosen == "xlsx":
        return FileResponse(_workbook(header, rows), as_attachment=True, filename=f"{name}.xlsx")
    return StreamingHttpResponse(
        _csv_chunks(header, rows, semicolons=chosen == "csv-semicolon"),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.csv")},
    )


def _csv_chunks(header: Sequence[str], rows: Iterable[Row], semicolons: bool) -> Iterator[str]:
    yield "\ufeff"  # without the mark, Excel reads UTF-8 as a Windows code page
    mark = "," if semicolons else "."
    lines = chain([header], rows)
    while chunk := list(islice(lines, ROWS_PER_CHUNK)):
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=";" if semicolons else ",")
        writer.writerows([_csv_cell(cell, mark) for cell in row] for row in chunk)
        yield buffer.getvalue()


def _csv_cell(cell: object, decimal_mark: str) -> object:
    if isinstance(cell, str):
        return as_text(cell)
    if isinstance(cell, float | Decimal):
        text = f"{round(float(cell), DECIMALS) + 0.0:.{DECIMALS}f}".rstrip("0").rstrip(".")
        return "" if text == "nan" else text.replace(".", decimal_mark)
    return cell


def _workbook(header: Sequence[str], rows: Iterable[Row]) -> io.BufferedRandom:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with xlsxwriter.Workbook(file, {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        sheet = _add_sheet(book, header)
        for number, row in enumerate(rows):
            if number and number % ROWS_PER_SHEET == 0:
                sheet = _add_sheet(book, header)
            for column, cell in enumerate(row):
                _write_cell(sheet, number % ROWS_PER_SHEET + 1, column, cell)
    file.seek(0)
    return file


def _add_sheet(book: xlsxwriter.Workbook, header: Sequence[str]) -> xlsxwriter.worksheet.Worksheet:
    sheet = book.add_worksheet()
    sheet.set_column(0, len(header) - 1, 16)
    sheet.freeze_panes(1, 0)
    bold = book.add_format({"bold": True})
    for column, title in enumerate(header):
        sheet.write_string(0, column, title, bold)
    return sheet


def _write_cell(sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, cell: object) -> None:
    if isinstance(cell, date):
        sheet.write_datetime(row, column, cell)
    elif isinstance(cell, int | float | Decimal):
        if cell == cell:  # NaN stays empty
            sheet.write_number(row, column, round(float(cell), DECIMALS))
    elif cell:
        sheet.write_string(row, column, str(cell))
