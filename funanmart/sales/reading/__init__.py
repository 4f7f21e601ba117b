"""Turns a till's file into daily sales. Touches no database and needs no Django settings.

`sales.py` holds the steps: `files` opens the file, `layout` recognises its first rows, and `lines` sifts the
whole table. All three read single cells with `values`, where the vocabulary is too.
"""

from funanmart.sales.reading import limits
from funanmart.sales.reading.lines.left_out import LeftOut, LeftOutRow, Reason
from funanmart.sales.reading.options import (
    ALL,
    ROLE_LABELS,
    Choice,
    Column,
    Layout,
    Question,
    ReadOptions,
    Role,
    UnreadableError,
)
from funanmart.sales.reading.other_sheets import Field, SheetFile, SheetRow, read_sheet
from funanmart.sales.reading.result import FileProduct, SalesFile
from funanmart.sales.reading.sales import read_sales
from funanmart.sales.reading.template import TEMPLATE_TYPE, template_file
from funanmart.sales.reading.values.cells import name_key

__all__ = [
    "ALL",
    "ROLE_LABELS",
    "TEMPLATE_TYPE",
    "Choice",
    "Column",
    "Field",
    "FileProduct",
    "Layout",
    "LeftOut",
    "LeftOutRow",
    "Question",
    "ReadOptions",
    "Reason",
    "Role",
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
