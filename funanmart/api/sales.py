import datetime
from typing import Any

from django.shortcuts import get_object_or_404
from ninja import File, Form, Query, Router, Schema, Status, UploadedFile
from ninja.errors import HttpError

from funanmart.api.access import ADMIN, STAFF, VIEWER, ApiRequest, one_outlet
from funanmart.api.schemas import Name, Page, Paging
from funanmart.jobs.changes import FORECAST_JOB
from funanmart.jobs.kinds import KINDS
from funanmart.jobs.models import ACTIVE, State
from funanmart.reading import FileKind
from funanmart.sales.models import Upload, UploadState
from funanmart.uploads import flow
from funanmart.uploads.forms import FileForm
from funanmart.uploads.previews import Preview
from funanmart.wording import Message

router = Router(tags=["sales"])


class ShopStatus(Schema):
    busy: bool
    problems: list[str]


class UploadOut(Schema):
    id: int
    file_name: str
    state: UploadState
    source: str | None
    first_day: datetime.date | None
    last_day: datetime.date | None
    units: float | None
    kind: FileKind | None
    rows_left_out: int
    took_nothing: bool
    omissions: list[str]


@router.get("status/", auth=VIEWER, response=ShopStatus)
def status(request: ApiRequest) -> dict[str, Any]:
    """`busy` is true until everything sent so far shows in the forecast and the restock list."""
    shop = request.shop
    # Read first: a job that ends after this is then either still busy, or has its outcome below.
    busy = shop.jobs.filter(
        state__in=ACTIVE, kind__in=(flow.READ_JOB, flow.IMPORT_JOB, FORECAST_JOB)
    ).exists()
    failed = shop.jobs.filter(state=State.FAILED, dismissed=False).order_by("pk")
    waiting = (
        flow.seen_by(shop, request.actor)
        .filter(state__in=(UploadState.STUCK, UploadState.READY))
        .order_by("pk")
    )
    problems = [
        *(f"{KINDS[job.kind].label}: {Message.from_json(job.error)}" for job in failed),
        *(f"{upload.file_name}: {flow.why_waiting(upload)}" for upload in waiting),
    ]
    return {"busy": busy, "problems": problems}


@router.post("sales/", auth=STAFF, response={202: UploadOut})
def upload_sales(
    request: ApiRequest,
    file: File[UploadedFile],
    source: Form[Name | None] = None,
    outlet: Form[Name | None] = None,
) -> Status:
    """Imported without a preview, unless there is a question. It replaces that source's days only.

    It adds the outlets that it names. `outlet` is for a file that names none.
    """
    return _receive(request, file, FileKind.SALES, outlet, source or "")


@router.post("items/", auth=STAFF, response={202: UploadOut})
def upload_items(request: ApiRequest, file: File[UploadedFile], outlet: Form[Name | None] = None) -> Status:
    """A till's item or stock list. Applied without a preview, unless there is a question."""
    return _receive(request, file, FileKind.ITEMS, outlet)


@router.post("purchases/", auth=STAFF, response={202: UploadOut})
def upload_purchases(
    request: ApiRequest,
    file: File[UploadedFile],
    supplier: Form[Name | None] = None,
    outlet: Form[Name | None] = None,
) -> Status:
    """A purchase report or a delivery note. `supplier` and `outlet` are for a file that names none."""
    return _receive(request, file, FileKind.PURCHASES, outlet, supplier or "")


@router.post("price-lists/", auth=ADMIN, response={202: UploadOut})
def upload_price_list(
    request: ApiRequest, file: File[UploadedFile], supplier: Form[Name | None] = None
) -> Status:
    """A supplier's prices. `supplier` is for a list that names none."""
    return _receive(request, file, FileKind.PRICE_LIST, None, supplier or "")


def _receive(
    request: ApiRequest, file: UploadedFile, kind: FileKind, outlet: str | None, source: str = ""
) -> Status:
    form = FileForm(files={"file": file})
    if not form.is_valid():
        raise HttpError(422, f"file: {form.errors['file'][0]}")
    chosen = one_outlet(request, outlet) if outlet else None
    upload = flow.receive(
        request.shop, request.actor, file.name or "", file, source, unattended=True, kind=kind, outlet=chosen
    )
    return Status(202, _described(upload))


@router.get("sales/", auth=VIEWER, response=Page[UploadOut])
def list_uploads(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    """Files of every kind, newest first."""
    uploads = flow.seen_by(request.shop, request.actor).received().select_related("source")
    return paging.page(uploads, lambda shown: [_described(upload) for upload in shown])


@router.delete("sales/{int:upload_id}/", auth=STAFF, response={204: None})
def undo_upload(request: ApiRequest, upload_id: int) -> Status:
    """Discards a file that waits, or undoes one that is imported."""
    upload = get_object_or_404(flow.seen_by(request.shop, request.actor), pk=upload_id)
    if not flow.abandon(upload):
        flow.undo(upload, request.actor)
    return Status(204, None)


@router.post("sales/{int:upload_id}/redo/", auth=STAFF, response=UploadOut)
def redo_upload(request: ApiRequest, upload_id: int) -> dict[str, Any]:
    """Brings back an upload that was undone in the last 30 days."""
    upload = get_object_or_404(flow.seen_by(request.shop, request.actor), pk=upload_id)
    flow.redo(upload, request.actor)
    return _described(upload)


def _described(upload: Upload) -> dict[str, Any]:
    return {
        "id": upload.pk,
        "file_name": upload.file_name,
        "state": upload.state,
        "source": str(upload.source or upload.source_name) or None,
        "first_day": upload.first_day,
        "last_day": upload.last_day,
        "units": upload.units if upload.first_day else None,
        "kind": upload.kind or None,
        "rows_left_out": len(upload.left_out_rows),
        "took_nothing": upload.took_nothing,
        "omissions": [str(each) for each in Preview.of(upload).omissions],
    }
