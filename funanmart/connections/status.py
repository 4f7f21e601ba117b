"""When each way in last brought something, and whether it has gone quiet."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from funanmart.connections.models import Connection
from funanmart.connections.tokens import MISSING
from funanmart.sales.models import FOLDER_CHANNEL, UploadState
from funanmart.shops.models import Shop
from funanmart.wording import Message, gettext_noop

TILL_QUIET_AFTER = timedelta(days=2)
FOLDER_QUIET_AFTER = timedelta(days=8)  # an export may be weekly
WAITING = gettext_noop("A file waits for your answer.")
NO_STORES = gettext_noop("Choose which stores to read.")


@dataclass(frozen=True)
class Status:
    name: str
    succeeded_at: datetime | None
    problem: Message | None = None
    is_quiet: bool = False
    connection: Connection | None = None


def automatic(shop: Shop) -> list[Status]:
    """The connections, and the watched folders as one."""
    connections, watched = list(shop.connections.select_related("secret")), list(shop.watched_folders.all())
    if not connections and not watched:
        return []
    waiting = shop.uploads.filter(state__in=(UploadState.STUCK, UploadState.READY))
    problems = dict.fromkeys(waiting.values_list("channel", flat=True), Message(WAITING))
    statuses = [
        Status(
            str(each),
            each.succeeded_at,
            _problem(each) or problems.get(each.till),
            _is_older(each.succeeded_at, TILL_QUIET_AFTER),
            each,
        )
        for each in connections
    ]
    if watched:
        last = shop.uploads.filter(channel=FOLDER_CHANNEL).aggregate(last=Max("imported_at"))["last"]
        problem = next(
            (Message.from_json(each.problem) for each in watched if each.problem),
            problems.get(FOLDER_CHANNEL),
        )
        statuses.append(Status(_("Watched folder"), last, problem, _is_older(last, FOLDER_QUIET_AFTER)))
    return statuses


def by_hand(shop: Shop) -> list[Status]:
    """The sources whose newest sales were uploaded by a person or a script."""
    imported = shop.uploads.filter(state=UploadState.IMPORTED, kind="sales").only(
        "shop", "source", "channel", "imported_at"
    )
    newest = (
        (source, imported.filter(source=source).order_by("imported_at").last())
        for source in shop.sources.all()
    )
    sent = [(source, upload) for source, upload in newest if upload and not upload.channel]
    # The owner of one till has never been told that it has a name.
    return [
        Status(str(source) if source.name or len(sent) > 1 else _("Uploads"), upload.imported_at)
        for source, upload in sent
    ]


def _problem(connection: Connection) -> Message | None:
    if connection.problem:
        return Message.from_json(connection.problem)
    if not hasattr(connection, "secret"):
        return Message(MISSING, till=str(connection))
    return Message(NO_STORES) if connection.store_names and not connection.store_outlets else None


def _is_older(moment: datetime | None, age: timedelta) -> bool:
    return moment is not None and timezone.now() - moment > age
