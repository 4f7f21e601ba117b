"""The background jobs that read and import an upload."""

from dataclasses import replace
from typing import Any

from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.reading import ReadOptions, ShopFacts, UnreadableError, read_file
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.ui import formats
from funanmart.uploads import flow, held, layouts
from funanmart.uploads.kinds import importer_for
from funanmart.uploads.previews import Refusal
from funanmart.wording import Message, gettext_noop

READING_SHARE = 0.9


@register
class ReadUpload(JobKind):
    name = flow.READ_JOB
    label = Message(gettext_noop("Reading your file"))

    def start(self, work: Work) -> None:
        work.report(0.02, Message(gettext_noop("Finding the products and their numbers")))
        upload = _upload_of(work)
        is_unattended = bool(work.payload.get("unattended"))
        held.remove_stray_copies()
        try:
            content = _content(work, upload, is_unattended)
            importer = importer_for(upload)
            content = importer.prepare(content, is_unattended)
        except UnreadableError as error:
            with work.completing():
                refusal = Refusal.from_error(error).to_json()
                Upload.objects.filter(pk=upload.pk).update(state=UploadState.STUCK, preview=refusal)
            return

        packed = importer.pack(content)
        with work.completing():
            held.write(upload, importer.holds, packed)
            upload.state = UploadState.READY
            upload.save()
            if is_unattended and importer.is_sent_again():
                upload.delete()
            elif is_unattended and not importer.open_question():
                flow.store(importer, content, None)


def _content(work: Work, upload: Upload, is_unattended: bool) -> Any:
    """Also sets the upload's kind."""
    if not upload.chunks.filter(holds=HeldChunk.Holds.FILE).exists():  # a till has handed over a table
        return importer_for(upload).held_content()
    shop = work.shop
    remembered = layouts.remembered(shop)
    facts = ShopFacts(shop.name, formats.money_decimals(shop.currency) == 0, shop.today())
    if shop.has_outlets:
        # What was chosen for another outlet's file, or while there was only one, says nothing about this.
        remembered = {signature: replace(own, outlets=()) for signature, own in remembered.items()}
        names = tuple(str(outlet) for outlet in shop.outlets.all())
        facts = replace(facts, name=str(upload.outlet or ""), has_outlets=True, outlet_names=names)
    with held.file_copy(upload) as path:
        content = read_file(
            path,
            facts,
            ReadOptions.from_json(upload.options),
            sent_as=upload.kind,
            remembered=remembered,
            outlets_apart=shop.has_outlets or is_unattended,
            progress=lambda share: work.report(READING_SHARE * share),
        )
    upload.kind = content.layout.kind
    return content


@register
class ImportUpload(JobKind):
    name = flow.IMPORT_JOB
    label = Message(gettext_noop("Importing your file"))

    def start(self, work: Work) -> None:
        work.report(0.2, Message(gettext_noop("Saving")))
        upload = _upload_of(work)
        importer = importer_for(upload)
        content = importer.held_content()
        with work.completing():
            if importer.has_outdated_units(content):
                flow.read_again(upload)
            elif "choice" in work.payload:
                flow.store(importer, content, work.payload["choice"])
            # An earlier release queued this job, with choices in another form.
            elif upload.is_item_list or importer.open_question():
                flow.read_again(upload)
            else:
                flow.store(importer, content, None)


def _upload_of(work: Work) -> Upload:
    upload = work.shop.uploads.filter(pk=work.payload["upload"], job=work.job).first()
    if upload is None:  # abandoned, or being read again with other options
        with work.completing():
            pass
        raise ClaimLostError
    return upload
