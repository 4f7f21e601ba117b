"""The way of any upload: receive, read, ask, confirm, undo, redo."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import timedelta
from typing import IO, Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from funanmart.jobs import queue
from funanmart.reading import ReadOptions
from funanmart.sales import importing, pending_files, placing, undoing
from funanmart.sales.importing import Decision
from funanmart.sales.models import PENDING, UNDONE_KEPT, HeldChunk, Upload, UploadQuerySet, UploadState
from funanmart.shops.access import Actor
from funanmart.shops.models import Role, Shop
from funanmart.uploads import item_import, item_preview
from funanmart.uploads.item_changes import StockChoice
from funanmart.uploads.unit_questions import Answer
from funanmart.wording import Message, UserError, gettext_noop

READ_JOB, IMPORT_JOB = "read", "import"
ABANDONED_AFTER = timedelta(days=1)
UNSEEN_ABANDONED_AFTER = timedelta(days=14)  # a file that came by itself waits for the owner's next visit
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
    pending_files.hold_file(upload, file)
    _begin(upload, (UploadState.READING,), READ_JOB, {"unattended": unattended})
    return upload


def seen_by(shop: Shop, actor: Actor) -> UploadQuerySet:
    """Somebody who is held to outlets sees their uploads, and the files that were sent from them."""
    if actor.held_to is None:
        return shop.uploads.all()
    is_own = Q(outlet=None, uploaded_by=actor.user, token_name=actor.token_name, sender_outlets__isnull=False)
    return shop.uploads.filter(Q(outlet__in=actor.held_to) | is_own)


@transaction.atomic
def place(upload: Upload, places: placing.Places, actor: Actor) -> None:
    """From here on it is this person's outlets that count, so an admin can take over a file from staff."""
    upload.shop.lock()
    fields = placing.as_fields(places, placing.names_of(upload))
    held_to = None if actor.held_to is None else sorted(actor.held_to)
    Upload.objects.filter(pk=upload.pk, state=UploadState.READY).update(sender_outlets=held_to, **fields)


def read_with(upload: Upload, options: ReadOptions) -> None:
    states = (UploadState.READING, UploadState.STUCK, UploadState.READY)
    _begin(upload, states, READ_JOB, {}, state=UploadState.READING, options=options.to_json())


def answer_units(upload: Upload, answers: Sequence[Answer]) -> None:
    every = [*upload.unit_answers, *answers]
    _begin(upload, (UploadState.STUCK,), READ_JOB, {}, state=UploadState.READING, unit_answers=every)


def confirm(upload: Upload, decision: Decision, agreed_overlap: int) -> None:
    """`agreed_overlap` is how many of its days had sales when the owner saw the preview."""
    changes: dict[str, object] = {"state": UploadState.IMPORTING, "agreed_overlap": agreed_overlap}
    if decision.new_source_name:
        changes["source_name"] = decision.new_source_name
    _begin(upload, (UploadState.READY,), IMPORT_JOB, {"decision": asdict(decision)}, **changes)


def confirm_list(upload: Upload, stock: StockChoice) -> None:
    _begin(upload, (UploadState.READY,), IMPORT_JOB, {"stock": stock.to_json()}, state=UploadState.IMPORTING)


def why_waiting(upload: Upload) -> Message:
    if upload.state == UploadState.STUCK:
        return Message.from_json(upload.preview["refusal"])
    question = item_preview.open_question(upload) if upload.is_item_list else importing.open_question(upload)
    return question or Message(gettext_noop("Waiting for your check"))


def remember_choices(upload: Upload) -> None:
    """For the next file with this header."""
    chosen = ReadOptions.from_json(upload.options)
    if chosen != ReadOptions():
        signature = upload.preview["layout"]["signature"]
        saved, _ = upload.shop.saved_layouts.get_or_create(signature=signature, defaults={"options": {}})
        chosen = replace(chosen, kind=upload.kind)
        saved.options = chosen.over(ReadOptions.from_json(saved.options)).to_json()
        saved.save()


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
    now = timezone.now()
    is_old = Q(created_at__lt=now - ABANDONED_AFTER, channel="") | Q(
        created_at__lt=now - UNSEEN_ABANDONED_AFTER
    )
    for upload in Upload.objects.filter(is_old, state__in=PENDING):
        abandon(upload)


def may_change(upload: Upload, actor: Actor) -> bool:
    """An admin may undo and redo any upload; staff only their own, within a day of importing it."""
    is_own = (upload.uploaded_by_id, upload.token_name) == (actor.user.pk, actor.token_name)
    is_recent = upload.imported_at is not None and timezone.now() - upload.imported_at <= OWN_FOR
    return actor.role >= Role.ADMIN or (actor.role >= Role.STAFF and is_own and is_recent)


def undo(upload: Upload, actor: Actor) -> None:
    """Does nothing the second time. Raises UserError for an item list that is too old."""
    if not may_change(upload, actor):
        raise PermissionDenied(STAFF_ONLY_OWN)
    if upload.is_item_list:
        item_import.undo(upload, actor)
    else:
        undoing.undo(upload)


@transaction.atomic
def redo(upload: Upload, actor: Actor) -> None:
    if not may_change(upload, actor):
        raise PermissionDenied(STAFF_ONLY_OWN)
    upload.shop.lock()
    upload.refresh_from_db()
    if upload.state != UploadState.UNDONE:  # a second click
        return
    if not upload.redo_until:
        raise UserError(Message(NOT_KEPT))
    if upload.is_item_list:
        item_import.redo(upload)
    else:
        undoing.redo(upload)


def drop_old_copies() -> None:
    """What was kept to redo an upload, or to undo an item list."""
    long_ago = timezone.now() - UNDONE_KEPT
    is_settled = Q(upload__state=UploadState.IMPORTED, upload__imported_at__lt=long_ago)
    HeldChunk.objects.filter(Q(upload__undone_at__lt=long_ago) | is_settled).delete()
