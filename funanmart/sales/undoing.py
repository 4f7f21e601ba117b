"""Taking an upload's sales out, and putting them back."""

import numpy as np
import pandas as pd
from django.db import transaction
from django.utils import timezone

from funanmart.catalog import intake
from funanmart.catalog.tree import Tree
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.reading import FileProduct, SalesFile
from funanmart.sales import importing, ledger, pending_files, placing, previewing
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.wording import Message, UserError, gettext_noop

ALREADY_IN = gettext_noop("These very sales are already in, from %(name)s.")


def undo(upload: Upload) -> None:
    """The days, names and codes that it replaced count again. Its own sales are kept aside for a redo."""
    shop, sales = upload.shop, _as_file(upload)
    if sales is None:  # a second click
        return
    packed = pending_files.pack_sales(sales)  # seconds for a large upload, so before the lock is taken
    with transaction.atomic():
        shop.lock()
        imported = Upload.objects.filter(pk=upload.pk, state=UploadState.IMPORTED)
        if not imported.update(state=UploadState.UNDONE, undone_at=timezone.now()):
            return
        upload.refresh_from_db()
        pending_files.hold(upload, HeldChunk.Holds.SALES, packed)
        its_products = ledger.products_in(upload.days.all())
        upload.days.all().delete()
        seen_since = ledger.products_in(shop.sales_days.filter(upload__sequence__gt=upload.sequence))
        # In this order, since a product that goes may have the code that another gets back.
        intake.forget(shop, its_products - ledger.products_in(shop.sales_days.all()))
        intake.restore(shop, [before for before in _changed_by(upload) if before.pk not in seen_since])
        placing.unsettle(upload)
        mark_changed(shop, wait=queue.NO_WAIT)


def redo(upload: Upload) -> None:
    """With the shop locked. It takes its old place, so it replaces no upload that was imported after it."""
    twin = previewing.twin(upload)
    if twin and twin.sequence > upload.sequence:
        raise UserError(Message(ALREADY_IN, name=twin.file_name))
    importing.put_in_force(upload, pending_files.held_sales(upload))


def _changed_by(upload: Upload) -> list[intake.TillFacts]:
    return [intake.TillFacts(*facts) for facts in upload.preview.get("products_before", [])]


def _as_file(upload: Upload) -> SalesFile | None:
    """Its stored sales as the reader gave them. They name their products, which the undo may delete."""
    names, days, places = placing.names_of(upload), list[ledger.StoredDay](), list[int]()
    # Where two of its names are one outlet, the first of them gets the sales.
    first_names = {upload.places[name]: names.index(name) for name in reversed(names)}
    for outlet_id, position in first_names.items():
        days += ledger.unpacked(upload.days.filter(outlet=outlet_id))
        places += [position] * (len(days) - len(places))
    if not days:
        return None
    sizes = [len(day.units) for day in days]
    positions, ids = pd.factorize(np.concatenate([day.product_ids for day in days]))
    daily = pd.DataFrame(
        {
            "date": pd.to_datetime([day.day for day in days]).repeat(sizes),
            "product": positions,
            "quantity": np.concatenate([day.units for day in days]),
            "revenue": np.concatenate([day.revenue for day in days]),
            "outlet": np.repeat(places, sizes).astype(np.int16),
        }
    )
    stored, tree = upload.shop.products.in_bulk(), Tree(upload.shop)
    former_holder = {before.code: before.pk for before in _changed_by(upload)}
    products = [
        FileProduct(
            product.code,
            product.till_name,
            tree.names_down_to(product.category_id),
            product.code_from_file,
            tuple(product.barcodes),
            product.unit_name,
            product.unit_sizes,
            reuses_code=former_holder.get(product.code, product.pk) != product.pk,
        )
        for product in (stored[pk] for pk in ids.tolist())
    ]
    return SalesFile(products, daily, upload.lines, upload.days.filter(cut_short=True).exists())
