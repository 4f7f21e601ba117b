"""Sales as bytes, for an upload that is not imported yet or has been undone."""

import json
from dataclasses import astuple
from datetime import date

import numpy as np
import pandas as pd

from funanmart.catalog.tree import Tree
from funanmart.jobs import packing
from funanmart.reading import FileProduct, SalesFile
from funanmart.sales import ledger
from funanmart.sales.models import Upload
from funanmart.uploads import held
from funanmart.uploads.sales_files import products
from funanmart.uploads.sales_files.preview import SalesPreview


def pack(sales: SalesFile) -> bytes:
    facts = [
        [astuple(product) for product in sales.products],
        sales.lines,
        bool(sales.last_day_cut_short),
        sales.outlets,
        [[str(day), position] for day, position in sorted(sales.cancelled_days)],
    ]
    columns = {name: column.to_numpy() for name, column in sales.daily.items()}
    return packing.pack({"facts": packing.as_array(json.dumps(facts).encode()), **columns})


def unpack(packed: bytes) -> SalesFile:
    arrays = packing.unpack(packed)
    listed, lines, cut_short, *more = json.loads(arrays.pop("facts").tobytes())
    outlets, cancelled_days = more or ([], [])  # release 0.2.0 held neither
    return SalesFile(
        [held.file_product(*facts) for facts in listed],
        pd.DataFrame(arrays, copy=False),
        lines,
        cut_short,
        outlets=tuple(outlets),
        cancelled_days=frozenset((date.fromisoformat(day), position) for day, position in cancelled_days),
    )


def from_stored(upload: Upload) -> SalesFile | None:
    """An imported upload's sales as the reader gave them. None if none of them is stored any more.

    They name their products in full, since an undo may delete those.
    """
    names = SalesPreview.of(upload).outlets
    days: list[ledger.StoredDay] = []
    positions: list[int] = []
    # Where two of its names are one outlet, the first of them gets the sales.
    first_names = {upload.places[name]: names.index(name) for name in reversed(names)}
    for outlet_id, position in first_names.items():
        own = list(ledger.unpacked(upload.days.with_sales().filter(outlet=outlet_id)))
        days += own
        positions += [position] * len(own)
    if not days:
        return None
    sizes = [len(day.units) for day in days]
    product_numbers, ids = pd.factorize(np.concatenate([day.product_ids for day in days]))
    daily = pd.DataFrame(
        {
            "date": pd.to_datetime([day.day for day in days]).repeat(sizes),
            "product": product_numbers,
            "quantity": np.concatenate([day.units for day in days]),
            "revenue": np.concatenate([day.revenue for day in days]),
            "outlet": np.repeat(positions, sizes).astype(np.int16),
        }
    )
    is_cut_short = upload.days.filter(cut_short=True).with_sales().exists()
    return SalesFile(_file_products(upload, ids.tolist()), daily, upload.lines, is_cut_short)


def _file_products(upload: Upload, ids: list[int]) -> list[FileProduct]:
    """As the file had them while the change log still has that, and otherwise as they are today."""
    as_in_file = products.as_in_file(upload)
    freed_codes = products.freed_codes(upload)
    stored, tree = upload.shop.products.in_bulk(), Tree(upload.shop)
    return [
        as_in_file.get(product.pk)
        or FileProduct(
            product.code,
            product.till_name,
            tree.names_down_to(product.category_id),
            product.code_from_file,
            tuple(product.barcodes),
            product.unit_name,
            product.unit_sizes,
            reuses_code=product.code in freed_codes,
        )
        for product in (stored[pk] for pk in ids)
    ]
