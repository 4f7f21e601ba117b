"""Reading and writing thousands of rows at once, quickly on both databases."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.models import CharField, DateField, Field, Model, QuerySet
from numpy.typing import NDArray

BATCH_SIZE = 500
EPOCH = date(1970, 1, 1).toordinal()

Item = TypeVar("Item")


def batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    return (items[start : start + BATCH_SIZE] for start in range(0, len(items), BATCH_SIZE))


def insert(rows: Sequence[Model]) -> None:
    """Store new rows of one model, and give each its id.

    `bulk_create` prepares every cell anew, which for 10,000 rows takes several times as long as the
    database does, and all of it under SQLite's only write lock.
    """
    _write(rows, [])


def upsert(rows: Sequence[Model], fields: Sequence[str]) -> None:
    """Insert the rows, which have ids, or write these fields to the stored rows with those ids.

    Use it in place of `bulk_update`, which holds the lock for tens of seconds on 10,000 rows.
    """
    _write(rows, fields)


@transaction.atomic(savepoint=False)
def _write(rows: Sequence[Model], updated: Sequence[str]) -> None:
    if not rows:
        return
    meta, quote = rows[0]._meta, connection.ops.quote_name
    fields = [f for f in meta.concrete_fields if not (f is meta.auto_field and rows[0].pk is None)]
    names: dict[object, str] = {field: quote(str(field.column)) for field in meta.concrete_fields}
    start = f"INSERT INTO {quote(meta.db_table)} ({', '.join(names[field] for field in fields)}) VALUES "
    one_row, end = f"({', '.join(['%s'] * len(fields))})", f" RETURNING {names[meta.pk]}"
    if changed := [names[meta.get_field(name)] for name in updated]:
        assignments = ", ".join(f"{name} = EXCLUDED.{name}" for name in changed)
        end = f" ON CONFLICT ({names[meta.pk]}) DO UPDATE SET {assignments}{end}"
    with connection.cursor() as cursor:
        for batch in batches(rows):
            cells = zip(*(_prepared(field, batch) for field in fields), strict=True)
            cursor.execute(start + ", ".join([one_row] * len(batch)) + end, list(chain.from_iterable(cells)))
            for row, (pk,) in zip(batch, cursor.fetchall(), strict=True):
                row.pk, row._state.adding, row._state.db = pk, False, DEFAULT_DB_ALIAS


def _prepared(field: "Field[Any, Any]", rows: Sequence[Model]) -> list[Any]:
    """A column as the database's driver takes it. Most columns hold the same value in every row."""
    prepare = partial(field.get_db_prep_save, connection=connections[DEFAULT_DB_ALIAS])
    values = [field.pre_save(row, add=True) for row in rows]
    if values.count(values[0]) == len(values):
        return [prepare(values[0])] * len(values)
    return list(map(prepare, values))


def raw_rows(rows: QuerySet[Any], *fields: str) -> list[tuple[Any, ...]]:
    """As the database's driver gives them, since Django's conversion of every cell takes as long again."""
    return _fetched(rows, fields)[0]


def columns(rows: QuerySet[Any], *fields: str) -> list[NDArray[Any]]:
    """An array for each field: text as it is, days as ordinals, and the rest as floats with NaN for null."""
    fetched, kinds = _fetched(rows, fields)
    cells = list(zip(*fetched, strict=True)) or [()] * len(fields)
    return [_as_array(column, kind) for column, kind in zip(cells, kinds, strict=True)]


def _fetched(rows: QuerySet[Any], fields: Sequence[str]) -> tuple[list[tuple[Any, ...]], list[object]]:
    """The rows, and the kind of field in each column."""
    compiler = rows.values_list(*fields).query.get_compiler(using=DEFAULT_DB_ALIAS)
    fetched = [row for chunk in compiler.execute_sql(chunk_size=10_000) for row in chunk]
    return fetched, [expression.output_field for expression, *_ in compiler.select]


def _as_array(cells: Sequence[Any], kind: object) -> NDArray[Any]:
    if isinstance(kind, DateField):
        if cells and isinstance(cells[0], str):  # SQLite gives the result of Max() as text
            return np.array(cells, "datetime64[D]").astype(np.int64) + EPOCH
        return np.array([day.toordinal() for day in cells], np.int64)
    return np.array(cells, str if isinstance(kind, CharField) else np.float64)


def known(value: float) -> float | None:
    """A cell of an array for a model or a page, where unknown is None and not NaN."""
    return float(value) if np.isfinite(value) else None


def as_date(ordinal: float) -> date | None:
    return date.fromordinal(int(ordinal)) if ordinal > 0 else None
