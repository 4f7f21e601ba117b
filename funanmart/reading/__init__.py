"""Turns a till's file into daily sales, an item list or purchases. Needs no database and no Django settings.

`any_file.py` asks `kinds` what the file is, and then has it read. `sales.py` holds the steps for sales:
`files` opens the file, `layout` recognises its first rows, and `lines` sifts the whole table. All three read
single cells with `values`, where the vocabulary is too. `items` does the same for an item list, and
`purchases` for a purchase report, a delivery note or a supplier's price list.
"""

from funanmart.reading import limits
from funanmart.reading.any_file import read_file, read_sales
from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.items.result import Item, ItemList, Problem
from funanmart.reading.lines.left_out import LeftOut, LeftOutRow, Reason
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import (
    ALL,
    EACH,
    KIND_LABELS,
    PURCHASE_KINDS,
    READ_KINDS,
    ROLE_LABELS,
    Choice,
    Column,
    ColumnRole,
    DeclinedError,
    FileKind,
    Layout,
    Question,
    ReadOptions,
    UnreadableError,
)
from funanmart.reading.purchases.result import Invoice, PurchaseFile, PurchaseLine
from funanmart.reading.result import SalesFile
from funanmart.reading.template import TEMPLATE_TYPE, template_file
from funanmart.reading.values.cells import name_key

__all__ = [
    "ALL",
    "EACH",
    "KIND_LABELS",
    "PURCHASE_KINDS",
    "READ_KINDS",
    "ROLE_LABELS",
    "TEMPLATE_TYPE",
    "Choice",
    "Column",
    "ColumnRole",
    "DeclinedError",
    "FileKind",
    "FileProduct",
    "Invoice",
    "Item",
    "ItemList",
    "Layout",
    "LeftOut",
    "LeftOutRow",
    "Problem",
    "PurchaseFile",
    "PurchaseLine",
    "Question",
    "ReadOptions",
    "Reason",
    "SalesFile",
    "ShopFacts",
    "UnreadableError",
    "limits",
    "name_key",
    "read_file",
    "read_sales",
    "template_file",
]
