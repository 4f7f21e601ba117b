"""The backups that `serve` takes by itself: one on each date in UTC, and only one that restores is kept."""

import logging
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from funanmart.jobs.pulse import Repeater
from funanmart.operations import backup, restoring
from funanmart.shops.models import Shop

logger = logging.getLogger(__name__)

KEPT = 7  # by number and not by age, so that a computer that was off for a month still has some
LOOK_EVERY_SECONDS = 15 * 60
OVERDUE_AFTER = timedelta(days=2)
NAME, NAME_PATTERN = "funanmart-%Y-%m-%d-%H%M%S.zip", "funanmart-????-??-??-??????.zip"
DRAFT = ".draft-"


def folder() -> Path:
    """It exists only where `serve` has run."""
    return settings.DATA_DIR / "daily-backups"


def start() -> None:
    """On a thread, since the scheduler must not wait for it."""
    folder().mkdir(exist_ok=True)
    Repeater(take_if_due, LOOK_EVERY_SECONDS, at_once=True).start()


def kept() -> dict[datetime, Path]:
    """By the time at which each was taken, oldest first."""
    paths = sorted(folder().glob(NAME_PATTERN))
    return {datetime.strptime(path.name, NAME).replace(tzinfo=UTC): path for path in paths}


def take_if_due() -> None:
    now = timezone.now()
    try:
        earlier = kept()
        if now.date() in {taken.date() for taken in earlier} or not Shop.objects.exists():
            return
        logger.info("Today's backup is in %s", _take(folder() / now.strftime(NAME)))
        for path in list(earlier.values())[: 1 - KEPT]:
            path.unlink()
    except Exception:  # the thread has to live, to try again
        logger.exception("The daily backup failed")


def _take(path: Path) -> Path:
    for left_by_a_kill in folder().glob(f"{DRAFT}*"):
        shutil.rmtree(left_by_a_kill)
    with tempfile.TemporaryDirectory(prefix=DRAFT, dir=folder()) as scratch:
        draft = backup.save(Path(scratch, path.name))
        restoring.rehearse(draft, Path(scratch))
        return draft.rename(path)
