"""Reading the movements of many products as arrays, shelf by shelf.

A product has one shelf, which the codes merged into it share. The exception is a merged code that was
counted apart, such as cartons beside loose pieces: it keeps a shelf of its own, and the two add up,
until the product is counted as a whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any

import numpy as np
from django.db.models import Case, F, FilteredRelation, Max, Q, Sum, When
from numpy.typing import NDArray

from forecasting.arrays import Bools, Floats, Ints
from funanmart.catalog.parts import Uses
from funanmart.catalog.product_index import Merge, ProductRows
from funanmart.sales import ledger as sales
from funanmart.shops.models import Outlet, Place, shop_of
from funanmart.stock.models import Movement, MovementKind

FIELDS = ("kind", "day", "quantity", "pk", "moment", "at_opening", "after_closing", "sold_before")
COUNTS_APART = timedelta(days=370)  # a shop counts at least once a year


@dataclass(frozen=True, eq=False)
class Movements:
    """An entry for each movement, by day and then by moment. In their shelf's units."""

    shelf: Ints
    kind: NDArray[np.str_]
    day: Ints
    quantity: Floats
    moment: Floats  # orders the movements of one day
    after_closing: Bools
    sold_before: Floats
    pk: Floats

    def __getitem__(self, chosen: slice | Ints | Bools) -> "Movements":
        return Movements(*(getattr(self, field.name)[chosen] for field in fields(self)))


def sold_by_day(
    place: Place,
    rows: ProductRows,
    first_day: date,
    last_day: date = date.max,
    sent_by: datetime | None = None,
) -> Iterator[tuple[date, Floats]]:
    """Each day that has sales, with what they took of each row: sold as it is, or as a part of another."""
    uses = Uses(shop_of(place), rows)

    def taken(stored: sales.StoredDay) -> Floats:
        own = rows.total(stored.product_ids, stored.units)
        return own + uses.used_up(uses.wholes.total(stored.product_ids, stored.units)) if uses else own

    for day, sources in groupby(
        sales.in_force(place, first_day, last_day, sent_by), key=lambda each: each.day
    ):
        yield day, np.sum([taken(stored) for stored in sources], axis=0)


class Shelves:
    """A row for each product's own shelf, in their order, and then one for each shelf that is apart."""

    def __init__(self, outlet: Outlet, products: ProductRows) -> None:
        self.outlet, self.products = outlet, products
        self.standing = Movement.objects.standing().filter(outlet=outlet)
        apart = self._counted_apart()
        factors = {merge.product: merge.factor for merge in products.merged}
        shared, self.outdated = [], []
        for merge in products.merged:
            first_code = merge.shares_stock_with or merge.product
            if first_code in apart:
                shared.append(Merge(merge.product, first_code, merge.factor / factors[first_code]))
            else:
                shared.append(merge)
                if first_code != merge.into:  # its counts were of a part of what is one shelf now
                    self.outdated.append(merge.product)
        self.rows = ProductRows([*products.product_ids, *apart], shared)

    def by_product(self, by_shelf: Floats) -> Floats:
        return self.products.total(self.rows.product_ids, by_shelf)

    def all_movements(self) -> Movements:
        return self._as_arrays([self.rows.fetch(self.standing, *FIELDS)])

    def movements_around(self, first_day: date) -> Movements:
        """From this day on, and far enough before it to have the count before most of its counts."""
        return self.movements_from(first_day - COUNTS_APART)

    def movements_from(self, first_day: date) -> Movements:
        recent = self.standing.filter(kind__in=MovementKind.values, day__gte=first_day)  # as its index has it
        return self._as_arrays([self.rows.fetch(recent, *FIELDS)])

    def movements_since_count(self, last_sales_day: date) -> Movements:
        """Enough for today's balance, without reading the years before each product's last count."""
        merged = {pk for merge in self.products.merged for pk in (merge.product, merge.into)}
        last_counts = self.standing.filter(is_last_count=True).exclude(product__in=merged)

        is_last = Q(product__movements__is_last_count=True, product__movements__outlet=self.outlet)
        since = self.standing.annotate(count=FilteredRelation("product__movements", condition=is_last))
        since = since.filter(count__outlet=self.outlet, count__is_last_count=True, day__gte=F("count__day"))
        since = since.exclude(kind=MovementKind.COUNT).exclude(product__in=merged)
        # The order matters on the day of the count, and the day matters after the last sale. The
        # movements in between, which may be a year's deliveries, come as one sum for each kind.
        needs_own_entry = Q(day=F("count__day")) | Q(day__gt=last_sales_day)
        sums = (
            since.annotate(entry=Case(When(needs_own_entry, then="pk")))
            .values("product", "kind", "entry", "at_opening", "after_closing", "sold_before")
            .annotate(
                last_day=Max("day"), total=Sum("quantity"), last_pk=Max("pk"), last_moment=Max("moment")
            )
        )
        parts = [
            self.rows.fetch(last_counts, *FIELDS),
            self.rows.fetch(sums, "kind", "last_day", "total", "last_pk", "last_moment", *FIELDS[5:]),
        ]
        if merged:  # any of their codes may have the last count
            parts.append(self.rows.fetch(self.standing.filter(product__in=merged), *FIELDS))
        return self._as_arrays(parts)

    def _counted_apart(self) -> list[int]:
        """The merged codes whose own last count has not been overtaken by a count of the whole product."""
        first_codes = {
            merge.product: merge.shares_stock_with or merge.product
            for merge in self.products.merged
            if merge.shares_stock_with != merge.into
        }
        if not first_codes:
            return []
        last = self.standing.filter(product__in=first_codes, is_last_count=True).order_by(
            "day", "moment", "pk"
        )
        quantities = {first_codes[pk]: quantity for pk, quantity in last.values_list("product", "quantity")}
        return [pk for pk, quantity in quantities.items() if quantity is not None]

    def _as_arrays(self, parts: list[list[NDArray[Any]]]) -> Movements:
        code, kind, day, quantity, pk, recorded, at_opening, after_closing, sold_before = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )
        shelf, factor = self.rows.locate(code)
        moment = np.where(at_opening > 0, 0, recorded)
        movements = Movements(
            shelf, kind, day, quantity * factor, moment, after_closing > 0, sold_before * factor, pk
        )
        # A count without a quantity says nothing about the shelf that the code is merged into.
        is_part = np.isnan(quantity) & np.isin(code, [merge.product for merge in self.rows.merged])
        is_void = (kind == MovementKind.COUNT.value) & (is_part | np.isin(code, self.outdated))
        in_order = np.lexsort((pk, recorded, day))
        return movements[in_order[~is_void[in_order]]]
