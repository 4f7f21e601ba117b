"""Putting a backup in place, without risk to the data that is there."""

import logging
import os
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

from django.db import DatabaseError, OperationalError, connection
from django.utils import timezone

from funanmart.operations import backup, schema
from funanmart.operations.archive import Archive
from funanmart.shops.models import Shop, User
from funanmart.wording import Message, UserError

logger = logging.getLogger(__name__)

NEEDS_CONSENT = "there is data here already; add --replace to put the backup in its place"


def restore(path: Path, replace: bool) -> datetime:
    """Gives the time at which the backup was made."""
    original = Archive(path)
    with tempfile.TemporaryDirectory() as scratch:
        archive = original if original.migrations == schema.known() else rehearse(path, Path(scratch))
        _make_way(replace)
        with schema.one_at_a_time():
            schema.migrate()
            archive.load()
    return original.made_at


def rehearse(path: Path, scratch: Path) -> Archive:
    """Restore into a throw-away database, and give that one's backup, which is of this release.

    Migrations run on the default database, so this takes a process of its own.
    """
    target = scratch / "upgraded.zip"
    done = subprocess.run(
        [sys.executable, "-m", "funanmart.operations.upgrade_backup", path, target],
        env={**os.environ, "DATABASE_URL": "", "FUNANMART_DATA_DIR": str(scratch)},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise UserError(Message("a trial restore of the backup failed: %(cause)s", cause=cause))
    return Archive(target)


def _make_way(replace: bool) -> None:
    damaged = _is_damaged()
    if not damaged and not _holds_data():
        return
    if not replace:
        raise UserError(Message(NEEDS_CONSENT))
    logger.info(
        "The data that was here is in %s", _move_aside() if damaged else backup.keep("before-restore")
    )


def _holds_data() -> bool:
    present = connection.introspection.table_names()
    return any(model._meta.db_table in present and model.objects.exists() for model in (User, Shop))


def _is_damaged() -> bool:
    if connection.vendor != "sqlite":
        return False
    try:
        with connection.cursor() as cursor:
            return cursor.execute("PRAGMA quick_check(1)").fetchone() != ("ok",)
    except OperationalError:  # locked or unreadable, which says nothing of its content
        raise
    except DatabaseError:
        return True


def _move_aside() -> Path:
    connection.close()
    database = Path(connection.settings_dict["NAME"])
    folder = database.with_name(f"damaged-{timezone.now():%Y-%m-%d-%H%M%S}")
    folder.mkdir()
    for file in list(database.parent.glob(f"{database.name}*")):
        file.rename(folder / file.name)
    return folder
