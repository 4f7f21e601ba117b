"""From database rows to arrays with one entry per product."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from django.db import connection
from django.db.models import QuerySet

from forecasting.arrays import Floats, Ints
from funanmart.shops.models import Shop

# With more ids than this, reading the whole shop's rows is quicker than naming them.
MAX_NAMED = 500


class Codes:
    """The given products, in their order, and after them the products that are merged into these."""

    def __init__(self, shop: Shop, product_ids: Sequence[int]) -> None:
        self.size = len(product_ids)
        row_of = {pk: row for row, pk in enumerate(product_ids)}
        merged = shop.products.exclude(merged_into=None).values_list("pk", "merged_into", "merge_factor")
        members = [member for member in merged if member[1] in row_of and member[0] not in row_of]
        self.ids = [*product_ids, *(pk for pk, _, _ in members)]
        self.rows = np.array([*range(self.size), *(row_of[target] for _, target, _ in members)], np.int64)
        self.factors = np.array([1.0] * self.size + [factor for _, _, factor in members])
        self._index = pd.Index(self.ids, dtype=np.int64)

    def places(self, ids: Any) -> Ints:
        """-1 for an id that is not among them."""
        return self._index.get_indexer(np.asarray(ids, dtype=np.int64))

    def total(self, by_code: Floats) -> Floats:
        """By product, in its own units."""
        return np.bincount(self.rows, by_code * self.factors, self.size).astype(np.float64)

    def summed(self, places: Floats | Ints, values: Floats) -> Floats:
        """By code."""
        return np.bincount(places.astype(np.int64), values, len(self.ids)).astype(np.float64)

    def columns(self, rows: QuerySet[Any], *fields: Any) -> Floats:
        """Of rows with one entry per code at most: each field by code, and NaN where there is none."""
        places, *values = self.listed(rows, *fields)
        table = np.full((len(fields), len(self.ids)), np.nan)
        table[:, places.astype(np.int64)] = values
        return table

    def listed(self, rows: QuerySet[Any], *fields: Any) -> Floats:
        """The place of each row's product, and then its fields. Dates become ordinals."""
        if 0 < len(self.ids) <= MAX_NAMED:
            rows = rows.filter(product__in=self.ids)
        # Straight from the cursor: making a Decimal or checking a type in every cell takes twice as long.
        with connection.cursor() as cursor:
            cursor.execute(*rows.values_list("product", *fields).query.sql_with_params())
            found = list(zip(*cursor.fetchall(), strict=True)) or [()] * (len(fields) + 1)
        table = np.array([self.places(found[0]), *map(_numbers, found[1:])], dtype=np.float64)
        return table[:, table[0] >= 0]


def _numbers(column: Sequence[Any]) -> Iterable[Any]:
    return [day.toordinal() for day in column] if column and isinstance(column[0], date) else column


def batches(ids: list[int]) -> Iterator[list[int]]:
    return (ids[start : start + MAX_NAMED] for start in range(0, len(ids), MAX_NAMED))


def known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def as_date(ordinal: float) -> date | None:
    return date.fromordinal(int(ordinal)) if ordinal > 0 else None
