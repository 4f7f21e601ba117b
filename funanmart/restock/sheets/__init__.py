"""Counts, terms and suppliers as sheets: out as downloads, and back in through the reader of sales.

A row is taken whole or not at all, and each row that is not taken is reported.
"""

from pathlib import Path

from django.db import transaction

from funanmart.reading import ReadOptions, read_sheet
from funanmart.restock.sheets import counts, product_terms, suppliers
from funanmart.restock.sheets.rows import Kind, Outcome
from funanmart.shops.models import Shop
from funanmart.ui import formats

KINDS = {"counts": counts.SHEET, "terms": product_terms.SHEET, "suppliers": suppliers.SHEET}


def load(shop: Shop, kind: Kind, path: Path, options: ReadOptions) -> Outcome:
    """Raises UserError for a file that cannot be used, and then changes nothing."""
    sheet = read_sheet(path, kind.fields, options)
    outcome = Outcome(notes=[formats.say(note) for note in sheet.notes])
    with transaction.atomic():
        shop.lock()
        kind.take_in(shop, sheet, outcome)
    outcome.refused.sort()
    return outcome
