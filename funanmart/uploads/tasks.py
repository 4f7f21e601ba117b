"""The background jobs that read and import an upload."""

from dataclasses import replace
from typing import Any

from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.reading import (
    FileKind,
    ItemList,
    ReadOptions,
    SalesFile,
    ShopFacts,
    UnreadableError,
    read_file,
)
from funanmart.sales import importing, pending_files, placing, previewing, sources
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.ui import formats
from funanmart.uploads import flow, item_import, item_preview
from funanmart.uploads.item_changes import StockChoice
from funanmart.uploads.reused_codes import mark_reused_codes
from funanmart.uploads.unit_questions import UnknownUnitsError, in_base_units
from funanmart.wording import Message, gettext_noop

READING_SHARE = 0.9


@register
class ReadUpload(JobKind):
    name = flow.READ_JOB
    label = Message(gettext_noop("Reading your file"))

    def start(self, work: Work) -> None:
        work.report(0.02, Message(gettext_noop("Finding the products and their numbers")))
        upload = _upload_of(work)
        pending_files.remove_stray_copies()
        try:
            content = _read(work, upload)
            if isinstance(content, ItemList):
                _preview_list(work, upload, content)
            else:
                sales = mark_reused_codes(work.shop, content, _choices(upload, content).old_names)
                _preview_sales(work, upload, in_base_units(work.shop, sales, upload.unit_answers))
        except UnreadableError as error:
            preview = previewing.describe_refusal(error)
            if isinstance(error, UnknownUnitsError):
                preview["unit_questions"] = error.questions
            with work.completing():
                _update(upload, state=UploadState.STUCK, preview=preview)


def _read(work: Work, upload: Upload) -> SalesFile | ItemList:
    shop = work.shop
    remembered = {saved.signature: ReadOptions.from_json(saved.options) for saved in shop.saved_layouts.all()}
    options, facts = (
        ReadOptions.from_json(upload.options),
        ShopFacts(shop.name, formats.money_decimals(shop.currency) == 0, shop.today()),
    )
    if shop.has_outlets:
        # What was chosen for another outlet's file, or while there was only one, says nothing about this.
        remembered = {signature: replace(own, outlets=()) for signature, own in remembered.items()}
        facts = replace(facts, name=str(upload.outlet or ""), has_outlets=True)
    with pending_files.held_file(upload) as path:
        return read_file(
            path,
            facts,
            options,
            sent_as=upload.kind,
            remembered=remembered,
            outlets_apart=shop.has_outlets or bool(work.payload.get("unattended")),
            progress=lambda share: work.report(READING_SHARE * share),
        )


def _choices(upload: Upload, sales: SalesFile) -> ReadOptions:
    """Those for this file, over those for earlier files with its header."""
    saved = upload.shop.saved_layouts.filter(signature=sales.layout.signature).first()
    return ReadOptions.from_json(upload.options).over(ReadOptions.from_json(saved.options if saved else {}))


def _preview_sales(work: Work, upload: Upload, sales: SalesFile) -> None:
    summary, packed = (
        previewing.summarise(upload, sales, bool(work.payload.get("unattended"))),
        pending_files.pack_sales(sales),
    )
    with work.completing():
        pending_files.hold(upload, HeldChunk.Holds.SALES, packed)
        _update(upload, state=UploadState.READY, kind=FileKind.SALES, **summary)
        if work.payload.get("unattended"):
            upload.refresh_from_db()
            importing.store_unattended(upload, sales)


def _preview_list(work: Work, upload: Upload, listed: ItemList) -> None:
    only = upload.sender_outlets or list(work.shop.outlets.values_list("pk", flat=True))
    upload.outlet_id = upload.outlet_id or (only[0] if len(only) == 1 else None)
    summary, packed = item_preview.summarise(upload, listed), item_import.pack(listed)
    with work.completing():
        pending_files.hold(upload, HeldChunk.Holds.ITEMS, packed)
        no_sales = {"first_day": None, "last_day": None, "digest": "", "fingerprint": ""}
        _update(
            upload,
            state=UploadState.READY,
            kind=FileKind.ITEMS,
            outlet=upload.outlet_id,
            **no_sales,
            **summary,
        )
        upload.refresh_from_db()
        if work.payload.get("unattended") and not item_preview.open_question(upload):
            item_import.store(upload, listed, item_preview.usual_stock(upload, listed))


@register
class ImportUpload(JobKind):
    name = flow.IMPORT_JOB
    label = Message(gettext_noop("Importing your file"))

    def start(self, work: Work) -> None:
        work.report(0.2, Message(gettext_noop("Saving")))
        upload = _upload_of(work)
        if upload.is_item_list:
            listed = item_import.held_list(upload)
            with work.completing():
                item_import.store(upload, listed, StockChoice.from_json(work.payload["stock"]))
                flow.remember_choices(upload)
            return
        sales = pending_files.held_sales(upload)
        with work.completing():
            # Another upload may have come in since the preview. Then the owner has to look again.
            # So too for a job that the first release queued, which carries no decision.
            is_as_shown = not previewing.twin(upload) and sources.shared_days(upload) == upload.agreed_overlap
            if is_as_shown and "decision" in work.payload and not placing.obstacle(upload):
                importing.store(upload, sales, importing.Decision(**work.payload["decision"]))
                flow.remember_choices(upload)
            else:
                _update(upload, state=UploadState.READY)


def _upload_of(work: Work) -> Upload:
    upload = work.shop.uploads.filter(pk=work.payload["upload"], job=work.job).first()
    if upload is None:  # abandoned, or being read again with other options
        with work.completing():
            pass
        raise ClaimLostError
    return upload


def _update(upload: Upload, **changes: Any) -> None:
    Upload.objects.filter(pk=upload.pk).update(**changes)
