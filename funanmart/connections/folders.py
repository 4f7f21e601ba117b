"""Sending the files of watched folders to the import, once they have stopped growing."""

import logging
import os
import time
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings

from funanmart.connections.models import WatchedFolder
from funanmart.reading.limits import MAX_FILE_BYTES, MEGABYTE
from funanmart.sales.models import FOLDER_CHANNEL
from funanmart.uploads import flow
from funanmart.wording import Message, gettext_noop

logger = logging.getLogger(__name__)

# A folder may hold pictures too, and files that a browser or a syncing program has not finished.
SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".xls",
    ".xlsx",
    ".xlsb",
    ".xlsm",
    ".ods",
    ".htm",
    ".html",
    ".xml",
    ".zip",
    ".gz",
}
UNREADABLE = gettext_noop("The watched folder cannot be read. Tell the person who runs FunanMart.")
UNREADABLE_FILE = gettext_noop("“%(name)s” in the watched folder cannot be opened.")
TOO_LARGE = gettext_noop("“%(name)s” in the watched folder is larger than %(limit)s MB.")

Stamp = list[int]  # a file's size, and when it was last written


class Watcher:
    def __init__(self) -> None:
        self._waiting: dict[Path, tuple[Stamp, float]] = {}  # how each new file looked, and since when

    def look(self) -> None:
        for folder in WatchedFolder.objects.select_related("shop", "outlet"):
            problem = self._look_in(folder)
            if (stored := problem.to_json() if problem else {}) != folder.problem:
                WatchedFolder.objects.filter(pk=folder.pk).update(problem=stored)
                logger.warning("%s: %s", folder.path, problem or "it can be read again")

    def _look_in(self, folder: WatchedFolder) -> Message | None:
        try:
            present = _stamps(folder.path)
        except OSError:
            return Message(UNREADABLE)
        new = [name for name in present if present[name] != folder.taken.get(name)]
        # Oldest first, so that a newer export replaces an older one's days.
        ready = [
            name
            for name in sorted(new, key=lambda name: present[name][1])
            if self._has_settled(Path(folder.path, name), present[name])
        ]
        problems = [_send(folder, name, present) for name in ready]
        return next(filter(None, problems), None)

    def _has_settled(self, path: Path, stamp: Stamp) -> bool:
        """By watching it, since a syncing program gives a half-copied file its final date."""
        if path not in self._waiting or self._waiting[path][0] != stamp:
            self._waiting[path] = stamp, time.monotonic()
            return False
        return time.monotonic() - self._waiting[path][1] >= settings.FOLDER_SETTLE_SECONDS


def _stamps(path: str) -> dict[str, Stamp]:
    """Without links, which could lead to any file of the server."""
    with os.scandir(path) as entries:
        chosen = (
            entry
            for entry in entries
            if entry.is_file(follow_symlinks=False)
            and not entry.name.startswith((".", "~"))
            and Path(entry.name).suffix.lower() in SUFFIXES
        )
        stats = {entry.name: entry.stat() for entry in chosen}
    return {
        name: [stat.st_size, stat.st_mtime_ns]
        for name, stat in stats.items()
        if stat.st_size and name.isprintable()
    }


def _send(folder: WatchedFolder, name: str, present: dict[str, Stamp]) -> Message | None:
    """A crash before it is noted sends the file again, which then counts once."""
    if present[name][0] > MAX_FILE_BYTES:
        return Message(TOO_LARGE, name=name, limit=MAX_FILE_BYTES // MEGABYTE)
    saved_at = datetime.fromtimestamp(present[name][1] / 1e9, UTC)
    try:
        with os.fdopen(os.open(Path(folder.path, name), os.O_RDONLY | os.O_NOFOLLOW), "rb") as file:
            flow.receive(
                folder.shop,
                None,
                name,
                file,
                unattended=True,
                outlet=folder.outlet,
                channel=FOLDER_CHANNEL,
                saved_at=saved_at,
            )
    except OSError:
        return Message(UNREADABLE_FILE, name=name)
    folder.taken[name] = present[name]
    WatchedFolder.objects.filter(pk=folder.pk).update(taken=folder.taken)
    return None
