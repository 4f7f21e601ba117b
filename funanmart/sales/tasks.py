"""The background jobs that read and import an upload."""

from typing import Any

from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.reading import ReadOptions, UnreadableError, read_sales
from funanmart.sales import importing, pending_files, previewing, sources
from funanmart.sales.models import Upload, UploadState
from funanmart.wording import Message, gettext_noop

READING_SHARE = 0.9


@register
class ReadUpload(JobKind):
    name = importing.READ_JOB
    label = Message(gettext_noop("Reading your file"))

    def start(self, work: Work) -> None:
        work.report(0.02, Message(gettext_noop("Finding the dates, products and quantities")))
        upload, shop = _upload_of(work), work.shop
        pending_files.remove_stray_copies()
        remembered = {
            saved.signature: ReadOptions.from_json(saved.options) for saved in shop.saved_layouts.all()
        }
        try:
            with pending_files.held_file(upload) as path:
                sales = read_sales(
                    path,
                    ReadOptions.from_json(upload.options),
                    remembered=remembered,
                    today=shop.today(),
                    progress=lambda share: work.report(READING_SHARE * share),
                )
        except UnreadableError as error:
            with work.completing():
                _update(upload, state=UploadState.STUCK, preview=previewing.describe_refusal(error))
            return
        summary, packed = previewing.summarise(shop, sales), pending_files.pack_sales(sales)
        with work.completing():
            pending_files.hold_sales(upload, packed)
            _update(upload, state=UploadState.READY, **summary)
            if work.payload.get("unattended"):
                upload.refresh_from_db()
                importing.store_unattended(upload, sales)


@register
class ImportUpload(JobKind):
    name = importing.IMPORT_JOB
    label = Message(gettext_noop("Importing your sales"))

    def start(self, work: Work) -> None:
        work.report(0.2, Message(gettext_noop("Saving")))
        upload = _upload_of(work)
        sales = pending_files.held_sales(upload)
        with work.completing():
            # Another upload may have come in since the preview. Then the owner has to look again.
            # So too for a job that the first release queued, which carries no decision.
            is_as_shown = not previewing.twin(upload) and sources.shared_days(upload) == upload.agreed_overlap
            if is_as_shown and "decision" in work.payload:
                importing.store(upload, sales, importing.Decision(**work.payload["decision"]))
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
