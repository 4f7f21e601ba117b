"""Turns a till's file into daily sales. Touches no database and needs no Django settings.

`sales.py` holds the steps: `files` opens the file, `layout` recognises its first rows, and `lines` sifts the
whole table. All three read single cells with `values`, where the vocabulary is too.
"""

from funanmart.reading import limits
from funanmart.reading.lines.left_out import LeftOut, LeftOutRow, Reason
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import (
    ALL,
    ROLE_LABELS,
    Choice,
    Column,
    ColumnRole,
    Layout,
    Question,
    ReadOptions,
    UnreadableError,
)
from funanmart.reading.other_sheets import Field, SheetFile, SheetRow, read_sheet
from funanmart.reading.result import SalesFile
from funanmart.reading.sales import read_sales
from funanmart.reading.template import TEMPLATE_TYPE, template_file
from funanmart.reading.values.cells import name_key

__all__ = [
    "ALL",
    "ROLE_LABELS",
    "TEMPLATE_TYPE",
    "Choice",
    "Column",
    "ColumnRole",
    "Field",
    "FileProduct",
    "Layout",
    "LeftOut",
    "LeftOutRow",
    "Question",
    "ReadOptions",
    "Reason",
    "SalesFile",
    "SheetFile",
    "SheetRow",
    "UnreadableError",
    "limits",
    "name_key",
    "read_sales",
    "read_sheet",
    "template_file",
]
