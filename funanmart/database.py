"""Reading and writing thousands of rows at once, quickly on both databases."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

import numpy as np
from django.db import connection
from django.db.models import CharField, DateField, Model, QuerySet
from numpy.typing import NDArray

BATCH_SIZE = 500
EPOCH = date(1970, 1, 1).toordinal()

Item = TypeVar("Item")


def batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    return (items[start : start + BATCH_SIZE] for start in range(0, len(items), BATCH_SIZE))


def upsert(rows: Sequence[Model], fields: Sequence[str]) -> None:
    """Insert the rows, or write these fields to the stored rows with their ids.

    Use it in place of `bulk_update`, which holds SQLite's only write lock for tens of seconds on
    10,000 rows.
    """
    if rows:
        type(rows[0])._default_manager.bulk_create(
            rows, BATCH_SIZE, update_conflicts=True, update_fields=fields, unique_fields=["pk"]
        )


def raw_rows(rows: QuerySet[Any], *fields: str) -> list[tuple[Any, ...]]:
    """As the database's driver gives them, since Django's conversion of every cell takes as long again."""
    compiler = rows.values_list(*fields).query.get_compiler(connection=connection)
    return [row for chunk in compiler.execute_sql(chunk_size=10_000) for row in chunk]


def columns(rows: QuerySet[Any], *fields: str) -> list[NDArray[Any]]:
    """An array for each field: text as it is, days as ordinals, and the rest as floats with NaN for null."""
    cells = list(zip(*raw_rows(rows, *fields), strict=True)) or [()] * len(fields)
    compiler = rows.values_list(*fields).query.get_compiler(connection=connection)
    kinds = [expression.output_field for expression, *_ in compiler.get_select()[0]]
    return [_as_array(column, kind) for column, kind in zip(cells, kinds, strict=True)]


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
