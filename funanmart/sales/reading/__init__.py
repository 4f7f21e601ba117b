"""Turns a till's file into daily sales. Touches no database and needs no Django settings.

The way through: `files` gives sheets of cells; `header`, `columns` and `plan` recognise the layout from the
first rows; `shapes` and `table` collect the columns that matter; `sales` sifts the lines and sums them.
"""

from funanmart.sales.reading import limits
from funanmart.sales.reading.left_out import LeftOut, LeftOutRow, Reason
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
    "read_sales",
    "read_sheet",
    "template_file",
]
