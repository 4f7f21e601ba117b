"""The way of any upload: receive, read, ask, confirm, undo, redo."""

from collections.abc import Sequence
from datetime import timedelta
from typing import IO, Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from funanmart.jobs import queue
from funanmart.purchasing import leftovers
from funanmart.reading import ReadOptions
from funanmart.sales.models import PENDING, UNDO_PERIOD, Upload, UploadQuerySet, UploadState
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.uploads import held, layouts
from funanmart.uploads.importer import Importer, Json
from funanmart.uploads.kinds import importer_for
from funanmart.uploads.previews import Refusal
from funanmart.uploads.sales_files import placing
from funanmart.uploads.unit_questions import Answer
from funanmart.wording import Message, UserError, gettext_noop

READ_JOB, IMPORT_JOB = "read", "import"
OWN_FOR = timedelta(days=1)

STAFF_ONLY_OWN = "Staff may undo and redo only their own uploads, within a day."
NOT_KEPT = gettext_noop("This upload is no longer kept. Upload its file again.")


def receive(
    shop: Shop,
    actor: Actor | None,
    name: str,
    file: IO[bytes],
    source_name: str = "",
    unattended: bool = False,
    kind: str = "",
    **facts: Any,
) -> Upload:
    """An `unattended` file is imported without a preview, unless it raises a question.

    A file that is not of the `kind` it was sent as raises one. Without a kind, the reader decides.
    `facts` are further fields of the Upload, such as the `outlet` of a file that names none.
    """
    upload = Upload(shop=shop, file_name=name[:255], source_name=source_name, kind=kind, **facts)
    if actor:
        upload.uploaded_by, upload.token_name, upload.sender_role = actor.user, actor.token_name, actor.role
        upload.sender_outlets = None if actor.held_to is None else sorted(actor.held_to)
    upload.save()
    held.write_file(upload, file)
    _begin(upload, (UploadState.READING,), READ_JOB, {"unattended": unattended})
    return upload


def receive_table(shop: Shop, name: str, kind: str, content: Any, **facts: Any) -> Upload:
    """What a till's service gave, in the form that the reader gives to a file. It is unattended."""
    upload = Upload.objects.create(shop=shop, file_name=name[:255], kind=kind, **facts)
    importer = importer_for(upload)
    held.write(upload, importer.holds, importer.pack(content))
    _begin(upload, (UploadState.READING,), READ_JOB, {"unattended": True})
    return upload


def seen_by(shop: Shop, actor: Actor) -> UploadQuerySet:
    """Somebody who is held to outlets sees those outlets' uploads, and their own files that still wait."""
    if actor.held_to is None:
        return shop.uploads.all()
    is_own = Q(uploaded_by=actor.user, token_name=actor.token_name, sender_outlets__isnull=False)
    is_nobodys_yet = Q(outlet=None) | Q(state__in=PENDING)
    return shop.uploads.filter(Q(outlet__in=actor.held_to) | (is_own & is_nobodys_yet))


@transaction.atomic
def place(upload: Upload, places: placing.Places, actor: Actor) -> None:
    """From here on it is this person's outlets that count, so an admin can take over a file from staff."""
    if _locked_in(upload, UploadState.READY):
        placing.set_places(upload, places)
        upload.sender_outlets = None if actor.held_to is None else sorted(actor.held_to)
        upload.save()


def read_with(upload: Upload, options: ReadOptions) -> None:
    states = (UploadState.READING, UploadState.STUCK, UploadState.READY)
    _begin(upload, states, READ_JOB, {}, state=UploadState.READING, options=options.to_json())


def read_again(upload: Upload) -> None:
    """Instead of an import whose preview cannot be trusted."""
    _begin(upload, (UploadState.IMPORTING,), READ_JOB, {}, state=UploadState.READING)


def answer_units(upload: Upload, answers: Sequence[Answer]) -> None:
    every = [*upload.unit_answers, *answers]
    _begin(upload, (UploadState.STUCK,), READ_JOB, {}, state=UploadState.READING, unit_answers=every)


