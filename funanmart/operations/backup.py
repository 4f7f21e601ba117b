"""Writing a backup: a ZIP file with a manifest and, for each table, one JSON list per row.

The manifest names the migrations that shaped the tables, so any later release can read them.
"""

import base64
import itertools
import json
import os
import tempfile
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db import connection
from django.db.models import Field, Q, QuerySet
from django.utils import timezone
from django.utils.duration import duration_iso_string

from funanmart.operations import schema
from funanmart.sales.models import PENDING
from funanmart.wording import Message, UserError

FORMAT = 1
MANIFEST = "funanmart-backup.json"
ROWS_PER_FETCH = 100

# Sign-ins, tills' tokens, the keys of recent requests, and work in progress.
TABLES_LEFT_OUT = (
    "axes.",
    "sessions.",
    "connections.secret",
    "jobs.jobdata",
    "jobs.workerpulse",
    "once.",
    "operations.round",
    "restock.storedposition",
)
# An uploaded file that is not imported yet may name customers.
ROWS_LEFT_OUT = {
    "sales.upload": Q(state__in=PENDING),
    "sales.heldchunk": Q(upload__state__in=PENDING),
    "jobs.job": Q(parent__isnull=False),
}


def save(target: Path) -> Path:
    """The file appears whole or not at all, and only its owner can read it."""
    path = _dated(target, "funanmart") if target.is_dir() else target
    if path.exists():
        raise UserError(Message("%(path)s exists already; choose another name", path=str(path)))
    if not path.parent.is_dir():
        raise UserError(Message("there is no folder %(folder)s", folder=str(path.parent)))
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".funanmart-", suffix=".draft")
    try:
        with os.fdopen(descriptor, "wb") as file:
            write(file)
            file.flush()
            os.fsync(file)
        return Path(draft).rename(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def keep(occasion: str) -> Path:
    """A backup in the data folder, before a step that changes everything."""
    folder = settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    return save(_dated(folder, occasion))


def write(file: IO[bytes]) -> None:
    with schema.snapshot():
        migrations = schema.applied()
        if not migrations:
            place = str(settings.DATA_DIR) if connection.vendor == "sqlite" else "DATABASE_URL"
            raise UserError(Message("there is no FunanMart data at %(place)s", place=place))
        tables = {
            label: model
            for label, model in schema.tables(migrations).items()
            if not label.startswith(TABLES_LEFT_OUT)
        }
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            manifest = {
                "format": FORMAT,
                "made_at": timezone.now().isoformat(),
                "migrations": sorted(migrations),
                "tables": {label: _write_table(archive, model) for label, model in tables.items()},
                "last_ids": schema.last_ids(tables.values()),
            }
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def kept_rows(model: schema.Table) -> QuerySet[Any]:
    return model._base_manager.exclude(ROWS_LEFT_OUT.get(model._meta.label_lower, Q())).order_by("pk")


def stored_fields(model: schema.Table) -> list["Field[Any, Any]"]:
    return [field for field in model._meta.local_concrete_fields if not field.generated]


def _write_table(archive: zipfile.ZipFile, model: schema.Table) -> dict[str, Any]:
    columns = [field.attname for field in stored_fields(model)]
    count = 0
    with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as member:
        for row in kept_rows(model).values_list(*columns).iterator(ROWS_PER_FETCH):
            member.write(json.dumps(row, default=_as_text).encode() + b"\n")
            count += 1
    return {"columns": columns, "rows": count}


def _as_text(value: object) -> str:
    """As the value's field reads it back."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def _dated(folder: Path, name: str) -> Path:
    """A path that is still free, also for a second backup within one second."""
    stem = f"{name}-{timezone.now():%Y-%m-%d-%H%M%S}"
    paths = (
        folder / (f"{stem}-{number}.zip" if number > 1 else f"{stem}.zip") for number in itertools.count(1)
    )
    return next(path for path in paths if not path.exists())
