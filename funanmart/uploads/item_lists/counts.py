"""An item list's stock: holding it against the records, and storing it as counts."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from functools import cached_property

from django.utils import timezone

from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing.models import OrderSettings
from funanmart.restock import counting, estimate
from funanmart.sales.models import Upload
from funanmart.shops.models import Outlet
from funanmart.stock import balance, movements
from funanmart.stock.models import MovementKind, as_moment
from funanmart.uploads.item_lists.export_time import ExportTime
from funanmart.uploads.item_lists.preview import Doubt
from funanmart.uploads.item_lists.proposal import Row

# Only a list as recent as this can be held against today's stock.
RECENT = timedelta(days=2)
# A past day's list that was exported before this hour does not have that day's sales taken off.
NOON = time(12)
# A list conflicts with the records if this many products, and this share of all, lose most of their stock.
LEAST_FALLS, FALLING_SHARE = 3, 0.1
# It is an earlier list again if it has that list's figure for this share of a sample of its products.
REPEATED_SHARE, SAMPLE_SIZE = 0.8, 200


class StockComparison:
    def __init__(self, upload: Upload, outlet: Outlet, rows: list[Row], exported: ExportTime) -> None:
        self.upload = upload
        self.outlet = outlet
        self.exported = exported
        # A merged code's figure is only a part of a stock, and a new product has none.
        self.rows = [row for row in rows if not row.is_new and not row.product.merged_into_id]
        ids = [row.product.pk for row in self.rows]
        expected = estimate.on_hand(outlet, ids).tolist() if ids else []
        self.expected = dict(zip(ids, expected, strict=True))

    @cached_property
    def counted_since(self) -> list[Row]:
        """Those with a newer count, which goes on being the one that the stock starts from."""
        last_counts = self.outlet.movements.filter(is_last_count=True).values_list("product", "day", "moment")
        last = {pk: (day, moment) for pk, day, moment in last_counts}
        moment = as_moment(self.exported.moment)
        return [
            row for row in self.rows if last.get(row.product.pk, (date.min, 0)) > (self._day(row), moment)
        ]

    @cached_property
    def far(self) -> list[Doubt]:
        """The figures that are far from what the records and the forecast expect today."""
        return [
            Doubt(key=("stock", pk, "stock"), name=row.product.name, old=self.expected[pk], new=row.count)
            for row in self._comparable
            if counting.is_far(max(row.count or 0, 0), self.expected[pk := row.product.pk])
        ]

    @property
    def falls(self) -> list[Doubt]:
        """Empty unless there are too many. Rises are usual where deliveries are not entered."""
        falls = [doubt for doubt in self.far if (doubt.new or 0) < (doubt.old or 0)]
        is_many = len(falls) >= max(LEAST_FALLS, FALLING_SHARE * len(self._comparable))
        return falls if is_many else []

    @cached_property
    def repeated_list(self) -> Upload | None:
        """An earlier list whose stock this one has again, as when an old file is sent to change a price.

        Goods that hardly move have the same figure in every list. The telling ones are those whose stock
        has changed since, by the records.
        """
        moved = [row for row in self.rows if row.count != self.expected[row.product.pk]]
        if not moved or self.upload.is_from_till:
            return None
        samples = [rows[:: len(rows) // SAMPLE_SIZE + 1] for rows in (moved, self.rows)]
        ids = {row.product.pk for sample in samples for row in sample}
        counts = self.outlet.movements.standing().filter(product__in=ids, kind=MovementKind.COUNT)
        by_upload: dict[int, dict[int, tuple[float | None, date]]] = defaultdict(dict)
        for upload_id, pk, quantity, day in counts.values_list("upload", "product", "quantity", "day"):
            if upload_id:
                by_upload[upload_id][pk] = quantity, day
        for upload_id, earlier in sorted(by_upload.items(), reverse=True):
            if all(len(self._same(sample, earlier)) >= REPEATED_SHARE * len(sample) for sample in samples):
                return Upload.objects.get(pk=upload_id)
        return None

    @cached_property
    def repeated(self) -> list[Row]:
        """The rows that have the figure of `repeated_list`. Any others were corrected, and are new."""
        if self.repeated_list is None:
            return []
        counts = self.repeated_list.movements.standing().values_list("product", "quantity", "day")
        return self._same(self.rows, {pk: (quantity, day) for pk, quantity, day in counts})

    def _same(self, rows: list[Row], earlier: dict[int, tuple[float | None, date]]) -> list[Row]:
        """A figure that the file itself dates on another day is a new count, even if it is the same."""
        same = []
        for row in rows:
            quantity, day = earlier.get(row.product.pk, (None, None))
            is_dated = row.item.counted_on is not None or self.exported.is_stated
            if quantity == round(row.count or 0, balance.DECIMALS) and (
                not is_dated or day == self._day(row)
            ):
                same.append(row)
        return same

    @cached_property
    def _comparable(self) -> list[Row]:
        not_taken = {*self.counted_since, *self.repeated}
        recently = self.outlet.shop.today() - RECENT
        return [
            row
            for row in self.rows
            if row not in not_taken and self._day(row) >= recently and self.expected[row.product.pk] > 0
        ]

    def _day(self, row: Row) -> date:
        return row.item.counted_on or self.exported.day


def differing(outlet: Outlet, rows: list[Row]) -> list[Row]:
    """Those whose count is not what the records say already. A till sends all its stock, every day."""
    stored = [row for row in rows if not row.is_new]
    recorded = balance.current(outlet, ProductRows.load(outlet.shop, [row.product.kept_id for row in stored]))
    units = dict(zip(stored, recorded.units.tolist(), strict=True))
    return [row for row in rows if round(row.count or 0, balance.DECIMALS) != units.get(row)]


def store(upload: Upload, outlet: Outlet, rows: list[Row], exported: ExportTime) -> None:
    """A report of a past day shows that day's closing stock, and a till's service gives the morning's.

    Any other count is at the time of day at which the shop counts. So is one that was exported in the
    morning and sent on a later day.
    """
    shop = upload.shop
    counts_after_closing = OrderSettings.for_shop(shop).counts_after_closing
    is_of_a_past_day = exported.day < timezone.localdate(upload.created_at, shop.zone)
    is_of_a_morning = exported.moment < datetime.combine(exported.day, NOON, shop.zone)
    is_of_a_whole_day = is_of_a_past_day and not is_of_a_morning
    counts: dict[tuple[date, bool], dict[int, float]] = defaultdict(dict)
    for row in rows:
        is_closing_stock = counts_after_closing or (row.item.counted_on is None and is_of_a_whole_day)
        when = row.item.counted_on or exported.day, is_closing_stock and not upload.is_from_till
        counts[when][row.product.pk] = row.count or 0.0
    for (day, after_closing), quantities in sorted(counts.items()):
        movements.record(
            outlet,
            MovementKind.COUNT,
            quantities,
            day,
            upload.sender,
            after_closing=after_closing,
            upload=upload,
            true_at=exported.moment,
        )