def confirm(upload: Upload, choice: Json) -> None:
    """`choice` is from the form of the upload's importer."""
    _begin(upload, (UploadState.READY,), IMPORT_JOB, {"choice": choice}, state=UploadState.IMPORTING)


def why_waiting(upload: Upload) -> Message:
    if upload.state == UploadState.STUCK:
        return Refusal.of(upload).refusal
    return importer_for(upload).open_question() or Message(gettext_noop("Waiting for your check"))


def store(importer: Importer[Any], content: Any, choice: Json | None) -> None:
    """Call it with the shop locked. If the preview no longer holds, the upload waits for a check again."""
    upload = importer.upload
    if importer.store(content, choice):
        upload.state = UploadState.IMPORTED
        upload.imported_at = timezone.now()
        upload.undo_until = upload.imported_at + UNDO_PERIOD
        layouts.remember(upload)
    else:
        upload.state = UploadState.READY
    upload.save()


@transaction.atomic
def _begin(
    upload: Upload,
    from_states: tuple[UploadState, ...],
    kind: str,
    payload: dict[str, object],
    **changes: object,
) -> None:
    if not _locked_in(upload, *from_states):
        return
    if upload.job:
        queue.cancel(upload.job)
    job = queue.enqueue(upload.shop, kind, {"upload": upload.pk, **payload})
    Upload.objects.filter(pk=upload.pk).update(job=job, **changes)


def _locked_in(upload: Upload, *states: UploadState) -> bool:
    """Lock the shop and read the upload anew. False after a second click, or if it has been discarded."""
    upload.shop.lock()
    if not Upload.objects.filter(pk=upload.pk).exists():
        return False
    upload.refresh_from_db()
    return upload.state in states


@transaction.atomic
def abandon(upload: Upload) -> bool:
    """Delete an upload that is not imported, with its file. False if it has been imported by now."""
    if not _locked_in(upload, *PENDING):
        return False
    if upload.job:
        upload.job.delete()
    Upload.objects.filter(pk=upload.pk).delete()
    return True


def may_change(upload: Upload, actor: Actor) -> bool:
    """An admin may undo and redo any upload; staff only their own, within a day of importing it."""
    is_own = (upload.uploaded_by_id, upload.token_name) == (actor.user.pk, actor.token_name)
    is_recent = upload.imported_at is not None and timezone.now() - upload.imported_at <= OWN_FOR
    return actor.role >= Role.ADMIN or (actor.role >= Role.STAFF and is_own and is_recent)


def undo(upload: Upload, actor: Actor) -> None:
    """Everything is then as if it had never been imported. Raises UserError if it is too late for that."""
    if not may_change(upload, actor):
        raise PermissionDenied(STAFF_ONLY_OWN)
    upload.refresh_from_db()
    if upload.state != UploadState.IMPORTED:
        return
    importer = importer_for(upload)
    importer.before_undo()
    with transaction.atomic():
        if not _locked_in(upload, UploadState.IMPORTED):
            return
        upload.state = UploadState.UNDONE
        upload.undone_at = timezone.now()
        upload.save()
        importer.undo(actor)
        layouts.undo(upload)
        leftovers.remove(upload.shop)


@transaction.atomic
def redo(upload: Upload, actor: Actor) -> None:
    """Everything is then as if it had never been undone."""
    if not may_change(upload, actor):
        raise PermissionDenied(STAFF_ONLY_OWN)
    if not _locked_in(upload, UploadState.UNDONE):
        return
    if not upload.redo_until or not upload.chunks.exists():
        raise UserError(Message(NOT_KEPT))
    upload.state = UploadState.IMPORTED
    upload.undo_until = timezone.now() + UNDO_PERIOD
    upload.save()
    importer_for(upload).redo()
    upload.undone_at = None
    upload.save()
    layouts.remember(upload)
    leftovers.remove(upload.shop)
