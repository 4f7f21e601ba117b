"""Writing a shop's daily sales, and reading them back as arrays."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
from django.db.models import Max, Min, Q, QuerySet

from forecasting.arrays import Floats, Ints
from funanmart.catalog.product_index import ProductRows
from funanmart.sales.models import DayMode, SalesDay, Upload
from funanmart.shops.models import Outlet, Place, shop_of

# The stored format: little-endian, whatever the machine.
ID, AMOUNT = np.dtype("<i8"), np.dtype("<f8")
DAYS_PER_BATCH = 50


class StoredDay(NamedTuple):
    """One upload's day, under the codes that the till gave."""

    day: date
    product_ids: Ints
    units: Floats
    revenue: Floats  # NaN where the till gave none


@dataclass(frozen=True, eq=False)
class SalesTable:
    """Products by days. Net of refunds, so a cell can be negative."""

    first_day: date
    units: Floats
    revenue: Floats  # 0 where the till gave none
    priced_units: Floats  # the units that `revenue` is for


def write(
    upload: Upload,
    outlet: Outlet,
    daily: pd.DataFrame,
    product_ids: Ints,
    modes: Mapping[date, DayMode],
    cut_short: Collection[date | None],
) -> None:
    """A row for each day in `modes`.

    `daily` is a SalesFile's, and `product_ids` gives the stored id for each of its product numbers.
    """
    row_numbers = {pd.Timestamp(day).date(): rows for day, rows in daily.groupby("date").indices.items()}
    products, units, revenue = (daily[name].to_numpy() for name in ("product", "quantity", "revenue"))

    def stored(day: date) -> SalesDay:
        rows = row_numbers.get(day, [])
        return SalesDay(
            shop_id=upload.shop_id,
            outlet=outlet,
            upload=upload,
            date=day,
            mode=modes[day],
            cut_short=day in cut_short,
            total_units=units[rows].sum(),
            product_ids=product_ids[products[rows]].astype(ID).tobytes(),
            units=units[rows].astype(AMOUNT).tobytes(),
            revenue=revenue[rows].astype(AMOUNT).tobytes(),
        )

    SalesDay.objects.bulk_create(map(stored, modes), DAYS_PER_BATCH)


def period(place: Place) -> tuple[date, date] | None:
    """The first and the last day with sales."""
    ends = place.sales_days.aggregate(first=Min("date"), last=Max("date"))
    return (ends["first"], ends["last"]) if ends["first"] else None


def in_force(
    place: Place, first_day: date = date.min, last_day: date = date.max, sent_by: datetime | None = None
) -> Iterator[StoredDay]:
    """The sales that count, oldest first. A day comes once for each source and outlet that has it."""
    days = SalesDay.objects.with_sales().in_force(sent_by) if sent_by else _days_in_force()
    here = Q(outlet=place) if isinstance(place, Outlet) else Q(shop=place)
    return unpacked(days.filter(here, date__range=(first_day, last_day)))


@cache
def _days_in_force() -> QuerySet[SalesDay]:
    """Of all shops, so always filter it. Built once, since that takes longer than running it."""
    return SalesDay.objects.with_sales().in_force()


def unpacked(days: QuerySet[SalesDay]) -> Iterator[StoredDay]:
    packed = days.order_by("date").values_list("date", "product_ids", "units", "revenue")
    for day, ids, units, revenue in packed.iterator(DAYS_PER_BATCH):
        yield StoredDay(
            day, np.frombuffer(ids, ID), np.frombuffer(units, AMOUNT), np.frombuffer(revenue, AMOUNT)
        )


def units_by_day(
    place: Place, rows: ProductRows, first_day: date, last_day: date = date.max
) -> Iterator[tuple[date, Floats]]:
    """Each day that has sales, oldest first, with the units of each row."""
    for day, stored in groupby(in_force(place, first_day, last_day), key=lambda each: each.day):
        yield day, np.sum([rows.total(each.product_ids, each.units) for each in stored], axis=0)


def read(place: Place, product_ids: Sequence[int], first_day: date, last_day: date) -> SalesTable:
    """One row per id, in their order, with the sales of products merged into it."""
    rows = ProductRows.load(shop_of(place), product_ids)
    # Days first, so that each day's values lie together while they are added.
    units, revenue, priced_units = np.zeros((3, max((last_day - first_day).days + 1, 0), rows.size))
    for stored in in_force(place, first_day, last_day):
        row, factor = rows.locate(stored.product_ids)
        sold, has_amount = stored.units * factor, ~np.isnan(stored.revenue)
        day = (stored.day - first_day).days
        units[day] += rows.add_up(row, sold)
        revenue[day] += rows.add_up(row[has_amount], stored.revenue[has_amount])
        priced_units[day] += rows.add_up(row[has_amount], sold[has_amount])
    return SalesTable(first_day, units.T, revenue.T, priced_units.T)


def products_in(days: QuerySet[SalesDay]) -> set[int]:
    ids: set[int] = set()
    for packed in days.values_list("product_ids", flat=True).iterator(DAYS_PER_BATCH):
        ids.update(np.frombuffer(packed, ID).tolist())
    return ids
