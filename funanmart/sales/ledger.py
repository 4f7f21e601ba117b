"""Writing a shop's daily sales, and reading them back as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import Max, Min, QuerySet

from forecasting.arrays import Floats, Ints
from funanmart.sales.models import SalesDay, Upload
from funanmart.shops.models import Shop

# The stored format: little-endian, whatever the machine.
ID, AMOUNT = np.dtype("<i8"), np.dtype("<f8")
DAYS_PER_BATCH = 50


@dataclass(frozen=True, eq=False)
class SalesTable:
    """Products by days. Net of refunds, so a cell can be negative."""

    first_day: date
    units: Floats
    revenue: Floats  # 0 where the till gave none
    priced_units: Floats  # the units that `revenue` is for

    def revenue_per_unit(self) -> Floats:
        """By product, over all the days. NaN where the till gave no amounts."""
        units, revenue = self.priced_units.sum(axis=1), self.revenue.sum(axis=1)
        return np.divide(revenue, units, out=np.full(len(units), np.nan), where=(units > 0) & (revenue > 0))


def write(upload: Upload, daily: pd.DataFrame, product_ids: Ints, last_day_cut_short: bool) -> None:
    """`daily` is a SalesFile's; `product_ids` gives the stored id for each of its product numbers."""
    last_day = daily["date"].max()
    days = (
        SalesDay(
            shop_id=upload.shop_id,
            upload=upload,
            date=day.date(),
            cut_short=last_day_cut_short and day == last_day,
            total_units=rows["quantity"].sum(),
            product_ids=product_ids[rows["product"].to_numpy()].astype(ID).tobytes(),
            units=rows["quantity"].to_numpy(AMOUNT).tobytes(),
            revenue=rows["revenue"].to_numpy(AMOUNT).tobytes(),
        )
        for day, rows in daily.groupby("date")
    )
    SalesDay.objects.bulk_create(days, DAYS_PER_BATCH)


def period(shop: Shop) -> tuple[date, date] | None:
    """The first and the last day with sales."""
    ends = shop.sales_days.aggregate(first=Min("date"), last=Max("date"))
    return (ends["first"], ends["last"]) if ends["first"] else None


def read(shop: Shop, product_ids: Sequence[int], first_day: date, last_day: date) -> SalesTable:
    """One row per id, in their order, with the sales of products merged into it."""
    merged = list(shop.products.exclude(merged_into=None).values_list("pk", "merged_into", "merge_factor"))
    row_of = {pk: row for row, pk in enumerate(product_ids)}
    sources = {pk: (row, 1.0) for pk, row in row_of.items()}
    sources.update((pk, (row_of[target], factor)) for pk, target, factor in merged if target in row_of)
    index = pd.Index(list(sources), dtype=np.int64)
    rows = np.array([row for row, _ in sources.values()], dtype=np.int64)
    factors = np.array([factor for _, factor in sources.values()])

    # Days first, so that each day's values lie together while they are added.
    size = len(product_ids)
    units, revenue, priced = (np.zeros((max((last_day - first_day).days + 1, 0), size)) for _ in range(3))
    stored = SalesDay.objects.filter(shop=shop, date__range=(first_day, last_day)).in_force()
    for day, *arrays in stored.values_list("date", "product_ids", "units", "revenue").iterator(
        DAYS_PER_BATCH
    ):
        source = index.get_indexer(np.frombuffer(arrays[0], ID))
        wanted = source >= 0
        source = source[wanted]
        sold = np.frombuffer(arrays[1], AMOUNT)[wanted] * factors[source]
        money = np.frombuffer(arrays[2], AMOUNT)[wanted]
        column = (day - first_day).days
        units[column] += np.bincount(rows[source], sold, size)
        revenue[column] += np.bincount(rows[source], np.nan_to_num(money), size)
        priced[column] += np.bincount(rows[source], np.where(np.isnan(money), 0, sold), size)
    return SalesTable(first_day, units.T, revenue.T, priced.T)


def by_code(shop: Shop, first_day: date, last_day: date = date.max) -> Iterator[tuple[date, Ints, Floats]]:
    """Each stored day's product ids and units, as the till gave them: without merging."""
    stored = SalesDay.objects.filter(shop=shop, date__range=(first_day, last_day)).in_force()
    for day, ids, units in stored.values_list("date", "product_ids", "units").iterator(DAYS_PER_BATCH):
        yield day, np.frombuffer(ids, ID), np.frombuffer(units, AMOUNT)


def products_in(days: QuerySet[SalesDay]) -> set[int]:
    found: set[int] = set()
    for packed in days.values_list("product_ids", flat=True).iterator(DAYS_PER_BATCH):
        found.update(np.frombuffer(packed, ID).tolist())
    return found
