"""An upload's way from a file to stored sales, and back."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import IO

import numpy as np
import pandas as pd
from django.db import transaction
from django.utils import timezone

from funanmart.catalog import intake
from funanmart.jobs import queue
from funanmart.reading import ReadOptions, SalesFile
from funanmart.sales import ledger, pending_files
from funanmart.sales.models import PENDING, Upload, UploadState
from funanmart.shops.models import Shop, User

READ_JOB, IMPORT_JOB = "read", "import"
ABANDONED_AFTER = timedelta(days=1)


def receive(shop: Shop, user: User, name: str, file: IO[bytes]) -> Upload:
    upload = Upload.objects.create(shop=shop, uploaded_by=user, file_name=name[:255])
    pending_files.hold_file(upload, file)
    read_with(upload, ReadOptions())
    return upload


def read_with(upload: Upload, options: ReadOptions) -> None:
    states = (UploadState.READING, UploadState.STUCK, UploadState.READY)
    _begin(upload, states, READ_JOB, {}, state=UploadState.READING, options=options.to_json())


def confirm(upload: Upload, replaces: bool, agreed_overlap: int, skipped: Sequence[str] = ()) -> None:
    """`skipped` are ISO days of the file that are not to be imported."""
    changes = {"state": UploadState.IMPORTING, "replaces": replaces, "agreed_overlap": agreed_overlap}
    _begin(upload, (UploadState.READY,), IMPORT_JOB, {"skipped": list(skipped)}, **changes)


@transaction.atomic
def _begin(
    upload: Upload,
    from_states: tuple[UploadState, ...],
    kind: str,
    payload: dict[str, object],
    **changes: object,
) -> None:
    upload.shop.lock()
    upload.refresh_from_db()
    if upload.state not in from_states:  # a second click
        return
    if upload.job:
        queue.cancel(upload.job)
    job = queue.enqueue(upload.shop, kind, {"upload": upload.pk, **payload})
    Upload.objects.filter(pk=upload.pk).update(job=job, **changes)


def store(upload: Upload, sales: SalesFile, skipped: Sequence[date] = ()) -> None:
    """Call inside a transaction that holds the shop's lock."""
    is_newest = not upload.shop.sales_days.filter(date__gt=upload.last_day).exists()
    products, upload.preview["products_before"] = intake.take_in(upload.shop, sales.products, is_newest)
    daily = sales.daily[~sales.daily["date"].isin(pd.to_datetime(list(skipped)))]
    cut_short = sales.last_day_cut_short and upload.last_day not in skipped
    ledger.write(upload, daily, np.array([product.pk for product in products]), cut_short)
    upload.chunks.all().delete()
    upload.state, upload.imported_at = UploadState.IMPORTED, timezone.now()
    upload.save()
    _remember_choices(upload)
    upload.shop.mark_changed(wait=queue.NO_WAIT)


def _remember_choices(upload: Upload) -> None:
    chosen = ReadOptions.from_json(upload.options)
    if chosen != ReadOptions():
        signature = upload.preview["layout"]["signature"]
        saved, _ = upload.shop.saved_layouts.get_or_create(signature=signature, defaults={"options": {}})
        saved.options = chosen.over(ReadOptions.from_json(saved.options)).to_json()
        saved.save()


@transaction.atomic
def abandon(upload: Upload) -> bool:
    """Delete an upload that is not imported, with its file. False if it has been imported by now."""
    upload.shop.lock()
    pending = Upload.objects.filter(pk=upload.pk, state__in=PENDING).first()
    if pending is None:
        return False
    if pending.job:
        pending.job.delete()
    pending.delete()
    return True


def abandon_old() -> None:
    for upload in Upload.objects.filter(state__in=PENDING, created_at__lt=timezone.now() - ABANDONED_AFTER):
        abandon(upload)


@transaction.atomic
def undo(upload: Upload) -> None:
    """Take the upload's sales out. The days, names and codes that it replaced count again."""
    shop = upload.shop
    shop.lock()
    if not Upload.objects.filter(pk=upload.pk, state=UploadState.IMPORTED).update(state=UploadState.UNDONE):
        return
    upload.refresh_from_db()
    its_products = ledger.products_in(upload.days.all())
    upload.days.all().delete()
    seen_since = ledger.products_in(shop.sales_days.filter(upload__imported_at__gt=upload.imported_at))
    changed = map(intake.TillFacts._make, upload.preview.get("products_before", []))
    intake.restore(shop, [before for before in changed if before.pk not in seen_since])
    intake.forget(shop, its_products - ledger.products_in(shop.sales_days.all()))
    shop.mark_changed(wait=queue.NO_WAIT)
