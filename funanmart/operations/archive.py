"""Reading a backup into the database."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction

from funanmart.jobs.models import BUSY, State
from funanmart.operations import backup, schema
from funanmart.wording import Message, UserError

BYTES_PER_BATCH = 2**20
SIGNS_OF_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
SIGNS_OF_WRONG_CONTENT = (LookupError, TypeError, ValueError, ValidationError, DataError, IntegrityError)


class Archive:
    """A backup whose checksums are right, and that this release can read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._opened() as files:
            if (damaged := files.testzip()) is not None:
                raise zipfile.BadZipFile(f"bad checksum in {damaged}")
            manifest = json.loads(files.read(backup.MANIFEST))
            self.migrations = {(app, name) for app, name in manifest["migrations"]}
            if manifest["format"] != backup.FORMAT or not self.migrations <= schema.known():
                raise UserError(Message("the backup was made by a newer FunanMart; install that version"))
            self.made_at = datetime.fromisoformat(manifest["made_at"])
            self.tables: dict[str, dict[str, Any]] = manifest["tables"]
            self.last_ids: dict[str, int] = manifest["last_ids"]

    def load(self) -> None:
        """Replace every row, in one transaction. The database must be at the archive's migrations."""
        models = schema.tables(self.migrations)
        with self._opened() as files, transaction.atomic():
            names = [model._meta.db_table for model in models.values()]
            connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))
            for label, table in self.tables.items():
                if _insert(files, models[label], table["columns"]) != table["rows"]:
                    raise ValueError(f"rows are missing from {label}")
            # Their parts were not saved, so these jobs begin again.
            models["jobs.job"]._base_manager.filter(state__in=BUSY).update(state=State.QUEUED)
            schema.keep_ids_used(self.last_ids, models)

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as files:
                yield files
        except SIGNS_OF_DAMAGE + SIGNS_OF_WRONG_CONTENT as error:
            text = "the file is damaged, or is no FunanMart backup (%(cause)s); nothing was restored"
            raise UserError(Message(text, cause=str(error).partition("\n")[0])) from None


def _insert(files: zipfile.ZipFile, model: schema.Table, columns: list[str]) -> int:
    """In plain SQL, since saving a model may set some of its fields anew."""
    by_name = {field.attname: field for field in backup.stored_fields(model)}
    fields = [by_name[column] for column in columns]
    quote = connection.ops.quote_name
    names, places = ", ".join(quote(f"{field.column}") for field in fields), ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES ({places})"
    count = 0
    with files.open(f"{model._meta.label_lower}.jsonl") as member, connection.cursor() as cursor:
        database = cursor.db
        while lines := member.readlines(BYTES_PER_BATCH):
            rows = (zip(fields, json.loads(line), strict=True) for line in lines)
            values = [[f.get_db_prep_save(f.to_python(cell), database) for f, cell in row] for row in rows]
            cursor.executemany(statement, values)
            count += len(lines)
    return count
