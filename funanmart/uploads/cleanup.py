"""The daily removal of files that wait too long, and of what can no longer be brought back."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from funanmart import database
from funanmart.catalog import change_log
from funanmart.sales.models import PENDING, UNDO_PERIOD, HeldChunk, SalesDay, Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.uploads import flow
from funanmart.uploads.kinds import IMPORTERS

ABANDONED_AFTER = timedelta(days=1)
UNSEEN_ABANDONED_AFTER = timedelta(days=14)  # a file that came by itself waits for the owner's next visit


def abandon_old() -> None:
    now = timezone.now()
    is_old = Q(created_at__lt=now - UNSEEN_ABANDONED_AFTER)
    is_old |= Q(created_at__lt=now - ABANDONED_AFTER, channel="", token_name="")
    for upload in Upload.objects.filter(is_old, state__in=PENDING):
        flow.abandon(upload)


def drop_old_copies() -> None:
    """What was kept to undo or redo an upload."""
    now = timezone.now()
    is_settled = Q(upload__state=UploadState.IMPORTED, upload__undo_until__lte=now)
    HeldChunk.objects.filter(is_settled | Q(upload__undone_at__lt=now - UNDO_PERIOD)).delete()
    for shop in Shop.objects.all():
        settled = shop.uploads.filter(state=UploadState.IMPORTED, undo_until__lte=now)
        change_log.settle(shop.causes.filter(kind__in=IMPORTERS, subject_id__in=settled.values("pk")))


def drop_replaced_days() -> None:
    """A daily export of the last 90 days would otherwise keep each day 90 times."""
    for shop in Shop.objects.all():
        for batch in database.batches(list(shop.sales_days.beyond_undo().values_list("pk", flat=True))):
            with transaction.atomic():
                shop.lock()  # an undo may have brought some back since
                still_hidden = SalesDay.objects.filter(pk__in=batch).beyond_undo()
                SalesDay.objects.filter(pk__in=list(still_hidden.values_list("pk", flat=True))).delete()
