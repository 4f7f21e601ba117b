"""A shop's stored sales as the forecasting package takes them."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db.models import Max, Min, QuerySet
from django.db.models.functions import Coalesce
from scipy import ndimage

from forecasting.arrays import Bools, Floats
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.sales import ledger
from funanmart.sales.models import SalesDay, Shortage
from funanmart.shops.models import Shop

MAX_DAYS = 5 * 366  # older sales are kept, but say too little about next month to be worth their memory
# A shop that exports Monday to Saturday leaves its closed Sunday between two uploads.
LONGEST_CLOSURE_BETWEEN_UPLOADS = 2


@dataclass(frozen=True, eq=False)
class ShopHistory:
    history: History
    products: list[Product]  # in the history's order
    category_ids: list[int]  # likewise
    tree: Tree


def load(shop: Shop) -> ShopHistory | None:
    """None for a shop with nothing to forecast."""
    period = ledger.period(shop)
    products = list(Product.objects.filter(shop=shop).counted().order_by("pk"))
    if period is None or not products:
        return None
    last_day = period[1]
    recent = shop.sales_days.filter(date__gt=last_day - timedelta(days=MAX_DAYS))
    first_day = recent.aggregate(first=Min("date"))["first"] or last_day
    tree = Tree(shop)
    hierarchy, paths = Hierarchy.from_paths([tree.path(product.category_id) for product in products])
    units = ledger.read(shop, [product.pk for product in products], first_day, last_day).units
    history = History(
        first_day,
        hierarchy,
        np.maximum(units, 0, order="C"),
        missing_days(shop, first_day, last_day),
        out_of_stock(shop.shortages.all(), [product.pk for product in products], first_day, units),
    )
    return ShopHistory(history, products, [path[-1] for path in paths], tree)


def missing_days(shop: Shop, first_day: date, last_day: date) -> Bools:
    """Days that no upload covers, or only in part."""
    uncovered = np.ones((last_day - first_day).days + 1, bool)
    for _, start, end in shop.sales_days.values_list("upload").annotate(Min("date"), Max("date")):
        uncovered[_span(first_day, start, end)] = False
    missing = ndimage.binary_opening(uncovered, np.ones(LONGEST_CLOSURE_BETWEEN_UPLOADS + 1))
    cut_short = SalesDay.objects.filter(
        shop=shop, cut_short=True, date__range=(first_day, last_day)
    ).in_force()
    for day in cut_short.values_list("date", flat=True):
        missing[(day - first_day).days] = True
    return missing


def out_of_stock(
    shortages: QuerySet[Shortage], product_ids: list[int], first_day: date, units: Floats
) -> Bools:
    """The cells of `units` that fall in a shortage of the product, or of one merged into it."""
    row_of = {pk: row for row, pk in enumerate(product_ids)}
    cells = np.zeros(units.shape, bool)
    spans = shortages.values_list(
        Coalesce("product__merged_into", "product"), "first_day", "last_day", "counted_on"
    )
    for product_id, start, end, counted_on in spans:
        if product_id not in row_of:
            continue
        days = np.arange(units.shape[1])[_span(first_day, start, end or date.max)]
        if counted_on:
            # A sale shows that there was stock, whether or not its delivery was recorded.
            counted, sales = (counted_on - first_day).days, days[units[row_of[product_id], days] > 0]
            after, before = (
                sales[sales <= counted].max(initial=-1),
                sales[sales > counted].min(initial=MAX_DAYS),
            )
            days = days[(days > after) & (days < before)]
        cells[row_of[product_id], days] = True
    return cells


def _span(origin: date, start: date, end: date) -> slice:
    return slice(max((start - origin).days, 0), max((end - origin).days + 1, 0))
